"""A probe on any device that a simulator can run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...simulate.simulators.requests import Biases, Placed, Wave
from ...simulate.simulators.simulator import Simulator
from .probe import LOOP_SECONDS, Admittances, Loop, Sweep

__all__ = ["SimulatedProbe", "wrapped"]


def wrapped(pins: tuple[str, ...], definitions: str, elements: str, **others: Any) -> Placed:
    """One device for ngspice, made of `elements` that lie between the `pins`."""
    text = "\n".join([definitions, f".subckt probed {' '.join(pins)}", elements, ".ends"])
    return Placed(pins, text, [lambda tag, nodes: f"X{tag} {' '.join(nodes)} probed"], **others)


class SimulatedProbe:
    """What is `placed` stands for `copies` devices of polarity `sign`."""

    def __init__(
        self, simulator: Simulator, placed: Placed, sign: int = 1, copies: float = 1
    ) -> None:
        self.simulator, self.placed, self.sign, self.copies = simulator, placed, sign, copies

    def currents(self, sweeps: Sequence[Sweep]) -> list[Array]:
        return self._split(sweeps, self.sign * self.simulator.dc(self.placed, self._at(sweeps)))

    def admittances(self, sweeps: Sequence[Sweep], hertz: float) -> list[Admittances]:
        return self._split(sweeps, self.simulator.ac(self.placed, self._at(sweeps), hertz)[:, :, 0])

    def noise(self, sweeps: Sequence[Sweep], hertz: float) -> list[Array]:
        found = self.simulator.noise(
            self.placed, self._at(sweeps), hertz, self.placed.terminals[:1]
        )
        return self._split(sweeps, found[..., 0, 0])

    def loop_charges(self, loop: Loop, steps: Sequence[int]) -> list[float]:
        """Half the difference between a turn each way, in which a leakage's charge cancels."""
        centre = Biases.joined([(self.sign * np.array(loop.centre), 27)])
        placed = replace(self.placed, accuracy=self.placed.accuracy._replace(reltol=1e-6))

        def left(way: int, count: int) -> float:
            swings = [way * self.sign * loop.drain_swing, self.sign * loop.gate_swing, 0, 0]
            wave = Wave(swings, (0, 90, 0, 0), 1 / LOOP_SECONDS, LOOP_SECONDS, count)
            return float(self.simulator.charge(placed, centre, wave, "g")[0])

        return [self.sign * (left(1, n) - left(-1, n)) / (2 * self.copies) for n in steps]

    def _at(self, sweeps: Sequence[Sweep]) -> Biases:
        return Biases.joined([(self.sign * sweep.volts, sweep.temp) for sweep in sweeps])

    def _split(self, sweeps: Sequence[Sweep], found: NDArray[Any]) -> list[NDArray[Any]]:
        return np.split(found[0] / self.copies, np.cumsum([sweep.count for sweep in sweeps])[:-1])
