"""Taur's shift and ratio (IEEE Electron Device Letters 13, p. 267, 1992), signed as in an nMOS.

Each device is taken to have Vds/Id = Rsd + (L − dL)·f(Vg − Vth), with the same Rsd, dL and f.
The slope against Vg is free of Rsd, so the slopes of two devices keep a constant ratio, that of
their effective lengths, once one curve is shifted by the difference of their thresholds.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from ...reference.base.arrays import Array
from .threshold import peak_gm, readings

_OVERDRIVE = 0.2  # V above both thresholds, and Vds/2 more, from where the curves are compared
_LEAST_SPAN = 0.2  # V
_INTERVALS = 8  # few and wide, as a difference of resistances magnifies noise
_TRIAL_SHIFTS = np.linspace(-0.3, 0.3, 61)  # V, about the difference of the peak-gm thresholds


class Curve(NamedTuple):
    """The current of one device of gate length `length` against its gate voltage."""

    length: float
    vg: ArrayLike
    current: ArrayLike


class Comparison(NamedTuple):
    """The short device's threshold less the long one's, its effective length, and Rs + Rd.

    `spread` is the ratio's relative standard deviation, which is 0 if the premise holds.
    """

    shift: float = math.nan
    leff: float = math.nan
    rsd: float = math.nan
    spread: float = math.nan


def shift_and_ratio(long: Curve, short: Curve, vds: float) -> Comparison:
    """Compare two devices of one width and different lengths.

    Args:
        long, short: The transfer curves of the two, in SI units.
        vds: Their small drain voltage, in volts.

    Returns:
        The threshold shift in volts, the short one's effective length in metres, the series
        resistance in ohms, and the spread of the ratio. All is NaN if no shift aligns them.
    """
    vth_long, vth_short = (peak_gm(curve.vg, curve.current, vds) for curve in (long, short))
    if math.isnan(vth_long + vth_short) or long.length <= short.length:
        return Comparison()
    # The current is interpolated, as it is nearly straight where the resistance is not.
    of_long, of_short = (CubicSpline(*readings(curve.vg, curve.current)) for curve in (long, short))

    def resistances(shift: float) -> Array | None:
        low = max(vth_long, vth_short - shift) + _OVERDRIVE + vds / 2
        high = min(of_long.x[-1], of_short.x[-1] - shift)
        gate = np.linspace(low, high, _INTERVALS + 1)
        currents = np.array([of_long(gate), of_short(gate + shift)])
        is_usable = high - low >= _LEAST_SPAN and np.all(np.diff(currents, prepend=0) > 0)
        return vds / currents if is_usable else None

    def variance(shift: float) -> float:
        both = resistances(shift)
        return math.inf if both is None else float(np.var(_ratios(both) / _ratios(both).mean()))

    shifts = vth_short - vth_long + _TRIAL_SHIFTS
    variances = np.array([variance(shift) for shift in shifts])
    best = int(variances.argmin())
    if not 0 < best < len(shifts) - 1 or np.isinf(variances[best - 1 : best + 2]).any():
        return Comparison()
    found = minimize_scalar(
        variance, bounds=shifts[[best - 1, best + 1]], method="bounded", options={"xatol": 1e-7}
    )
    both = resistances(found.x)
    if both is None or (ratio := float(_ratios(both).mean())) <= 1:
        return Comparison()
    return Comparison(
        shift=float(found.x),
        leff=(long.length - short.length) / (ratio - 1),
        rsd=float(np.mean(ratio * both[1] - both[0]) / (ratio - 1)),
        spread=math.sqrt(found.fun),
    )


def _ratios(resistances: Array) -> Array:
    of_long, of_short = np.diff(resistances)
    return np.asarray(of_long / of_short)
