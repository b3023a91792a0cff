"""How far the curves of two devices lie apart, over the sweeps that `validate` uses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...simulate.benches.plan import Plan, describe_size, plan_for
from ...simulate.foreign.device import device_of
from ...simulate.simulators.process import SimulationError
from .snapshot import Curves, Snapshot, curves_of

__all__ = ["UNITS", "CurveDiff", "Difference", "Size", "SizeDiff", "curve_diff", "snapshot_of"]

Size = Mapping[str, float]

# By a quantity's first letter: its unit, and the size below which a pair of values is ignored.
UNITS = {"i": "A", "g": "S", "c": "F", "s": "A²/Hz"}
_CLIPS = {"i": 1e-13, "g": 1e-12, "c": 1e-20, "s": 1e-34}
# Of the largest value of its kind: what a simulator may lose to rounding.
_ROUNDING = {"i": 1e-12, "g": 1e-11, "c": 1e-8, "s": 1e-12}
_FINER = 3


@dataclass(frozen=True)
class Difference:
    """One quantity at one size, by sweep and point. `relative` is NaN where it is ignored."""

    first: Array
    second: Array
    relative: Array
    worst: float
    rms: float
    where: str


@dataclass(frozen=True)
class SizeDiff:
    """`threshold_shift` is NaN if a threshold was not found, and None if there is no gate.

    `missing` has each bias that did not converge, after the sides on which it did not: A, B or AB.
    """

    size: Mapping[str, float]
    quantities: dict[str, Difference]
    threshold_shift: float | None
    missing: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class CurveDiff:
    plan: Plan
    sizes: list[SizeDiff]
    notes: list[str]


def curve_diff(
    a: Card | Snapshot,
    b: Card | Snapshot,
    one_size: bool = False,
    sizes: Sequence[Size] = (),
    supply: float | None = None,
) -> CurveDiff:
    """Each is driven in its own polarity, up to `supply` or else the lower of their own.

    A snapshot brings its own sweeps and sizes.
    """
    _check_terminals(a, b)
    notes = []
    if a.type != b.type:
        notes.append("The types differ, so the p-type's voltages and currents are mirrored.")
    if isinstance(a, Card) and isinstance(b, Card):
        if a.model.name != b.model.name or not a.has_equations:
            a, b, sized = _at_one_size(a, b)
            notes.append(f"Parameters are not compared, but only curves. Both have {sized}'s size.")
        plan = _plan([a, b], supply)
        pairs = list(_at_sizes([a, b], plan, sizes or [{}] * one_size, notes))
    else:
        stored = next(side for side in (a, b) if isinstance(side, Snapshot))
        plan = stored.plan
        pairs = [[*pair] for pair in zip(_like(stored, a), _like(stored, b), strict=True)]
    is_exact = a.has_equations and b.has_equations
    found = [_size_diff(plan, *pair, is_exact=is_exact) for pair in pairs]
    return CurveDiff(plan, found, notes + _missing([each for pair in pairs for each in pair]))


def snapshot_of(
    card: Card, origin: str, sizes: Sequence[Size] = (), supply: float | None = None
) -> tuple[Snapshot, list[str]]:
    """With notes on the sizes that were left out."""
    plan, notes = _plan([card], supply), list[str]()
    curves = [each for [each] in _at_sizes([card], plan, sizes, notes)]
    return Snapshot(origin, card.type, plan, card.size, curves), notes + _missing(curves)


def _missing(curves: Sequence[Curves]) -> list[str]:
    return list(dict.fromkeys(each.notes[0] for each in curves if each.notes))


def _check_terminals(a: Card | Snapshot, b: Card | Snapshot) -> None:
    """A foreign device's are matched by their places."""
    cards = [side if isinstance(side, Card) else side.plan.card for side in (a, b)]
    first, second = (card.model.terminals for card in cards)
    by_name = a.has_equations and b.has_equations
    is_alike = len(first) == len(second) and cards[0].model.is_mosfet == cards[1].model.is_mosfet
    if not is_alike or (by_name and first != second):
        one, other = (
            f"{c.name} has {len(c.model.terminals)} ({' '.join(c.model.terminals)})" for c in cards
        )
        raise InputError(f"the devices must have the same terminals, but {one} and {other}")


def _plan(cards: Sequence[Card], supply: float | None) -> Plan:
    """Simulated curves take longer, so only those of two references are made finer."""
    ours = [card for card in cards if card.has_equations]
    card = min(ours or cards, key=lambda card: card.model.supply)
    model = replace(card.model, supply=supply or card.supply)
    ends = [end for each in cards for end in each.temperatures]
    reached = {"temp": (min(ends), max(ends))}
    plan = plan_for(replace(card, type="nmos", model=model, fitted=reached))
    finer = _FINER if len(ours) == 2 else 1
    sweeps = [replace(s, step=s.step / finer, count=(s.count - 1) * finer + 1) for s in plan.sweeps]
    return replace(plan, sweeps=sweeps)


