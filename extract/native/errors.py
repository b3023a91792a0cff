"""Where a native form is compared with the reference, and how its errors are counted.

The first two errors are those by which a card is judged against measurements.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...codegen.native.coverage import arrangements_of
from ...reference.base.arrays import Array
from ...reference.cards.card import Card
from ...reference.solving.device import Device
from .rig import NOISE_HERTZ, Rig, Spots

__all__ = ["LEAST_AMPERES", "Target", "bounds_of", "rms", "spread", "temperatures_in"]

_BOUNDS = {
    "on-current": 0.05,
    "subthreshold": 0.10,
    "capacitance": 0.04,
    "noise": 0.25,
    "leakage": 0.5,
}
_FITTED_BOUNDS = _BOUNDS | {"on-current": 0.025, "subthreshold": 0.06}
_ON, _LEAST = 1e-6, 1e-11  # A for each square
_QUASI_STATIC = 1e-6  # Hz·m², far below the transit frequency of a channel that is on
LEAST_AMPERES = 1e-9
_LEAST_LEAKAGE = 1e-12  # A
_CANDIDATES = 12  # biases that are drawn for each one that is kept
_LOWEST_BODY = 1.8  # V; a higher supply gets half of itself, but no less than this


def bounds_of(card: Card) -> dict[str, float]:
    """The largest RMS errors. They are tighter for a card that says it was fitted to silicon."""
    is_fitted = card.fitted or re.search(r"\bfitted to\b", card.description, re.I)
    return _FITTED_BOUNDS if is_fitted else _BOUNDS


def spread(count: int, dimensions: int, seed: int) -> Array:
    """Points that fill the unit cube evenly, by Roberts's additive sequence."""
    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / (dimensions + 1))
    steps = root ** -np.arange(1.0, dimensions + 1)
    return np.mod(0.5 + steps[:, None] * (1000 * seed + np.arange(count)), 1)


def temperatures_in(
    span: tuple[float, float], above_cold: float, middle: float, below_hot: float
) -> tuple[float, float, float]:
    """Two near the ends of `span`, and the one between them that is nearest to `middle`."""
    cold, hot = span
    room = (hot - cold) / 4
    inner = min(max(middle, cold + room), hot - room)
    return cold + min(above_cold, room), inner, hot - min(below_hot, room)


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors)))) if errors.size else 0.0


