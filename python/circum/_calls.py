"""Runs one operation of the library. Every function of the package comes down to this."""

import json
import logging
import os
from collections.abc import Callable, Generator
from typing import Any

from . import _child, _native
from ._errors import UsageError
from ._numbers import written
from ._progress import Bar

log = logging.getLogger("circum")

Degrees = int | range | str
Path = str | os.PathLike[str]


def degrees(degree: Degrees | None) -> str | None:
    """As `--degree` takes it."""
    if isinstance(degree, list | tuple):
        raise TypeError("give one degree, or a range of them")
    if not isinstance(degree, range):
        return None if degree is None else written(degree)
    if degree.step != 1 or not degree:
        raise UsageError(f"degrees must be consecutive and rising, and {degree} is not")
    return f"{degree[0]}..{degree[-1]}"


def plain(argument: object) -> object:
    """With the value of each option as text, unless it is a switch or left out."""

    def value(given: object) -> object:
        if isinstance(given, list):
            return [value(it) for it in given]
        if isinstance(given, os.PathLike | bytes):
            return os.fsdecode(given)
        return given if given is None or isinstance(given, bool) else f"{given}"

    return {k: value(v) for k, v in argument.items()} if isinstance(argument, dict) else argument


def reports(
    operation: Callable[..., _native.Call], *arguments: object, progress: bool | None = None
) -> Generator[str, None, None]:
    """Yields its updates, and then its report. If the reader leaves, the operation is stopped."""
    arguments = tuple(map(plain, arguments))
    if _child.is_needed(operation.__name__):
        yield _child.report_of(operation.__name__, arguments)
        return
    call, bar = operation(*arguments), Bar(progress)
    try:
        while True:
            news = call.wait()
            for note in news.notes:
                log.info("%s", note)
            if news.stage:
                bar.show(*news.stage)
            yield from news.updates
            if news.has_ended:
                yield call.report()
                return
    finally:
        can_stop = call.stop()
        bar.wipe()
        # A directory stays locked until its run has ended, and the next call may want to resume it.
        while can_stop and not call.wait().has_ended:
            pass


def text(
    operation: Callable[..., _native.Call], *arguments: object, progress: bool | None = None
) -> str:
    """The operation's report."""
    return "".join(reports(operation, *arguments, progress=progress))


def document(
    operation: Callable[..., _native.Call], *arguments: object, progress: bool | None = None
) -> Any:
    """A report that is JSON."""
    return json.loads(text(operation, *arguments, progress=progress))
