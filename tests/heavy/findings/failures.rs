//! Each failure, as real Spark of both versions meets it on real YARN. The rows that these print are
//! those of docs/failures.md.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::lab::{SPARK_3, SPARK_4, Yarn, job, lab, logging_to, typed};
use crate::support::{Ran, Sandbox, codes, words};

const BOTH: [&str; 2] = [SPARK_3, SPARK_4];
const SITE: &str = "spark.task.maxFailures 1\nspark.stage.maxConsecutiveAttempts 1\nspark.driver.memory 600m\n\
    spark.scheduler.minRegisteredResourcesRatio 1\n";
/// Under Spark's own `kill`, the JVM ends before it has said what ran out. The second try sees it exit.
const REPORTS_ITS_ERROR: &str = "spark.executor.defaultJavaOptions -XX:OnOutOfMemoryError=true -XX:MaxMetaspaceSize=160m\n\
    spark.task.maxFailures 2\n";
const OFF_HEAP: &str = "spark.memory.offHeap.enabled true\nspark.memory.offHeap.size 200m\n";

struct Case {
    /// The arguments of tests/jobs/Failures.java, or a Python file of that folder and its arguments.
    job: &'static str,
    site: &'static str,
    /// What the user types before the job.
    options: &'static str,
    executors: u64,
    cores: u64,
    versions: &'static [&'static str],
    code: &'static str,
    /// The options and settings that its cure changes, and no others.
    cure: &'static [&'static str],
}

const USUAL: Case =
    Case { job: "", site: "", options: "", executors: 1, cores: 1, versions: &BOTH, code: "", cure: &[] };

/// Makes a test of each case, which gives it to `check` on each of its versions.
macro_rules! cases {
    ($check:ident: $($name:ident { $($field:ident: $value:expr),* $(,)? })*) => {$(
        #[test]
        fn $name() {
            let (case, (yarn, cluster)) = (Case { $($field: $value,)* ..USUAL }, Yarn::uniform(1, 25_600, 64));
            for version in case.versions {
                $check(stringify!($name), &Trial::new(&case, version, &yarn, &cluster));
            }
        }
    )*};
}

cases! { is_cured_by_learning:
    cured_heap_under_kill_9 {
        job: "heap",
        site: "spark.executor.defaultJavaOptions -XX:OnOutOfMemoryError='kill -9 %p'\n",
        code: "heap-exhausted",
        cure: &["--executor-memory"],
    }
    cured_off_heap { job: "join-on-text", site: OFF_HEAP, code: "off-heap-exhausted", cure: &["spark.memory.offHeap.size"] }
    cured_python_limit_of_the_site {
        job: "failing_workers.py hold 700 1",
        site: "spark.executor.pyspark.memory 512m\n",
        code: "python-memory-exhausted",
        cure: &["spark.executor.pyspark.memory"],
    }
    cured_python_limit_of_the_user {
        job: "failing_workers.py hold 700 2",
        options: "--conf spark.executor.pyspark.memory=1200m",
        cores: 2,
        code: "python-memory-exhausted",
        cure: &["--executor-cores"],
    }
    cured_direct_memory {
        job: "direct 1 700",
        code: "direct-memory-exhausted",
        cure: &["--executor-memory", "spark.executor.memoryOverhead"],
    }
    cured_fixed_direct_memory {
        job: "direct 2 150",
        site: "spark.executor.defaultJavaOptions -XX:MaxDirectMemorySize=256m\n",
        cores: 2,
        code: "direct-memory-exhausted",
        cure: &["--executor-cores"],
    }
    cured_driver_during_a_job {
        job: "driver-native-in-a-job",
        options: "--deploy-mode cluster",
        code: "driver-container-killed",
        cure: &["spark.driver.memoryOverhead"],
    }
    // Its log may end as a good run's does.
    cured_driver_between_jobs {
        job: "driver-native",
        options: "--deploy-mode cluster",
        code: "driver-container-killed",
        cure: &["spark.driver.memoryOverhead"],
    }
}

