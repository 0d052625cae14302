"""What a polygon's formula and an expansion share: a directory of terms."""

import bisect
import json
import pathlib
from collections.abc import Iterator
from typing import Any

from . import _calls, _native
from ._calls import Degrees, Path
from ._errors import Error

# So many terms exist as Python objects at once.
BATCH = 1 << 14


class Saved:
    """`len` gives the number of terms. `manifest` has all that is recorded about it."""

    def __init__(self, directory: Path) -> None:
        self.directory = pathlib.Path(directory).absolute()
        self._stored = _native.Stored(self.directory)
        self.manifest: dict[str, Any] = json.loads(self._stored.manifest())
        self._latest: tuple[int, _native.Part] | None = None

    def verify(self) -> str:
        """Checks it again, at fresh random points. Returns the report, or raises `Error`."""
        return _calls.text(_native.verify, self._unchanged_directory())

    def __len__(self) -> int:
        return int(self.manifest["terms"])

    def __repr__(self) -> str:
        return f"<circum.{type(self).__name__} {self._summary()}, in {self.directory}>"

    def __reduce__(self) -> tuple[type, tuple[pathlib.Path]]:
        return type(self), (self.directory,)

    def _summary(self) -> str:
        unit = "orbit" if self.manifest.get("form") == "sides" else "term"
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

    def _integer(self, indices: list[int], wanted: list[int]) -> int:
        """That of the term with these exponents in those parts, or 0."""
        if not indices or not all(0 <= exponent < 1 << 16 for exponent in wanted):
            return 0

        def first_of(index: int) -> tuple[int, ...]:
            return self._part(index).terms(0, 1)[0][1][::-1]

        place = bisect.bisect_right(indices, tuple(wanted[::-1]), lo=1, key=first_of) - 1
        return self._part(indices[place]).coefficient(wanted) or 0
