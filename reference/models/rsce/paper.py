"""The thesis's semi-analytic model (its sections 3.4 and 3.5): weak inversion, Vbs = 0, 300 K.

Units are SI, currents are per metre of width, and arguments broadcast. Potentials are band
bendings, counted from the neutral silicon below.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from ...base.errors import InputError
from ...language.values import Value
from ...physics.constants import ELEMENTARY_CHARGE, EPSILON_SILICON, INTRINSIC_DENSITY
from ...physics.silicon import depletion_depth, oxide_capacitance, thermal_voltage
from .doping import TOX, Profile, built_in_potential, end_weight, gauss_rule, graded, uniform

VT = thermal_voltage(300.0)
THRESHOLD_CURRENT = 1e-7  # A, times W/L
_SLOPE_STEP = 0.05  # V, eq. 3.22
_ALONG, _DOWN = gauss_rule(40), gauss_rule(24)
_FINEST = 1e-8  # m, the scale of the grid beside a junction


class Setup(NamedTuple):
    """All but the doping and the length. The thesis has `vfb_shift` = 0.045 V."""

    tox: float = TOX
    mobility: float = 0.04
    vds: float = 0.05
    vfb_shift: float = 0.0
    decay_factor: float = 0.4  # on P in the hyperbolic terms


THESIS = Setup()


class Subthreshold(NamedTuple):
    threshold: Value
    off_current: Value
    swing: Value  # V per decade


def _gate_drive(doping: Value, vgs: Value, setup: Setup) -> Value:
    return vgs - uniform(doping, setup.tox).flat_band - setup.vfb_shift


def _extra_doping_response(x: Value, length: Value, ld: Value, p: Value, k: Value) -> Value:
    """P² times the terms of eq. 3.15 that are divided by P² − 1/Ld².

    Their limit at P·Ld = 1 exists only for k = P. What k ≠ P adds has a true pole, which is rounded
    off; that changes the addition by under 0.1 % where P·Ld > 2.5.
    """
    ratio = 1 / (p * ld)
    ratio = np.where(np.abs(ratio - 1) < 1e-6, 1 + 1e-6, ratio)
    detuning = 1 - ratio**2
    natural = end_weight(x, length, 1 / p)
    exact = (end_weight(x, length, 1 / (p * ratio)) - natural) / detuning
    return exact + (natural - end_weight(x, length, 1 / k)) * detuning / (detuning**2 + ratio**8)


def surface_potential(
    profile: Profile, length: Value, x: Value, vgs: Value, setup: Setup = THESIS
) -> Value:
    """φs at `x` from the source: the root of eq. 3.15 with the depth of eq. 3.16.

    Args:
        profile: The doping along the channel.
        length: The channel length, in metres.
        x: The distance from the source, in metres.
        vgs: The gate voltage, in volts.
        setup: The oxide and the biases, which default to the thesis's.

    Returns:
        The potential, in volts.
    """
    cox = oxide_capacitance(setup.tox)
    doping = profile.at(x, length)
    drive = _gate_drive(doping, vgs, setup)
    if np.any(drive <= 0):
        raise InputError(
            "the gate is at or below flat band, where the thesis's model does not hold"
        )
    built_in = built_in_potential(doping)

    def excess(phi: Value, *local: Value) -> Value:
        x, length, doping, drive, built_in, nb, amp, ld = local
        depth = depletion_depth(doping, phi)
        coupling = 4 * cox * depth / EPSILON_SILICON
        p = np.sqrt(6 + coupling) / depth
        k = setup.decay_factor * p
        base_drop = ELEMENTARY_CHARGE * nb / (EPSILON_SILICON * p**2)
        long_channel = coupling * drive / (6 + coupling) - base_drop
        junctions = (built_in - long_channel) * end_weight(x, length, 1 / k)
        drain = setup.vds * np.exp(k * (x - length)) * np.expm1(-2 * k * x)
        drain = drain / np.expm1(-2 * k * length)
        extra = base_drop * amp * _extra_doping_response(x, length, ld, p, k)
        return long_channel + junctions + drain - extra - phi

    local = x, length, doping, drive, built_in, profile.nb, profile.amp, profile.decay
    bracket = 1e-12, drive + built_in + setup.vds + 10
    return elementwise.find_root(excess, bracket, args=local, tolerances={"xatol": 1e-12}).x


def depth_potential(
    doping: Value, surface: Value, share: Value, vgs: Value, setup: Setup = THESIS
) -> Value:
    """φ at `share` of the depletion depth (eq. 3.11)."""
    gradient = oxide_capacitance(setup.tox) * (surface - _gate_drive(doping, vgs, setup))
    fall = gradient / EPSILON_SILICON * depletion_depth(doping, surface)
    square, cube = 3 * surface + 2 * fall, 2 * surface + fall
    return surface + fall * share - square * share**2 + cube * share**3


def inversion_depth(
    profile: Profile, length: Value, x: Value, vgs: Value, setup: Setup = THESIS
) -> Value:
    """δ(x), the integral of exp(φ/vT) through the depletion layer (eq. 4.15)."""
    doping, surface = profile.at(x, length), surface_potential(profile, length, x, vgs, setup)
    # The electrons lie within a few percent of the depth, so the points crowd at the surface.
    points, weights = _DOWN
    potential = depth_potential(
        _per_point(doping), _per_point(surface), points**3, _per_point(vgs), setup
    )
    mean = np.sum(np.exp(potential / VT) * 3 * points**2 * weights, axis=-1)
    return depletion_depth(doping, surface) * mean


def drain_current(profile: Profile, length: Value, vgs: Value, setup: Setup = THESIS) -> Value:
    """Diffusion current per width (eq. 3.21).

    Args:
        profile: The doping along the channel.
        length: The channel length, in metres.
        vgs: The gate voltage, in volts.
        setup: The oxide and the biases, which default to the thesis's.

    Returns:
        The current, in A/m.
    """
    profile = Profile(*map(_per_point, profile))
    length, (points, weights) = _per_point(length), _ALONG
    half, spacing = graded(points, 0.0, length / 2, _FINEST)
    x = np.concatenate([half, length - half], axis=-1)
    dx = np.concatenate([spacing * weights] * 2, axis=-1)
    depth = inversion_depth(profile, length, x, _per_point(vgs), setup)
    resistance = np.sum(profile.at(x, length) / depth * dx, axis=-1)
    supply = ELEMENTARY_CHARGE * setup.mobility * VT * INTRINSIC_DENSITY**2
    return supply * -np.expm1(-setup.vds / VT) / resistance


def subthreshold(profile: Profile, length: Value, setup: Setup = THESIS) -> Subthreshold:
    """The threshold, extrapolated from the current and swing at Vgs = 0 (eq. 3.22 and 3.23).

    Args:
        profile: The doping along the channel.
        length: The channel length, in metres.
        setup: The oxide and the biases, which default to the thesis's.

    Returns:
        The threshold in volts, the current at Vgs = 0 in A/m, and the swing in volts per decade.
    """
    off, raised = (drain_current(profile, length, vgs, setup) for vgs in (0.0, _SLOPE_STEP))
    swing = _SLOPE_STEP / np.log10(raised / off)
    return Subthreshold(swing * np.log10(THRESHOLD_CURRENT / (length * off)), off, swing)


def threshold(profile: Profile, length: Value, setup: Setup = THESIS) -> Value:
    """Vth against L (eq. 3.23).

    Args:
        profile: The doping along the channel.
        length: The channel length, in metres.
        setup: The oxide and the biases, which default to the thesis's.

    Returns:
        The threshold, in volts.
    """
    return subthreshold(profile, length, setup).threshold


def _per_point(value: Value) -> Value:
    return np.asarray(value, dtype=float)[..., np.newaxis]
