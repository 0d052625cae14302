"""A formula as a polynomial of another library. Each is imported only when it is asked for."""

from __future__ import annotations

import os
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from . import _calls
from ._calls import Degrees
from ._errors import UsageError
from ._saved import Saved

if TYPE_CHECKING:
    import flint

    from ._formula import Formula

# Written out, the orbits of the octagon would be over 7 billion terms.
MAX_EXPANDED_TERMS = 10_000_000

# Above this, a conversion warns before it begins. The octagon has 845,027.
MANY_TERMS = 2_000_000


def warn_of_size(formula: Saved, degree: Degrees | None) -> None:
    terms = sum(formula.manifest["parts"][index]["terms"] for index in formula._indices(degree))
    if terms > MANY_TERMS:
        warnings.warn(
            f"this converts {terms:,} terms, which can take minutes and gigabytes; "
            "terms(), coefficient() and eval() read them from disk instead",
            RuntimeWarning,
            stacklevel=4,
        )


def to_flint(formula: Formula, degree: Degrees | None) -> flint.fmpz_mpoly:
    import flint

    warn_of_size(formula, degree)
    ring = flint.fmpz_mpoly_ctx.get(formula.variables, "lex")
    if formula.manifest["form"] == "sides":
        return ring.from_dict(monomials(formula, degree))
    return total(flint.fmpz_mpoly(text, ring) for text in expressions(formula, degree))


def to_sympy(formula: Formula, degree: Degrees | None) -> Any:
    import sympy

    warn_of_size(formula, degree)
    symbols = sympy.symbols(formula.variables)
    return sympy.Poly.from_dict(monomials(formula, degree), *symbols, domain=sympy.ZZ)


def to_sage(formula: Formula, degree: Degrees | None) -> Any:
    from sage.all import ZZ, PolynomialRing

    warn_of_size(formula, degree)
    return PolynomialRing(ZZ, formula.variables)(monomials(formula, degree))


def monomials(formula: Formula, degree: Degrees | None) -> dict[tuple[int, ...], int]:
    """The coefficient of each monomial in all the variables."""
    if formula.manifest["form"] != "sides":
        return {(power, *exponents): value for power, exponents, value in formula.terms(degree)}
    lowest, highest = formula._stored.degrees(_calls.degrees(degree))
    shape = formula.shape()
    count = sum(row["terms"] for row in shape["degrees"] if lowest <= row["degree"] <= highest)
    if count > MAX_EXPANDED_TERMS:
        raise UsageError(
            f"written out, it has more than the limit of {MAX_EXPANDED_TERMS:,} terms; "
            "take one degree, or the symmetric form"
        )
    lines = formula.export("table", degree, expand=True).splitlines()
    rows = (tuple(map(int, line.split())) for line in lines if not line.startswith("#"))
    return {row[:-1]: row[-1] for row in rows}


def expressions(formula: Formula, degree: Degrees | None) -> Iterator[str]:
    """Each part as text. Other threads write the next few while FLINT reads this one."""
    first, *others = formula.variables

    def expression(index: int) -> str:
        power = formula.manifest["parts"][index]["degree"]
        return f"{first}^{power}*({formula._stored.part(index).nested(others)})"

    threads = min(os.cpu_count() or 1, 4)
    waiting: deque[Future[str]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for index in formula._indices(degree):
            waiting.append(pool.submit(expression, index))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        yield from (text.result() for text in waiting)


def total(polynomials: Iterator[flint.fmpz_mpoly]) -> flint.fmpz_mpoly:
    """A sum copies both its operands, so only those of like size are added."""
    sums: list[flint.fmpz_mpoly] = []
    for latest in polynomials:
        while sums and len(sums[-1]) <= 2 * len(latest):
            latest = sums.pop() + latest
        sums.append(latest)
    while len(sums) > 1:
        sums.append(sums.pop() + sums.pop())
    return sums[0]
