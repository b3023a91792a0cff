"""The plot of one test."""

import numpy as np
from matplotlib.figure import Figure

from .finding import Finding


def finding_figure(title: str, finding: Finding) -> Figure:
    count = len(finding.panels)
    lines, columns = (2, 2) if count == 4 else (1, count)
    figure = Figure(figsize=(4.4 * columns + 1.2, 3.4 * lines + 0.5), layout="constrained")
    figure.suptitle(title, parse_math=False)
    for index, panel in enumerate(finding.panels, 1):
        axes = figure.add_subplot(lines, columns, index)
        for number, (label, (x, y)) in enumerate(panel.curves.items()):
            # Dashes keep a curve visible when another lies on it.
            axes.plot(x, y, "--" if number % 2 else "-", marker="." * (len(x) < 15), label=label)
        for level in panel.levels:
            axes.axhline(level, color="grey", linestyle=":")
        if panel.log_x:
            axes.set_xscale("log")
        if panel.log_y and any(np.any(y > 0) for _, y in panel.curves.values()):
            axes.set_yscale("log", nonpositive="mask")
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.grid(alpha=0.3)
        if any(panel.curves):
            axes.legend(fontsize="small")
    return figure
