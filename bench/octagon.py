"""The whole octagon by the grid method, checked and saved."""

from .measure import Report, cargo_bench, compare, flint_seconds


def run(report: Report) -> None:
    print(cargo_bench("kernels"))
    peer = flint_seconds()
    two, one, portable, degree = compare(
        [
            "8 --threads 2",
            "8 --threads 1",
            "8 --threads 2 --kernel portable",
            "8 --threads 2 --degree 14",
        ],
        repeats=15,
    )
    print(f"two threads {two.seconds:.3f} s, one {one.seconds:.3f} s, ", end="")
    print(f"portable kernel {portable.seconds:.3f} s, y^14 alone {degree.seconds:.3f} s")
    print(", ".join(f"{phase} {time / two.seconds:.0%}" for phase, time in two.phases.items()))
    report.at_most("time on two threads / FLINT's", two.seconds / peer, 0.25)
    report.at_most("peak memory, MB", two.megabytes, 300)
    report.at_least("speed of two threads / one", one.seconds / two.seconds, 1.7)
    report.at_least("speed of the best kernel / portable", portable.seconds / two.seconds, 4)
    report.at_most("time of y^14 alone / the whole", degree.seconds / two.seconds, 1)
