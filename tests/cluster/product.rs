//! The product route, and what release 0.1's workers and clients get of it.

use circum_archive::{Manifest, part};
use circum_proto::jobs_client::JobsClient;
use circum_proto::{GetPartRequest, GetResultRequest, receive};

use crate::cluster::*;
use crate::puppet::Puppet;
use crate::support::{formula, table};
use crate::{block_on, eventually};

#[test]
fn bands_and_single_degrees_in_little_memory_give_what_compute_does_on_every_kernel() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 30");
    let kernels = circum_algebra::kernel::Kernel::available();
    let _workers = Vec::from_iter(kernels.map(|it| coordinator.worker(&format!("--kernel {it}"))));
    let jobs = [
        (5, "", ""),
        (5, "--degree 3", ""),
        (7, "", "--memory 3MB"),
        (7, "--degree 20", "--memory 1400KB"),
    ];
    for (id, (n, degrees, memory)) in (1..).zip(jobs) {
        let job = format!("{n} --route product {degrees} {memory}");
        coordinator.run(&format!("submit {job}"));
        let out = coordinator.assert_as_compute(id, &job);
        let direct = crate::support::computed(&format!("{n} --route direct {degrees}"));
        assert!(table("", out.path()) == table("", direct.path()), "{job}");
    }
    assert!(cluster.count("tasks WHERE job_id = 4 AND phase = 'join'") > 0);
}

#[test]
fn a_finished_band_can_be_fetched_and_its_blocks_go_while_the_others_wait() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 8");
    let puppet = Puppet::new(&coordinator.grpc, "puppet");
    puppet.finish(&puppet.claim()).unwrap();
    let out = tempfile::tempdir().unwrap();
    coordinator
        .client("fetch 1 --wait --degree 37..38")
        .arg("--out")
        .arg(out.path())
        .assert()
        .success();
    assert!(table("", out.path()) == table("--degree 37..38", formula(8)));
    eventually("the band's blocks are deleted", || cluster.blocks().is_empty());
    assert_eq!(coordinator.job(1)["state"], "running");

    let mut held = puppet.claim();
    held.falsify();
    puppet.finish(&held).unwrap();
    let _worker = coordinator.worker("");
    coordinator.assert_yields(1, 8);
    assert_eq!(cluster.count("workers WHERE set_aside IS NOT NULL AND name = 'puppet'"), 1);
}

#[test]
fn a_job_that_only_older_workers_are_there_for_takes_a_route_that_they_have() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 7 --memory 4MB");
    coordinator.run("submit 5 --route product");
    assert_eq!(coordinator.job(1)["job"]["route"], "product");

    let mut older = Puppet::new(&coordinator.grpc, "older");
    older.declaration.plans.retain(|plan| !plan.starts_with("product"));
    while coordinator.job(1)["state"] != "done" {
        older.try_claim().into_iter().flatten().for_each(|held| _ = older.finish(&held));
    }
    coordinator.assert_yields(1, 7);
    assert_eq!(coordinator.job(1)["job"]["route"], "sharded");
    assert_eq!(coordinator.run("submit 7 --memory 4MB"), "1\n");
    assert_eq!(
        coordinator.job(2)["blocked"],
        "no worker's version of circum has the plan product-1"
    );
}

#[test]
fn a_client_that_names_no_version_gets_parts_of_the_first() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let _worker = coordinator.worker("");
    coordinator.run("submit 7 --wait");
    let out = tempfile::tempdir().unwrap();
    block_on(async {
        let mut jobs = JobsClient::connect(coordinator.grpc.clone()).await.unwrap();
        let answer = jobs.get_result(GetResultRequest { id: 1, ..Default::default() }).await;
        let text = answer.unwrap().into_inner().manifest.unwrap();
        for record in Manifest::decode(&text, circum_library::CATALOG).unwrap().parts {
            let request =
                GetPartRequest { id: 1, sha256: record.sha256.clone(), ..Default::default() };
            let bytes = receive(jobs.get_part(request)).await.unwrap();
            assert_eq!((bytes[8], &part::in_version_1(&bytes).unwrap()[..]), (1, &bytes[..]));
            std::fs::write(out.path().join(record.file), bytes).unwrap();
        }
        std::fs::write(out.path().join(Manifest::FILE), text).unwrap();
    });
    assert!(table("", out.path()) == table("", formula(7)));
}
