"""A progress bar on standard error, for a terminal or a notebook."""

import sys
import time

# Work that ends sooner shows nothing.
SLOW_SECONDS = 0.5
BAR_WIDTH = 24


def is_watched() -> bool:
    """Whether a person sees standard error as it is written."""
    stream = sys.stderr
    return stream is not None and (
        type(stream).__module__.startswith("ipykernel") or stream.isatty()
    )


class Bar:
    """One line that is written over, and wiped in the end."""

    def __init__(self, is_wanted: bool | None) -> None:
        self.is_shown = is_watched() if is_wanted is None else is_wanted
        self.started = time.monotonic()
        self.line = ""

    def show(self, phase: str, fraction: float, left: str) -> None:
        if self.is_shown and time.monotonic() - self.started >= SLOW_SECONDS:
            done = "=" * int(fraction * BAR_WIDTH)
            self.write(f"{phase:22} [{done:{BAR_WIDTH}}] {fraction:4.0%} {left}")

    def wipe(self) -> None:
        if self.line:
            self.write("")
            print(end="\r", file=sys.stderr, flush=True)

    def write(self, line: str) -> None:
        if line != self.line:
            print(end="\r" + line.ljust(len(self.line)), file=sys.stderr, flush=True)
            self.line = line
