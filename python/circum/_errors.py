"""The package's exceptions."""


class Error(Exception):
    """A failure, with the message that the command would print."""

    __module__ = "circum"


class UsageError(Error, ValueError):
    """The arguments alone are wrong. The command would exit with 2."""

    __module__ = "circum"


class OutOfMemory(Error, MemoryError):
    """The work needed more memory than `ulimit` allows. Catch it as either of its bases."""
