"""The formula in the sides: computing it, converting it and writing it out."""

import json
import statistics
import subprocess
import time

import flint

from .measure import CIRCUM, Report, compare, compute, flint_seconds, scratch, timed, typical


def flint_hexagon_seconds() -> float:
    """The resultant of two quadrilaterals, in FLINT's fmpz_mpoly."""
    names = ("x", "y", "a1", "a2", "a3", "a4", "a5", "a6")
    x, y, *sides = flint.fmpz_mpoly_ctx.get(names, "lex").gens()

    def quadrilateral(
        a: flint.fmpz_mpoly, b: flint.fmpz_mpoly, c: flint.fmpz_mpoly
    ) -> flint.fmpz_mpoly:
        area = (b + c + x - a) * (a + c + x - b) * (a + b + x - c) * (a + b + c - x)
        return (a * b + c * x) * (a * c + b * x) * (a * x + b * c) - area * y

    first, second = quadrilateral(*sides[:3]), quadrilateral(*sides[3:])
    started = time.perf_counter()
    first.resultant(second, "x")
    return time.perf_counter() - started


def run(report: Report) -> None:
    peer = flint_seconds()
    (runs,) = compare(["8 --form sides --threads 2"], repeats=5)
    print(f"Phi_8 {typical(runs).seconds:.2f} s")
    report.at_most("time of Phi_8 / FLINT's", typical(runs).seconds / peer, 0.5)
    report.at_most("peak memory, MB", max(run.megabytes for run in runs), 500)

    hexagon = "6 --form sides --method resultant --threads 2"
    turns = [(compute(hexagon).seconds, flint_hexagon_seconds()) for _ in range(15)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    print(f"the hexagon by resultant {ours * 1e3:.1f} ms, fmpz_mpoly {theirs * 1e3:.1f} ms")
    report.at_most("time of the hexagon by resultant / FLINT's", ours / theirs, 1)

    with scratch() as heptagon:
        command = [str(CIRCUM), "compute", "7", "--form", "sides", "-q", "--json", "-o", heptagon]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        arguments = ["convert", heptagon, "--form", "symmetric", "--threads", "2"]
        seconds = typical([timed(arguments) for _ in range(5)]).seconds
        print(f"the heptagon to symmetric form {seconds:.2f} s")
        report.at_most("time of that conversion / FLINT's", seconds / peer, 3)

        terms = json.loads(subprocess.check_output([CIRCUM, "shape", heptagon, "--json"]))["terms"]
        for notation in ("table", "gp"):
            command = [str(CIRCUM), "export", heptagon, "--format", notation, "--expand"]
            started = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            rate = terms / (time.perf_counter() - started) / 1e6
            report.at_least(f"million terms a second, expanded as {notation}", rate, 5)
