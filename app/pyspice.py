"""Devices in a PySpice `Circuit`."""

import itertools
import re
import tempfile
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from .codegen.library import check_names, pure_subcircuit, wrapper
from .codegen.sources import Source, card_of
from .codegen.verilog_a.module import interleaved_verilog_a
from .reference.base.errors import InputError
from .reference.base.files import write_files
from .reference.cards.card import Card
from .reference.language.model import Model
from .reference.solving.device import Device
from .simulate.simulators.ngspice.driver import find_ngspice
from .simulate.simulators.ngspice.pyspice_session import shared_session
from .validate.comparison.netlists import FORMS, VERILOG_A

_WORD = re.compile(r"[^\s\x00-\x1f\x7f\"'`$;,=(){}\\]+")
# ngspice is one per process, and so are these: subcircuits by name, and modules by model.
_subcircuits: dict[str, tuple[object, ...]] = {}
_modules: dict[str, str] = {}
# A model's file gives a new `Model` each time that it is run, so models are compared by this text.
_verilog_a = lru_cache(interleaved_verilog_a)


def add_device(
    circuit: Any, name: object, card: Source, /, *nodes: object, form: str = VERILOG_A, **given: Any
) -> Any:
    """Add the element X`name`, with what it needs included once, and return it.

    Args:
        circuit: A PySpice `Circuit`.
        name: The element's name, without the X.
        card: A card's path, a model's name or a `Card`.
        *nodes: A node for each of the model's terminals, in their order.
        form: "verilog-a" or "subcircuit".
        **given: Any of its parameters in SI units, or `type`. Instance parameters go on the
            element's line.

    Returns:
        The new element.
    """
    if form not in FORMS:
        raise InputError(f"form is {form!r}, but must be one of {', '.join(FORMS)}")
    base = card_of(card)
    terminals = base.model.terminals
    if len(nodes) != len(terminals):
        raise InputError(f"{base.name} needs a node for each of {', '.join(terminals)}")
    for word in map(str, (name, *nodes)):
        if not _WORD.fullmatch(word):
            raise InputError(f"{word!r} cannot name an element or a node in a netlist")
    # PySpice's quantities, such as 2 @ u_um, are not numbers until they are asked to be.
    changed = base.updated({k: float(v) if hasattr(v, "unit") else v for k, v in given.items()})
    Device(changed)
    line = {n: v for n, v in changed.given.items() if base.model.declared[n].instance}
    process = {n: v for n, v in changed.given.items() if n not in line}
    netlist = _netlist(replace(changed, given=process).without_variation(), form)
    element = circuit.X(name, netlist.stem, *nodes, **line)
    # `Circuit.include` writes no quotes, which a path with a space needs.
    if (include := f'.include "{netlist}"\n') not in circuit.raw_spice:
        circuit.raw_spice = include + circuit.raw_spice
    return element


def simulator(circuit: Any, **options: Any) -> Any:
    """`circuit.simulator(**options)` at 27 °C, in an ngspice that PySpice alone may not find.

    Args:
        circuit: A PySpice `Circuit`.
        **options: Those of `circuit.simulator`, such as `temperature` in °C.

    Returns:
        PySpice's simulator.
    """
    options = {"temperature": 27, "nominal_temperature": 27} | options
    return circuit.simulator(simulator="ngspice-shared", ngspice_shared=shared_session(), **options)


def _netlist(card: Card, form: str) -> Path:
    """The file of this card. Cards that differ but share a name become NAME, NAME_2 and so on."""
    check_names([card])
    identity = (_verilog_a(card.model), form, card.type, card.values)
    names = itertools.chain([card.name], (f"{card.name}_{n}" for n in itertools.count(2)))
    name = next(n.lower() for n in names if _subcircuits.get(n.lower(), identity) == identity)
    path = Path(_folder().name, f"{name}.inc")
    if name not in _subcircuits:
        card = replace(card, name=name)
        text = wrapper(card, _module(card.model)) if form == VERILOG_A else pure_subcircuit(card)
        write_files({path: text})
        _subcircuits[name] = identity
    return path


def _module(model: Model) -> Path:
    text, path = _verilog_a(model), Path(_folder().name, f"{model.name.lower()}.osdi")
    if path.name not in _modules:
        write_files({path: find_ngspice().compile(text, f"{model.name}.va")})
    if _modules.setdefault(path.name, text) != text:
        raise InputError(
            f"the model {model.name} has changed, and ngspice cannot unload a module; "
            'restart Python, or use form="subcircuit"'
        )
    return path


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="mosforge-")
