"""The Python package against the command, and against reading its exports."""

import importlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import flint

from .measure import CIRCUM, Report, compute, scratch

COMPUTE_TURNS = 15
CONVERSION_TURNS = 5


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    result = work()
    elapsed = time.perf_counter() - started
    # Freeing it is not part of making it.
    del result
    return elapsed


def exported(formula: Any, notation: str) -> str:
    command = [str(CIRCUM), "export", str(formula.directory), "--format", notation]
    return subprocess.check_output(command, text=True)


def from_table(formula: Any) -> flint.fmpz_mpoly:
    lines = exported(formula, "table").splitlines()
    rows = (tuple(map(int, line.split())) for line in lines if line[0] != "#")
    ring = flint.fmpz_mpoly_ctx.get(formula.variables, "lex")
    return ring.from_dict({row[:-1]: row[-1] for row in rows})


def from_expressions(formula: Any) -> flint.fmpz_mpoly:
    """FLINT's own parser, on the sums that the export for Singular has on each line."""
    ring = flint.fmpz_mpoly_ctx.get(formula.variables, "lex")
    total, sums = ring.constant(0), []
    for line in exported(formula, "singular").splitlines():
        if line.startswith("circum_c = circum_c + "):
            sums.append(line.removeprefix("circum_c = circum_c + ").rstrip(";"))
        elif line.startswith("F = F + "):
            product = line.removeprefix("F = F + ").partition(";")[0]
            total += flint.fmpz_mpoly(product.replace("circum_c", f"({'+'.join(sums)})"), ring)
            sums = []
    return total


def time_compute(circum: Any) -> tuple[float, float]:
    with scratch() as out:
        return seconds(lambda: circum.compute(8, out=out)), compute("8").seconds


def compare(name: str, turns: list[tuple[float, float]]) -> float:
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    print(f"{name}: {ours:.3f} s against {theirs:.3f} s")
    return statistics.median(ours / theirs for ours, theirs in turns)


def speedup(formula: Any, parse: Callable[[Any], flint.fmpz_mpoly]) -> float:
    if formula.to_flint() != parse(formula):
        raise AssertionError("to_flint differs from the export")
    turns = [
        (seconds(formula.to_flint), seconds(lambda: parse(formula)))
        for _ in range(CONVERSION_TURNS)
    ]
    return 1 / compare("to_flint", turns)


@contextmanager
def installed() -> Iterator[Any]:
    """The package, from a wheel that is built now."""
    wheel = subprocess.check_output(["scripts/wheel"], text=True).strip()
    with scratch() as place:
        install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([sys.executable, *install, "--target", place, wheel], check=True)
        sys.path.insert(0, place)
        yield importlib.import_module("circum")


def run(report: Report) -> None:
    with installed() as circum, scratch() as out:
        turns = [time_compute(circum) for _ in range(COMPUTE_TURNS)]
        report.at_most("compute(8) / the command", compare("compute(8)", turns), 1.1)

        octagon = circum.compute(8, out=out)
        report.at_least("parsing the table / to_flint", speedup(octagon, from_table), 3)
        print(f"FLINT's own parser / to_flint: {speedup(octagon, from_expressions):.2f}")
        print(f"streaming its terms: {seconds(lambda: sum(1 for _ in octagon.terms())):.3f} s")
        print(f"its exponents: {seconds(octagon.exponents):.3f} s")
