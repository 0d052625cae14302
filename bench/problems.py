"""Counts the problems of a file in AlphaGeometry's language that are drawn with their goal true."""

import json
import subprocess
import sys
import time
from pathlib import Path

from .measure import CIRCUM


def main(file: str) -> None:
    names, drawn, slowest = Path(file).read_text().splitlines()[::2], 0, 0.0
    for name in names:
        started = time.perf_counter()
        command = [str(CIRCUM), "diagram", file, "--problem", name, "--json"]
        done = subprocess.run(command, text=True, capture_output=True, check=False)
        slowest = max(slowest, time.perf_counter() - started)
        if done.returncode == 0 and all(it["holds"] for it in json.loads(done.stdout)["claims"]):
            drawn += 1
        else:
            print(f"{name}: {done.stderr.strip() or 'its goal is false'}")
    print(f"{drawn} of {len(names)} are drawn with their goal true, the slowest in {slowest:.2f} s")


main(sys.argv[1])
