"""One panel of measurements, as markers, against a model, as lines."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from ..extract.measured.grouping import grouped
from ..reference.base.arrays import Array

__all__ = ["PALE", "Panel", "Trace", "draw", "length_axis", "spread_out"]

PALE = 0.3
_SHAPES = {"o": "○", "s": "□", "^": "△", "D": "◇"}
_MOST_LABELS = 6
_MOST_MARKERS = 60  # on one curve; more would merge into a line
_MOST_DECADES = 13


class Trace(NamedTuple):
    """One curve. `steps` are the voltages held along it, and `size` tells it from others too."""

    x: Array
    measured: Array
    modelled: Array
    used: NDArray[np.bool_]
    steps: Mapping[str, float]
    size: str = ""


class Panel(NamedTuple):
    x: str
    y: str
    traces: Sequence[Trace]
    is_log: bool = False
    title: str = ""
    is_length: bool = False


def draw(axes: Axes, panel: Panel) -> None:
    """Colours stand for the first voltage that is stepped, and shapes for a size or the second."""
    levels = {
        name: sorted({t.steps[name] for t in panel.traces if name in t.steps}, key=abs)
        for name in dict.fromkeys(name for trace in panel.traces for name in trace.steps)
    }
    coloured, shaped, *_ = [name for name in levels if len(levels[name]) > 1] + ["", ""]
    shades = colormaps["viridis"](np.linspace(0, 0.78, len(levels.get(coloured, ()))))
    colours = dict(zip(levels.get(coloured, ()), map(tuple, shades), strict=True))
    sizes = list(dict.fromkeys(trace.size for trace in panel.traces if trace.size))
    kinds: Sequence[object] = sizes if len(sizes) > 1 else levels.get(shaped, ())
    shapes = dict(zip(kinds, _SHAPES, strict=False)) if len(kinds) <= len(_SHAPES) else {}

    def style(trace: Trace) -> tuple[Any, str]:
        shape = shapes.get(trace.size) or shapes.get(trace.steps.get(shaped), "o")
        return colours.get(trace.steps.get(coloured, np.nan), "C0"), shape

    for (colour, shape), traces in grouped(panel.traces, style).items():
        _draw_alike(axes, panel, traces, colour, shape)
    held = [
        _stated(name, values, shapes if name == shaped else {})
        for name, values in levels.items()
        if name != coloured
    ]
    named = [f"{size} {_SHAPES.get(shapes.get(size, ''), '')}".strip() for size in sizes]
    sized = "; ".join(named) if len(named) <= len(_SHAPES) else f"{len(named)} sizes"
    lines = ("; ".join(filter(None, (panel.title, sized))), "; ".join(held))
    # A stated height spares Matplotlib a slow search for room.
    axes.set_title("\n".join(filter(None, lines)), fontsize="small", y=1)
    _scale(axes, panel)
    if colours:
        shown = spread_out(list(colours), _MOST_LABELS)
        axes.legend(
            [Line2D([], [], color=colours[level]) for level in shown],
            [f"{level:g}" for level in shown],
            title=f"{coloured} (V)",
            fontsize="x-small",
            title_fontsize="x-small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            handlelength=0.8,
            handletextpad=0.4,
            borderaxespad=0,
        )


def length_axis(axes: Axes, microns: Array) -> None:
    axes.set_xscale("log")
    axes.set_xlim(microns.min() / 1.6, microns.max() * 1.6)
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_locator=NullLocator())
    axes.xaxis.set_major_formatter("{x:g}")


def spread_out(items: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of the items, evenly from the first to the last."""
    return [items[round(at)] for at in np.linspace(0, len(items) - 1, min(most, len(items)))]


def _draw_alike(axes: Axes, panel: Panel, traces: list[Trace], colour: Any, shape: str) -> None:
    """Curves of one style are joined, with gaps, as each call to `plot` is slow."""
    fold = np.abs if panel.is_log else np.asarray
    points = np.hstack(
        [np.array([t.x, t.measured, t.used])[:, :: -(-t.x.size // _MOST_MARKERS)] for t in traces]
    )
    for is_used, alpha in ((False, PALE), (True, 1)):
        x, y, _ = points[:, points[2] == is_used]
        if x.size:
            size = 6 if panel.is_length else 3
            axes.plot(x, fold(y), shape, color=colour, alpha=alpha, ms=size, mfc="none", mew=0.6)
    x, y = np.hstack([[np.append(t.x, np.nan), np.append(t.modelled, np.nan)] for t in traces])
    is_sparse = panel.is_length or any(trace.x.size == 1 for trace in traces)
    axes.plot(x, fold(y), color=colour, linewidth=0.9, marker="_" if is_sparse else "")


def _stated(name: str, values: Sequence[float], shapes: Mapping[object, str]) -> str:
    if len(values) > len(_SHAPES):
        return f"{name} = {min(values):g} to {max(values):g} V"
    each = (f"{v:g} {_SHAPES[shapes[v]]}" if v in shapes else f"{v:g}" for v in values)
    return f"{name} = {', '.join(each)} V"


def _scale(axes: Axes, panel: Panel) -> None:
    axes.set(xlabel=panel.x, ylabel=panel.y)
    axes.grid(alpha=0.3)
    axes.tick_params(labelsize="small")
    sizes = np.abs(np.concatenate([[], *(trace.measured for trace in panel.traces)]))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if panel.is_log and sizes.size:
        # A model has no noise floor, and would stretch the axis far below the measurements.
        axes.set_ylim(max(sizes.min(), sizes.max() / 10**_MOST_DECADES) / 2, sizes.max() * 3)
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set(major_locator=LogLocator(numticks=7), minor_locator=NullLocator())
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5))
    if panel.is_length:
        length_axis(axes, np.concatenate([trace.x for trace in panel.traces]))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
