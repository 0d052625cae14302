"""A saved expansion, and the text that asks for one."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _calls, _conversions, _native
from ._errors import UsageError
from ._expressions import is_sequence, spelled
from ._numbers import Exact, exact, listed, written
from ._saved import Saved

if TYPE_CHECKING:
    import flint


class Expansion(Saved):
    """A polynomial with rational coefficients, which `expand` has computed and checked.

    `len` gives the number of terms, and `str` writes a small one out. `manifest` has its `text`.
    """

    __module__ = "circum"

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that go with a term's exponents."""
        return tuple(self.manifest["variables"])

    def terms(self) -> Iterator[tuple[tuple[int, ...], Exact]]:
        """Yields `(exponents, coefficient)`, in constant memory."""
        below = self._denominator()
        for index in self._indices(None):
            for _, exponents, integer in self._terms_of(index):
                yield exponents, divided(integer, below)

    def coefficient(self, exponents: Iterable[int]) -> Exact:
        """That of one term, or 0 if there is no such term. It reads only a few files."""
        wanted = [operator.index(exponent) for exponent in exponents]
        if len(wanted) != len(self.variables):
            raise UsageError(f"give an exponent for each of: {', '.join(self.variables)}")
        return divided(self._integer(self._indices(None), wanted), self._denominator())

    def eval(
        self,
        point: Mapping[Any, object] | Iterable[object] | str = (),
        modulus: int | None = None,
        *,
        timeout: float | None = None,
    ) -> Exact:
        """Its value, given one for each variable, by name or in order. A `modulus` gives a residue."""
        if isinstance(point, Mapping):
            point = "; ".join(f"{name}={written(value)}" for name, value in point.items())
        options = {"modulus": None if modulus is None else written(modulus), "timeout": timeout}
        directory = self._unchanged_directory()
        return exact(_calls.text(_native.value, directory, listed(point), options))

    def shape(self) -> dict[str, Any]:
        """Its terms, degrees and widest integer, as in `circum shape --json`."""
        return dict(_calls.document(_native.shape, self._unchanged_directory()))

    def export(self, format: str, **options: object) -> str:
        """The text of `circum export`. With `out=FILE` it goes there instead."""
        options = {"format": format, **options}
        return _calls.text(_native.export, self._unchanged_directory(), options)

    def to_flint(self) -> flint.fmpz_mpoly | flint.fmpq_mpoly:
        """A python-flint polynomial in `variables`, over the rationals if the text had fractions."""
        import flint

        _conversions.warn_of_size(self, None)
        integers = flint.fmpz_mpoly_ctx.get(self.variables, "lex")
        terms = (term for index in self._indices(None) for term in self._terms_of(index))
        top = integers.from_dict({exponents: integer for _, exponents, integer in terms})
        return top if self._denominator() == 1 else flint.fmpq_mpoly(top) / self._denominator()

    def to_sympy(self) -> Any:
        """A `sympy.Poly` in `variables`, or a number if there are none. `I` is SymPy's own."""
        import sympy

        _conversions.warn_of_size(self, None)
        if not self.variables:
            return sympy.Rational(self.coefficient([]))
        symbols = [symbol(name) for name in self.variables]
        domain = sympy.ZZ if self._denominator() == 1 else sympy.QQ
        return sympy.Poly.from_dict(dict(self.terms()), *symbols, domain=domain)

    def __str__(self) -> str:
        return self._stored.in_one_line() or repr(self)

    def _denominator(self) -> int:
        return int(exact(self.manifest["denominator"]))


def divided(integer: int, denominator: int) -> Exact:
    return Fraction(integer, denominator) if integer % denominator else integer // denominator


def symbol(name: str) -> Any:
    import sympy

    stem, _, indices = name.partition("[")
    if indices:
        return sympy.IndexedBase(stem)[tuple(map(int, indices[:-1].split(",")))]
    return sympy.I if name == "I" else sympy.Symbol(name)


def monomial(names: Iterable[str], exponents: Iterable[int], coefficient: Exact) -> str:
    powers = (f"*{name}^{power}" for name, power in zip(names, exponents, strict=True) if power)
    return written(coefficient) + "".join(powers)


def operand(thing: Any) -> str:
    """A polynomial, a quotient or a matrix, in the language of `expand`."""
    if isinstance(thing, Expansion):
        return " + ".join(monomial(thing.variables, *term) for term in thing.terms()) or "0"
    # A matrix of SymPy's, NumPy's or python-flint's.
    if hasattr(thing, "tolist"):
        thing = thing.tolist()
    if is_sequence(thing):
        return f"[{', '.join(map(operand, thing))}]"
    return spelled(thing, is_expanded=True)


def text_of(expression: object, definitions: Mapping[str, object]) -> str:
    """The definitions and then the expression, each on a line of its own."""
    lines = [f"{name} = {operand(value)};" for name, value in definitions.items()]
    text = operand(expression)
    for number, name in enumerate(definitions, 1):
        if not any(re.search(rf"\b{re.escape(name)}\b", it) for it in [*lines[number:], text]):
            raise UsageError(f"{name} is no option, and the text does not use it")
    return "\n".join([*lines, text])


def subject_of(subject: Any) -> str:
    """A number of sides, or an expression."""
    is_number = isinstance(subject, int | float) or hasattr(subject, "__index__")
    return written(subject) if is_number else text_of(subject, {})
