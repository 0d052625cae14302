"""What a polygon's formula and an expansion share: a directory of terms."""

from __future__ import annotations

import bisect
import json
import pathlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Generic, overload

from . import _calls, _conversions, _native
from ._calls import Degrees, Path
from ._errors import Error
from ._numbers import exact
from ._terms import Term, Terms


class Saved(Generic[Term]):
    """A sequence of terms. Two results are equal if they have the same terms."""

    def __init__(self, directory: Path) -> None:
        self.directory = pathlib.Path(directory).absolute()
        self._stored = _native.Stored(self.directory)
        self.manifest: dict[str, Any] = json.loads(self._stored.manifest())
        self._latest: tuple[tuple[int, str | None], _native.Part] | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """A formula's y or x, and then the names that go with a term's exponents."""
        return tuple(self.manifest["variables"])

    def verify(self) -> str:
        """Checks it again, at fresh random points. Returns the report, or raises `Error`."""
        return _calls.text(_native.verify, self._unchanged_directory())

    def filter(self, condition: object) -> Terms[Term]:
        """The terms whose exponents meet a condition, such as `"s1 >= 10 and y = 7"`."""
        return self._all.filter(condition)

    def largest(self, count: int) -> list[Term]:
        """So many terms with the largest absolute values, largest first."""
        return self._all.largest(count)

    def sample(self, count: int, seed: int | None = None) -> list[Term]:
        """So many terms at random, in their stored order. The same `seed` gives the same terms."""
        return self._all.sample(count, seed)

    def count_by(self, name: object) -> dict[int, int]:
        """How many terms have each exponent of one variable."""
        return self._all.count_by(name)

    def diff(self, other: Saved[Any] | Terms[Any], *, show: int | None = None) -> dict[str, Any]:
        """Where its terms differ from the other's, as the document of `circum diff --json`."""
        return self._all.diff(other, show=show)

    def __len__(self) -> int:
        return int(self.manifest["terms"])

    def __iter__(self) -> Iterator[Term]:
        return iter(self._all)

    @overload
    def __getitem__(self, place: int) -> Term: ...

    @overload
    def __getitem__(self, place: slice) -> Terms[Term]: ...

    def __getitem__(self, place: int | slice) -> Term | Terms[Term]:
        return self._all[place]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Saved):
            return self is other or self._monomials == other._monomials and self._all == other._all
        return self._all == other if isinstance(other, Terms) else NotImplemented

    def __hash__(self) -> int:
        return self._monomials

    def __repr__(self) -> str:
        return f"<circum.{type(self).__name__} {self._summary()}, in {self.directory}>"

    def __reduce__(self) -> tuple[type, tuple[pathlib.Path]]:
        return type(self), (self.directory,)

    @cached_property
    def _monomials(self) -> int:
        """Its number of terms with any orbits written out, which equal results share."""
        return _conversions.count_written_out(self._all)

    @property
    def _all(self) -> Terms[Term]:
        return self._of_degrees(None)

    def _as_view(self) -> Terms[Term]:
        return self._all

    def _as_terms(self, stored: list[tuple[int, tuple[int, ...], int]]) -> list[Term]:
        """From a degree, exponents and an integer each."""
        raise NotImplementedError

    def _has_orbits(self) -> bool:
        return self.manifest.get("form") == "sides"

    def _denominator(self) -> int:
        return int(exact(self.manifest.get("denominator", "1")))

    def _summary(self) -> str:
        unit = "orbit" if self._has_orbits() else "term"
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

    def _of_degrees(self, degree: Degrees | None) -> Terms[Term]:
        """Only to be read or converted, since its operations would take all the degrees."""
        parts = self.manifest["parts"]
        return Terms(self, [(it, range(parts[it]["terms"])) for it in self._indices(degree)])

    def _part(self, index: int, condition: str | None = None) -> _native.Part:
        """One lookup is often followed by another nearby, so the latest part is kept."""
        latest = self._latest
        if latest is None or latest[0] != (index, condition):
            latest = self._latest = (index, condition), self._stored.part(index, condition)
        return latest[1]

    def _integer(self, indices: list[int], wanted: list[int]) -> int:
        """That of the term with these exponents in those parts, or 0."""
        if not indices or not all(0 <= exponent < 1 << 16 for exponent in wanted):
            return 0

        def first_of(index: int) -> tuple[int, ...]:
            return self._part(index).terms(0, 1)[0][1][::-1]

        place = bisect.bisect_right(indices, tuple(wanted[::-1]), lo=1, key=first_of) - 1
        return self._part(indices[place]).coefficient(wanted) or 0
