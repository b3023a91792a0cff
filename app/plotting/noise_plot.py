"""Measured noise spectra against a model."""

import numpy as np
from matplotlib.figure import Figure

from ..extract.fitting.noise import NoiseScore
from ..extract.measured.grouping import grouped
from .panel import spread_out
from .plots import panels

__all__ = ["noise_figure"]

_MOST_PANELS, _COLUMNS, _MOST_CURVES, _MOST_MARKERS = 12, 3, 8, 150


def noise_figure(title: str, score: NoiseScore) -> Figure:
    """A panel for each device, with a curve for each bias."""
    pairs = zip(score.spectra, score.modelled, strict=True)
    devices = grouped(pairs, lambda pair: pair[0].device_label)
    shown = spread_out(list(devices), _MOST_PANELS)
    columns = min(len(shown), _COLUMNS)
    title = f"{title}: noise\nMarkers: measured. Lines: model."
    figure, grid = panels(title, columns, "Frequency (Hz)", rows=-(-len(shown) // columns))
    for axes, name in zip(grid, shown, strict=False):
        for spectrum, model in spread_out(devices[name], _MOST_CURVES):
            places = np.geomspace(1, spectrum.hertz.size, _MOST_MARKERS).astype(int) - 1
            order = np.argsort(spectrum.hertz)
            rows = order if order.size <= _MOST_MARKERS else order[np.unique(places)]
            [line] = axes.loglog(spectrum.hertz[order], model[order], label=spectrum.bias_label)
            axes.plot(
                spectrum.hertz[rows], spectrum.density[rows], ".", color=line.get_color(), ms=3
            )
        axes.set_ylabel("Svg (V²/Hz)" if spectrum.at_gate else "Sid (A²/Hz)")
        axes.set_title(name, fontsize="small")
        axes.legend(fontsize="x-small")
    for axes in grid[len(shown) :]:
        axes.remove()
    return figure
