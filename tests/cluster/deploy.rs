//! The files in `deploy/`, as far as they can be run without their schedulers.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::Signal;

use crate::cluster::*;
use crate::process::Process;
use crate::security::{CLIENT_TOKEN, WORKER_TOKEN};
use crate::support::{BINARY, assert_same_files, formula};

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
            ("SLURM_ARRAY_JOB_ID", "17"),
            ("SLURM_ARRAY_TASK_ID", "20"),
            ("SLURMD_NODENAME", "node"),
            ("SLURM_CPUS_ON_NODE", "1"),
        ]);
        let mut job = Process::start(&mut script);
        cluster.wait_for("workers WHERE NOT has_left");
        signal.into_iter().for_each(|signal| job.signal(signal));
        assert!(job.exit_status().success());
        assert_eq!(
            job.output().contains("scontrol requeue 17_20\n"),
            signal == Some(Signal::SIGUSR1)
        );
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

/// Slurm signals both the script, which passes that on, and the worker.
#[test]
fn a_request_to_drain_and_one_sigterm_let_a_task_finish() {
    let cluster = Cluster::new();
    let coordinator = cluster.coordinator("--lease 600");
    coordinator.run("submit 8 --route direct");
    let mut worker = coordinator.busy_worker("--drain 600");
    for signal in [Signal::SIGUSR1, Signal::SIGTERM, Signal::SIGUSR1] {
        worker.signal(signal);
    }
    assert!(worker.exit_status().success());
    assert!(cluster.count("attempts WHERE outcome = 'done'") > 0);
}

/// The blocks of shell commands in a page that come after a `marker`.
fn blocks_after(page: &str, marker: &str) -> Vec<String> {
    let blocks = page.split_once(marker).unwrap().1.split("```sh\n").skip(1);
    blocks.map(|block| block.split("```").next().unwrap().replace("\\\n", "")).collect()
}

/// Runs each line, and leaves the coordinator and the worker running. The hosts are at 127.0.0.2, which
/// a server that listens only on the usual loopback address does not hear.
fn follow(lines: &str, variables: &[(&str, String)]) {
    let home = tempfile::tempdir().unwrap();
    let path = format!("{}:/usr/bin:/bin", Path::new(BINARY).parent().unwrap().display());
    let (mut port, mut services, mut exports) = (String::from("0"), Vec::new(), String::new());
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let line =
            line.replace("head:7310", &format!("127.0.0.2:{port}")).replace("/srv/circum", "store");
        let line = line
            .replace(":7310", ":0")
            .replace(":7311", ":0")
            .replace("@db/", "@127.0.0.2/")
            .replace("'db:", "'127.0.0.2:");
        let is_service =
            line.starts_with("circum coordinator") || line.starts_with("circum worker");
        let mut shell = Command::new("bash");
        shell.arg("-c").arg(format!("{exports}{}{line}", if is_service { "exec " } else { "" }));
        shell.current_dir(&home).env_clear().env("HOME", home.path()).env("PATH", &path);
        let mut process =
            Process::start(shell.env("CIRCUM_HTTP", "127.0.0.1:0").envs(variables.iter().cloned()));
        if line.starts_with("circum coordinator") {
            port = process.after("grpc http://0.0.0.0:");
        } else if line.starts_with("export") {
            exports = format!("{line}; ");
        } else if !is_service {
            assert!(process.exit_status().success(), "{line}");
        }
        services.push(process);
    }
    assert_same_files(&home.path().join("formula-8"), formula(8));
}

#[test]
fn the_readmes_cluster_works_from_another_host() {
    let cluster = Cluster::on_private_server();
    execute(&mut cluster.connect(), "CREATE DATABASE circum");
    let socket = cluster.postgres.as_ref().unwrap().directory().display().to_string();
    let commands = blocks_after(include_str!("../../README.md"), "A real one");
    follow(&commands[0], &[("PGHOST", socket), ("PGUSER", "circum".into())]);
}

#[test]
fn the_guides_cluster_works_from_another_host() {
    let mut cluster = Cluster::on_private_server();
    execute(&mut cluster.connect(), "CREATE ROLE postgres SUPERUSER LOGIN");
    cluster.database = cluster.database.replace("user=circum", "user=postgres");
    execute(&mut cluster.connect(), "ALTER ROLE circum RENAME TO founder");
    let postgres = cluster.postgres.as_mut().unwrap();
    fs::write(postgres.directory().join("data/pg_hba.conf"), "local all all trust\n").unwrap();
    let steps = blocks_after(include_str!("../../docs/operating.md"), "## Setting up");
    // With no terminal, the password is read from standard input.
    let mut first = assert_cmd::Command::new("setsid");
    first
        .args(["--wait", "sh", "-ec", &steps[0]])
        .env("PGHOST", postgres.directory())
        .env("PGUSER", "postgres");
    first.write_stdin("PASSWORD\nPASSWORD\n").assert().success();
    let port = std::net::TcpListener::bind("127.0.0.2:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
        .to_string();
    postgres.halt();
    postgres.start_with(&["-h", "127.0.0.2", "-p", &port]).unwrap();
    follow(&steps[1..4].concat(), &[("PGPORT", port)]);
}
