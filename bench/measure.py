"""Timing circum and its peer, and comparing the figures with targets."""

import functools
import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import flint

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", "target"))
CIRCUM = TARGET / "release/circum"
PEER_SIZE = 4000
PEER_PRIME = 2**32 - 5


@dataclass
class Report:
    missed: int = 0

    def at_most(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"<= {target:g}", value <= target)

    def at_least(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f">= {target:g}", value >= target)

    def foreseen(self, name: str, ratio: float, target: float = 1.5) -> None:
        self.at_most(f"factor by which `plan` is off for {name}", max(ratio, 1 / ratio), target)

    def _judge(self, name: str, value: float, target: str, is_met: bool) -> None:
        self.missed += not is_met
        verdict = "met" if is_met else "MISSED"
        print(f"{name:52} {value:9.3f}  target {target:8} {verdict}", flush=True)


@dataclass
class Run:
    """One `circum compute`, `convert` or `expand`, timed from outside."""

    seconds: float
    megabytes: float
    phases: dict[str, float]
    terms: int


def scratch() -> tempfile.TemporaryDirectory[str]:
    """A directory on a real disk: /tmp may be in memory, where saving is free."""
    return tempfile.TemporaryDirectory(dir=TARGET)


def compute(arguments: str, program: Path = CIRCUM) -> Run:
    return timed(["compute", *arguments.split()], program)


def timed(arguments: list[str], program: Path = CIRCUM) -> Run:
    with scratch() as out:
        command = [str(program), *arguments, "--quiet", "--json", "--out", out]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            output = process.stdout.read() if process.stdout else b""
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            if status != 0:
                raise SystemExit(f"failed: {' '.join(command)}")
            summary = json.loads(output)
            return Run(seconds, usage.ru_maxrss * 1024 / 1e6, summary["phases"], summary["terms"])


def forecast(arguments: str) -> dict[str, Any]:
    command = [str(CIRCUM), "plan", "--json", *arguments.split()]
    planned: dict[str, Any] = json.loads(subprocess.check_output(command))
    return planned


def compare(variants: list[str], repeats: int) -> list[list[Run]]:
    """The runs of each variant. They take turns, so that a slow spell hits them all."""
    turns = [[compute(variant) for variant in variants] for _ in range(repeats)]
    return [list(runs) for runs in zip(*turns, strict=True)]


def typical(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def ratio(above: list[Run], below: list[Run]) -> float:
    """The median ratio of the times within a turn, so that the machine's drift cancels."""
    return statistics.median(a.seconds / b.seconds for a, b in zip(above, below, strict=True))


def _flint_solve() -> float:
    generator = random.Random(1)
    entries = [generator.randrange(PEER_PRIME) for _ in range(PEER_SIZE * (PEER_SIZE + 1))]
    matrix = flint.nmod_mat(PEER_SIZE, PEER_SIZE, entries[PEER_SIZE:], PEER_PRIME)
    column = flint.nmod_mat(PEER_SIZE, 1, entries[:PEER_SIZE], PEER_PRIME)
    times = []
    for _ in range(3):
        started = time.perf_counter()
        matrix.solve(column)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


@functools.cache
def flint_seconds() -> float:
    """FLINT on one thread, solving a random system modulo a 32-bit prime."""
    # In a process of its own, or its memory would count toward the peak of our later children.
    with ProcessPoolExecutor(1) as pool:
        seconds = pool.submit(_flint_solve).result()
    print(f"FLINT nmod_mat.solve, {PEER_SIZE} x {PEER_SIZE}: {seconds:.2f} s", flush=True)
    return seconds


def cargo_bench(name: str, *arguments: str) -> str:
    command = ["cargo", "bench", "--quiet", "--locked", "--workspace", "--bench", name]
    command += ["--", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def figures(name: str, *arguments: str) -> dict[str, float]:
    """The output of a Rust benchmark that prints a name and a number on each line."""
    lines = cargo_bench(name, *arguments).splitlines()
    return {figure: float(value) for figure, value in map(str.split, lines)}
