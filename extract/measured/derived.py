"""Sweeps that follow from what a device simulator writes beside the drain current."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Array, Mask
from ...reference.cards.card import Card
from .grouping import device_key, grouped
from .sweep import GATE_CHARGE, IONISATION, Bridge, Sweep

__all__ = ["capacitances_of", "holds_ionisation", "ionisation_of", "without_unmodelled"]

_BRIDGES = {
    "g": Bridge(("g",), ("d", "s", "b"), from_charge=True),
    "d": Bridge(("d",), ("g",), from_charge=True),
}
_HELD = 1e-4  # V, by which a voltage that is not swept may move
_LEAST_STEP, _LONGEST_STEP = 1e-3, 0.26  # V, over which a difference stands for a derivative
_MARGIN = 5  # times the share that the junction's own field makes with no bias
_LEAST_SHARE, _LEAST_AMPERES = 1e-6, 1e-12
_HIGHEST_FLOOR = 2e-3  # of the drain current
_FALLS = 1e-3  # of the drain current


def capacitances_of(sweeps: Sequence[Sweep]) -> list[Sweep]:
    """Cgg along each transfer curve that has the gate's charge, and Cgd along each output curve."""
    found = []
    for sweep in (s for s in sweeps if GATE_CHARGE in s.others and s.swept in _BRIDGES):
        steps, gained = np.diff(sweep.voltages[sweep.swept]), np.diff(sweep.others[GATE_CHARGE])
        moves = [np.abs(np.diff(v)) for t, v in sweep.voltages.items() if t != sweep.swept]
        kept = (np.max(moves, axis=0) < _HELD) & np.isfinite(gained)
        kept &= (np.abs(steps) > _LEAST_STEP) & (np.abs(steps) < _LONGEST_STEP)
        if kept.any():
            between = {t: (v[1:] + v[:-1])[kept] / 2 for t, v in sweep.voltages.items()}
            farads = np.abs(gained[kept] / steps[kept])
            own = replace(sweep, voltages=between, values=farads, limited=farads < 0, others={})
            found.append(replace(own, bridge=_BRIDGES[sweep.swept]))
    return found


def ionisation_of(sweeps: Sequence[Sweep]) -> dict[Sweep, Mask]:
    """Sweeps of the current of impact ionisation, with the readings that stand above its floor.

    A formula of the local field also counts the junction's built-in field, which ionises nothing.
    """
    found = {}
    for own in grouped((s for s in sweeps if IONISATION in s.others), device_key).values():
        shares = [_share(sweep) for sweep in own]
        least = min(each[each > 0].min(initial=_HIGHEST_FLOOR) for each in shares)
        for sweep, share in zip(own, shares, strict=True):
            if (mask := (share > max(_MARGIN * least, _LEAST_SHARE)) & ~sweep.limited).any():
                pairs = np.sign(sweep.values) * np.abs(sweep.others[IONISATION])
                found[replace(sweep, values=pairs, terminal=IONISATION, others={})] = mask
    return found


def without_unmodelled(card: Card, sweeps: Sequence[Sweep]) -> list[Sweep]:
    """The sweeps, less their current of impact ionisation unless the model has that output."""
    if "swii" in card.model.declared:
        return list(sweeps)
    return [
        replace(s, others={key: v for key, v in s.others.items() if key != IONISATION})
        if IONISATION in s.others
        else s
        for s in sweeps
    ]


def holds_ionisation(sweeps: Sequence[Sweep]) -> bool:
    """Whether the drain currents can contain that current. If so, the rest never falls with Vd."""
    for sweep in (s for s in sweeps if IONISATION in s.others and s.swept == "d"):
        order = np.argsort(np.abs(sweep.across("d")))
        rest = (np.abs(sweep.values) * (1 - _share(sweep)))[order]
        if rest[-1] < (1 - _FALLS) * rest.max():
            return False
    return True


def _share(sweep: Sweep) -> Array:
    drain = np.abs(sweep.values)
    pairs = np.abs(np.nan_to_num(sweep.others[IONISATION]))
    return np.divide(pairs, drain, out=np.zeros(len(drain)), where=drain > _LEAST_AMPERES)
