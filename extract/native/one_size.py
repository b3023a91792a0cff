"""Fitting the built-in transistors of one arrangement to the reference at one size."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...codegen.native import bsim4
from ...codegen.native.bsim4 import Circuit, Process
from ...codegen.native.coverage import CELSIUS, arrangements_of
from ...codegen.native.leakage import leakage_variables
from ...codegen.native.variable import Variable
from ...reference.base.arrays import Array
from ...reference.cards.card import Card
from ...reference.language.arrangement import Arrangement, Part
from ...reference.language.model import MOSFET_TERMINALS
from ...reference.physics.constants import EPSILON_OXIDE
from ...simulate.simulators.choice import find_simulator
from ...simulate.simulators.process import SimulationError
from ...simulate.simulators.requests import Placed
from .errors import LEAST_AMPERES, Target, rms, temperatures_in
from .rig import ACCURACY, Rig, Spots
from .search import Errors, Fitted, search

__all__ = ["SizeFit", "process_of"]

_BIASES, _STEEP_BIASES = 144, 12
_SLOPE_SHARE = 0.12  # of the supply, over which the output conductance is taken
_WEAK_WEIGHT, _SLOPE_WEIGHT = 0.18, 0.16  # against a relative error of the on-current
_LEAST_SLOPE = 0.004  # relative rise of the current over that span that still matters to a gain
_POOR_LEAKAGE = 0.6  # RMS of the natural logarithm
_CHARGE_WEIGHT = 0.5
_MOVE_CHARGES = ("vth0", "k1", "k2", "phin", "a0", "keta", "flat_band", "log_body")
_SHARING_STEP = -0.15  # V; a guess of such a twin's threshold, from that of the current
_RUN_LIMIT = 20  # s; some values make ngspice hang


@dataclass(frozen=True, eq=False)
class SizeFit:
    """`card` is n-type and has the size. `choice` is the place of the arrangement in its list."""

    card: Card
    supply: float
    choice: int
    process: Process
    widest: float = 0.0  # finger of the range, in m
    emphasis: tuple[float, ...] = (1, 1, 1, 1)  # on the on-current, subthreshold, charge and gds
    celsius: tuple[float, float] = CELSIUS

    @cached_property
    def target(self) -> Target:
        """Its least current is that of the widest, so the biases do not depend on the width."""
        width = self.card.values.get("w", 0.0)
        least = LEAST_AMPERES * width / self.widest if self.widest else 0.0
        temps = temperatures_in(self.celsius, 0, 40, 0)
        return Target(self.card, self.supply, temps, 0, _BIASES, least, _STEEP_BIASES)

    @cached_property
    def arrangement(self) -> Arrangement:
        return arrangements_of(self.card)[self.choice]

    @cached_property
    def variables(self) -> tuple[dict[str, Variable], dict[str, Variable]]:
        """Those that set the currents, and those that set the charges."""
        arranged, roles = self.arrangement, dict.fromkeys(p.role for p in self.arrangement.parts)
        current = {f"{role}.{n}": v for role in roles for n, v in bsim4.CURRENT.items()}
        for terminal, side in (("d", arranged.drain), ("s", arranged.source)):
            if side and side.ohms is not None:
                current[f"log_r{terminal}"] = bsim4.VARIABLES[f"log_r{terminal}"]
        own = ("held", "noff", "voffcv")
        charge = {f"{role}.{name}": bsim4.CHARGE[name] for role in roles for name in own}
        if arranged.twin:
            charge |= {f"{bsim4.TWIN}.{n}": bsim4.VARIABLES[n] for n in (*own, *_MOVE_CHARGES)}
        charge |= {name: v for name, v in bsim4.CHARGE.items() if name not in own}
        knows_sides = arranged.drain and arranged.drain.farads is not None
        if not knows_sides and not bsim4.has_junctions(self.card, arranged):
            charge |= bsim4.JUNCTION_CHARGE
        return current, charge

    @cached_property
    def noise_variables(self) -> dict[str, Variable]:
        roles = dict.fromkeys(p.role for p in self.arrangement.parts if self.process.flicker)
        return bsim4.NOISE | {f"{role}.{n}": v for role in roles for n, v in bsim4.FLICKER.items()}

    @cached_property
    def leakage_variables(self) -> dict[str, Variable]:
        return leakage_variables(self.card, bool(self.arrangement.twin))

    def first_guess(self) -> Fitted:
        """The threshold, gain and body effect of a transfer curve at a small Vds."""
        guess = {name: v.start for each in self.variables for name, v in each.items()}
        gate = np.linspace(-self.supply, self.supply, 200)
        curves = [self.target.device.dc(0.05, gate, 0, vb).id for vb in (0, -self.supply / 2)]
        slopes = np.gradient(curves, gate, axis=1) + 1e-300
        steepest = [0, 1], np.argmax(slopes, axis=1)
        vth, deeper = (gate - np.divide(curves, slopes))[steepest] - 0.025
        conductance = slopes[0].max() / 0.05 / self.target.squares / self.arrangement.gain
        u0 = np.clip(conductance * self.process.tox / EPSILON_OXIDE, 1e-6, 0.9)
        k1 = np.clip((deeper - vth) / (np.sqrt(0.84 + self.supply / 2) - 0.917), 0.01, 3)
        kind = self.arrangement.twin
        twin = [Part(bsim4.TWIN, 0, _SHARING_STEP * (kind == "sharing"))] * bool(kind)
        for part in (*self.arrangement.parts, *twin):
            own = {"vth0": vth + part.step - self.arrangement.shift, "log_u0": np.log(u0), "k1": k1}
            guess |= {f"{part.role}.{name}": float(value) for name, value in own.items()}
        guess.pop(f"{bsim4.TWIN}.log_u0", None)
        if kind == "sharing":
            guess |= {name: 0.5 for name in guess if name.endswith(".held")}
        others = self.noise_variables | bsim4.PLAIN_NOISE | self.leakage_variables
        return guess | {name: variable.start for name, variable in others.items()}

    def fit(
        self, start: Fitted, pull: float, rounds: int, only: Collection[str] | None = None
    ) -> Fitted:
        """Move from `start`, which draws the values back by `pull`, for at most `rounds`."""
        current, charge = (
            {n: v for n, v in each.items() if only is None or n.split(".")[-1] in only}
            for each in self.variables
        )
        shared = [name for name in current if name.split(".")[-1] in _MOVE_CHARGES]
        shared = [] if self.arrangement.twin in ("inside", "outside") else shared
        groups = Errors(self._dc_errors, [*current]), Errors(self._ac_errors, [*shared, *charge])
        fitted = search(groups, start, current | charge, pull, rounds)
        if (leaks := self.leakage_variables) and self.target.leakage and only is None:
            fitted = self._leakage_fit(fitted, leaks)
        noise = self.noise_variables
        if not np.any(self.target.noise):
            return fitted
        # Logarithms find the way from afar, and then the ratios themselves count.
        for measure in (np.log, lambda ratios: ratios - 1):
            errors = Errors(partial(self._noise_errors, measure), [*noise])
            fitted = search([errors], fitted, noise, 0.02, 3)
        plain = replace(self, process=self.process._replace(is_holistic=False))
        vars(plain)["target"] = self.target
        errors = Errors(partial(plain._noise_errors, measure), [*bsim4.PLAIN_NOISE])
        return search([errors], fitted, bsim4.PLAIN_NOISE, 0.02, 1)

    def errors(self, fitted: Fitted) -> Array:
        """The worst RMS errors when on and in subthreshold, of Cgg or Cgd, noise and leakage."""
        rig, target = self.rig([fitted]), self.target
        try:
            [currents], [farads] = rig.currents(target.spots), rig.capacitances(target.charge_spots)
            noise = rms(target.noise_errors(rig.noise(target.noise_spots)[0]))
            leaks = [rms(each) for _, each in target.leakage_errors(rig)]
        except SimulationError:
            return np.full(5, np.inf)
        dc = np.max([list(map(rms, pair)) for pair in target.current_errors(currents)], 0)
        even, steep = np.split(target.capacitance_errors(farads)[:2], [-_STEEP_BIASES], axis=1)
        even = np.hstack([even, steep[:, 1::2]])
        return np.r_[dc, max(map(rms, even)), noise, max(leaks, default=0)]

    @cached_property
    def _saturated(self) -> tuple[list[Spots], Array]:
        """Pairs of biases that differ in Vd, and the logarithm of the reference's rise in each."""
        spots = self.target.spots[1]
        is_high = spots.volts[0] > 0.3 * self.supply
        pairs = np.repeat(spots.volts[:, is_high], 2, axis=1)
        pairs[0, 1::2] -= _SLOPE_SHARE * self.supply
        if not pairs.size:
            return [], np.empty(0)
        return [Spots(pairs, spots.temp)], _rise(self.target.device.dc(*pairs, spots.temp).id)

    def _dc_errors(self, trials: Sequence[Fitted]) -> Array:
        expected, (pairs, rise) = self.target.currents, self._saturated
        found = self.rig(trials).currents([*self.target.spots, *pairs])
        is_on, is_weak = self.target.regions(expected)
        logs = np.log(np.maximum(found[:, : len(expected)] / (expected + 1e-300), 1e-9))
        on, weak, _, slope = self.emphasis
        parts = on * logs[:, is_on], weak * _WEAK_WEIGHT * logs[:, is_weak]
        slopes = slope * _SLOPE_WEIGHT * (_rise(found[:, len(expected) :]) - rise)
        return np.hstack([part / np.sqrt(max(part.shape[1], 1)) for part in (*parts, slopes)])

    def _leakage_fit(self, start: Fitted, free: Mapping[str, Variable]) -> Fitted:
        """A neighbour's values can lie in the wrong valley, so a poor fit starts afresh too."""

        def fit_from(values: Fitted) -> tuple[float, Fitted]:
            found = search([Errors(self._leakage_errors, [*free])], values, free, 0.01, 6)
            return float(np.linalg.norm(self._leakage_errors([found]))), found

        first = fit_from(start)
        if first[0] < _POOR_LEAKAGE:
            return first[1]
        afresh = fit_from(start | {name: variable.start for name, variable in free.items()})
        return afresh[1] if afresh[0] < 0.8 * first[0] else first[1]

    def _leakage_errors(self, trials: Sequence[Fitted]) -> Array:
        rig, errors = self.rig(trials), []
        for terminal, (spots, expected) in self.target.leakage.items():
            ratios = np.abs(rig.currents([spots], terminal) / expected)
            # Where two leakages cancel, the ratio can be anything.
            errors.append(np.arcsinh(np.log(ratios + 1e-12)) / np.sqrt(expected.size))
        return np.hstack(errors)

    def _ac_errors(self, trials: Sequence[Fitted]) -> Array:
        found = self.rig(trials).capacitances(self.target.charge_spots)
        largest = max(self.target.capacitances[0].max(), 1e-3 * self._oxide_farads)
        errors = (found - self.target.capacitances) / largest * np.array([[1], [1], [0.6], [0.6]])
        weight = _CHARGE_WEIGHT * self.emphasis[2]
        return weight * errors.reshape(len(trials), -1) / np.sqrt(errors[0].size)

    @property
    def _oxide_farads(self) -> float:
        area = self.arrangement.width * sum(part.length for part in self.arrangement.parts)
        return area * EPSILON_OXIDE / self.process.tox

    def _noise_errors(self, measure: Callable[[Array], Array], trials: Sequence[Fitted]) -> Array:
        found = self.rig(trials).noise(self.target.noise_spots)
        expected = np.add(*self.target.noise)
        errors = measure(np.maximum(found[:, expected > 0] / expected[expected > 0], 1e-9))
        return errors / np.sqrt(max(errors.shape[1], 1))

    def rig(self, trials: Sequence[Fitted]) -> Rig:
        circuits = [bsim4.circuit_of(self.card, self.arrangement, self.process, t) for t in trials]
        models = [
            f".model {t.name}{index} nmos level=54 version={bsim4.VERSION} {_settings(t.model)}"
            for index, circuit in enumerate(circuits)
            for t in circuit.transistors
        ]
        devices = [partial(_placed, circuit, index) for index, circuit in enumerate(circuits)]
        placed = Placed(MOSFET_TERMINALS, "\n".join(models), devices, {}, ACCURACY, _RUN_LIMIT)
        return Rig(find_simulator(), placed)


