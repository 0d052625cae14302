"""Planning, computing and opening a formula on this machine."""

from typing import Any

from . import _calls, _native
from ._calls import Degrees, Path
from ._expansion import Expansion, subject_of, text_of
from ._formula import Formula
from ._numbers import written


def compute(
    n: int,
    degree: Degrees | None = None,
    out: Path | None = None,
    *,
    progress: bool | None = None,
    **options: object,
) -> Formula:
    """Computes, checks and saves the formula of the n-gon, or opens it if it is already there.

    `degree` picks one power of y, or a `range` of them. `out` is the directory, by default named after
    the job. Other options are those of `circum compute`, as in `quantity="area"`, `form="sides"`,
    `prove=True`, `memory="8GB"` or `threads=4`.

    After Ctrl-C, the same call resumes. `progress` forces the bar on or off; by default it shows in a
    terminal and in a notebook.
    """
    options = {"degree": _calls.degrees(degree), "out": out, **options}
    return Formula(_calls.text(_native.compute, written(n), options, progress=progress))


def expand(
    expression: object,
    /,
    *,
    out: Path | None = None,
    prove: bool = False,
    memory: str | int | None = None,
    threads: int | None = None,
    kernel: str | None = None,
    ignore_disk: bool = False,
    progress: bool | None = None,
    **definitions: object,
) -> Expansion:
    """Expands, checks and saves an expression, or opens the result if it is already there.

    The expression is the text of `circum expand`, or an expression of SymPy's or python-flint's. Each
    other keyword defines a name in the text, as text, such an expression, a matrix or an `Expansion`:
    `expand("resultant(f, g, x)", f=x**2 + a, g=x**3 + b)`. After Ctrl-C, the same call resumes.
    """
    options = {"out": out, "prove": prove, "memory": memory, "threads": threads, "kernel": kernel}
    text, switches = text_of(expression, definitions), options | {"ignore_disk": ignore_disk}
    return Expansion(_calls.text(_native.expand, text, switches, progress=progress))


def factors(
    expression: object, /, *, threads: int | None = None, **definitions: object
) -> list[dict[str, int]]:
    """The `degree` and `multiplicity` of each irreducible factor, as `circum expand --factors` lists them.

    It takes what `expand` takes, and expands nothing.
    """
    text = text_of(expression, definitions)
    return list(_calls.document(_native.factors, text, {"threads": threads})["factors"])


def open(directory: Path) -> Any:
    """Opens a saved `Formula` or `Expansion`. Its terms stay on disk, and are checked as they are read."""
    formula = Formula(directory)
    return Expansion(directory) if "text" in formula.manifest else formula


def plan(n: object, degree: Degrees | None = None, **options: object) -> dict[str, Any]:
    """What a job will take, as the document of `circum plan --json`.

    `n` is a number of sides, or what `expand` takes. The options are those of `compute`, and for a
    cluster `nodes`, `cores` and `link`.
    """
    options = {"degree": _calls.degrees(degree), **options}
    return dict(_calls.document(_native.plan, subject_of(n), options))
