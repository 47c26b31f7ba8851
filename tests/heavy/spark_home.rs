//! A sized Spark home, under the tools that call Spark by its path.

use serde_json::json;

use crate::lab::{SPARK_4, Yarn, census, census_job, free_port, job, lab, typed};
use crate::support::{Sandbox, tail, wait_for};

#[test]
fn a_plain_python_and_pyspark_are_each_sized_once() {
    let (yarn, profile) = Yarn::uniform(1, 14336, 8);
    let mut sandbox = yarn.client(SPARK_4, "");
    sandbox.profile("default", profile);
    sandbox.run("install --spark-home sized").ok();
    // No link is on PATH: only the home leads to sparksize.
    sandbox.set("PATH", format!("{}:{}", lab("python/bin").display(), std::env::var("PATH").unwrap()));
    let in_shell = format!(
        "import sys; sys.path.insert(0, '{}'); import census; sc.addPyFile(census.__file__); census.take(sc, 'census.json', 2)",
        job("")
    );
    sandbox.write("typed.py", in_shell + "\n");
    for line in [
        format!("SPARK_HOME=$PWD/sized python {}", census_job(&sandbox, 2)),
        "env -u SPARK_HOME PYSPARK_DRIVER_PYTHON_OPTS=-i sized/bin/pyspark < typed.py".into(),
    ] {
        let ran = typed(&sandbox, &line).ok();
        assert_eq!(ran.stderr.matches("sparksize: 2 executors").count(), 1, "{}", ran.stderr);
        let found = census(&sandbox);
        let sizes =
            json!([found["executors"], found["conf"]["spark.executor.cores"], found["conf"]["spark.executor.memory"]]);
        assert_eq!(sizes, json!([2, "4", "5586m"]));
        yarn.wait_until_idle();
    }
}

/// Stops the server as its own script does, however the test ends.
struct ConnectServer<'a>(&'a Sandbox);

impl ConnectServer<'_> {
    fn log(&self) -> String {
        typed(self.0, "cat sized/logs/*.out").stdout
    }
}

impl Drop for ConnectServer<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", tail(&self.log(), 60));
        }
        typed(self.0, "sized/sbin/stop-connect-server.sh");
    }
}

#[test]
fn the_connect_server_starts_through_it_with_sized_executors_and_stops() {
    let (yarn, profile) = Yarn::uniform(1, 14336, 8);
    let (mut sandbox, port) = (yarn.client(SPARK_4, ""), free_port());
    sandbox.profile("default", profile);
    sandbox.run("install --spark-home sized").ok();
    sandbox.set("SPARK_HOME", sandbox.path("sized"));
    sandbox.set("SPARK_PID_DIR", sandbox.path("pids"));
    let server = ConnectServer(&sandbox);
    let binding = format!("-c spark.connect.grpc.binding.address=127.0.0.1 -c spark.connect.grpc.binding.port={port}");
    let started = typed(&sandbox, &format!("sized/sbin/start-connect-server.sh {binding}")).ok();
    assert!(!started.stdout.contains("failed to launch"), "{}", started.stdout);

    wait_for("the server's port", 240, || std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    // Two containers of 6g, and the AM's.
    wait_for("its executors", 120, || {
        (yarn.get("metrics")["clusterMetrics"]["allocatedMB"] == 2 * 6144 + 1024).then_some(())
    });
    assert_eq!(server.log().matches("sparksize: 2 executors x 4 cores x 5.5g").count(), 1);
    drop(server);
    yarn.wait_until_idle();
}
