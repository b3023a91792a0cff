"""The network linearised at an operating point, seen from its terminals."""

from collections.abc import Callable, Hashable

import numpy as np

from ..language.network import GROUND
from ..language.values import Value
from .dual import Dual, slopes_of, value_of
from .elimination import Rows, eliminate, entry, stamp
from .evaluation import Evaluation

__all__ = [
    "CAPACITANCES",
    "CONDUCTANCES",
    "LAPLACE",
    "capacitance",
    "conductance",
    "low_frequency",
    "noise_densities",
    "terminal_rows",
]

# Operating-point outputs of a MOSFET: the terminal whose current is read and the one that moves.
CONDUCTANCES = {"gm": ("d", "g"), "gds": ("d", "d"), "gmb": ("d", "b")}
CAPACITANCES = {
    f"c{pair}": (pair[0], pair[1])
    for pair in ("gg", "gd", "gs", "gb", "dd", "dg", "ds", "db", "ss", "sg", "sb")
}
LAPLACE = "s"


def low_frequency(capacitance: Value) -> Dual:
    """The admittance s·C as s tends to 0; slopes by `LAPLACE` are then terminal capacitances."""
    return Dual(0.0, {LAPLACE: capacitance})


def conductance(rows: Rows, terminal: str, moved: str) -> Value:
    return value_of(entry(rows, terminal, moved))


def capacitance(rows: Rows, terminal: str, moved: str) -> Value:
    """dQ/dV with the Coalition's sign: negated off the diagonal, so that most are positive."""
    slope = slopes_of(entry(rows, terminal, moved)).get(LAPLACE, 0.0)
    return slope if terminal == moved else -slope


def terminal_rows(network: Evaluation, admittance: Callable[[Value], Value]) -> Rows:
    """Admittances between terminals. Column k is the share of noise source k that each receives."""
    rows, ends = network.empty_rows()
    for branch in network.currents:
        stamp(rows, *ends(branch.plus, branch.minus), slopes_of(branch.value).items())
    for branch in network.charges:
        entries: list[tuple[Hashable, Value]] = [
            (node, admittance(slope)) for node, slope in slopes_of(branch.value).items()
        ]
        stamp(rows, *ends(branch.plus, branch.minus), entries)
    for index, source in enumerate(network.noise_sources):
        stamp(rows, *ends(source.plus, source.minus), [(index, 1.0)])
    with np.errstate(under="ignore"):
        for node in network.internal:
            eliminate(rows, node)
    rows.pop(GROUND, None)  # all that is left there is rounding
    return rows


def noise_densities(
    network: Evaluation, rows: Rows, terminal: str, frequency: Value
) -> tuple[Value, Value]:
    """White and flicker parts of the short-circuit noise current at a terminal, in A²/Hz."""
    white, flicker = 0.0, 0.0
    for index, source in enumerate(network.noise_sources):
        density = value_of(source.density) * np.abs(value_of(entry(rows, terminal, index))) ** 2
        if source.exponent is None:
            white = white + density
        else:
            flicker = flicker + density / frequency**source.exponent
    return white, flicker
