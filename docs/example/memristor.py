"""A memristor. Its state moves with the voltage, and relaxes when that is gone."""

import numpy as np

from mosforge import Model, Parameter

PARAMETERS = [
    Parameter("ron", 1e3, "Ohm", 1, 1e9, "Resistance when fully set"),
    Parameter("roff", 1e5, "Ohm", 1, 1e12, "Resistance when fully reset"),
    Parameter("rate", 100, "1/s", 0, 1e12, "Speed of the state at a small voltage"),
    Parameter("v0", 0.3, "V", 0.01, 10, "Voltage above which that speed grows exponentially"),
    Parameter("tau", 1e-3, "s", 1e-12, 1e9, "Time in which the state relaxes"),
]


def build(net, p):
    node = net.state("state")
    state, volts = net.voltage(node), net.voltage("a", "b")
    share = 0.5 + 0.5 * np.tanh(state)
    net.current("a", "b", volts / (p.ron * share + p.roff * (1 - share)))

    # d(state)/dt = rate*sinh(V/v0) - state/tau
    net.charge(node, "b", state)
    net.current(node, "b", state / p.tau - p.rate * np.sinh(volts / p.v0))


MODEL = Model("memristor", "Memristor", "the manual", PARAMETERS, build, ("a", "b"), supply=1.0)
