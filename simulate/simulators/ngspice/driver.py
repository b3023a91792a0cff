"""Driving ngspice through PySpice."""

import ctypes.util
import os
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ....reference.base.errors import ToolError
from ..process import NoConvergence, SimulationError
from ..vectors import Vectors
from .server import exchange

__all__ = ["HOW_TO_GET", "Ngspice", "Reply", "Vectors", "find_ngspice"]

HOW_TO_GET = (
    "install libngspice 42 or newer (apt-get install ngspice libngspice0, on Debian 12 with "
    "-t bookworm-backports), or point NGSPICE_LIBRARY_PATH at it"
)
# Idle OpenMP threads spin, which slows small circuits down when jobs share the cores.
# The check for free memory reads /proc at every point, which can cost more than the point.
_SETTINGS = "set num_threads=1 no_mem_check"
# A title, a value and a warning hold users' names, and any of those may be a word like "error".
_FAILURE = re.compile(
    r"(?m)^(?!\s*(Circuit:|Title:|\S+\s+(=\s+)?[-+.\d]\S*\s*$))"
    r"((?!\s*(Warning|Note)).*(?<![\w.#/-])(error|fatal|aborted)(?![\w.#/-])"
    r"|.*(unrecognized parameter|can't find|could not find|unable to find|out of bounds|"
    r"timestep too small|no such|cannot recover))",
    re.I,
)


class Reply(NamedTuple):
    """What one command printed, and the vectors it made."""

    log: str
    vectors: Vectors

    @property
    def complaint(self) -> str:
        """The lines that report a failure, or nothing."""
        lines = [" ".join(line.split())[:300] for line in self.log.splitlines() if line.strip()]
        chosen = []
        for index, line in enumerate(lines):
            if _FAILURE.search(line):
                # Such a line is followed by the statement, and then by the cause.
                chosen += lines[index : index + (3 if re.search("(on|netlist) line", line) else 1)]
        return "; ".join(list(dict.fromkeys(chosen))[:5])


@dataclass(frozen=True)
class Ngspice:
    library: str
    version: str
    has_osdi: bool

    @property
    def label(self) -> str:
        return f"ngspice {self.version}"

    def run(self, commands: Sequence[str], folder: Path, time_limit: float = 300) -> list[Reply]:
        """Run `commands` in a fresh ngspice in `folder`. The first that fails is an error."""
        replies = _exchange(
            self.library, [_SETTINGS, *commands], folder, time_limit, _FAILURE.pattern
        )[1:]
        harmless = set[str]()  # thousands of analyses print the same few lines
        for count, (command, reply) in enumerate(zip(commands, replies, strict=False), 1):
            if reply.log not in harmless and reply.complaint:
                stalled = re.search("too small|iteration limit|singular|aborted", reply.log)
                verb = "did not converge in" if stalled else "failed on"
                kind = NoConvergence if stalled else SimulationError
                error = kind(f"ngspice {verb} '{command}': {reply.complaint}")
                error.commands = commands[:count]
                raise error
            harmless.add(reply.log)
        return replies

    def attempt(
        self, commands: Sequence[str], folder: Path, time_limit: float = 300
    ) -> list[Reply]:
        """Like `run`, but a command that fails only says so in its reply."""
        return _exchange(self.library, [_SETTINGS, *commands], folder, time_limit)[1:]


def find_ngspice() -> Ngspice:
    """The library named by NGSPICE_LIBRARY_PATH, or else the system's."""
    library = os.environ.get("NGSPICE_LIBRARY_PATH") or _system_library()
    if not library:
        raise ToolError(f"libngspice was not found; {HOW_TO_GET}")
    return _probe(str(Path(library).absolute()) if os.sep in library else library)


@cache
def _system_library() -> str | None:
    return ctypes.util.find_library("ngspice")


@cache
def _probe(library: str) -> Ngspice:
    """Ask what the library can do: distributions build the same version with and without OSDI."""
    with tempfile.TemporaryDirectory(prefix="mosforge-") as folder:
        try:
            banner, osdi = _exchange(library, ["version -f", "osdi absent.osdi"], Path(folder), 60)
        except SimulationError as error:
            raise ToolError(f"{library} cannot be used: {error}; {HOW_TO_GET}") from None
    version = re.search(r"ngspice-(\S+)", banner.log)
    return Ngspice(library, version[1] if version else "?", "no such command" not in osdi.log)


def _exchange(
    library: str, commands: list[str], folder: Path, time_limit: float, stop_at: str = ""
) -> list[Reply]:
    return [Reply(*reply) for reply in exchange(library, commands, folder, time_limit, stop_at)]
