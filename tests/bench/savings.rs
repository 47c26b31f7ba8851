//! What learning saves on jobs that compute, against a sweep of fixed sizes.

use std::path::Path;

use serde_json::{Value, json};

use crate::computing::{ComputingSite, container_gb, has_come_to_harm};
use crate::median;
use crate::support::{Run, number};

const RUNS: usize = 10;
const PAIRS: usize = 3;
const AS_GOOD: f64 = 1.1;
/// A run that is slower than this gets no second try.
const SURELY_SLOWER: f64 = 1.4;
const SMALLEST_CONTAINER_GB: u64 = 2;

struct Job {
    /// One of tests/jobs/computing.py.
    kind: &'static str,
    /// On 2 cores, these make a little more than the 5 minutes of task time that a step down takes.
    steps: u64,
    node_gb: u64,
    cores: u64,
    /// The sizes on its command line, which learning adopts.
    own_sizes: &'static str,
    is_oversized: bool,
    /// What its sweep gives the overhead, as a percent of the container.
    overhead_percent: u64,
}

const USUAL: Job =
    Job { kind: "", steps: 1, node_gb: 21, cores: 6, own_sizes: "", is_oversized: true, overhead_percent: 20 };
const JOBS: [Job; 6] = [
    Job { kind: "tpch", steps: 3, node_gb: 14, cores: 4, ..USUAL },
    Job { kind: "kmeans", ..USUAL },
    Job { kind: "pandas", overhead_percent: 35, ..USUAL },
    Job {
        kind: "report",
        own_sizes: "--num-executors 2 --executor-cores 6 --executor-memory 16g --conf spark.executor.memoryOverhead=4g",
        ..USUAL
    },
    Job { kind: "shuffle", ..USUAL },
    Job {
        kind: "lookup",
        steps: 5,
        node_gb: 8,
        cores: 4,
        own_sizes: "--num-executors 2 --executor-cores 4 --executor-memory 5852m --conf spark.executor.memoryOverhead=768m",
        is_oversized: false,
        overhead_percent: 12,
    },
];

struct Outcome {
    first: Value,
    learnt: Value,
    harmed_runs: usize,
    /// The learnt size's time, over the first size's.
    time_ratio: f64,
    sweep_gb: u64,
}

/// Naming some of the jobs on the command line runs only those.
pub fn run() {
    let is_named = |job: &Job| std::env::args().any(|word| word == job.kind);
    let mut savings = Vec::new();
    println!(
        "| Job | First heap + overhead | At run {RUNS} | Memory saved | Sweep's container | Learnt against that | Failed or lost | Time |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for job in JOBS.iter().filter(|job| is_named(job) || !JOBS.iter().any(is_named)) {
        let Outcome { first, learnt, harmed_runs, time_ratio, sweep_gb } = measure(job);
        let held = |size: &Value| (number(&size["executors"]) * container_gb(size)) as f64;
        let shown = |size: &Value| format!("{} x ({}m + {}m)", size["executors"], size["heap_mb"], size["overhead_mb"]);
        // Each task keeps 1g of heap, and an overhead rounds that up by another.
        let against_sweep = container_gb(&learnt) as f64 / sweep_gb.max(job.cores + 1) as f64;
        let saved = 100.0 * (1.0 - held(&learnt) / held(&first));
        println!(
            "| {} | {} | {} | {saved:.0}% | {sweep_gb}g | {against_sweep:.2} | {harmed_runs} | {:+.0}% |",
            job.kind,
            shown(&first),
            shown(&learnt),
            100.0 * (time_ratio - 1.0)
        );
        savings.extend(job.is_oversized.then_some(saved));
    }
    if !savings.is_empty() {
        println!("\nThe oversized jobs save a mean of {:.0}%.", savings.iter().sum::<f64>() / savings.len() as f64);
    }
}

