"""An ngspice inside this process, for users' own PySpice scripts."""

from contextlib import suppress
from functools import cache
from typing import Any

from ..process import SimulationError
from .driver import Reply, find_ngspice

__all__ = ["shared_session"]


@cache
def shared_session() -> Any:
    """PySpice's one ngspice, which here raises on failures but not on harmless notes."""
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    # PySpice looks for libngspice.so, which only a development package has.
    NgSpiceShared.LIBRARY_PATH = find_ngspice().library.replace("{", "{{").replace("}", "}}")
    # A second instance in one process fails, so an existing one is adapted.
    session = NgSpiceShared.new_instance()
    execute, load = session.exec_command, session.load_circuit

    def raise_failure() -> None:
        if complaint := Reply(f"{session.stdout}\n{session.stderr}", {}).complaint:
            raise SimulationError(f"ngspice failed: {complaint}")

    def exec_command(command: str, join_lines: bool = True) -> Any:
        with suppress(NameError):
            execute(command, join_lines)
        raise_failure()
        return session.stdout if join_lines else session.stdout.splitlines()

    def load_circuit(circuit: object) -> None:
        with suppress(NameError):
            load(circuit)
        raise_failure()

    session.exec_command, session.load_circuit = exec_command, load_circuit
    return session
