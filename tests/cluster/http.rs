//! The endpoints that programs read: status, metrics, health, reflection and downloads.

use serde_json::{Value, json};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

use crate::block_on;
use crate::cluster::*;
use crate::puppet::Puppet;
use crate::support::{assert_same_files, computed};

pub fn http_client() -> reqwest::ClientBuilder {
    reqwest::Client::builder().no_proxy().timeout(std::time::Duration::from_secs(60))
}

pub fn send(request: reqwest::RequestBuilder) -> (u16, Vec<u8>) {
    block_on(async {
        let response = request.send().await.unwrap();
        (response.status().as_u16(), response.bytes().await.unwrap().to_vec())
    })
}

pub fn get(coordinator: &Coordinator, path: &str) -> (u16, String) {
    let (code, body) =
        send(http_client().build().unwrap().get(format!("{}{path}", coordinator.http)));
    (code, String::from_utf8_lossy(&body).into())
}

#[test]
fn status_and_metrics_show_a_job_in_progress() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --route direct");
    assert_eq!(coordinator.job(1)["state"], "queued");
    let puppet = Puppet::new(&coordinator.grpc, "node-1");
    puppet.finish(&puppet.claim()).unwrap();
    puppet.fail(&puppet.claim(), "out of memory").unwrap();
    puppet.heartbeat(Some(&puppet.claim())).unwrap();

    let status: Value = serde_json::from_str(&get(&coordinator, "/status").1).unwrap();
    let (job, worker) = (&status["jobs"][0], &status["workers"][0]);
    assert_eq!((&job["id"], &job["state"]), (&json!(1), &json!("running")));
    assert_eq!(
        job["tasks"],
        json!({"total": 12, "done": 1, "running": 1, "ready": 6, "waiting": 4, "failed": 0})
    );
    assert_eq!(
        (&job["phases"][0]["name"], &job["phases"][0]["tasks"]["total"]),
        (&json!("sample"), &json!(8))
    );
    assert_eq!(
        (&job["primes"][0]["prime"], &job["primes"][0]["tasks"]["done"]),
        (&json!("17592186044399"), &json!(1))
    );
    assert_eq!(
        job["degrees"][38],
        json!({"degree": 38, "done": false, "primes": 0, "terms": null})
    );
    assert!(
        ["progress", "tasks_per_second", "seconds_left"]
            .iter()
            .all(|field| job[field].as_f64() > Some(0.0))
    );
    assert_eq!(
        (&worker["state"], &worker["phase"], &worker["progress"]),
        (&json!("busy"), &json!("sample"), &json!(0.5))
    );
    assert_eq!(
        (&status["errors"][0]["message"], &status["errors"][0]["worker"]),
        (&json!("out of memory"), &json!("node-1"))
    );

    let metrics = get(&coordinator, "/metrics").1;
    let expected = [
        "circum_claims_total 3",
        "circum_workers{state=\"busy\"} 1",
        "circum_tasks{job_id=\"1\",phase=\"sample\",state=\"ready\"} 6",
    ];
    assert!(expected.iter().all(|line| metrics.contains(line)), "{metrics}");
    assert_eq!(get(&coordinator, "/healthz"), (200, "ok\n".into()));
    let refusals = [
        ("/status?id=2", 404),
        ("/status?id=x", 400),
        ("/jobs/1/formula.tar", 409),
        ("/jobs/1/formula.tar?degree=99", 400),
        ("/jobs/2/formula.tar", 404),
    ];
    for (path, code) in refusals {
        assert_eq!(get(&coordinator, path).0, code, "{path}");
    }
}

#[test]
fn a_download_unpacks_to_the_formulas_directory() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let _worker = coordinator.worker("");
    let longest = "6 --degree 1..6 --form sides --method dense --candidates weight --no-odd-formula \
        --no-pruning --no-incremental-crt";
    for (id, job) in (1..).zip(["6", longest]) {
        coordinator.run(&format!("submit {job} --wait"));
        let (expected, url) =
            (computed(job), format!("{}/jobs/{id}/formula.tar", coordinator.http));
        for query in ["", "?part_version=2"] {
            let (out, archive) = (
                tempfile::tempdir().unwrap(),
                send(http_client().build().unwrap().get(url.clone() + query)).1,
            );
            assert_cmd::Command::new("tar")
                .arg("-x")
                .current_dir(&out)
                .write_stdin(archive)
                .assert()
                .success()
                .stderr("");
            let directory = out.path().read_dir().unwrap().next().unwrap().unwrap();
            assert!(directory.file_name().to_string_lossy().starts_with("formula-6"));
            let version = std::fs::read(directory.path().join("y001-0.terms")).unwrap()[8];
            assert_eq!(version, if query.is_empty() { 1 } else { 2 });
            assert_eq!(
                crate::support::table("", &directory.path()),
                crate::support::table("", expected.path())
            );
            if !query.is_empty() {
                assert_same_files(&directory.path(), expected.path());
            }
        }
    }
}

#[test]
fn grpc_has_health_and_reflection() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    block_on(async {
        let channel = tonic::transport::Endpoint::new(coordinator.grpc.clone())
            .unwrap()
            .connect()
            .await
            .unwrap();
        let health = HealthClient::new(channel.clone())
            .check(tonic_health::pb::HealthCheckRequest::default())
            .await;
        assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);

        let request = ServerReflectionRequest {
            host: String::new(),
            message_request: Some(MessageRequest::ListServices(String::new())),
        };
        let answers = ServerReflectionClient::new(channel)
            .server_reflection_info(futures::stream::iter([request]))
            .await;
        let services = format!("{:?}", answers.unwrap().into_inner().message().await.unwrap());
        assert!(services.contains("circum.v1.Jobs") && services.contains("circum.v1.Work"));
    });
}
