"""Draws and proves the problems of a file in AlphaGeometry's language.

Each goal is then made false in its figure, by another point in one place, and must not be proved.
"""

import json
import random
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from .measure import CIRCUM

SECONDS = 10
SWAPS_TRIED = 20


def diagram(problem: str, *flags: str) -> dict[str, Any] | None:
    command = [str(CIRCUM), "diagram", "-", "--json", "--timeout", str(SECONDS), *flags]
    done = subprocess.run(
        command, input=f"problem\n{problem}\n", text=True, capture_output=True, check=False
    )
    return json.loads(done.stdout) if done.returncode == 0 else None


def verdict(problem: str) -> str:
    found = diagram(problem, "--prove")
    return str(found["claims"][0]["verdict"]) if found else "not drawn"


def swapped(problem: str, points: list[str], chance: random.Random) -> str | None:
    construction, goal = problem.split("?")
    for _ in range(SWAPS_TRIED):
        words = goal.split()
        place = chance.choice([it for it, word in enumerate(words) if word in points])
        words[place] = chance.choice(points)
        candidate = f"{construction}? {' '.join(words)}"
        if (found := diagram(candidate)) and not found["claims"][0]["holds"]:
            return candidate
    return None


def main(file: str) -> None:
    lines, chance = Path(file).read_text().splitlines(), random.Random(0)
    drawn, seconds = 0, []
    own, others = Counter[str](), Counter[str]()
    for name, problem in zip(lines[::2], lines[1::2], strict=True):
        figure = diagram(problem)
        drawn += bool(figure and figure["claims"][0]["holds"])
        started, outcome = time.perf_counter(), verdict(problem)
        own[outcome] += 1
        if outcome == "proved":
            seconds.append(time.perf_counter() - started)
        else:
            print(f"{name}: {outcome}", flush=True)
        if figure and (false := swapped(problem, list(figure["points"]), chance)):
            others[verdict(false)] += 1
    print(f"{drawn} of {own.total()} are drawn with their goal true")
    print(f"their verdicts: {dict(own)}")
    seconds.sort()
    print(
        f"a proof takes {seconds[len(seconds) // 2]:.2f} s in the median, and at most {seconds[-1]:.2f} s"
    )
    print(f"the verdicts of the false goals: {dict(others)}")
    sys.exit(1 if others["proved"] else 0)


main(sys.argv[1])
