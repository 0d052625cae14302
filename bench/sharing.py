"""A coefficient of the nonagon through one coordinator and two workers, against `compute`."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .measure import CIRCUM, Report, compute, scratch

Process = subprocess.Popen[str]


@contextlib.contextmanager
def running(command: list[str], user: str | None = None) -> Iterator[Process]:
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, user=user) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.communicate()


@contextlib.contextmanager
def postgres() -> Iterator[str]:
    """The URL of a private server."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as home:
        shutil.chown(home, user or os.geteuid())
        create = [f"{programs}/initdb", "-U", "circum", "-A", "trust", "-N", f"{home}/data"]
        subprocess.run(create, user=user, cwd=home, check=True, capture_output=True)
        serve = [f"{programs}/postgres", "-D", f"{home}/data", "-h", "", "-k", home]
        with running(serve, user) as server:
            assert server.stderr is not None
            next(line for line in server.stderr if "ready to accept" in line)
            yield f"postgres:///postgres?user=circum&host={home}"


def circum(arguments: str) -> list[str]:
    return [str(CIRCUM), *arguments.split()]


def peak_megabytes(process: Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def through_cluster(job: str, is_direct: bool) -> tuple[float, float, float]:
    """The seconds from `submit` until the job is done and until it is fetched, and the coordinator's
    peak memory."""
    with contextlib.ExitStack() as stack:
        database = stack.enter_context(postgres())
        data, disk, out = (stack.enter_context(scratch()) for _ in range(3))
        options = "--listen 127.0.0.1:0 --http 127.0.0.1:0 --log warn" + " --direct" * is_direct
        serve = circum(f"coordinator --database {database} --data {data} {options}")
        coordinator = stack.enter_context(running(serve))
        assert coordinator.stdout is not None
        link = f"--coordinator {coordinator.stdout.readline().split()[1]}"
        for _ in range(2):
            work = circum(f"worker --threads 1 --scratch {disk} --log warn {link}")
            stack.enter_context(running(work))
        started = time.perf_counter()
        subprocess.run(circum(f"submit {job} --wait {link}"), check=True, capture_output=True)
        done, megabytes = time.perf_counter() - started, peak_megabytes(coordinator)
        subprocess.run(circum(f"fetch 1 --out {out} {link}"), check=True, capture_output=True)
        return done, time.perf_counter() - started, megabytes


def run(report: Report) -> None:
    job = f"9 --degree {os.environ.get('DEGREE', '170')}"
    before = compute(f"{job} --threads 2").seconds
    relayed, direct = (through_cluster(job, is_direct) for is_direct in (False, True))
    local = (before + compute(f"{job} --threads 2").seconds) / 2
    print(f"{job}: {local:.1f} s by compute")
    for name, (done, fetched, megabytes) in ("relayed", relayed), ("--direct", direct):
        print(f"{name}: done in {done:.1f} s, fetched in {fetched:.1f} s, with {megabytes:.0f} MB")
        report.at_most(f"time through the cluster / compute, {name}", done / local, 1.1)
    report.at_most("the coordinator's peak memory under --direct, MB", direct[2], 200)
    small = through_cluster("9 --degree 187", is_direct=False)[2]
    report.at_most("its memory when relaying / that for y^187", relayed[2] / small, 1.5)
