"""Finding out what the simulators and the compiler on this machine can do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..codegen.spice.dialects import NGSPICE
from ..codegen.verilog_a.openvaf import SMALLEST_MODULE, compile_module, compiler_version
from ..reference.base.errors import MosforgeError, ToolError
from .simulators.choice import simulators
from .simulators.ngspice.driver import HOW_TO_GET, find_ngspice
from .simulators.simulator import Simulator

__all__ = ["Finding", "survey"]


@dataclass(frozen=True)
class Finding:
    tool: str
    works: bool
    detail: str


def survey() -> dict[str, Finding]:
    """Try each tool. A finding that does not work says how to get it."""
    return {
        "ngspice": _finding("ngspice through PySpice", _ngspice),
        "osdi": _finding("OSDI in ngspice", _osdi),
        "openvaf": _finding("OpenVAF", _openvaf),
    } | {
        name: _finding(kind.title, partial(_other, kind))
        for name, kind in simulators().items()
        if name != NGSPICE
    }


def _finding(tool: str, probe: Callable[[], str]) -> Finding:
    try:
        return Finding(tool, True, probe())
    except MosforgeError as error:
        return Finding(tool, False, " ".join(str(error).split()))


def _ngspice() -> str:
    ngspice = find_ngspice()
    return f"{ngspice.label} from {ngspice.library}; {simulators()[NGSPICE].purpose}"


def _other(kind: type[Simulator]) -> str:
    return f"{kind.find().label}; {kind.purpose}"


def _osdi() -> str:
    if not (ngspice := find_ngspice()).has_osdi:
        raise ToolError(f"this build cannot load Verilog-A; {HOW_TO_GET}")
    older = ", which mosforge writes for it as OSDI 0.3 and without $limit"
    return "loads compiled Verilog-A" + older * ngspice.needs_osdi_0_3


def _openvaf() -> str:
    compile_module(SMALLEST_MODULE, "probe.va")
    return f"{compiler_version()}; compiled a test module"
