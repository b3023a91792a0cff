"""Seeded plans that fill the gaps of the regular one: any instance, temperature and bias."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from math import ceil

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.language.parameters import Parameter
from ...reference.physics.constants import ZERO_CELSIUS
from .plan import STATED_DIFFUSIONS, Bias, Plan, Sweep, is_possible

__all__ = ["Search", "search_plans"]

_INSTANCES, _SWEEPS, _POINTS, _BIASES = 4, 6, 7, 2  # of one plan
_FINE_POINTS = 41  # for any other device than a MOSFET, which may well have a bare exponential
_OVERDRIVE = 1.25  # times the supply
_MOST_POINTS = 1_000_000
_BATCH = 20  # instances that fill the space together
_COUNTED = 64  # a whole-numbered parameter takes this many values in turn
_TRIES = 30  # for each instance, since many combinations of sizes are impossible
_BELOW, _NARROWER, _ABOVE = 4, 30, 3  # how far a size goes beyond those that are known
_ABSTOL = 1e-12  # A; beside the amperes of a large device, a simulator cannot converge to less
_MOST_FORWARD = 0.4  # V across a junction


@dataclass(frozen=True)
class Search:
    """`points` is the least number of pairs of an instance and a DC bias."""

    seed: int = 0
    points: int = 800

    def __post_init__(self) -> None:
        if not 0 <= self.points <= _MOST_POINTS:
            raise InputError(f"--points is {self.points}, but must be from 0 to {_MOST_POINTS:,}")
        if self.seed < 0:
            raise InputError(f"--seed is {self.seed}, but cannot be negative")


def search_plans(regular: Plan, search: Search) -> list[Plan]:
    """A larger search begins with the plans of a smaller one that has the same seed."""
    card, wanted = regular.card, ceil(search.points / (_INSTANCES * _SWEEPS * _POINTS))
    instances = _instances(card, np.random.default_rng([search.seed, 0]))
    random, plans = np.random.default_rng([search.seed, 1]), list[Plan]()
    lines = _mosfet_sweeps if card.model.is_mosfet else _general_sweeps
    for _ in range(wanted):
        sweeps = lines(card, _hypercube(random, _SWEEPS, len(card.model.terminals) + 2))
        chosen = random.permutation(_SWEEPS)[:_BIASES]
        biases = [sweeps[row].at(int(random.integers(sweeps[row].count))) for row in chosen]
        if not plans and card.model.is_mosfet:  # where it is off, and its drain leaks most
            top = round(_OVERDRIVE * card.supply * card.polarity, 4)
            biases.append(Bias({"d": top, "g": -top / 2, "b": 0.0}, biases[0].temp))
        sweeps.sort(key=lambda sweep: sweep.grounded)
        own = list(islice(instances, _INSTANCES)) or [{}]
        plan = replace(regular, instances=own, sweeps=sweeps, biases=biases)
        plans.append(replace(plan, has_ramp=False, least_abstol=_ABSTOL))
    return plans


def _hypercube(random: np.random.Generator, points: int, dimensions: int) -> Array:
    """A Latin one: each dimension is cut into as many parts as there are points, one for each."""
    parts = np.array([random.permutation(points) for _ in range(dimensions)]).T
    return (parts + random.random(parts.shape)) / points


def _between(share: float, low: float, high: float) -> float:
    return round(float(low + share * (high - low)), 4)


def _celsius(card: Card, share: float) -> float:
    return round(_between(share, *card.temperatures), 1)


def _mosfet_sweeps(card: Card, shares: Array) -> list[Sweep]:
    """Gate and drain sweeps in turn. The first two reach the highest voltages."""
    top, sign, sweeps = _OVERDRIVE * card.supply, card.polarity, []
    for index, (drain, gate, body, heat, way, end) in enumerate(shares.tolist()):
        vds = (top if index < 2 else _between(drain, 0.01, top)) * (1 if way > 1 / 3 else -1)
        floor = min(vds, 0)  # the voltage of the terminal that acts as the source
        vbs = floor + _between(body**2, _MOST_FORWARD, min(abs(vds) - top, -0.2 * top))
        if index % 2:
            vgs, step = floor + _between(gate, -0.1 * top, top), -vds / (_POINTS - 0.95 + end)
        else:
            vgs = floor + (top if index < 2 else _between(end, 0.8 * top, top))
            step = (floor + _between(gate, -0.6 * top, 0.1 * top) - vgs) / (_POINTS - 1)
        volts = {"d": sign * vds, "g": sign * vgs, "b": sign * vbs}
        bias = Bias({t: round(v, 4) for t, v in volts.items()}, _celsius(card, heat))
        sweeps.append(Sweep(bias, "gd"[index % 2], round(sign * step, 4), "ds"[vds > 0], _POINTS))
    return sweeps


def _general_sweeps(card: Card, shares: Array) -> list[Sweep]:
    """No two terminals are further apart than the highest voltage."""
    (*driven, common), top = card.model.terminals, _OVERDRIVE * card.supply * card.polarity
    sweeps = []
    for index, (heat, side, _, *held) in enumerate(shares.tolist()):
        terminal, low = driven[index % len(driven)], -top * float(np.clip(2 * side - 0.6, 0, 1))
        volts = {t: _between(x, low, low + top) for t, x in zip(driven, held, strict=True)}
        bias = Bias(volts | {terminal: round(low - 1e-3 * top, 4)}, _celsius(card, heat))
        sweeps.append(
            Sweep(bias, terminal, round(top / (_FINE_POINTS - 1), 4), common, _FINE_POINTS)
        )
    return sweeps


def _instances(card: Card, random: np.random.Generator) -> Iterator[dict[str, float]]:
    """They go on for as long as they are asked for, unless none is possible."""
    parameters = [p for p in card.model.declared.values() if p.instance]
    periods = {p: min(p.high - p.low + 1, _COUNTED) for p in parameters if p.integer}
    for first in count(0, _BATCH):
        found = 0
        for index, shares in enumerate(_hypercube(random, _BATCH, len(parameters)), first):
            counted = {p.name: p.low + index % period for p, period in periods.items()}
            for attempt in range(_TRIES):
                instance = _instance(card, parameters, shares, counted)
                if is_possible(card, instance):
                    found += 1
                    yield instance
                    break
                shares = random.random(len(parameters))
                counted = counted if attempt < _TRIES // 2 else {}
        if not found:
            return


def _instance(
    card: Card, parameters: Sequence[Parameter], shares: Array, counted: Mapping[str, float]
) -> dict[str, float]:
    values = {p.name: _value(card, p, s) for p, s in zip(parameters, shares, strict=True)}
    values |= counted
    if {"w", "nf"} <= values.keys():
        values["w"] = float(f"{values['w'] * values['nf']:.4g}")
    return {name: value for name, value in values.items() if value != card.values[name]}


def _value(card: Card, p: Parameter, share: float) -> float:
    own, model = card.values[p.name], card.model
    known = [own, *card.fitted.get(p.name, ()), *(g.get(p.name, own) for g in model.geometries)]
    known += [] if p.trial is None else [p.trial]
    if p.name in STATED_DIFFUSIONS and own < 0:
        value = own if share < 0.4 else STATED_DIFFUSIONS[p.name] * (5 * (share - 0.4)) ** 2
    elif p.name == "m":
        value = own * max(1, 40 ** (share - 0.4)) if share > 0.1 else own / 2
    elif p.name == "dtemp":
        value = own if share < 0.4 else own + 100 * (share - 0.6)
        value = max(value, own - (card.temperatures[0] + own + ZERO_CELSIUS) / 4)  # not to 0 K
    elif min(known) > 0:
        low, high = min(known) / (_NARROWER if p.name == "w" else _BELOW), max(known) * _ABOVE
        if p.name in card.fitted and max(known) > min(known):
            low, high = min(known) / 2, max(known) * 2
        low, high = max(low, p.low), min(high, p.high)
        value = low * (high / low) ** share
    else:
        # The least is often 0, which switches something off.
        low, high = (min(known), 1.5 * max(known)) if any(known) else (0, 0.1 * p.high)
        value = low + max(1.2 * share - 0.2, 0) * (high - low)
    return float(np.clip(round(value) if p.integer else float(f"{value:.3g}"), p.low, p.high))
