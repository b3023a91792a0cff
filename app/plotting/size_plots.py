"""How a card follows a whole process: threshold, current and gain against the size, and errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from ..extract.measured.grouping import bias, device_key, grouped, size_label, transfer_curves
from ..extract.measured.survey import is_nominal, nominal_temperature
from ..extract.measured.sweep import Sweep
from ..extract.scoring.prediction import modelled
from ..extract.scoring.scores import Pair, Score
from ..extract.thresholds.threshold import ascending
from ..extract.thresholds.threshold_table import threshold_at
from ..reference.base.arrays import Array
from ..reference.cards.card import Card
from .panel import length_axis, spread_out
from .plots import literal

__all__ = ["size_figure"]

_FEWEST_SIZES = 3
_MOST_LINES, _LINE_POINTS = 5, 24
_ERRORS = {"on": "On-current error (%)", "aligned_on": "The same, aligned (%)"}
_ROWS = (
    "Vgs at 100 nA·m·W/L, lowest Vds (V)",
    "Id·L/W at the highest Vgs and Vds (µA)",
    "Gain gm/gds at the highest Vds, and half the Vgs",
)


class _Curves(NamedTuple):
    """One device's transfer curves at the lowest and the highest Vds, and its output curves."""

    linear: Sweep | None
    saturated: Sweep | None
    outputs: Sequence[Sweep]

    def changed(self, change: Callable[[Sweep], Sweep]) -> "_Curves":
        linear, saturated = (each and change(each) for each in (self.linear, self.saturated))
        return _Curves(linear, saturated, list(map(change, self.outputs)))


def size_figure(card: Card, score: Score) -> Figure | None:
    """At the nominal temperature and no body bias. None unless there are enough sizes."""
    nominal = nominal_temperature(score.sweeps)
    pairs = [
        pair
        for pair in map(Pair, score.sweeps, score.modelled, score.used)
        if pair.sweep in score.alignments and {"w", "l"} <= pair.sweep.geometry.keys()
        if is_nominal(pair.sweep, nominal)
    ]
    devices = list(grouped(pairs, lambda pair: device_key(pair.sweep)).values())
    # Where another size varies too, W and L alone do not say which device is meant.
    others = {size_label(own[0].sweep, ("w", "l", "m", "nf")) for own in devices}
    if len({_size(own[0].sweep) for own in devices}) < _FEWEST_SIZES or others != {""}:
        return None
    curves = list(map(_chosen, devices))
    sizes = np.array([_size(own[0].sweep) for own in devices])
    measured = np.array([_traits(each) for each in curves])
    figure = Figure(figsize=(15, 11), layout="constrained")
    figure.suptitle(
        f"{card.name} at {nominal:g} °C, by size. Markers: each measured device. Lines: the card."
    )
    grid = figure.subplots(3, 3)
    for column, name in enumerate("LW"):
        _against(grid[:, column], card, curves, sizes, measured, 1 - column)
        for axes, label in zip(grid[:, column], _ROWS, strict=True):
            axes.set(xlabel=f"{name} (µm)" if name == "L" else "W of one finger (µm)", ylabel=label)
    errors = {device_key(sweep): each for sweep, each in score.devices if sweep.is_main_current}
    own = [errors[device_key(each[0].sweep)] for each in devices]
    for axes, (kind, title) in zip(grid[:, 2], _ERRORS.items(), strict=False):
        _map(axes, sizes, np.array([getattr(e, kind) for e in own], float) * 100, title)
    _map(grid[2, 2], sizes, np.array([e.gds for e in own], float), "gds error (decades)")
    return literal(figure)


def _size(sweep: Sweep) -> tuple[float, float]:
    size = sweep.geometry
    return round(size["w"] / size.get("nf", 1) * 1e6, 6), round(size["l"] * 1e6, 6)


def _chosen(pairs: Sequence[Pair]) -> _Curves:
    least = min(abs(bias(pair.sweep, "b")) for pair in pairs)
    own = [pair for pair in pairs if abs(bias(pair.sweep, "b")) == least and pair.used.any()]
    sweeps = [pair.sweep for pair in own]
    lowest, highest = ([sweeps[i] for i in transfer_curves(sweeps, vds)] for vds in (0.05, 1e3))
    # The top of a curve that its wiring limits says nothing of the device.
    highest = [s for s in highest if own[sweeps.index(s)].used[np.argmax(s.across("g"))]]
    outputs = sorted((s for s in sweeps if s.swept == "d"), key=lambda s: s.across("g")[0])
    return _Curves(next(iter(lowest), None), next(iter(highest), None), outputs)