def _at_sizes(
    cards: Sequence[Card], plan: Plan, sizes: Sequence[Size], notes: list[str]
) -> Iterator[list[Curves]]:
    """Of the usual sizes, one is left out if a card cannot have it, or no device can."""
    for size in sizes:
        for name in (n for n in size if not all(_is_size(card, n) for card in cards)):
            raise InputError(f"--size: {name} is not an instance parameter of every device")
    for size in sizes or [{}, *_other_sizes(cards)]:
        found, errors = list[Curves](), list[Exception]()
        for card in cards:
            try:
                found.append(curves_of(card, plan, size))
            except (InputError, SimulationError) as error:
                if sizes or not size:
                    raise
                errors.append(error)
        if found and errors and isinstance(errors[0], SimulationError):
            raise SimulationError(f"{errors[0]}; --size chooses other sizes")
        if errors:
            notes.append(f"One size, {describe_size(size)}, was left out: {errors[0]}")
        else:
            yield found


def _other_sizes(cards: Sequence[Card]) -> list[Size]:
    others = [size for card in cards if card.has_equations for size in card.other_sizes]
    if not all(card.has_equations for card in cards):
        others = others or cards[0].other_sizes
        others = [
            {n: float(f"{v:.6g}") for n, v in size.items() if all(_is_size(c, n) for c in cards)}
            for size in others
        ]
    return [dict(size) for size in dict.fromkeys(tuple(size.items()) for size in others) if size]


def _like(stored: Snapshot, side: Card | Snapshot) -> Sequence[Curves]:
    """The curves of `side` at the sweeps and sizes that are `stored`."""
    if isinstance(side, Card):
        sized = _sized(side, stored.own)
        return [curves_of(sized, stored.plan, each.size) for each in stored.curves]
    mine, theirs = ((s.plan.sweeps, s.own, [c.size for c in s.curves]) for s in (side, stored))
    if mine != theirs:
        raise InputError("the snapshots were taken at different sizes or voltages")
    return side.curves


def _at_one_size(a: Card, b: Card) -> tuple[Card, Card, str]:
    """Both at the size of the first, or of the second if that is impossible; and whose it is.

    Beside a foreign device, a card's size comes first.
    """
    causes = []
    for card in sorted((a, b), key=lambda card: not card.has_equations):
        shared = {n: v for n, v in card.size.items() if _is_size(a, n) and _is_size(b, n)}
        try:
            return device_of(_sized(a, shared)).card, device_of(_sized(b, shared)).card, card.name
        except InputError as error:
            causes.append(str(error))
    cause = "; ".join(dict.fromkeys(causes))
    raise InputError(f"neither card's size suits both models ({cause}); give one with --set")


def _sized(card: Card, size: Size) -> Card:
    """To a card of ours, a negative size means that it follows from the layout."""
    wanted = {n: v for n, v in size.items() if _is_size(card, n) and v != card.values[n]}
    return card.updated(
        {n: v for n, v in wanted.items() if v >= 0 or n == "dtemp" or card.has_equations}
    )


def _is_size(card: Card, name: str) -> bool:
    return name in card.model.declared and card.model.declared[name].instance


def _size_diff(plan: Plan, a: Curves, b: Curves, *, is_exact: bool) -> SizeDiff:
    if a.quantities.keys() - b.quantities.keys():
        raise InputError("the snapshots hold different quantities")
    quantities = {}
    for name, first in a.quantities.items():
        alike = [values for other, values in a.quantities.items() if other[0] == name[0]]
        largest = np.abs(np.nan_to_num(alike)).max()
        rounding = 0.0 if is_exact else _ROUNDING[name[0]] * largest
        quantities[name] = _difference(plan, name, first, b.quantities[name], rounding)
    shift = None if a.threshold is None or b.threshold is None else b.threshold - a.threshold
    in_a, in_b = (np.isnan(np.sum([*side.quantities.values()], axis=0)) for side in (a, b))
    missing = [
        ("A" * int(in_a[at]) + "B" * int(in_b[at]), str(plan.sweeps[at[0]].at(int(at[1]))))
        for at in zip(*np.nonzero(in_a | in_b), strict=True)
    ]
    return SizeDiff(a.size, quantities, shift, missing)


def _difference(plan: Plan, name: str, first: Array, second: Array, rounding: float) -> Difference:
    larger, gap = np.maximum(np.abs(first), np.abs(second)), second - first
    gap -= np.clip(gap, -rounding, rounding)
    relative = gap / np.where(larger > _CLIPS[name[0]], larger, np.nan)
    if np.isnan(relative).all():
        return Difference(first, second, relative, 0.0, 0.0, "")
    row, point = np.unravel_index(np.nanargmax(np.abs(relative)), relative.shape)
    worst, rms = float(abs(relative[row, point])), float(np.sqrt(np.nanmean(relative**2)))
    where = str(plan.sweeps[row].at(int(point))) if worst else ""
    return Difference(first, second, relative, worst, rms, where)
