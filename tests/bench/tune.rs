//! Reading large event logs: a real job's events, repeated with new ids and times.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::Stdio;
use std::time::Instant;

use crate::lab::{HistoryServer, SPARK_3, job, spark_client, typed};
use crate::support::{Sandbox, number};
use crate::{measured, median, peak_mb, peak_of, seconds};

pub const TASKS_PER_STAGE: u64 = 500;

pub fn run() {
    let sandbox = spark_client(SPARK_3);
    let real = real_log(&sandbox);
    let logs = [("small", 50), ("large", 500)].map(|(id, stages)| {
        let path = sandbox.write(&format!("logs/{id}"), "");
        grow(&real, id, stages, TASKS_PER_STAGE, File::create(&path).unwrap());
        (id, stages * TASKS_PER_STAGE, path.metadata().unwrap().len() as f64 / 1e6)
    });
    let ours = logs
        .map(|(id, ..)| median((0..5).map(|_| seconds(&mut sandbox.sparksize(&format!("tune logs/{id}")))).collect()));

    let server = HistoryServer::start(&sandbox, &sandbox.path("logs"));
    logs.iter().for_each(|(id, ..)| server.wait_until_listed(id));
    println!(
        "| Log | Tasks | `tune` | Rate | Peak memory | History Server | Times slower |\n|---|---|---|---|---|---|---|"
    );
    for ((id, tasks, megabytes), ours) in logs.into_iter().zip(ours) {
        let start = Instant::now();
        assert!(!server.stages(id).as_array().unwrap().is_empty());
        let theirs = start.elapsed().as_secs_f64();
        assert_eq!(number(&sandbox.run(&format!("tune --json logs/{id}")).json()["totals"]["tasks"]), tasks);
        let peak = peak_of(&sandbox, &sandbox.sparksize(&format!("tune logs/{id}")));
        println!(
            "| {megabytes:.0} MB | {tasks} | {ours:.2} s | {:.0} MB/s | {peak:.0} MB | {theirs:.1} s | {:.0} |",
            megabytes / ours,
            theirs / ours
        );
    }

    let mut piped = measured(&sandbox, &sandbox.sparksize("tune --html million.html -"))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    grow(&real, "million", 1_000_000 / TASKS_PER_STAGE, TASKS_PER_STAGE, piped.stdin.take().unwrap());
    assert!(piped.wait().unwrap().success());
    println!(
        "\nA million tasks, piped in, take {:.0} MB, and their page has {} KB.",
        peak_mb(&sandbox),
        sandbox.read("million.html").len() / 1000
    );
}

pub fn real_log(sandbox: &Sandbox) -> String {
    let dir = sandbox.write("real/.keep", "").with_file_name("");
    typed(
        sandbox,
        &format!(
            "spark-submit --master 'local[2,2]' -c spark.ui.enabled=false {} file:{}",
            job("each_codec.py"),
            dir.display()
        ),
    )
    .ok();
    let texts = std::fs::read_dir(dir).unwrap().filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    texts.max_by_key(String::len).unwrap()
}

pub fn grow(real: &str, id: &str, stages: u64, tasks_each: u64, out: impl Write) {
    let mut out = BufWriter::with_capacity(1 << 20, out);
    let event = |name: &str| {
        real.lines()
            .find(|line| {
                line.starts_with(&format!("{{\"Event\":\"SparkListener{name}\"")) && !line.contains("ExceptionFailure")
            })
            .unwrap()
    };
    let mut write = |line: &str, numbers: &[(&str, u64)]| {
        writeln!(out, "{}", numbers.iter().fold(line.to_owned(), renumber)).unwrap()
    };
    let start = 1_700_000_000_000;
    let real_id = event("ApplicationStart").split("\"App ID\":\"").nth(1).unwrap().split('"').next().unwrap();
    real.lines()
        .take_while(|line| *line != event("JobStart"))
        .for_each(|line| write(&line.replace(real_id, id), &[("Timestamp", start)]));
    let [job_start, submitted, task_start, task_end, completed, job_end] =
        ["JobStart", "StageSubmitted", "TaskStart", "TaskEnd", "StageCompleted", "JobEnd"].map(event);
    let time = |task: u64| start + task / 2 * 100;
    for stage in 0..stages {
        let (first, end) = (stage * tasks_each, (stage + 1) * tasks_each);
        let of_stage = [
            ("Job ID", stage),
            ("Stage ID", stage),
            ("Number of Tasks", tasks_each),
            ("Submission Time", time(first)),
            ("Completion Time", time(end)),
        ];
        write(&job_start.replace("\"Stage IDs\":[0]", &format!("\"Stage IDs\":[{stage}]")), &of_stage);
        write(submitted, &of_stage);
        for task in first..end {
            let of_task = [
                ("Stage ID", stage),
                ("Task ID", task),
                ("Index", task - first),
                ("Launch Time", time(task)),
                ("Finish Time", time(task + 2)),
            ];
            write(task_start, &of_task[..4]);
            write(task_end, &of_task);
        }
        write(completed, &of_stage);
        write(job_end, &of_stage);
    }
    write(event("ApplicationEnd"), &[("Timestamp", time(stages * tasks_each))]);
}

fn renumber(mut line: String, (key, number): &(&str, u64)) -> String {
    if let Some(start) = line.find(&format!("\"{key}\":")).map(|at| at + key.len() + 3) {
        let digits = line[start..].bytes().take_while(u8::is_ascii_digit).count();
        line.replace_range(start..start + digits, &number.to_string());
    }
    line
}
