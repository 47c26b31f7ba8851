//! Each way in which a cluster fails to answer has its own message, and damages no profile.

use std::io::{Read, Write};
use std::sync::Arc;

use serde_json::json;

use crate::support::stand_in::{HANG, StandIn, manager, manager_with, node, ok, reply};
use crate::support::{GUIDE_CLUSTER, Run, Sandbox};

#[track_caller]
fn assert_refused(source: &str, expected: &str) {
    let sandbox = Sandbox::with_guide_cluster("");
    let ran = sandbox
        .sparksize(&format!("init --force {source}"))
        .env("SPARKSIZE_PASSWORD", "hunter2")
        // The tester's own tickets stay out of it.
        .env("KRB5CCNAME", sandbox.path("no-tickets"))
        .ran()
        .exits(125)
        .says(expected);
    let is_one_message = ran.stderr.lines().skip(1).all(|line| line.starts_with("  "));
    assert!(!ran.stderr.contains("hunter2") && !ran.stderr.contains('\x1b') && is_one_message, "{}", ran.stderr);
    assert_eq!(sandbox.read_profile("default"), GUIDE_CLUSTER);
}

fn standby(active: &str) -> StandIn {
    let location = format!("Location: {active}/ws/v1/cluster/metrics\r\n");
    manager_with(vec![("info", ok(&json!({"clusterInfo": {"haState": "STANDBY"}}))), ("/", reply(307, &location, ""))])
}

#[test]
fn each_bad_reply_has_its_own_message() {
    let many = format!("{{\"nodes\":[{}]}}", vec!["{\"state\":\"\"}"; 1_000_001].join(","));
    for (answer, expected) in [
        (reply(200, "", ""), "empty body"),
        (reply(200, "", "\n<!DOCTYPE html><title>Sign in hunter2</title>"), "login page"),
        (reply(200, "", "This is standby RM. Redirecting"), "is a standby"),
        (reply(200, "", "{\"nodes\":{\"node\":["), "cut off"),
        (reply(200, "", "{\"nodes\":null}      ").trim_end().to_owned(), "cut off"),
        (reply(200, "", "{\"nodes\":{\"node\":[{\"state\":[\"hunter2\"]}]}}"), "not what was expected"),
        (reply(200, "", &"[".repeat(100_000)), "not what was expected"),
        (reply(200, "", &many), "more than the limit of 1000000 items"),
        ("HTTP/1.1 200 X\r\nContent-Length: 999999999\r\n\r\n{".into(), "larger than the limit of 128 MB"),
        (reply(307, "", ""), "redirects without saying where"),
        (reply(302, "Location: /login?token=hunter2\r\n", ""), "redirects to /login, which is not followed"),
        (reply(401, "WWW-Authenticate: Basic\r\n", ""), "wants a login (401). Give --user"),
        (reply(401, "WWW-Authenticate: Negotiate\r\n", ""), "wants Kerberos (401)"),
        (reply(502, "", "\x1b[2J"), "HTTP status 502"),
        (ok(&json!({"nodes": null})), "no active nodes"),
        (ok(&json!({"nodes": {"node": [node("LOST", 8192, 8)]}})), "no active nodes"),
        (
            ok(&json!({"nodes": {"node": [node("RUNNING", i64::MAX as u64, 8)]}})),
            "more memory or cores than any machine",
        ),
    ] {
        assert_refused(&format!("--from-yarn {}", manager_with(vec![("nodes", answer)]).url), expected);
    }
    let closed = StandIn::start(|_| reply(401, "WWW-Authenticate: Basic\r\n", ""));
    assert_refused(&format!("--from-ambari {}", closed.url), "refused the login (401)");
    assert_refused(&format!("--from-ambari {}", StandIn::start(|_| reply(403, "", "")).url), "the login failed");
    let idle_master = StandIn::start(|_| ok(&json!({"status": "STANDBY", "workers": []})));
    assert_refused(&format!("--from-standalone {}", idle_master.url), "is a standby");
    assert_refused("--from-standalone spark://127.0.0.1:7077", "Name its web page");
}

#[test]
fn a_manager_that_hangs_times_out() {
    assert_refused(&format!("--from-yarn {}", StandIn::start(|_| HANG.into()).url), "timed out");
}

#[test]
fn a_standby_leads_to_the_active_manager_but_never_with_a_login() {
    let active = manager_with(vec![]);
    let standby = standby(&active.url);
    assert_refused(&format!("--user me --from-yarn {}", standby.url), "is a standby. Name the active manager too");
    assert_eq!(active.requests(), [""; 0]);
    Sandbox::new()
        .run(&format!("init --print --from-yarn {}", standby.url))
        .ok()
        .prints(&format!("[\"{}\", \"{}\"]", standby.url, active.url));
}

#[test]
fn a_password_is_never_taken_from_the_command_line_or_sent_in_the_clear_unasked() {
    let server = manager_with(vec![]);
    assert_refused(&format!("--from-yarn {}", server.url.replace("//", "//me:hunter2,x@")), "has a login in it");
    assert_refused(&format!("--user me:hunter2 --from-yarn {}", server.url), "the name alone");
    // The system resolves this short form to our own stand-in, while the product does not count it as loopback.
    let elsewhere = server.url.replace("127.0.0.1", "127.1");
    assert_refused(&format!("--user me --from-yarn {elsewhere}"), "over plain HTTP");
    assert_eq!(server.requests(), [""; 0]);
    let line = format!("init --print --user me --allow-http --from-yarn {elsewhere}");
    Sandbox::new().sparksize(&line).env("SPARKSIZE_PASSWORD", "hunter2").ran().ok().prints("allow_http = true");
}

#[test]
#[allow(deprecated, reason = "the server uses the same provider as the product")]
fn a_certificate_must_be_trusted() {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    let config = Arc::new(
        rustls::ServerConfig::builder()
            .with_no_client_auth()
            .with_single_cert(vec![made.cert.der().clone()], key)
            .unwrap(),
    );
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!("--from-yarn https://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let (mut stream, mut head) =
                (rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), socket), [0; 4096]);
            if stream.read(&mut head).is_ok_and(|count| count > 0) {
                let _ = stream.write_all(manager(String::from_utf8_lossy(&head).split(' ').nth(1).unwrap()).as_bytes());
            }
        }
    });
    assert_refused(&source, "is not trusted");
    if cfg!(target_os = "linux") {
        let sandbox = Sandbox::new();
        sandbox
            .sparksize(&format!("init --print {source}"))
            .env("SSL_CERT_FILE", sandbox.write("ca.pem", made.cert.pem()))
            .ran()
            .ok()
            .prints("nodes = 8");
    }
}

/// A real ResourceManager does so after a 404.
#[test]
fn a_manager_that_closes_connections_without_saying_so_loses_no_answer() {
    let server = StandIn::start(|path| manager(path).replace("Connection: close\r\n", "").replace("1024", "2048"));
    Sandbox::new().run(&format!("init --print --from-yarn {}", server.url)).ok().prints("min_allocation = \"2g\"");
}
