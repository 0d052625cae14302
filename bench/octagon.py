"""The whole octagon by the grid method, checked and saved."""

from .measure import Report, cargo_bench, compare, flint_seconds, ratio, typical

VARIANTS = {
    "one thread": "8 --threads 1",
    "two threads": "8 --threads 2",
    "y^14 alone": "8 --threads 2 --degree 14",
    "portable kernel": "8 --threads 2 --kernel portable",
    "sharded": "8 --threads 2 --route sharded",
    "direct": "8 --threads 2 --route direct",
    "direct on the portable kernel": "8 --threads 2 --route direct --kernel portable",
}


def run(report: Report) -> None:
    print(cargo_bench("kernels"))
    peer = flint_seconds()
    one, two, degree, _, sharded, direct, portable = runs = compare(
        list(VARIANTS.values()), repeats=15
    )
    named = zip(VARIANTS, runs, strict=True)
    print(", ".join(f"{name} {typical(each).seconds:.3f} s" for name, each in named))
    whole = typical(two)
    print(", ".join(f"{phase} {time / whole.seconds:.0%}" for phase, time in whole.phases.items()))
    report.at_most("time on two threads / FLINT's", whole.seconds / peer, 0.05)
    report.at_most("peak memory, MB", max(run.megabytes for run in two), 300)
    report.at_least("speed of two threads / one", ratio(one, two), 1.7)
    report.at_least("speed of the best kernel / portable, by direct", ratio(portable, direct), 4)
    report.at_most("time of the chosen route / sharded", ratio(two, sharded), 1)
    report.at_most("time of y^14 alone / the whole", ratio(degree, two), 1)
