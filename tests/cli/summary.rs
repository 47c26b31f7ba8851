//! How much a launch says, and how its errors look.

use crate::learning_site::{LITTLE, Needs, Site};
use crate::support::{Run, Sandbox};

#[test]
fn a_launch_gives_the_answer_and_only_a_dry_run_or_explain_gives_the_reasoning() {
    let sandbox = Sandbox::with_guide_cluster("apps = 1");
    let said = |options: &str| sandbox.run(&format!("{options} --master yarn job.py")).ok().stderr;
    assert_eq!(
        said(""),
        "sparksize: 32 executors x 4 cores x 5.5g (profile default, balanced, fit)\n  \
         Spark alone   2 executors x 1 core x 1g; see --size-explain\n"
    );
    assert!(sandbox.launched().unwrap().contains("--executor-memory 5586m"));
    assert!(said("--size-explain") == said("--dry-run") && said("--dry-run").contains("memory limit"));
    assert!(!sandbox.launched().unwrap().contains("explain"));
    // An option beats a variable, either way round.
    for (variable, option, explains) in
        [("QUIET", "explain", true), ("EXPLAIN", "quiet", false), ("EXPLAIN", "policy fit", true)]
    {
        let mut launch = sandbox.sparksize(&format!("--size-{option} --master yarn job.py"));
        assert_eq!(launch.env(format!("SPARKSIZE_{variable}"), "1").ran().stderr.contains("memory limit"), explains);
    }
}

#[test]
fn the_example_has_the_rows_of_any_profile() {
    let sandbox = Sandbox::with_guide_cluster("apps = 2\nworkload = \"io\"\nexecutor_memory = \"6g\"");
    let said =
        |profile: &str| sandbox.run(&format!("--dry-run --size-profile {profile} --master yarn job.py")).ok().stderr;
    assert_eq!(said("example").replace("profile example", "profile default"), said("default"));
}

#[test]
fn only_a_value_that_learning_changed_is_called_learnt() {
    let site = Site::new("nodes = 8\nvcores_per_node = 16\nmemory_per_node = \"56g\"\napps = 2\n");
    site.run("etl.py", Needs { overhead: 5000, ..LITTLE });
    let plan = site.sandbox.plan("etl.py");
    assert_eq!([&plan["cores"]["origin"], &plan["heap_mb"]["origin"]], ["computed", "computed"]);
    site.sandbox.run("--dry-run etl.py").says("overhead (learnt)");
}

#[test]
fn an_error_wraps_and_its_path_stays_whole() {
    let (sandbox, path) = (Sandbox::new(), format!("./{}.toml", "long-".repeat(18)));
    let error = sandbox.run(&format!("--size-profile {path} job.py")).exits(125).stderr;
    let fits = |line: &str| line.len() <= 80 || !line.trim().contains(' ');
    assert!(error.lines().count() > 1 && error.lines().all(fits) && error.contains(&path[2..]), "{error}");
}
