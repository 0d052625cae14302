"""What `eval` is given, and what it gives when names are left or factors are asked for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _calls, _native
from ._calls import Path
from ._errors import UsageError
from ._expressions import FLINT_TYPES, library, spelled, symbol
from ._numbers import Exact, exact, listed, written


@dataclass(frozen=True)
class Polynomial:
    """A polynomial with rational coefficients, in memory. `str` writes it as `circum eval` does."""

    __module__ = "circum"

    text: str
    variables: tuple[str, ...] = field(repr=False)
    terms: Mapping[tuple[int, ...], Exact] = field(repr=False, compare=False)
    """The coefficient of each tuple of exponents."""

    def __str__(self) -> str:
        return self.text

    def to_sympy(self) -> Any:
        """A `sympy.Poly` in `variables`, or a number. Its symbols have no assumptions."""
        import sympy

        terms = {powers: sympy.Rational(value) for powers, value in self.terms.items()}
        if not self.variables:
            return sympy.Add(*terms.values())
        return sympy.Poly.from_dict(terms, *map(symbol, self.variables))

    def to_flint(self) -> Any:
        """A python-flint polynomial in `variables`, over the integers if it has no fractions."""
        import flint

        if all(isinstance(value, int) for value in self.terms.values()):
            return flint.fmpz_mpoly_ctx.get(self.variables, "lex").from_dict(
                {powers: int(value) for powers, value in self.terms.items()}
            )
        return flint.fmpq_mpoly_ctx.get(self.variables, "lex").from_dict(
            {powers: flint.fmpq(it.numerator, it.denominator) for powers, it in self.terms.items()}
        )


@dataclass(frozen=True)
class Factorization:
    """A number, the `content`, times some irreducible `factors`, each with its multiplicity."""

    __module__ = "circum"

    text: str
    content: Exact = field(repr=False)
    factors: tuple[tuple[Polynomial, int], ...] = field(repr=False)

    def __str__(self) -> str:
        return self.text

    def to_sympy(self) -> Any:
        """The product as a SymPy expression, not multiplied out."""
        import sympy

        powers = [factor.to_sympy().as_expr() ** power for factor, power in self.factors]
        content = [sympy.Rational(self.content)] if self.content != 1 else []
        return sympy.Mul(*content, *powers, evaluate=False)


def value_of(thing: Any) -> str:
    """A number, or a name or a polynomial as text or as an object of another library."""
    has_letters = isinstance(thing, str) and any(map(str.isalpha, thing))
    has_names = getattr(thing, "free_symbols", None) and library(thing) == "sympy"
    if has_names or type(thing).__name__ in FLINT_TYPES:
        text = spelled(thing, is_expanded=True)
    elif has_letters or isinstance(thing, Polynomial):
        text = str(thing).strip()
    else:
        return written(thing)
    if re.search(r"[;=#\n\t]", text):
        raise UsageError(f"{thing!r} is not one value")
    # In brackets, it cannot be taken for several values.
    return f"({text})" if re.search(r"[\s,]", text) else text


def evaluated(
    directory: Path,
    values: Iterable[object] | str,
    modulus: int | None,
    options: dict[str, object],
    progress: bool | None,
) -> list[Exact] | Polynomial | Factorization:
    """The list has the coefficient of each degree, if those are numbers."""
    options = {"modulus": None if modulus is None else written(modulus), **options}
    text = listed(values, value_of)
    found = _calls.document(_native.eval, directory, text, options, progress=progress)
    if "coefficients" in found:
        return [exact(value) for value in found["coefficients"]]
    if "factors" not in found:
        return polynomial(found)
    factors = tuple((polynomial(factor), power) for factor, power in found["factors"])
    return Factorization(found["text"], exact(found["content"]), factors)


def polynomial(found: Any) -> Polynomial:
    terms = {tuple(exponents): exact(value) for exponents, value in found["terms"]}
    return Polynomial(found["text"], tuple(found["variables"]), terms)
