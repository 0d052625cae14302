"""Adds bands of degrees to the nonagon's census, and records what each band cost."""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

from .measure import CIRCUM, forecast

CENSUS = Path("data/nonagon.tsv")
RUNS = Path("data/nonagon-runs.tsv")
# More than a band needs. A task's work is limited in proportion, and so one task does each prime.
MEMORY = "40GiB"


def take(band: str, processor: str) -> None:
    is_resumed = Path(f"{CENSUS}.work").exists()
    job = f"9 --degree {band} --memory {MEMORY} --threads 2"
    planned_seconds = str(round(forecast(job)["core_hours"] * 3600))
    command = [str(CIRCUM), "census", *job.split(), "--out", str(CENSUS)]
    progress = ""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr or []:
            print(line, end="", file=sys.stderr, flush=True)
            progress += line
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    if is_resumed or "skipping" in progress:
        print(f"{band} gets no row in {RUNS}, since this run did not do all of it")
        return
    # The forecast is of one band, and a census that lacks disk computes several.
    if len(re.findall(r"^route ", progress, re.MULTILINE)) > 1:
        planned_seconds = "-"
    primes = max(map(int, re.findall(r"prime (\d+):", progress)))
    seconds, peak_mib = round(usage.ru_utime + usage.ru_stime), usage.ru_maxrss // 1024
    with RUNS.open("a") as runs:
        print(band, primes, seconds, peak_mib, processor, planned_seconds, sep="\t", file=runs)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.census", description=__doc__)
    parser.add_argument("processor", help="the name to record, such as 'Zen 5'")
    parser.add_argument("bands", nargs="+", help="degrees to compute together, such as 140..143")
    arguments = parser.parse_args()
    for band in arguments.bands:
        take(band, arguments.processor)


if __name__ == "__main__":
    main()
