"""One measured curve, which is what the readers make and everything else here takes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.language.model import MOSFET_TERMINALS
from ...reference.models.elt.paper import aspect_ratio

IONISATION, GATE_CHARGE = "ii", "qg"


@dataclass(frozen=True)
class Bridge:
    """A capacitance meter that drives the terminals `high` and senses the charge on `low`.

    With `has_channel` false the structure is a plain MOS capacitor, with nothing to feed a channel.
    With `from_charge` there was no meter, and the readings are differences of the gate's charge.
    """

    high: tuple[str, ...]
    low: tuple[str, ...]
    has_channel: bool = True
    from_charge: bool = False

    @property
    def sees_gate(self) -> bool:
        return "g" in (*self.high, *self.low)

    @property
    def is_whole_gate(self) -> bool:
        """Whether it reads Cgg."""
        return {frozenset(self.high), frozenset(self.low)} == {frozenset("g"), frozenset("dsb")}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Readings of one device while the voltage of one terminal moves. SI, with real signs.

    `values` are the current into the first terminal (the drain), or with a `bridge` capacitances,
    of all `m` devices together. `geometry` holds the instance parameters that are known, and
    `voltages` an array for every terminal. `limited` marks readings at the instrument's compliance.

    If `terminal` is given, `values` are the current into that one instead: "d" or "s" for a lone
    junction diode, and "g" or "b" for a transistor's leakage. `others` are the currents into g and
    b that were read along with `values`, and what a device simulator adds: the current of impact
    IONISATION, and the GATE_CHARGE. `repeat` tells apart the devices of one size.
    """

    origin: str
    geometry: Mapping[str, float]
    polarity: int
    temp: float
    swept: str
    voltages: Mapping[str, Array]
    values: Array
    limited: NDArray[np.bool_]
    bridge: Bridge | None = None
    terminal: str = ""
    others: Mapping[str, Array] = field(default_factory=dict)
    repeat: str = ""

    @property
    def file(self) -> str:
        """The origin, without its line."""
        return re.sub(r":\d+$", "", self.origin)

    @property
    def is_main_current(self) -> bool:
        return not (self.bridge or self.terminal)

    @property
    def junction(self) -> str:
        """The diffusion, if it is a junction to the body that was measured."""
        if not self.is_mosfet or (self.bridge and self.bridge.sees_gate):
            return ""
        touched = {*self.bridge.high, *self.bridge.low} if self.bridge else {self.terminal}
        return "".join(terminal for terminal in "ds" if terminal in touched)

    @property
    def is_mosfet(self) -> bool:
        return set(self.voltages) == set(MOSFET_TERMINALS)

    @property
    def squares(self) -> float:
        """m·W/L, to which the currents that define the errors and the threshold are scaled."""
        return squares_of(self.geometry)

    def across(self, plus: str, minus: str = "s") -> Array:
        """A voltage between two terminals, signed as in an n-type device."""
        return self.polarity * (self.voltages[plus] - self.voltages[minus])


def squares_of(size: Mapping[str, float]) -> float:
    """m·W/L of a straight or an enclosed gate. A size that is not known has one square."""
    if {"w", "l"} <= size.keys():
        return size.get("m", 1) * (size["w"] / size["l"])
    if {"api", "l"} <= size.keys():
        return size.get("m", 1) * float(aspect_ratio(size.get("sides", 4), size["l"], size["api"]))
    return size.get("m", 1)


def ascending(voltage: Array, values: Array) -> tuple[Array, Array]:
    """A curve in order of rising voltage, with the values at the same voltage averaged."""
    steps, step_of = np.unique(voltage.round(9), return_inverse=True)
    return steps, np.bincount(step_of, values) / np.bincount(step_of)
