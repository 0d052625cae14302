"""Exact numbers, to and from the command's text.

Integers pass through `Decimal`, because `int` and `str` refuse more than 4,300 digits.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from fractions import Fraction
from typing import Any, final

from ._errors import UsageError

Exact = int | Fraction

# The irrational numbers that can be a side, as circum, SymPy and Sage print them.
SQUARE_ROOT = re.compile(r"-?([\d/]+\*)?sqrt\([\d/]+\)(/\d+)?")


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

    def __format__(self, specification: str) -> str:
        return format(Decimal(self._digits), specification) if specification else str(self)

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


def divided(integer: int, denominator: int) -> Exact:
    return Fraction(integer, denominator) if integer % denominator else integer // denominator


def real(digits: str, expression: str | None) -> Exact:
    """The number itself if it is known to be rational, and otherwise its digits."""
    if expression and expression.removeprefix("-").replace("/", "", 1).isdigit():
        return exact(expression)
    return Approximation(digits, expression)


def written(number: Any) -> str:
    """Also takes the integers and rationals of NumPy, SymPy, python-flint and Sage."""
    if isinstance(number, str | Decimal):
        if len(re.split(r"[\s,;]+", text := str(number).strip())) != 1 or not text:
            raise UsageError(f"{number!r} is not one number")
        return text
    if isinstance(number, Approximation):
        if number.exact and SQUARE_ROOT.fullmatch(number.exact):
            return number.exact
        raise TypeError(f"{number} is rounded; Fraction(...) of it takes those digits as exact")
    if isinstance(number, numbers.Rational) and not isinstance(number, bool) or is_flints(number):
        parts = (number.numerator, number.denominator)
        # In Sage they are methods.
        above, below = (Decimal(int(it() if callable(it) else it)) for it in parts)
        return f"{above}" if below == 1 else f"{above}/{below}"
    if SQUARE_ROOT.fullmatch(str(number)):
        return str(number)
    is_rounded = isinstance(number, numbers.Real) and not isinstance(number, bool)
    advice = f'; it is already rounded, so write "{number}" or a Fraction' if is_rounded else ""
    raise TypeError(f"{type(number).__name__} is not an integer or a rational{advice}")


def is_flints(number: object) -> bool:
    return type(number).__name__ in ("fmpz", "fmpq")


def listed(values: Iterable[object] | str, write: Callable[[Any], str] = written) -> str:
    """A string is a whole list, as the command would read it."""
    if isinstance(values, AbstractSet | Mapping | bytes) or hasattr(values, "columns"):
        raise TypeError(f"give the numbers in order, as a list, not as a {type(values).__name__}")
    return values if isinstance(values, str) else "; ".join(map(write, values))
