"""What a comparison of a model with measurements shows: its panels, and the curves in each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..extract.measured.grouping import (
    bias,
    device_key,
    device_label,
    grouped,
    size_label,
    transfer_curves,
)
from ..extract.measured.sweep import Sweep
from ..extract.scoring.scores import Pair
from ..extract.thresholds.threshold import ascending
from ..extract.thresholds.threshold_table import threshold_at
from .panel import Panel, Trace

__all__ = ["Pair", "Sheet", "sheets"]

_PANELS_IN_A_ROW = 4


class Sheet(NamedTuple):
    """Panels that belong together; `summary` is those of them that an overview has room for."""

    name: str
    panels: list[Panel]
    summary: list[Panel]


def sheets(pairs: Sequence[Pair], with_thresholds: bool = True) -> list[Sheet]:
    """The thresholds, then the currents of each device at each temperature, then capacitances."""
    ordered = sorted((p for p in pairs if p.sweep.values.size), key=lambda p: device_key(p.sweep))
    currents = [pair for pair in ordered if not pair.sweep.bridge and not pair.sweep.junction]
    diodes = grouped(
        (pair for pair in ordered if pair.sweep.terminal and pair.sweep.junction),
        lambda pair: (device_key(pair.sweep), pair.sweep.swept),
    )
    meters = grouped(
        (pair for pair in ordered if pair.sweep.bridge),
        lambda p: (*sorted(p.sweep.geometry.items()), p.sweep.temp, p.sweep.bridge, p.sweep.swept),
    )
    return [
        *_in_rows("Threshold", _thresholds(currents) if with_thresholds else []),
        *map(_device, grouped(currents, lambda pair: device_key(pair.sweep)).values()),
        *_in_rows("Capacitance", [_capacitance(group) for group in meters.values()]),
        *_in_rows("Junction current", [_diode(group) for group in diodes.values()]),
    ]


def _in_rows(name: str, panels: list[Panel]) -> list[Sheet]:
    rows = [panels[i : i + _PANELS_IN_A_ROW] for i in range(0, len(panels), _PANELS_IN_A_ROW)]
    return [
        Sheet(f"{name} {number}" if len(rows) > 1 else name, row, row)
        for number, row in enumerate(rows, 1)
    ]


def _device(pairs: list[Pair]) -> Sheet:
    leaks = grouped((p for p in pairs if p.sweep.terminal), lambda p: p.sweep.terminal)
    leakage = [_leakage(own) for own in leaks.values()]
    pairs = [pair for pair in pairs if not pair.sweep.terminal]
    by_swept = grouped(pairs, lambda pair: (pair.sweep.is_mosfet, pair.sweep.swept))
    gate, drain = by_swept.pop((True, "g"), []), by_swept.pop((True, "d"), [])
    # At a small Vds the current would be lost beside that in saturation, so it has its own panels.
    linear = {gate[index].sweep for index in transfer_curves([pair.sweep for pair in gate])}
    low, high = ([p for p in gate if (p.sweep in linear) == wanted] for wanted in (True, False))
    low_row, high_row = (
        [_current(part), _current(part, is_log=True), _slope(part, "gm")] if part else []
        for part in (low, high)
    )
    output = [_current(drain), _slope(drain, "gds", is_log=True)] if drain else []
    others = [_current(group, is_log) for group in by_swept.values() for is_log in (False, True)]
    return Sheet(
        device_label(pairs[0].sweep),
        [*low_row, *output[:1], *high_row, *output[1:], *others, *leakage],
        [*(low_row or high_row), *output, *others][:5],
    )


def _current(pairs: list[Pair], is_log: bool = False) -> Panel:
    sweep = pairs[0].sweep
    name = "Id" if sweep.is_mosfet else "I"
    sign = sweep.polarity if sweep.is_mosfet else 1
    label = f"|{name}|" if is_log else name if sign > 0 else f"−{name}"
    return Panel(_x_label(sweep), f"{label} (A)", [_trace(p, sign) for p in pairs], is_log)


def _leakage(pairs: list[Pair]) -> Panel:
    """Against the gate's voltage, if that was swept."""
    pairs = [pair for pair in pairs if pair.sweep.swept == "g"] or pairs
    sweep = pairs[0].sweep
    return Panel(_x_label(sweep), f"|I{sweep.terminal}| (A)", [_trace(p) for p in pairs], True)


