"""A device under test, with its relatives and what is declared about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from ...reference.base.arrays import Array
from ...reference.cards.fitted_range import USUAL_TEMPERATURES
from ...reference.language.model import MOSFET_TERMINALS
from ...reference.physics.constants import ZERO_CELSIUS
from ...reference.physics.silicon import thermal_voltage
from .probe import G, Probe, S, Sweep, gate_sweep

__all__ = ["MULTIPLIER", "Conductor", "Specimen", "threshold_of"]

MULTIPLIER = 100
_THRESHOLD_SEARCH = gate_sweep(-8.0, 8.0, 641, d=0.02)


class Conductor(Protocol):
    def currents(self, sweeps: Sequence[Sweep]) -> list[Array]: ...


@dataclass(frozen=True)
class Specimen:
    """`long` has no short-channel effects. `split` is a plain long device and its two pieces.

    `variants` holds the n-type device as "standard", and the others by the Coalition's names.
    """

    name: str
    form: str
    probe: Probe
    supply: float
    long: Probe | None = None
    split: tuple[Conductor, Conductor] | None = None
    variants: Mapping[str, Probe] = field(default_factory=dict)
    unequal_channel: str = ""
    unequal_diffusions: str = ""
    unequal_polarities: str = ""
    noiseless: str = ""
    ideality: float = 1.0  # the factor on kT/q in weak inversion
    dtemp: float = 0.0
    terminals: tuple[str, ...] = MOSFET_TERMINALS
    rounding: float = 0.0  # of a current or a conductance, behind resistances that are not known
    coldest: float = USUAL_TEMPERATURES[0]
    hottest: float = USUAL_TEMPERATURES[1]

    @property
    def temperatures(self) -> tuple[float, float, float]:
        return self.coldest, 27.0, self.hottest

    @property
    def is_mosfet(self) -> bool:
        return self.terminals == MOSFET_TERMINALS

    def terminal_sweeps(self, count: int, temp: float = 27.0) -> dict[str, Sweep]:
        """Each terminal across the supply, with the last at 0 V and the others between."""
        rest = [*np.linspace(0.6, 0.3, len(self.terminals) - 1) * self.supply, 0.0]

        def moved(index: int, volts: float) -> tuple[float, ...]:
            return tuple(volts if i == index else float(v) for i, v in enumerate(rest))

        return {
            name: Sweep(moved(index, -self.supply), moved(index, self.supply), count, temp)
            for index, name in enumerate(self.terminals[:-1])
        }

    @property
    def asymmetry(self) -> str:
        return self.unequal_channel or self.unequal_diffusions

    @cached_property
    def threshold(self) -> float:
        return threshold_of(self.probe)

    @cached_property
    def long_threshold(self) -> float:
        return threshold_of(self.long or self.probe)

    def kelvin(self, temp: float = 27.0) -> float:
        return temp + ZERO_CELSIUS + self.dtemp

    @property
    def thermal_voltage(self) -> float:
        return float(thermal_voltage(self.kelvin()))


def threshold_of(device: Conductor) -> float:
    """The gate voltage at which gm rises fastest, which needs no knowledge of the model."""
    current = -device.currents([_THRESHOLD_SEARCH])[0][:, S]
    return round(float(_THRESHOLD_SEARCH.volts[1 + np.argmax(np.diff(current, 2)), G]), 3)