def process_of(card: Card, supply: float) -> Process:
    """The oxide that the card states or its gate capacitance implies, and its flicker exponent."""
    device, whole = Target(card, supply, (27,), 0).device, arrangements_of(card)[0]
    area = whole.width * sum(part.length for part in whole.parts)
    cgg = float(device.dc(0, supply).cgg)
    implied = np.clip(EPSILON_OXIDE * area / cgg, 5e-10, 5e-7) if cgg > 0 else 2e-9 * supply
    low, high = device.noise([1, 10], supply, supply).flicker["d"]
    exponent = round(float(np.log10(low / high)), 6) if high > 0 else 0.0
    return Process(
        card.values.get("tox") or float(f"{implied:.3g}"), exponent, card.values.get("tnom", 27)
    )


def _rise(pairs: Array) -> Array:
    relative = 1 - pairs[..., 1::2] / (pairs[..., ::2] + 1e-300)
    return np.log(np.maximum(relative, -_LEAST_SLOPE / 2) + _LEAST_SLOPE)


def _settings(values: Mapping[str, float]) -> str:
    return " ".join(f"{name}={value:.12g}" for name, value in values.items())


def _placed(circuit: Circuit, index: int, tag: str, outer: Sequence[str]) -> str:
    def node(name: str) -> str:
        return outer["dgsb".index(name)] if name in tuple("dgsb") else f"{name}_{tag}"

    lines = [
        f"m{t.name}{tag} {node(t.drain)} {outer[1]} {node(t.source)} {outer[3]} {t.name}{index} "
        + _settings(t.instance)
        for t in circuit.transistors
    ]
    for e in circuit.passives:
        heat = f" tc1={e.tc[0]} tc2={e.tc[1]}" if any(e.tc) else ""
        lines.append(f"{e.name}_{tag} {node(e.plus)} {node(e.minus)} {e.value:.12g}{heat}")
    return "\n".join(lines)
