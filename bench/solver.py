"""`eliminate` against QEPCAD, and `solve` against msolve."""

import contextlib
import json
import math
import os
import re
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from . import qepcad
from .measure import CIRCUM, Report, scratch

PROBLEMS = Path("tests/data/problems.txt")
SCHOOL = Path("tests/data/school.txt")
SECONDS = 10
SCHOOL_SECONDS = 3
QUARTIC = "monic-quartic"

# Each with the most seconds that it may take, and the most comparisons.
HARD = {
    "two quadratics": (
        "exists x: d*x^2 + 1/64 + x/8 + c*d*x/8 + d*e < 0 and x^2 + d/64 + c < 0",
        1,
        math.inf,
    ),
    "a double root of an even octic": (
        "exists x: x^8+a*x^6+b*x^4+c*x^2+d = 0 and 4*x^7+3*a*x^5+2*b*x^3+c*x = 0",
        SECONDS,
        math.inf,
    ),
    "the stable quartic": (
        (
            "forall x, y: x^4 - 6*x^2*y^2 + y^4 + a*(x^3 - 3*x*y^2) + b*(x^2 - y^2) + c*x + d = 0"
            " and 4*x^3*y - 4*x*y^3 + a*(3*x^2*y - y^3) + 2*b*x*y + c*y = 0 implies x < 0"
        ),
        SECONDS,
        math.inf,
    ),
    "three square roots": (
        (
            "exists a, b, s: s^2 = 3 and s > 0 and a^2 = (x-2)^2+1 and b^2 = x^2+1"
            " and y = a^2+(2*s-1)*b^2"
        ),
        SECONDS,
        2,
    ),
}

# The small heap is the quicker to set up. It is in words of 4 bytes.
QEPCAD_HEAPS = (4_000_000, 400_000_000)


@dataclass
class Answer:
    seconds: float
    atoms: int

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.atoms:4} atoms"


def atoms(formula: str) -> int:
    return len(re.findall(r"[<>!/]?=|[<>]", formula))


def by_circum(formula: str, limit: float = SECONDS) -> Answer | None:
    started = time.perf_counter()
    command = [str(CIRCUM), "eliminate", formula, "--timeout", str(limit)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    return Answer(seconds, atoms(done.stdout)) if done.returncode == 0 else None


def kill_children(parent: int) -> None:
    """QEPCAD's Singular would outlive it."""
    for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        with contextlib.suppress(ProcessLookupError):
            os.kill(int(child), signal.SIGKILL)


def by_qepcad(formula: str, limit: float) -> Answer | None:
    """Only the run whose heap is large enough counts toward its time."""
    for heap in QEPCAD_HEAPS:
        started, pipe = time.perf_counter(), subprocess.PIPE
        command = ["qepcad", "-noecho", f"+N{heap}", "+L20000"]
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True) as process:
            try:
                output, _ = process.communicate(qepcad.as_input(formula), limit)
            except subprocess.TimeoutExpired:
                kill_children(process.pid)
                process.kill()
                return None
        if found := re.search(r"quantifier-free formula:(.*?)=====", output, re.DOTALL):
            return Answer(time.perf_counter() - started, atoms(found[1]))
    return None


def listed(file: Path) -> dict[str, str]:
    lines = [line.split("==>")[0] for line in file.read_text().splitlines() if line[:1].isalpha()]
    return dict(line.split(maxsplit=1) for line in lines)


def compare(problems: dict[str, str], limit: float, report: Report) -> None:
    pairs = {}
    for name, formula in problems.items():
        ours, theirs = pairs[name] = by_circum(formula, limit), by_qepcad(formula, limit)
        print(f"{name:32} circum {ours or 'none'!s:20} QEPCAD {theirs or 'none'}", flush=True)
    both = [(ours, theirs) for ours, theirs in pairs.values() if ours and theirs]
    ours_alone = sum(theirs is None for ours, theirs in pairs.values() if ours)
    theirs_alone = sum(ours is None for ours, theirs in pairs.values() if theirs)
    print(f"of {len(problems)} problems, both answer {len(both)}")
    report.at_most("problems that only QEPCAD answers", theirs_alone, 0)
    report.at_least("problems that only circum answers", ours_alone, 5)
    sizes = [max(ours.atoms, 1) / max(theirs.atoms, 1) for ours, theirs in both]
    report.at_most("median of our atoms / QEPCAD's", statistics.median(sizes), 3)
    ours_time, theirs_time = (statistics.median(it[side].seconds for it in both) for side in (0, 1))
    print(f"median times on those: circum {ours_time:.3f} s, QEPCAD {theirs_time:.3f} s")
    report.at_most("our median time / QEPCAD's", ours_time / theirs_time, 1)
    share = (len(both) + ours_alone) / len(problems)
    report.at_least(f"share answered in {limit} s", share, 0.85)


