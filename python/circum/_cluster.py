"""A client of a cluster."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from . import _calls, _computing, _native
from ._calls import Degrees, Path
from ._expansion import subject_of
from ._numbers import written


class Cluster:
    """A cluster, by the gRPC address of its coordinator, or of several to fail over between.

    `tls_ca` is a PEM file with the authority to trust. Whatever is left out comes from the command's
    environment variables and defaults.
    """

    __module__ = "circum"

    def __init__(
        self,
        coordinator: str | Sequence[str] | None = None,
        *,
        token: str | None = None,
        token_file: Path | None = None,
        tls_ca: Path | None = None,
    ) -> None:
        addresses = [coordinator] if isinstance(coordinator, str) else list(coordinator or [])
        self._connection: dict[str, object] = {
            "coordinator": addresses,
            "token": token,
            "token_file": token_file,
            "tls_ca": tls_ca,
        }

    def submit(self, n: object, degree: Degrees | None = None, **options: object) -> "Job":
        """Queues a job, or finds the same one if it has been submitted before.

        `n` is a number of sides, or what `expand` takes. The options are those of `circum submit`:
        those that describe a job, `priority`, `nodes` and `key`.
        """
        options = {"degree": _calls.degrees(degree), **options, **self._connection}
        return self.job(int(_calls.text(_native.submit, subject_of(n), options)))

    def job(self, id: int) -> "Job":
        """A job that was submitted earlier."""
        return Job(self, id)

    def status(self) -> dict[str, Any]:
        """Its jobs, workers and recent errors, as the document of `circum status --json`."""
        return dict(_calls.document(_native.status, None, self._connection))

    def __repr__(self) -> str:
        return f"Cluster({self._connection['coordinator'] or ''})"


@dataclass(frozen=True)
class Job:
    """A job on a cluster. It runs on whether or not anybody waits for it."""

    cluster: Cluster
    id: int

    def status(self) -> dict[str, Any]:
        """Its entry in the cluster's status.

        That has its `state`, its `progress` from 0 to 1, `submitted_by`, `submitted_at`, and why it
        is `waiting`.
        """
        status = _calls.document(_native.status, written(self.id), self.cluster._connection)
        return dict(status["jobs"][0])

    def watch(self) -> Iterator[dict[str, Any]]:
        """Yields its status every second until it ends. If it fails or is cancelled, raises `Error`."""
        reports = _calls.reports(_native.watch, written(self.id), self.cluster._connection)
        with closing(reports):
            yield from (json.loads(report)["jobs"][0] for report in reports if report)

    def pause(self) -> None:
        """Starts no more of its tasks. Those that are running finish, and nothing is lost."""
        _calls.text(_native.pause, written(self.id), self.cluster._connection)

    def resume(self) -> None:
        """Lets it go on after `pause`."""
        _calls.text(_native.resume, written(self.id), self.cluster._connection)

    def set_priority(self, priority: int) -> None:
        """Higher goes first, and jobs of equal priority share the workers."""
        arguments = written(self.id), written(priority), self.cluster._connection
        _calls.text(_native.priority, *arguments)

    def cancel(self) -> None:
        """Stops it."""
        _calls.text(_native.cancel, written(self.id), self.cluster._connection)

    def fetch(
        self,
        degree: Degrees | None = None,
        out: Path | None = None,
        *,
        wait: bool = True,
        progress: bool | None = None,
        **options: object,
    ) -> Any:
        """Waits for its result, and saves it as `compute` or `expand` would have.

        With `degree`, finished coefficients can be fetched while the rest still run. Without `wait`,
        an unfinished one is an `Error`.
        """
        options = {"degree": _calls.degrees(degree), "out": out, "wait": wait, **options}
        options |= self.cluster._connection
        return _computing.open(
            _calls.text(_native.fetch, written(self.id), options, progress=progress)
        )
