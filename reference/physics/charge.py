"""Quasi-static charges of one uniform stretch of channel.

At Vds = 0 they are the derivatives of one energy, slope·level²/2 plus a term in Vg alone, so the
capacitances are reciprocal. The level is a hyperbola, for which Cgg does not overshoot Cox.
"""

from typing import NamedTuple

import numpy as np

from ..language.hints import MAGNITUDE, NODE, analog_function, macro, subcircuit_aids
from ..language.values import Value, when
from .body import Body, Coupling
from .smoothing import smooth_positive

_TINY = 1e-12  # V²


class Charges(NamedTuple):
    """The body holds the opposite of their sum."""

    gate: Value
    source: Value
    drain: Value


class TurnOn(NamedTuple):
    """How the channel's capacitance appears."""

    width: Value = 4  # in kT/q
    lag: Value = 0.0  # V of overdrive that bend the bands further instead of adding charge


class Taper(NamedTuple):
    """How the gate's area is spread over the channel's squares, from the source to the drain.

    The moments are the means of the Legendre polynomials, with x = -1 at the source and 1 at the
    drain. They are 0 in a straight gate.
    """

    is_tapered: Value = False
    first: Value = 0.0
    second: Value = 0.0
    third: Value = 0.0


PROMPT, STRAIGHT = TurnOn(), Taper()


def section_charges(
    body: Body,
    vsb: Value,
    vdb: Value,
    vt: Value,
    turn_on: TurnOn = PROMPT,
    capacitance: Value = 1.0,
    taper: Taper = STRAIGHT,
) -> Charges:
    """The charges in C, for an oxide `capacitance` in F; without one, per capacitance and in V."""
    coupling = body.coupling()
    return _partitioned(
        vdb, vsb, body.pinch_off, body.slope, coupling, capacitance, *turn_on, vt, taper
    )


@macro("section_charges")
@subcircuit_aids(
    bulk_level_s=NODE, bulk_level_d=NODE, saturation=NODE, sheet_total=NODE, sheet_skew=NODE
)
def _partitioned(
    vdb: Value,
    vsb: Value,
    pinch_off: Value,
    slope: Value,
    coupling: Coupling,
    capacitance: Value,
    width_in_vt: Value,
    lag: Value,
    vt: Value,
    taper: Taper,
) -> Charges:
    """Gate charge, and the channel's charge in the Ward-Dutton partition.

    With qs and qd the sheet charges at the ends, in V, and s = (qs - qd)/(qs + qd), the channel
    holds -C*slope*((qs + qd)/2 + s*(qs - qd)/6), in C. Source and drain share it 60:40 at s = 1.
    """
    turn_on_width = width_in_vt * vt
    bulk_level_s = smooth_positive(pinch_off - vsb, turn_on_width)
    bulk_level_d = smooth_positive(pinch_off - vdb, turn_on_width)
    sheet_s = _sheet_charge(bulk_level_s, turn_on_width, lag)
    sheet_d = _sheet_charge(bulk_level_d, turn_on_width, lag)
    sheet_sum = sheet_s + sheet_d
    sheet_fall = sheet_s - sheet_d
    saturation = _saturation(sheet_fall, sheet_sum, vt)
    is_tapered, first, second, third = taper
    ends = sheet_sum, sheet_fall, saturation
    gained = when(is_tapered, lambda: _weighted(*ends, 0, first, second, third))
    moved = when(
        is_tapered,
        lambda: _weighted(
            *ends, first, 2 * second / 3, (2 * first + 3 * third) / 5, 3 * second / 7
        ),
    )
    sheet_total = sheet_sum / 2 + sheet_fall * saturation / 6 + gained
    sheet_skew = sheet_fall * (1 - saturation**2 / 5) / 12 - moved / 2
    energy = _tilted_mean(_sheet_energy(bulk_level_s, lag), _sheet_energy(bulk_level_d, lag), taper)
    induced = slope * coupling.pinch_off_rate * sheet_total + coupling.slope_rate * energy
    q_gate = capacitance * (coupling.background + induced)
    q_source = capacitance * (-slope * (sheet_total / 2 + sheet_skew))
    q_drain = capacitance * (-slope * (sheet_total / 2 - sheet_skew))
    return Charges(q_gate, q_source, q_drain)


def _tilted_mean(source: Value, drain: Value, taper: Taper) -> Value:
    return (source + drain + when(taper.is_tapered, lambda: taper.first * (drain - source))) / 2


@analog_function
def _weighted(
    ends_sum: Value, fall: Value, s: Value, m0: Value, m1: Value, m2: Value, m3: Value
) -> Value:
    """The mean of the sheet charge, in V, under a weight whose Legendre moments are m0 to m3.

    Along the channel the charge is ends_sum/2*sqrt(1 - 2*s*x + s^2), whose own moments are
    s^n*(s^2/(2n + 3) - 1/(2n - 1)) times ends_sum/2.
    """
    higher = (m0 - m2) / 3 + s * ((m1 - m3) / 5 + s * (m2 / 7 + s * m3 / 9))
    return (m0 * ends_sum + fall * (s * higher - m1)) / 2


@subcircuit_aids(sheet_sum=MAGNITUDE)
def _saturation(sheet_fall: Value, sheet_sum: Value, vt: Value) -> Value:
    """(qs - qd)/(qs + qd + 2kT/q), which is 0 at Vds = 0 and nears 1 in saturation."""
    return sheet_fall / (sheet_sum + 2 * vt)


@analog_function
def _sheet_energy(level: Value, lag: Value) -> Value:
    """The integral of the sheet charge over the level, in V^2: level^2/2 if it does not lag."""
    unspent = when(lag > 0, lambda: lag * (level - _lagged_energy(level, lag)))
    return level**2 / 2 - unspent


@subcircuit_aids(level=MAGNITUDE)
def _lagged_energy(level: Value, lag: Value) -> Value:
    return lag * np.log(1 + level / lag)


@analog_function
@subcircuit_aids(sheet=NODE)
def _sheet_charge(level: Value, width: Value, lag: Value) -> Value:
    """The derivative of the energy by the pinch-off voltage, in V, as are the arguments."""
    filled = when(lag > 0, lambda: _lagging(level, lag), level)
    sheet = filled / (1 + width**2 / (4 * level**2 + _TINY))
    return sheet


@subcircuit_aids(level=MAGNITUDE)
def _lagging(level: Value, lag: Value) -> Value:
    """level^2/(level + lag), in V, which tends to level - lag."""
    return level**2 / (level + lag)
