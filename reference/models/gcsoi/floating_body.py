"""What holes do in a film that has no contact: breakdown, and a body that fills when hot."""

import numpy as np

from ...language.hints import POSITIVE_NODE, subcircuit_aids
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, switch, without
from ...language.values import Value, when
from ...physics.blocks import LEAKAGE
from ...physics.effects import Thermal
from ...physics.leakage import BODY_CURRENTS, add_with_shot_noise
from ...physics.silicon import fermi_potential
from ...physics.smoothing import smooth_positive

__all__ = ["AVALANCHE", "HOT_FILM", "add_avalanche", "hole_share"]

AVALANCHE = headed(
    "Leakage of the gate and the body",
    *without(BODY_CURRENTS, "agidl", "bgidl", "vgidl"),
    Parameter("bii_low", 1.2, "", 0.3, 5, "bii of the light part over that of the doped one"),
    switch("swii", 1, "The pairs add to the drain current; at 0 they are only the output iii"),
    Parameter("bjt", 0, "", 0, 1e3, "Gain of the parasitic bipolar transistor, for the holes", 5),
)
HOT_FILM = headed(
    "A hot film",
    Parameter("vt_hot", 0, "V", -20, 20, "Threshold drop, times the hot film's share of holes", 1),
    Parameter(
        "n_hot", 0, "", 0, 50, "Rise of the slope factor, times the hot film's share of holes", 3
    ),
    Parameter(
        "lag_hot",
        0,
        "",
        0,
        50,
        "Lag of the smooth law's charge, times the hot film's share of holes",
        10,
    ),
    Parameter(
        "dibl_hot",
        0,
        "V",
        0,
        5,
        "Threshold drop, times the hot film's share of holes and ln(1 + Vds)",
        0.2,
    ),
)
_BREAKDOWN_WIDTH = 0.05  # of the loop's gain; it keeps the current finite beyond breakdown
_MOST_LOOP_GAIN = 30  # far beyond breakdown, where the channel would vanish in the rounding
_HOLE_POWER = 0.75


def hole_share(p: Values, thermal: Thermal) -> Value:
    """Heat fills the doped film with holes, until it is no longer fully depleted.

    Their share is taken as (ni/na_high)^0.75, which is 0.07 at 300 C in a film of 1e17/cm^3.
    """
    holes = np.exp(-_HOLE_POWER * fermi_potential(p.na_high, thermal.kelvin) / thermal.vt)
    return holes


@LEAKAGE
@subcircuit_aids(pairs=POSITIVE_NODE)
def add_avalanche(net: Network, p: Values, current: Value, pairs: Value) -> None:
    """Impact ionisation makes holes, which leave as the base current of a bipolar transistor.

    With M pairs for each electron, the drain gains I*M*(1 + bjt)/(1 - bjt*M), in A. It breaks down
    where bjt*M reaches 1.
    """
    i_pairs = current * pairs

    def add() -> None:
        i_avalanche = i_pairs * when(p.bjt > 0, lambda: _amplified(p.bjt, pairs), 1)
        add_with_shot_noise(net, p, "d", "s", i_avalanche, abs(i_avalanche))

    net.part("ii", add, (p.aii > 0) & (p.swii > 0))
    net.output("iii", i_pairs, "A", "Impact ionisation in one n-type device, with no bipolar gain")


def _amplified(gain: Value, pairs: Value) -> Value:
    # This is 1/smooth_positive(1 - gain*pairs), in a form that keeps its digits beyond breakdown.
    loop_gain = np.minimum(gain * pairs, _MOST_LOOP_GAIN)
    return (1 + gain) * 4 * smooth_positive(loop_gain - 1, _BREAKDOWN_WIDTH) / _BREAKDOWN_WIDTH**2
