"""The regions of operation by which readings are weighed and errors are stated."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Mask
from .grouping import bias, transfer_curves
from .selection import drive, saturated_noise
from .sweep import Sweep, ascending

Rows = NDArray[np.intp]

# Currents are per square, m·W/L.
ON_CURRENT = 1e-6
THRESHOLD_CURRENT = 1e-7
LEAST_CURRENT = 1e-11
LEAST_AMPERES = 1e-9
LEAST_DRAIN_VOLTAGE = 0.04
LEAST_LEAKAGE = {"g": 1e-10, "b": 1e-9}  # A, of the whole device
LEAST_GDS_RATIO = 0.01
USUAL_RISE = 1e-3  # of the current; the floor at which foundries' cards are compared
_RESOLVED = 1e-7  # of the current; no file's digits or solver's tolerance go finer
_CLEAR = 4  # standard deviations
_SATURATED = 0.1  # of the current; the most by which the last quarter of a saturated curve rises
_UPTURN = 1.5  # times the least gds of an output curve
_LEAST_OUTPUT = 2e-8  # A
_LINEAR_REGION = 0.35  # V; a larger Vds is no place to read a threshold


def is_on(sweep: Sweep) -> Mask:
    return np.abs(sweep.values) > ON_CURRENT * sweep.squares


def is_subthreshold(sweep: Sweep) -> Mask:
    least = max(LEAST_AMPERES, LEAST_CURRENT * sweep.squares)
    return ~is_on(sweep) & (np.abs(sweep.values) >= least)


def is_counted(sweep: Sweep) -> Mask:
    """The readings on which the errors in the current are defined."""
    is_driven = np.abs(drive(sweep)) >= LEAST_DRAIN_VOLTAGE - 1e-9
    return is_driven & (is_on(sweep) | is_subthreshold(sweep))


def least_rise(sweep: Sweep) -> float:
    """The share of the current by which an output curve must rise to stand out of its noise."""
    noise = saturated_noise(sweep)
    return USUAL_RISE if noise is None else max(_CLEAR * np.sqrt(2) * noise, _RESOLVED)


def secants(
    sweep: Sweep, used: Mask, least: float = 0.25, floor: float = USUAL_RISE
) -> tuple[Rows, Rows]:
    """The two ends of each secant that stands for gm or gds, among the readings that are `used`.

    On a transfer curve they lie either side of a reading that is on. On an output curve they start
    in its upper 60 %, and lie the `least` share of it apart, or as little more as they can. The
    current must rise between them by the share `floor`.
    """
    none = np.empty(0, np.intp)
    if not (sweep.is_main_current and sweep.is_mosfet and sweep.swept in "gd" and used.sum() > 1):
        return none, none
    volts, size = sweep.across(sweep.swept), np.abs(sweep.values)
    rows = np.flatnonzero(used)[np.unique(volts[used].round(6), return_index=True)[1]]
    if sweep.swept == "g":
        counts = (is_on(sweep) & is_counted(sweep))[rows[1:-1]]
        return rows[:-2][counts], rows[2:][counts]
    steps = np.unique(volts.round(6))
    place = np.searchsorted(steps, volts[rows].round(6))
    ends = np.searchsorted(place, place + max(int(least * len(steps)), 1))
    is_upper = (place >= int(0.4 * len(steps))) & (ends < len(rows)) & (volts[rows] > 0)
    low, high = rows[is_upper], rows[ends[is_upper]]
    counts = size[low] > max(THRESHOLD_CURRENT * sweep.squares, _LEAST_OUTPUT)
    counts &= size[high] - size[low] > floor * size[low]
    return low[counts], high[counts]


def early_secant(sweep: Sweep, used: Mask) -> tuple[Rows, Rows]:
    """The last secant of an output curve, if the device is saturated there."""
    low, high = secants(sweep, used, floor=least_rise(sweep))
    size = np.abs(sweep.values)
    kept = (sweep.swept == "d") & (size[high[-1:]] < (1 + _SATURATED) * size[low[-1:]])
    return low[-1:][kept], high[-1:][kept]


def turns_up(sweep: Sweep) -> bool:
    """Whether a saturated output curve steepens again at its end, as in an avalanche."""
    if sweep.swept != "d" or not sweep.is_mosfet:
        return False
    low, high = secants(sweep, is_on(sweep) & ~sweep.limited, 0.15, 3 * least_rise(sweep))
    volts, size = sweep.across("d"), np.abs(sweep.values)
    slopes = (size[high] - size[low]) / (volts[high] - volts[low])
    return slopes.size > 2 and bool(slopes[-1] > _UPTURN * slopes.min())


def steepest(sweep: Sweep) -> float:
    """The largest central difference of a transfer curve, in S."""
    gate, current = ascending(sweep.across("g"), np.abs(sweep.values))
    return float(np.max((current[2:] - current[:-2]) / (gate[2:] - gate[:-2]), initial=1e-300))


def threshold_sweeps(sweeps: Sequence[Sweep]) -> set[Sweep]:
    """Each device's transfer curves nearest to Vds = 0.05 V, if that is in the linear region."""
    curves = (sweeps[index] for index in transfer_curves(sweeps))
    return {sweep for sweep in curves if abs(bias(sweep, "d")) <= _LINEAR_REGION}
