import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.JsonNode;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.resourcemanager.scheduler.fair.FairScheduler;
import org.apache.hadoop.yarn.util.resource.ResourceUtils;
import org.apache.log4j.ConsoleAppender;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.PatternLayout;

/** A cluster as the JSON describes it: its nodes, and settings that keep every port on loopback. */
record Cluster(List<Resource> nodes, YarnConfiguration conf) {
  static final String CAPACITY = "yarn.scheduler.capacity.";
  static int nextPort = (int) (ProcessHandle.current().pid() % 500) * 20;

  /** Logs to standard error at LAB_LOG's level or the usual one, and ends the process on a failure in main. */
  static void prepareProcess(Level usual) {
    DefaultMetricsSystem.setMiniClusterMode(true);
    Logger.getRootLogger().addAppender(new ConsoleAppender(new PatternLayout("%d{HH:mm:ss.SSS} %p %c{1}: %m%n"), "System.err"));
    Logger.getRootLogger().setLevel(Level.toLevel(System.getenv("LAB_LOG"), usual));
    java.util.logging.LogManager.getLogManager().reset();
    Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
      failure.printStackTrace();
      Runtime.getRuntime().halt(1);
    });
  }

  static Cluster from(JsonNode json, Supplier<String> address) {
    List<Resource> nodes = new ArrayList<>();
    for (JsonNode group : json.get("nodes"))
      for (int i = 0; i < group.get("count").asInt(); i++)
        nodes.add(Resource.newInstance(group.get("memory").asInt(), group.get("vcores").asInt()));

    YarnConfiguration conf = new YarnConfiguration();
    for (String service : List.of("", "scheduler.", "resource-tracker.", "admin.", "webapp."))
      conf.set("yarn.resourcemanager." + service + "address", address.get());
    conf.set("yarn.node-attribute.fs-store.root-dir", "file:" + System.getProperty("java.io.tmpdir") + "/attributes");
    conf.setLong("yarn.scheduler.maximum-allocation-mb", nodes.stream().mapToLong(Resource::getMemorySize).max().orElseThrow());
    conf.setInt("yarn.scheduler.maximum-allocation-vcores", nodes.stream().mapToInt(Resource::getVirtualCores).max().orElseThrow());
    conf.set(CAPACITY + "root.queues", "default");
    conf.set(CAPACITY + "root.default.capacity", "100");
    conf.set(CAPACITY + "maximum-am-resource-percent", "1");
    conf.setBoolean(CAPACITY + "schedule-asynchronously.enable", false); // answers must repeat, and see InOrderManager
    json.path("conf").fields().forEachRemaining(e -> conf.set(e.getKey(), e.getValue().asText()));
    if (json.has("fair_allocations")) useFairScheduler(conf, json.get("fair_allocations").asText());
    ResourceUtils.resetResourceTypes(conf); // YARN keeps the allocation limits in static fields
    return new Cluster(nodes, conf);
  }

  static void useFairScheduler(YarnConfiguration conf, String allocations) {
    try {
      Path file = Files.writeString(Files.createTempFile("fair-scheduler", ".xml"), allocations);
      conf.set("yarn.resourcemanager.scheduler.class", FairScheduler.class.getName());
      conf.set("yarn.scheduler.fair.allocation.file", file.toString());
    } catch (IOException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Below the range from which the system hands out ports, so that nothing takes it before we bind it. */
  static String loopback() {
    for (int tries = 0; tries < 1000; tries++) {
      nextPort = 10_000 + (nextPort + 1) % 10_000;
      try (ServerSocket socket = new ServerSocket(nextPort, 1, InetAddress.getLoopbackAddress())) {
        return "127.0.0.1:" + socket.getLocalPort();
      } catch (IOException taken) {
        continue;
      }
    }
    throw new IllegalStateException("no port is free");
  }
}
