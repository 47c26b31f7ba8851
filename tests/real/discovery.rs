//! `init`, `doctor` and `apps = "auto"` against a real ResourceManager and a real standalone master.

use serde_json::{Value, json};

use crate::jobs::assert_ran_with;
use crate::lab::{
    Daemon, SPARK_3, SPARK_4, Standalone, Yarn, census, census_job, common_defaults, job, spark_client, typed,
};
use crate::support::{Sandbox, codes, number, sizes, wait_for};

fn mixed_nodes() -> Value {
    json!([{"count": 2, "memory": 14000, "vcores": 8}, {"count": 1, "memory": 25600, "vcores": 16}])
}

/// Runs the census in `queue`, and checks that YARN granted the whole plan.
fn assert_granted_in_full(yarn: &Yarn, sandbox: &Sandbox, queue: &str, expected: (u64, u64, u64)) {
    assert_eq!(sizes(&sandbox.plan(&format!("--queue {queue} job.py"))), expected);
    let (count, cores, heap) = expected;
    typed(
        sandbox,
        &format!("spark-submit --queue {queue} {} {}/ws/v1/cluster/metrics", census_job(sandbox, count), yarn.url),
    )
    .ok();
    let found = census(sandbox);
    assert_ran_with(&found, count, cores, &format!("{heap}m"));
    let metrics = &found["cluster"]["clusterMetrics"];
    assert_eq!((number(&metrics["containersAllocated"]), number(&metrics["containersPending"])), (count + 1, 0));
}

#[test]
fn a_profile_from_the_capacity_scheduler_is_granted_in_full() {
    let conf: serde_json::Map<_, _> = [
        ("root.queues", "default,teams"),
        ("root.default.capacity", "40"),
        ("root.teams.capacity", "60"),
        ("root.teams.queues", "etl,adhoc"),
        ("root.teams.etl.capacity", "50"),
        ("root.teams.adhoc.capacity", "50"),
        ("resource-calculator", "org.apache.hadoop.yarn.util.resource.DefaultResourceCalculator"),
    ]
    .into_iter()
    .map(|(key, value)| (format!("yarn.scheduler.capacity.{key}"), json!(value)))
    .chain([("yarn.scheduler.minimum-allocation-mb".to_owned(), json!(756))])
    .collect();
    let yarn = Yarn::start(&json!({"nodes": mixed_nodes(), "conf": conf}));
    let sandbox = yarn.client(SPARK_3, "");

    sandbox.run(&format!("init --from-yarn {} --apps 1", yarn.url)).ok().says("A job would now get");
    let profile = sandbox.read_profile("default");
    for line in [
        "min_allocation = \"756m\"",
        "nodes = 2\nvcores_per_node = 8\nmemory_per_node = \"14000m\"",
        "[queues.\"teams.etl\"]\ncapacity = 30\n",
    ] {
        assert!(profile.contains(line) && !profile.contains("estimate"), "{profile}");
    }
    let of_folder = sandbox.run("init --print --apps 1").ok().stdout;
    assert_eq!(
        of_folder.lines().filter(|line| !line.starts_with("hadoop_conf_dir")).collect::<Vec<_>>(),
        profile.lines().collect::<Vec<_>>()
    );
    sandbox.run("doctor --queue etl").ok().prints("matches the profile: 3 nodes");

    // 30% of 53600 MB holds the AM's 1512 and two containers of 8 × 756.
    assert_granted_in_full(&yarn, &sandbox, "etl", (2, 4, 5499));

    sandbox.profile("default", profile.replace("capacity = 30", "capacity = 90"));
    sandbox.run("doctor --queue etl").exits(1).prints("teams.etl would hold a job to 2 of the 7 executors planned");
    sandbox.profile("default", profile.replace("nodes = 2", "nodes = 6"));
    sandbox.run("doctor").exits(1).prints("no longer matches the profile: it has 3 nodes");
}

#[test]
fn a_profile_from_the_fair_scheduler_is_granted_in_full() {
    let allocations = "<allocations><queueMaxAMShareDefault>-1</queueMaxAMShareDefault>\
        <queue name='teams'><maxResources>16000 mb, 32 vcores</maxResources><queue name='etl'/></queue></allocations>";
    let conf = json!({"yarn.scheduler.increment-allocation-mb": 756, "yarn.scheduler.minimum-allocation-mb": 2000});
    // The lab must not lose the AM even when its threads run in the worst order.
    let yarn =
        Yarn::start(&json!({"nodes": mixed_nodes(), "conf": conf, "fair_allocations": allocations, "stall": true}));
    let sandbox = yarn.client(SPARK_4, "");
    sandbox.run(&format!("init --from-yarn {} --apps 1", yarn.url)).ok();
    let profile = sandbox.read_profile("default");
    assert!(
        profile.contains("min_allocation = \"756m\"\nmin_container = \"2000m\"\nenforce_vcores = true\n"),
        "{profile}"
    );
    assert_granted_in_full(&yarn, &sandbox, "root.teams.etl", (2, 4, 5499));
}

#[test]
fn auto_counts_a_running_job_and_sees_a_full_am_share() {
    let conf = json!({"yarn.scheduler.capacity.maximum-am-resource-percent": 0.02});
    let yarn = Yarn::start(&json!({"nodes": [{"count": 2, "memory": 25600, "vcores": 16}], "conf": conf}));
    let sandbox = yarn.client(SPARK_3, "");
    // The cluster has shrunk since this was written.
    sandbox.profile("default", format!("nodes = 8\ncores_per_node = 8\nmemory_per_node = \"25g\"\napps = \"auto\"\n[yarn]\nresource_manager = \"{}\"\n", yarn.url));
    // A busy test machine may miss the look-up's deadline, so ask until it answers.
    let plan = || wait_for("the look-up", 60, || Some(sandbox.plan("job.py")).filter(|plan| plan["live"].is_object()));
    assert_eq!((number(&plan()["apps"]), sizes(&plan())), (1, (8, 4, 5586)));

    let mut first = sandbox.command("spark-submit");
    let _first = Daemon::start(
        first.args(["--num-executors", "1", &job("census.py"), "census.json", "99"]),
        sandbox.path("first.log"),
    );
    wait_for("the first job", 240, || {
        (yarn.get("metrics")["clusterMetrics"]["containersAllocated"] == 2).then_some(())
    });
    let second = plan();
    assert_eq!((number(&second["apps"]), sizes(&second)), (2, (4, 4, 5586)));
    assert_eq!(second["live"]["free_mb"], 2 * 25600 - 1024 - 6144);
    assert_eq!(codes(&second["notes"]), ["am-share-full"]);
}

#[test]
fn a_standalone_job_gets_its_executors_and_leaves_the_other_cores_free() {
    let sandbox = spark_client(SPARK_4);
    let cluster = Standalone::start(&sandbox, &[(8, "16g"), (8, "16g")]);
    sandbox.site_defaults(common_defaults());
    sandbox.run(&format!("init --from-standalone {} --apps 2", cluster.url)).ok();
    sandbox
        .run(&format!("doctor --master {}", cluster.master))
        .ok()
        .prints("matches the profile: 2 nodes with 32g and 16 vcores");
    typed(
        &sandbox,
        &format!("spark-submit --master {} {} {}/json/", cluster.master, census_job(&sandbox, 2), cluster.url),
    )
    .ok();
    let found = census(&sandbox);
    assert_ran_with(&found, 2, 4, "6g");
    let master = &found["cluster"];
    assert_eq!(
        (number(&master["cores"]), number(&master["coresused"]), number(&master["memoryused"])),
        (16, 8, 2 * 6144)
    );
}
