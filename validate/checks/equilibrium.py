"""Tests of a device across which there is no voltage."""

import numpy as np

from ...reference.cards.fitted_range import USUAL_TEMPERATURES
from ...reference.physics.constants import BOLTZMANN, ELEMENTARY_CHARGE
from .device_under_test import Specimen
from .differences import largest
from .finding import Finding, Measure, NotApplicable, Panel
from .probe import QUASI_STATIC_HERTZ, B, Bias, D, G, S, Sweep, gate_sweep

TEMPERATURES = (USUAL_TEMPERATURES[0], 27.0, USUAL_TEMPERATURES[1])
_NOISE_HERTZ = 1e3


def zero_bias(specimen: Specimen) -> Finding:
    """Nothing flows with all terminals at one voltage, nor along the channel at Vds = 0."""
    threshold, supply, probe = specimen.threshold, specimen.supply, specimen.probe
    ends = Bias(*[-supply] * 4), Bias(*[supply] * 4)
    common = [Sweep(*ends, 11, temp) for temp in specimen.temperatures]
    gated = [
        gate_sweep(threshold - 1, threshold + supply, 11, temp) for temp in specimen.temperatures
    ]
    together, apart = np.split(np.array(probe.currents([*common, *gated])), 2)
    channel = (apart[..., D] - apart[..., S]) / 2
    g = np.array(probe.admittances(gated, QUASI_STATIC_HERTZ)).real
    along = (g[..., D, :] - g[..., S, :]) / 2
    # Unequal junctions add a constant to gmb, which the device shows when it is off.
    transfer = [along[..., G], along[..., B] - along[:, :1, B]]
    labels = [f"{temp:g} °C" for temp in specimen.temperatures]
    worst = np.abs(together).max(-1)
    return Finding(
        [
            Measure("current at one voltage (A)", largest(together), 1e-15),
            Measure("channel current at Vds = 0 (A)", largest(channel), 1e-15),
            Measure("gm and gmb, over gds", largest(transfer) / largest(along[..., D]), 1e-9),
        ],
        [
            Panel(name, what, {k: (sweep.volts[:, G], y) for k, y in zip(labels, ys, strict=True)})
            for name, what, sweep, ys in (
                ("every terminal (V)", "largest current (A)", common[0], worst),
                ("Vg (V)", "channel current (A)", gated[0], channel),
            )
        ],
    )


def thermal_noise(specimen: Specimen) -> Finding:
    """At Vds = 0 the drain's noise is 4kT·gds. No current flows, so there is no flicker noise.

    Leakage through the gate or the body may add its shot noise, up to 2q times itself.
    """
    if specimen.noiseless:
        raise NotApplicable(specimen.noiseless)
    low, high = specimen.threshold - 0.3, specimen.threshold + specimen.supply / 2
    sweeps = [gate_sweep(low, high, 21, temp) for temp in specimen.temperatures]
    densities = specimen.probe.noise(sweeps, _NOISE_HERTZ)
    admittances = specimen.probe.admittances(sweeps, _NOISE_HERTZ)
    leaks = np.abs(np.array(specimen.probe.currents(sweeps))[..., [G, B]]).sum(-1)
    curves = {}
    for sweep, density, y, leak in zip(sweeps, densities, admittances, leaks, strict=True):
        nyquist = 4 * BOLTZMANN * specimen.kelvin(sweep.temp) * y[:, D, D].real
        shot = np.clip(density - nyquist, *np.multiply.outer((-2, 2), ELEMENTARY_CHARGE * leak))
        curves[f"{sweep.temp:g} °C"] = sweep.volts[:, G], (density - shot) / nyquist
    error = largest([ratio - 1 for _, ratio in curves.values()])
    return Finding(
        [Measure("Sid / 4kT·gds, less 1", error, 0.01)],
        [Panel("Vg (V)", "Sid / 4kT·gds", curves, levels=(0.99, 1.01))],
    )
