"""The curves of two cards, over their relative difference."""

import numpy as np
from matplotlib.figure import Figure

from ..simulate.benches.plan import TEMPERATURES
from ..validate.differences.curves import UNITS, CurveDiff
from .plots import panels

__all__ = ["diff_figure"]

_MOST_COLUMNS = 4
_OF_A_MOSFET = ["id", "gm", "gds", "cgg"]


def diff_figure(diff: CurveDiff, first: str, second: str) -> Figure:
    """The first size at room temperature, with the common terminal acting as the source."""
    plan, quantities = diff.plan, diff.sizes[0].quantities
    names = _OF_A_MOSFET if plan.card.model.is_mosfet else [n for n in quantities if n[0] != "s"]
    shown = [(name, quantities[name]) for name in names[:_MOST_COLUMNS]]
    title = f"A = {first} (lines), B = {second} (dashes)"
    figure, grid = panels(title, len(shown), rows=2)
    colours: dict[str, str] = {}
    for (name, found), top, bottom in zip(shown, grid, grid[len(shown) :], strict=False):
        mosfet_axis = "d" if name == "gds" else "g"
        terminal = mosfet_axis if plan.card.model.is_mosfet else _own_terminal(name)
        for row, sweep in enumerate(plan.sweeps):
            kind = sweep.terminal, sweep.grounded, sweep.bias.temp
            if kind != (terminal, plan.common, TEMPERATURES[0]):
                continue
            held = str(sweep.held)
            label = None if held in colours else held
            colour = colours.setdefault(held, f"C{len(colours)}")
            top.plot(sweep.values, np.abs(found.first[row]), color=colour, label=label)
            top.plot(sweep.values, np.abs(found.second[row]), "--", color=colour)
            bottom.plot(sweep.values, 100 * found.relative[row], color=colour)
        is_log = name[0] != "c" and name != "gm"
        if is_log and any(np.any(line.get_ydata()) for line in top.lines):
            top.set_yscale("log", nonpositive="mask")
        top.set_ylabel(f"|{name}| ({UNITS[name[0]]})")
        bottom.set(xlabel=f"V{terminal} (V)", ylabel="B − A (% of the larger)")
        bottom.sharex(top)
    figure.legend(loc="outside lower center", ncols=min(len(colours), 6))
    return figure


def _own_terminal(name: str) -> str:
    """The terminal of `ia`, `gaa` or `caa`."""
    return name[1:] if name[0] == "i" else name[1 : 1 + len(name) // 2]
