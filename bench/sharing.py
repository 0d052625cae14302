"""A coefficient of the nonagon through two coordinators and two workers, against `compute`."""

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


def through_cluster(job: str) -> tuple[float, float]:
    """The seconds from `submit` until `fetch` has saved it, and the coordinators' peak memory."""
    with contextlib.ExitStack() as stack:
        database = stack.enter_context(postgres())
        data, out = (stack.enter_context(scratch()) for _ in range(2))
        ports = "--listen 127.0.0.1:0 --http 127.0.0.1:0"
        serve = circum(f"coordinator --database {database} --data {data} {ports} --log warn")
        both = [stack.enter_context(running(serve)) for _ in range(2)]
        addresses = ",".join(each.stdout.readline().split()[1] for each in both if each.stdout)
        link = f"--coordinator {addresses}"
        for _ in range(2):
            stack.enter_context(running(circum(f"worker --threads 1 --log warn {link}")))
        started = time.perf_counter()
        for command in (f"submit {job}", f"fetch 1 --wait --out {out}"):
            subprocess.run(circum(f"{command} {link}"), check=True, capture_output=True)
        return time.perf_counter() - started, max(map(peak_megabytes, both))


def run(report: Report) -> None:
    _, small = through_cluster("9 --degree 187")
    job = "9 --degree 170"
    before = compute(f"{job} --threads 2").seconds
    cluster, large = through_cluster(job)
    local = (before + compute(f"{job} --threads 2").seconds) / 2
    print(f"y^170: {cluster:.1f} s through the cluster, and {local:.1f} s by compute")
    report.at_most("time through two coordinators / compute", cluster / local, 1.2)
    print(f"a coordinator's peak memory: {small:.0f} MB for y^187, and {large:.0f} MB for y^170")
    report.at_most("its memory for y^170 / y^187", large / small, 1.5)
