//! Which profile applies, and what `profiles` and `doctor` say of it.

use crate::support::stand_in::{manager_with, ok};
use crate::support::{GUIDE_CLUSTER, Run, Sandbox, codes, project, sizes};

fn chosen(sandbox: &Sandbox, master: &str, hadoop_conf_dir: &str) -> String {
    let plan = sandbox
        .sparksize(&format!("--size-json --master {master} x.py"))
        .env("HADOOP_CONF_DIR", hadoop_conf_dir)
        .ran()
        .json();
    plan["profile"]["name"].as_str().unwrap_or("none").to_owned()
}

#[test]
fn a_match_beats_the_default_which_beats_the_only_one_and_a_contradiction_is_never_chosen() {
    let sandbox = Sandbox::new();
    let add = |name, keys: &str| sandbox.profile(name, format!("{GUIDE_CLUSTER}{keys}"));
    add("lab", "master = \"spark://a:7077\"");
    assert_eq!([chosen(&sandbox, "spark://b:7077,a:7077", ""), chosen(&sandbox, "yarn", "")], ["lab", "none"]);
    add("prod", "manager = \"yarn\"\nhadoop_conf_dir = \"/prod\"");
    assert_eq!(
        [chosen(&sandbox, "yarn", ""), chosen(&sandbox, "yarn", "/other"), chosen(&sandbox, "k8s://k", "/prod")],
        ["prod", "none", "none"]
    );
    add("spare", "");
    assert_eq!(chosen(&sandbox, "yarn", ""), "none");
    add("default", "");
    assert_eq!([chosen(&sandbox, "yarn", ""), chosen(&sandbox, "yarn", "/prod/")], ["default", "prod"]);
    assert_eq!(codes(&sandbox.plan("--size-profile prod --master spark://a:7077 x.py")["notes"]), ["other-manager"]);

    let listing = sandbox
        .run("profiles --master spark://a:7077")
        .ok()
        .prints("* lab standalone, 8 nodes with 200g")
        .prints("in force, as its master matches");
    assert_eq!(listing.stdout.matches('*').count(), 1);
}

#[test]
fn a_broken_profile_stops_a_launch_only_if_it_might_have_been_the_one() {
    let sandbox = Sandbox::with_guide_cluster("");
    sandbox.profile("draft", "nodes = ");
    assert_eq!(chosen(&sandbox, "yarn", ""), "default");
    sandbox.profile("draft", "master = \"yarn\"\nnodes = ");
    sandbox.run("--master yarn x.py").exits(125).says("draft.toml, line 2");
    sandbox.run("profiles").ok().prints("draft broken:");
    assert_eq!(sandbox.recorded(), None);
}

#[test]
fn every_key_of_the_first_release_still_opens_and_counts() {
    let sandbox = Sandbox::new();
    sandbox.profile("default", std::fs::read(project("tests/recorded/every-key.toml")).unwrap());
    sandbox.write("home/spark-conf/spark-defaults.conf", "spark.master yarn\nspark.yarn.queue etl");
    let plan = |job: &str| sandbox.sparksize(&format!("--size-json {job}")).env_remove("SPARK_CONF_DIR").ran().json();
    // The queue has 15% of 158 vcores, so 23: two AMs, and 3 executors of 3 cores for each of two jobs.
    assert_eq!((sizes(&plan("x.py")), &plan("x.py")["container"]["granted_mb"]), ((3, 3, 5120), &6144.into()));
    assert_eq!(
        (sizes(&plan("nightly.py")), &plan("nightly.py")["container"]["granted_mb"]),
        ((4, 2, 2048), &2560.into())
    );
}

#[test]
fn doctor_has_a_line_for_each_check_and_fails_only_if_jobs_cannot_run() {
    let mut sandbox = Sandbox::new();
    sandbox.run("doctor").exits(1).prints("FAIL profile no profile yet").prints("FAIL real program cannot find");
    sandbox.profile("default", GUIDE_CLUSTER);
    sandbox.recorder("bin/spark-submit");
    let report = sandbox
        .run("doctor")
        .ok()
        .prints("warn PATH the shim is not first")
        .prints("8 executors x 4 cores x 5.5g")
        .stdout;
    assert_eq!(report.lines().filter(|line| !line.starts_with(' ')).count(), 5);
    sandbox.link("links/spark-submit");
    sandbox.set("PATH", format!("{}:{}", sandbox.path("links").display(), sandbox.path("bin").display()));
    sandbox.run("doctor").ok().prints("ok PATH");
    sandbox.run("doctor --executor-memory 30g").exits(1).prints("23273m");
}

#[test]
fn doctor_compares_the_profile_with_the_live_cluster() {
    let with_manager = |url: &str, nodes: &str| {
        let sandbox = Sandbox::with_guide_cluster("");
        sandbox.profile(
            "default",
            format!("{}[yarn]\nresource_manager = \"{url}\"", GUIDE_CLUSTER.replacen('8', nodes, 1)),
        );
        sandbox.run("doctor")
    };
    let live = manager_with(vec![]);
    with_manager(&live.url, "8").ok().prints("ok cluster matches the profile");
    with_manager(&live.url, "9")
        .exits(1)
        .prints("it has 8 nodes with 200g and 128 vcores, and the profile says 9 nodes")
        .prints("--force");
    with_manager(&live.url, "4").ok().prints("warn cluster no longer matches");
    let queue = serde_json::json!({"scheduler": {"schedulerInfo": {"queues": {"queue": [{"queueName": "default", "absoluteCapacity": 10}]}}}});
    with_manager(&manager_with(vec![("scheduler", ok(&queue))]).url, "8")
        .exits(1)
        .prints("default would hold a job to 3 of the 8");
}
