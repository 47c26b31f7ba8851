import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.apache.hadoop.yarn.server.resourcemanager.scheduler.fair.FairScheduler;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.spi.LoggingEvent;
import org.apache.log4j.varia.NullAppender;

/** Pauses the fair scheduler's threads, as a busy machine may, in the order that loses the first AM: see {@link InOrderManager}. */
class Stall extends NullAppender {
  record Pause(String atMessage, long millis) {}

  final Logger scheduler = Logger.getLogger(FairScheduler.class);
  final Queue<Pause> pauses = new ArrayDeque<>(List.of(
      new Pause("Added Application Attempt", 1000), // heartbeats queue up
      new Pause("No container is allocated", 1000), // the AM is asked for, with some of them still queued
      new Pause("allocate: post-update", 2000))); // one of them grants it before the request returns

  void arm() {
    scheduler.setLevel(Level.DEBUG);
    scheduler.addAppender(this);
  }

  @Override public void doAppend(LoggingEvent event) {
    if (pauses.isEmpty() || !event.getRenderedMessage().startsWith(pauses.peek().atMessage())) return;
    Pause pause = pauses.remove();
    if (pauses.isEmpty()) scheduler.setLevel(null);
    try {
      scheduler.wait(pause.millis()); // a sleep would keep the logger's lock, and so pause the other threads too
    } catch (InterruptedException ended) {
      Thread.currentThread().interrupt();
    }
  }
}
