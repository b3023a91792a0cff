"""Keeping gm and gds positive well beyond the measurements, where no reading does it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ...reference.cards.fitted_range import Span
from ...reference.solving.device import Device
from ..measured.grouping import grouped
from ..measured.regions import THRESHOLD_CURRENT
from ..measured.sweep import Sweep, squares_of
from ..scoring.prediction import Predictor, Settings
from .search import Problem

__all__ = ["Guarded", "Spot", "faults", "weakest_spots"]

# A little beyond the 1.5 times the supply and the factor of 2 in size that the manual promises.
_BEYOND_SUPPLY, _BEYOND_SIZE = 1.53, 2.03
_SPANNED = ("w", "l", "api")
_VARIANTS = {"inner_drain": [0.0, 1.0], "lld": [0.0, 0.5]}  # lld as a share of l
_LEAST_DRAIN = 0.05  # V
_LEAKY = 0.003  # of the drain's current; above this, tunnelling really does turn gm over
_ROUNDING = 1e-7  # of the current, for each volt
_SPOTS = 60  # of each size and temperature
_NUDGE = 1e-3  # V
_MARGIN = {"g": 0.1, "d": 0.0}  # the least slope of ln(Id) that is asked for, times the supply


class Spot(NamedTuple):
    """A bias, signed as in an n-type device, with the slope of ln(Id) by the `moved` terminal."""

    slope: float
    moved: str
    size: tuple[tuple[str, float], ...]
    temp: float
    volts: tuple[float, ...]


def weakest_spots(card: Card) -> list[Spot]:
    """Where the channel conducts, and gm or gds is least. The weakest come first."""
    if not (card.model.is_mosfet and {"vbs", "temp"} <= card.fitted.keys()):
        return []
    top, deepest = _BEYOND_SUPPLY * card.supply, _BEYOND_SUPPLY * min(card.fitted["vbs"][0], 0)
    drains = np.r_[_LEAST_DRAIN, np.linspace(0.08, 1, 16) * top]
    grid = np.meshgrid(
        drains, np.linspace(0.05, 1, 22) * top, 0, np.unique([0, deepest / 2, deepest])
    )
    volts, spots = np.reshape(grid, (4, -1)), []
    for (size, device), temp in product(_devices(card), card.temperatures):
        point = device.dc(*card.polarity * volts, temp)
        amperes, squares = np.abs(point.id), squares_of(size)
        counts = (amperes > THRESHOLD_CURRENT * squares) & (np.abs(point.ig) < _LEAKY * amperes)
        for moved, siemens in (("g", point.gm), ("d", point.gds)):
            slopes = siemens[counts] / amperes[counts]
            rows = np.argsort(slopes)[: _SPOTS if moved == "g" else _SPOTS // 6]
            places = map(tuple, volts[:, counts][:, rows].T)
            spots += [
                Spot(s, moved, tuple(size.items()), temp, v)
                for s, v in zip(slopes[rows], places, strict=True)
            ]
    return sorted(spots)


def faults(spots: Sequence[Spot]) -> list[str]:
    """One place where gm is negative and one where gds is, if there are any."""
    found: dict[str, str] = {}
    for spot in (each for each in spots if each.slope < -_ROUNDING):
        vds, vgs, _, vbs = spot.volts
        where = dict(spot.size) | {"vds": vds, "vgs": vgs, "vbs": vbs, "temp": spot.temp}
        words = " ".join(f"{n}={format_number(float(f'{v:.3g}'))}" for n, v in where.items())
        name = "gm" if spot.moved == "g" else "gds"
        found.setdefault(name, f"far from the data, the card's {name} turns negative, at {words}")
    return list(found.values())


class Guarded:
    """A problem with a further residual for each of `spots` at which the slope is too small."""

    def __init__(self, problem: Problem, card: Card, spots: Sequence[Spot], weight: float) -> None:
        self._problem, self._weight = problem, weight
        self.readings, self.count = problem.readings, problem.count + len(spots)
        groups = grouped(spots, lambda spot: (spot.size, spot.temp)).values()
        sweeps = [_pairs(card, own) for own in groups]
        self._predictor = Predictor(card, sweeps, [~sweep.limited for sweep in sweeps])
        self._wanted = np.array([_MARGIN[s.moved] for own in groups for s in own]) / card.supply

    def residuals(self, parameters: Settings) -> Array:
        return np.r_[self._problem.residuals(parameters), self._lack(parameters)]

    def slopes(self, parameters: Settings, leaders: Mapping[str, str], scales: Settings) -> Array:
        values = self._predictor.values(parameters)
        logs = self._predictor.slopes(parameters, leaders, scales) / values[:, None]
        weights = self._weight / _NUDGE * (self._lack(parameters) < 0)
        own = np.nan_to_num((logs[1::2] - logs[::2]) * weights[:, None])
        return np.vstack([self._problem.slopes(parameters, leaders, scales), own])

    def _lack(self, parameters: Settings) -> Array:
        logs = np.log(np.abs(self._predictor.values(parameters)) + 1e-300)
        return self._weight * np.minimum((logs[1::2] - logs[::2]) / _NUDGE - self._wanted, 0)


def _pairs(card: Card, spots: Sequence[Spot]) -> Sweep:
    """Each bias, and then the same with its terminal nudged."""
    volts = np.repeat([spot.volts for spot in spots], 2, axis=0)
    volts[1::2] += _NUDGE * np.array([[t == spot.moved for t in "dgsb"] for spot in spots])
    voltages, nothing = (
        dict(zip("dgsb", card.polarity * volts.T, strict=True)),
        np.zeros(len(volts)),
    )
    size, temp = dict(spots[0].size), spots[0].temp
    return Sweep("the guard", size, card.polarity, temp, "g", voltages, nothing, nothing > 0)


def _devices(card: Card) -> Iterator[tuple[dict[str, float], Device]]:
    """The sizes at the edges of the card's range, and beyond them."""
    spans: dict[str, Span] = {name: card.fitted[name] for name in _SPANNED if name in card.fitted}
    steps = {name: [a / _BEYOND_SIZE, a, b * _BEYOND_SIZE] for name, (a, b) in spans.items()}
    steps |= {name: both for name, both in _VARIANTS.items() if name in card.values}
    own: dict[str, float] = {name: card.values[name] for name in _SPANNED if name in card.values}
    own |= {"nf": 1} if "w" in spans and "nf" in card.values else {}
    for each in product(*steps.values()):
        size = own | dict(zip(steps, each, strict=True))
        size |= {"lld": size["lld"] * size["l"]} if {"lld", "l"} <= size.keys() else {}
        try:
            yield size, Device(card.updated(size))
        except InputError:
            continue
