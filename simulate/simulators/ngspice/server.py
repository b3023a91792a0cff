"""Keeping `worker` processes between runs, since starting one costs more than most runs."""

import atexit
import os
import pickle
import socket
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ....reference.base.errors import ToolError
from ..process import SimulationError, add_simulator_seconds, crash_of, stoppable, timeout_of

__all__ = ["exchange", "stop_idle_servers"]


class _Server:
    def __init__(self, library: str) -> None:
        worker = Path(__file__).with_name("worker.py")
        environment = {**os.environ, "NGSPICE_LIBRARY_PATH": library, "OPENBLAS_NUM_THREADS": "1"}
        self.socket, theirs = socket.socketpair()
        self.output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        try:
            with theirs:
                self.process = subprocess.Popen(
                    [sys.executable, "-P", str(worker)],
                    env=environment,
                    stdin=theirs.fileno(),
                    stdout=self.output,
                    stderr=subprocess.STDOUT,
                )
        except OSError as error:
            raise ToolError(f"ngspice could not be started: {error}") from None

    def ask(self, request: object, time_limit: float) -> Any:
        self.socket.settimeout(time_limit)
        try:
            with stoppable(self.interrupt), self.socket.makefile("rb") as answers:
                self.socket.sendall(pickle.dumps(request))
                status, answer = pickle.load(answers)
        except TimeoutError:
            raise timeout_of("ngspice", time_limit) from None
        except (EOFError, ConnectionError, pickle.UnpicklingError):
            status, answer = self.process.wait(), b""
        self.output.seek(0)
        said = self.output.read().decode(errors="replace").strip()
        self.output.truncate(0)
        if status < 0:
            raise crash_of("ngspice", status)
        if status or not answer:
            last_words = (said.splitlines() or ["it gave no reason"])[-1]
            raise SimulationError(f"ngspice stopped with status {status}: {last_words}")
        return pickle.loads(answer)

    def interrupt(self) -> None:
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_WR)

    def stop(self) -> None:
        self.interrupt()
        self.close_files()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def close_files(self) -> None:
        self.socket.close()
        self.output.close()


_idle: dict[str, list[_Server]] = defaultdict(list)


def exchange(
    library: str, commands: list[str], folder: Path, time_limit: float, stop_at: str = ""
) -> list[Any]:
    """The log and the vectors of each command, from a fresh ngspice in `folder`.

    No command is run after one whose log matches the pattern `stop_at`.
    """
    server = _idle_server(library) or _Server(library)
    try:
        request = (commands, str(folder.absolute()), dict(os.environ), stop_at)
        replies, seconds = server.ask(request, time_limit)
    except BaseException:
        server.stop()
        raise
    _idle[library].append(server)
    add_simulator_seconds(seconds)
    return [
        (
            log,
            {
                name: np.frombuffer(data, complex if is_complex else float)
                for name, (data, is_complex) in vectors.items()
            },
        )
        for log, vectors in replies
    ]


def _idle_server(library: str) -> _Server | None:
    with suppress(IndexError):
        while (server := _idle[library].pop()).process.poll() is not None:
            server.close_files()
        return server
    return None


@atexit.register
def stop_idle_servers() -> None:
    for library in list(_idle):
        while server := _idle_server(library):
            server.stop()


def _disown_servers() -> None:
    """A forked process must not talk to its parent's servers."""
    for servers in _idle.values():
        for server in servers:
            server.close_files()
            server.process.returncode = 0
    _idle.clear()


os.register_at_fork(after_in_child=_disown_servers)
