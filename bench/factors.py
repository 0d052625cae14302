"""Systems and factors in `circum expand`, checked and saved, beside FLINT."""

import subprocess
import time
from collections.abc import Callable

import flint

from . import peers
from .expand import LONG_PATIENCE, beside, ours
from .expansions import Case
from .measure import CIRCUM, Report, flint_seconds
from .peers import Polynomial

PATCH = [
    (
        "4*s^3*t^2 + 3*s^3 + 5*s^2*t^3 + 3*s^2*t^2 + 4*s^2*t + s^2 + 2*s*t^3 + 5*s*t^2 + 2*s + "
        "2*t^3 - t^2 - t - 5 "
    ),
    (
        "3*s^3*t^2 - s^3*t - 3*s^3 + 2*s^2*t^2 - 3*s^2*t + 5*s^2 + 3*s*t^3 + 4*s*t^2 - 2*s*t + "
        "5*s - 2*t^3 - 2*t^2 + 2*t - 3 "
    ),
    (
        "-5*s^3*t^3 - 3*s^3*t^2 + 4*s^3*t - 3*s^3 - s^2*t^3 + 5*s^2*t^2 + 5*s^2*t + 2*s^2 - "
        "5*s*t^3 + 5*s*t^2 - 2*s*t - s + 5*t^3 - 3*t^2 + 5*t - 1 "
    ),
]

GRAPH = "(u*v*w + u*v + u*w + v*w)*(A*u + B*v + C*w + D) - s*u*v*w"

ROOTS = (
    "resultant(resultant(resultant(resultant(x - u - v - o*w, u^3 - 2, u), v^3 - 3, v), "
    "w^3 - 7, w), o^2 + o + 1, o)"
)
LANDAU = f"discriminant(factor(discriminant(discriminant({GRAPH}, u), v), 12), w)"
BICUBIC = "resultant([{} - x, {} - y, {} - z], [s, t])".format(*PATCH)
LINKAGE = """e(i, j) = d[min(i, j), max(i, j)];
K(p) = det(matrix(5, 5, i, j, if(i == j, 0, if(max(i, j) == 5, 1, e(p[i], p[j])))));
W(k) = resultant(K([1, 3, 4, k]), K([1, 2, 4, k]), d[4, k]);
whole = resultant(W(5), W(6), d[1, 3]);
"""
TOEPLITZ = "det(matrix(16, 16, i, j, a[abs(i - j)]))"

# Malić and Streinu report over a million.
LEAST_LINKAGE_TERMS = 1_000_000


def dixon() -> Callable[[], Polynomial]:
    """Dixon's determinant by Bareiss's elimination. Building the matrix is not timed."""
    ring = flint.fmpz_mpoly_ctx.get(list("stSTxyz"), "lex")
    s, t, second_s, second_t, *space = ring.gens()
    equations = [flint.fmpz_mpoly(it, ring) - own for it, own in zip(PATCH, space, strict=True)]
    points = [(s, t), (second_s, t), (second_s, second_t)]
    rows = [[f.compose(*at, second_s, second_t, *space) for f in equations] for at in points]
    polynomial = peers.by_minors(rows) / ((s - second_s) * (t - second_t))
    small = flint.fmpz_mpoly_ctx.get(list("xyz"), "lex")
    matrix = [[small.constant(0)] * 18 for _ in range(18)]
    for (i, j, k, m, *rest), coefficient in polynomial.terms():
        matrix[6 * i + j][3 * k + m] += small.term(coefficient, tuple(rest))
    return lambda: peers.by_bareiss(matrix)


def landau() -> Callable[[], Polynomial]:
    graph = flint.fmpz_mpoly(GRAPH, flint.fmpz_mpoly_ctx.get(list("uvwABCDs"), "lex"))

    def factor(whole: Polynomial, degree: int) -> Polynomial:
        return next(it for it, _ in whole.factor()[1] if it.total_degree() == degree)

    def run() -> Polynomial:
        return factor(factor(graph.discriminant("u").discriminant("v"), 12).discriminant("w"), 8)

    return run


def listing_seconds(text: str) -> float:
    started = time.perf_counter()
    subprocess.run([CIRCUM, "expand", text, "--factors"], check=True, capture_output=True)
    return time.perf_counter() - started


def run(report: Report) -> None:
    cases = [("bicubic", BICUBIC, dixon, 20), ("Landau", f"factor({LANDAU}, 8)", landau, 10)]
    for name, text, peer, target in cases:
        own = ours(Case(name, [], text))
        seconds = beside(own, "FLINT", peers.apart(peer, LONG_PATIENCE)).seconds
        report.at_least(f"speed for {name} / FLINT's", seconds / own.seconds, target)
    slowest = max(map(listing_seconds, [ROOTS, LANDAU, BICUBIC, LINKAGE, TOEPLITZ]))
    report.at_most("seconds for the slowest --factors", slowest, 2)


def run_linkage(report: Report) -> None:
    """On two threads."""
    own = ours(Case("K3,3 plus an edge", [], f"{LINKAGE}factor(whole, 18)"), repeats=1, threads=2)
    if own.terms < LEAST_LINKAGE_TERMS:
        raise SystemExit("that is too few terms")
    report.at_most("time for the linkage / FLINT's solve", own.seconds / flint_seconds(), 40)
    report.at_most("gigabytes for the linkage", own.megabytes / 1000, 4)
    for rank in (1, 2):
        ours(Case(f"Toeplitz, factor {rank}", [], f"factor({TOEPLITZ}, 8, {rank})"), 1, 2)
