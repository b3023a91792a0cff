"""Comparing simulated results with the reference, at the Compact Model Coalition's tolerances."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.base.units import format_number
from ...reference.solving.results import OperatingPoint
from ...simulate.benches.measuring import Measured
from ...simulate.benches.plan import (
    AC_FREQUENCIES,
    DC_TERMINALS,
    NOISE_FREQUENCIES,
    RAMP_SECONDS,
    Bias,
    Plan,
    describe_size,
    stiffest_branch,
)
from .curves import Family, families

__all__ = [
    "DC_TERMINALS",
    "TOLERANCES",
    "Comparison",
    "compare",
    "spot_arguments",
    "swept_arguments",
]

TOLERANCES = {"dc": 1e-6, "ac": 1e-6, "noise": 1e-5, "charge": 1e-5}
TOLERANCES |= {"outputs": 1e-5, "circuit": 1e-3}
# A pair of values that are both below this, for one device, is not compared.
_CLIPS = {"dc": 1e-13, "ac": 1e-20, "noise": 1e-40, "charge": 1e-22}
# Solving a matrix rounds every entry by some 1e-15 of the largest conductance in it. So an
# admittance below this share of the largest at its bias is held to the error allowed at that share.
_SMALLEST_SHARE = 1e-8
# Likewise, whatever lies behind a series resistance is lost in the rounding of the node between.
# A MOSFET's DC sweeps avoid that by their choice of ground; all else gets this floor.
_ROUNDING_SHARE = 1e-8
_LEAK_STEPS, _LEAK_ACCURACY = 200, 1e-3


@dataclass(frozen=True)
class Comparison:
    """The worst relative error of one analysis, and the point at which it was found."""

    points: int
    worst: float
    where: str
    simulated: complex
    expected: complex
    at: tuple[int, ...] = ()  # along the axes of `Measured`, with the plan's `dc_terminals`
    floor: float = 0.0  # the error is relative to no less than this
    curves: tuple[Family, ...] = field(default=(), compare=False)
    bound: float | None = None  # for an RMS error, in place of the analysis's tolerance
    tolerance: float | None = None  # for the worst error, in place of the analysis's own

    def limit(self, analysis: str) -> float:
        given = self.bound if self.tolerance is None else self.tolerance
        return TOLERANCES[analysis] if given is None else given


def compare(plan: Plan, measured: Measured, with_curves: bool = False) -> dict[str, Comparison]:
    devices, terminals = plan.devices, plan.card.model.terminals
    is_mosfet, dc_terminals = plan.card.model.is_mosfet, plan.dc_terminals
    multipliers = np.array([device.parameters["m"] for device in devices])

    def worst(
        analysis: str, simulated: Any, expected: Any, where: Callable[..., str], least: Any = 0.0
    ) -> Comparison:
        simulated, expected = np.asarray(simulated), np.asarray(expected)
        size = np.maximum(np.abs(simulated), np.abs(expected))
        counted = (_CLIPS[analysis] * multipliers < size.T).T
        errors = np.zeros(size.shape)
        np.divide(np.abs(simulated - expected), np.maximum(size, least), out=errors, where=counted)
        at = tuple(map(int, np.unravel_index(np.argmax(errors), errors.shape)))
        place = f"{where(*at[1:])} {describe_size(plan.instances[at[0]])}".rstrip()
        curves: tuple[Family, ...] = ()
        if with_curves and counted.any():
            shown = np.array([simulated, expected, np.where(counted, errors, np.nan)])
            curves = families(plan, analysis, shown, at)
        point = simulated[at], expected[at], at, float(np.broadcast_to(least, size.shape)[at])
        return Comparison(int(counted.sum()), float(errors[at]), place, *point, curves)

    def dc_place(sweep: int, terminal: int, point: int) -> str:
        return f"I{dc_terminals[terminal]} {plan.sweeps[sweep].at(point)}"

    def ac_place(bias: int, frequency: int, p: int, q: int) -> str:
        hertz = format_number(AC_FREQUENCIES[frequency])
        return f"Y{terminals[p]}{terminals[q]} {plan.biases[bias]} f={hertz}"

    def noise_place(bias: int, terminal: int, frequency: int) -> str:
        hertz = format_number(NOISE_FREQUENCIES[frequency])
        return f"Si{plan.noise_terminals[terminal]} {plan.biases[bias]} f={hertz}"

    swept, spots = swept_arguments(plan), spot_arguments(plan.biases)
    ops = [device.dc(**swept) for device in devices]
    dc = [np.stack([op.currents[t] for t in dc_terminals], 1) for op in ops]
    y = np.array([device.ac(AC_FREQUENCIES, **spots).y for device in devices])
    least_y = _SMALLEST_SHARE * np.abs(y).max((2, 3, 4), keepdims=True)
    if is_mosfet:
        read = [_dc_reading(plan, swept, *pair) for pair in zip(ops, measured.dc, strict=True)]
        least_current: Any = 0.0
    else:
        read, share = list(measured.dc), _ROUNDING_SHARE * plan.card.model.supply
        least_current = [share * stiffest_branch(device, swept)[:, None] for device in devices]
    comparisons = {
        "dc": worst("dc", read, dc, dc_place, least_current),
        "ac": worst("ac", measured.ac, y, ac_place, least_y),
    }
    if not comparisons["ac"].worst <= TOLERANCES["ac"]:  # this floor is seldom worth its time
        stiffest = np.broadcast_arrays(
            *(stiffest_branch(d, spots, AC_FREQUENCIES) for d in devices)
        )
        least_y = least_y.max(0)  # the instances share one matrix, and so its rounding
        least_y = np.maximum(least_y, _ROUNDING_SHARE * np.array(stiffest)[..., None, None])
        comparisons["ac"] = worst("ac", measured.ac, y, ac_place, least_y)
    if plan.has_noise:
        noises = (device.noise(NOISE_FREQUENCIES, **spots) for device in devices)
        noise = [np.stack([result[t] for t in plan.noise_terminals], 1) for result in noises]
        comparisons["noise"] = worst("noise", measured.noise, noise, noise_place)
    if not devices[0].conducting and not comparisons["dc"].points:
        del comparisons["dc"]
    if terminal := plan.charged:
        ends = (device.dc(**spot_arguments(list(plan.ramp))) for device in devices)
        charge = [np.diff(op.quantities[f"q{terminal}"][:, 0])[0] for op in ends]
        place = f"Q{terminal} ramp to {plan.ramp[1]}"
        stored = measured.charge if plan.insulated else _less_leakage(plan, measured.charge, charge)
        comparisons["charge"] = worst("charge", stored, charge, lambda: place)
    return comparisons


def _less_leakage(plan: Plan, entered: NDArray[Any], expected: list[float]) -> NDArray[Any]:
    """What entered the gate and stayed. The simulator's integral of a leakage has few digits."""
    shares = (1 - np.cos(np.pi * (np.arange(_LEAK_STEPS) + 0.5) / _LEAK_STEPS)) / 2
    start, stop = plan.ramp
    volts = {f"v{t}": v + shares * (stop.volts[t] - v) for t, v in start.volts.items()}
    amperes = np.array([device.dc(**volts, temp=start.temp).ig for device in plan.devices])
    gap = entered - RAMP_SECONDS * amperes.mean(axis=1) - expected
    doubt = _LEAK_ACCURACY * RAMP_SECONDS * np.abs(amperes).mean(axis=1)
    return expected + gap - np.clip(gap, -doubt, doubt)


