"""The octagon's area formula, and its radius formula with a proof."""

from .measure import Report, compare, flint_seconds, typical


def run(report: Report) -> None:
    peer = flint_seconds()
    areas, proofs = compare(["8 --threads 2 --quantity area", "8 --threads 2 --prove"], repeats=7)
    area, proof = typical(areas), typical(proofs)
    phases = ", ".join(f"{phase} {time / area.seconds:.0%}" for phase, time in area.phases.items())
    print(f"G_8 {area.seconds:.2f} s: {phases}. F_8 proved {proof.seconds:.2f} s")
    report.at_most("time of G_8 / FLINT's", area.seconds / peer, 0.3)
    report.at_most("peak memory, MB", max(run.megabytes for run in areas), 500)
    report.at_most("time of the proved octagon / FLINT's", proof.seconds / peer, 1.5)
