"""The checks on what comes back from any simulator."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .process import SimulationError

__all__ = ["Vectors", "charge_moved", "vector"]

Vectors = dict[str, NDArray[Any]]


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
