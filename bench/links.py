"""One coordinator and real workers, on links so slow that those set the pace, and not the cores."""

import contextlib
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from .hosts import Host, network
from .measure import CIRCUM, Report, forecast, scratch
from .sharing import peak_megabytes, postgres, running

# Each of its larger coefficients is a band of its own.
JOB = "8 --route product --memory 11.05MiB"
WORKERS = 8

# In bytes a second. A mode that moves more has a faster link, so that no run lasts for many minutes.
KEPT_RATE = 30e3
DIRECT_RATE = 100e3
RELAYED_RATE = 400e3

S3 = {
    "AWS_ALLOW_HTTP": "true",
    "AWS_REGION": "us-east-1",
    "AWS_ACCESS_KEY_ID": "test",
    "AWS_SECRET_ACCESS_KEY": "secret",
    "AWS_TIMEOUT": "300s",
}


@dataclass
class Mode:
    name: str
    rate: float
    is_direct: bool = False
    keeps: bool = False
    program: Path = CIRCUM


@dataclass
class Outcome:
    seconds: float
    coordinator_bytes: int
    coordinator_megabytes: float
    store_bytes: int
    result_bytes: int


def measure(mode: Mode, workers: int) -> Outcome:
    """From `submit` until the job is done."""

    def on(host: Host, arguments: str, variables: dict[str, str] | None = None) -> list[str]:
        settings = [f"{name}={value}" for name, value in (variables or {}).items()]
        return host.command(["env", *settings, str(mode.program), *arguments.split()])

    with contextlib.ExitStack() as stack:
        store, head, *nodes = stack.enter_context(network([None] + [mode.rate] * (1 + workers)))
        pipe = subprocess.PIPE
        serve = store.command(["scripts/seaweedfs", store.address])
        s3 = stack.enter_context(subprocess.Popen(serve, stdin=pipe, stdout=pipe, text=True))
        assert s3.stdin is not None and s3.stdout is not None
        stack.callback(s3.stdin.close)
        variables = S3 | {"AWS_ENDPOINT": s3.stdout.readline().strip()}
        database, disk = stack.enter_context(postgres()), stack.enter_context(scratch())

        options = f"--database {database} --data s3://bucket/circum --listen 0.0.0.0:7310"
        options += " --allow-unauthenticated --log error" + " --direct" * mode.is_direct
        coordinator = stack.enter_context(running(on(head, f"coordinator {options}", variables)))
        assert coordinator.stdout is not None
        coordinator.stdout.readline()
        options = f"--threads 1 --log error --coordinator http://{head.address}:7310"
        for node in nodes:
            stack.enter_context(running(on(node, f"worker {options}" + f" --scratch {disk}" * mode.keeps)))

        def client(arguments: str) -> str:
            return subprocess.run(on(head, arguments), check=True, capture_output=True, text=True).stdout

        def are_ready() -> bool:
            present = json.loads(client("status --json"))["workers"]
            return sum(it.get("direct", False) == mode.is_direct for it in present) == workers

        while not are_ready():
            time.sleep(0.2)
        before, started = [head.carried(), store.carried()], time.perf_counter()
        client(f"submit {JOB} --wait")
        seconds = time.perf_counter() - started
        carried = [head.carried() - before[0], store.carried() - before[1]]
        megabytes = peak_megabytes(coordinator)
        head.limit(None)
        client(f"fetch 1 --out {disk}/result")
        client(f"verify {disk}/result")
        result = sum(part.stat().st_size for part in Path(disk).glob("result/*.terms"))
        return Outcome(seconds, carried[0], megabytes, carried[1], result)


def run(report: Report) -> None:
    modes = [
        Mode("--direct --scratch", KEPT_RATE, is_direct=True, keeps=True),
        Mode("--direct", DIRECT_RATE, is_direct=True),
        Mode("relayed", RELAYED_RATE),
    ]
    if earlier := os.environ.get("EARLIER_RELEASE"):
        modes.append(Mode("the earlier release", RELAYED_RATE, program=Path(earlier)))
    on_many = []
    for mode in modes:
        one, many = measure(mode, 1), measure(mode, WORKERS)
        on_many.append(many)
        print(
            f"{mode.name}, {mode.rate / 1e3:.0f} kB/s: {one.seconds:.1f} s on 1 worker, and",
            f"{many.seconds:.1f} s on {WORKERS}, which is {one.seconds / many.seconds:.2f} times as fast.",
            f"The coordinator carries {many.coordinator_bytes / 1e6:.2f} MB,",
            f"and the store {many.store_bytes / many.result_bytes:.2f} times the result.",
            flush=True,
        )
        if mode.is_direct:
            report.at_least(f"speed of {WORKERS} workers / 1", one.seconds / many.seconds, 6)
            report.at_most("the coordinator's peak memory, MB", many.coordinator_megabytes, 200)
        # `plan --direct` assumes that the workers have a scratch directory.
        if mode.program == CIRCUM and mode.keeps == mode.is_direct:
            for nodes, outcome in (1, one), (WORKERS, many):
                cluster = f"--nodes {nodes} --cores 1 --link {mode.rate:.0f}B/s"
                planned = forecast(f"{JOB} {cluster}" + " --direct" * mode.is_direct)["seconds"]
                report.foreseen(f"{nodes} workers", planned / outcome.seconds, 1.25)
    kept, direct, *_, relayed = on_many
    for name, outcome in ("--direct --scratch", kept), ("--direct", direct):
        share = outcome.coordinator_bytes / relayed.coordinator_bytes
        report.at_most(f"coordinator's traffic, {name} / relayed", share, 0.02)
    report.at_most("the store's traffic / the result", kept.store_bytes / kept.result_bytes, 2.5)
