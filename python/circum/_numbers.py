"""Exact numbers, to and from the command's text.

Integers pass through `Decimal`, because `int` and `str` refuse more than 4,300 digits.
"""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, final

Exact = int | Fraction

# A string may be a decimal, a fraction or, where the command allows it, a square root.
Number = int | Fraction | Decimal | str


@final
class Approximation(Fraction):
    """A real number, rounded to the digits that were asked for. All of them are correct.

    It is the `Fraction` that those digits spell. `exact` is the number itself as an expression in
    radicals, or `None` if none is known.
    """

    __module__ = "circum"
    __slots__ = ("_digits", "exact")
    _digits: str
    exact: str | None

    def __new__(cls, digits: Any, exact: Any = None) -> Approximation:
        if not isinstance(digits, str):
            # Fraction and `statistics` build their results from the class of their operands.
            return Fraction(digits, exact)  # type: ignore[return-value]
        self = super().__new__(cls, Decimal(digits))
        self._digits, self.exact = digits, exact
        return self

    def __str__(self) -> str:
        return self._digits

    def __repr__(self) -> str:
        exact = "" if self.exact is None else f", exact={self.exact!r}"
        return f"Approximation({self._digits!r}{exact})"

    def __reduce__(self) -> tuple[type, tuple[str, str | None]]:
        return Approximation, (self._digits, self.exact)

    def __copy__(self) -> Approximation:
        return self

    def __deepcopy__(self, memo: object) -> Approximation:
        return self


def exact(text: str) -> Exact:
    """Reads `-5` or `25/4`."""
    numerator, _, denominator = text.partition("/")
    whole = int(Decimal(numerator))
    return Fraction(whole, int(Decimal(denominator))) if denominator else whole


def real(digits: str, expression: str | None) -> Exact:
    """The number itself if it is known to be rational, and otherwise its digits."""
    if expression and expression.removeprefix("-").replace("/", "", 1).isdigit():
        return exact(expression)
    return Approximation(digits, expression)


def written(number: Any) -> str:
    """Also takes the integers and rationals of NumPy, SymPy, python-flint and Sage."""
    if isinstance(number, Approximation) and number.exact:
        return number.exact
    if isinstance(number, str | Decimal):
        return str(number)
    if isinstance(number, bool) or not hasattr(number, "denominator"):
        rounded = isinstance(number, numbers.Real) and not isinstance(number, bool)
        advice = f'it is already rounded, so write "{number}"' if rounded else "give text"
        kind = type(number).__name__
        raise TypeError(f"{kind} is not an integer or a rational; {advice}, or a Fraction")
    parts = (number.numerator, number.denominator)
    # In Sage they are methods.
    numerator, denominator = (Decimal(int(it() if callable(it) else it)) for it in parts)
    return f"{numerator}" if denominator == 1 else f"{numerator}/{denominator}"


def listed(lengths: Iterable[Number] | str) -> str:
    """A string is a whole list, as the command would read it."""
    return lengths if isinstance(lengths, str) else "; ".join(map(written, lengths))
