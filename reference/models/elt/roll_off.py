"""Threshold roll-off of an enclosed gate against a straight one, for a card's process."""

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array
from ...base.errors import InputError
from ...cards.card import Card
from ...language.parameters import Values
from . import paper
from .device import MODEL, depletion


def roll_off_table(card: Card, lengths: ArrayLike) -> dict[str, Array]:
    """The threshold shifts in volts at each gate length, by eq. 8 and after Yau (Fig. 3).

    Args:
        card: A card of `elt`.
        lengths: Gate lengths, in metres.

    Returns:
        The columns "l", "enclosed" and "straight" in volts, and their "ratio".
    """
    if card.model is not MODEL:
        raise InputError(f"{card.name} is a card of {card.model.name}, not of elt")
    p = Values(card.values)
    drawn = np.array([MODEL.declared["l"].parse(length) for length in np.ravel(lengths)])
    if np.any(drawn <= p.dl):
        raise InputError("l must be greater than dl")
    _, depth, vw = depletion(p)
    enclosed = card.polarity * paper.roll_off(vw, drawn - p.dl, depth, p.xj)
    straight = card.polarity * paper.straight_roll_off(vw, drawn - p.dl, depth, p.xj)
    return {"l": drawn, "enclosed": enclosed, "straight": straight, "ratio": enclosed / straight}