def _traits(curves: _Curves) -> tuple[float, float, float]:
    linear, saturated, outputs = curves
    threshold = threshold_at(linear) if linear else np.nan
    if not saturated:
        return threshold, np.nan, np.nan
    gate, current = ascending(saturated.across("g"), np.abs(saturated.values))
    known = [(s.across("g")[0], gds) for s in outputs if (gds := _upper_slope(s)) > 0]
    gain, middle = np.nan, gate[-1] / 2
    if known and len(gate) > 2:
        gates, slopes = np.transpose(known)
        gds = np.exp(np.interp(middle, gates, np.log(slopes), np.nan, np.nan))
        gain = np.interp(middle, gate, np.gradient(current, gate)) / gds
    return threshold, 1e6 * current[-1] / saturated.squares, gain


def _upper_slope(output: Sweep) -> float:
    drain, current = ascending(output.across("d"), np.abs(output.values))
    start = int(0.65 * len(drain))
    return float((current[-1] - current[start]) / max(drain[-1] - drain[start], 1e-9))


def _against(
    column: Sequence[Axes],
    card: Card,
    curves: Sequence[_Curves],
    sizes: Array,
    measured: Array,
    axis: int,
) -> None:
    """`axis` is 0 for the width and 1 for the length. The colour stands for the other."""
    along, other = sizes[:, axis], sizes[:, 1 - axis]
    levels = np.unique(other)
    shades = dict(
        zip(levels, colormaps["turbo"](np.linspace(0.05, 0.95, len(levels))), strict=True)
    )
    richest = sorted(levels, key=lambda level: -len(np.unique(along[other == level])))
    # The biases are those of a device that has every kind of curve.
    pattern = max(
        curves, key=lambda each: (bool(each.linear) + bool(each.saturated), len(each.outputs))
    )
    for level in levels:
        own, label = other == level, f"{level:g}" if level in spread_out(list(levels), 12) else None
        for axes, values in zip(column, measured[own].T, strict=True):
            axes.plot(along[own], values, "o", color=shades[level], mfc="none", label=label)
        is_line = level in richest[:_MOST_LINES] and np.ptp(along[own]) > 0
        spots = (
            np.geomspace(along[own].min(), along[own].max(), _LINE_POINTS)
            if is_line
            else np.unique(along[own])
        )
        traits = _modelled(card, pattern, [(level, x) if axis else (x, level) for x in spots])
        for axes, values in zip(column, traits.T, strict=True):
            axes.plot(spots, values, "-" if is_line else "_", color=shades[level], ms=12)
    for axes in column:
        length_axis(axes, along)
        axes.grid(alpha=0.3)
    if np.isfinite(measured[:, 2]).any():
        column[2].set_yscale("log")
        column[2].yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_locator=NullLocator())
        column[2].yaxis.set_major_formatter("{x:g}")
    title = f"{'W' if axis else 'L'} (µm)"
    column[0].legend(
        title=title, fontsize="small", ncols=6, loc="lower center", bbox_to_anchor=(0.5, 1)
    )


def _modelled(card: Card, pattern: _Curves, sizes: Sequence[tuple[float, float]]) -> Array:
    sweeps = list[Sweep]()

    def resized(size: tuple[float, float], sweep: Sweep) -> Sweep:
        sweeps.append(
            replace(sweep, geometry={"w": size[0] * 1e-6, "l": size[1] * 1e-6, "nf": 1, "m": 1})
        )
        return sweeps[-1]

    devices = [pattern.changed(partial(resized, size)) for size in sizes]
    values = dict(zip(sweeps, modelled(card, sweeps), strict=True))
    return np.array([_traits(d.changed(lambda s: replace(s, values=values[s]))) for d in devices])


def _map(axes: Axes, sizes: Array, errors: Array, title: str) -> None:
    """Repeats of a size are shown as their RMS."""
    known = np.flatnonzero(np.isfinite(errors))
    places = grouped(known, lambda index: tuple(sizes[index]))
    values = [float(np.sqrt(np.mean(errors[rows] ** 2))) for rows in places.values()]
    axes.set(title=title, xlabel="L (µm)", ylabel="W of one finger (µm)", yscale="log")
    length_axis(axes, sizes[:, 1])
    axes.set_ylim(sizes[:, 0].min() / 1.6, sizes[:, 0].max() * 1.6)
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_locator=NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    if values:
        width, length = np.transpose(list(places))
        dots = axes.scatter(length, width, 70, values, cmap="YlOrRd", vmin=0, edgecolors="0.3")
        axes.get_figure().colorbar(dots, ax=axes)  # type: ignore[union-attr]
