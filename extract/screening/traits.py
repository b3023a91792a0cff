"""A few numbers that describe a measured transistor, and need no model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import nan

import numpy as np

from ..measured import regions
from ..measured.grouping import bias, transfer_curves
from ..measured.selection import leakage_of, wiring_resistances
from ..measured.sweep import Sweep, ascending
from ..thresholds.threshold import MOST_LINEAR_DRAIN, constant_current

__all__ = ["Traits", "traits_of"]

_STALLED = 0.1  # of the steepest slope of log Id
_WELL_ON = 0.05  # of a device's largest current, above which two of its sweeps are compared
_SAME_VOLTS = 5e-3
_FEWEST_READINGS = 5


@dataclass(frozen=True)
class Traits:
    """Of one device at one temperature; NaN where its sweeps do not tell.

    `gain` is a current for each square, comparable among the devices that have the same `method`.
    `off` is the least drain current at the highest Vds, and `is_stalled` says that the gate could
    not lower it further. `gate_share` is the gate's current over the drain's. `mismatch` is the
    worst ratio of an output curve to a transfer curve at the same bias.
    """

    sweep: Sweep
    method: tuple[float, ...] = ()
    gain: float = nan
    threshold: float = nan
    off: float = nan
    is_stalled: bool = False
    gate_current: float = nan
    gate_share: float = nan
    mismatch: float = nan
    top_gate: float = 0.0  # V, of the sweep that gave the gate's current
    shows_gate_current: bool = False  # above the noise


def traits_of(devices: Sequence[Sequence[Sweep]]) -> list[Traits]:
    return [_traits(own) for own in devices]


def _traits(sweeps: Sequence[Sweep]) -> Traits:
    first = sweeps[0]
    gates = [s for s in sweeps if s.swept == "g" and s.values.size >= _FEWEST_READINGS]
    linear = min((gates[i] for i in transfer_curves(gates)), key=_body_bias, default=None)
    method: tuple[float, ...] = ()
    if linear and abs(bias(linear, "d")) <= MOST_LINEAR_DRAIN:
        gain = regions.steepest(linear) / abs(bias(linear, "d"))
    else:
        strongest = max(
            sweeps, key=lambda s: (-_body_bias(s), (s.across("g") + s.across("d")).max())
        )
        top = np.argmax(strongest.across("g") + strongest.across("d"))
        method = tuple(round(float(strongest.across(t)[top]), 1) for t in "gdb")
        gain = abs(strongest.values[top])
    gain = nan if wiring_resistances(sweeps) else gain / first.squares
    threshold = nan
    if linear and not method:
        level = regions.THRESHOLD_CURRENT * first.squares
        threshold = constant_current(linear.across("g"), np.abs(linear.values), level)
    off, is_stalled = nan, False
    if gates:
        off, is_stalled = _tail(max(gates, key=lambda s: (abs(bias(s, "d")), -_body_bias(s))))
    traits = Traits(first, method, gain, threshold, off, is_stalled, mismatch=_mismatch(sweeps))
    if not linear or "g" not in linear.others:
        return traits
    amperes = float(np.nanmax(np.abs(linear.others["g"])))
    shown = leakage_of(sweeps, {"g": regions.LEAST_LEAKAGE["g"]}).items()
    return replace(
        traits,
        gate_current=amperes,
        gate_share=amperes / (np.abs(linear.values).max() + 1e-300),
        top_gate=round(float(linear.across("g").max()), 1),
        shows_gate_current=any(s.origin == linear.origin and m.sum() > 2 for s, m in shown),
    )


def _body_bias(sweep: Sweep) -> float:
    return abs(bias(sweep, "b"))


def _tail(sweep: Sweep) -> tuple[float, bool]:
    gate, current = ascending(sweep.across("g"), np.abs(sweep.values))
    if len(gate) < _FEWEST_READINGS:
        return nan, False
    slopes = np.diff(np.log(current + 1e-15)) / np.diff(gate)
    return float(np.median(current[:3])), bool(np.median(slopes[:3]) < _STALLED * slopes.max())


def _mismatch(sweeps: Sequence[Sweep]) -> float:
    """For each transfer curve, the median of its ratios to the output curves that cross it."""
    least = _WELL_ON * max(np.abs(sweep.values).max() for sweep in sweeps)
    curves: dict[str, list] = {"g": [], "d": []}
    for s in (each for each in sweeps if each.swept in curves and not each.limited.any()):
        held = s.polarity * bias(s, "d" if s.swept == "g" else "g")
        curves[s.swept].append(
            (s.file, bias(s, "b"), held, *ascending(s.across(s.swept), abs(s.values)))
        )
    logs: dict[tuple[str, str], list[float]] = {}
    for (one, vb, vd, gate, by_gate), (other, body, vg, drain, by_drain) in product(
        *curves.values()
    ):
        if abs(vb - body) < _SAME_VOLTS and _holds(gate, vg) and _holds(drain, vd):
            pair = np.interp(vd, drain, by_drain), np.interp(vg, gate, by_gate)
            if max(pair) > least:
                logs.setdefault((one, other), []).append(
                    np.log((pair[0] + 1e-30) / (pair[1] + 1e-30))
                )
    typical = [float(np.median(np.abs(each))) for each in logs.values() if len(each) > 1]
    return float(np.exp(max(typical))) if typical else nan


def _holds(volts: np.ndarray, wanted: float) -> bool:
    return bool(volts[0] - _SAME_VOLTS <= wanted <= volts[-1] + _SAME_VOLTS)
