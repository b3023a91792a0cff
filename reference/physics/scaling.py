"""How a narrow or short gate differs from a large one. Every effect is off at its default."""

from typing import NamedTuple

import numpy as np

from ..language.parameters import Parameter, Values, headed
from ..language.values import Value

__all__ = ["SCALING", "UNSCALED", "Scaling", "crossing", "narrowness", "scaling"]

SCALING = headed(
    "Narrow and short gates",
    Parameter("wedge", 1e-7, "m", 1e-8, 1e-5, "Reach of a finger's edges"),
    Parameter(
        "lcross",
        3e-7,
        "m",
        1e-8,
        1e-4,
        "Length at which the terms of a short gate have half their value",
    ),
    Parameter("dvtl", 0, "V", -2, 2, "Threshold rise of a short gate", 0.02),
    Parameter("dvtwl", 0, "V", -2, 2, "Threshold rise of a narrow, short finger", 0.02),
    Parameter("dvte", 0, "V", -2, 2, "Threshold rise within wedge of the edges", -0.1),
    Parameter("ul", 0, "", -4, 4, "Rise of ln(u0) in a short gate", 0.1),
    Parameter("uw", 0, "", -4, 4, "Rise of ln(u0) in a narrow finger", -0.1),
    Parameter("uwl", 0, "", -4, 4, "Rise of ln(u0) in a narrow, short finger", 0.05),
    Parameter("uel", 0, "", -6, 6, "Rise of ln(u0) at the edges of a short gate", 0.3),
    Parameter("gammaw", 0, "", -4, 4, "Rise of ln(body factor) in a narrow finger", 0.1),
    Parameter("gammawl", 0, "", -4, 4, "Rise of ln(body factor) in a narrow, short finger", 0.2),
    Parameter("rw", 0, "", -4, 4, "Rise of ln(series resistance) in a narrow finger", -0.3),
    Parameter("thetaw", 0, "", -4, 4, "Rise of ln(theta) and ln(theta2) in a narrow finger", 0.2),
    Parameter("coulombw", 0, "", -4, 4, "Rise of ln(coulomb) in a narrow finger", 0.2),
    Parameter("thetabl", 0, "", -4, 4, "Rise of ln(thetab) in a short gate", 0.3),
    Parameter("ecl", 0, "", -4, 4, "Rise of ln(ec) in a short gate", -0.2),
    Parameter("ecw", 0, "", -4, 4, "Rise of ln(ec) in a narrow finger", 0.1),
    Parameter("diblw", 0, "", -4, 4, "Rise of ln(barrier lowering) in a narrow finger", -0.2),
    Parameter("rolloffw", 0, "", -4, 4, "Rise of ln(rolloff_b) in a narrow finger", -0.2),
)


class Scaling(NamedTuple):
    """A rise of the threshold, in V, and factors on the values of a large device."""

    threshold: Value = 0.0
    mobility: Value = 1
    gamma: Value = 1
    resistance: Value = 1
    theta: Value = 1
    coulomb: Value = 1
    ec: Value = 1
    thetab: Value = 1
    rolloff: Value = 1
    lowering: Value = 1


UNSCALED = Scaling()


def narrowness(finger_width: Value) -> Value:
    """1 um/(1 um + W): how much of a finger the isolation's stress and dopants reach."""
    return 1e-6 / (1e-6 + finger_width)


def crossing(p: Values, length: Value) -> Value:
    """lcross/(lcross + L): the same for the ends of a gate."""
    return p.lcross / (p.lcross + length)


def scaling(p: Values, width: Value, length: Value) -> Scaling:
    """Scaling with the size. Each term is bounded, so it stays sensible beyond the measured sizes.

    With W the width of one finger, narrow = 1um/(1um + W), edged = exp(-W/wedge), and
    crossed = lcross/(lcross + L).
    """
    narrow = narrowness(width / p.nf)
    edged = np.exp(-width / p.nf / p.wedge)
    crossed = crossing(p, length)
    vt_sized = (p.dvtl + p.dvtwl * narrow) * crossed + p.dvte * edged
    u_sized = np.exp(p.uw * narrow + (p.ul + p.uwl * narrow + p.uel * edged) * crossed)
    gamma_sized = np.exp((p.gammaw + p.gammawl * crossed) * narrow)
    dibl_sized = np.exp(p.diblw * narrow)
    r_sized = np.exp(p.rw * narrow)
    theta_sized = np.exp(p.thetaw * narrow)
    coulomb_sized = np.exp(p.coulombw * narrow)
    ec_sized = np.exp(p.ecw * narrow + p.ecl * crossed)
    thetab_sized = np.exp(p.thetabl * crossed)
    rolloff_sized = np.exp(p.rolloffw * narrow)
    return Scaling(
        vt_sized, u_sized, gamma_sized, r_sized, theta_sized, coulomb_sized, ec_sized,
        thetab_sized, rolloff_sized, dibl_sized,
    )  # fmt: skip
