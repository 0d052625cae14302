"""`circum expand`, checked and saved, beside its peers. Unless a line says otherwise, all have one thread."""

from . import expansions, peers
from .expansions import Case
from .measure import Report, Run, scratch, timed, typical
from .peers import PEERS, Timing

# The On-Line Encyclopedia of Integer Sequences, A007878.
DISCRIMINANT_TERMS = {9: 26059, 11: 706799, 12: 3815311, 13: 20979619, 14: 117178725}

# A peer is stopped once it has taken this many times as long as circum.
PATIENCE = 3
LONG_PATIENCE = 600.0


def ours(case: Case, repeats: int = 3, threads: int = 1) -> Run:
    with scratch() as folder:
        with open(path := f"{folder}/text", "w") as file:
            file.write(case.text())
        arguments = ["expand", "--file", path, "--threads", str(threads)]
        run = typical([timed(arguments) for _ in range(repeats)])
    print(f"{case.name}: {run.terms:,} terms, {run.seconds:.3f} s, {run.megabytes:.0f} MB")
    return run


def of_discriminant(degree: int, repeats: int = 3, threads: int = 1) -> Run:
    run = ours(expansions.discriminant(degree), repeats, threads)
    if run.terms != DISCRIMINANT_TERMS[degree]:
        raise SystemExit("that is the wrong number of terms")
    return run


def beside(run: Run, name: str, timing: Timing | None) -> Timing:
    if timing is None or timing.terms not in (None, run.terms):
        raise SystemExit(f"{name} has failed, or disagrees: {timing}")
    print(f"  {name}: {timing.seconds:.3f} s", flush=True)
    return timing


def against(case: Case, run: Run, peer: str) -> float:
    """How many times as long the peer takes."""
    return beside(run, peer, PEERS[peer](case, LONG_PATIENCE)).seconds / run.seconds


def run(report: Report) -> None:
    nine = against(expansions.discriminant(9), of_discriminant(9), "FLINT")
    report.at_least("speed for degree 9 / FLINT's", nine, 100)
    twelve = of_discriminant(12)
    made = beside(
        twelve, "the recurrence", peers.apart(lambda: peers.recurrence(12), LONG_PATIENCE)
    )
    report.at_most("time for degree 12 / the recurrence's", twelve.seconds / made.seconds, 3)
    report.at_most("memory for degree 12 / the recurrence's", twelve.megabytes / made.megabytes, 1)
    eleven, thirteen = of_discriminant(11), of_discriminant(13, repeats=1)
    growth = thirteen.seconds / thirteen.terms / (eleven.seconds / eleven.terms)
    report.at_most("time for a term of degree 13 / of degree 11", growth, 2.5)
    matrix, figure = expansions.law_monagan(5), expansions.distances()
    report.at_least("speed for 32 x 32 / PARI/GP's", against(matrix, ours(matrix), "PARI/GP"), 20)
    report.at_most("time for distances / FLINT's", 1 / against(figure, ours(figure), "FLINT"), 0.5)


def run_varied(report: Report) -> None:
    for case in expansions.varied():
        own = ours(case)
        best = PATIENCE * own.seconds
        for name, peer in PEERS.items():
            if timing := peer(case, best):
                best = min(best, beside(own, name, timing).seconds)
        report.at_most(f"{case.name} / the best peer, at most", own.seconds / max(best, 0.001), 2)


def run_large(_: Report) -> None:
    """On two threads. Their only target is to end."""
    of_discriminant(14, repeats=1, threads=2)
    ours(expansions.law_monagan(7), repeats=1, threads=2)
