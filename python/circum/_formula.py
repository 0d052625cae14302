"""A saved formula."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _calls, _conversions, _native, _shape
from ._calls import Degrees, Path
from ._errors import UsageError
from ._evaluation import evaluated
from ._saved import Saved

if TYPE_CHECKING:
    import flint
    import numpy
    from numpy.typing import NDArray

# A notebook shows the shape of a formula that has more terms.
MAX_TYPESET_TERMS = 200

Term = tuple[int, tuple[int, ...], int]


class Formula(Saved[Term]):
    """An integer polynomial whose roots are y = R^2, for the circumradii R of an n-gon.

    For an area, the roots are x = 16*area^2. A *degree* is a power of y or x. In the symmetric form,
    sk is the k-th elementary symmetric polynomial of the squared sides, and r is the sides' product.
    In the sides form, a term stands for its *orbit*: the sum over all arrangements of its exponents.

    For even n, negating one side gives the circles of the other half of the polygons.

    A formula is a sequence of its `terms`, which stay on disk, and can be indexed and sliced. Two
    results are equal if they have the same terms. `manifest` has all that is recorded about it.
    """

    __module__ = "circum"

    @property
    def n(self) -> int:
        """The number of sides."""
        return int(self.manifest["n"])

    @property
    def degrees(self) -> range:
        """The degrees that it holds."""
        return range(self.manifest["degrees"]["lowest"], self.manifest["degrees"]["highest"] + 1)

    def terms(self, degree: Degrees | None = None) -> Iterator[Term]:
        """Yields `(degree, exponents, coefficient)`, highest degree first, in constant memory."""
        return iter(self._of_degrees(degree))

    def exponents(self, degree: Degrees | None = None) -> NDArray[numpy.int32]:
        """A NumPy array with one row for each of `terms(degree)`: its degree, then its exponents."""
        return self._of_degrees(degree).exponents()

    def coefficients(self, degree: Degrees | None = None) -> NDArray[numpy.object_]:
        """A NumPy array that matches the rows of `exponents(degree)`. It holds Python's integers."""
        return self._of_degrees(degree).coefficients()

    def coefficient(self, degree: int, exponents: Iterable[int]) -> int:
        """The integer of one term, or 0 if there is no such term. It reads only a few files."""
        wanted = [operator.index(exponent) for exponent in exponents]
        if len(wanted) != self.n:
            names = ", ".join(self.variables[1:])
            raise UsageError(f"give {self.n} exponents, for {names}, not {len(wanted)}")
        indices = self._indices(operator.index(degree))
        if self._has_orbits():
            wanted.sort(reverse=True)
        return self._integer(indices, wanted)

    def eval(
        self,
        sides: Iterable[object] | str,
        modulus: int | None = None,
        *,
        factor: bool = False,
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> Any:
        """A list with the coefficient of each of `degrees` at these sides, lowest first.

        The first is that of `degrees[0]`, which for part of a formula need not be 0. The values are
        exact. With a `modulus`, they are residues from 0 up. `timeout` is in seconds.

        If a side is a name or a polynomial, the answer is one `Polynomial`, with y as its first
        variable. With `factor`, the answer is a `Factorization`.
        """
        options: dict[str, object] = {"factor": factor, "timeout": timeout}
        return evaluated(self._unchanged_directory(), sides, modulus, options, progress)

    def shape(self) -> dict[str, Any]:
        """The terms, weight and widest integer of each degree, as in `circum shape --json`."""
        return dict(_calls.document(_native.shape, self._unchanged_directory()))

    def convert(
        self,
        form: str,
        degree: Degrees | None = None,
        out: Path | None = None,
        *,
        progress: bool | None = None,
        **options: object,
    ) -> Formula:
        """Rewrites it in the `form` "sides" or "symmetric", checks the result and saves it in `out`."""
        options = {"form": form, "degree": _calls.degrees(degree), "out": out, **options}
        source = self._unchanged_directory()
        return Formula(_calls.text(_native.convert, source, options, progress=progress))

    def export(self, format: str, degree: Degrees | None = None, **options: object) -> str:
        """The text of `circum export`. With `out=FILE` it goes there instead."""
        options = {"format": format, "degree": _calls.degrees(degree), **options}
        return _calls.text(_native.export, self._unchanged_directory(), options)

    def to_pandas(self, degree: Degrees | None = None) -> Any:
        """A `DataFrame` with a column of exponents for each variable, and the exact `coefficient`."""
        return _conversions.to_pandas(self._of_degrees(degree))

    def to_flint(self, degree: Degrees | None = None) -> flint.fmpz_mpoly:
        """A python-flint polynomial in `variables`, with orbits written out."""
        polynomial: flint.fmpz_mpoly = _conversions.to_flint(self._of_degrees(degree))
        return polynomial

    def to_sympy(self, degree: Degrees | None = None) -> Any:
        """A `sympy.Poly` in `variables`, with orbits written out."""
        return _conversions.to_sympy(self._of_degrees(degree))

    def to_sage(self, degree: Degrees | None = None) -> Any:
        """An element of Sage's `ZZ[variables]`, with orbits written out."""
        return _conversions.to_sage(self._of_degrees(degree))

    def _as_terms(self, stored: list[Term]) -> list[Term]:
        return stored

    def _repr_latex_(self) -> str | None:
        return _shape.typeset(self) if len(self) <= MAX_TYPESET_TERMS else None

    def _repr_svg_(self) -> str | None:
        return _shape.plotted(self) if len(self) > MAX_TYPESET_TERMS else None
