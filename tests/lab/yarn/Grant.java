import java.io.BufferedReader;
import java.io.InputStreamReader;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.JsonNode;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.ObjectMapper;
import org.apache.hadoop.shaded.com.fasterxml.jackson.databind.node.ArrayNode;
import org.apache.hadoop.yarn.server.resourcemanager.scheduler.QueueMetrics;
import org.apache.log4j.Level;

/** One question a line in, what YARN grants one a line out. */
public class Grant {
  static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] args) throws Exception {
    Cluster.prepareProcess(Level.FATAL);
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = in.readLine()) != null; ) {
      if (!line.isBlank()) System.out.println(answer(JSON.readTree(line)));
    }
    Runtime.getRuntime().halt(0);
  }

  static JsonNode answer(JsonNode question) throws Exception {
    QueueMetrics.clearQueueMetrics();
    DefaultMetricsSystem.shutdown();
    Cluster cluster = Cluster.from(question, () -> "127.0.0.1:0");
    DryManager manager = new DryManager(false);
    manager.init(cluster.conf());
    manager.skipProxyKeys();
    manager.start();
    manager.register(cluster.nodes());
    ArrayNode apps = JSON.createArrayNode();
    for (JsonNode app : question.get("apps")) apps.add(manager.run(app));
    manager.stop();
    return JSON.createObjectNode().set("apps", apps);
  }
}
