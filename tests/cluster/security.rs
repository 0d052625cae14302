//! Tokens, TLS, and the ways in which a coordinator refuses to start.

use std::fs;

use tempfile::tempdir;

use crate::cluster::*;
use crate::http::{get, http_client, send};
use crate::support::{assert_refused, formula};

pub const CLIENT_TOKEN: &str = "client-secret-0123456789";
pub const WORKER_TOKEN: &str = "worker-secret-0123456789";
pub const TOKENS: &str =
    "--worker-token worker-secret-0123456789 --client-token client-secret-0123456789";

fn start(cluster: &Cluster, options: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::from_std(cluster.coordinator_command(options));
    command.timeout(std::time::Duration::from_secs(30));
    command
}

#[test]
fn other_addresses_than_loopback_need_tokens_or_an_explicit_choice() {
    let cluster = Cluster::new();
    for option in ["--listen", "--http"] {
        assert_refused(
            start(&cluster, &format!("{option} 0.0.0.0:0")),
            2,
            &["not a loopback", "--allow-unauthenticated"],
        );
    }
    assert_refused(start(&cluster, &format!("--worker-token {WORKER_TOKEN}")), 2, &["both"]);
    assert_refused(
        start(&cluster, &format!("--worker-token {WORKER_TOKEN} --client-token {WORKER_TOKEN}")),
        2,
        &["different"],
    );
    assert!(
        cluster
            .coordinator("--http 0.0.0.0:0 --allow-unauthenticated")
            .process
            .output()
            .contains("anyone who can reach")
    );
    assert!(crate::support::run("coordinator --help", "").contains("[default: 127.0.0.1:7310]"));
}

#[test]
fn each_token_opens_its_own_door_and_neither_is_ever_shown() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator(&format!("{TOKENS} --log trace"));
    for token in [String::new(), format!("--token {WORKER_TOKEN}")] {
        assert_refused(coordinator.client(&format!("submit 5 {token}")), 1, &["client token"]);
    }
    for token in [String::new(), format!("--token {CLIENT_TOKEN}")] {
        assert_refused(coordinator.client(&format!("worker {token}")), 1, &["worker token"]);
    }
    for path in ["/", "/status.js", "/status", "/metrics", "/jobs/1/formula.tar"] {
        let request = || http_client().build().unwrap().get(format!("{}{path}", coordinator.http));
        assert_eq!((send(request()).0, send(request().bearer_auth(WORKER_TOKEN)).0), (401, 401));
        assert_ne!(send(request().bearer_auth(CLIENT_TOKEN)).0, 401);
    }
    assert_eq!(get(&coordinator, "/healthz").0, 200);

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("\u{feff}{WORKER_TOKEN}\r\n")).unwrap();
    let worker = coordinator.worker(&format!("--token-file {} --log trace", file.path().display()));
    coordinator.run(&format!("submit 5 --token {CLIENT_TOKEN}"));
    assert_yields(
        coordinator.client(&format!("fetch 1 --wait --token {CLIENT_TOKEN}")),
        formula(5),
    );
    let status = coordinator.run(&format!("status --json --token {CLIENT_TOKEN}"));
    assert!(
        [status, coordinator.process.output(), worker.output()]
            .iter()
            .all(|text| !text.contains("secret"))
    );
}

#[test]
fn errors_and_help_do_not_repeat_secrets() {
    let cluster = Cluster::new();
    let mut help = client("coordinator --help");
    help.envs([
        ("CIRCUM_DATABASE", "postgres://me:secret@db/x"),
        ("CIRCUM_CLIENT_TOKEN", CLIENT_TOKEN),
    ]);
    let commands = [
        help,
        start(&cluster, "--database postgres://me:secret@127.0.0.1:1/x"),
        start(&cluster, "--database postgres://me:secret@127.0.0.1:port/x"),
        start(&cluster, "--database mysql://me:secret@127.0.0.1/x"),
        start(&cluster, "--data s3://me:secret@bucket"),
        start(&cluster, "--client-token secret --worker-token secret"),
        client("status --coordinator http://me:secret@127.0.0.1:1"),
    ];
    for mut command in commands {
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.len() > 30 && !text.contains("secret"), "{text}");
    }
}

#[test]
fn tls_covers_grpc_and_http() {
    let (cluster, keys) = (Cluster::new(), tempdir().unwrap());
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
    let server = "-subj /CN=circum -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    for (name, options) in
        [("ca", "-subj /CN=authority"), ("server", server), ("stranger", "-subj /CN=stranger")]
    {
        let arguments = format!("{request} {options} -keyout {name}.key -out {name}.pem");
        assert_cmd::Command::new("openssl")
            .args(arguments.split(' '))
            .current_dir(&keys)
            .assert()
            .success();
    }
    let keys = keys.path().display();
    assert_refused(
        start(&cluster, &format!("--tls-cert {keys}/server.pem --tls-key {keys}/ca.key")),
        1,
        &["TLS certificate"],
    );
    let coordinator =
        cluster.coordinator(&format!("--tls-cert {keys}/server.pem --tls-key {keys}/server.key"));
    let _worker = coordinator.worker(&format!("--tls-ca {keys}/ca.pem"));
    coordinator.run(&format!("submit 6 --tls-ca {keys}/ca.pem"));
    assert_yields(
        coordinator.client(&format!("fetch 1 --wait --tls-ca {keys}/ca.pem")),
        formula(6),
    );
    assert_refused(
        coordinator.client(&format!("status --tls-ca {keys}/stranger.pem")),
        1,
        &["certificate"],
    );
    assert_refused(
        client(&format!("status --coordinator {}", coordinator.grpc.replace("https", "http"))),
        1,
        &["no coordinator answers"],
    );

    let authority =
        reqwest::Certificate::from_pem(&fs::read(format!("{keys}/ca.pem")).unwrap()).unwrap();
    let browser = http_client().tls_certs_only([authority]).build().unwrap();
    assert!(coordinator.http.starts_with("https://"));
    assert_eq!(send(browser.get(format!("{}/status", coordinator.http))).0, 200);
}

#[test]
fn a_coordinator_refuses_a_newer_schema_another_store_and_a_busy_port() {
    let (cluster, elsewhere) = (Cluster::new(), tempdir().unwrap());
    let first = cluster.coordinator("");
    assert_refused(
        start(&cluster, &format!("--data {}", elsewhere.path().display())),
        1,
        &["same --data"],
    );
    assert_refused(
        start(&cluster, &format!("--listen {}", first.grpc.trim_start_matches("http://"))),
        1,
        &["cannot listen"],
    );
    assert_refused(client(&format!("status --coordinator {}", first.http)), 1, &["gRPC"]);
    let later = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES (9999, 'later', true, '', 0)";
    execute(&mut cluster.connect(), later);
    assert_refused(start(&cluster, ""), 1, &["schema version 9999", "newer"]);
}
