//! How much of a cluster one job gets: from us, from the formula in Microsoft's guidance, and from scopt.

use serde_json::{Value, json};

use crate::lab::{Java, lab};
use crate::support::{Run, Sandbox, cluster_of, number, project, sizes};

/// Each kind of node: its megabytes and vcores.
const NODES: [(u64, u64); 6] = [(25600, 16), (98304, 32), (61440, 15), (57344, 16), (24576, 4), (241664, 32)];
const COUNTS: [u64; 4] = [2, 4, 8, 32];
const SCOPT: &str = "import json, sys; from scopt import SparkConfOptimizer; from scopt.instances import Instance
nodes, cores, memory = sys.argv[1:]
print(json.dumps(SparkConfOptimizer(Instance(int(cores), float(memory)), int(nodes), 'client').as_dict()))";

/// A count, cores, and the megabytes of each container as it is requested.
type Ask = (u64, u64, u64);

fn of_sparksize(sandbox: &Sandbox, options: &str) -> Ask {
    let plan = sandbox.plan(&format!("{options} --class Main app.jar"));
    (sizes(&plan).0, sizes(&plan).1, number(&plan["container"]["requested_mb"]))
}

fn of_scopt(sandbox: &Sandbox, nodes: u64, vcores: u64, memory: u64) -> Ask {
    let figures = [nodes.to_string(), vcores.to_string(), (memory as f64 / 1024.0).to_string()];
    let conf = sandbox.command(lab("python/bin/python")).args(["-c", SCOPT]).args(figures).ran().json();
    let size = |key: &str| crate::command_lines::megabytes(&conf[format!("spark.executor.{key}")]);
    let whole = |key: &str| number(&conf[format!("spark.executor.{key}")]);
    (whole("instances"), whole("cores"), size("memory") + size("memoryOverhead"))
}

/// Sums over clusters: those granted in full, and the shares of their vcores and of their memory.
#[derive(Clone, Copy, Default)]
struct Use {
    clusters: u64,
    in_full: u64,
    vcores: f64,
    memory: f64,
}

impl Use {
    fn add(&mut self, (count, cores, _): Ask, answer: &Value, vcores: u64, memory: u64) {
        let granted = number(&answer["granted"]);
        self.clusters += 1;
        self.in_full += u64::from(granted == count);
        self.vcores += (granted * cores) as f64 / vcores as f64;
        self.memory += (granted * answer["container"].as_u64().unwrap_or(0)) as f64 / memory as f64;
    }

    fn percent(&self, sum: f64) -> f64 {
        100.0 * sum / self.clusters as f64
    }

    fn cell(&self) -> String {
        format!(
            " {}/{}, {:.0}%, {:.0}% |",
            self.in_full,
            self.clusters,
            self.percent(self.vcores),
            self.percent(self.memory)
        )
    }
}

#[test]
fn one_job_uses_the_cluster() {
    let mut scheduler = Java::scheduler();
    let mut table = String::from("| Node | sparksize | Article A's formula | scopt |\n|---|---|---|---|\n");
    let mut overall = [Use::default(); 3];
    for (memory, vcores) in NODES {
        let mut row = [Use::default(); 3];
        for nodes in COUNTS {
            let sandbox = Sandbox::with_site(&cluster_of(nodes, vcores, &format!("{memory}m"), "apps = 1"), "");
            let formula = of_sparksize(&sandbox, "--size-workload io --size-policy guide");
            for (column, ask) in
                [of_sparksize(&sandbox, ""), formula, of_scopt(&sandbox, nodes, vcores, memory)].into_iter().enumerate()
            {
                let app = json!({"am": {"memory": 896, "vcores": 1}, "executor": {"memory": ask.2, "vcores": ask.1}, "count": ask.0});
                let answer = scheduler
                    .ask(&json!({"nodes": [{"count": nodes, "memory": memory, "vcores": vcores}], "apps": [app]}));
                for sum in [&mut row[column], &mut overall[column]] {
                    sum.add(ask, &answer["apps"][0], nodes * vcores, nodes * memory);
                }
            }
        }
        table += &format!("| {memory} MB, {vcores} vcores |{}\n", row.map(|sum| sum.cell()).concat());
    }
    table += &format!("| All |{}\n", overall.map(|sum| sum.cell()).concat());
    println!("{table}");
    let ours = overall[0];
    assert!(ours.in_full == 24 && ours.percent(ours.vcores) >= 99.0 && ours.percent(ours.memory) >= 90.0);
    assert!(
        std::fs::read_to_string(project("docs/sizing.md")).unwrap().contains(&table),
        "docs/sizing.md should hold:\n{table}"
    );
}
