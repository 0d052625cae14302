"""The `circum` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would wait for a return to Python.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    this_program = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    sys.exit(_native.main([sys.executable, *this_program], sys.argv[1:]))


if __name__ == "__main__":
    main()
