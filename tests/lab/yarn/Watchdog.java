import org.apache.hadoop.yarn.server.resourcemanager.RMContext;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMApp;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMAppEvent;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMAppEventType;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMAppState;

/** Kills an application whose AM does not come up, so that its test fails soon and says where it stuck. */
class Watchdog extends Thread {
  /** Several times what an AM takes on a busy machine. */
  static final long PATIENCE_MS = 120_000;

  final RMContext manager;

  Watchdog(RMContext manager) {
    this.manager = manager;
    setDaemon(true);
  }

  @Override public void run() {
    try {
      for (; ; Thread.sleep(1000)) {
        for (RMApp app : manager.getRMApps().values()) {
          if (app.getState() == RMAppState.ACCEPTED && System.currentTimeMillis() - app.getSubmitTime() > PATIENCE_MS) giveUp(app);
        }
      }
    } catch (InterruptedException ended) {
      return;
    }
  }

  void giveUp(RMApp app) {
    String cause = "The lab gave up: still ACCEPTED, with its attempt " + app.getCurrentAppAttempt().getAppAttemptState() + ". " + app.getDiagnostics();
    manager.getDispatcher().getEventHandler().handle(new RMAppEvent(app.getApplicationId(), RMAppEventType.KILL, cause));
  }
}
