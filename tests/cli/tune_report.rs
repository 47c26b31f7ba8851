//! How `tune` reads on a terminal: the run, its findings by their cost, and the flags to paste.

use serde_json::json;

use crate::support::event_log::{EventLog, LONG_TASK, TASK, Task, of_user};
use crate::support::{Ran, Run, Sandbox, strings, unwrapped};

fn tune(log: String, options: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("log", log);
    sandbox.run(&format!("tune {options} log")).ok()
}

#[test]
fn it_opens_with_the_run_and_ranks_its_findings_and_names_their_stages() {
    let skewed = |index, _| Task { millis: if index == 0 { 200_000 } else { 20_000 }, gc: 4000, ..TASK };
    let log = EventLog::usual().named_stage("save at /srv/jobs/etl.py:40", 64, skewed);
    let ran = tune(of_user(&log.end(), "etl"), "").prints("In stage 0 (save at etl.py:40), 1 task");
    assert!(ran.stdout.starts_with("application_1_0001, started 2023-11-14 22:13 UTC by etl\n"), "{}", ran.stdout);
    // The straggler costs 180 of 200 s, the cores are busy for 1460 of 3200 s, and GC takes 256 of those.
    let places = ["stragglers:", "90% of", "cores-idle:", "54% of", "gc-high:", "18% of"]
        .map(|words| unwrapped(&ran.stdout).find(words));
    assert!(places[0].is_some() && places.is_sorted(), "{}", ran.stdout);
}

#[test]
fn advice_on_the_heap_agrees_with_the_next_size() {
    let spilling = |task| Task { spilled: 1 << 25, peak_mb: 3500, ..task };
    let logs = [
        (EventLog::usual().stage(16, |_, _| Task { gc: 500, peak_mb: 3500, ..TASK }), false),
        (EventLog::usual().stage(64, |_, _| spilling(TASK)), false),
        (EventLog::usual().stage(64, |_, _| spilling(LONG_TASK)), false),
        (EventLog::usual().stage(64, |_, _| Task { gc: 5000, peak_mb: 3500, ..LONG_TASK }), true),
    ];
    for (log, grows) in logs {
        let text = unwrapped(&tune(log.end(), "").stdout);
        assert!(text.contains("gc-high:") || text.contains("spill:"), "{text}");
        assert_eq!((text.contains("more heap"), text.contains("keep this size")), (grows, !grows), "{text}");
    }
    let roomy = EventLog::new(4, 2, "8g", json!({}), "").stage(64, |_, _| Task { peak_mb: 500, ..TASK });
    assert!(!tune(roomy.end(), "").prints("memory-unused").prints("keep this size").stdout.contains("will do"));
}

#[test]
fn it_ends_with_flags_that_a_shell_takes_as_they_stand() {
    let died = |settings| {
        EventLog::new(4, 4, "4100m", settings, "").stage(16, |_, _| TASK).lose("Exit status: 52").abort("lost")
    };
    let sized = "--executor-cores 4 --executor-memory 8200m";
    let too_slow = "Could not execute broadcast in 300 secs";
    for (log, flags) in [
        (
            died(json!({"spark.executor.memoryOverhead": "2g"})),
            format!("--num-executors 4 {sized} --conf spark.executor.memoryOverhead=2g"),
        ),
        (died(json!({"spark.master": "spark://host:7077"})), format!("--total-executor-cores 16 {sized}")),
        (died(json!({"spark.dynamicAllocation.enabled": "true"})), sized.to_owned()),
        (
            EventLog::usual().stage(16, |_, _| TASK).fail_query(too_slow),
            "--conf spark.sql.broadcastTimeout=1200".into(),
        ),
    ] {
        let log = log.end();
        let text = tune(log.clone(), "").stdout;
        let pasted = format!("echo {}", text.rsplit_once("\n\n").unwrap().1);
        assert_eq!(Sandbox::new().command("sh").args(["-c", &pasted]).ran().ok().stdout.trim(), flags, "{text}");
        assert_eq!(strings(&tune(log, "--json").json()["flags"]).join(" "), flags);
    }
}
