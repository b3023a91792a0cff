"""Driving ngspice through PySpice."""

import ctypes.util
import os
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ....codegen.verilog_a.openvaf import SMALLEST_MODULE, CompileError, compile_module
from ....codegen.verilog_a.osdi_0_3 import compile_for_osdi_0_3, relabelled
from ....reference.base.errors import ToolError
from ..process import NoConvergence, SimulationError, run_process
from ..vectors import Vectors
from .server import exchange

__all__ = ["HOW_TO_GET", "Ngspice", "Reply", "Vectors", "find_ngspice", "needs_osdi_0_3"]

_WITH_OSDI_0_3 = ("42", "43")  # where that cannot be tried
_PROBE_DECK = "probe\n.model one mosforge_probe\nn1 a 0 one\nv1 a 0 2\n.end\n"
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
    needs_osdi_0_3: bool = False

    def compile(self, source: str, name: str) -> bytes:
        """A module of ours, as this build loads it."""
        return (compile_for_osdi_0_3 if self.needs_osdi_0_3 else compile_module)(source, name)

    def loadable(self, library: bytes) -> bytes:
        """The same for anyone's compiled module."""
        return relabelled(library) if self.needs_osdi_0_3 else library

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


def needs_osdi_0_3() -> bool:
    """Whether this machine's ngspice does. With no library to try, the program's version tells."""
    with suppress(ToolError):
        return find_ngspice().needs_osdi_0_3
    with suppress(ToolError, SimulationError, OSError):
        said = run_process("ngspice", ["ngspice", "--version"], Path(), 10).stdout
        return _version_in(said) in _WITH_OSDI_0_3
    return False


@cache
def _probe(library: str) -> Ngspice:
    """Load a real module: a build may lack OSDI, or have a version of it that refuses ours."""
    try:
        module = compile_module(SMALLEST_MODULE, "probe.va")
    except (ToolError, CompileError):
        module = b""
    with tempfile.TemporaryDirectory(prefix="mosforge-") as name:
        folder = Path(name)
        try:
            banner, osdi = _exchange(library, ["version -f", "osdi absent.osdi"], folder, 60)
        except SimulationError as error:
            raise ToolError(f"{library} cannot be used: {error}; {HOW_TO_GET}") from None
        found = Ngspice(library, _version_in(banner.log), "no such command" not in osdi.log)
        if not (module and found.has_osdi):
            return replace(found, needs_osdi_0_3=found.version in _WITH_OSDI_0_3)
        if _runs(found, module, folder):
            return found
        is_older = _runs(found, relabelled(module), folder)
        return replace(found, has_osdi=is_older, needs_osdi_0_3=is_older)


def _runs(ngspice: Ngspice, module: bytes, folder: Path) -> bool:
    (folder / "probe.osdi").write_bytes(module)
    (folder / "probe.cir").write_text(_PROBE_DECK)
    try:
        *_, point = ngspice.run(["osdi ./probe.osdi", "source probe.cir", "op"], folder, 60)
    except SimulationError:
        return False
    return list(point.vectors.get("v1#branch", ())) == [-2]


def _version_in(banner: str) -> str:
    return found[1] if (found := re.search(r"ngspice-(\S+)", banner)) else "?"


def _exchange(
    library: str, commands: list[str], folder: Path, time_limit: float, stop_at: str = ""
) -> list[Reply]:
    return [Reply(*reply) for reply in exchange(library, commands, folder, time_limit, stop_at)]
