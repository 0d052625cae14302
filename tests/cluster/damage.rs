//! Finished parts that the store loses, and files that it should not keep.

use std::fs;
use std::path::PathBuf;

use crate::cluster::*;
use crate::eventually;
use crate::http::{http_client, send};
use crate::process::Process;
use crate::support::{assert_refused, assert_same_files, formula};

/// The first part of a job's coefficient.
fn part(cluster: &Cluster, job: usize, degree: usize) -> PathBuf {
    let is_it = |path: &PathBuf| {
        let name = path.file_name().unwrap().display();
        let row = format!("(job_id, degree, parts->0->>'sha256') = ({job}, {degree}, '{name}')");
        path.parent().unwrap().ends_with(format!("{job}/parts"))
            && cluster.count(&format!("coefficients WHERE {row}")) == 1
    };
    cluster.parts().into_iter().find(is_it).unwrap()
}

#[test]
fn a_damaged_part_is_never_served_and_putting_it_back_mends_the_job() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    let _worker = coordinator.worker("");
    coordinator.run("submit 5 --wait");
    let (part, out) = (part(&cluster, 1, 3), tempfile::tempdir().unwrap());
    let right = fs::read(&part).unwrap();
    let fetch =
        |options| coordinator.client(&format!("fetch 1 {options} --out {}", out.path().display()));
    let download = || {
        send(http_client().build().unwrap().get(format!("{}/jobs/1/formula.tar", coordinator.http)))
            .0
    };
    for harmed in [Some(vec![0; right.len()]), Some(vec![]), None] {
        harmed.map_or_else(|| fs::remove_file(&part), |bytes| fs::write(&part, bytes)).unwrap();
        assert_eq!(download(), 409);
        assert_refused(fetch(""), 1, &[".terms is", "the block store", "circum retry 1"]);
        assert_eq!(coordinator.job(1)["degrees"][3]["done"], false);
        fs::write(&part, &right).unwrap();
        assert_eq!((download(), coordinator.job(1)["state"].take()), (200, "done".into()));
    }
    fetch("").assert().success();
    assert_same_files(out.path(), formula(5));
}

#[test]
fn a_job_shows_its_damage_unasked_and_retry_redoes_that_coefficient_alone() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let _worker = coordinator.worker("");
    let jobs = [
        "7 --route product --memory 4MB",
        "6 --route direct",
        "6 --route sharded",
        "5 --method dense",
        "6 --quantity area",
    ];
    for (id, job) in (1..).zip(jobs) {
        coordinator.run(&format!("submit {job} --key {id} --wait"));
        let lost = part(&cluster, id, 3);
        let changed = |path: &PathBuf| fs::metadata(path).ok()?.modified().ok();
        let others = Vec::from_iter(cluster.parts().into_iter().filter(|it| *it != lost));
        let before = Vec::from_iter(others.iter().map(changed));
        fs::remove_file(&lost).unwrap();
        if id == 1 {
            eventually("it shows", || coordinator.job(id)["state"] == "failed");
            assert!(coordinator.run("status 1").contains("is missing from the block store"));
        }
        coordinator
            .client(&format!("retry {id}"))
            .assert()
            .success()
            .stderr(format!("resumed job {id}\n"));
        coordinator.assert_as_compute(id, job);
        let is_kept = |(path, before): (&PathBuf, &Option<_>)| {
            changed(path).is_none_or(|it| Some(it) == *before)
        };
        assert!(others.iter().zip(&before).all(is_kept), "{job}");
    }
}

#[test]
fn a_job_whose_prerequisite_is_damaged_is_retried_with_it() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    let worker = coordinator.worker("");
    coordinator.run("submit 6 --method dense --wait");
    fs::remove_file(part(&cluster, 1, 3)).unwrap();
    fs::remove_file(part(&cluster, 2, 3)).unwrap();
    coordinator.client("retry 2").assert().success().stderr("resumed job 1\nresumed job 2\n");
    coordinator.assert_as_compute(2, "6 --method dense");

    drop(worker);
    for job in [1, 2] {
        fs::remove_file(part(&cluster, job, 3)).unwrap();
    }
    coordinator.run("retry 1");
    for ending in ["cancel 1", "remove 1"] {
        coordinator.run(ending);
        assert_refused(coordinator.client("retry 2"), 1, &["removed or cancelled", "--key"]);
    }
}

#[test]
fn the_files_of_a_killed_coordinator_are_swept_when_the_job_ends() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("");
    coordinator.run("submit 4");
    let folder =
        fs::read_dir(&cluster.data).unwrap().next().unwrap().unwrap().path().join("1/parts");
    fs::create_dir_all(&folder).unwrap();
    let strays = ["0".repeat(64), "1".repeat(64) + "#1"].map(|name| folder.join(name));
    strays.iter().for_each(|path| fs::write(path, "half").unwrap());
    let _worker = coordinator.worker("");
    eventually("they are gone", || strays.iter().all(|path| !path.exists()));
    coordinator.assert_yields(1, 4);
}

#[test]
fn a_copy_of_the_store_is_refused_beside_the_original_and_taken_in_its_place() {
    let cluster = Cluster::new();
    let first = cluster.coordinator("");
    let _worker = first.worker("");
    first.run("submit 4 --wait");
    eventually("the blocks are gone", || cluster.blocks().is_empty());
    let copy = crate::support::copy(cluster.data.path());
    let on_copy = format!("--data {}", copy.path().display());
    assert_refused(cluster.coordinator_command(&on_copy).into(), 1, &["a copy", "same --data"]);
    drop((cluster.coordinator(""), first));
    cluster.coordinator(&on_copy).assert_yields(1, 4);
}

#[test]
fn of_two_coordinators_that_start_together_on_a_store_and_its_copy_one_is_refused() {
    let cluster = Cluster::new();
    drop(cluster.coordinator(""));
    let copy = crate::support::copy(cluster.data.path());
    let both = [String::new(), format!("--data {}", copy.path().display())]
        .map(|options| Process::start(&mut cluster.coordinator_command(&options)));
    let saying = |words| both.iter().filter(|it| it.output().contains(words)).count();
    eventually("both have decided", || saying("\nhttp ") + saying("a copy") == 2);
    assert_eq!(saying("a copy"), 1);
}
