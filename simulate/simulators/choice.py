"""Finding the simulators, and choosing the one that reads a dialect."""

import importlib
import pkgutil
from functools import cache

from ...codegen.spice.dialects import NGSPICE, other_dialects
from ...reference.base.errors import InputError, ToolError, suggestion
from .simulator import Simulator

__all__ = ["find_simulator", "module_runners", "reader_of", "simulators"]


@cache
def simulators() -> dict[str, type[Simulator]]:
    folders = pkgutil.iter_modules(importlib.import_module(__package__).__path__)
    found = (
        importlib.import_module(f".{f.name}.analyses", __package__) for f in folders if f.ispkg
    )
    return {module.SIMULATOR.name: module.SIMULATOR for module in found}


def find_simulator(name: str = NGSPICE) -> Simulator:
    if name not in simulators():
        raise InputError(f"there is no simulator {name!r}; {suggestion(name, simulators())}")
    return simulators()[name].find()


def module_runners() -> list[str]:
    """Those that can run a module compiled for ngspice, beginning with ngspice itself."""
    return [NGSPICE, *(name for name, kind in simulators().items() if kind.takes_bare_modules)]


def reader_of(dialect: str, is_module: bool = False) -> Simulator:
    """The dialect's own simulator, or else ngspice if it has a mode for such a subcircuit."""
    if dialect in simulators():
        return find_simulator(dialect)
    if is_module or not other_dialects()[dialect].ngspice_mode:
        raise ToolError(
            f"it needs {other_dialects()[dialect].title}, which mosforge does not drive"
        )
    return find_simulator()