cases! { is_named:
    heap_beside_a_launching_task { job: "heap-beside-a-launch", cores: 2, code: "heap-exhausted" }
    heap_in_a_barrier_stage { job: "heap-in-a-barrier", site: REPORTS_ITS_ERROR, code: "heap-exhausted" }
    heap_under_an_option_to_exit {
        job: "heap",
        site: "spark.executor.defaultJavaOptions -XX:+ExitOnOutOfMemoryError\n",
        code: "heap-exhausted",
    }
    join_on_numbers_in_the_heap { job: "join-on-numbers", site: OFF_HEAP, versions: &[SPARK_3], code: "heap-exhausted" }
    join_on_numbers_off_the_heap { job: "join-on-numbers", site: OFF_HEAP, versions: &[SPARK_4], code: "off-heap-exhausted" }
    direct_memory_in_a_fetch {
        job: "fetch",
        site: "spark.executor.defaultJavaOptions -XX:MaxDirectMemorySize=64m\nspark.network.maxRemoteBlockSizeFetchToMem 60m\n\
            spark.shuffle.readHostLocalDisk false\nspark.shuffle.io.maxRetries 0\nspark.shuffle.maxAttemptsOnNettyOOM 1\n",
        executors: 2,
        code: "direct-memory-exhausted",
    }
}

cases! { changes_no_size:
    threads { job: "thread", site: "spark.task.maxFailures 2\n", code: "threads-exhausted" }
    metaspace { job: "classes", site: REPORTS_ITS_ERROR, code: "metaspace-exhausted" }
    array { job: "array", site: REPORTS_ITS_ERROR, code: "array-too-large" }
    spill_to_a_full_disk { job: "spill", code: "disk-full" }
    python_allocation { job: "failing_workers.py hold 1000000000000 1", code: "allocation-refused" }
    python_crash { job: "failing_workers.py crash", code: "python-worker-crashed" }
    // Spark 3 has no setting for the limit, and would need a table of 8 GB.
    broadcast_limit {
        job: "broadcast 0",
        site: "spark.sql.maxBroadcastTableSize 1m\n",
        versions: &[SPARK_4],
        code: "broadcast-too-large",
    }
}

cases! { is_cured_by_its_setting:
    broadcast_timeout { job: "broadcast 3000", site: "spark.sql.broadcastTimeout 1\n", code: "broadcast-timeout" }
    kryo_buffer { job: "large-record", site: "spark.kryoserializer.buffer.max 1m\n", code: "kryo-buffer-overflow" }
}

/// One case on one version, under a profile that learns and starts with a heap of 600m.
struct Trial<'a> {
    case: &'a Case,
    version: &'a str,
    yarn: &'a Yarn,
    sandbox: Sandbox,
}

impl<'a> Trial<'a> {
    fn new(case: &'a Case, version: &'a str, yarn: &'a Yarn, cluster: &str) -> Self {
        let sandbox = yarn.client(version, &format!("{SITE}{}", case.site));
        sandbox.add_site_defaults(&logging_to(&sandbox));
        let Case { executors, cores, .. } = case;
        sandbox.profile(
            "default",
            format!(
                "{cluster}learn = true\nlearn_timeout = 120\n\
                 executor_memory = \"600m\"\nexecutor_cores = {cores}\nmax_executors = {executors}\n\
                 [yarn]\nresource_manager = \"{}\"\n",
                yarn.url
            ),
        );
        Self { case, version, yarn, sandbox }
    }

    /// What follows `spark-submit`.
    fn words(&self) -> String {
        let Case { job: words, options, .. } = self.case;
        let application = match words.contains(".py ") {
            true => job(words),
            false => format!("--class Failures {} {words}", lab(&format!("jobs-{}.jar", self.version)).display()),
        };
        format!("{options} {application}").trim().to_owned()
    }

