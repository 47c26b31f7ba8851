//! What `tune` takes as evidence, and whether its advice suits the run that it is given for.

use serde_json::{Value, json};

use crate::support::event_log::{EventLog, LONG_TASK, TASK, Task};
use crate::support::{GUIDE_CLUSTER, Sandbox, codes, number, sizes};
use crate::tune::{advice, advice_in, next};

const COMMAND: &str = "org.apache.spark.deploy.SparkSubmit etl.py";
const STRAINED: Task = Task { gc: 5000, ..LONG_TASK };

fn with(settings: Value) -> EventLog {
    EventLog::new(4, 4, "4g", settings, COMMAND)
}

#[track_caller]
fn finding<'a>(advice: &'a Value, code: &str) -> &'a Value {
    advice["findings"]
        .as_array()
        .unwrap()
        .iter()
        .find(|finding| finding["code"] == code)
        .unwrap_or_else(|| panic!("no {code} in {advice:#}"))
}

#[test]
fn a_run_that_teaches_nothing_gets_its_findings_and_saves_nothing() {
    let strained = |settings| with(settings).stage(64, |_, _| STRAINED);
    let whole = strained(json!({})).end();
    // All on one slot of the sixteen, which no replay would do.
    let serial =
        EventLog::new(1, 1, "4g", json!({"spark.executor.instances": "4"}), COMMAND).stage(64, |_, _| STRAINED).end();
    for (log, expected) in [
        (strained(json!({"spark.master": "local[4]"})).lose("Exit status: 52").end(), "local-master"),
        (whole.lines().skip(20).map(|line| format!("{line}\n")).collect(), "partial-log"),
        (with(json!({})).end(), "no-tasks"),
        (strained(json!({})).text, "unfinished"),
        (strained(json!({})).abort("Job aborted: most recent failure: java.io.IOException: hunter2").end(), "failed"),
        (with(json!({})).stage(64, |_, _| Task { gc: 500, ..TASK }).end(), "short-run"),
        (serial.replace("\"Total Cores\":1", "\"Total Cores\":4"), "replay-off"),
        (EventLog::new(4, 4, "40g", json!({}), COMMAND).stage(64, |_, _| STRAINED).end(), "other-cluster"),
    ] {
        let sandbox = Sandbox::with_guide_cluster("");
        sandbox.write("log", log);
        let advice = sandbox.run("tune --json --save log").says("Nothing was saved").json();
        assert_eq!(
            (&advice["withheld"]["code"], &advice["next"], &advice["saved_as"]),
            (&json!(expected), &advice["ran"], &Value::Null)
        );
        assert_eq!(codes(&advice["findings"]).contains(&"gc-high"), expected != "no-tasks");
        assert_eq!(sandbox.read_profile("default"), GUIDE_CLUSTER);
        assert!(!advice.to_string().contains("hunter2"));
    }
}

#[test]
fn a_memory_failure_teaches_even_in_a_short_run_that_never_ended() {
    let sandbox = Sandbox::with_guide_cluster("");
    sandbox.write("log", with(json!({})).stage(4, |_, _| TASK).lose("Exit status: 52").text);
    sandbox.run("tune --save log").ok();
    assert_eq!(sizes(&sandbox.plan("etl.py")), (4, 4, 8192));
}

#[test]
fn a_peak_that_few_samples_saw_shrinks_nothing() {
    let log = || EventLog::new(4, 2, "8g", json!({}), COMMAND);
    let seen = Task { peak_mb: 500, ..LONG_TASK };
    let few = advice(log().stage(64, |index, _| if index < 10 { seen } else { LONG_TASK }));
    let stage_unseen = advice(log().stage(64, |_, _| seen).stage(64, |_, _| LONG_TASK));
    for advice in [few, stage_unseen] {
        assert_eq!((&finding(&advice, "memory-unused")["likely"], &advice["keep"]), (&json!(true), &json!(true)));
    }
}

#[test]
fn readings_in_one_turn_of_a_loop_speak_for_its_other_turns_and_for_no_other_code() {
    let heap_after = |unseen: &str| {
        let log = EventLog::new(4, 2, "8g", json!({}), COMMAND);
        let log = log.named_stage("reduce at fit.py:9", 64, |_, _| Task { peak_mb: 500, ..LONG_TASK });
        advice(log.named_stage(unseen, 64, |_, _| LONG_TASK))["next"]["heap_mb"].clone()
    };
    assert_eq!(["reduce at fit.py:9", "collect at fit.py:20"].map(heap_after), [4096, 8192]);
}

