"""Running a subcommand in a process of its own, where `ulimit` bounds this one's memory.

Native code that runs out of memory can only end its process. That must not be the interpreter.
"""

import logging
import pathlib
import resource
import subprocess
import sys
from collections.abc import Sequence

from ._errors import Error, OutOfMemory, UsageError

log = logging.getLogger("circum")

# These need little memory, and their tokens must not show in a command line.
CLUSTER_COMMANDS = {"cancel", "fetch", "status", "submit"}
PROGRAM = "import sys; sys.path[0] = sys.argv.pop(1); from circum.__main__ import main; main()"


def is_needed(command: str) -> bool:
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return command not in CLUSTER_COMMANDS and any(
        limit != resource.RLIM_INFINITY for limit in limits
    )


def output_of(words: Sequence[str], input: str) -> str:
    """An exception here, such as Ctrl-C, kills the child. Its checkpoint survives that."""
    home = str(pathlib.Path(__file__).parent.parent)
    command = [sys.executable, "-c", PROGRAM, home, *words]
    ended = subprocess.run(command, input=input.encode(), capture_output=True, check=False)
    notes, _, message = ("\n" + ended.stderr.decode(errors="replace")).partition("\nerror: ")
    for note in filter(None, notes.splitlines()):
        log.info("%s", note)
    if ended.returncode == 0:
        return ended.stdout.decode()
    message = message.strip() or notes.strip() or f"the work ended with status {ended.returncode}"
    if message.startswith("out of memory"):
        raise OutOfMemory(message)
    raise (UsageError if ended.returncode == 2 else Error)(message)
