"""Monte Carlo: seeded draws of a card's parameters, and all the drawn devices at once."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import InputError
from ..cards.card import Card
from ..cards.draws import OF_INSTANCE, draw_names, drawn_card, drawn_values, section_of
from ..language.parameters import UNIVERSAL
from .biases import Biases
from .device import Device
from .evaluation import Points

__all__ = ["MOST_DRAWS", "Population", "draw_cards", "draw_values", "propagated", "unit_draws"]

MOST_DRAWS = 1_000_000
_NUDGE = 1e-3  # of a sigma


def unit_draws(name: str, count: int, seed: int) -> Array:
    """Standard normal draws. Each name has its own stream, so varying another changes no draw."""
    if not isinstance(count, numbers.Integral) or not 1 <= count <= MOST_DRAWS:
        raise InputError(f"the number of draws must be a whole number from 1 to {MOST_DRAWS:,}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError("the seed must be a whole number, 0 or more")
    return np.random.default_rng([seed, *name.encode()]).standard_normal(count)


def draw_values(
    card: Card, count: int, seed: int = 0, section: str | None = None, instance: str = ""
) -> dict[str, Array]:
    """Normal draws of each parameter that varies, clipped to its range.

    Args:
        card: A card with sigmas or mismatch.
        count: The number of draws.
        seed: The same seed gives the same draws.
        section: "mc" for the process alone, "mismatch", or by default all that the card has.
        instance: With one seed, each name gets a mismatch of its own and the same process.

    Returns:
        An array for each parameter that varies, in its own unit.
    """

    def unit(name: str) -> Array:
        if name.startswith(OF_INSTANCE):
            name = f"{name} {instance}"
        elif not (card.correlation or card.shared):  # the streams of release 0.1.0
            name = name.removeprefix(f"mc_{card.name}__")
        return unit_draws(name, count, seed)

    return drawn_values(card, section_of(card, section), unit)


def draw_cards(
    card: Card, count: int, seed: int = 0, section: str | None = None, instance: str = ""
) -> list[Card]:
    """The same draws, each as a card that no longer varies.

    Args:
        card, count, seed, section, instance: As for `draw_values`.

    Returns:
        A card for each draw.
    """
    drawn, fixed = draw_values(card, count, seed, section, instance), card.without_variation()
    return [fixed.updated({n: values[i] for n, values in drawn.items()}) for i in range(count)]


def propagated(
    card: Card, measure: Callable[[Device], Array], section: str | None = None
) -> dict[str, Array]:
    """How far one sigma of each independent draw moves `measure`, to first order.

    Args:
        card: A card with sigmas or mismatch.
        measure: Gives any quantity of a device.
        section: "mc" for the process alone, "mismatch", or by default all that the card has.

    Returns:
        The change for each draw, in the quantity's unit. The standard deviation is the root of the
        sum of their squares.
    """
    section, nominal = section_of(card, section), measure(Device(card))
    return {
        name: (measure(Device(drawn_card(card, section, {name: _NUDGE}))) - nominal) / _NUDGE
        for name in draw_names(card, section)
    }


class Population(Device):
    """A card with a row of values for some parameters. Results gain a first axis, over the row."""

    def __init__(self, card: Card, drawn: Mapping[str, Array]) -> None:
        super().__init__(card)
        self.drawn = {card.model.parameter(n).name: np.ravel(row) for n, row in drawn.items()}
        counts = {len(row) for row in self.drawn.values()}
        if len(counts) != 1 or self.drawn.keys() & {p.name for p in UNIVERSAL}:
            raise InputError("a population needs rows of one length, and none for m or dtemp")
        [self.count] = counts
        at_rest = dict.fromkeys(self.model.terminals, 0.0)
        try:
            with np.errstate(all="ignore"):
                points = Points(self.model, {**self.parameters, **self.drawn}, 300.0, at_rest)
                self._layout = points.evaluate()
        except InputError as error:
            raise InputError(
                f"{card.name}: among the draws, {error}; narrow the sigmas, or evaluate the cards "
                "of draw_cards one by one"
            ) from None

    def _biases(
        self, voltages: tuple[ArrayLike, ...], temp: ArrayLike, also: tuple[int, ...] = ()
    ) -> Biases:
        each = super()._biases(voltages, temp, also)
        first_axis = (self.count, *(1 for _ in each.shape))
        drawn = {name: np.array(row).reshape(first_axis) for name, row in self.drawn.items()}
        points = replace(each.points, values={**each.points.values, **drawn})
        return Biases(points, (self.count, *each.shape))