fn measure(job: &Job) -> Outcome {
    let more_work: u64 = std::env::var("WORK").map_or(1, |times| times.parse().expect("WORK is a whole number"));
    let site = ComputingSite::new(job.kind, &(job.steps * more_work).to_string(), job.node_gb, job.cores);
    let (mut runs, mut at_first, mut at_learnt) = (Vec::<Value>::new(), Vec::new(), Vec::new());
    // The last runs take turns with runs at the first size. If the size still moves, there are more of them.
    while runs.len() < RUNS || at_learnt.len() < PAIRS {
        let is_timed = runs.len() + PAIRS >= RUNS;
        // A job that is still at its first size needs no second run there.
        let has_moved = runs.last().is_some_and(|last| last["size"] != runs[0]["size"]);
        if is_timed && has_moved {
            at_first.push(seconds_at(&site, &runs[0]["size"]).expect("the job fails at its first size"));
        }
        let (seconds, run) = (site.submit(job.own_sizes).unwrap_or(f64::INFINITY), site.last_run());
        eprintln!("{}: {seconds:.1} s for {run}", job.kind);
        if runs.len() < RUNS
            && runs.last().is_some_and(|last| container_gb(&last["size"]) != container_gb(&run["size"]))
        {
            at_learnt.clear();
        }
        at_learnt.extend(is_timed.then_some(seconds));
        runs.push(run);
    }
    eprintln!("{}: {at_first:.1?} s at the first size, {at_learnt:.1?} s as learnt", job.kind);
    let (first, learnt, seconds) = (
        runs[0]["size"].clone(),
        runs[RUNS - 1]["size"].clone(),
        median(if at_first.is_empty() { at_learnt.clone() } else { at_first }),
    );
    let time_ratio = median(at_learnt) / seconds;
    let sweep_gb = smallest_container_gb(&site, job, if time_ratio <= AS_GOOD { &learnt } else { &first }, seconds);
    keep_logs_and_record(&site, job);
    Outcome {
        harmed_runs: runs.iter().filter(|run| has_come_to_harm(run)).count(),
        time_ratio,
        sweep_gb,
        first,
        learnt,
    }
}

/// Without learning. None if it failed.
fn seconds_at(site: &ComputingSite, size: &Value) -> Option<f64> {
    let [executors, cores, heap, overhead] =
        ["executors", "cores", "heap_mb", "overhead_mb"].map(|part| number(&size[part]));
    site.submit(&format!(
        "--size-learn=false --num-executors {executors} --executor-cores {cores} --executor-memory {heap}m --conf spark.executor.memoryOverhead={overhead}m"
    ))
}

/// Narrows the range under a size that is known to be enough. One slow run proves nothing, so a size has two tries.
fn smallest_container_gb(site: &ComputingSite, job: &Job, good_size: &Value, seconds: f64) -> u64 {
    let (mut too_small, mut enough) = (SMALLEST_CONTAINER_GB - 1, container_gb(good_size));
    while enough - too_small > 1 {
        // The search starts from the end at which the answer is likely to lie.
        let step = ((enough - too_small) / 3).max(1);
        let container = if job.is_oversized { too_small + step } else { enough - step };
        let overhead = (1024 * container * job.overhead_percent / 100).max(512);
        let size = json!({"executors": good_size["executors"], "cores": job.cores, "heap_mb": 1024 * container - overhead, "overhead_mb": overhead});
        let ratio = || {
            let ratio = seconds_at(site, &size).map_or(f64::INFINITY, |time| time / seconds);
            eprintln!("{}: {ratio:.2} times as long in {container}g", job.kind);
            ratio
        };
        let first_try = ratio();
        if first_try <= AS_GOOD || (first_try <= SURELY_SLOWER && ratio() <= AS_GOOD) {
            enough = container;
        } else {
            too_small = container;
        }
    }
    enough
}

/// With these, `tune` and `history` can show why a job stopped where it did.
fn keep_logs_and_record(site: &ComputingSite, job: &Job) {
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join("savings").join(job.kind);
    let copy = r#"rm -rf "$0" && mkdir -p "$0" && cp -R logs home "$0""#;
    site.sandbox.command("sh").args(["-c", copy]).arg(&kept).ran().ok();
    eprintln!("{}: its logs and its record are in {}", job.kind, kept.display());
}
