"""Where a card is checked: its instances, biases, temperatures and frequencies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ...reference.cards.draws import drawn_card
from ...reference.cards.fitted_range import USUAL_TEMPERATURES
from ...reference.language.network import GROUND, Branch
from ...reference.physics.constants import ZERO_CELSIUS
from ...reference.solving.device import Device
from ...reference.solving.dual import slopes_of
from ...reference.solving.evaluation import Points

__all__ = [
    "AC_FREQUENCIES",
    "DC_TERMINALS",
    "NOISE_FREQUENCIES",
    "NOISE_TERMINALS",
    "RAMP_SECONDS",
    "RAMP_STEPS",
    "STATED_DIFFUSIONS",
    "TEMPERATURES",
    "Bias",
    "Plan",
    "Sweep",
    "describe_size",
    "is_possible",
    "plan_for",
    "stiffest_branch",
]

DC_TERMINALS, NOISE_TERMINALS = ("d", "g", "b"), ("d", "g")  # of a MOSFET
TEMPERATURES = (27.0, *USUAL_TEMPERATURES)  # unless the card was fitted beyond them
AC_FREQUENCIES = np.logspace(6, 11, 6)
NOISE_FREQUENCIES = np.logspace(0, 10, 11)
RAMP_SECONDS = 1e-4
RAMP_STEPS = 200
STATED_DIFFUSIONS = {"ad": 3e-12, "as": 5e-12, "pd": 9e-6, "ps": 13e-6}
_SWEEP_POINTS = 29
_ABSTOL = 1e-15  # A
_VOLTAGE_ROUNDING = 3e-14  # of the supply, as a solved node's voltage shows it


@dataclass(frozen=True)
class Bias:
    """Terminal voltages against the source or last terminal, and the temperature."""

    volts: Mapping[str, float]
    temp: float

    def __str__(self) -> str:
        volts = [f"V{t}={value + 0.0:.4g}" for t, value in self.volts.items()]
        return " ".join([*volts, f"T={self.temp:g}"])


@dataclass(frozen=True)
class Sweep:
    """One terminal moves from its voltage in `bias`, by `step`."""

    bias: Bias
    terminal: str
    step: float
    grounded: str  # the terminal that acts as the source
    count: int = _SWEEP_POINTS

    @property
    def values(self) -> Array:
        return self.bias.volts[self.terminal] + self.step * np.arange(self.count)

    def at(self, point: int) -> Bias:
        volts = {**self.bias.volts, self.terminal: round(float(self.values[point]), 12)}
        return Bias(volts, self.bias.temp)

    @property
    def held(self) -> Bias:
        """What stays as it is."""
        volts = {t: value for t, value in self.bias.volts.items() if t != self.terminal}
        return Bias(volts, self.bias.temp)


@dataclass(frozen=True)
class Plan:
    card: Card
    instances: list[dict[str, float]]
    sweeps: list[Sweep]
    biases: list[Bias]
    # A half cosine leads from one to the other. It ends with the channel on, so that it settles.
    ramp: tuple[Bias, Bias]
    has_noise: bool = True
    section: str = ""  # one that is random, but makes these `draws`
    draws: Mapping[str, float] = field(default_factory=dict)
    has_ramp: bool = True
    least_abstol: float = _ABSTOL
    repeats_m: bool = False  # as mc_m, for a dialect that hides m from expressions

    @property
    def common(self) -> str:
        """The terminal against which the others' voltages are given."""
        return "s" if self.card.model.is_mosfet else self.card.model.terminals[-1]

    @property
    def dc_terminals(self) -> tuple[str, ...]:
        return DC_TERMINALS if self.card.model.is_mosfet else self.card.model.terminals

    @property
    def noise_terminals(self) -> tuple[str, ...]:
        if not self.has_noise:
            return ()
        return NOISE_TERMINALS if self.card.model.is_mosfet else self.card.model.terminals[:-1]

    @cached_property
    def _own(self) -> Device:
        return self._device(self.card)

    def _device(self, card: Card) -> Device:
        return Device(drawn_card(card, self.section, self.draws) if self.section else card)

    @cached_property
    def insulated(self) -> str | None:
        """A terminal that no current reaches, so that what enters it in the ramp is its charge."""
        conducting = self._own.conducting
        return next((t for t in self.ramp[0].volts if t not in conducting), None)

    @cached_property
    def charged(self) -> str | None:
        """The insulated terminal, or else a gate that only leaks to the other terminals."""
        if not self.has_ramp:
            return None
        if self.insulated or not self.card.model.is_mosfet:
            return self.insulated
        at_rest = dict.fromkeys(self.card.model.terminals, 0.0)
        branches = Points(self.card.model, self._own.parameters, 300.0, at_rest).evaluate().currents
        reached = {end for b in branches if "g" in (b.plus, b.minus) for end in (b.plus, b.minus)}
        return "g" if reached <= at_rest.keys() else None

    @cached_property
    def abstol(self) -> float:
        """The current to which a simulator must converge, which it can only above its rounding.

        Held to less, ngspice falls back on source stepping, which leaves gmin on every node.
        """
        if self.card.model.is_mosfet:
            return self.least_abstol
        at_rest = {"temp": np.array([27.0, *self.card.temperatures])}
        siemens = max(stiffest_branch(device, at_rest).max() for device in self.devices)
        rounding = float(f"{_VOLTAGE_ROUNDING * self.card.model.supply * siemens:.1e}")
        return max(self.least_abstol, rounding)

    @cached_property
    def devices(self) -> list[Device]:
        return [self._device(self.card.updated(instance)) for instance in self.instances]


def describe_size(instance: Mapping[str, float]) -> str:
    return " ".join(f"{name}={format_number(value)}" for name, value in instance.items())


