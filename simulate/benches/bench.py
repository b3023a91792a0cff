"""What every simulator's test bench measures, and the checks on what comes back.

Each instance has its own ammeters. A simulator rounds node voltages, and only near 0 V is that too
fine to disturb 1e-13 A beside a section that conducts well. So a DC sweep grounds whichever
terminal acts as the source.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..drivers.ngspice import Vectors
from ..drivers.process import SimulationError
from .plan import NOISE_TERMINALS, Plan

__all__ = ["NOISE_TERMINALS", "Bench", "Deck", "Measured", "Probe", "charge_moved", "vector"]


@dataclass
class Measured:
    """Simulated results, with the axes given for each."""

    dc: NDArray[Any]  # instance, sweep, terminal, point
    ac: NDArray[Any]  # instance, bias, frequency, terminal, driven terminal
    noise: NDArray[Any]  # instance, bias, noise terminal of the plan, frequency
    charge: NDArray[
        Any
    ]  # instance; the charge that entered the plan's charged terminal in the ramp


class Deck(NamedTuple):
    """Shell commands, and the files that they need."""

    commands: list[str]
    files: Mapping[str, str | bytes]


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


class Bench(ABC):
    """Runs a plan on generated files that lie in `folder`."""

    def __init__(self, plan: Plan, folder: Path, time_limit: float) -> None:
        self.plan = plan
        self.folder = folder
        self.time_limit = time_limit
        self.indices = range(len(plan.instances))

    def _decks(self, pattern: str) -> dict[str, str]:
        return {path.name: path.read_text() for path in sorted(self.folder.glob(pattern))}

    @abstractmethod
    def measure(self) -> Measured: ...

    @abstractmethod
    def replay(self, error: SimulationError) -> Deck:
        """How to run again by hand what `measure` failed on."""

    @abstractmethod
    def probe(self, point: Probe) -> Deck:
        """How to print one point by hand, for a plan of one instance, sweep and bias."""


def vector(vectors: Vectors, name: str, length: int | None = None) -> NDArray[Any]:
    """A result, provided that it exists, is complete and is finite."""
    name = name if name in vectors else name.lower()
    if not len(vectors.get(name, ())):
        raise SimulationError(f"the simulator returned no values of {name}")
    values = vectors[name]
    if length is not None and len(values) != length:
        raise SimulationError(f"the simulator returned {len(values)} of {length} points of {name}")
    if not np.isfinite(values).all():
        raise SimulationError(f"the simulator returned NaN or infinity in {name}")
    return values


def charge_moved(vectors: Vectors, current: str, seconds: float) -> float:
    """The integral of a current, by the trapezoidal rule that the simulator itself used."""
    time = vector(vectors, "time")
    if len(time) < 2 or time[-1] < seconds * (1 - 1e-9):
        raise SimulationError("the transient stopped before its end")
    values = vector(vectors, current, len(time))
    return float(np.sum(np.diff(time) * (values[1:] + values[:-1]) / 2))