#[test]
fn fewer_cores_come_with_more_executors() {
    assert_eq!(next(&advice(EventLog::new(2, 2, "30g", json!({}), "").stage(64, |_, _| STRAINED)))[..2], [4, 1]);
}

#[test]
fn what_no_size_on_the_cluster_cures_is_said_and_not_saved() {
    let sandbox = Sandbox::with_guide_cluster("");
    sandbox.write(
        "log",
        EventLog::new(2, 1, "23272m", json!({}), COMMAND).stage(4, |_, _| TASK).lose("Exit status: 52").end(),
    );
    sandbox.run("tune --save log").ok().prints("no size on this cluster").prints("saved nothing");
    assert_eq!(sandbox.read_profile("default"), GUIDE_CLUSTER);
}

#[test]
fn under_dynamic_allocation_cost_is_by_lifetime_and_no_ceiling_is_saved() {
    let sandbox = Sandbox::with_guide_cluster("");
    let log = with(json!({"spark.dynamicAllocation.enabled": "true"})).stage(16, |_, _| Task {
        millis: 899_000,
        gc: 200_000,
        ..TASK
    });
    // Three executors live for a quarter of an hour, and the fourth for an hour.
    let log = (2..=4).fold(log, |log, executor| log.remove(executor, "Executor killed by driver.")).pause(2_699_000);
    sandbox.write("log", log.end());
    let advice = sandbox.run("tune --json --save log").json();
    assert_eq!(advice["what_if"]["recorded"]["core_hours"], 7.0);
    assert_eq!(advice["what_if"]["driver_only_seconds"], 2705.0);
    assert!(sandbox.read_profile("default").ends_with("executor_cores = 4\nexecutor_memory = \"6g\"\n"));
}

#[test]
fn every_failure_is_reported_whatever_else_is_found() {
    let fetch = json!({"Reason": "FetchFailed", "Message": "hunter2"});
    let log = with(json!({}))
        .stage(64, |_, _| STRAINED)
        .lose("Executor Process Lost")
        .fail(fetch)
        .abort("Job aborted due to stage failure");
    let advice = advice(log);
    assert_eq!(codes(&advice["findings"]), ["executors-lost", "job-failed", "gc-high"]);
    assert_eq!(
        finding(&advice, "executors-lost")["evidence"],
        "The run lost 1 executor, and tasks met 1 shuffle fetch failure."
    );
    assert!(finding(&advice, "job-failed")["advice"].as_str().unwrap().contains("unknown"));
    for cancelled in
        ["Job 3 cancelled part of cancelled job group a", "Job 7 cancelled The corresponding SQL query has failed."]
    {
        assert_eq!(self::advice(crate::tune::healthy().abort(cancelled))["findings"], json!([]));
    }
}

#[test]
fn a_signal_counts_as_memory_only_where_the_run_agrees() {
    let peaking = |peak_mb| with(json!({})).stage(64, move |_, _| Task { peak_mb, ..TASK });
    let lost = "Job aborted due to stage failure: most recent failure: ExecutorLostFailure";
    let bug = "Job aborted due to stage failure: most recent failure: Lost task 0.0: java.lang.ArithmeticException: / by zero";
    for (log, expected) in [
        (peaking(3900).lose("Exit status: 143"), "heap-exhausted"),
        (peaking(1900).lose("Exit status: 143"), "executors-lost"),
        (peaking(1900).lose("Exit status: 143").abort(lost), "heap-exhausted"),
        (peaking(3900).lose("Exit status: 143").abort(bug), "executors-lost"),
        (peaking(3900).lose("Exit status: 137").abort(lost), "container-killed"),
        (peaking(3900).lose("Exit status: 137").remove(2, "Exit status: 137"), "container-killed"),
    ] {
        assert_eq!(codes(&advice(log)["findings"])[0], expected);
    }
}

