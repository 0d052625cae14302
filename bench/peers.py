"""FLINT, expansion by minors, PARI/GP and Singular on a case, each on one thread and without its start-up."""

import contextlib
import multiprocessing
import resource
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import flint

from .expansions import Case

Polynomial = Any
Matrix = list[list[Polynomial]]

# Minors would otherwise take all the machine has.
MAX_BYTES = 12 << 30


@dataclass
class Timing:
    seconds: float
    terms: int | None = None
    megabytes: float = 0.0


def coefficients(f: Polynomial, x: Polynomial) -> list[Polynomial]:
    name, found = str(x), []
    while f != 0:
        found.append(f.subs({name: 0}))
        f = (f - found[-1]) / x
    return found


def by_minors(matrix: Matrix) -> Polynomial:
    minors: dict[int, Polynomial] = {0: 1}
    for row in matrix:
        larger: dict[int, Polynomial] = {}
        while minors:
            used, minor = minors.popitem()
            for column, entry in enumerate(row):
                if entry != 0 and not used >> column & 1:
                    product = minor * (-entry if (used >> column).bit_count() % 2 else entry)
                    larger[used | 1 << column] = larger.get(used | 1 << column, 0) + product
        minors = larger
    return minors.popitem()[1]


def by_bareiss(rows: Matrix) -> Polynomial:
    """Up to its sign."""
    previous = 1
    while len(rows) > 1:
        pivot = rows.pop(next(k for k, row in enumerate(rows) if row[0] != 0))
        rows = [
            [(pivot[0] * row[j] - row[0] * pivot[j]) / previous for j in range(1, len(row))]
            for row in rows
        ]
        previous = pivot[0]
    return rows[0][0]


def by_bezout(f: Polynomial, g: Polynomial, x: Polynomial) -> Polynomial:
    """The resultant, up to its sign."""
    a, b = sorted((coefficients(it, x) for it in (f, g)), key=len, reverse=True)
    n, missing = len(a) - 1, len(a) - len(b)
    b += [0] * missing

    def entry(i: int, j: int) -> Polynomial:
        steps = range(min(i, n - 1 - j) + 1)
        return sum(a[j + k + 1] * b[i - k] - a[i - k] * b[j + k + 1] for k in steps)

    return by_minors([[entry(i, j) for j in range(n)] for i in range(n)]) / a[-1] ** missing


def bezout_discriminant(f: Polynomial, x: Polynomial) -> Polynomial:
    n, slope = len(coefficients(f, x)) - 1, f.derivative(str(x))
    return by_bezout(slope, n * f - x * slope, x) / n ** (n - 2)


FUNCTIONS: dict[str, dict[str, Callable[..., Polynomial]]] = {
    "FLINT": {
        "resultant": lambda f, g, x: f.resultant(g, str(x)),
        "discriminant": lambda f, x: f.discriminant(str(x)),
        "det": by_bareiss,
    },
    "minors": {"resultant": by_bezout, "discriminant": bezout_discriminant, "det": by_minors},
}


def in_flint(case: Case, method: str) -> Callable[[], Polynomial]:
    ring = flint.fmpz_mpoly_ctx.get(case.variables, "lex")
    scope: dict[str, Any] = dict(zip(case.variables, ring.gens(), strict=True))
    scope |= {name: flint.fmpz_mpoly(text, ring) for name, text in case.polynomials.items()}
    scope["A"] = [[flint.fmpz_mpoly(text, ring) for text in row] for row in case.matrix]
    return lambda: eval(case.expression.replace("^", "**"), scope | FUNCTIONS[method])


def recurrence(degree: int) -> Callable[[], Polynomial]:
    """Kimura's recurrence for the generic monic discriminant, by powers of its last coefficient."""
    ring = flint.fmpz_mpoly_ctx.get([f"a{k}" for k in range(1, degree + 1)], "lex")
    a = [ring.constant(1), *ring.gens()]

    def run() -> Polynomial:
        total = ring.constant(1)
        for n in range(2, degree + 1):
            part = total = a[n - 1] ** 2 * total
            for k in range(1, n):
                slopes = ((n - j + 1) * a[j - 1] * part.derivative(j - 1) for j in range(1, n))
                part = sum(slopes, ring.constant(0)) / (-k * a[n - 1])
                total += part * a[n] ** k
        return total

    return run


def apart(prepare: Callable[[], Callable[[], Polynomial]], limit: float) -> Timing | None:
    """In a process of its own. It is `None` if the work fails, or takes longer than the `limit`."""

    def child(pipe: Connection) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
        work = prepare()
        pipe.send(None)
        started = time.perf_counter()
        terms = len(work())
        seconds, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF)
        pipe.send(Timing(seconds, terms, usage.ru_maxrss * 1024 / 1e6))

    context = multiprocessing.get_context("fork")
    near, far = context.Pipe()
    process = context.Process(target=child, args=(far,))
    process.start()
    # Otherwise a child that fails would be waited for without end.
    far.close()
    near.recv()
    timing: Timing | None = None
    with contextlib.suppress(EOFError):
        timing = near.recv() if near.poll(limit) else None
    process.kill()
    process.join()
    return timing


def of_script(command: list[str], script: str, limit: float) -> Timing | None:
    """The script prints its milliseconds last."""
    try:
        ended = subprocess.run(
            command, input=script, capture_output=True, text=True, timeout=limit + 0.5, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    if "***" in ended.stderr or "?" in ended.stdout:
        raise SystemExit(f"{command[0]} failed: {ended.stdout[:300]}{ended.stderr[:300]}")
    return Timing(int(ended.stdout.split()[-1]) / 1000)


def in_pari(case: Case, limit: float) -> Timing | None:
    lines = [
        "resultant = polresultant; discriminant = poldisc; det = matdet;",
        f"[{', '.join(case.variables)}];",
        *(f"{name} = {text};" for name, text in case.polynomials.items()),
        f"A = [{'; '.join(', '.join(row) for row in case.matrix)}];",
        f"start = getabstime(); result = {case.expression}; print(getabstime() - start)",
    ]
    command = ["gp", "-q", "-f", "-s", "8000000000", "--default", "nbthreads=1"]
    return of_script(command, "\n".join(lines) + "\n", limit)


def in_singular(case: Case, limit: float) -> Timing | None:
    size, entries = len(case.matrix), ", ".join(entry for row in case.matrix for entry in row)
    lines = [
        f'system("--ticks-per-sec", 1000); ring r = 0, ({", ".join(case.variables)}), dp;',
        "proc discriminant(poly p, poly by) { return(resultant(p, diff(p, by), by)); }",
        *(f"poly {name} = {text};" for name, text in case.polynomials.items()),
        f"matrix A[{size}][{size}] = {entries};" if size else "",
        f"int start = timer; poly result = {case.expression}; timer - start; quit;",
    ]
    return of_script(["Singular", "-q"], "\n".join(lines) + "\n", limit)


PEERS: dict[str, Callable[[Case, float], Timing | None]] = {
    "FLINT": lambda case, limit: apart(lambda: in_flint(case, "FLINT"), limit),
    "minors": lambda case, limit: apart(lambda: in_flint(case, "minors"), limit),
    "PARI/GP": in_pari,
    "Singular": in_singular,
}
