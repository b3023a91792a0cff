"""What a native form's fit and its check measure, on many MOSFETs side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...reference.base.arrays import Array
from ...simulate.simulators.requests import Accuracy, Biases, Placed
from ...simulate.simulators.simulator import Simulator

__all__ = ["ACCURACY", "NOISE_HERTZ", "Rig", "Spots"]

NOISE_HERTZ = np.logspace(1, 5, 3)
ACCURACY = Accuracy(reltol=1e-6, abstol=1e-14, gmin=1e-15, noise_abstol=1e-10)
_NUDGE = 1e-6  # V; at a Vds of exactly 0, VACASK's BSIM4 loses the channel's part of Cgd


class Spots(NamedTuple):
    """Biases at one temperature. `volts` has a row for each of d, g, s and b."""

    volts: Array
    temp: float
    hertz: float = 1e6  # of the signal that measures a capacitance


class Rig:
    def __init__(self, simulator: Simulator, placed: Placed) -> None:
        self.simulator, self.placed = simulator, placed

    def currents(self, spots: Sequence[Spots], read: str = "d") -> Array:
        """The currents into `read`, by device and then by bias, for all temperatures in turn."""
        return self.simulator.dc(self.placed, _biases(spots), [read])[..., 0]

    def capacitances(self, spots: Spots) -> Array:
        """Cgg, Cgd, Cdg and Cdd, signed as the Coalition does, by device, kind and bias."""
        at = Biases.joined([(spots.volts.T + np.array([_NUDGE, 0, 0, 0]), spots.temp)])
        y = self.simulator.ac(self.placed, at, spots.hertz, ("g", "d"))
        farads = y.imag.reshape(*y.shape[:2], 4) * [1, -1, -1, 1] / (2 * np.pi * spots.hertz)
        return farads.swapaxes(1, 2)

    def noise(self, spots: Sequence[Spots]) -> Array:
        """The drain's noise current in A²/Hz, by device, bias and `NOISE_HERTZ`."""
        return self.simulator.noise(self.placed, _biases(spots), NOISE_HERTZ, ["d"])[..., 0]


def _biases(spots: Sequence[Spots]) -> Biases:
    return Biases.joined([(each.volts.T, each.temp) for each in spots])
