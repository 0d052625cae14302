"""Runs a subcommand on threads of this process. Every function of the package comes down to this."""

import json
import logging
import os
from collections.abc import Generator, Mapping, Sequence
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


def flags(command: str, options: Mapping[str, object]) -> list[str]:
    """`no_pruning=True` is `--no-pruning`. `False` and `None` leave an option out, and a list repeats it."""
    words, known = [], [flag.replace("-", "_") for flag in _native.options_of(command)]
    for name, values in options.items():
        if name not in known:
            raise UsageError(f"{command} has no option {name}, only {', '.join(known)}")
        flag = "--" + name.replace("_", "-")
        for value in values if isinstance(values, list) else [values]:
            if value is True:
                words.append(flag)
            elif value is not False and value is not None:
                words.append(
                    f"{flag}={os.fsdecode(value) if isinstance(value, os.PathLike | bytes) else value}"
                )
    return words


def command_line(name: str, operands: Sequence[str], options: Mapping[str, object]) -> list[str]:
    # After `--`, nothing that a user gives can be taken for an option.
    return [name, *flags(name, options), "--", *operands]


def stream(
    name: str,
    operands: Sequence[str],
    options: Mapping[str, object],
    input: str = "",
    progress: bool | None = None,
) -> Generator[bytes, None, None]:
    """Yields the output as it comes. If the reader leaves or is interrupted, the work is stopped."""
    call, bar = _native.Call(command_line(name, operands, options), input), Bar(progress)
    try:
        while True:
            news = call.wait()
            for note in news.notes:
                log.info("%s", note)
            if news.stage:
                bar.show(*news.stage)
            yield news.output
            if news.error:
                raise news.error
            if news.has_ended:
                return
    finally:
        can_stop = call.stop()
        bar.wipe()
        # A directory stays locked until its run has ended, and the next call may want to resume it.
        while can_stop and not call.wait().has_ended:
            pass


def text(
    name: str,
    operands: Sequence[str],
    options: Mapping[str, object],
    input: str = "",
    progress: bool | None = None,
) -> str:
    """All of the output."""
    if _child.is_needed(name):
        return _child.output_of(command_line(name, operands, options), input)
    return b"".join(stream(name, operands, options, input, progress)).decode()


def document(
    name: str,
    operands: Sequence[str],
    options: Mapping[str, object],
    input: str = "",
    progress: bool | None = None,
) -> Any:
    """The output of `--json`."""
    return json.loads(text(name, operands, {**options, "json": True}, input, progress))
