"""Terms as an object of another library. Each library is imported only when it is asked for."""

from __future__ import annotations

import gc
import os
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import UsageError
from ._expressions import symbol

if TYPE_CHECKING:
    import flint

    from ._terms import Span, Terms

# Written out, the orbits of the octagon would be over 7 billion terms.
MAX_EXPANDED_TERMS = 10_000_000

# Above this, a conversion warns before it begins. The octagon has 845,027.
MANY_TERMS = 2_000_000


def warn_of_size(terms: Terms[Any]) -> None:
    if len(terms) > MANY_TERMS:
        warnings.warn(
            f"this converts {len(terms):,} terms, which can take minutes and gigabytes; "
            "filter(), terms(), coefficient() and eval() read them from disk instead",
            RuntimeWarning,
            stacklevel=4,
        )


def to_pandas(terms: Terms[Any]) -> Any:
    import pandas

    warn_of_size(terms)
    table = pandas.DataFrame(terms.exponents(), columns=[*terms.variables])
    # Left to itself, pandas would try machine numbers.
    values = pandas.Series(terms.coefficients(), dtype=object)
    name = "coefficient"
    while name in terms.variables:
        name += "_"
    table[name] = values
    return table


def to_flint(terms: Terms[Any]) -> Any:
    import flint

    warn_of_size(terms)
    ring, result = flint.fmpz_mpoly_ctx.get(terms.variables, "lex"), terms._result
    if result.manifest.get("form") == "symmetric":
        return total(flint.fmpz_mpoly(text, ring) for text in expressions(terms))
    top = ring.from_dict(monomials(terms))
    return top if result._denominator() == 1 else flint.fmpq_mpoly(top) / result._denominator()


def to_sympy(terms: Terms[Any]) -> Any:
    import sympy
    from sympy.polys.polyclasses import DMP

    warn_of_size(terms)
    parts, below = [*written_out(terms)], terms._result._denominator()
    integers = [integer for part in parts for integer in part.integers()]
    if not terms.variables:
        return sympy.Rational(sum(integers), below)
    domain = sympy.ZZ if below == 1 else sympy.QQ
    values = (
        [*map(domain.dtype, integers)] if below == 1 else [domain(it, below) for it in integers]
    )
    has_main, count = "n" in terms._result.manifest, len(terms.variables)
    # The collector would go over the millions of new lists again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        lists = _native.dense(parts, has_main, count, values, domain.zero)
    finally:
        if was_collecting:
            gc.enable()
    return sympy.Poly.new(DMP(lists, domain, count - 1), *map(symbol, terms.variables))


def to_sage(terms: Terms[Any]) -> Any:
    from sage.all import ZZ, PolynomialRing

    warn_of_size(terms)
    return PolynomialRing(ZZ, terms.variables)(monomials(terms))


def count_written_out(terms: Terms[Any]) -> int:
    if not terms._result._has_orbits():
        return len(terms)
    return sum(map(terms._result._stored.count_written_out, terms._parts()))


def written_out(terms: Terms[Any]) -> Iterator[_native.Part]:
    """Its parts, with every monomial of each orbit."""
    if not terms._result._has_orbits():
        return terms._parts()
    if count_written_out(terms) > MAX_EXPANDED_TERMS:
        raise UsageError(
            f"written out, it has more than the limit of {MAX_EXPANDED_TERMS:,} terms; "
            "take one degree, or the symmetric form"
        )
    return map(terms._result._stored.written_out, terms._parts())


def monomials(terms: Terms[Any]) -> dict[tuple[int, ...], int]:
    """The stored integer of each monomial in all the variables."""
    rows = (row for part in written_out(terms) for row in part.terms(0, len(part)))
    if "n" in terms._result.manifest:
        return {(degree, *exponents): integer for degree, exponents, integer in rows}
    return {exponents: integer for _, exponents, integer in rows}


def expressions(terms: Terms[Any]) -> Iterator[str]:
    """Each part as text. Other threads write the next few while FLINT reads this one."""
    first, *others = terms.variables

    def expression(span: Span) -> str:
        part = terms._part(span)
        return f"{first}^{part.degree}*({part.nested(others)})"

    yield "0"
    threads = min(os.cpu_count() or 1, 4)
    waiting: deque[Future[str]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for span in terms._spans:
            waiting.append(pool.submit(expression, span))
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
