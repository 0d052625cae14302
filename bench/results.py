"""Asking about a saved result, against `verify` and against loading it into FLINT."""

import os
import statistics
import subprocess
import time
from math import comb
from typing import Any

import flint

from .measure import CIRCUM, Report, scratch
from .wheel import compare, installed, seconds

TURNS = 5
MAX_MEGABYTES = 500

# These have about ten times the terms of y^187, and integers as wide.
TENFOLD = "180..187"

# Each with the number of turns that it gets.
QUESTIONS = {
    "count": ("terms {} --exponents s1>=10&s2<s3 --count", TURNS),
    "count by s1": ("terms {} --count-by s1", TURNS),
    "largest 100": ("terms {} --largest 100", TURNS),
    "sample": ("terms {} --exponents s1>=10 --sample 100", 3),
    "diff": ("diff {} {}", 1),
    "parquet": ("export {} --format parquet --out OUT", 1),
}


def asked(*words: str) -> tuple[float, float, str]:
    """Its seconds, its peak memory in megabytes, and its output."""
    started = time.perf_counter()
    with subprocess.Popen([str(CIRCUM), *words], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"failed: circum {' '.join(words)}")
        return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, output


def one_term(directory: str) -> list[str]:
    """The question that asks for a random term by all its exponents."""
    term = asked("terms", directory, "--sample", "1")[2].strip()
    factors = (it.partition("^") for it in term.split("*"))
    powers = {name: exponent or "1" for name, _, exponent in factors}
    names = ["y", *(f"s{k}" for k in range(1, 10))]
    condition = " and ".join(f"{name} = {powers.get(name, 0)}" for name in names)
    if asked("terms", directory, "--exponents", condition)[2].strip() != term:
        raise AssertionError(f"{term} was not found")
    return ["terms", directory, "--exponents", condition]


def answered(question: str, directory: str) -> tuple[float, float]:
    with scratch() as out:
        return asked(*question.replace("{}", directory).replace("OUT", f"{out}/terms").split())[:2]


def run(report: Report) -> None:
    of_the_nonagon(report)
    of_the_octagon(report)


def of_the_nonagon(report: Report) -> None:
    with scratch() as leading, scratch() as tenfold:
        for degrees, directory in [("187", leading), (TENFOLD, tenfold)]:
            asked("compute", "9", "--degree", degrees, "--quiet", "--out", directory)
        few, many = (int(asked("terms", it, "--count")[2]) for it in (leading, tenfold))
        print(f"y^{TENFOLD} has {many / few:.1f} times the terms of y^187")

        lookups = [asked(*one_term(leading)) for _ in range(20)]
        print(f"one term, median: {statistics.median(it[0] for it in lookups):.3f} s")
        report.at_most("one term, the slowest of 20, s", max(it[0] for it in lookups), 0.2)
        megabytes = [it[1] for it in lookups]

        for name, (question, count) in QUESTIONS.items():
            runs = [(question, leading), ("verify {}", leading), (question, tenfold)]
            turns = [[answered(*it) for it in runs] for _ in range(count)]
            megabytes += [peak for turn in turns for _, peak in turn[::2]]
            to_verify = compare(f"{name} and verify", [(it[0][0], it[1][0]) for it in turns])
            if name.startswith(("count", "largest")):
                report.at_most(f"{name} / verify", to_verify, 1)
            slowdown = statistics.median(it[2][0] / it[0][0] for it in turns) * 10 * few / many
            report.at_most(f"{name}, for ten times the terms", slowdown, 12)
        report.at_most("peak memory of any of those, MB", max(megabytes), MAX_MEGABYTES)


def in_flint(octagon: Any) -> Any:
    """Its factors at the sides 1, …, 1 and t."""
    ring = flint.fmpz_mpoly_ctx.get(("y", "t"), "lex")
    y, t = ring.gens()
    symmetric = [comb(7, k) + comb(7, k - 1) * t * t for k in range(1, 8)]
    return octagon.to_flint().compose(y, *symmetric, t, ctx=ring).factor()


def of_the_octagon(report: Report) -> None:
    with installed() as circum, scratch() as out:
        octagon, sides = circum.compute(8, out=out), [*"1111111t"]
        found = octagon.eval(sides, factor=True).factors
        if sorted((str(it.to_flint()), k) for it, k in found) != sorted(
            (str(it), k) for it, k in in_flint(octagon)[1]
        ):
            raise AssertionError("the factors differ from FLINT's")
        turns = [
            (asked("eval", out, *sides, "--factor")[0], seconds(lambda: in_flint(octagon)))
            for _ in range(TURNS)
        ]
        report.at_most(
            "eval --factor / to_flint, compose and factor", compare("eval --factor", turns), 1 / 3
        )

        def from_dict() -> Any:
            """SymPy's own way from a list of terms."""
            import sympy

            terms = {(degree, *exponents): integer for degree, exponents, integer in octagon}
            return sympy.Poly.from_dict(terms, *sympy.symbols(octagon.variables), domain=sympy.ZZ)

        if octagon.to_sympy() != from_dict():
            raise AssertionError("to_sympy differs from Poly.from_dict")
        turns = [(seconds(octagon.to_sympy), seconds(from_dict)) for _ in range(3)]
        report.at_most("to_sympy / Poly.from_dict", compare("to_sympy", turns), 1 / 3)
