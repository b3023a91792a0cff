"""A foreign device as a specimen."""

from collections.abc import Mapping
from dataclasses import replace

from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...simulate.foreign.model import ForeignDevice
from .device_under_test import MULTIPLIER, Specimen
from .simulated_probe import SimulatedProbe

__all__ = ["foreign_specimen"]


def foreign_specimen(card: Card, time_limit: float = 300) -> Specimen:
    """Nothing is known of its parameters, so it has no long, split or mirrored relative."""
    assert isinstance(card, ForeignDevice)
    foreign, pins, simulator = card.foreign, card.model.terminals, card.simulator
    if absent := foreign.applied_by_us & card.given.keys():
        raise InputError(f"{foreign.origin}: has no parameter {min(absent)}")

    def probe(exchanged: Mapping[str, str], copies: float = 1) -> SimulatedProbe:
        placed = card.placed(exchanged, copies)
        accuracy = placed.accuracy._replace(
            reltol=1e-9, abstol=placed.accuracy.abstol * copies, noise_abstol=0
        )
        placed = replace(placed, accuracy=accuracy, time_limit=time_limit)
        return SimulatedProbe(simulator, placed, card.polarity, copies)

    variants = {"standard": probe({}), "m": probe({}, MULTIPLIER)}
    if card.model.is_mosfet:
        variants["Flip_N"] = probe({"d": "s", "s": "d"})
    return Specimen(
        foreign.origin,
        f"foreign {card.type if len(pins) > 2 else 'device'} in {simulator.label}",
        variants["standard"],
        card.supply,
        variants=variants,
        unequal_channel="" if card.model.is_mosfet else "it has no source and drain to exchange",
        unequal_polarities="a foreign device is known in one polarity only",
        dtemp=card.values["dtemp"],
        terminals=pins,
        rounding=variants["standard"].placed.accuracy.abstol,
        coldest=card.temperatures[0],
        hottest=card.temperatures[1],
    )
