"""Hosts in network namespaces of their own, joined by a switch. It needs root."""

import contextlib
import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

SUBNET = "10.74.0"


def ip(arguments: str) -> str:
    return subprocess.check_output(["ip", *arguments.split()], text=True)


@dataclass
class Host:
    namespace: str
    address: str
    switch: str
    port: str

    def limit(self, rate: float | None) -> None:
        """Sets the bytes a second of its link, in either direction."""
        queue = f"tbf rate {rate:.0f}bps burst 4k latency 100ms" if rate else "pfifo"
        for place, device in (self.switch, self.port), (self.namespace, "uplink"):
            change = f"tc -n {place} qdisc replace dev {device} root {queue}"
            subprocess.run(change.split(), check=True)

    def command(self, inner: list[str]) -> list[str]:
        return ["ip", "netns", "exec", self.namespace, *inner]

    def carried(self) -> int:
        """The bytes that it has sent and received, headers and all."""
        (link,) = json.loads(ip(f"-n {self.namespace} -json -stats link show uplink"))
        return sum(link["stats64"][way]["bytes"] for way in ("rx", "tx"))


@contextlib.contextmanager
def namespace(name: str) -> Iterator[str]:
    name = f"circum-{os.getpid()}-{name}"
    ip(f"netns add {name}")
    try:
        ip(f"-n {name} link set lo up")
        yield name
    finally:
        ip(f"netns delete {name}")


@contextlib.contextmanager
def network(rates: list[float | None]) -> Iterator[list[Host]]:
    """A host for each rate: the bytes a second of its link in either direction, or no limit."""
    with contextlib.ExitStack() as stack:
        switch = stack.enter_context(namespace("switch"))
        ip(f"-n {switch} link add bridge up type bridge")
        hosts = []
        for number, rate in enumerate(rates, start=1):
            own, port = stack.enter_context(namespace(str(number))), f"port{number}"
            ip(f"-n {switch} link add {port} type veth peer name uplink netns {own}")
            ip(f"-n {switch} link set {port} master bridge up")
            ip(f"-n {own} address add {SUBNET}.{number}/24 dev uplink")
            ip(f"-n {own} link set uplink up")
            hosts.append(Host(own, f"{SUBNET}.{number}", switch, port))
            hosts[-1].limit(rate)
        yield hosts
