//! Workers on hosts of their own, cut off from the coordinator and joined again.
//!
//! Every process is in a network namespace that the test makes. The machine's own network is untouched.

use std::process::Command;

use crate::cluster::*;
use crate::process::Process;
use crate::security::{CLIENT_TOKEN, TOKENS, WORKER_TOKEN};
use crate::support::formula;

struct Host(String);

fn ip(arguments: &str) {
    assert_cmd::Command::new("ip").args(arguments.split(' ')).assert().success();
}

impl Host {
    fn new(name: &str) -> Self {
        let host = Self(format!("circum-{}-{name}", std::process::id()));
        ip(&format!("netns add {}", host.0));
        host.ip("link set lo up");
        host
    }

    fn ip(&self, arguments: &str) {
        ip(&format!("-n {} {arguments}", self.0));
    }

    fn run(&self, inner: &Command) -> Command {
        let mut command = Command::new("ip");
        command.args(["netns", "exec", &self.0]).arg(inner.get_program()).args(inner.get_args());
        command.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        ip(&format!("netns delete {}", self.0));
    }
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_partition_moves_the_work_and_heals() {
    let (cluster, head) = (Cluster::on_private_server(), Host::new("head"));
    let nodes = [1, 2].map(|number| {
        let node = Host::new(&format!("node{number}"));
        head.ip(&format!("link add node{number} type veth peer name uplink netns {}", node.0));
        head.ip(&format!("address add 10.73.{number}.1/24 dev node{number}"));
        node.ip(&format!("address add 10.73.{number}.2/24 dev uplink"));
        head.ip(&format!("link set node{number} up"));
        node.ip("link set uplink up");
        node
    });
    let _coordinator = Coordinator::start(
        &mut head.run(&cluster.coordinator_command(&format!("--listen 0.0.0.0:7310 {TOKENS}"))),
    );
    let on_head = |arguments: &str| {
        assert_cmd::Command::from(
            head.run(&command(&format!("{arguments} --token {CLIENT_TOKEN}"))),
        )
    };
    let start_worker = |number: usize, options: &str| {
        let arguments = format!(
            "worker --threads 1 --token {WORKER_TOKEN} --coordinator http://10.73.{number}.1:7310 {options}"
        );
        Process::start(&mut nodes[number - 1].run(&command(&arguments)))
    };

    on_head("submit 8 --route direct").assert().success();
    let mut first = start_worker(1, &format!("{SLOW} --log debug"));
    first.after("begun");
    head.ip("link set node1 down");
    let _second = start_worker(2, "");
    assert_yields(on_head("fetch 1 --wait"), formula(8));
    assert!(cluster.count("attempts WHERE outcome = 'lost'") > 0);

    head.ip("link set node2 down");
    head.ip("link set node1 up");
    first.after("dropped");
    on_head("submit 6").assert().success();
    assert_yields(on_head("fetch 2 --wait"), formula(6));
}
