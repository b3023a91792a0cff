"""The process that holds libngspice, which keeps state and can take Python down with it.

It imports PySpice once, and forks a fresh ngspice for each request on the socket that is its
standard input. When that socket closes, it kills any ngspice and exits.
"""

import logging
import os
import pickle
import re
import select
import signal
import socket
import time
import traceback
from contextlib import suppress
from typing import Any

__all__ = ["main"]

# PySpice has these types parsed as it starts. Done before the fork, that spares each run 25 ms.
_CALLBACKS = (
    "int (char *, int, void *)",
    "int (int, bool, bool, int, void *)",
    "int (pvecinfoall, int, void *)",
    "int (bool, int, void *)",
    "int (double *, double, char *, int, void *)",
)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    client = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    session, requests = _unstarted_session(), client.makefile("rb")
    with suppress(EOFError, ConnectionError):
        while True:
            client.sendall(pickle.dumps(_in_child(session, pickle.load(requests), client)))


def _unstarted_session() -> Any:
    logging.disable()
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

    class Session(NgSpiceShared):
        def _init_ngspice(self, send_data: bool) -> None:
            """Left to `start`, so that each run reads its own start-up files and random seed."""

        def start(self) -> None:
            super()._init_ngspice(send_data=False)

        def exec_command(self, command: str, join_lines: bool = True) -> Any:
            # PySpice raises on harmless notes too, so the caller judges the log instead.
            with suppress(NameError):
                super().exec_command(command, join_lines)
            return self.stdout

        def take_vectors(self) -> dict[str, Any]:
            """Those of every plot, which is then dropped. PySpice's own objects take far longer."""
            library, vectors = self._ngspice_shared, {}
            plots = [name.encode() for name in self.plot_names if name != "const"]
            for plot in reversed(plots):
                for name in self._convert_string_array(library.ngSpice_AllVecs(plot)):
                    found = library.ngGet_Vec_Info(plot + b"." + name.encode())
                    data, size = (
                        (found.v_compdata, 16) if found.v_compdata else (found.v_realdata, 8)
                    )
                    content = bytearray(ffi.buffer(data, size * found.v_length))
                    vectors[name.lower()] = content, size == 16
            if plots:
                library.ngSpice_Command(b"destroy all")
            return vectors

    session = Session()
    for declaration in _CALLBACKS:
        ffi.callback(declaration)
    ffi.typeof("int *")
    return session


def _in_child(session: Any, request: Any, client: socket.socket) -> tuple[int, bytes]:
    """The exit status of a child that ran `request`, and its pickled answer."""
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        try:
            client.close()
            with open(writer, "wb") as stream:  # noqa: PTH123
                pickle.dump(_run(session, *request), stream)
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    os.close(writer)
    answer = bytearray()
    while client.fileno() not in select.select([client.fileno(), reader], [], [])[0]:
        if not (chunk := os.read(reader, 1 << 20)):
            break
        answer += chunk
    else:
        os.kill(child, signal.SIGKILL)
    os.close(reader)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), bytes(answer)


def _run(
    session: Any, commands: list[str], folder: str, environment: dict[str, str], stop_at: str
) -> tuple[list[tuple[str, dict[str, Any]]], float]:
    """The log and the raw vectors of each command, and the CPU seconds that ngspice took."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    session.start()
    replies, seconds, judged = [], 0.0, set()
    for command in commands:
        start = time.process_time()
        session.exec_command(command)
        seconds += time.process_time() - start
        log = f"{session.stdout}\n{session.stderr}"
        replies.append((log, {} if command.startswith("alter ") else session.take_vectors()))
        if log not in judged and (
            "cannot recover" in log or (stop_at and re.search(stop_at, log, re.I))
        ):
            break
        judged.add(log)
    return replies, seconds


if __name__ == "__main__":
    main()
