//! Waits that never end, and services that refuse. Each is named, and costs no finished work.

use std::fs;

use crate::cluster::*;
use crate::http::get;
use crate::puppet::Puppet;
use crate::relay::{Relay, Verdict, contains};
use crate::support::formula;
use crate::{block_on, eventually};

#[test]
fn a_database_connection_that_falls_silent_is_replaced() {
    let mut cluster = Cluster::on_private_server();
    let relay = cluster.relay_database();
    // With so few, a connection that kept its place would soon stop everything.
    let coordinator = cluster.coordinator("--lease 30 --connections 3");
    let _worker = coordinator.worker("");
    // A fold's first reading, its last transaction with the job locked, and a worker's upload.
    let statements =
        ["SELECT round, state = 'done'", "INSERT INTO coefficients", "SELECT finish_task"];
    for (id, statement) in (1..).zip(statements) {
        // Only a new connection sends the text of a statement.
        relay.silence_open_connections();
        relay.spoil(1, Verdict::FallSilent, move |bytes| contains(bytes, statement));
        coordinator.run(&format!("submit 5 --key {id}"));
        coordinator.assert_yields(id, 5);
        assert_eq!(relay.spoiled(), id as u64);
    }
    cluster.assert_nothing_was_repeated();
    assert!(coordinator.process.output().contains("a connection was silent"));
}

#[test]
fn a_slow_statement_is_not_taken_for_a_silent_connection() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    execute(
        &mut cluster.connect(),
        "CREATE FUNCTION slowly() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(7); RETURN NULL; END';
         CREATE TRIGGER slowly AFTER INSERT ON jobs EXECUTE FUNCTION slowly()",
    );
    assert_eq!(coordinator.run("submit 5"), "1\n");
}

#[test]
fn a_read_only_database_is_named_and_outlasted() {
    let cluster = Cluster::on_private_server();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 6");
    cluster.set_read_only(true);
    eventually("it is noticed", || get(&coordinator, "/healthz").0 == 503);
    let _worker = coordinator.worker("");
    assert_eq!(get(&coordinator, "/healthz").1, "the database is read-only\n");
    let status = coordinator.status();
    assert!(status["problem"].as_str().unwrap().starts_with("the database is read-only: "));
    assert_eq!(status["jobs"][0]["blocked"], status["problem"]);
    assert!(!coordinator.run("status").contains("no worker is available"));
    cluster.set_read_only(false);
    coordinator.assert_yields(1, 6);
    assert_eq!(get(&coordinator, "/healthz").0, 200);
}

#[test]
fn a_store_that_is_not_mounted_has_lost_no_block() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    coordinator.run("submit 5");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.finish(&puppet.claim()).unwrap();
    let folder = fs::read_dir(&cluster.data).unwrap().next().unwrap().unwrap().path();
    fs::rename(&folder, folder.with_extension("away")).unwrap();
    let mut worker = coordinator.worker("");
    worker.after("the block store is unavailable");
    assert!(coordinator.run("status").contains("is it mounted?"));
    fs::rename(folder.with_extension("away"), &folder).unwrap();
    coordinator.assert_yields(1, 5);
    cluster.assert_nothing_was_repeated();
}

#[test]
fn a_worker_that_can_beat_but_not_upload_loses_its_task() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 7 --route direct");
    // Small messages pass, as on a link with the wrong MTU.
    let relay = Relay::to(coordinator.grpc.trim_start_matches("http://"));
    relay.set_rule(|bytes| if bytes.len() > 4000 { Verdict::SlowDown } else { Verdict::Pass });
    let _hampered = worker(&format!("127.0.0.1:{}", relay.port), "");
    eventually("an upload has failed", || relay.spoiled() > 0);
    let _healthy = coordinator.worker("");
    coordinator.assert_yields(1, 7);
    assert_eq!(cluster.count("tasks WHERE failures > 0"), 0);
}

#[test]
fn a_coordinator_that_answers_only_pings_is_passed_over() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    coordinator.run("submit 5");
    let listener = block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let both = format!("{},{}", listener.local_addr().unwrap(), coordinator.grpc);
    let routes = axum::Router::new().fallback(std::future::pending::<()>);
    let router = tonic::transport::Server::builder().add_routes(routes.into());
    let stuck = crate::RUNTIME
        .spawn(router.serve_with_incoming(tonic::transport::server::TcpIncoming::from(listener)));
    let _worker = worker(&both, "");
    assert_yields(client(&format!("fetch 1 --wait --coordinator {both}")), formula(5));
    stuck.abort();
}

#[test]
fn garbage_that_cannot_be_deleted_does_not_hold_up_the_rest() {
    let cluster = Cluster::new();
    let mut coordinator = cluster.coordinator("");
    let folder = fs::read_dir(&cluster.data).unwrap().next().unwrap().unwrap().path();
    fs::create_dir_all(folder.join("stubborn/inside")).unwrap();
    fs::write(folder.join("willing"), "").unwrap();
    execute(
        &mut cluster.connect(),
        "INSERT INTO garbage (name, not_before) VALUES ('stubborn', now()), ('willing', now())",
    );
    coordinator.process.after("duty=\"sweep\"");
    assert!(!folder.join("willing").exists());
    assert_eq!(
        (cluster.count("garbage"), cluster.count("garbage WHERE name = 'stubborn'")),
        (1, 1)
    );
    assert_eq!(get(&coordinator, "/healthz").0, 200);
}
