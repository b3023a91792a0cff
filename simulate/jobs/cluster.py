"""Running jobs on a Dask cluster."""

import logging
import re
import sys
import time
import traceback
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, ClassVar

from distributed import Client, KilledWorker, get_worker

from ...reference.base.errors import InputError, ToolError
from ...reference.base.version import VERSION
from ..simulators.process import abandon, working_for
from .cores import Job, Result, in_order
from .transport import pack, unpack

__all__ = ["PATIENCE", "PATIENCE_MID_RUN", "Cluster", "connect", "serve"]

# Seconds to wait for the scheduler or a first worker, and for a worker once all have gone.
PATIENCE, PATIENCE_MID_RUN = 5.0, 60.0
_MOST_QUEUED = 2000
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\da-f:.]+\]):(?P<port>\d{1,5})", re.I)


@dataclass(frozen=True)
class Cluster:
    is_remote: ClassVar[bool] = True
    client: Client
    address: str
    limit: int | None = None

    def run(
        self,
        function: Callable[[Job], Result],
        jobs: Sequence[Job],
        progress: Callable[[int, int, Result], None] = lambda *_: None,
    ) -> list[Result]:
        """As `run_jobs`. The scheduler gives the jobs of a worker that dies to another."""
        try:
            return in_order(self._finished(function, jobs), len(jobs), progress)
        except KilledWorker:
            raise ToolError(f"one job stopped several workers of {self.address} in turn") from None
        except (CancelledError, OSError):
            raise ToolError(
                f"the scheduler at {self.address} was lost, or cancelled the jobs"
            ) from None

    def await_worker(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._has_workers():
            if time.monotonic() > deadline:
                raise ToolError(f"{self.address} has had no worker for {seconds:g} s")
            time.sleep(0.2)

    def _has_workers(self) -> bool:
        if self.client.status != "running" or self.client.scheduler is None:
            raise ConnectionError("the connection closed")
        return bool(self.client.nthreads())

    def _next_answer(self, done: SimpleQueue[Any]) -> tuple[Any, bytes | str]:
        while True:
            with suppress(Empty):
                future = done.get(timeout=1)
                try:
                    return future, future.result(PATIENCE)
                except TimeoutError:
                    done.put(future)  # its worker died with the answer, so it is running again
            self.await_worker(PATIENCE_MID_RUN)

    def _finished(
        self, function: Callable[[Job], Result], jobs: Sequence[Job]
    ) -> Generator[tuple[int, Result], None, None]:
        run, entry = uuid.uuid4().hex, _entry()
        waiting, busy, done = enumerate(jobs), dict[Any, int](), SimpleQueue[Any]()
        try:
            while True:
                for index, job in islice(waiting, (self.limit or _MOST_QUEUED) - len(busy)):
                    key, packed = f"mosforge-{run}-{index}", pack((function, job))
                    future = self.client.submit(entry, run, packed, key=key, priority=-index)
                    busy[future] = index
                    future.add_done_callback(done.put)
                if not busy:
                    return
                future, answer = self._next_answer(done)
                if isinstance(answer, str):
                    raise ToolError(answer)
                result, error = unpack(answer)
                if error:
                    raise error
                yield busy.pop(future), result
        finally:
            if busy and self.client.status == "running":
                # Dask cannot stop a job that has started, so its simulator is stopped instead.
                with suppress(Exception):
                    self.client.cancel(list(busy))
                    self.client.run(abandon, run, on_error="ignore", callback_timeout=PATIENCE)


@contextmanager
def connect(address: str, limit: int | None = None) -> Iterator[Cluster]:
    parts = _ADDRESS.fullmatch(address)
    if not parts or not 0 < int(parts["port"]) < 65536:
        raise InputError(f"--scheduler is {address!r}, but must be like tcp://HOST:8786")
    with _unlogged("distributed"), _unlogged("distributed.client"):
        try:
            client = Client(address, timeout=PATIENCE, set_as_default=False)
        except Exception as error:
            raise ToolError(f"no Dask scheduler answers at {address}: {error}") from None
        with closing(client):
            _check_python(client, address)
            cluster = Cluster(client, address, limit)
            cluster.await_worker(PATIENCE)
            yield cluster


def _check_python(client: Client, address: str) -> None:
    """The scheduler and the workers unpickle each job's code, which only the same Python can."""
    versions: Any = client.get_versions(check=False)
    ours = "{}.{}".format(*sys.version_info)
    machines = {f"the scheduler at {address}": versions["scheduler"]}
    machines |= {f"the worker at {name}": each for name, each in versions["workers"].items()}
    for machine, stated in machines.items():
        theirs = ".".join(str(stated["host"]["python"]).split(".")[:2])
        if theirs != ours:
            raise ToolError(
                f"{machine} runs Python {theirs}, but must run {ours}, as this client does"
            )


@contextmanager
def _unlogged(name: str) -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in a line."""
    log = logging.getLogger(name)
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        log.setLevel(level)


def _entry() -> Callable[[str, bytes], bytes | str]:
    """What a worker calls. It answers with a text if its mosforge is not ours.

    A nested function travels as code, so the scheduler needs our Python but no mosforge,
    and a worker is checked
    before it unpacks anything, however late it joins.
    """
    module, ours = __name__, VERSION

    def entry(run: str, packed: bytes) -> bytes | str:
        try:
            there = import_module(module)
            if ours == there.VERSION:
                return there.serve(run, packed)
            found = f"mosforge {there.VERSION}"
        except ImportError as error:
            found = f"no mosforge that runs on a cluster ({error})"
        return f"the worker at {get_worker().address} has {found}; install mosforge {ours} there"

    return entry


def serve(run: str, packed: bytes) -> bytes:
    """Run one job in a thread of a worker."""
    try:
        function, job = unpack(packed)
        with working_for(run):
            return pack((function(job), None))
    except Exception as error:
        if isinstance(error, ToolError):
            error = ToolError(f"on the worker at {get_worker().address}: {error}")
        error.add_note(traceback.format_exc())
        return pack((None, error))
