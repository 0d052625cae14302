"""The cluster's overhead: on the octagon, on empty tasks, and on each byte."""

import contextlib
import os
import statistics
import subprocess
import time
from collections.abc import Iterator

from .measure import CIRCUM, Report, compute, figures, scratch

REPEATS = 9


@contextlib.contextmanager
def demo() -> Iterator[str]:
    """The address of a cluster with two one-thread workers and a private PostgreSQL."""
    command = [str(CIRCUM), "demo", "--port", "0", "--http-port", "0", "--log", "warn"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().split()[1]
        finally:
            process.terminate()
            process.communicate()


def submit_and_fetch(address: str, key: str) -> float:
    environment = os.environ | {"CIRCUM_COORDINATOR": address}

    def circum(*arguments: str) -> str:
        command = [str(CIRCUM), *arguments]
        done = subprocess.run(command, env=environment, check=True, capture_output=True, text=True)
        return done.stdout.strip()

    with scratch() as out:
        started = time.perf_counter()
        circum(
            "fetch",
            circum("submit", "8", "--route", "direct", "--key", key),
            "--wait",
            "--out",
            out,
        )
        return time.perf_counter() - started


def run(report: Report) -> None:
    with demo() as address:
        submit_and_fetch(address, "")
        pairs = [
            (submit_and_fetch(address, str(turn)), compute("8 --route direct --threads 2").seconds)
            for turn in range(REPEATS)
        ]
    cluster, local = (statistics.median(times) for times in zip(*pairs, strict=True))
    print(f"the octagon, submitted and fetched: {cluster:.3f} s; by compute: {local:.3f} s")
    report.at_most("time through the cluster / compute", cluster / local, 2)

    queue = figures("queue") | figures("queue", "transfer")
    print(", ".join(f"{name} {value:g}" for name, value in queue.items()))
    short, long = queue["short_queue"], queue["long_queue"]
    report.at_least("tasks a second / pgbench's", short / queue["pgbench"], 0.5)
    report.at_least("tasks a second with 1,000,000 queued / 30,000", long / short, 0.9)
    growth = queue["megabytes_with_1GiB"] / queue["megabytes_with_64MiB"]
    report.at_most("memory with a 1 GiB block / 64 MiB", growth, 1.5)
    receiving = queue["seconds_receiving_a_gigabyte"]
    report.at_most("a coordinator's CPU seconds on a gigabyte received", receiving, 2)
