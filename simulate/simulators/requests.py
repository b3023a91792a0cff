"""What can be asked of a simulator: the devices, their biases, and the analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...reference.base.arrays import Array

__all__ = ["Accuracy", "Biases", "Missing", "Placed", "Placer", "Probe", "Request", "Wave"]

Placer = Callable[[str, Sequence[str]], str]  # one device's lines, from a tag and its nodes
_LONG_JUMP, _COLD_START = 0.3, 2.0  # V


@dataclass(frozen=True)
class Biases:
    """`volts` has a row for each bias, and a column for each terminal. `temps` are in °C."""

    volts: Array
    temps: Array

    @classmethod
    def joined(cls, parts: Sequence[tuple[ArrayLike, float]]) -> "Biases":
        """From rows of voltages, each with the temperature that they share."""
        rows = [np.atleast_2d(np.asarray(volts, float)) for volts, _ in parts]
        temps = np.repeat([float(temp) for _, temp in parts], list(map(len, rows)))
        return cls(np.vstack(rows), temps)

    def __len__(self) -> int:
        return len(self.temps)

    def __getitem__(self, rows: Any) -> "Biases":
        return Biases(self.volts[rows], self.temps[rows])

    def by_temperature(self) -> list["Biases"]:
        return [self[[*rows]] for _, rows in groupby(range(len(self)), self.temps.__getitem__)]


class Wave(NamedTuple):
    """A sine on each terminal about its bias, followed for `seconds` in equal `steps`."""

    amplitudes: Sequence[float]
    degrees: Sequence[float]
    hertz: float
    seconds: float
    steps: int


class Accuracy(NamedTuple):
    """The tolerances to solve to. With a `reltol` below 1e-6, each DC bias is solved again.

    A device cannot converge to an `abstol` below the rounding of its currents, and BSIM4 has more
    of that in a noise analysis, where it adds resistors of a milliohm.
    """

    reltol: float = 1e-9
    abstol: float = 1e-15
    gmin: float = 1e-12
    noise_abstol: float = 0.0

    @property
    def is_exact(self) -> bool:
        return self.reltol < 1e-6


@dataclass(frozen=True)
class Placed:
    """Devices that have the same terminals, in the language of the simulator that will run them.

    The `elements` need the lines in `definitions`, and these need `files` beside the deck, or else
    the `folder` in which theirs already lie. With `apart`, each device has a deck of its own.
    """

    terminals: tuple[str, ...]
    definitions: str
    elements: Sequence[Placer]
    files: Mapping[str, bytes] = field(default_factory=dict)
    accuracy: Accuracy = field(default_factory=Accuracy)
    time_limit: float = 300
    apart: bool = False
    folder: Path | None = None
    limits_voltages: bool = True  # between iterations, as all but behavioural sources may


@dataclass(frozen=True)
class Request:
    """One analysis, "dc", "ac", "noise" or "charge", with an ammeter in each terminal to `read`."""

    analysis: str
    devices: Placed
    at: Biases
    read: tuple[str, ...]
    hertz: tuple[float, ...] = ()
    driven: tuple[str, ...] = ()
    wave: Wave | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the result: device, bias, any frequency, terminal read, and any terminal driven."""
        axes = self.devices.elements, self.at, self.hertz, self.read, self.driven
        return tuple(len(axis) for axis in axes if len(axis))

    @property
    def abstol(self) -> float:
        accuracy = self.devices.accuracy
        return max(accuracy.abstol, accuracy.noise_abstol * (self.analysis == "noise"))

    @property
    def sweeps(self) -> list[tuple[float, Array]]:
        """Each temperature, with the jump in volts to each of its biases, if that is a long one.

        After a long jump, a simulator can stop while a model still limits its voltages.
        """
        found = []
        for part in self.at.by_temperature():
            jumps = np.ptp(np.diff(part.volts, axis=0, prepend=0), axis=1)
            jumps[0] += _COLD_START
            is_long = (jumps > _LONG_JUMP) & self.devices.limits_voltages
            found.append((float(part.temps[0]), jumps * is_long))
        return found

    def nodes(self, device: int) -> list[str]:
        """Those of one device. Each terminal's source is at the node `at_` and its name."""
        terminals = self.devices.terminals
        return [f"{f'n{device}' if t in self.read else 'at'}_{t.lower()}" for t in terminals]


class Missing(NamedTuple):
    """A bias that did not converge."""

    volts: Mapping[str, float]
    temp: float
    cause: str

    @property
    def where(self) -> str:
        volts = [f"V{terminal}={value + 0.0:.6g}" for terminal, value in self.volts.items()]
        return " ".join([*volts, f"T={self.temp:g}"])

    def __str__(self) -> str:
        return f"at {self.where}, {self.cause}"


@dataclass(frozen=True)
class Probe:
    """One value of an analysis: `sign` times the sum over `terminals`, at `index` of its axis."""

    analysis: str
    where: str
    expected: complex
    floor: float
    tolerance: float
    terminals: tuple[str, ...]
    index: int = 0
    sign: int = 1
    driven: str = ""
