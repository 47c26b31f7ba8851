import org.apache.hadoop.yarn.event.EventHandler;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;
import org.apache.hadoop.yarn.server.resourcemanager.scheduler.event.SchedulerEvent;

/**
 * A ResourceManager that schedules on the thread that asks for AMs.
 *
 * <p>YARN asks for an AM with an allocate call whose answer it throws away. If another thread grants the container
 * during that call, it is lost, and the application stays ACCEPTED. A cold JVM on a busy machine leaves time for that.
 */
class InOrderManager extends ResourceManager {
  @Override protected EventHandler<SchedulerEvent> createSchedulerEventDispatcher() {
    return event -> getResourceScheduler().handle(event);
  }
}
