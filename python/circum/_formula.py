"""A saved formula."""

from __future__ import annotations

import bisect
import json
import operator
import pathlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _calls, _conversions, _native, _shape
from ._calls import Degrees, Path
from ._errors import Error, UsageError
from ._numbers import Exact, exact, listed, written

if TYPE_CHECKING:
    import flint
    import numpy
    from numpy.typing import NDArray

# So many terms exist as Python objects at once.
BATCH = 1 << 14

# A notebook shows the shape of a formula that has more terms.
MAX_TYPESET_TERMS = 200


class Formula:
    """An integer polynomial whose roots are y = R^2, for the circumradii R of an n-gon.

    For an area, the roots are x = 16*area^2. A *degree* is a power of y or x. In the symmetric form,
    sk is the k-th elementary symmetric polynomial of the squared sides, and r is the sides' product.
    In the sides form, a term stands for its *orbit*: the sum over all arrangements of its exponents.

    For even n, negating one side gives the circles of the other half of the polygons.

    `len` gives the number of terms. `manifest` has all that is recorded about it.
    """

    __module__ = "circum"

    def __init__(self, directory: Path) -> None:
        self.directory = pathlib.Path(directory).absolute()
        self._stored = _native.Stored(self.directory)
        self.manifest: dict[str, Any] = json.loads(self._stored.manifest())
        self._latest: tuple[int, _native.Part] | None = None

    @property
    def n(self) -> int:
        """The number of sides."""
        return int(self.manifest["n"])

    @property
    def degrees(self) -> range:
        """The degrees that it holds."""
        return range(self.manifest["degrees"]["lowest"], self.manifest["degrees"]["highest"] + 1)

    @property
    def variables(self) -> tuple[str, ...]:
        """y or x, and then the names that go with a term's exponents."""
        return tuple(self.manifest["variables"])

    def terms(self, degree: Degrees | None = None) -> Iterator[tuple[int, tuple[int, ...], int]]:
        """Yields `(degree, exponents, coefficient)`, highest degree first, in constant memory."""
        return (term for index in self._indices(degree) for term in self._terms_of(index))

    def exponents(self, degree: Degrees | None = None) -> NDArray[numpy.int32]:
        """A NumPy array with one row for each of `terms(degree)`: its degree, then its exponents."""
        import numpy

        parts = {index: self.manifest["parts"][index] for index in self._indices(degree)}
        rows = numpy.empty((sum(it["terms"] for it in parts.values()), 1 + self.n), numpy.int32)
        rest = rows
        for index, part in parts.items():
            filled, rest = rest[: part["terms"]], rest[part["terms"] :]
            flat = numpy.frombuffer(self._stored.part(index).exponents(), numpy.uint16)
            filled[:, 0], filled[:, 1:] = part["degree"], flat.reshape(-1, self.n)
        return rows

    def coefficient(self, degree: int, exponents: Iterable[int]) -> int:
        """The integer of one term, or 0 if there is no such term. It reads only a few files."""
        wanted = [operator.index(exponent) for exponent in exponents]
        if len(wanted) != self.n:
            names = ", ".join(self.variables[1:])
            raise UsageError(f"give {self.n} exponents, for {names}, not {len(wanted)}")
        indices = self._indices(operator.index(degree))
        if not indices or not all(0 <= exponent < 1 << 16 for exponent in wanted):
            return 0
        if self.manifest["form"] == "sides":
            wanted.sort(reverse=True)

        def first_of(index: int) -> tuple[int, ...]:
            return self._part(index).terms(0, 1)[0][1][::-1]

        place = bisect.bisect_right(indices, tuple(wanted[::-1]), lo=1, key=first_of) - 1
        return self._part(indices[place]).coefficient(wanted) or 0

    def eval(
        self,
        sides: Iterable[object] | str,
        modulus: int | None = None,
        *,
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> list[Exact]:
        """The coefficient of each of `degrees` at these sides, lowest first.

        The first is that of `degrees[0]`, which for part of a formula need not be 0. The values are
        exact. With a `modulus`, they are residues from 0 up. `timeout` is in seconds.
        """
        options = {"modulus": None if modulus is None else written(modulus), "timeout": timeout}
        operands = self._unchanged_directory(), listed(sides)
        values = _calls.document(_native.eval, *operands, options, progress=progress)
        return [exact(value) for value in values]

    def verify(self) -> str:
        """Checks it again, at fresh random sides. Returns the report, or raises `Error`."""
        return _calls.text(_native.verify, self._unchanged_directory())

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

    def to_flint(self, degree: Degrees | None = None) -> flint.fmpz_mpoly:
        """A python-flint polynomial in `variables`, with orbits written out."""
        return _conversions.to_flint(self, degree)

    def to_sympy(self, degree: Degrees | None = None) -> Any:
        """A `sympy.Poly` in `variables`, with orbits written out."""
        return _conversions.to_sympy(self, degree)

    def to_sage(self, degree: Degrees | None = None) -> Any:
        """An element of Sage's `ZZ[variables]`, with orbits written out."""
        return _conversions.to_sage(self, degree)

    def __len__(self) -> int:
        return int(self.manifest["terms"])

    def __repr__(self) -> str:
        return f"<circum.Formula {self._summary()}, in {self.directory}>"

    def __reduce__(self) -> tuple[type, tuple[pathlib.Path]]:
        return Formula, (self.directory,)

    def _repr_latex_(self) -> str | None:
        return _shape.typeset(self) if len(self) <= MAX_TYPESET_TERMS else None

    def _repr_svg_(self) -> str | None:
        return _shape.plotted(self) if len(self) > MAX_TYPESET_TERMS else None

    def _summary(self) -> str:
        unit = "orbit" if self.manifest["form"] == "sides" else "term"
        return f"{self._stored.title()}: {len(self):,} {unit}{'' if len(self) == 1 else 's'}"

    def _unchanged_directory(self) -> pathlib.Path:
        """For an operation, which opens it afresh."""
        if _native.Stored(self.directory).manifest() != self._stored.manifest():
            raise Error(f"{self.directory} now holds another formula; open it again")
        return self.directory

    def _indices(self, degree: Degrees | None) -> list[int]:
        """The places in the manifest of the parts that have terms of these degrees."""
        lowest, highest = self._stored.degrees(_calls.degrees(degree))
        parts = enumerate(self.manifest["parts"])
        return [index for index, it in parts if lowest <= it["degree"] <= highest and it["terms"]]

    def _terms_of(self, index: int) -> Iterator[tuple[int, tuple[int, ...], int]]:
        part = self._stored.part(index)
        for start in range(0, self.manifest["parts"][index]["terms"], BATCH):
            yield from part.terms(start, BATCH)

    def _part(self, index: int) -> _native.Part:
        """One lookup is often followed by another nearby, so the latest part is kept."""
        latest = self._latest
        if latest is None or latest[0] != index:
            latest = self._latest = index, self._stored.part(index)
        return latest[1]
