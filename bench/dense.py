"""The LU decomposition behind the dense method, on a random system as large as the peer's."""

import statistics

from .measure import Report, figures, flint_seconds

REPEATS = 9


def run(report: Report) -> None:
    shares = figures("linear")
    print("inner kernel / peak:", ", ".join(f"{name} {x:.0%}" for name, x in shares.items()))
    peer = flint_seconds()
    turns = [[figures("linear", threads) for threads in "12"] for _ in range(REPEATS)]
    one, two = (
        statistics.median(run["seconds"] for run in runs) for runs in zip(*turns, strict=True)
    )
    print(f"one thread {one:.3f} s, two {two:.3f} s")
    report.at_least("speed of one thread / FLINT", peer / one, 3)
    report.at_least("speed of two threads / one", one / two, 1.8)
    memory = max(run["memory_over_matrix"] for turn in turns for run in turn)
    report.at_most("peak memory / the matrix", memory, 1.15)
    report.at_least("rate of the best inner kernel / peak", next(iter(shares.values())), 0.7)
