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

from .measure import CIRCUM, Report, scratch

PROBLEMS = Path("tests/data/problems.txt")
SECONDS = 10
QUARTIC = "monic-quartic"

# The small heap is the quicker to set up. It is in words of 4 bytes.
QEPCAD_HEAPS = (4_000_000, 400_000_000)
QEPCAD_WORDS = {"*": " ", " and ": " /\\ ", " or ": " \\/ ", " implies ": " ==> ", "!=": "/="}


@dataclass
class Answer:
    seconds: float
    atoms: int

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.atoms:4} atoms"


def atoms(formula: str) -> int:
    return len(re.findall(r"[<>!/]?=|[<>]", formula))


def by_circum(formula: str) -> Answer | None:
    started = time.perf_counter()
    command = [str(CIRCUM), "eliminate", formula, "--timeout", str(SECONDS)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    return Answer(seconds, atoms(done.stdout)) if done.returncode == 0 else None


def for_qepcad(formula: str) -> str:
    """With the free variables in alphabetical order, and the bound ones as they are listed."""
    prefix, body = formula.split(": ")
    quantifier, *bound = re.findall(r"\w+", prefix)
    for ours, theirs in QEPCAD_WORDS.items():
        body = body.replace(ours, theirs)
    free = sorted(set(re.findall(r"[a-z]\w*", body)) - set(bound))
    prefix = "".join(f"({'E' if quantifier == 'exists' else 'A'} {name})" for name in bound)
    return f"[]\n({','.join(free + bound)})\n{len(free)}\n{prefix}[{body}].\nfinish\n"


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
                output, _ = process.communicate(for_qepcad(formula), limit)
            except subprocess.TimeoutExpired:
                kill_children(process.pid)
                process.kill()
                return None
        if found := re.search(r"quantifier-free formula:(.*?)=====", output, re.DOTALL):
            return Answer(time.perf_counter() - started, atoms(found[1]))
    return None


def run_eliminate(report: Report) -> None:
    lines = [line for line in PROBLEMS.read_text().splitlines() if line[:1].isalpha()]
    problems = dict(line.split(maxsplit=1) for line in lines)
    pairs = {}
    for name, formula in problems.items():
        ours, theirs = pairs[name] = by_circum(formula), by_qepcad(formula, SECONDS)
        print(f"{name:26} circum {ours or 'none'!s:20} QEPCAD {theirs or 'none'}", flush=True)
    both = [(ours, theirs) for ours, theirs in pairs.values() if ours and theirs]
    ours_alone = sum(theirs is None for ours, theirs in pairs.values() if ours)
    theirs_alone = sum(ours is None for ours, theirs in pairs.values() if theirs)
    print(f"of {len(problems)} problems, both answer {len(both)}")
    report.at_most("problems that only QEPCAD answers", theirs_alone, 0)
    report.at_least("problems that only circum answers", ours_alone, 5)
    sizes = [max(ours.atoms, 1) / max(theirs.atoms, 1) for ours, theirs in both]
    report.at_most("median of our atoms / QEPCAD's", statistics.median(sizes), 3)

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


def seconds_and_output(command: list[str]) -> tuple[float, str]:
    started = time.perf_counter()
    output = subprocess.check_output(command, text=True)
    return time.perf_counter() - started, output


def run_solve(report: Report) -> None:
    msolve = next(path for path in Path(sys.prefix).rglob("bin/msolve") if path.is_file())
    systems = {"cyclic-5": cyclic(5), "Katsura-6": katsura(6)}
    for name, equations in systems.items():
        with scratch() as directory:
            file = Path(directory, "system.ms")
            variables = ",".join(f"x{k}" for k in range(len(equations)))
            file.write_text(f"{variables}\n0\n" + ",\n".join(equations) + "\n")
            commands = [str(CIRCUM), "solve", "--json", "--file"], [str(msolve), "-f"]
            turns = [[seconds_and_output([*it, str(file)]) for it in commands] for _ in range(11)]
        ours, theirs = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
        count = len(json.loads(turns[0][0][1])["solutions"])
        print(f"{name}, {count} real solutions: {ours * 1e3:.0f} ms, msolve {theirs * 1e3:.0f} ms")
        report.at_most(f"time of {name} / msolve's", ours / theirs, 30)