def _diode(pairs: list[Pair]) -> Panel:
    sweep, traces = pairs[0].sweep, [_trace(pair, from_source=False) for pair in pairs]
    return Panel(f"V{sweep.swept} (V)", "|I| (A)", traces, True, device_label(sweep))


def _slope(pairs: list[Pair], name: str, is_log: bool = False) -> Panel:
    traces = []
    for trace in map(_trace, pairs):
        if trace.x.size > 1:
            measured, modelled = (np.gradient(y, trace.x) for y in (trace.measured, trace.modelled))
            # A difference is only as good as the readings on both sides of it.
            beside = np.pad(trace.used, 1, mode="edge")
            used = trace.used & beside[2:] & beside[:-2]
            traces.append(trace._replace(measured=measured, modelled=modelled, used=used))
    label = f"|{name}| (S)" if is_log else f"{name} (S)"
    return Panel(_x_label(pairs[0].sweep), label, traces, is_log)


def _capacitance(pairs: list[Pair]) -> Panel:
    sweep = pairs[0].sweep
    assert sweep.bridge
    label = f"C, {'+'.join(sweep.bridge.high)} to {'+'.join(sweep.bridge.low)} (F)"
    # The source may move with the swept terminal, so these voltages are taken from ground.
    traces = [_trace(pair, from_source=False) for pair in pairs]
    return Panel(f"V{sweep.swept} (V)", label, traces, title=device_label(sweep))


def _thresholds(pairs: list[Pair]) -> list[Panel]:
    chosen = [pairs[index] for index in transfer_curves([pair.sweep for pair in pairs])]
    panels = []
    for (_, temp), group in grouped(
        (pair for pair in chosen if "l" in pair.sweep.geometry),
        lambda pair: (pair.sweep.polarity, pair.sweep.temp),
    ).items():
        traces = []
        for (vbs, vds, size), series in grouped(
            group,
            lambda p: (bias(p.sweep, "b"), bias(p.sweep, "d"), size_label(p.sweep, ("l", "m"))),
        ).items():
            microns = np.array([pair.sweep.geometry["l"] * 1e6 for pair in series])
            measured = np.array([threshold_at(pair.sweep) for pair in series])
            modelled = np.array([threshold_at(replace(p.sweep, values=p.modelled)) for p in series])
            used = np.array([pair.used.any() for pair in series])
            steps = {"Vbs": vbs, "Vds": vds}
            traces.append(Trace(microns, measured, modelled, used, steps, size))
        if any(np.isfinite(trace.measured).any() for trace in traces):
            label = "Vgs at 100 nA·m·W/L (V)"
            panels.append(Panel("L (µm)", label, traces, title=f"{temp:.4g} °C", is_length=True))
    return panels


def _trace(pair: Pair, sign: int = 1, from_source: bool = True) -> Trace:
    sweep = pair.sweep
    source = "s" if from_source and _is_from_source(sweep) else ""
    volts = {name: v - sweep.voltages.get(source, 0) for name, v in sweep.voltages.items()}
    x, measured = ascending(volts[sweep.swept], sign * sweep.values)
    _, modelled = ascending(volts[sweep.swept], sign * pair.modelled)
    _, share_used = ascending(volts[sweep.swept], pair.used.astype(float))
    steps = {
        f"V{name}{source}": round(float(np.median(volts[name])), 3) + 0.0
        for name in sorted(volts)
        if name not in (sweep.swept, source) and np.ptp(volts[name]) <= 0.1 * np.ptp(x)
    }
    return Trace(x, measured, modelled, share_used > 0, steps)


def _is_from_source(sweep: Sweep) -> bool:
    return sweep.is_mosfet and sweep.swept != "s"


def _x_label(sweep: Sweep) -> str:
    return f"V{sweep.swept}{'s' if _is_from_source(sweep) else ''} (V)"
