"""Some of the terms of a saved result."""

from __future__ import annotations

import bisect
import operator
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from . import _calls, _conversions, _native
from ._errors import UsageError
from ._expressions import spelled
from ._numbers import divided, exact

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

    from ._saved import Saved

Term = TypeVar("Term")

# A part's place in the manifest, and some places among those of its terms that meet the condition.
Span = tuple[int, range]

# So many terms exist as Python objects at once.
BATCH = 1 << 14

FORMATS_WITH_ORBITS = ("table", "json", "parquet", "latex")


class Terms(Generic[Term]):
    """A sequence of terms that stay on disk. A slice or a `filter` of a result makes one.

    A formula's term is `(degree, exponents, integer)`, and an expansion's is `(exponents, coefficient)`.
    """

    __module__ = "circum"

    def __init__(self, result: Saved[Term], spans: list[Span], condition: str | None = None):
        self._result, self._spans, self._condition = result, spans, condition
        self._is_sliced = False

    @property
    def variables(self) -> tuple[str, ...]:
        """Those of its result."""
        return self._result.variables

    def __len__(self) -> int:
        return self._starts[-1]

    def __repr__(self) -> str:
        return f"<circum.Terms: {len(self):,} of {self._result._summary()}>"

    def __iter__(self) -> Iterator[Term]:
        for part in self._parts():
            for start in range(0, len(part), BATCH):
                yield from self._result._as_terms(part.terms(start, BATCH))

    @overload
    def __getitem__(self, place: int) -> Term: ...

    @overload
    def __getitem__(self, place: slice) -> Terms[Term]: ...

    def __getitem__(self, place: int | slice) -> Term | Terms[Term]:
        if isinstance(place, slice):
            sliced = Terms(self._result, self._within(range(len(self))[place]), self._condition)
            sliced._is_sliced = True
            return sliced
        if not -len(self) <= operator.index(place) < len(self):
            raise IndexError(f"there is no term {place} among {len(self):,}")
        place %= len(self)
        number = bisect.bisect_right(self._starts, place) - 1
        index, places = self._spans[number]
        part = self._result._part(index, self._condition)
        return self._result._as_terms(part.terms(places[place - self._starts[number]], 1))[0]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Terms):
            return NotImplemented
        if not (self._is_sliced or other._is_sliced):
            return bool(self.diff(other, show=1)["same"])
        is_alike = (self.variables, len(self)) == (other.variables, len(other))
        return is_alike and all(map(operator.eq, self, other))

    def filter(self, condition: object) -> Terms[Term]:
        """Those whose exponents meet a condition, such as `"s1 >= 10 and y = 7"` or one of SymPy's."""
        text = spelled(condition, is_expanded=True)
        if self._condition is not None:
            # Read alone first, so that its brackets are known to match and a mistake is shown in its place.
            self._result._stored.check_condition(text)
            text = f"({self._condition}\n) and ({text}\n)"
        counts = self._ask({"exponents": text})
        return Terms(self._result, [(index, range(count)) for index, count in counts], text)

    def largest(self, count: int) -> list[Term]:
        """So many with the largest absolute values, largest first."""
        return self._listed({"largest": operator.index(count)})

    def sample(self, count: int, seed: int | None = None) -> list[Term]:
        """So many at random, in their stored order. The same `seed` gives the same terms."""
        return self._listed({"sample": operator.index(count), "seed": seed})

    def count_by(self, name: object) -> dict[int, int]:
        """How many have each exponent of one variable."""
        counts = self._ask({"count_by": str(name)})["counts"]
        return {it["exponent"]: it["count"] for it in counts}

    def diff(self, other: Terms[Any] | Saved[Any], *, show: int | None = None) -> dict[str, Any]:
        """Where its terms differ from the other's, as the document of `circum diff --json`."""
        if not hasattr(other, "_as_view"):
            raise TypeError(f"give a result, as circum.open does, not a {type(other).__name__}")
        both = [(it._whole_directory(), it._condition) for it in (self, other._as_view())]
        return dict(_calls.document(_native.diff, both, {"show": show}))

    def export(self, format: str, **options: object) -> str:
        """The text of `circum export`. With `out=FILE` it goes there instead."""
        if self._condition is not None:
            if "exponents" in options:
                raise UsageError("these terms have a condition already; add to it with filter")
            is_written_out = options.get("expand") or format not in FORMATS_WITH_ORBITS
            if is_written_out and self._result._has_orbits():
                raise UsageError(
                    "this export writes the orbits out, and its condition would apply to each "
                    "monomial; for that, give exponents= to the whole formula's export"
                )
        options = {"format": format, "exponents": self._condition, **options}
        return _calls.text(_native.export, self._whole_directory(), options)

    def exponents(self) -> NDArray[numpy.int32]:
        """A NumPy array with one row for each term, and one column for each of `variables`."""
        import numpy

        rest = rows = numpy.empty((len(self), len(self.variables)), numpy.int32)
        for part in self._parts():
            filled, rest = rest[: len(part)], rest[len(part) :]
            own = numpy.frombuffer(part.exponents(), numpy.uint16).reshape(len(part), part.width)
            first = len(self.variables) - part.width
            filled[:, :first], filled[:, first:] = part.degree, own
        return rows

    def coefficients(self) -> NDArray[numpy.object_]:
        """A NumPy array that matches the rows of `exponents`. It holds Python's exact numbers."""
        import numpy

        values = (value for part in self._parts() for value in part.integers())
        if (below := self._result._denominator()) != 1:
            return numpy.fromiter((divided(it, below) for it in values), object, len(self))
        return numpy.fromiter(values, object, len(self))

    def to_pandas(self) -> Any:
        """A `DataFrame` with a column of exponents for each variable, and the exact `coefficient`."""
        return _conversions.to_pandas(self)

    def to_flint(self) -> Any:
        """Their sum as a python-flint polynomial, with orbits written out."""
        return _conversions.to_flint(self)

    def to_sympy(self) -> Any:
        """Their sum as a `sympy.Poly`, with orbits written out."""
        return _conversions.to_sympy(self)

    @cached_property
    def _starts(self) -> list[int]:
        """Of each span, and then the end of the last."""
        return [*accumulate((len(places) for _, places in self._spans), initial=0)]

    def _as_view(self) -> Terms[Term]:
        return self

    def _within(self, wanted: range) -> list[Span]:
        if wanted.step < 0:
            return [(index, places[::-1]) for index, places in self._within(wanted[::-1])][::-1]
        spans = []
        for (index, places), start in zip(self._spans, self._starts, strict=False):
            ends = (bisect.bisect_left(wanted, it) for it in (start, start + len(places)))
            if own := wanted[slice(*ends)]:
                spans.append((index, places[own[0] - start : own[-1] - start + 1 : own.step]))
        return spans

    def _parts(self) -> Iterator[_native.Part]:
        return map(self._part, self._spans)

    def _part(self, span: Span) -> _native.Part:
        index, places = span
        part = self._result._stored.part(index, self._condition)
        if places == range(len(part)):
            return part
        return part.sliced(places[0], places.step if len(places) > 1 else 1, len(places))

    def _whole_directory(self) -> _calls.Path:
        """For an operation, which knows conditions and no slices."""
        if self._is_sliced:
            raise UsageError("this takes a result or a filter of one, and not a slice; slice last")
        return self._result._unchanged_directory()

    def _ask(self, question: dict[str, object]) -> Any:
        options = {"exponents": self._condition, **question}
        return _calls.document(_native.terms, self._whole_directory(), options)

    def _listed(self, question: dict[str, object]) -> list[Term]:
        below = self._result._denominator()
        rows = [
            (it.get("degree", 0), tuple(it["exponents"]), int(exact(it["coefficient"]) * below))
            for it in self._ask(question)["terms"]
        ]
        return self._result._as_terms(rows)
