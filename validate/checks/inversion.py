"""Tests of a long channel, from weak to strong inversion."""

import numpy as np

from ...reference.base.arrays import Array
from ...simulate.simulators.process import SimulationError
from .device_under_test import Specimen
from .differences import STEP_LIMIT, derivative, largest, largest_rise, step_ratio
from .finding import Finding, Measure, NotApplicable, Panel
from .probe import D, G, Probe, S, Sweep, gate_sweep

_LOW_VDS, _HIGH_VDS = 0.01, 0.02
_GATE_STEP = 0.004
_BODY_STEP = 1e-3


def weak_slope_ratio(swing: float) -> float:
    """The slope ratio of a current that goes as 1 − exp(−Vds/swing)."""
    return float(_ratio(-np.expm1(-_LOW_VDS / swing), -np.expm1(-_HIGH_VDS / swing)))


def slope_ratio(specimen: Specimen) -> Finding:
    """The chord of Id(Vds) over its slope falls from the diffusion value to 1."""
    probe = _long(specimen)
    sweeps = [_transfer(specimen, d=vds) for vds in (_LOW_VDS, _HIGH_VDS)]
    low, high = (-currents[:, S] for currents in probe.currents(sweeps))
    kept = _above_leakage(low)
    ratio = _ratio(low[kept], high[kept])
    weak = weak_slope_ratio(specimen.ideality * specimen.thermal_voltage)
    curves = {"": (sweeps[0].volts[kept, G], ratio)}
    return Finding(
        [
            Measure(f"distance from {weak:.3f} when weak", largest(ratio[0] - weak), 0.01),
            Measure("distance from 1 when strong", largest(ratio[-1] - 1), 0.03),
            Measure("rise", largest_rise(ratio), 1e-3),
            Measure("step ratio of the slope", step_ratio(ratio, 1, 1e-5), STEP_LIMIT),
        ],
        [Panel("Vg (V)", "slope ratio", curves, levels=(1, weak))],
    )


def tree_top(specimen: Specimen) -> Finding:
    """gm/Id has one smooth crest, near q/(n·kT) and below q/kT. Here n is 1 + gmb/gm."""
    probe, vt = _long(specimen), specimen.thermal_voltage
    bodies = [-share * specimen.supply for share in (0, 0.2, 0.4)]
    sweeps = [_transfer(specimen, d=0.5, b=b - shift) for b in bodies for shift in (0, _BODY_STEP)]
    currents = [found[:, D] for found in probe.currents(sweeps)]
    curves, crests, misses, rises, steps = {}, [], [], [], []
    for body, current, shifted in zip(bodies, currents[::2], currents[1::2], strict=True):
        kept = _above_leakage(current)
        gate, efficiency = derivative(sweeps[0].volts[kept, G], np.log(current[kept]), 1)
        top, height = int(np.argmax(efficiency)), efficiency * vt
        body_efficiency = np.log(current[kept][top] / shifted[kept][top]) / _BODY_STEP
        crests.append(height[top])
        misses.append((height[top] + body_efficiency * vt) * specimen.ideality - 1)
        rises += [largest_rise(height[top:]), largest_rise(height[top::-1])]
        steps.append(step_ratio(height, 1, 1e-5))
        curves[f"Vsb = {abs(body):.2g} V"] = gate, efficiency
    return Finding(
        [
            Measure("crest over q/kT", largest(crests), 1.0),
            Measure("distance of crest from q/nkT", largest(misses), 0.1),
            Measure("second crest, over q/kT", largest(rises), 1e-3),
            Measure("step ratio of the slope", largest(steps), STEP_LIMIT),
        ],
        [Panel("Vg (V)", "gm/Id (1/V)", curves, levels=(1 / vt,))],
    )


def series_split(specimen: Specimen) -> Finding:
    """A plain long device conducts as its two pieces do in series."""
    if specimen.split is None:
        raise NotApplicable("the model does not declare how to cut the device in two")
    low, supply = specimen.long_threshold - 0.25, specimen.supply
    biases = [(0.05, 0.0), (supply, 0.0), (supply / 2, -0.1 * supply)]
    sweeps = [gate_sweep(low, low + supply, 61, d=d, b=b) for d, b in biases]
    whole, pair = (-np.array(device.currents(sweeps))[..., S] for device in specimen.split)
    # At 1e-11 A the least conductance that a section can have is still below the limit.
    error = np.where(np.abs(whole) < 1e-11, 0, pair - whole) / np.maximum(whole, 1e-11)
    curves = {
        f"Vds = {d:.2g} V, Vsb = {abs(b):.2g} V": (sweeps[0].volts[:, G], row)
        for (d, b), row in zip(biases, error, strict=True)
    }
    return Finding(
        [Measure("current ratio, less 1", largest(error), 1e-6)],
        [Panel("Vg (V)", "two pieces / whole − 1", curves)],
    )


def _ratio(low: Array, high: Array) -> Array:
    return (high + low) * (_HIGH_VDS - _LOW_VDS) / ((high - low) * (_HIGH_VDS + _LOW_VDS))


def _long(specimen: Specimen) -> Probe:
    if specimen.long is None:
        raise NotApplicable("the model does not declare how to make the device long")
    return specimen.long


def _transfer(specimen: Specimen, d: float, b: float = 0.0) -> Sweep:
    low = specimen.long_threshold - 1.5 * specimen.ideality
    high = specimen.long_threshold + specimen.supply
    return gate_sweep(low, high, round((high - low) / _GATE_STEP) + 1, d=d, b=b)


def _above_leakage(current: Array) -> slice:
    """The end of a transfer curve, in which neither leakage nor rounding shows."""
    floor = max(1e4 * abs(current[0]), 1e-9 * current[-1])
    first = int(np.flatnonzero(current <= floor).max(initial=0)) + 1
    if len(current) - first < 20:
        raise SimulationError("the current does not rise four decades above its leakage")
    return slice(first, None)
