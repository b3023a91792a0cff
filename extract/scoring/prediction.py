"""A model's values at the biases of measured sweeps, and their derivatives by its parameters."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.base.arrays import Mask as Mask
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.physics.constants import ZERO_CELSIUS
from ...reference.solving.biases import keep_heap
from ...reference.solving.evaluation import Points
from ...reference.solving.sensitivity import (
    bridge_capacitance,
    charge_parameters,
    current_slopes,
    node_slopes,
    output_slopes,
)
from ...reference.solving.solver import solve
from ..measured.sweep import IONISATION, Sweep

Settings = Mapping[str, float]

_CHUNK = 8192
_STEP = 1e-6  # of a parameter's scale, for the derivatives of capacitances
_PAIRS = "iii"  # the output that holds the current of impact ionisation
_STARVED = 20.0  # V on source and drain, which keeps a channel from forming


@dataclass(frozen=True)
class _Batch:
    """Readings that one evaluation serves. `pairs` weighs capacitances; none means a current."""

    rows: NDArray[np.intp]
    points: Points
    scale: Array
    pairs: Mapping[tuple[str, str], Array]
    terminal: str


@dataclass(frozen=True)
class _Solved:
    """The last evaluation: each batch at its solution, with the names of its internal nodes."""

    parameters: Settings
    values: Array
    batches: list[tuple[Points, list[str]]]

    def nodes(self, index: int, internal: list[str]) -> Array | None:
        solved, names = self.batches[index]
        return np.array([solved.potentials[n] for n in names]) if names == internal else None


class Predictor:
    """Evaluates many devices at once, at the points of `sweeps` that `masks` keep, in order."""

    def __init__(self, card: Card, sweeps: Sequence[Sweep], masks: Sequence[Mask]) -> None:
        keep_heap()
        self.model = card.model
        starts = np.cumsum([0, *map(np.count_nonzero, masks)])
        self.count = int(starts[-1])
        alike = defaultdict(list)
        layouts: dict[object, object] = {}
        for sweep, mask, start in zip(sweeps, masks, starts, strict=False):
            size = tuple(sorted(sweep.geometry.items()))
            if size not in layouts:
                layouts[size] = _layout_key(card, sweep)
            if mask.any():
                alike[layouts[size], sweep.bridge is None, sweep.terminal].append(
                    (sweep, mask, start)
                )
        self._batches = [batch for group in alike.values() for batch in _batches(card, group)]
        self._last: _Solved | None = None

    def values(self, parameters: Settings) -> Array:
        """The current or the capacitance at each point, with its real sign."""
        if self._last and self._last.parameters == parameters:
            return self._last.values
        result, solutions = np.empty(self.count), []
        for index, batch in enumerate(self._batches):
            points = _with(batch.points, parameters)
            layout = points.take(slice(1)).evaluate()
            guess = self._last.nodes(index, layout.internal) if self._last else None
            solution = solve(points, len(batch.rows), layout, guess)
            solved = points.at(dict(zip(layout.internal, solution.nodes, strict=True)))
            solutions.append((solved, layout.internal))
            if batch.pairs:
                own = bridge_capacitance(solved, batch.pairs)
            elif batch.terminal == IONISATION:
                [own] = (o.value for o in solved.evaluate().outputs if o.name == _PAIRS)
            else:
                own = solution.currents[self.model.terminals.index(batch.terminal)]
            result[batch.rows] = batch.scale * own
        self._last = _Solved(dict(parameters), result, solutions)
        return result

    def slopes(self, parameters: Settings, leaders: Mapping[str, str], scales: Settings) -> Array:
        """A column of derivatives for each name in `scales`, which holds their typical changes."""
        self.values(parameters)
        assert self._last
        result = np.zeros((self.count, len(scales)))
        for batch, (solved, internal) in zip(self._batches, self._last.batches, strict=True):
            if batch.pairs:
                found = _capacitance_slopes(solved, internal, batch.pairs, leaders, scales)
            elif batch.terminal == IONISATION:
                found = output_slopes(solved, internal, leaders, _PAIRS)
            else:
                found = current_slopes(solved, internal, leaders, batch.terminal)
            for column, name in enumerate(scales):
                result[batch.rows, column] = batch.scale * found.get(name, 0.0)
        return result


def predictor_for(card: Card, sweeps: Sequence[Sweep], masks: Sequence[Mask]) -> Predictor:
    """For a foreign device too, which has only values."""
    if not card.has_equations:
        from .simulated import SimulatedPredictor

        return SimulatedPredictor(card, sweeps, masks)
    return Predictor(card, sweeps, masks)


def modelled(card: Card, sweeps: Sequence[Sweep]) -> list[Array]:
    """The card's values at every point of each sweep."""
    if not sweeps:
        return []
    masks = [np.ones(len(sweep.values), bool) for sweep in sweeps]
    values = predictor_for(card, sweeps, masks).values(card.values)
    return np.split(values, np.cumsum([len(mask) for mask in masks])[:-1])


