"""This build against release 0.2, whose program EARLIER_RELEASE names."""

import os
from pathlib import Path

from .measure import Report, compute, ratio

# The arguments, how often each program runs, and the target.
JOBS = [
    ("8", 15, 2 / 3),
    ("8 --form sides", 5, 1 / 3),
    ("9 --degree 157", 1, 2 / 3),
    ("9 --degree 100", 1, 2 / 3),
]


def run(report: Report) -> None:
    """It takes most of an hour, and 30 GB of disk."""
    if not (earlier := os.environ.get("EARLIER_RELEASE")):
        raise SystemExit("set EARLIER_RELEASE to the program of release 0.2")
    for job, repeats, target in JOBS:
        arguments = f"{job} --threads 2"
        turns = [(compute(arguments), compute(arguments, Path(earlier))) for _ in range(repeats)]
        now, before = (list(runs) for runs in zip(*turns, strict=True))
        report.at_most(f"time of `compute {job}` / release 0.2", ratio(now, before), target)