#[test]
fn a_driver_that_fails_is_given_the_values_to_set() {
    let too_large = "Job aborted due to stage failure: Total size of serialized results of 16 tasks (1100.0 MiB) is bigger than spark.driver.maxResultSize (1024.0 MiB)";
    let log = |result| with(json!({"spark.driver.memory": "2g"})).stage(32, move |_, _| Task { result, ..TASK });
    let heap_only = json!({"spark.driver.memory": "6g", "spark.driver.maxResultSize": "3g"});
    for (log, settings) in [
        // Half of the tasks had answered, so 2200m is to come.
        (log(0).abort(too_large), json!({"spark.driver.memory": "6656m", "spark.driver.maxResultSize": "4608m"})),
        (log(0).fail_query("java.lang.OutOfMemoryError: Java heap space"), heap_only.clone()),
        (
            log(0).fail_query("Not enough memory to build and broadcast the table to all worker nodes."),
            heap_only.clone(),
        ),
        (log(30 << 20).abort("Job 0 cancelled because SparkContext was shut down"), heap_only),
    ] {
        let sandbox = Sandbox::with_guide_cluster("");
        sandbox.write("log", log.end());
        let advice = sandbox.run("tune --json --save log").json();
        assert_eq!(
            (codes(&advice["findings"]), &advice["findings"][0]["settings"]),
            (vec!["driver-memory", "job-failed"], &settings)
        );
        assert_eq!((&advice["next"], &advice["keep"]), (&advice["ran"], &json!(false)));
        let [heap, result] =
            ["spark.driver.memory", "spark.driver.maxResultSize"].map(|key| settings[key].as_str().unwrap());
        assert!(
            sandbox
                .added("etl.py")
                .ends_with(&format!("--driver-memory {heap} --conf spark.driver.maxResultSize={result}"))
        );
        assert!(!sandbox.added("--driver-memory 1g etl.py").contains("--driver-memory"));
    }
    let in_a_task =
        log(0).abort("Job aborted: most recent failure: Lost task: java.lang.OutOfMemoryError: Java heap space");
    assert_eq!(codes(&advice(in_a_task)["findings"]), ["job-failed"]);
}

#[test]
fn a_setting_is_named_only_if_it_acts_on_that_stage_in_the_right_direction() {
    let shuffling = Task { shuffle_read: 1 << 30, ..LONG_TASK };
    let scanning = |read| Task { read, ..LONG_TASK };
    let as_query = |mut log: EventLog| {
        log.text =
            log.text.replace("\"Stage Info\"", "\"Properties\":{\"spark.sql.execution.id\":\"0\"},\"Stage Info\"");
        log
    };
    let partitions = |count: u64| with(json!({"spark.sql.shuffle.partitions": count.to_string()}));
    for (log, expected) in [
        (partitions(4).stage(4, |_, _| shuffling), json!({"spark.sql.shuffle.partitions": "32"})),
        (partitions(200).stage(4, |_, _| shuffling), json!({})),
        (partitions(4).stage(4, |_, _| LONG_TASK), json!({})),
        (
            with(json!({"spark.default.parallelism": "4"})).stage(4, |_, _| shuffling),
            json!({"spark.default.parallelism": "32"}),
        ),
        (
            as_query(partitions(200).stage(4, |_, _| scanning(128 << 20))),
            json!({"spark.sql.files.maxPartitionBytes": "16m"}),
        ),
        (as_query(partitions(200).stage(4, |_, _| scanning(4 << 30))), json!({})),
    ] {
        assert_eq!(finding(&advice(log), "too-few-tasks")["settings"], expected);
    }
}

#[test]
fn what_is_in_force_or_impossible_is_not_advised() {
    let slow_one = |settings| with(settings).stage(200, |index, _| if index == 150 { LONG_TASK } else { TASK });
    assert_eq!(finding(&advice(slow_one(json!({}))), "stragglers")["settings"], json!({"spark.speculation": "true"}));
    assert!(!advice(slow_one(json!({"spark.speculation": "true"}))).to_string().contains("speculation"));
    let dynamic = advice(with(json!({"spark.dynamicAllocation.enabled": "true"})).stage(2, |_, _| TASK));
    assert!(!finding(&dynamic, "cores-idle").to_string().contains("dynamic allocation"));
    let alone = advice(EventLog::new(1, 8, "4g", json!({}), "").stage(2, |_, _| TASK));
    assert_eq!(codes(&alone["findings"]), ["cores-idle", "too-few-tasks"]);
    assert!(!alone.to_string().to_lowercase().contains("fewer executors"));
    let loading = with(json!({}))
        .stage(200, |index, _| if index == 150 { Task { deserializing: 18_500, ..LONG_TASK } } else { TASK });
    assert_eq!(advice(loading)["findings"], json!([]));
}

