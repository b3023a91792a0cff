"""A short transient of a small circuit, in which the two exact forms must agree."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...codegen.printing.layout import render
from ...reference.base.arrays import Array
from ...reference.cards.card import Card
from ...reference.solving.device import Device
from ...simulate.simulators.ngspice.analyses import script_deck
from ...simulate.simulators.ngspice.driver import Ngspice
from ...simulate.simulators.process import Deck, SimulationError
from ...simulate.simulators.vectors import vector
from .compare import Comparison
from .netlists import INCLUDE_NAME

__all__ = ["CIRCUIT", "compare_circuit"]

CIRCUIT = "circuit"
_OTHER = "other.inc"
_STEPS = 400
_TIME_CONSTANTS = 80  # in the whole run, which is two periods


def compare_circuit(
    card: Card, other: str, ngspice: Ngspice, folder: Path, time_limit: float
) -> tuple[Comparison, Deck]:
    """The form in `folder` against the netlist `other`. The error is a share of the supply."""
    sizes, driven = _sizes(card), card.model.terminals[:-1]
    nodes = ["gate", "output", "held"] if card.model.is_mosfet else [f"at_{t}" for t in driven]
    files, commands = {_OTHER: other}, list[str]()
    step = sizes["seconds"] / _STEPS
    for name, include in (("this.cir", INCLUDE_NAME), ("other.cir", _OTHER)):
        files[name] = render("circuit.cir.j2", card=card, include=include, **sizes)
        commands += [f"source {name}", f"tran {step:.4g} {sizes['seconds']} 0 {step:.4g}"]
    for name, text in files.items():
        (folder / name).write_text(text)
    times = np.linspace(0, sizes["seconds"], _STEPS // 2)
    replies = ngspice.run(commands, folder, time_limit)[1::2]
    found, expected = (_sampled(reply.vectors, nodes, times) for reply in replies)
    errors = np.abs(found - expected) / card.supply
    at = node, moment = np.unravel_index(errors.argmax(), errors.shape)
    where = f"V({nodes[node]}) t={times[moment]:.4g}"
    script = [
        commands[1],
        f"meas tran simulated find v({nodes[node]}) at={max(times[moment], step / 1e3):.6g}",
        f"echo expected = {expected[at]:.6e} as other.cir gives",
    ]
    deck = script_deck(files["this.cir"], script)
    deck = Deck(deck.commands, {**files, **deck.files})
    return Comparison(errors.size, errors[at], where, found[at], expected[at]), deck


def _sizes(card: Card) -> dict[str, float]:
    """Resistors, capacitors and a pace at which both the current and the charge show."""
    device, volts = Device(card), card.polarity * card.supply
    *driven, _ = card.model.terminals
    bias = {"vd": volts / 2, "vg": volts} if card.model.is_mosfet else {}
    point = device.dc(**(bias or {f"v{t}": 0.7 * volts for t in driven}))
    amperes = max(abs(float(current)) for current in point.currents.values())
    ohms = float(np.clip(2 * card.supply / max(amperes, 1e-30), 1e-3, 1e7))
    farads = max(1e-16, *(abs(float(point.quantities[f"c{t}{t}"])) for t in driven))
    sizes = {"ohms": ohms, "farads": farads, "seconds": _TIME_CONSTANTS * ohms * farads}
    return {name: float(f"{size:.2g}") for name, size in sizes.items()} | {"volts": volts}


def _sampled(vectors: Mapping[str, Array], nodes: list[str], times: Array) -> Array:
    own = vector(dict(vectors), "time")
    if own[-1] < times[-1] * (1 - 1e-6):
        raise SimulationError("the circuit's transient stopped before its end")
    return np.array([np.interp(times, own, vector(dict(vectors), node)) for node in nodes])
