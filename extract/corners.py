"""The corners ff, ss, fs and sf of an nMOS and a pMOS, from their sigmas or from stated shifts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from ..codegen.pair import CORNERS
from ..reference.base.arrays import Array
from ..reference.base.errors import InputError
from ..reference.cards.card import Card
from ..reference.cards.draws import drawn_card
from ..reference.cards.variation import MONTE_CARLO
from ..reference.language.parameters import Values
from ..reference.language.recipe import Survey
from ..reference.solving.device import Device
from ..reference.solving.sampling import propagated

__all__ = [
    "Pair",
    "as_pair",
    "from_own_corners",
    "from_shifts",
    "from_sigmas",
    "gain_parameter",
    "on_current",
    "threshold_parameters",
]

Pair = tuple[Card, Card]  # the nMOS comes first
_USUAL_THRESHOLDS, _USUAL_GAINS = ("vt0", "vto", "vth0", "vth", "vt"), ("u0", "kp", "beta")


def as_pair(cards: Sequence[Card]) -> Pair:
    for card in cards:
        if not card.model.is_mosfet:
            raise InputError(f"{card.name}: corners need a MOSFET, with the terminals d g s b")
    if sorted(card.type for card in cards) != ["nmos", "pmos"]:
        found = " and ".join(f"{card.name} is {card.type}" for card in cards)
        raise InputError(f"corners need one nmos and one pmos, but {found}")
    n, p = sorted(cards, key=lambda card: card.type)
    return n, p


def on_current(device: Device) -> Array:
    """With the supply on the gate and the drain. The larger it is, the faster is the corner."""
    supply = device.card.polarity * device.card.supply
    return np.abs(device.dc(supply, supply).id)


def from_sigmas(pair: Pair, sigmas: float = 3.0) -> Pair:
    """The likeliest draws at which each on-current is `sigmas` deviations from its mean.

    If the two currents are correlated, two corners go against that. They are drawn in until they
    are as likely as the other two.

    Args:
        pair: An nMOS and a pMOS card, both with sigmas.
        sigmas: How many standard deviations each on-current moves.

    Returns:
        The pair, with its corners.
    """
    for card in pair:
        if not card.deviations:
            raise InputError(
                f"{card.name} has no [sigma] table; add one, or give --vth and --current"
            )
    rows = [propagated(card, lambda d: np.log(on_current(d)), MONTE_CARLO) for card in pair]
    names = list(rows[0] | rows[1])
    slopes = np.array([[row.get(name, 0.0) for name in names] for row in rows])
    for card, spread in zip(pair, np.linalg.norm(slopes, axis=1), strict=True):
        if not spread > 1e-6:
            raise InputError(f"{card.name}: its sigmas do not move its on-current")
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
    correlation = float(np.clip(slopes[0] @ slopes[1], -1, 1))
    corners: list[dict[str, dict[str, float]]] = [{}, {}]
    for corner, signs in CORNERS.items():
        reach = sigmas * np.sqrt((1 + np.prod(signs) * correlation) / (1 + abs(correlation)))
        units = np.linalg.pinv(slopes, 1e-4) @ (reach * np.array(signs))
        for card, found in zip(pair, corners, strict=True):
            moved = drawn_card(card, MONTE_CARLO, dict(zip(names, units, strict=True))).values
            found[corner] = {name: moved[name] for name in card.deviations}
    return _with(pair[0], corners[0]), _with(pair[1], corners[1])


def from_shifts(pair: Pair, volts: Sequence[float], shares: Sequence[float | None]) -> Pair:
    """Corners from stated shifts of the threshold and the on-current.

    Args:
        pair: An nMOS and a pMOS card.
        volts: For each, how much lower a fast device's threshold is.
        shares: For each, how much more on-current it has in all, such as 0.1. With None, the
            current changes only as the threshold makes it.

    Returns:
        The pair, with its corners.
    """
    n, p = (
        _with(
            card, {c: _shifted(card, signs[i], volts[i], shares[i]) for c, signs in CORNERS.items()}
        )
        for i, card in enumerate(pair)
    )
    return n, p


def from_own_corners(pair: Pair) -> Pair:
    """Each card has ff and ss, from which it takes whichever of fs and sf it lacks."""
    n, p = (
        _with(card, {c: card.corners.get(c, card.corners[c[i] * 2]) for c in CORNERS})
        for i, card in enumerate(pair)
    )
    return n, p


def threshold_parameters(card: Card) -> dict[str, int]:
    """Those that together move the threshold volt for volt, with the sign by which they do."""
    model, survey = card.model, Survey(1e-6, 1e-6, card.supply, frozenset())
    stated = dict(model.recipe(survey, Values(card.values)).threshold) if model.recipe else {}
    return stated or dict.fromkeys([n for n in _USUAL_THRESHOLDS if n in model.declared][:1], 1)


def gain_parameter(card: Card) -> str | None:
    return next((name for name in _USUAL_GAINS if name in card.model.declared), None)


def _shifted(card: Card, sign: int, volts: float, share: float | None) -> dict[str, float]:
    thresholds, gain = threshold_parameters(card) if volts else {}, gain_parameter(card)
    for is_lacking, names in (
        (volts and not thresholds, _USUAL_THRESHOLDS),
        (share is not None and not gain, _USUAL_GAINS),
    ):
        if is_lacking:
            raise InputError(
                f"{card.name}: a shift needs one of the parameters {', '.join(names)}; give the "
                "card a [sigma] table, or its own corners ff and ss, instead"
            )
    values = {name: card.values[name] - sign * way * volts for name, way in thresholds.items()}
    if share is None or not gain:
        return values
    wanted, own = (1 + sign * share) * on_current(Device(card)), card.values[gain]

    def excess(value: float) -> float:
        return float(on_current(Device(card.updated(values | {gain: value}))) - wanted)

    limits = card.model.declared[gain]
    low, high = max(own / 10, limits.low), min(own * 10, limits.high)
    if excess(low) * excess(high) > 0:
        raise InputError(f"{card.name}: no {gain} gives an on-current of {sign * share:+.0%}")
    return values | {gain: brentq(excess, low, high, xtol=1e-9 * own)}


def _with(card: Card, corners: Mapping[str, Mapping[str, float]]) -> Card:
    card = replace(card, corners={c: v for c, v in card.corners.items() if c not in corners})
    for corner, values in corners.items():
        try:
            card = card.with_corner(corner, {n: float(f"{v:.7g}") for n, v in values.items()})
        except InputError as error:
            raise InputError(f"corner {corner} of {card.name}: {error}") from None
    return card
