"""How a library's modules are compiled, so that the simulators of this machine load them."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..codegen.spice.dialects import NGSPICE, other_dialects
from ..codegen.verilog_a.openvaf import HOW_TO_GET, compile_module, compiler_path
from ..codegen.verilog_a.osdi_0_3 import compile_for_osdi_0_3
from ..reference.base.errors import ToolError
from .simulators.ngspice.driver import needs_osdi_0_3

__all__ = ["LocalCompiler", "local_compiler"]


class LocalCompiler(NamedTuple):
    """`compile` takes a module's text and its file's name."""

    exists: bool
    compile: Callable[[str, str], bytes] = compile_module
    warnings: Sequence[str] = ()


def local_compiler(dialects: Sequence[str]) -> LocalCompiler:
    """With no compiler, the texts can still be written. One that the user named must exist."""
    others = [other_dialects()[name] for name in dialects if name != NGSPICE]
    sharing = [dialect.title for dialect in others if dialect.module_ending == "osdi"]
    if NGSPICE not in dialects and not sharing:
        return LocalCompiler(True)
    try:
        compiler_path()
    except ToolError:
        if os.environ.get("MOSFORGE_OPENVAF"):
            raise
        lack = f"OpenVAF was not found, so no .lib file can run yet; {HOW_TO_GET}"
        return LocalCompiler(False, warnings=[lack])
    if NGSPICE not in dialects or not needs_osdi_0_3():
        return LocalCompiler(True)
    clash = "this ngspice loads only OSDI 0.3, which {} refuses; give that a folder of its own"
    return LocalCompiler(True, compile_for_osdi_0_3, [*map(clash.format, sharing)])
