"""A saved expansion, and the text that asks for one."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _calls, _conversions, _native
from ._errors import UsageError
from ._evaluation import evaluated, value_of
from ._expressions import is_sequence, spelled
from ._numbers import Exact, divided, written
from ._saved import Saved

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

Term = tuple[tuple[int, ...], Exact]


class Expansion(Saved[Term]):
    """A polynomial with rational coefficients, which `expand` has computed and checked.

    An expansion is a sequence of its `terms`, which stay on disk, and can be indexed and sliced. Two
    results are equal if they have the same terms. `str` writes a small one out, and `manifest` has its
    `text`.
    """

    __module__ = "circum"

    def terms(self) -> Iterator[Term]:
        """Yields `(exponents, coefficient)`, in constant memory."""
        return iter(self)

    def exponents(self) -> NDArray[numpy.int32]:
        """A NumPy array with one row for each term, and one column for each of `variables`."""
        return self._all.exponents()

    def coefficients(self) -> NDArray[numpy.object_]:
        """A NumPy array that matches the rows of `exponents`. It holds Python's exact numbers."""
        return self._all.coefficients()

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
        factor: bool = False,
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> Any:
        """Its value, given values by name, or all of them in order. A `modulus` gives a residue.

        If a variable is left out, or a value is a name or a polynomial, the answer is a `Polynomial`,
        unless it is a number all the same. With `factor`, the answer is a `Factorization`.
        """
        if isinstance(point, Mapping):
            point = "; ".join(f"{name}={value_of(value)}" for name, value in point.items())
        options: dict[str, object] = {"factor": factor, "timeout": timeout}
        found = evaluated(self._unchanged_directory(), point, modulus, options, progress)
        return found[0] if isinstance(found, list) else found

    def shape(self) -> dict[str, Any]:
        """Its terms, degrees and widest integer, as in `circum shape --json`."""
        return dict(_calls.document(_native.shape, self._unchanged_directory()))

    def export(self, format: str, **options: object) -> str:
        """The text of `circum export`. With `out=FILE` it goes there instead."""
        return self._all.export(format, **options)

    def to_pandas(self) -> Any:
        """A `DataFrame` with a column of exponents for each variable, and the exact `coefficient`."""
        return _conversions.to_pandas(self._all)

    def to_flint(self) -> Any:
        """A python-flint polynomial in `variables`, over the rationals if the text had fractions."""
        return _conversions.to_flint(self._all)

    def to_sympy(self) -> Any:
        """A `sympy.Poly` in `variables`, or a number if there are none. `I` is SymPy's own."""
        return _conversions.to_sympy(self._all)

    def __str__(self) -> str:
        return self._stored.in_one_line() or repr(self)

    def _as_terms(self, stored: list[tuple[int, tuple[int, ...], int]]) -> list[Term]:
        below = self._denominator()
        return [(exponents, divided(integer, below)) for _, exponents, integer in stored]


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