def _dc_reading(
    plan: Plan, swept: Mapping[str, NDArray[Any]], op: OperatingPoint, ammeters: NDArray[Any]
) -> NDArray[Any]:
    """The currents compared, with the channel's read at the end that rounds it least.

    That is the grounded end, unless the section at the other conducts far less. The choice comes
    from the reference's node voltages, never from which reading agrees better.
    """
    drain, gate, source, body = ammeters.swapaxes(0, 1)
    channel_gate = gate
    if plan.insulated != "g":
        # A gate resistor's ammeter reads rounding, which is the gate's error and not the channel's.
        channel_gate = np.where(op.currents["g"] == 0, 0.0, gate)
    at_drain = np.array([[sweep.grounded == "d"] for sweep in plan.sweeps])
    if op.nodes:
        nodes = np.array(list(op.nodes.values()))
        drain_drop, source_drop = np.abs(nodes - swept["vd"]).min(0), np.abs(nodes).min(0)
        at_drain = np.where(
            at_drain, source_drop < 100 * drain_drop, drain_drop > 100 * source_drop
        )
    return np.stack([np.where(at_drain, drain, -(source + body + channel_gate)), gate, body], 1)


def spot_arguments(biases: list[Bias]) -> dict[str, NDArray[Any]]:
    """The arguments of a device's analyses, with one row for each bias."""
    columns = {f"v{t}": [bias.volts[t] for bias in biases] for t in biases[0].volts}
    columns["temp"] = [bias.temp for bias in biases]
    return {name: np.array(column, float)[:, None] for name, column in columns.items()}


def swept_arguments(plan: Plan) -> Mapping[str, NDArray[Any]]:
    fixed = spot_arguments([sweep.bias for sweep in plan.sweeps])
    arguments = {name: column.repeat(plan.sweeps[0].count, 1) for name, column in fixed.items()}
    for row, sweep in enumerate(plan.sweeps):
        arguments[f"v{sweep.terminal}"][row] = sweep.values
    return arguments
