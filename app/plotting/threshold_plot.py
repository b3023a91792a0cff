"""The plot of `mosforge threshold`."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..extract.measured.grouping import bias, grouped, size_label
from ..extract.measured.sweep import Sweep
from ..reference.base.arrays import Array
from .panel import length_axis
from .plots import panels

__all__ = ["threshold_figure"]

_LABELS = {
    "vth_current_v": "Vth by constant current (V)",
    "vth_gm_v": "Vth by peak gm (V)",
    "shift_v": "Vth less the longest's, by shift and ratio (V)",
}
_MOST_LABELS = 15


def threshold_figure(curves: Sequence[Sweep], columns: Mapping[str, Array]) -> Figure:
    """Each method's result against length, or against body bias if there are not two lengths."""
    lengths = np.array([sweep.geometry.get("l", np.nan) for sweep in curves])
    by_length = bool(np.ptp(lengths) > 0)
    x = lengths * 1e6 if by_length else np.array([bias(sweep, "b") for sweep in curves])

    def conditions(index: int) -> tuple[str, ...]:
        sweep = curves[index]
        return (
            size_label(sweep, ("l", "m") if by_length else ()),
            f"{sweep.temp:.4g} °C",
            f"Vds = {bias(sweep, 'd'):g} V",
            f"Vbs = {bias(sweep, 'b'):g} V" if by_length else "",
        )

    series = grouped(range(len(curves)), conditions)
    shared = [part for part in conditions(0) if part and all(part in each for each in series)]
    shown = [name for name in _LABELS if name in columns]
    title = ", ".join(["Threshold voltage", *shared])
    figure, row = panels(title, len(shown), "L (µm)" if by_length else "Vbs (V)")
    for axes, name in zip(row, shown, strict=True):
        for parts, indices in series.items():
            label = ", ".join(part for part in parts if part and part not in shared)
            axes.plot(x[indices], columns[name][indices], "o-", markersize=4, label=label)
        axes.set_ylabel(_LABELS[name])
        if by_length:
            length_axis(axes, x)
    if 1 < len(series) <= _MOST_LABELS:
        figure.legend(handles=row[0].lines, loc="outside right center", fontsize="small")
    return figure
