"""Coefficients of the nonagon, and an estimate for all of it."""

import subprocess
import time
from typing import Any

from .measure import CIRCUM, Report, Run, compute, figures, flint_seconds, forecast

TIB = 2**40


def plan(arguments: str) -> dict[str, Any]:
    return forecast(f"9 --threads 2 {arguments}")


def coefficient(report: Report, degree: int, limit: float) -> Run:
    planned = plan(f"--degree {degree} --memory 18GiB")
    taken = compute(f"9 --degree {degree} --threads 2 --memory 18GiB")
    phases = ", ".join(f"{phase} {seconds:.1f}" for phase, seconds in taken.phases.items())
    print(f"y^{degree} {taken.seconds:.1f} s: {phases}")
    report.at_most(f"time of y^{degree} / FLINT's", taken.seconds / flint_seconds(), limit)
    report.at_most("peak memory, GiB", taken.megabytes * 1e6 / 2**30, 18)
    report.foreseen(f"y^{degree}", planned["seconds"] / taken.seconds)
    return taken


def refusal_seconds() -> float:
    started = time.perf_counter()
    command = [str(CIRCUM), "compute", "9", "--memory", "1GB"]
    assert subprocess.run(command, capture_output=True, check=False).returncode == 1
    return time.perf_counter() - started


def run(report: Report) -> None:
    flint_seconds()
    report.at_most("refusing the nonagon in 1 GB, s", refusal_seconds(), 1)
    leading = coefficient(report, 187, 3)

    plans = [plan(f"--degree {degree} --memory 18GiB") for degree in range(40, 101, 10)]
    disk = max(each["block_bytes"] + each["formula_bytes"] for each in plans)
    report.at_most("the dearest coefficient, core-hours", max(p["core_hours"] for p in plans), 5)
    report.at_most("the largest coefficient, GB of disk", disk / 1e9, 50)

    whole, top = plan("--memory 150GB"), plan("--degree 187")
    hours = figures("nonagon")
    # A lift's time goes with the residues that it reads.
    scale = whole["traffic_bytes"] / top["traffic_bytes"]
    lift = leading.phases["lift"] * 2 * scale / 3600
    print(f"core-hours: product {hours['product']:.0f}, sharded {hours['sharded']:.0f}", end="")
    print(f", and {lift:.0f} to lift")
    total = hours["product"] + lift
    report.at_most("the whole nonagon / release 0.1", total / (hours["sharded"] + lift), 1 / 3)
    report.at_most("the whole nonagon, TiB moved", whole["traffic_bytes"] / TIB, 6)
    report.foreseen("the whole", whole["core_hours"] / total)


def run_middle(report: Report) -> None:
    """It takes most of an hour, and 25 GB of disk."""
    flint_seconds()
    coefficient(report, 150, 120)
    coefficient(report, 100, 900)
