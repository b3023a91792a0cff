"""Noisy measurements of a known card."""

import numpy as np

import mosforge
from mosforge.extract.measured.sweep import Sweep


def measure(card, sizes, supply, temps=(27,), body=(0, -0.5, -1), noise=0.005, floor=0.0, seed=1):
    """Transfer and output curves of each size, with relative `noise` and `floor` amperes of it."""
    random, sign, sweeps = np.random.default_rng(seed), card.polarity, []
    ramp = np.linspace(0, supply, 31)
    biases = [("g", vd, ramp - 0.1 * supply, vb) for vd in (0.05, supply) for vb in body]
    biases += [("d", ramp, share * supply, 0) for share in (0.4, 0.65, 0.9)]
    for size in sizes:
        device = mosforge.load(card, **size)
        for temp in temps:
            for swept, vd, vg, vb in biases:
                volts = sign * np.array(np.broadcast_arrays(vd, vg, 0.0, vb))
                current = device.dc(*volts, temp).id * (1 + noise * random.normal(size=ramp.size))
                current += floor * random.normal(size=ramp.size)
                voltages, limited = dict(zip("dgsb", volts, strict=True)), ramp < 0
                sweeps.append(Sweep("made", size, sign, temp, swept, voltages, current, limited))
    return sweeps


def lengths(*microns, **others):
    return [{"l": length * 1e-6, **others} for length in microns]
