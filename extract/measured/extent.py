"""The sizes, voltages and temperatures that a set of measurements covers."""

from collections.abc import Sequence

import numpy as np

from ...reference.cards.card import Card
from ...reference.cards.fitted_range import Span, sizes_of, voltages_of
from .sweep import Sweep

__all__ = ["extent_of"]


def extent_of(card: Card, sweeps: Sequence[Sweep]) -> dict[str, Span]:
    """Of the main currents. A size that no file states has no range."""
    seen: dict[str, list[float]] = {}
    for sweep in (each for each in sweeps if each.is_main_current and each.values.size):
        potentials = {terminal: sweep.polarity * v for terminal, v in sweep.voltages.items()}
        volts = {n: np.round(v, 3) + 0.0 for n, v in voltages_of(card.model, potentials).items()}
        for name, values in (
            sizes_of(card.model, sweep.geometry) | volts | {"temp": sweep.temp}
        ).items():
            seen.setdefault(name, []).extend((float(np.min(values)), float(np.max(values))))
    if "vds" in seen:
        seen["vds"].append(0)  # where every model is exact
    return {
        name: (float(f"{min(ends):.6g}"), float(f"{max(ends):.6g}")) for name, ends in seen.items()
    }
