"""Planning, computing and opening a formula on this machine."""

from typing import Any

from . import _calls, _native
from ._calls import Degrees, Path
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


def open(directory: Path) -> Formula:
    """Opens a saved formula. Its terms stay on disk, and each file is checked as it is read."""
    return Formula(directory)


def plan(n: int, degree: Degrees | None = None, **options: object) -> dict[str, Any]:
    """What a job will take, as the document of `circum plan --json`.

    It takes the options of `compute`, and for a cluster `nodes`, `cores` and `link`.
    """
    options = {"degree": _calls.degrees(degree), **options}
    return dict(_calls.document(_native.plan, written(n), options))
