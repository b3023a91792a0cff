"""The contact in the middle of the inner diffusion, which sets the smallest ring."""

from dataclasses import dataclass

import numpy as np

from ...language.parameters import Parameter, Values
from ...language.values import Value

__all__ = ["TYPICAL", "Contact", "least_api", "least_stretch", "room_for"]

_SIZE = Parameter("contact", 0, "m", 0, 1e-4, "Side of the square contact")
_SPACING = Parameter("spacing", 0, "m", 0, 1e-4, "Distance from the contact to the gate")


@dataclass(frozen=True)
class Contact:
    """The `size` s and the `spacing` c of the paper's Fig. 1, in metres.

    The contact is a square, centred, with two sides parallel to one edge of the diffusion.
    """

    size: float
    spacing: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", _SIZE.parse(self.size))
        object.__setattr__(self, "spacing", _SPACING.parse(self.spacing))

    def __str__(self) -> str:
        return f"a contact of {self.size * 1e6:g} µm, {self.spacing * 1e6:g} µm from the gate"


# Of the order that a 130 nm process asks for. It decides only whether to warn.
TYPICAL = Contact(0.16e-6, 0.11e-6)


def room_for(p: Values, size: float, spacing: float) -> Value:
    """Whether the contact fits. A ring drawn exactly to the rules does, despite rounding."""
    return p.api >= least_api(p, size, spacing) * (1 - 1e-9)


def least_api(p: Values, size: float, spacing: float) -> Value:
    """The apothem at which the contact's corners are `spacing` from the nearest edge."""

    def facing(turns: float) -> Value:
        """The cosine from a corner's direction to the nearest edge's normal."""
        edges = turns * p.sides
        return np.cos(2 * np.pi * (edges - np.floor(edges + 0.5)) / p.sides)

    for_sides = size / np.sqrt(2) * np.maximum(facing(1 / 8), facing(3 / 8)) + spacing
    return np.maximum(for_sides, (_diagonal(p, size, spacing) - p.stretch / 2) / 2)


def least_stretch(p: Values, size: float, spacing: float) -> Value:
    """The stretch that moves the cut corners clear of the contact."""
    return np.maximum(2 * (_diagonal(p, size, spacing) - 2 * p.api), 0)


def _diagonal(p: Values, size: float, spacing: float) -> Value:
    """The x + y that the uncut corner must have, for its cut to clear the contact's corner."""
    return size + np.sqrt(2) * spacing + p.cut
