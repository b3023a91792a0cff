"""A foreign device with the analyses of a `Device`, which a simulator does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.solving.device import Device, bound_biases, finite
from ...reference.solving.results import Admittance, Noise, OperatingPoint
from ...reference.solving.small_signal import CONDUCTANCES
from ..simulators.process import SimulationError
from ..simulators.requests import Biases, Missing
from ..simulators.simulator import refuse
from .model import Foreign, as_device, foreign_of

__all__ = ["AnyDevice", "SimulatedDevice", "device_of", "with_polarity"]

_QUASI_STATIC_HERTZ = 1e-4  # slow enough for a node between parts that are off to follow
_DECADES = (1.0, 10.0, 100.0)  # Hz; flicker is told from white noise by these
_WHITE_HERTZ = 1e6
_MOST_BIASES = 1_000_000


class SimulatedDevice:
    """It has no charges, no outputs such as `vth`, and noise at its first terminal only.

    A bias that does not converge is an error. With `warn`, it is NaN and is added to `missing`.
    """

    def __init__(
        self, card: Card, foreign: Foreign, warn: Callable[[str], None] | None = None
    ) -> None:
        self.card, self.model, self.parameters = as_device(card, foreign), card.model, card.values
        self.foreign, self.advice, self.missing, self._warn = (
            foreign,
            list[str](),
            list[Missing](),
            warn,
        )
        ours = {name: self.parameters[name] for name in foreign.applied_by_us}
        self._copies, self._warming = ours.get("m", 1.0), ours.get("dtemp", 0.0)

    def dc(self, *voltages: ArrayLike, **named: ArrayLike) -> OperatingPoint:
        found = self._at(voltages, named, self.card.simulator.dc)

        def linearise(_: bool) -> Mapping[str, Array]:
            if not linear:
                y, terminals = (
                    self.ac(_QUASI_STATIC_HERTZ, *voltages, **named),
                    self.model.terminals,
                )
                pairs = {f"g{p}{q}": (p, q) for p, q in product(terminals, repeat=2)}
                conductances = CONDUCTANCES if self.model.is_mosfet else pairs
                linear.update({name: y.g(*pair) for name, pair in conductances.items()})
                linear.update({f"c{p}{q}": y.c(p, q) for p, q in pairs.values()})
            return linear

        linear: dict[str, Array] = {}
        currents = dict(zip(self.model.terminals, np.moveaxis(found, -1, 0), strict=True))
        return OperatingPoint(currents, {}, linearise)

    def ac(self, frequency: ArrayLike, *voltages: ArrayLike, **named: ArrayLike) -> Admittance:
        hertz, distinct = _frequencies(frequency)
        found = self._at(voltages, named, partial(self.card.simulator.ac, hertz=distinct))
        y = _picked(np.moveaxis(found, -3, -1), hertz[..., None, None], distinct)
        return Admittance(self.model.terminals, np.broadcast_to(hertz, y.shape[:-2]), y)

    def noise(self, frequency: ArrayLike, *voltages: ArrayLike, **named: ArrayLike) -> Noise:
        first, (hertz, distinct) = self.model.terminals[0], _frequencies(frequency, _DECADES)
        analysis = partial(self.card.simulator.noise, hertz=distinct, read=[first])
        spectrum = self._at(voltages, named, analysis)[..., 0]
        lowest = spectrum[..., np.searchsorted(distinct, _DECADES)]
        falls = -np.diff(lowest)
        has_flicker = falls.min(-1) > 1e-9 * lowest[..., 0]
        ratio = np.where(has_flicker, falls[..., 0] / np.maximum(falls[..., 1], 1e-300), 10)
        ratio = np.maximum(ratio, 1.01)
        at_1_hertz = has_flicker * falls[..., 0] / (1 - 1 / ratio)
        total = _picked(spectrum, hertz, distinct)
        flicker = np.minimum(at_1_hertz / hertz ** np.log10(ratio), total)
        return Noise({first: total - flicker}, {first: flicker})

    def design_values(self, *voltages: ArrayLike, **named: ArrayLike) -> dict[str, Array]:
        point = self.dc(*voltages, **named)
        ends = np.reshape([_DECADES[0], _WHITE_HERTZ], (2, *[1] * point.id.ndim))
        noise = self.noise(ends, *voltages, **named)
        return {**point.quantities, "sfl": noise.flicker["d"][0], "sth": noise.white["d"][1]}

    def _at(
        self,
        voltages: tuple[ArrayLike, ...],
        named: Mapping[str, ArrayLike],
        analysis: Callable[..., NDArray[Any]],
    ) -> NDArray[Any]:
        """What `analysis` gives for each bias, in the biases' shape."""
        volts, temp = bound_biases(self.model, voltages, named)
        *columns, temps = np.broadcast_arrays(*(finite("a bias", each) for each in (*volts, temp)))
        if temps.size > _MOST_BIASES:
            raise InputError(f"a foreign device can take at most {_MOST_BIASES:,} biases at a time")
        at = Biases(np.reshape(columns, (len(columns), -1)).T, temps.ravel() + self._warming)
        name = f"{self.foreign.origin} {self.foreign.settings(self.card, on_element=True)}".strip()
        missing = list[Missing]()
        try:
            on_missing = missing.append if self._warn else refuse
            [found] = analysis(self.card.placed(), at, on_missing=on_missing)
            if missing and len(missing) == len(at):
                refuse(missing[0])
        except SimulationError as error:
            raise SimulationError(f"{name}: {error}") from None
        if missing and self._warn:
            self.missing += missing
            more = f"; so are {len(missing) - 1} more of the {len(at)}" * (len(missing) > 1)
            self._warn(f"{name}: the bias {missing[0].where} is missing{more}: {missing[0].cause}")
        return self._copies * found.reshape((*temps.shape, *found.shape[1:]))


AnyDevice = Device | SimulatedDevice


def device_of(card: Card, warn: Callable[[str], None] | None = None) -> AnyDevice:
    foreign = foreign_of(card)
    return SimulatedDevice(card, foreign, warn) if foreign else Device(card, warn)


def with_polarity(card: Card) -> Card:
    """A transistor is p-type if its current grows as its second terminal falls.

    This is the first run of a device, so it also shows whether the simulator accepts it.
    """
    terminals, control = card.model.terminals, card.supply * np.array([[-0.6], [0.6]])
    if len(terminals) == 2:
        device_of(card).dc()
        return card
    currents = device_of(card).dc([-0.02, 0.02], control).currents[terminals[0]]
    below, above = np.abs(np.diff(currents)[:, 0])
    return replace(card, type="pmos" if below > above else "nmos")


def _frequencies(frequency: ArrayLike, others: Sequence[float] = ()) -> tuple[Array, Array]:
    """Those that are asked for, and in order all the distinct ones with the `others`."""
    hertz = finite("frequency", frequency)
    if np.any(hertz <= 0):
        raise InputError("frequency must be above 0 Hz")
    return hertz, np.union1d(hertz, others)


def _picked(values: NDArray[Any], hertz: Array, distinct: Array) -> NDArray[Any]:
    """The last axis of `values` follows `distinct`, and the others broadcast against `hertz`."""
    shape = np.broadcast_shapes(values.shape[:-1], hertz.shape)
    places = np.broadcast_to(np.searchsorted(distinct, hertz), shape)[..., None]
    return np.take_along_axis(np.broadcast_to(values, (*shape, len(distinct))), places, -1)[..., 0]
