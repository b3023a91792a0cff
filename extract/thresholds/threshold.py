"""The threshold voltage of one transfer curve. Voltages and currents are signed as in an nMOS."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...reference.base.arrays import Array
from ..measured.sweep import ascending as ascending

# Noise can read as zero or less, which has no logarithm; it counts as this share of the level.
_LEAST_SHARE = 1e-12
MOST_LINEAR_DRAIN = 0.5  # V; above it a curve is not taken to be in the linear region
_LEAST_REACH = 0.02  # V each side of a point over which gm is taken, so that noise makes no peak


def constant_current(vg: ArrayLike, current: ArrayLike, level: float) -> float:
    """The gate voltage at which the current rises through `level`.

    The logarithm of the current is interpolated. Where noise makes several crossings, the one that
    leaves the fewest readings on the wrong side is taken.

    Args:
        vg: The gate voltages in volts, signed as for an nMOS.
        current: The drain currents in A, likewise.
        level: The current that defines the threshold, in A.

    Returns:
        The threshold in volts, or NaN if the current does not rise through `level`.
    """
    gate, excess = readings(vg, np.log(np.maximum(np.asarray(current) / level, _LEAST_SHARE)))
    is_on = excess >= 0
    crossings = np.flatnonzero(~is_on[:-1] & is_on[1:])
    if not crossings.size:
        return math.nan
    misplaced = np.cumsum(np.where(is_on, 1, -1))[crossings]
    below = crossings[misplaced == misplaced.min()][-1]
    return float(np.interp(0, excess[below : below + 2], gate[below : below + 2]))


def peak_gm(vg: ArrayLike, current: ArrayLike, vds: float) -> float:
    """Where the tangent at the greatest gm meets zero current, less Vds/2.

    Args:
        vg: The gate voltages in volts, signed as for an nMOS.
        current: The drain currents in A, likewise.
        vds: The drain voltage, in volts.

    Returns:
        The threshold in volts. It is NaN unless the sweep holds that peak in the linear region.
    """
    gate, drain = readings(vg, current)
    if gate.size < 5 or not 0 < vds <= MOST_LINEAR_DRAIN:
        return math.nan
    reach = min(max(1, round(_LEAST_REACH / np.median(np.diff(gate)))), gate.size // 4)
    gm = (drain[2 * reach :] - drain[: -2 * reach]) / (gate[2 * reach :] - gate[: -2 * reach])
    steepest = int(gm.argmax())
    at = steepest + reach
    starts_off = abs(drain[0]) < drain[at] / 2
    stays_on = drain[at:].min() > drain[at] / 2
    still_rising = at + reach == gate.size - 1 and gm[-1] > 1.01 * gm[max(0, steepest - 2 * reach)]
    if gm[steepest] <= 0 or not starts_off or not stays_on or still_rising:
        return math.nan
    overdrive = drain[at] / gm[steepest] + vds / 2
    # A real device's gm peaks near the edge of saturation, which a coarse sweep blurs.
    return float(gate[at] - overdrive) if overdrive > 0.75 * vds else math.nan


def readings(voltage: ArrayLike, values: ArrayLike) -> tuple[Array, Array]:
    """As `ascending`, of the finite readings only."""
    x, y = np.asarray(voltage, float), np.asarray(values, float)
    is_finite = np.isfinite(x) & np.isfinite(y)
    return ascending(x[is_finite], y[is_finite])
