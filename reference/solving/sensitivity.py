"""How a solved device responds to its parameters, for fitting."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..language.values import Value
from . import small_signal
from .dual import Dual, slopes_of
from .elimination import eliminate
from .evaluation import Points

__all__ = [
    "bridge_capacitance",
    "charge_parameters",
    "current_slopes",
    "node_slopes",
    "output_slopes",
]


def current_slopes(
    solved: Points, internal: Collection[str], leaders: Mapping[str, str], terminal: str = ""
) -> dict[str, Value]:
    """Exact derivatives of the current into `terminal`, or the first, as the internal nodes follow.

    `leaders` gives, for each parameter that moves, the name under which its effect is summed.
    """
    rows = _varied(solved, leaders).evaluate(vary=internal).static_rows()
    for node in internal:
        eliminate(rows, node)
    row = rows[terminal or solved.model.terminals[0]]
    return {name: row.get(f"/{name}", 0.0) for name in leaders.values()}


def node_slopes(
    solved: Points, internal: Collection[str], leaders: Mapping[str, str]
) -> dict[str, dict[str, Value]]:
    """For each internal node, the derivative of its voltage by each leader that moves it."""
    rows = _varied(solved, leaders).evaluate(vary=internal).static_rows()
    slopes: dict[str, dict[str, Value]] = {}
    for node, pivot, row in reversed([(node, *eliminate(rows, node)) for node in internal]):
        slopes[node] = {name: -total / pivot for name, total in _chained(row, slopes).items()}
    return slopes


def output_slopes(
    solved: Points, internal: Collection[str], leaders: Mapping[str, str], name: str
) -> dict[str, Value]:
    """Exact derivatives of the output `name`, as the internal nodes follow."""
    outputs = _varied(solved, leaders).evaluate(vary=internal).outputs
    [value] = (output.value for output in outputs if output.name == name)
    return _chained(slopes_of(value), node_slopes(solved, internal, leaders))


def _chained(
    partial: Mapping[Any, Value], nodes: Mapping[str, Mapping[str, Value]]
) -> dict[str, Value]:
    total = {key[1:]: value for key, value in partial.items() if str(key).startswith("/")}
    for node in (node for node in nodes if node in partial):
        for leader, slope in nodes[node].items():
            total[leader] = total.get(leader, 0.0) + partial[node] * slope
    return total


def charge_parameters(points: Points, leaders: Mapping[str, str]) -> set[str]:
    """The leaders on which any charge depends."""
    charges = _varied(points.take(slice(1)), leaders).evaluate(complete=True).charges
    return {key.removeprefix("/") for branch in charges for key in slopes_of(branch.value)}


def _varied(points: Points, leaders: Mapping[str, str]) -> Points:
    # The slash keeps a parameter apart from a node of the same name.
    moving = {n: Dual(np.float64(points.values[n]), {f"/{to}": 1.0}) for n, to in leaders.items()}
    return replace(points, values={**points.values, **moving})


def bridge_capacitance(solved: Points, pairs: Mapping[tuple[str, str], Value]) -> Value:
    """The sum of the capacitances between terminals, each times its weight in `pairs`."""
    internal = [node for node in solved.potentials if node not in solved.model.terminals]
    network = solved.evaluate(vary={*internal, *(moved for _, moved in pairs)}, complete=True)
    rows = small_signal.terminal_rows(network, small_signal.low_frequency)
    return sum(weight * small_signal.capacitance(rows, *pair) for pair, weight in pairs.items())
