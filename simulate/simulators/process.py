"""Running a simulator as a child process that cannot outlive its time limit or ours."""

import os
import resource
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from ...reference.base.errors import MosforgeError, ToolError

__all__ = [
    "Deck",
    "NoConvergence",
    "SimulationError",
    "abandon",
    "add_simulator_seconds",
    "children_seconds",
    "crash_of",
    "interrupts_deferred",
    "run_process",
    "simulator_seconds",
    "stop_all",
    "stoppable",
    "timeout_of",
    "working_for",
]

_stoppers: dict[Callable[[], None], str] = {}  # with the run that each belongs to
_abandoned: set[str] = set()
os.register_at_fork(after_in_child=_stoppers.clear)
_this_thread = threading.local()


class Deck(NamedTuple):
    """Shell commands, and the files that they need."""

    commands: list[str]
    files: Mapping[str, str | bytes]


class SimulationError(MosforgeError):
    """A simulator crashed, hung, did not converge or returned nonsense."""

    commands: Sequence[str] = ()  # those that led to it, the last of which failed, if known
    deck: Deck | None = None  # that repeats it by hand


class NoConvergence(SimulationError):
    """A simulator gave up on a solution. Other biases may yet converge."""


def run_process(
    label: str,
    command: Sequence[str],
    folder: Path,
    time_limit: float,
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[str]:
    """Run `command` to its end. A crash or a hang is a `SimulationError` that names `label`."""
    start = children_seconds()
    with ExitStack() as stack:
        with interrupts_deferred():
            try:
                process = subprocess.Popen(
                    command,
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    text=True,
                    errors="replace",
                )
            except OSError as error:
                raise ToolError(f"{label} could not be started: {error}") from None
            stack.enter_context(process)
            stack.callback(process.wait)  # which Popen leaves out after Ctrl-C
            stack.callback(process.kill)
            stack.enter_context(stoppable(process.kill))
            stack.enter_context(_killed_with_us(process.pid))
        try:
            output, _ = process.communicate(timeout=time_limit)
        except subprocess.TimeoutExpired:
            raise timeout_of(label, time_limit) from None
    add_simulator_seconds(children_seconds() - start)
    if process.returncode < 0:
        raise crash_of(label, process.returncode)
    return subprocess.CompletedProcess(command, process.returncode, output)


@contextmanager
def _killed_with_us(pid: int) -> Iterator[None]:
    """Even SIGKILL closes our end of a pipe, and a shell that waits for that then kills `pid`."""
    command = ["/bin/sh", "-c", f"read line; kill -KILL {pid}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as watcher:
        try:
            yield
        finally:
            watcher.kill()


def timeout_of(label: str, time_limit: float) -> SimulationError:
    return SimulationError(f"{label} did not finish within {time_limit:g} s")


def crash_of(label: str, status: int) -> SimulationError:
    return SimulationError(f"{label} crashed with {signal.Signals(-status).name}")


@contextmanager
def stoppable(stop: Callable[[], None]) -> Iterator[None]:
    """Let `stop_all` and `abandon` call `stop` meanwhile."""
    run = _stoppers[stop] = getattr(_this_thread, "run", "")
    try:
        if run in _abandoned:
            stop()
        yield
    finally:
        _stoppers.pop(stop, None)


@contextmanager
def working_for(run: str) -> Iterator[None]:
    """Count this thread's simulators as part of `run`, in a process that serves several."""
    _this_thread.run = run
    try:
        yield
    finally:
        _this_thread.run = ""


def abandon(run: str) -> None:
    """Kill the simulators of `run`, and any that it starts later."""
    _abandoned.add(run)
    for stop, owner in _stoppers.copy().items():
        if owner == run:
            stop()


def stop_all() -> None:
    """Kill every simulator that any thread is waiting for."""
    for stop in _stoppers.copy():
        stop()


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM, so that no process is started and then lost sight of."""
    caught: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda got, _: caught.append(got))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for got in caught:
            signal.raise_signal(got)


def children_seconds() -> float:
    """The CPU time of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulator_seconds() -> float:
    """The CPU time so far inside the simulators that this thread ran."""
    return getattr(_this_thread, "seconds", 0.0)


def add_simulator_seconds(seconds: float) -> None:
    _this_thread.seconds = simulator_seconds() + seconds
