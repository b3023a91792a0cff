"""The tests that mean something for a device with any terminals."""

from collections.abc import Callable

import numpy as np

from ...reference.physics.constants import BOLTZMANN
from .device_under_test import Specimen
from .differences import STEP_LIMIT, derivative, largest, step_ratio
from .finding import Finding, Measure, NotApplicable, Panel
from .probe import Sweep

_HERTZ = 1e6
_ROUNDING_MARGIN = 4


def zero_bias(specimen: Specimen) -> Finding:
    """Nothing flows with all terminals at one voltage."""
    sweeps = _common_mode(specimen)
    currents = np.array(specimen.probe.currents(sweeps))
    # They sum to zero, but for the rounding of a node behind a series resistance.
    worst = np.maximum(np.abs(currents).max(-1) - _ROUNDING_MARGIN * np.abs(currents.sum(-1)), 0)
    curves = {f"{s.temp:g} °C": (s.volts[:, 0], row) for s, row in zip(sweeps, worst, strict=True)}
    return Finding(
        [Measure("current at one voltage (A)", largest(worst), 1e-15)],
        [Panel("every terminal (V)", "largest current (A)", curves)],
    )


def reciprocity(specimen: Specimen) -> Finding:
    """In equilibrium the admittance matrix is symmetric."""
    if len(specimen.terminals) == 2:
        raise NotApplicable("two terminals are reciprocal whenever they conserve charge")
    sweep = _common_mode(specimen)[1]
    y = specimen.probe.admittances([sweep], _HERTZ)[0]
    # Rows and columns sum to zero, but for the rounding of a node behind a series resistance.
    rounding = _ROUNDING_MARGIN * max(largest(y.sum(-1)), largest(y.sum(-2)))
    excess = np.maximum(np.abs(y - y.swapaxes(-1, -2)).max((-1, -2)) - rounding, 0)
    skew = excess / (largest(y) or 1)
    return Finding(
        [Measure("Yij − Yji, over the largest", largest(skew), 1e-6)],
        [Panel("every terminal (V)", "|Yij − Yji| / max Y", {"": (sweep.volts[:, 0], skew)})],
    )


def charge_conservation(specimen: Specimen) -> Finding:
    """Rows and columns of the admittance matrix sum to zero."""
    sweeps = specimen.terminal_sweeps(15)
    y = np.array(specimen.probe.admittances(list(sweeps.values()), _HERTZ))
    sums = np.maximum(np.abs(y.sum(-1)).max(-1), np.abs(y.sum(-2)).max(-1)) / (largest(y) or 1)
    curves = {f"V{t}": (s.moving, row) for (t, s), row in zip(sweeps.items(), sums, strict=True)}
    return Finding(
        [Measure("row and column sums, over the largest", largest(sums), 1e-9)],
        [Panel("V", "sum / max Y", curves)],
    )


def smoothness(specimen: Specimen) -> Finding:
    """No current, and no slope of one, jumps as any terminal is swept."""
    sweeps = specimen.terminal_sweeps(2001)
    currents = specimen.probe.currents(list(sweeps.values()))
    steps = [
        step_ratio(current, order, 1e-9 * largest(every))
        for every in currents
        for current in every.T
        for order in (0, 1)
    ]
    slopes = {
        f"V{name}": derivative(sweep.moving, every[:, 0], 1)
        for (name, sweep), every in zip(sweeps.items(), currents, strict=True)
    }
    return Finding(
        [Measure("step ratio of the currents and their slopes", largest(steps), STEP_LIMIT)],
        [Panel("V", f"dI{specimen.terminals[0]}/dV (S)", slopes)],
    )


def thermal_noise(specimen: Specimen) -> Finding:
    """In equilibrium the noise at the first terminal is 4kT times its conductance."""
    if specimen.noiseless:
        raise NotApplicable(specimen.noiseless)
    sweeps = _common_mode(specimen)
    densities = np.array(specimen.probe.noise(sweeps, _HERTZ))[:, 1]
    conductances = np.array(specimen.probe.admittances(sweeps, _HERTZ))[:, 1, 0, 0].real
    if not conductances.any() and not densities.any():
        raise NotApplicable(f"the terminal {specimen.terminals[0]} does not conduct")
    temps = np.array(specimen.temperatures)
    ratio = densities / (4 * BOLTZMANN * np.array([*map(specimen.kelvin, temps)]) * conductances)
    return Finding(
        [Measure("Si / 4kT·g, less 1", largest(ratio - 1), 0.01)],
        [Panel("°C", "Si / 4kT·g", {"": (temps, ratio)}, levels=(0.99, 1.01))],
    )


def _common_mode(specimen: Specimen) -> list[Sweep]:
    low, high = ((sign * specimen.supply,) * len(specimen.terminals) for sign in (-1, 1))
    return [Sweep(low, high, 3, temp) for temp in specimen.temperatures]


TESTS: dict[str, Callable[[Specimen], Finding]] = {
    "reciprocity": reciprocity,
    "charge-conservation": charge_conservation,
    "zero-bias": zero_bias,
    "smoothness": smoothness,
    "thermal-noise": thermal_noise,
}
