"""A foreign device in the place of a card, or in that of the measurements."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ...reference.base.arrays import Array, Mask
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...simulate.foreign.device import device_of
from ..measured.grouping import grouped
from ..measured.sweep import Bridge, Sweep
from .prediction import Predictor, Settings, bridge_pairs, potential

__all__ = ["SimulatedPredictor", "simulated_sweeps", "usual_lengths"]

_POINTS = 41
_LENGTHS = (1, 1.3, 2, 4, 10, 40)  # times the device's own


class SimulatedPredictor(Predictor):
    """It has values, but no slopes."""

    def __init__(self, card: Card, sweeps: Sequence[Sweep], masks: Sequence[Mask]) -> None:
        self.card, self.sweeps, self.masks = card, sweeps, masks

    def values(self, parameters: Settings) -> Array:
        def kind(index: int) -> object:
            sweep = self.sweeps[index]
            return tuple(sorted(sweep.geometry.items())), sweep.bridge is None

        found = dict[int, Array]()
        for indices in grouped([i for i, m in enumerate(self.masks) if m.any()], kind).values():
            found |= zip(indices, self._of_one_size(indices), strict=True)
        return np.concatenate([[], *(found[index] for index in sorted(found))])

    def _of_one_size(self, indices: Sequence[int]) -> list[Array]:
        card, terminals = self.card, self.card.model.terminals
        own = [(self.sweeps[index], self.masks[index]) for index in indices]
        size = own[0][0].geometry
        if size.get("nf", 1) != 1 and "nf" not in card.values:
            size = {**size, "w": size["w"] / size["nf"], "m": size.get("m", 1) * size["nf"]}
        device = device_of(card.updated({n: v for n, v in size.items() if n in card.values}))
        volts = [
            np.hstack([s.polarity * potential(s, t)[mask] for s, mask in own]) for t in terminals
        ]
        point = device.dc(*volts, np.hstack([np.full(mask.sum(), s.temp) for s, mask in own]))
        ends, values = np.cumsum([0, *(mask.sum() for _, mask in own)]), []
        for (sweep, _), start, stop in zip(own, ends, ends[1:], strict=False):
            if sweep.bridge:
                whole = sum(point.quantities[f"c{p}{q}"] for p, q in bridge_pairs(sweep))
            else:
                whole = point.currents[sweep.terminal or terminals[0]]
            values.append(np.asarray(whole)[start:stop])
        return values


def usual_lengths(card: Card) -> list[float]:
    return [float(f"{card.values['l'] * times:.3g}") for times in _LENGTHS]


def simulated_sweeps(
    card: Card, sizes: Sequence[Mapping[str, float]], temps: Sequence[float]
) -> list[Sweep]:
    """What a lab would measure on each size: transfer and output curves, and Cgg."""
    if not card.model.is_mosfet or not {"w", "l"} <= card.values.keys():
        raise InputError(f"{card.model.name}: to stand for measurements, it needs d g s b, w and l")
    supply, sign, sweeps = card.supply, card.polarity, list[Sweep]()
    gate, drain = np.linspace(-0.15, 1, _POINTS) * supply, np.linspace(0, 1, _POINTS) * supply
    curves: list[tuple[str, ArrayLike, ArrayLike, ArrayLike]]
    curves = [("g", d, gate, b) for d, b in product((0.05, supply), (0, -supply / 2, -supply))]
    curves += [("d", drain, share * supply, 0) for share in (0.4, 0.6, 0.8, 1)]
    curves.append(("g", 0, np.linspace(-1, 1, _POINTS) * supply, 0))
    volts = np.array([np.broadcast_arrays(d, g, 0, b) for _, d, g, b in curves]) * float(sign)
    room = min(temps, key=lambda temp: abs(temp - 27))
    for size, temp in product(sizes, temps):
        device = device_of(card.updated(size))
        currents = device.dc(*volts[:-1].swapaxes(0, 1), temp).currents
        geometry = {n: v for n, v in device.parameters.items() if n in ("w", "l", "nf", "m")}
        for index, (swept, *_) in enumerate(curves):
            voltages, is_cv = dict(zip("dgsb", volts[index], strict=True)), index == len(curves) - 1
            if is_cv and temp != room:
                continue
            sweeps.append(
                Sweep(
                    *(
                        f"{card.model.name}:{len(sweeps) + 1}",
                        geometry,
                        sign,
                        temp,
                        swept,
                        voltages,
                    ),
                    device.dc(*volts[index], temp).cgg if is_cv else currents["d"][index],
                    np.zeros(_POINTS, bool),
                    Bridge(("g",), ("d", "s", "b")) if is_cv else None,
                    others={} if is_cv else {t: currents[t][index] for t in "gb"},
                )
            )
    return sweeps
