"""Running independent jobs on every core that this process may use."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ...reference.base.errors import ToolError
from ..simulators.ngspice.server import stop_idle_servers
from ..simulators.process import interrupts_deferred

__all__ = ["Job", "Result", "in_order", "run_jobs", "usable_cores"]

Job = TypeVar("Job")
Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_jobs(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    progress: Callable[[int, int, Result], None] = lambda *_: None,
    limit: int | None = None,
) -> list[Result]:
    """`function` of each job, in the order of `jobs`, which is also the order they start in.

    `progress` gets the number done, the total and the newest result. Results must be picklable.
    An error in a job, or Ctrl-C, stops the other jobs and their simulators, and is raised here.
    At most `limit` jobs run at once, and never more than there are cores.
    """
    workers = min(usable_cores(), len(jobs), limit or len(jobs))
    if workers < 2 or multiprocessing.current_process().daemon:
        finished: Any = ((index, function(job)) for index, job in enumerate(jobs))
    else:
        finished = _in_workers(function, jobs, workers)
    return in_order(finished, len(jobs), progress)


def in_order(
    finished: Generator[tuple[int, Result], None, None],
    total: int,
    progress: Callable[[int, int, Result], None],
) -> list[Result]:
    """Collect numbered results as they finish."""
    results = {}
    with closing(finished):
        for index, result in finished:
            results[index] = result
            progress(len(results), total, result)
    return [results[index] for index in range(total)]


def _in_workers(
    function: Callable[[Job], Result], jobs: Sequence[Job], count: int
) -> Iterator[tuple[int, Result]]:
    # Forked workers import nothing, and do not run the caller's script again as spawned ones do.
    # The standard pools are not used because they cannot interrupt a job that has started.
    context = multiprocessing.get_context("fork")
    workers, busy = dict[Any, Any](), dict[Any, int]()
    waiting = iter(range(len(jobs)))

    def assign(pipe: Connection) -> None:
        if (index := next(waiting, None)) is not None:
            busy[pipe] = index
            pipe.send(index)

    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            arguments = (function, jobs, theirs, [ours, *workers])
            with interrupts_deferred(), theirs:
                worker = context.Process(target=_work, args=arguments, daemon=True)
                worker.start()
                workers[ours] = worker
            assign(ours)
        while busy:
            pipe: Any = wait(list(busy))[0]
            try:
                result, error = pipe.recv()
            except (EOFError, ConnectionError):
                workers[pipe].join()
                status = workers[pipe].exitcode
                hint = "; the memory may have run out" * (status == -signal.SIGKILL)
                raise ToolError(f"a worker process stopped with status {status}{hint}") from None
            index = busy.pop(pipe)
            if error:
                raise error
            assign(pipe)
            yield index, result
    finally:
        with interrupts_deferred():
            for pipe, worker in workers.items():
                with suppress(OSError):
                    pipe.send(None)
                pipe.close()
                if pipe in busy:
                    worker.terminate()
        for worker in workers.values():
            worker.join()


def _work(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    pipe: Connection,
    inherited: list[Connection],
) -> None:
    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)
        raise SystemExit(1)

    # Ctrl-C is the parent's business. Its SIGTERM unwinds the job, which stops the simulator.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, unwind)
    for other in inherited:
        other.close()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        with suppress(EOFError, ConnectionError):
            for index in iter(pipe.recv, None):
                try:
                    pipe.send((function(jobs[index]), None))
                except Exception as error:
                    error.add_note(traceback.format_exc())
                    pipe.send((None, error))
    finally:
        stop_idle_servers()


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