    fn submit(&self, more_options: &str) -> Ran {
        let ran = typed(&self.sandbox, &format!("spark-submit {more_options} {}", self.words()));
        self.yarn.wait_until_idle();
        ran
    }

    /// The sizes of one executor and of the driver that the next launch would add, by option or setting.
    fn next_sizes(&self) -> BTreeMap<String, String> {
        let added = words(&self.sandbox.added(&self.words()));
        let pairs = added.chunks(2).map(|pair| pair[1].split_once('=').unwrap_or((&pair[0], &pair[1])));
        let sizes = pairs.filter(|(name, _)| name.contains("memory") || name.contains("cores"));
        sizes.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    }

    /// Gives the advice, in which the case's failure must be the only cause.
    fn fail(&self) -> Value {
        self.submit("").exits(1);
        let advice = self.sandbox.run("tune --json").json();
        let is_beside_the_point = |code: &&str| ["job-failed", "gc-high", "stragglers", "spill"].contains(code);
        let causes: Vec<_> = codes(&advice["findings"]).into_iter().filter(|code| !is_beside_the_point(code)).collect();
        assert_eq!(causes, [self.case.code], "on {}: {advice:#}", self.version);
        advice
    }
}

fn is_named(name: &str, trial: &Trial) -> Value {
    let advice = trial.fail();
    println!(
        "| {} | {} | `{}` | {} |",
        name.replace('_', " "),
        trial.version,
        trial.case.code,
        advice["findings"][0]["evidence"]
    );
    advice
}

fn changes_no_size(name: &str, trial: &Trial) -> Value {
    let advice = is_named(name, trial);
    assert_eq!((&advice["next"], &advice["driver"]["next"]), (&advice["ran"], &advice["driver"]["ran"]));
    advice
}

fn is_cured_by_its_setting(name: &str, trial: &Trial) {
    let advice = changes_no_size(name, trial);
    let (key, value) = advice["findings"][0]["settings"].as_object().unwrap().iter().next().unwrap();
    trial.submit(&format!("--conf {key}={}", value.as_str().unwrap())).ok();
}

/// From the same command line each time, with nobody's help.
fn is_cured_by_learning(name: &str, trial: &Trial) {
    let Trial { case, version, sandbox, .. } = trial;
    let first = trial.next_sizes();
    // No log tells of a driver's kill, so there only the launch's own record names it.
    if case.code == "driver-container-killed" {
        trial.submit("").exits(1);
    } else {
        trial.fail();
    }
    let cure = (1..=2).find_map(|retry| {
        let sizes = trial.next_sizes();
        (trial.submit("").code == Some(0)).then_some((retry, sizes))
    });
    let history = sandbox.run("history --json").json();
    let (retries, last) = cure.unwrap_or_else(|| panic!("not cured on {version}: {history:#}"));
    let changed: Vec<_> = last.keys().filter(|name| first.get(*name) != last.get(*name)).collect();
    let change =
        |name: &&String| format!("`{name}` {} to {}", first.get(*name).map_or("unset", String::as_str), last[*name]);
    let changes: Vec<_> = changed.iter().map(change).collect();
    println!("| {} | {version} | `{}` | {retries} | {} |", name.replace('_', " "), case.code, changes.join("; "));
    let mut runs = history["jobs"][0]["runs"].as_array().unwrap().iter();
    let first_told = runs.find(|run| !has_hidden_its_kill(trial.yarn, run)).unwrap();
    assert!(first_told["outcome"] == case.code && changed == case.cure, "{history:#}");
}

/// A driver may sign off between YARN's SIGTERM and its SIGKILL. YARN then reports it as it does a `System.exit`.
fn has_hidden_its_kill(yarn: &Yarn, run: &Value) -> bool {
    let report = yarn.get(&format!("apps/{}", run["id"].as_str().unwrap()));
    report["app"]["diagnostics"] == "Shutdown hook called before final status was reported."
}
