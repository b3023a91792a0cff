"""Running a simulator as a child process that cannot outlive its time limit or ours."""

import signal
import subprocess
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..reference.errors import MosforgeError, ToolError

_running: set[subprocess.Popen[str]] = set()
_lock = threading.Lock()


class SimulationError(MosforgeError):
    """A simulator crashed, hung, did not converge or returned nonsense."""


def run_process(
    label: str,
    command: Sequence[str],
    folder: Path,
    time_limit: float,
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[str]:
    """Run `command` to its end. A crash or a hang is a `SimulationError` that names `label`."""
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
    with process:
        with _lock:
            _running.add(process)
        try:
            output, _ = process.communicate(timeout=time_limit)
        except subprocess.TimeoutExpired:
            raise SimulationError(f"{label} did not finish within {time_limit:g} s") from None
        finally:
            process.kill()
            with _lock:
                _running.discard(process)
    if process.returncode < 0:
        raise SimulationError(f"{label} crashed with {signal.Signals(-process.returncode).name}")
    return subprocess.CompletedProcess(command, process.returncode, output)


def stop_all() -> None:
    """Kill every simulator that any thread is waiting for."""
    with _lock:
        for process in _running:
            process.kill()
