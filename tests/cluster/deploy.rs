//! The files in `deploy/`, as far as they can be run without their schedulers.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::process::Process;
use crate::security::{CLIENT_TOKEN, WORKER_TOKEN};
use crate::support::BINARY;

fn path(name: &str) -> String {
    format!("{}/deploy/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn values(name: &str, prefix: &str) -> Vec<String> {
    let text = fs::read_to_string(path(name)).unwrap();
    text.lines().filter_map(|line| line.trim().strip_prefix(prefix)).map(String::from).collect()
}

#[test]
fn a_slurm_worker_queues_itself_again_at_its_time_limit_and_only_then() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    assert_eq!(values("slurm/worker.sbatch", "#SBATCH --signal="), ["B:USR1@120"]);
    let programs = tempfile::tempdir().unwrap();
    fs::write(programs.path().join("scontrol"), "#!/bin/sh\necho scontrol \"$@\"\n").unwrap();
    fs::set_permissions(programs.path().join("scontrol"), fs::Permissions::from_mode(0o755))
        .unwrap();
    for (signal, idle_limit) in
        [(Some(Signal::SIGUSR1), "600"), (Some(Signal::SIGTERM), "600"), (None, "1")]
    {
        let mut script = Command::new("bash");
        script.arg(path("slurm/worker.sbatch")).env_clear().envs([
            ("PATH", &*format!("{}:/usr/bin:/bin", programs.path().display())),
            ("CIRCUM", BINARY),
            ("CIRCUM_COORDINATOR", &coordinator.grpc),
            ("CIRCUM_EXIT_WHEN_IDLE", idle_limit),
            ("SLURM_JOB_ID", "17"),
            ("SLURMD_NODENAME", "node"),
            ("SLURM_CPUS_ON_NODE", "1"),
        ]);
        let mut job = Process::start(&mut script);
        cluster.wait_for("workers WHERE NOT has_left");
        signal.into_iter().for_each(|signal| job.signal(signal));
        assert!(job.exit_status().success());
        assert_eq!(job.output().contains("scontrol requeue 17"), signal == Some(Signal::SIGUSR1));
        assert_eq!(cluster.count("workers WHERE NOT has_left"), 0);
    }
}

#[test]
fn the_systemd_units_commands_find_their_tokens() {
    let (cluster, credentials) = (Cluster::new(), tempfile::tempdir().unwrap());
    for (name, token) in [("worker.token", WORKER_TOKEN), ("client.token", CLIENT_TOKEN)] {
        fs::write(credentials.path().join(name), token).unwrap();
    }
    let options = |unit: &str| {
        let file = format!("systemd/circum-{unit}.service");
        assert!(!values(&file, "").concat().contains("%d"), "systemd 249 does not know it");
        let line = values(&file, &format!("ExecStart=/usr/local/bin/circum {unit} ")).remove(0);
        line.replace("${CREDENTIALS_DIRECTORY}", credentials.path().to_str().unwrap())
    };
    let coordinator = cluster.coordinator(&options("coordinator"));
    let _worker = coordinator.worker(&options("worker"));
    coordinator.run(&format!("submit 4 --wait --token {CLIENT_TOKEN}"));
}

#[test]
fn every_file_names_the_one_image_that_is_built_once() {
    let image = format!("circum:{}", env!("CARGO_PKG_VERSION"));
    for name in ["docker/compose.yaml", "kubernetes/coordinator.yaml", "kubernetes/worker.yaml"] {
        assert_eq!(values(name, "image: circum"), [&image["circum".len()..]], "{name}");
    }
    assert!(values("docker/Dockerfile", "#")[0].contains(&format!("--tag {image} ")));
    let compose = fs::read_to_string(path("docker/compose.yaml")).unwrap();
    assert_eq!(compose.split_once("\nservices:").unwrap().1.matches("build:").count(), 1);
}
