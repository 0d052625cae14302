//! `circum census` on a cluster.

use std::fs;

use crate::cluster::*;
use crate::eventually;
use crate::process::Process;
use crate::support::run;

#[test]
fn a_census_has_jobs_of_its_own_and_deletes_only_those() {
    let (cluster, directory) = (Cluster::new(), tempfile::tempdir().unwrap());
    let [here, there] = ["here.tsv", "there.tsv"].map(|it| directory.path().join(it));
    let coordinator = cluster.coordinator("");
    assert_eq!(coordinator.run("submit 6"), "1\n");
    let census = format!("census 6 --cluster --out {}", there.display());
    let mut first =
        Process::start(&mut command(&format!("{census} --coordinator {}", coordinator.grpc)));
    assert_eq!(first.after("F_6 is job "), "2");
    drop(first);

    let _worker = coordinator.worker("");
    coordinator
        .client(&census)
        .assert()
        .success()
        .stderr(predicates::str::contains("F_6 is job 2"));
    run("census 6 --out {}", &here);
    assert_eq!(fs::read_to_string(here).unwrap(), fs::read_to_string(there).unwrap());
    assert_eq!((cluster.count("jobs"), directory.path().read_dir().unwrap().count()), (1, 2));
    coordinator.assert_yields(1, 6);
    eventually("its files are gone", || cluster.parts().len() == cluster.recorded_parts());
}
