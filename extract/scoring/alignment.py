"""Each measured device's own mismatch: the gate offset and the gain that suit it to a card."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...reference.base.arrays import Array, Mask
from ...reference.cards.card import Card
from ..measured import regions
from ..measured.grouping import grouped, specimen_key
from ..measured.selection import thinned
from ..measured.survey import is_nominal, nominal_temperature
from ..measured.sweep import Sweep
from .prediction import predictor_for

__all__ = ["Alignment", "align", "shifted"]

_WEAK_WEIGHT = 0.25
_READINGS = 200  # of each device
_NUDGE, _LONGEST_STEP = 2e-3, 0.1  # V
_SETTLED = 1e-3  # V; the step is still taken, which leaves far less
_ROUNDS = 8


class Alignment(NamedTuple):
    """The device's threshold lies `offset` volts above the card's, and it has `gain` times the
    current."""

    offset: float = 0.0
    gain: float = 1.0


def align(card: Card, sweeps: Sequence[Sweep], used: Sequence[Mask]) -> dict[Sweep, Alignment]:
    """For each sweep of a transistor's current. It is fitted at the nominal temperature."""
    masks = {
        s: mask & regions.is_counted(s)
        for s, mask in zip(sweeps, used, strict=True)
        if s.is_main_current and s.is_mosfet
    }
    nominal = nominal_temperature(sweeps)
    devices = [
        own for own in grouped(masks, specimen_key).values() if any(masks[s].any() for s in own)
    ]
    chosen: list[tuple[int, Sweep, Mask]] = []
    for index, own in enumerate(devices):
        own = [s for s in own if is_nominal(s, nominal) and masks[s].any()] or own
        kept = thinned([masks[sweep] for sweep in own], _READINGS)
        chosen += [(index, *pair) for pair in zip(own, kept, strict=True) if pair[1].any()]
    if not chosen:
        return {}
    owner = np.concatenate([np.full(mask.sum(), index) for index, _, mask in chosen])
    measured = np.concatenate([np.abs(sweep.values[mask]) for _, sweep, mask in chosen])
    is_on = np.concatenate([regions.is_on(sweep)[mask] for _, sweep, mask in chosen])
    weights = np.where(is_on, 1, _WEAK_WEIGHT) ** 2

    # In subthreshold alone, a gain cannot be told from an offset.
    has_gain = np.bincount(owner, is_on) > 0

    def mean(values: Array) -> Array:
        return np.bincount(owner, weights * values) / np.bincount(owner, weights)

    def errors(offsets: Array) -> Array:
        moved = [shifted(sweep, offsets[index]) for index, sweep, _ in chosen]
        values = predictor_for(card, moved, [mask for *_, mask in chosen]).values(card.values)
        return np.log(np.maximum(np.abs(values), 1e-300) / measured)

    offsets = np.zeros(len(devices))
    for _ in range(_ROUNDS):
        left = errors(offsets)
        rates = (errors(offsets + _NUDGE) - left) / _NUDGE
        spread = rates - (has_gain * mean(rates))[owner]
        steps = np.clip(
            -mean(spread * left) / (mean(spread**2) + 1e-6), -_LONGEST_STEP, _LONGEST_STEP
        )
        offsets += steps
        if np.abs(steps).max() < _SETTLED:
            break
    gains = np.exp(np.clip(-1 * has_gain * mean(left + rates * steps[owner]), -50, 50))
    found = zip(devices, offsets.tolist(), gains.tolist(), strict=True)
    return {sweep: Alignment(offset, gain) for own, offset, gain in found for sweep in own}


def shifted(sweep: Sweep, offset: float) -> Sweep:
    """The biases at which a card behaves as a device whose threshold is `offset` higher."""
    gate: Mapping[str, Array] = {"g": sweep.voltages["g"] - sweep.polarity * offset}
    return replace(sweep, voltages={**sweep.voltages, **gate})
