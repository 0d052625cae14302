"""Polygons and diagrams, which a notebook draws."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from . import _calls, _native
from ._algebra import roots
from ._numbers import Exact, exact, listed, real, written


@dataclass(frozen=True)
class Polygon:
    """A polygon on a circle. Each length is an `Approximation` unless it is known to be rational.

    `y` is the square of the radius, and `area` is signed. `directions` has 1 for each side that
    runs counter-clockwise and -1 for the others, and `winding` counts the turns about the centre.
    """

    radius: Exact
    y: Exact
    area: Exact
    winding: int
    directions: tuple[int, ...]
    convex: bool


@dataclass(frozen=True)
class Family:
    """Polygons whose sides cancel in pairs, and so fit any circle from `least_radius` up."""

    directions: tuple[int, ...]
    least_radius: Exact


class Polygons(list[Polygon]):
    """The polygons with given sides: the convex one first, then by falling radius."""

    def __init__(
        self, polygons: Iterable[Polygon], families: list[Family], draw: Callable[[], str]
    ) -> None:
        super().__init__(polygons)
        self.families, self._draw = families, draw

    def svg(self) -> str:
        """A drawing of them all."""
        return self._draw()

    _repr_svg_ = svg


Points = dict[str, tuple[Exact, Exact]]


@dataclass(frozen=True)
class Verdict:
    """What is known of a claim in all figures: its `status` is "proved", "refuted" or "unknown".

    A proof holds under its `conditions`. A refuted claim fails with the points of its
    `counterexample`, whose numbers, lines and circles are in `values`. An unknown one has a `reason`.
    """

    status: Literal["proved", "refuted", "unknown"]
    conditions: tuple[str, ...] = ()
    counterexample: Points | None = None
    values: dict[str, Exact] = field(default_factory=dict)
    reason: str | None = None


@dataclass(frozen=True)
class Diagram:
    """A figure of a construction, and whether each of its `claims` holds there to 40 digits.

    `verdicts` has one for each claim, if they were to be proved.
    """

    points: Points
    claims: dict[str, bool]
    _draw: Callable[[], str] = field(repr=False, compare=False)
    verdicts: dict[str, Verdict] = field(default_factory=dict)

    def svg(self) -> str:
        """A drawing of it."""
        return self._draw()

    _repr_svg_ = svg


def radii(
    sides: Iterable[object] | str,
    *,
    digits: int | None = None,
    convex: bool = False,
    timeout: float | None = None,
    progress: bool | None = None,
) -> Polygons:
    """Every cyclic polygon with these 3 to 10 sides, in that order. A side may be "sqrt(2)".

    With `convex`, only the convex one, of up to 100,000 sides. `timeout` is in seconds.

    >>> radii([3, 4, 5])[0].radius
    Fraction(5, 2)
    """
    options, text = {"digits": digits, "convex": convex, "timeout": timeout}, listed(sides)
    found = _calls.document(_native.radii, text, options, progress=progress)
    return Polygons(
        map(polygon, found["polygons"]),
        families(found["families"], digits),
        partial(_calls.text, _native.radii, text, {**options, "svg": True}),
    )


def families(entries: list[dict[str, Any]], digits: int | None) -> list[Family]:
    """They all begin at half the longest side, which is written as in `1/2` or `3/14*sqrt(5)`."""
    if not entries:
        return []
    factor, _, radicand = entries[0]["least_radius"].removesuffix(")").partition("sqrt(")
    square = exact(factor.removesuffix("*") or "1") ** 2 * exact(radicand or "1")
    least = roots([-square, 0, 1], digits=digits)[1].value if radicand else exact(factor)
    return [Family(tuple(entry["directions"]), least) for entry in entries]


def polygon(entry: Mapping[str, Any]) -> Polygon:
    radius, y, area = (real(entry[key], entry[f"{key}_exact"]) for key in ("radius", "y", "area"))
    return Polygon(radius, y, area, entry["winding"], tuple(entry["directions"]), entry["convex"])


def diagram(
    construction: str | None = None,
    *,
    problem: str | None = None,
    at: Mapping[str, tuple[object, object]] | None = None,
    seed: int = 0,
    prove: bool = False,
    timeout: float | None = None,
) -> Diagram:
    """A figure for the text of a construction, or for a `problem` of the gallery, such as "morley".

    `at` places points, as in `{"A": (0, "1.5")}`. Another `seed` gives another figure.
    With `prove`, each claim gets a verdict. `timeout` is in seconds.

    >>> figure = diagram("free A, B; point M midpoint of AB; claim MA = MB", prove=True)
    >>> figure.verdicts["MA = MB"].status
    'proved'
    """
    places = [f"{name}={written(x)},{written(y)}" for name, (x, y) in (at or {}).items()]
    options = {"problem": problem, "at": places, "seed": seed, "timeout": timeout}
    found = _calls.document(_native.diagram, construction, {**options, "prove": prove})
    return Diagram(
        points(found),
        {claim["text"]: claim["holds"] for claim in found["claims"]},
        partial(_calls.text, _native.diagram, construction, {**options, "svg": True}),
        {claim["text"]: verdict(claim) for claim in found["claims"] if prove},
    )


def points(figure: Mapping[str, Any]) -> Points:
    return {name: (real(x, None), real(y, None)) for name, (x, y) in figure["points"].items()}


def verdict(claim: Mapping[str, Any]) -> Verdict:
    if figure := claim.get("counterexample"):
        values = {name: real(it, None) for name, it in figure["values"].items()}
        return Verdict("refuted", counterexample=points(figure), values=values)
    return Verdict(claim["verdict"], (*claim.get("conditions", ()),), reason=claim.get("reason"))