#[test]
fn each_resource_profile_is_reported_by_itself() {
    let mut log = with(json!({})).stage(64, |_, _| LONG_TASK);
    log.event(
        "ResourceProfileAdded",
        json!({"Resource Profile Id": 1, "Executor Resource Requests": {"memory": {"Amount": 16384}}}),
    );
    log.event("ExecutorAdded", json!({"Timestamp": 1_700_000_050_000u64, "Executor ID": "9", "Executor Info": {"Total Cores": 2, "Resource Profile Id": 1}}));
    let advice = advice(log.remove(9, "Exit status: 52"));
    assert_eq!(
        advice["resource_profiles"],
        json!([{"id": 1, "executors": 1, "cores": 2, "heap_mb": 16384, "tasks": 0}])
    );
    assert_eq!(
        (&finding(&advice, "heap-exhausted")["resource_profile"], next(&advice)),
        (&json!(1), [4, 4, 4096, 409])
    );
}

#[test]
fn a_healthy_job_is_told_when_more_executors_would_pay() {
    // 16 waves of 20 s become 4, beside 6 s of starting and stopping.
    let wide = || with(json!({})).stage(256, |_, _| LONG_TASK);
    let payoff = &advice(wide())["what_if"]["more_would_pay"];
    assert_eq!((number(&payoff["executors"]), &payoff["seconds_saved"]), (16, &json!(240.0)));
    assert!((payoff["core_hours_added"].as_f64().unwrap() - (64.0 * 86.0 - 16.0 * 326.0) / 3600.0).abs() < 1e-9);
    assert_eq!(advice(wide().pause(3_600_000))["what_if"]["more_would_pay"], Value::Null);

    let small = Sandbox::with_site("nodes = 5\nvcores_per_node = 8\nmemory_per_node = \"12g\"\napps = 1", "");
    assert_eq!(advice_in(&small, wide())["what_if"]["more_would_pay"]["executors"], 8);
    small.write("log", wide().end());
    small.run("tune log").ok().prints("More executors would pay: 8 would save 2.7 min, and add 0.03 core-hours");
}

#[test]
fn the_chart_holds_the_advised_row_and_a_mark_that_agrees_with_its_times() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "log",
        EventLog::new(10, 1, "4g", json!({}), "")
            .stage(7, |index, _| Task { millis: if index == 0 { 200_000 } else { 120_000 }, ..TASK })
            .end(),
    );
    let chart = sandbox.run("tune log").ok().stdout;
    assert!(chart.lines().any(|row| row.trim_start().starts_with("7 ") && row.ends_with("<- next, enough")), "{chart}");
    // The tasks would gain from 16 executors, but the run would not.
    let mostly_driver = advice(with(json!({})).stage(64, |_, _| TASK).pause(300_000));
    assert_eq!(mostly_driver["what_if"]["enough_executors"], 1);
}

#[test]
fn the_replays_error_leaves_out_the_time_before_and_after_the_tasks() {
    let serial = EventLog::new(1, 1, "4g", json!({}), "").pause(3_600_000).stage(8, |_, _| TASK).end();
    let sandbox = Sandbox::new();
    sandbox.write("log", serial.replace("\"Total Cores\":1", "\"Total Cores\":2"));
    assert_eq!(sandbox.run("tune --json log").json()["what_if"]["error"], -0.5);
}

#[test]
fn a_name_to_type_is_quoted() {
    let sandbox = Sandbox::with_guide_cluster("");
    sandbox.write("log", EventLog::new(4, 4, "4g", json!({}), "").stage(64, |_, _| LONG_TASK).end());
    sandbox.run("tune --save log").ok().says("--name 'set in code'");
}

/// A real job that fills a cache lost as much time to young collections in 7.2g as in 5.7g, and less in 1.5g.
#[test]
fn collections_call_for_more_heap_only_if_the_heap_was_short() {
    for (peak_mb, full_collections, next_heap_mb) in [(2700, 0, 4096), (2700, 3, 6144), (3600, 0, 6144)] {
        let counts = format!(r#""MinorGCCount":80,"MajorGCCount":{full_collections},"JVMHeapMemory""#);
        let log = with(json!({})).stage(64, |_, _| Task { peak_mb, ..STRAINED }).end();
        let sandbox = Sandbox::new();
        sandbox.write("log", log.replace(r#""JVMHeapMemory""#, &counts));
        let advice = sandbox.run("tune --json log").ok().json();
        assert_eq!(number(&advice["next"]["heap_mb"]), next_heap_mb, "{advice:#}");
        let words = finding(&advice, "gc-high")["advice"].as_str().unwrap();
        assert_eq!(words.contains("would not help"), next_heap_mb == 4096, "{words}");
    }
}