def _with(points: Points, parameters: Settings) -> Points:
    return replace(points, values={**parameters, **points.values})


def _capacitance_slopes(
    solved: Points, internal: Sequence[str], pairs: Mapping[tuple[str, str], Array],
    leaders: Mapping[str, str], scales: Settings,
) -> dict[str, Array]:  # fmt: skip
    """Differences. The internal nodes follow, unless no current flows that could move them."""
    base, slopes = bridge_capacitance(solved, pairs), {}
    conducts = internal and np.any(solved.potentials.get("d", 0) != solved.potentials.get("s", 0))
    nodes = node_slopes(solved, internal, leaders) if conducts else {}
    for name in charge_parameters(solved, leaders).union(*nodes.values()):
        step = _STEP * scales[name]
        moved = {n: solved.values[n] + step for n, leader in leaders.items() if leader == name}
        changed = replace(solved, values={**solved.values, **moved}).at(
            {n: solved.potentials[n] + step * own.get(name, 0.0) for n, own in nodes.items()}
        )
        slopes[name] = (bridge_capacitance(changed, pairs) - base) / step
    return slopes


def _instance(card: Card, sweep: Sweep) -> dict[str, float]:
    declared, values = card.model.declared, card.values
    return {n: sweep.geometry.get(n, values[n]) for n, p in declared.items() if p.instance}


def _layout_key(card: Card, sweep: Sweep) -> object:
    at_rest = dict.fromkeys(card.model.terminals, 0.0)
    try:
        layout = Points(card.model, card.values | _instance(card, sweep), 300.0, at_rest).evaluate()
    except InputError as error:
        raise InputError(f"{sweep.origin}: {error}") from None
    return tuple((branch.plus, branch.minus) for branch in layout.currents)


def _batches(card: Card, group: Sequence[tuple[Sweep, Mask, int]]) -> Iterator[_Batch]:
    model, counts = card.model, [np.count_nonzero(mask) for _, mask, _ in group]
    sweeps = [sweep for sweep, _, _ in group]
    instances = [_instance(card, sweep) for sweep in sweeps]

    def per_point(per_sweep: Sequence[float]) -> Array:
        return np.repeat(np.array(per_sweep, float), counts)

    def compact(array: Array) -> Array | float:
        return array if np.ptp(array) else float(array[0])

    sizes = {name: per_point([i[name] for i in instances]) for name in instances[0]}
    kelvin = per_point([sweep.temp for sweep in sweeps]) + sizes["dtemp"] + ZERO_CELSIUS
    potentials = {
        terminal: np.concatenate([potential(s, terminal)[mask] for s, mask, _ in group])
        for terminal in model.terminals
    }
    rows = np.concatenate([start + np.arange(mask.sum()) for _, mask, start in group])
    scale = sizes["m"] * per_point([1 if s.bridge else s.polarity for s in sweeps])
    weights = [bridge_pairs(sweep) for sweep in sweeps]
    pairs = {p: per_point([w.get(p, 0) for w in weights]) for w in weights for p in w}
    points = Points(model, {n: compact(v) for n, v in sizes.items()}, compact(kelvin), potentials)
    terminal = sweeps[0].terminal or model.terminals[0]
    for start in range(0, len(rows), _CHUNK):
        part = slice(start, start + _CHUNK)
        chosen = {pair: weight[part] for pair, weight in pairs.items()}
        yield _Batch(rows[part], points.take(part), scale[part], chosen, terminal)


def potential(sweep: Sweep, terminal: str) -> Array:
    if sweep.bridge and not sweep.bridge.has_channel and terminal in ("d", "s"):
        return sweep.polarity * sweep.voltages["b"] + _STARVED
    if sweep.terminal in ("d", "s") and terminal != "b":  # a lone diode has no channel
        return sweep.polarity * sweep.voltages[sweep.terminal]
    return sweep.polarity * sweep.voltages[terminal]


def bridge_pairs(sweep: Sweep) -> dict[tuple[str, str], float]:
    bridge = sweep.bridge
    if not bridge:
        return {}
    if not bridge.has_channel:
        return {("g", "b"): 1}
    return dict.fromkeys(product(bridge.low, bridge.high), 1)
