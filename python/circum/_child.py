"""Running an operation in a process of its own, where `ulimit` bounds this one's memory.

Native code that runs out of memory can only end its process. That must not be the interpreter.
"""

import logging
import pathlib
import pickle
import resource
import subprocess
import sys

from . import _native
from ._errors import Error, OutOfMemory

log = logging.getLogger("circum")

# These need little memory.
CLUSTER_OPERATIONS = {"cancel", "fetch", "status", "submit", "watch"}
PROGRAM = "import sys; sys.path[0] = sys.argv[1]; from circum._child import serve; serve()"


def is_needed(operation: str) -> bool:
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return operation not in CLUSTER_OPERATIONS and any(
        limit != resource.RLIM_INFINITY for limit in limits
    )


def report_of(operation: str, arguments: tuple[object, ...]) -> str:
    """An exception here, such as Ctrl-C, kills the child. Its checkpoint survives that."""
    command = [sys.executable, "-c", PROGRAM, str(pathlib.Path(__file__).parent.parent)]
    order = pickle.dumps((operation, arguments))
    ended = subprocess.run(command, input=order, capture_output=True, check=False)
    if ended.returncode != 0:
        message = ended.stderr.decode(errors="replace").strip().removeprefix("error: ")
        kind = OutOfMemory if message.startswith("out of memory") else Error
        raise kind(message or f"the work ended with status {ended.returncode}")
    notes, outcome = pickle.loads(ended.stdout)
    for note in notes:
        log.info("%s", note)
    if isinstance(outcome, Exception):
        raise outcome
    return str(outcome)


def serve() -> None:
    """The child's side."""
    _native.prepare_process()
    operation, arguments = pickle.load(sys.stdin.buffer)
    notes, outcome = [], None
    try:
        call = getattr(_native, operation)(*arguments)
        while outcome is None:
            news = call.wait()
            notes += news.notes
            outcome = call.report() if news.has_ended else None
    except (Error, TypeError) as error:
        outcome = error
    pickle.dump((notes, outcome), sys.stdout.buffer)
