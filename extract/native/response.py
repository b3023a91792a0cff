"""Fitting how a native form follows the parameters that a card draws at random.

A small change of a parameter changes ln(Id) at each bias. At a few sizes, the same change is made
from as few of BSIM4's values as will do.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codegen.native.bsim4 import VARIABLES, part_names
from ...codegen.native.coverage import coordinates, sized
from ...codegen.native.response import Response, Slopes
from ...codegen.native.table import Table
from ...reference.base.arrays import Array
from ...reference.cards.card import Card
from ...reference.cards.draws import draw_names, drawn_values
from ...reference.cards.variation import MISMATCH, MONTE_CARLO
from ...reference.solving.device import Device
from ...simulate.jobs.workers import Workers
from .errors import Target, temperatures_in
from .one_size import SizeFit
from .rig import Spots

__all__ = ["fit_response"]

# None of these has a limit that a draw would cross.
_HANDLES = ["vth0", "log_u0", "voff", "log_vsat", "ua", "k2", "cit", "eta0", "kt1", "ute"]
_HANDLES += ["minv", "a0", "ags"]
_BIASES = 60
_NUDGE = 0.02  # of a sigma, or of a value's step
_OTHER_KNOTS = 4
_MOST_HANDLES = 6
# As shares of the current's whole spread: an error that is left alone, a gain that is worth a
# place in the netlist, and the price of a handle's own effect, which keeps two from cancelling.
_ENOUGH, _WORTH, _RIDGE = 0.02, 0.006, 0.02


@dataclass(frozen=True)
class _Job:
    card: Card
    table: Table


class _Found(NamedTuple):
    """Changes of ln(Id), by bias: per unit of each handle, and for each parameter's sigma.

    `spread` is the standard deviation that a parameter shares with the others of its section.
    """

    handles: dict[str, Array]
    wanted: dict[str, Array]
    sigma: dict[str, float]
    spread: dict[str, Array]


def fit_response(card: Card, table: Table, workers: Workers) -> Response:
    """`card` is n-type."""
    knots = {
        name: table.coarse_lengths if name == "l" else _knots(*span)
        for name, span in table.coverage.sizes.items()
    }
    points = [dict(zip(knots, point, strict=True)) for point in product(*knots.values())]
    found = workers.run(_measure, [_Job(sized(card, point), table) for point in points])
    shape = [len(each) for each in knots.values()]
    return Response(
        knots, {name: _slopes(name, found, list(knots), shape) for name in found[0].sigma}
    )


def _knots(least: float, most: float) -> list[float]:
    return sorted({float(f"{size:.4g}") for size in np.geomspace(least, most, _OTHER_KNOTS)})


def _measure(job: _Job) -> _Found:
    card, table = job.card, job.table
    size = SizeFit(card, table.coverage.supply, table.choice, table.process)
    keys = [f"{part}+{name}" for part in part_names(size.arrangement) for name in _HANDLES]
    keys += [f"+{name}" for name in size.variables[0] if name.startswith("log_r")]
    temps = temperatures_in(table.coverage.celsius, 20, 40, 25)
    spots = Target(card, size.supply, temps, 0, _BIASES, 0.0).spots
    if len(keys) == len(_HANDLES):
        # One transistor cannot tell its two ends apart, but their variances are alike.
        spots = [Spots(each.volts[:, each.volts[2] == 0], each.temp) for each in spots]

    fitted = table.at_size(coordinates(card))
    steps = [_NUDGE * VARIABLES[key.partition("+")[2]].step for key in keys]
    trials = [fitted | {key: step} for key, step in zip(keys, steps, strict=True)]
    nominal, *moved = np.log(np.abs(size.rig([fitted, *trials]).currents(spots)) + 1e-300)
    handles = {
        key: (row - nominal) / step for key, row, step in zip(keys, moved, steps, strict=True)
    }

    def log_current(changes: Mapping[str, float]) -> Array:
        device = Device(card.updated(changes))
        currents = [device.dc(*each.volts, each.temp).id for each in spots]
        return np.log(np.abs(np.hstack(currents)) + 1e-300)

    found, at_rest = _Found(handles, {}, {}, {}), log_current({})
    for section in (each for each in (MONTE_CARLO, MISMATCH) if each in card.random_sections):
        sigmas, rows = _sigmas(card, section), []
        for name, sigma in sigmas.items():
            step = _NUDGE * (sigma or 1e-9)
            step *= 1 if card.values[name] + step <= card.model.declared[name].high else -1
            slope = (log_current({name: card.values[name] + step}) - at_rest) / step
            found.wanted[name], found.sigma[name] = slope * sigma, sigma
            rows.append(slope * sigma)
        found.spread.update(dict.fromkeys(sigmas, np.linalg.norm(rows, axis=0) + 1e-9))
    return found


def _sigmas(card: Card, section: str) -> dict[str, float]:
    """The standard deviation of each parameter that `section` moves."""
    rows = [
        drawn_values(card, section, defaultdict(float, {own: way}).__getitem__)
        for own in draw_names(card, section)
        for way in (_NUDGE, -_NUDGE)
    ]
    # A draw towards a limit is clipped, so the larger of the two counts.
    moves = {n: np.abs([row[n] - card.values[n] for row in rows]).reshape(-1, 2) for n in rows[0]}
    return {name: float(np.linalg.norm(each.max(axis=1)) / _NUDGE) for name, each in moves.items()}


def _slopes(name: str, found: Sequence[_Found], axes: list[str], shape: list[int]) -> Slopes:
    """With the fewest handles, and over the length alone unless another size matters."""
    every = np.arange(len(found)).reshape(shape)

    def solved(keys: Sequence[str], groups: NDArray[np.int_]) -> tuple[float, Array]:
        errors, values = [], []
        for group in groups:
            members = [found[index] for index in group]
            # Per unit of the parameter, since its sigma changes with the size.
            scales = [each.sigma[name] / each.spread[name] for each in members]
            columns = [
                np.hstack([m.handles[k] * s for m, s in zip(members, scales, strict=True)])
                for k in keys
            ]
            wanted = np.hstack([each.wanted[name] / each.spread[name] for each in members])
            matrix = np.reshape(columns, (len(keys), wanted.size)).T
            norms = np.linalg.norm(matrix, axis=0) + 1e-300
            ridged = np.vstack([matrix / norms, _RIDGE * np.eye(len(keys))])
            best = np.linalg.lstsq(ridged, np.r_[wanted, 0 * norms], rcond=None)[0] / norms
            errors.append(np.mean((matrix @ best - wanted) ** 2))
            values.append(best)
        return float(np.sqrt(np.mean(errors))), np.array(values)

    apart, keys = every.reshape(-1, 1), list[str]()
    error = solved(keys, apart)[0]
    while error > _ENOUGH and len(keys) < _MOST_HANDLES:
        tried = {k: solved([*keys, k], apart)[0] for k in found[0].handles if k not in keys}
        best = min(tried, key=tried.__getitem__)
        if error - tried[best] < _WORTH:
            break
        keys, error = [*keys, best], tried[best]
    by_length = np.moveaxis(every, axes.index("l"), 0) if "l" in axes else every[None]
    choices = [
        ([], every.reshape(1, -1)),
        ([a for a in axes if a == "l"], by_length.reshape(len(by_length), -1)),
        (axes, apart),
    ]
    used, groups = next(c for c in choices if solved(keys, c[1])[0] <= np.hypot(error, 3 * _ENOUGH))
    values = solved(keys, groups)[1].T
    return Slopes(
        used, {k: [float(f"{x:.4g}") for x in row] for k, row in zip(keys, values, strict=True)}
    )
