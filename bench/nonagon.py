"""The nonagon's leading coefficient, and an estimate for all of it."""

import json
import subprocess

from .measure import CIRCUM, Report, compute, figures, flint_seconds


def run(report: Report) -> None:
    peer = flint_seconds()
    leading = compute("9 --degree 187 --threads 2")
    phases = ", ".join(f"{phase} {time:.1f}" for phase, time in leading.phases.items())
    print(f"y^187 {leading.seconds:.1f} s: {phases}")
    report.at_most("time of y^187 / FLINT's", leading.seconds / peer, 60)
    report.at_most("peak memory, MB", leading.megabytes, 4000)

    hours = figures("nonagon")
    plans = [
        json.loads(subprocess.check_output([CIRCUM, "plan", "9", "--json", *options]))
        for options in ([], ["--degree", "187", "--threads", "2"])
    ]
    # The leading coefficient has as many primes as the whole, and the widest integers.
    scale = plans[0]["candidates"] / plans[1]["candidates"]
    hours["lift"] = leading.phases["lift"] * 2 * scale / 3600
    print("core-hours: " + ", ".join(f"{phase} {value:.0f}" for phase, value in hours.items()))
    report.at_most("the whole nonagon, estimated core-hours", sum(hours.values()), 1000)
    forecasts = {
        "y^187": plans[1]["seconds"] / leading.seconds,
        "the whole": plans[0]["core_hours"] / sum(hours.values()),
    }
    for name, ratio in forecasts.items():
        report.at_most(f"factor by which `plan` is off for {name}", max(ratio, 1 / ratio), 2)