def run_eliminate(report: Report) -> None:
    problems = listed(PROBLEMS)
    compare(problems, SECONDS, report)
    compare(listed(SCHOOL), SCHOOL_SECONDS, report)
    for name, (formula, seconds, most) in HARD.items():
        answer = by_circum(formula)
        print(f"{name:32} circum {answer}")
        report.at_most(f"seconds for {name}", answer.seconds if answer else math.inf, seconds)
        if answer and most < math.inf:
            report.at_most(f"comparisons for {name}", answer.atoms, most)

    ours, theirs = by_circum(problems[QUARTIC]), by_qepcad(problems[QUARTIC], 300)
    print(f"{QUARTIC:26} circum {ours!s:20} QEPCAD {theirs}")
    ratio = ours.seconds / theirs.seconds if ours and theirs else math.inf
    report.at_most("time for the monic quartic / QEPCAD's", ratio, 0.1)


def cyclic(n: int) -> list[str]:
    def run(start: int, length: int) -> str:
        return "*".join(f"x{(start + k) % n}" for k in range(length))

    sums = ["+".join(run(start, length) for start in range(n)) for length in range(1, n)]
    return [*sums, f"{run(0, n)}-1"]


def katsura(n: int) -> list[str]:
    """In n + 1 variables, with 2^n solutions. msolve wants each monomial once."""
    places = range(-n, n + 1)
    equations = ["+".join(f"{min(k, 1) + 1}*x{k}" for k in range(n + 1)) + "-1"]
    for m in range(n):
        pairs = [tuple(sorted((abs(k), abs(m - k)))) for k in places if abs(m - k) <= n]
        terms = [f"{pairs.count(pair)}*x{pair[0]}*x{pair[1]}" for pair in sorted(set(pairs))]
        equations.append("+".join(terms) + f"-x{m}")
    return equations


def given_by_one() -> list[str]:
    """PARI/GP multiplies them out for msolve."""
    equations = [
        "(x3^3+2*x3+3)^2*(5*x3^3+8*x3^2-3*x3+1)^4",
        "1451*x0-97*(x3+1)^17+73*x3^16",
        "4784*x1-75*(x3-2)^17-x3^3",
        "4783*x2-(3*x3+1)^17-x3",
    ]
    script = "[x0, x1, x2, x3];\n" + "".join(f"print({it})\n" for it in equations)
    lines = subprocess.check_output(["gp", "-qf"], input=script, text=True)
    return re.sub(r"[ ()]", "", lines).replace("+-", "-").splitlines()


def seconds_and_output(command: list[str]) -> tuple[float, str]:
    started = time.perf_counter()
    output = subprocess.check_output(command, text=True)
    return time.perf_counter() - started, output


def run_solve(report: Report) -> None:
    msolve = next(path for path in Path(sys.prefix).rglob("bin/msolve") if path.is_file())
    # msolve takes minutes for these.
    roots = [f"x{k}^2-{k + 2}" for k in range(10)]
    seconds, _ = seconds_and_output([str(CIRCUM), "solve", "--json", *roots])
    report.at_most("seconds for ten square roots", seconds, 1)
    systems = {
        "cyclic-5": (cyclic(5), 30),
        "Katsura-6": (katsura(6), 2),
        "Katsura-8": (katsura(8), 2),
        "three variables given by a fourth": (given_by_one(), 2),
    }
    for name, (equations, most) in systems.items():
        with scratch() as directory:
            file = Path(directory, "system.ms")
            variables = ",".join(f"x{k}" for k in range(len(equations)))
            file.write_text(f"{variables}\n0\n" + ",\n".join(equations) + "\n")
            commands = [str(CIRCUM), "solve", "--json", "--file"], [str(msolve), "-f"]
            turns = [[seconds_and_output([*it, str(file)]) for it in commands] for _ in range(5)]
        ours, theirs = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
        count = len(json.loads(turns[0][0][1])["solutions"])
        print(f"{name}, {count} real solutions: {ours * 1e3:.0f} ms, msolve {theirs * 1e3:.0f} ms")
        report.at_most(f"time of {name} / msolve's", ours / theirs, most)