def stiffest_branch(
    device: Device, arguments: Mapping[str, Array], hertz: Array | None = None
) -> Array:
    """The largest conductance of any branch at each bias, or 0 if there is no internal node.

    With `hertz`, the admittances of the charges count too.
    """
    op, sign = device.dc(**arguments), device.card.polarity
    terminals = {t: arguments.get(f"v{t}", 0.0) for t in device.model.terminals}
    potentials = {node: sign * volts for node, volts in (terminals | dict(op.nodes)).items()}
    kelvin = arguments["temp"] + ZERO_CELSIUS + device.parameters["dtemp"]
    points = Points(device.model, device.parameters, kelvin, potentials)
    network = points.evaluate(vary=op.nodes, complete=hertz is not None)
    _, ends = network.empty_rows()

    def slopes_in(branches: Sequence[Branch]) -> list[Array]:
        """A branch that ends at ground rounds nothing at the terminals."""
        loading = (each for each in branches if GROUND not in ends(each.plus, each.minus))
        return [slope for each in loading for slope in slopes_of(each.value).values()]

    slopes = slopes_in(network.currents)
    if hertz is not None:
        slopes += [2 * np.pi * hertz * farads for farads in slopes_in(network.charges)]
    return device.parameters["m"] * np.abs(np.broadcast_arrays(0 * kelvin, *slopes)).max(0)


def plan_for(card: Card) -> Plan:
    return _mosfet_plan(card) if card.model.is_mosfet else _general_plan(card)


def _general_plan(card: Card) -> Plan:
    """Each terminal is swept both ways, with the others at unequal shares of the supply."""
    *driven, common = card.model.terminals
    supply, (cold, hot) = card.polarity * card.model.supply, card.temperatures

    def bias(first: float, temp: float) -> Bias:
        shares = (first * (1 - 0.618 * index % 1 * 0.9) for index in range(len(driven)))
        return Bias({t: round(s * supply, 6) for t, s in zip(driven, shares, strict=True)}, temp)

    sweeps = []
    for temp, terminal in product((27.0, cold, hot), driven):
        for share in (0.0, 0.9, -0.6) if len(driven) > 1 else (0.0,):
            for start, stop in ((-0.97, 0.03), (0.004, 1)):
                volts = {**bias(share, temp).volts, terminal: start * supply}
                step = (stop - start) * supply / (_SWEEP_POINTS - 1)
                sweeps.append(Sweep(Bias(volts, temp), terminal, step, common))
    biases = [bias(*spot) for spot in ((0, 27), (0.3, cold), (0.7, 27), (1, hot), (-0.8, 27))]
    return Plan(card, _instances(card), sweeps, biases, (bias(-0.5, 27), bias(0.8, 27)))


def _mosfet_plan(card: Card) -> Plan:
    supply, sign, (cold, hot) = card.supply, card.polarity, card.temperatures

    def bias(vds: float, vgs: float, vbs: float, temp: float) -> Bias:
        return Bias({"d": sign * vds, "g": sign * vgs, "b": sign * vbs}, temp)

    # No sweep lands on Vds = 0, where a relative error would only measure rounding.
    gate_step, drain_step = (supply + 0.5) / (_SWEEP_POINTS - 1), supply / (_SWEEP_POINTS - 1)
    half = supply / 2
    transfers = [(0.05, 0), (supply, 0), (0.1, -half), (half, 0.3), (-0.3, -half)]
    outputs = [(1, 0.3 * supply, 0), (1, supply, -half), (-0.5, 0.4 * supply, 0), (-1, 0, -supply)]
    sweeps = []
    for temp in (27.0, cold, hot):
        for d, b in transfers:
            sweeps.append(Sweep(bias(d, -0.5, b, temp), "g", sign * gate_step, "ds"[d > 0]))
        for way, g, b in outputs:
            start = bias(0.004 * way, g, b, temp)
            sweeps.append(Sweep(start, "d", sign * way * drain_step, "ds"[way > 0]))
    biases = [
        bias(0.0, supply, 0, 27),
        bias(0.05, 0.3 * supply, 0, cold),
        bias(supply, 0.6 * supply, 0, 27),
        bias(half, 0.1 * supply, -0.5, hot),
        bias(-0.3, half, -half, hot),
        bias(0.2, -2.0, 0.5, 27),
    ]
    ramp = (bias(0, -1.5, -0.2, 27), bias(0.3 * supply, supply, -0.5, 27))
    sweeps.sort(key=lambda sweep: sweep.grounded)
    return Plan(card, _instances(card), sweeps, biases, ramp)


def _instances(card: Card) -> list[dict[str, float]]:
    """The card's own size, other geometries, and every other instance parameter."""
    stated = {name: size for name, size in STATED_DIFFUSIONS.items() if name in card.values}
    extras = {"m": 3.0, "dtemp": 15.0} | stated
    candidates = [{}, *(_fitted_corners(card) or map(dict, card.model.geometries)), extras]
    return [instance for instance in candidates if is_possible(card, instance)]


def _fitted_corners(card: Card) -> list[dict[str, float]]:
    """The least of all the sizes that it was fitted to, and the greatest in several fingers."""
    spans = {name: span for name, span in card.fitted.items() if name in card.values}
    if not any(least < greatest for least, greatest in spans.values()):
        return []
    least, greatest = ({name: span[end] for name, span in spans.items()} for end in (0, 1))
    if "w" in spans and "nf" in card.values:
        least, greatest = least | {"nf": 1}, greatest | {"w": 4 * greatest["w"], "nf": 4}
    return [least, greatest]


def is_possible(card: Card, instance: Mapping[str, float]) -> bool:
    try:
        Device(card.updated(instance))
    except InputError:
        return False
    return True
