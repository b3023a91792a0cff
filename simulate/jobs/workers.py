"""Choosing where jobs run: on this machine's cores, or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import ClassVar, Protocol

from ...reference.base.errors import InputError, ToolError
from .cores import Job, Result, run_jobs

__all__ = ["EVERY_CORE", "Cores", "Workers", "open_workers"]


class Workers(Protocol):
    is_remote: ClassVar[bool]

    @property
    def limit(self) -> int | None:
        """The most jobs that run at once, if that was asked for."""

    def run(
        self,
        function: Callable[[Job], Result],
        jobs: Sequence[Job],
        progress: Callable[[int, int, Result], None] = ...,
    ) -> list[Result]:
        """As `run_jobs`."""


@dataclass(frozen=True)
class Cores:
    is_remote: ClassVar[bool] = False
    limit: int | None = None

    def run(
        self,
        function: Callable[[Job], Result],
        jobs: Sequence[Job],
        progress: Callable[[int, int, Result], None] = lambda *_: None,
    ) -> list[Result]:
        return run_jobs(function, jobs, progress, self.limit)


EVERY_CORE = Cores()


@contextmanager
def open_workers(scheduler: str | None = None, jobs: int | None = None) -> Iterator[Workers]:
    """Connect to the workers that will run jobs.

    Args:
        scheduler: The address of a Dask cluster, or None for this machine.
        jobs: How many may run at once. The default is every core.

    Returns:
        A context whose value is the argument `workers` of other functions.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}, but must be 1 or more")
    if scheduler is None:
        yield Cores(jobs)
        return
    if not find_spec("distributed"):
        raise ToolError("--scheduler needs Dask: install mosforge with its [cluster] extra")
    from .cluster import connect

    with connect(scheduler, jobs) as cluster:
        yield cluster
