//! A real KDC, and a real ResourceManager and History Server behind SPNEGO.

mod certificates;

use std::net::{TcpListener, UdpSocket};

use serde_json::json;

use crate::lab::{HistoryServer, Java, Kdc, SPARK_3, lab, spark_client};
use crate::managers::{folder, live_plan, nodes};
use crate::support::event_log::{EventLog, TASK};
use crate::support::{Run, Sandbox, number, sizes, unwrapped, wait_for};

fn kinit(sandbox: &Sandbox, lifetime: &str) {
    Kdc::shell(sandbox, &format!("kinit -l {lifetime} -kt ann.keytab ann")).ran().ok();
}

#[test]
fn a_ticket_logs_in_and_the_lack_of_one_is_explained() {
    let mut sandbox = spark_client(SPARK_3);
    let _kdc = Kdc::start(&mut sandbox, "ann HTTP/localhost");
    let (keytab, secret) =
        (sandbox.path("HTTP.keytab").display().to_string(), sandbox.write("secret", "lab").display().to_string());
    let login = [
        ("type", "kerberos"),
        ("kerberos.principal", "HTTP/localhost@LAB.TEST"),
        ("kerberos.keytab", &keytab),
        ("kerberos.name.rules", "DEFAULT"),
    ];
    let mut site = login.map(|(key, value)| (format!("hadoop.http.authentication.{key}"), value.to_owned())).to_vec();
    site.push(("hadoop.http.authentication.signature.secret.file".into(), secret));
    site.push((
        "hadoop.http.filter.initializers".into(),
        "org.apache.hadoop.security.AuthenticationFilterInitializer".into(),
    ));
    let krb5 = format!("-Djava.security.krb5.conf={}", sandbox.path("krb5.conf").display());
    let mut manager = Java::manager(&[&krb5]);
    let url = manager.ask(&json!({"folder": folder(&sandbox, &site), "nodes": nodes(4)}))["url"]
        .as_str()
        .unwrap()
        .replace("127.0.0.1", "localhost");
    let init = format!("init --force --from-yarn {url}");

    sandbox.run(&init).exits(125).says("wants Kerberos").says("Run kinit");
    kinit(&sandbox, "1h");
    sandbox.run(&init).ok().says("nodes = 4");
    sandbox.run("doctor --master yarn").ok().prints("matches the profile");
    assert_eq!(sizes(&live_plan(&sandbox)).0, 16);
    // The KDC knows no service by this name.
    sandbox.run(&init.replace("localhost", "127.0.0.1")).exits(125).says("Check the host's name");

    let filter = "org.apache.hadoop.security.authentication.server.AuthenticationFilter";
    sandbox.site_defaults(
        format!("spark.ui.filters {filter}\n")
            + &login.map(|(key, value)| format!("spark.{filter}.param.{key} {value}\n")).concat(),
    );
    sandbox.set("SPARK_DAEMON_JAVA_OPTS", &krb5);
    sandbox.set("SPARK_DAEMON_CLASSPATH", lab("spnego").join("*"));
    let log = EventLog::usual().stage(0, |_, _| TASK).text;
    let start = log
        .lines()
        .filter(|line| line.contains("LogStart") || line.contains("ApplicationStart"))
        .collect::<Vec<_>>()
        .join("\n");
    let logs = sandbox
        .write("logs/application_1_0001", crate::support::event_log::of_user(&start, "ann") + "\n")
        .with_file_name("");
    let server = HistoryServer::start(&sandbox, &logs);
    let tune = format!("tune --json {}/history/application_1_0001", server.url.replace("127.0.0.1", "localhost"));
    let advice = wait_for("the History Server", 120, || {
        Some(sandbox.run(&tune))
            .filter(|ran| ["cannot connect", "404", "503"].iter().all(|early| !unwrapped(&ran.stderr).contains(early)))
    })
    .json();
    assert_eq!((&advice["application"]["name"], number(&advice["totals"]["tasks"])), (&json!("set in code"), 0));

    // An empty file of the library's name stands before the system's own.
    let mut without_library = sandbox.sparksize(&init);
    without_library.env("LD_LIBRARY_PATH", sandbox.write("lib/libgssapi_krb5.so.2", "").parent().unwrap());
    without_library.ran().exits(125).says("no GSSAPI library");

    kinit(&sandbox, "1s");
    // The library honours a ticket through its last whole second.
    std::thread::sleep(std::time::Duration::from_secs(3));
    assert_ne!(Kdc::shell(&sandbox, "klist -s").ran().code, Some(0));
    sandbox.run(&init).exits(125).says("Run kinit");
    Kdc::shell(&sandbox, "kdestroy").ran().ok();
    sandbox.run(&tune).exits(125).says("Run kinit");
    sandbox.run("doctor --master yarn").ok().prints("skip cluster").prints("Run kinit");

    kinit(&sandbox, "1h");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let _silent_too = UdpSocket::bind(silent.local_addr().unwrap()).unwrap();
    Kdc::point_at(&sandbox, silent.local_addr().unwrap().port());
    sandbox.run("--dry-run --size-apps auto --master yarn job.py").ok().says("no answer in 500 ms");
    sandbox.run(&init).exits(125).says("the KDC does not answer");
}
