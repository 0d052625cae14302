"""One coordinator and real workers, on links so slow that those set the pace, and not the cores."""

import contextlib
import json
import os
import subprocess
import time
from dataclasses import dataclass, replace
from pathlib import Path

from .hosts import Host, network
from .measure import CIRCUM, Report, forecast, scratch
from .sharing import peak_megabytes, postgres, running

WORKERS = 8

# Of these jobs, the first moves many bytes for its arithmetic, the second has more bands than there are workers,
# and the third has blocks that are large beside the messages about them.
LINK_BOUND = "8 --route sharded --memory 4MiB --prove"
MANY_BANDS = "8 --route product --memory 12MB"
LARGE_BLOCKS = "9 --degree 187 --memory 160MB"

# In bytes a second. Relaying has faster links, so that it does not last for half an hour.
DIRECT_RATE = 300e3
RELAYED_RATE = 2e6

# A new SeaweedFS makes most writes wait until it is 15 s old.
STORE_START_SECONDS = 16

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
    rate: float | None
    is_direct: bool = False
    program: Path = CIRCUM


@dataclass
class Outcome:
    seconds: float
    coordinator_bytes: int
    coordinator_megabytes: float
    store_bytes: int
    result_bytes: int


def measure(job: str, mode: Mode, workers: int) -> Outcome:
    """From `submit` until the job is done."""

    def on(host: Host, arguments: str, variables: dict[str, str] | None = None) -> list[str]:
        settings = [f"{name}={value}" for name, value in (variables or {}).items()]
        return host.command(["env", *settings, str(mode.program), *arguments.split()])

    with contextlib.ExitStack() as stack:
        store, head, *nodes = stack.enter_context(network([None, *[mode.rate] * (1 + workers)]))
        pipe = subprocess.PIPE
        serve = store.command(["scripts/seaweedfs", store.address])
        s3 = stack.enter_context(subprocess.Popen(serve, stdin=pipe, stdout=pipe, text=True))
        assert s3.stdin is not None and s3.stdout is not None
        stack.callback(s3.stdin.close)
        variables = S3 | {"AWS_ENDPOINT": s3.stdout.readline().strip()}
        time.sleep(STORE_START_SECONDS)
        database, disk = stack.enter_context(postgres()), stack.enter_context(scratch())

        options = f"--database {database} --data s3://bucket/circum --listen 0.0.0.0:7310"
        options += " --allow-unauthenticated --log error" + " --direct" * mode.is_direct
        coordinator = stack.enter_context(running(on(head, f"coordinator {options}", variables)))
        assert coordinator.stdout is not None
        coordinator.stdout.readline()
        options = f"--threads 1 --log error --coordinator http://{head.address}:7310"
        options += f" --scratch {disk}" * mode.is_direct
        for node in nodes:
            stack.enter_context(running(on(node, f"worker {options}")))

        def client(arguments: str) -> str:
            return subprocess.check_output(on(head, arguments), stderr=pipe, text=True)

        def are_ready() -> bool:
            present = json.loads(client("status --json"))["workers"]
            return sum(it.get("direct", False) == mode.is_direct for it in present) == workers

        while not are_ready():
            time.sleep(0.2)
        before, started = [head.carried(), store.carried()], time.perf_counter()
        client(f"submit {job} --wait")
        seconds = time.perf_counter() - started
        carried = [head.carried() - before[0], store.carried() - before[1]]
        megabytes = peak_megabytes(coordinator)
        head.limit(None)
        client(f"fetch 1 --out {disk}/result")
        client(f"verify {disk}/result")
        result = sum(part.stat().st_size for part in Path(disk).glob("result/*.terms"))
        return Outcome(seconds, carried[0], megabytes, carried[1], result)


def speed_up(report: Report, mode: Mode) -> float:
    """How many times as fast all the workers are as one."""
    times = []
    for workers in 1, WORKERS:
        name = f"{mode.name}, {workers} workers"
        seconds = measure(LINK_BOUND, mode, workers).seconds
        print(f"{name}: {seconds:.1f} s", flush=True)
        times.append(seconds)
        if mode.program == CIRCUM:
            cluster = f"--nodes {workers} --cores 1 --link {mode.rate:.0f}B/s"
            planned = forecast(f"{LINK_BOUND} {cluster}" + " --direct" * mode.is_direct)["seconds"]
            report.foreseen(name, planned / seconds, 1.25)
    print(f"{mode.name}: {times[0] / times[1]:.2f} times as fast", flush=True)
    return times[0] / times[1]


def traffic(job: str, mode: Mode) -> Outcome:
    """On links without a limit."""
    outcome = measure(job, replace(mode, rate=None), WORKERS)
    print(
        f"{job}, {mode.name}: the coordinator carries {outcome.coordinator_bytes / 1e6:.1f} MB,",
        f"and holds {outcome.coordinator_megabytes:.0f} MB.",
        f"The store carries {outcome.store_bytes / outcome.result_bytes:.2f} times the result.",
        flush=True,
    )
    return outcome


def run(report: Report) -> None:
    """EARLIER_RELEASE may name another build's program, which then does the relaying."""
    direct, relayed = Mode("--direct", DIRECT_RATE, is_direct=True), Mode("relayed", RELAYED_RATE)
    if earlier := os.environ.get("EARLIER_RELEASE"):
        relayed = Mode("the earlier release", RELAYED_RATE, program=Path(earlier))

    _, kept = (traffic(MANY_BANDS, mode) for mode in (relayed, direct))
    report.at_most("the store's traffic / the result", kept.store_bytes / kept.result_bytes, 2.5)

    before, after = (traffic(LARGE_BLOCKS, mode) for mode in (relayed, direct))
    share = after.coordinator_bytes / before.coordinator_bytes
    report.at_most("the coordinator's traffic, --direct / relayed", share, 0.02)
    report.at_most("the coordinator's peak memory, MB", after.coordinator_megabytes, 200)

    speed_up(report, relayed)
    report.at_least(f"speed of {WORKERS} workers / 1", speed_up(report, direct), 6)
