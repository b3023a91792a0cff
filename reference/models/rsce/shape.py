"""The thesis's four descriptors of a curve of Vth against L (its section 4.2.2)."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...base.errors import InputError
from .doping import Profile
from .paper import THESIS, Setup, subthreshold, threshold

SHORT, LONG = 0.1e-6, 10e-6  # m; the thesis calls 10 µm long
_LEAST_ROLL_UP = 1e-4  # V


class Descriptors(NamedTuple):
    """A curve with no peak has a `roll_up` of 0, and NaN for the last two."""

    long_rise: float  # ΔVth,long: the long device's threshold, less that of a uniform one
    roll_up: float  # ΔVPL: from the long device to the peak
    peak_length: float
    sharpness: float  # eq. 4.19: the steepest slope beyond the peak, over the mean slope


def describe(profile: Profile, setup: Setup = THESIS) -> Descriptors:
    """Four numbers that describe a profile's curve of Vth against L.

    Args:
        profile: The doping along the channel.
        setup: The oxide and the biases, which default to the thesis's.

    Returns:
        The rise of a long gate's threshold and the roll-up in volts, the length at the peak in
        metres, and its sharpness. With no roll-up, the last two are NaN.
    """
    lengths = np.geomspace(SHORT, LONG, 41)
    result = subthreshold(profile, lengths, setup)
    # In punch-through the swing diverges, and the extrapolated threshold has false peaks.
    punched = ~((result.swing > 0) & (result.swing < 2 * result.swing[-1]))
    first = np.flatnonzero(punched).max(initial=-1) + 1
    if len(lengths) - first < 4:
        raise InputError("the channel punches through at almost every length up to 10 µm")
    curve = CubicSpline(np.log(lengths[first:]), result.threshold[first:])
    fine = np.geomspace(lengths[first], LONG, 2001)
    vth = curve(np.log(fine))
    long_rise = float(vth[-1] - threshold(profile._replace(amp=0.0), LONG, setup))
    peak = int(vth.argmax())
    roll_up = float(vth[peak] - vth[-1])
    if roll_up < _LEAST_ROLL_UP:
        return Descriptors(long_rise, 0.0, np.nan, np.nan)
    steepest = np.max(-curve(np.log(fine[peak:]), 1) / fine[peak:])
    sharpness = float(steepest * (LONG - fine[peak]) / roll_up)
    return Descriptors(long_rise, roll_up, float(fine[peak]), sharpness)
