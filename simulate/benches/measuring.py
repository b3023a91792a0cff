"""A plan's analyses in any simulator. A card is reached only as users do it, by its instances.

A simulator rounds node voltages, and only near 0 V is that too fine to disturb 1e-13 A beside a
section that conducts well. So a DC sweep grounds whichever terminal acts as the source.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.verilog_a.module import parameter_name
from ..simulators.process import Deck
from ..simulators.requests import Accuracy, Biases, Placed, Placer, Probe, Request, Wave
from ..simulators.simulator import Simulator, spelt
from .plan import AC_FREQUENCIES, NOISE_FREQUENCIES, RAMP_SECONDS, RAMP_STEPS, Bias, Plan, Sweep

__all__ = ["Measured", "PlanRun"]


@dataclass
class Measured:
    """Simulated results, with the axes given for each."""

    dc: NDArray[Any]  # instance, sweep, terminal, point
    ac: NDArray[Any]  # instance, bias, frequency, terminal, driven terminal
    noise: NDArray[Any]  # instance, bias, noise terminal of the plan, frequency
    charge: NDArray[Any]  # instance; what entered the plan's charged terminal in the ramp


@dataclass(frozen=True)
class PlanRun:
    """`card` has the definitions of the plan's card: a subcircuit, or with `is_bare` a module."""

    simulator: Simulator
    card: Placed
    is_bare: bool
    plan: Plan

    def measure(self) -> Measured:
        plan, simulator, devices = self.plan, self.simulator, self._devices
        spots, count = self._spots(plan.biases), len(plan.instances)
        dc = simulator.dc(devices, self._swept(plan.sweeps))
        noise, charge = np.zeros((count, len(spots), len(NOISE_FREQUENCIES), 0)), np.zeros(count)
        ac = simulator.ac(devices, spots, AC_FREQUENCIES)
        if plan.noise_terminals:
            noise = simulator.noise(devices, spots, NOISE_FREQUENCIES, plan.noise_terminals)
        if plan.charged:
            charge = simulator.charge(devices, *self._ramp, plan.charged)
        dc = dc.reshape(count, len(plan.sweeps), -1, len(devices.terminals))
        return Measured(dc.swapaxes(2, 3), ac, noise.swapaxes(2, 3), charge)

    def probe(self, point: Probe) -> Deck:
        """How to print one point by hand, for a plan of one instance, sweep and bias."""
        plan, at = self.plan, slice(point.index, point.index + 1)
        asked = Request(
            point.analysis, self._devices, self._spots(plan.biases[:1]), point.terminals
        )
        if point.analysis == "dc":
            asked = replace(asked, at=self._swept(plan.sweeps[:1])[at])
        elif point.analysis == "ac":
            asked = replace(asked, hertz=(*AC_FREQUENCIES[at].tolist(),), driven=(point.driven,))
        elif point.analysis == "noise":
            asked = replace(asked, hertz=(*NOISE_FREQUENCIES[at].tolist(),))
        else:
            asked = replace(asked, at=self._ramp[0], wave=self._ramp[1])
        return self.simulator.deck(asked, point)

    @property
    def _devices(self) -> Placed:
        # Source stepping leaves gmin on every node, for all later analyses of the deck.
        gmin = 1e-12 if self.plan.card.model.is_mosfet else 1e-20
        elements = [self._element(dict(instance)) for instance in self.plan.instances]
        accuracy = Accuracy(abstol=self.plan.abstol, gmin=gmin)
        return replace(self.card, elements=elements, accuracy=accuracy)

    def _element(self, given: dict[str, float]) -> Placer:
        card = self.plan.card
        if self.is_bare:
            sized = {n: v for n, v in card.values.items() if card.model.declared[n].instance}
            named = {parameter_name(name): value for name, value in (sized | given).items()}
            return self.simulator.module_instance(spelt(named), range(len(card.model.terminals)))
        if self.plan.repeats_m and "m" in given:
            given["mc_m"] = given["m"]
        return self.simulator.instance(card.name, spelt(given))

    def _volts(self, bias: Bias) -> list[float]:
        return [bias.volts.get(terminal, 0.0) for terminal in self.card.terminals]

    def _spots(self, biases: Sequence[Bias]) -> Biases:
        return Biases.joined([(self._volts(bias), bias.temp) for bias in biases])

    def _swept(self, sweeps: Sequence[Sweep]) -> Biases:
        place, parts = self.card.terminals.index, []
        for sweep in sweeps:
            volts = np.tile(np.array(self._volts(sweep.bias), float), (sweep.count, 1))
            volts[:, place(sweep.terminal)] = sweep.values
            parts.append((volts - volts[:, [place(sweep.grounded)]], sweep.bias.temp))
        return Biases.joined(parts)

    @property
    def _ramp(self) -> tuple[Biases, Wave]:
        start, stop = (np.array(self._volts(bias)) for bias in self.plan.ramp)
        swings, degrees = ((stop - start) / 2).tolist(), [-90] * len(start)
        wave = Wave(swings, degrees, 0.5 / RAMP_SECONDS, RAMP_SECONDS, RAMP_STEPS)
        return Biases.joined([((start + stop) / 2, self.plan.ramp[0].temp)]), wave
