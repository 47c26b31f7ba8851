import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.JsonNode;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.ObjectMapper;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.nodemanager.Context;
import org.apache.hadoop.yarn.server.nodemanager.LocalDirsHandlerService;
import org.apache.hadoop.yarn.server.nodemanager.NodeManager;
import org.apache.hadoop.yarn.server.nodemanager.ResourceView;
import org.apache.hadoop.yarn.server.nodemanager.webapp.WebServer;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;
import org.apache.hadoop.yarn.server.security.ApplicationACLsManager;
import org.apache.log4j.Level;

/** A ResourceManager and NodeManagers that run real containers, until standard input closes. */
public class Up {
  public static void main(String[] args) throws Exception {
    Cluster.prepareProcess(Level.INFO);
    Path dir = Files.createDirectories(Path.of(args[0]).toAbsolutePath());
    JsonNode json = new ObjectMapper().readTree(args[1]);
    Cluster cluster = Cluster.from(json, Cluster::loopback);
    YarnConfiguration conf = cluster.conf();
    conf.setBoolean("yarn.nodemanager.vmem-check-enabled", false);
    conf.setBoolean("yarn.nodemanager.resource.memory.enforced", false); // no cgroups here: poll, and kill for physical memory
    conf.setBoolean("yarn.nodemanager.disk-health-checker.enable", false);
    conf.setInt("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", 200);
    conf.set("yarn.nodemanager.env-whitelist", "JAVA_HOME,PATH,LANG,SPARK_LOCAL_IP");
    // If this process dies, a client would go on asking for 15 minutes, with ACCEPTED as its last word.
    conf.setInt("yarn.resourcemanager.connect.max-wait.ms", 20_000);
    conf.setInt("yarn.resourcemanager.connect.retry-interval.ms", 10_000);
    conf.setInt("yarn.nodemanager.resource-monitor.interval-ms", 500); // notice a container over its memory soon

    ResourceManager manager = new InOrderManager();
    manager.init(conf);
    manager.start();
    for (int i = 0; i < cluster.nodes().size(); i++) startNode(conf, cluster.nodes().get(i), dir.resolve("node" + i));
    while (manager.getResourceScheduler().getNumClusterNodes() < cluster.nodes().size()) Thread.sleep(50);

    new Watchdog(manager.getRMContext()).start();
    if (json.path("stall").asBoolean()) new Stall().arm();

    writeClientConf(conf, Files.createDirectories(dir.resolve("conf")));
    System.out.printf("{\"hadoop_conf_dir\":\"%s\",\"resource_manager\":\"http://%s\"}%n",
        dir.resolve("conf"), conf.get("yarn.resourcemanager.webapp.address"));
    System.in.transferTo(OutputStream.nullOutputStream());
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    Runtime.getRuntime().halt(0);
  }

  static void startNode(Configuration shared, Resource size, Path dir) {
    YarnConfiguration conf = new YarnConfiguration(shared);
    for (String service : new String[] {"", "localizer."})
      conf.set("yarn.nodemanager." + service + "address", Cluster.loopback());
    conf.setLong("yarn.nodemanager.resource.memory-mb", size.getMemorySize());
    conf.setInt("yarn.nodemanager.resource.cpu-vcores", size.getVirtualCores());
    conf.set("yarn.nodemanager.local-dirs", dir.resolve("local").toString());
    conf.set("yarn.nodemanager.log-dirs", dir.resolve("logs").toString());
    NodeManager node = new NodeManager() {
      // One JVM serves one web application, and that must be the ResourceManager's.
      @Override protected WebServer createWebServer(Context context, ResourceView view, ApplicationACLsManager acls, LocalDirsHandlerService dirs) {
        return new WebServer(context, view, acls, dirs) {
          @Override protected void serviceStart() {}
        };
      }
    };
    node.init(conf);
    node.start();
  }

  /** Only what was set here: the defaults stay with each client's own Hadoop. */
  static void writeClientConf(Configuration conf, Path dir) throws Exception {
    Configuration site = new Configuration(false);
    for (var entry : conf) {
      String[] sources = conf.getPropertySources(entry.getKey());
      if (entry.getKey().startsWith("yarn.") && sources != null && !sources[0].endsWith("-default.xml"))
        site.set(entry.getKey(), entry.getValue());
    }
    try (OutputStream out = Files.newOutputStream(dir.resolve("yarn-site.xml"))) {
      site.writeXml(out);
    }
  }
}
