"""Sweeps of a square-law transistor, whose threshold, length offset and resistance are known."""

import numpy as np

from mosforge.extract.measured.sweep import Sweep

GATE = np.linspace(0, 1.8, 73)
WIDTH, KP = 10e-6, 3e-4


def square_law(vg, vth, leff, rsd=0.0, theta=0.0, vds=0.05):
    """Exact in the linear region, where equal Rs and Rd cancel in Vgs − Vds/2; cut off below."""
    drive = np.maximum(vg - vth - vds / 2, 0)
    conductance = KP * WIDTH / leff * drive / (1 + theta * drive)
    return vds * conductance / (1 + conductance * rsd)


def sweep_of(values, polarity=1, swept="g", x=GATE, temp=27.0, size=None, **held):
    """From magnitudes; `held` are the other terminals' voltages as in an nMOS."""
    volts = {"d": 0.05, "g": 1.0, "s": 0.0, "b": 0.0, **held, swept: x}
    voltages = {name: polarity * np.broadcast_to(v, x.shape) for name, v in volts.items()}
    limited = np.zeros(x.shape, bool)
    return Sweep("", size or {}, polarity, temp, swept, voltages, polarity * values, limited)