@dataclass(frozen=True, eq=False)
class Target:
    """The reference of one instance, at `count` biases for each temperature. `seed` picks them."""

    card: Card
    supply: float
    temperatures: Sequence[float]
    seed: int
    count: int = 80
    least_amperes: float = LEAST_AMPERES  # in one finger
    steep_count: int = 0  # further biases for the charges, where Cgg changes most

    @cached_property
    def device(self) -> Device:
        return Device(self.card)

    @cached_property
    def squares(self) -> float:
        whole = arrangements_of(self.card)[0]
        return float(self.card.values["m"] * whole.width / sum(p.length for p in whole.parts))

    @cached_property
    def spots(self) -> list[Spots]:
        """Two thirds of each are on, and the rest are in subthreshold, where the device can be."""
        chosen = []
        for index, temp in enumerate(self.temperatures):
            volts = self._drawn(_CANDIDATES * self.count, 10 * self.seed + index, -0.3)
            point = self.device.dc(*volts, temp)
            is_on, is_weak = self.regions(point.id)
            # Backwards, the junction's leakage can cancel the channel's current.
            is_weak &= (volts[2] == 0) | (np.abs(point.id + point.is_) < 0.2 * np.abs(point.id))
            weak = np.flatnonzero(is_weak)[: self.count // 3]
            kept = np.r_[weak, np.flatnonzero(is_on)[: self.count - len(weak)]].astype(int)
            volts = volts[:, kept if kept.size else [0]]
            # In this order, the simulator has least far to go from one to the next.
            chosen.append(Spots(volts[:, np.lexsort((volts[1], volts[2] != 0))], temp))
        return chosen

    @cached_property
    def currents(self) -> Array:
        return np.hstack([self.device.dc(*each.volts, each.temp).id for each in self.spots])

    @cached_property
    def charge_spots(self) -> Spots:
        volts = self._drawn(self.count // 2, 10 * self.seed + 7, -0.2)
        volts[[0, 2], ::3] = 0  # as a C-V meter has them
        if self.steep_count:
            gate = self.card.polarity * np.linspace(-0.2, 1, 300) * self.supply
            travel = np.cumsum(np.abs(np.gradient(self.device.dc(0, gate).cgg)))
            steep = np.interp(np.linspace(0.03, 0.97, self.steep_count) * travel[-1], travel, gate)
            volts = np.hstack([volts, np.outer([0, 1, 0, 0], steep.round(6))])
        length = sum(part.length for part in arrangements_of(self.card)[0].parts)
        hertz = float(f"{min(1e6, _QUASI_STATIC / length**2):.1g}")
        return Spots(volts, self.temperatures[len(self.temperatures) // 2], hertz)

    @cached_property
    def capacitances(self) -> Array:
        """Cgg, Cgd, Cdg and Cdd."""
        volts, temp, hertz = self.charge_spots
        found = self.device.ac(hertz, *volts, temp)
        return np.array([found.c(p, q) for p in "gd" for q in "gd"])

    @cached_property
    def noise_spots(self) -> list[Spots]:
        """BSIM4 takes Id/Vds to be at least 1 nS, so it has too little noise at tiny currents."""
        found = []
        for each in self.spots:
            amperes = np.abs(self.device.dc(*each.volts, each.temp).id) / self.card.values["m"]
            volts = each.volts[:, amperes >= min(LEAST_AMPERES, amperes.max())]
            step = max(volts.shape[1] // 8, 1)
            found.append(Spots(volts[:, step // 2 :: step], each.temp))
        return found

    @cached_property
    def noise(self) -> tuple[Array, Array]:
        """The white and the flicker part, by bias and frequency."""
        found = [
            self.device.noise(NOISE_HERTZ, *each.volts[..., None], each.temp)
            for each in self.noise_spots
        ]
        return np.vstack([n.white["d"] for n in found]), np.vstack([n.flicker["d"] for n in found])

    @cached_property
    def leakage(self) -> dict[str, tuple[Spots, Array]]:
        """Biases and currents of gate and body, in the upper two decades when off and when on."""
        volts = self._drawn(4 * self.count, 10 * self.seed + 8, -0.3)
        point, found = self.device.dc(*volts), {}
        least = _LEAST_LEAKAGE * self.card.values["m"]
        is_off = self.card.polarity * volts[1] < 0.1 * self.supply
        for terminal in "gb":
            sizes = np.abs(point.currents[terminal])
            kept = np.hstack(
                [
                    np.flatnonzero(part > max(least, 0.01 * part.max()))[: self.count // 8]
                    for part in (sizes * is_off, sizes * ~is_off)
                ]
            )
            if kept.size > 3:
                kept = kept[np.argsort(volts[1, kept])]
                found[terminal] = Spots(volts[:, kept], 27.0), point.currents[terminal][kept]
        return found

    def regions(self, currents: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Where the reference is on, and where it is in subthreshold."""
        is_on = np.abs(currents) > _ON * self.squares
        fingers = self.card.values["m"] * self.card.values.get("nf", 1)
        least = max(self.least_amperes * fingers, _LEAST * self.squares)
        return is_on, ~is_on & (np.abs(currents) >= least)

    def current_errors(self, simulated: Array) -> list[tuple[Array, Array]]:
        """At each temperature, the relative errors when on, and those in decades below that."""
        ends = np.cumsum([each.volts.shape[1] for each in self.spots])[:-1]
        errors = []
        for ours, theirs in zip(
            *(np.split(a, ends) for a in (self.currents, simulated)), strict=True
        ):
            is_on, is_weak = self.regions(ours)
            decades = np.log10(np.maximum(theirs[is_weak] / ours[is_weak], 1e-9))
            errors.append((theirs[is_on] / ours[is_on] - 1, decades))
        return errors

    def capacitance_errors(self, simulated: Array) -> Array:
        """As shares of the largest Cgg. A device with no charge has none."""
        largest = self.capacitances[0].max()
        return (simulated - self.capacitances) / largest if largest > 0 else simulated[..., :0]

    def noise_errors(self, simulated: Array) -> Array:
        expected = sum(self.noise)
        return (simulated / np.maximum(expected, 1e-300) - 1)[expected > 0]

    def leakage_errors(self, rig: Rig) -> Iterator[tuple[str, Array]]:
        """Of the rig's first device in decades, by terminal."""
        for terminal, (spots, expected) in self.leakage.items():
            ratios = np.abs(rig.currents([spots], terminal)[0] / expected)
            yield terminal, np.clip(np.log10(ratios + 1e-300), -2, 2)

    def _drawn(self, count: int, seed: int, lowest_gate: float) -> Array:
        """A third have a small Vds, half have no body bias, and a fifth run backwards."""
        gate, drain, body, way = spread(count, 4, seed)
        lowest = lowest_gate * self.supply
        deepest = max(self.supply / 2, min(self.supply, _LOWEST_BODY))
        knee = min(0.15, self.supply / 2)
        vds = np.interp(drain, [0, 0.33, 1], [0.04, knee, self.supply])
        vg, vb = lowest + gate * (self.supply - lowest), np.minimum(1 - 2 * body, 0) * deepest
        volts = np.array([vds * (way < 0.8), vg, vds * (way >= 0.8), vb])
        return np.round(self.card.polarity * volts, 6) + 0.0
