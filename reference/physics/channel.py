"""The current and noise of one uniform stretch of channel."""

from typing import NamedTuple

import numpy as np

from ..language.hints import MAGNITUDE, NODE, POSITIVE_NODE, Aid, macro, subcircuit_aids
from ..language.values import Value, either, when
from .body import Gating
from .inversion import End, InversionLaw
from .smoothing import beyond_knee, smooth_positive

_NEARLY_EMPTY = 0.005  # V; a level at which the corrections no longer matter
_LEAST_KNEE = 0.1  # V, at which a weakly inverted channel saturates


class Span(NamedTuple):
    """The voltage along a channel, with its soft sign and soft magnitude."""

    vds: Value
    direction: Value
    size: Value


class Saturation(NamedTuple):
    """Velocity saturation in the square of the field, and a finer law of channel shortening."""

    theta: Value  # 1/(L·ec2), in 1/V
    is_squared: Value  # whether `theta` can differ from zero
    damping: Value  # of the shortening, by the square of the saturation
    voltage_rise: Value  # of the shortening's voltage scale, per volt of Vdsat
    rounding: Value  # of the shortening's onset
    is_reshaped: Value  # whether any of those three can differ from zero
    widening: Value = 0.0  # what a saturated current gains as its pinch-off point finds more width
    is_widened: Value = False  # whether `widening` can differ from zero


class Transport(NamedTuple):
    """I = gain·∫charge·dV / (1 + theta_0 + theta_a·Vgt + theta_2·Vgt² + theta_c·Vds).

    This is eq. 7 of Klaassen et al., which also holds series resistance, with a term in Vgt².
    `gain` is in A/V², theta_a and theta_c are in 1/V, and theta_2 is in 1/V².
    """

    gain: Value
    theta_0: Value
    theta_a: Value
    theta_2: Value
    theta_c: Value
    saturates_early: Value  # whether theta_c can differ from zero
    may_lose_peak: Value  # whether theta_c can fall below −theta_a/2
    modulation: Value  # relative length lost per e-fold of the voltage beyond saturation
    modulation_voltage: Value
    modulated: Value  # whether `modulation` can differ from zero
    coulomb: Value = 0.0  # scattering by bare dopants, which the channel's charge screens
    screening_voltage: Value = 1.0
    is_scattered: Value = False  # whether `coulomb` can differ from zero
    fade: Value = 0.0  # of the term in theta_2, at high overdrives
    saturation: Saturation = Saturation(0.0, False, 0.0, 0.0, 0.0, False)


class Flow(NamedTuple):
    """A current, and the steps towards it that its noise reuses."""

    current: Value
    conductance_scale: Value
    source_end: End
    drain_end: End
    bend: Value


class Limit(NamedTuple):
    """What holds the current back, at the higher of the two inversion levels."""

    degradation: Value
    bend: Value  # theta_c over the degradation
    saturation_drop: Value


@subcircuit_aids(radicand=MAGNITUDE)
def saturation_drop(level: Value, bend: Value) -> Value:
    """Drain voltage at which the current peaks (Klaassen et al., eq. 9).

    Vdsat = 2*level/(1 + sqrt(1 + 2*bend*level)), with `level` in V and `bend` in 1/V.
    """
    radicand = 1 + 2 * bend * level
    return 2 * level / (1 + np.sqrt(radicand))


@subcircuit_aids(scattering=POSITIVE_NODE)
def limit(transport: Transport, body: Gating, level: Value) -> Limit:
    """Mobility reduction and saturation voltage (Klaassen et al., eq. 7 and 9).

    degradation = 1 + theta_0 + theta_a*Vgt + theta_2*Vgt^2 + coulomb/(1 + Vgt/vscreen), where the
    overdrive Vgt is slope*level, in V. theta_2 is divided by sqrt(1 + fade*theta_2*Vgt^2).
    """
    overdrive = level * (body.slope + body.curvature * level)
    roughness = when(transport.fade > 0, lambda: _faded(transport, overdrive), transport.theta_2)
    field_terms = overdrive * (transport.theta_a + roughness * overdrive)
    unscreened = when(transport.is_scattered, lambda: _unscreened(transport, overdrive))
    scattering = transport.theta_0 + field_terms + unscreened
    degradation = 1 + scattering
    free_bend = transport.theta_c / degradation
    bend = when(transport.may_lose_peak, lambda: _real_rooted(free_bend, level), free_bend)
    saturation = transport.saturation
    curl = _curl(saturation, degradation, level)
    peak_bend = when(saturation.is_squared, lambda: bend + 2 * level * curl, bend)
    peak_drop = when(transport.saturates_early, lambda: saturation_drop(level, peak_bend), level)
    return Limit(degradation, bend, peak_drop)


@subcircuit_aids(curl=POSITIVE_NODE)
def _curl(saturation: Saturation, degradation: Value, level: Value) -> Value:
    """A velocity of mu*E/sqrt(1 + (E/ec2)^2) divides the current by 1 + curl*Vds^2.

    curl, in 1/V^2, is theta^2/2 at a low level, and theta^2/4 once all carriers are at their limit.
    """
    haste = saturation.theta / degradation
    curl = when(saturation.is_squared, lambda: haste**2 / 4 * (1 + 1 / (1 + haste * level)))
    return curl


def _faded(transport: Transport, overdrive: Value) -> Value:
    return transport.theta_2 / np.sqrt(1 + transport.fade * transport.theta_2 * overdrive**2)


def _unscreened(transport: Transport, overdrive: Value) -> Value:
    return transport.coulomb / (1 + overdrive / transport.screening_voltage)


def _real_rooted(bend: Value, level: Value) -> Value:
    """Keep the square root of eq. 9 real when theta_c is strongly negative.

    The result, in 1/V, is `bend` with -2.05*bend*level smoothly limited to 1.
    """
    nearness = 2.05 * np.maximum(-bend, 0) * level
    # Below the limit, the divisor is 1 to the last digit.
    return np.where(nearness > 0.1, bend / (1 + nearness**16) ** 0.0625, bend)


@macro("channel_current")
@subcircuit_aids(level_peak=NODE, bowing=POSITIVE_NODE)
def channel_flow(
    transport: Transport, body: Gating, law: InversionLaw, drive: Value, span: Span
) -> Flow:
    """The current, from inversion levels at both ends that are counted from its peak.

    I = gain*correction*(level_s^2 - level_d^2)/2, in A. `drive` is the pinch-off voltage less the
    source's, and the levels are in V. This rewrites eq. 7, clamped at eq. 9, in a form that is
    smooth, odd in Vds and rises with it.
    """
    level_high = higher_level(law, drive, span)
    degradation, bend, peak_drop = limit(transport, body, level_high)
    level_peak = when(transport.saturates_early, lambda: level_high - peak_drop)
    drive_to_peak = drive - level_peak
    source_end = law.at(drive_to_peak)
    drain_end = law.at(drive_to_peak - span.vds)
    # Unpacking gives the generated variables their names.
    (_inversion_s, level_s, _), (_inversion_d, level_d, _) = source_end, drain_end
    bowing = 2 * body.curvature / (3 * body.slope)
    long_channel = (_integral(level_s, bowing, law) - _integral(level_d, bowing, law)) / 2
    weakening, correction = _corrections(
        transport, body, law, source_end, drain_end, span, level_high, degradation, bend, peak_drop
    )
    i_channel = transport.gain * correction * long_channel
    conductance_scale = transport.gain * weakening
    return Flow(i_channel, conductance_scale, source_end, drain_end, bend)


# In a subcircuit these lag behind on nodes, while the steep long-channel current never does.
@subcircuit_aids(
    level_mean=POSITIVE_NODE,
    drop_size=POSITIVE_NODE,
    bend=NODE,
    correction=POSITIVE_NODE._replace(start=1),
)
def _corrections(
    transport: Transport,
    body: Gating,
    law: InversionLaw,
    source_end: End,
    drain_end: End,
    span: Span,
    level_high: Value,
    degradation: Value,
    bend: Value,
    peak_drop: Value,
) -> tuple[Value, Value]:
    """Corrections for velocity saturation and channel-length modulation.

    weakening = (1 + shortening)/degradation, and correction = weakening*slope*(1 + extra_share).
    Neither has a unit.
    """
    level_mean = (source_end.level + drain_end.level) / 2
    drop_size = (source_end.level - drain_end.level) * span.direction
    saturation = transport.saturation
    curl = _curl(saturation, degradation, level_high)
    bent = when(saturation.is_squared, lambda: bend + curl * drop_size, bend)
    below_peak = when(transport.saturates_early, lambda: _below_peak(bent, level_mean, drop_size))
    extra_share = below_peak / np.sqrt((level_mean + law.diffusion) ** 2 + _NEARLY_EMPTY**2)
    excess = law.pinched(source_end, drain_end, span.size - drop_size, span.direction)

    def lost_length() -> Value:
        return either(
            saturation.is_reshaped,
            lambda: _reshaped(transport, excess, span.size, peak_drop, curl * level_high**2),
            lambda: _shortening(transport, excess),
        )

    shortening = when(transport.modulated, lost_length)
    divisor = when(
        saturation.is_squared, lambda: degradation * _at_peak(curl, peak_drop), degradation
    )
    weakening = (1 + shortening) / divisor
    correction = weakening * body.slope * (1 + extra_share)
    return weakening, correction


@subcircuit_aids(level_high=POSITIVE_NODE)
def higher_level(law: InversionLaw, drive: Value, span: Span) -> Value:
    """The inversion level at whichever end acts as the source.

    It is the level, in V, for a drive of `drive` - min(Vds, 0).
    """
    drive_high = drive + (span.size - span.vds) / 2
    _inversion_high, level_high, _ = law.at(drive_high)
    return level_high


def _integral(level: Value, bowing: Value, law: InversionLaw) -> Value:
    """Twice the integral of the channel's charge over Cox*slope, from a level of 0, in V^2."""
    return level**2 * (1 + bowing * level) + 2 * law.diffusion * level


@subcircuit_aids(slowing=Aid(floor=0.1))
def _below_peak(bend: Value, level_mean: Value, drop_size: Value) -> Value:
    """Velocity saturation adds to the mean level, by an amount in V that vanishes at the peak."""
    level_low = level_mean - drop_size / 2
    slowing = 1 + bend * drop_size
    return bend * level_low**2 / (2 * slowing)


@subcircuit_aids(widening=Aid(floor=0.5))
def _shortening(transport: Transport, excess: Value) -> Value:
    """Channel-length modulation: dL/L = modulation*ln(1 + excess/vclm), with both in V."""
    widening = 1 + excess / transport.modulation_voltage
    return transport.modulation * np.log(widening)


@subcircuit_aids(spared=Aid(floor=1e-4))
def _at_peak(curl: Value, peak_drop: Value) -> Value:
    """With a term in Vds^2, the peak current is that of eq. 7 over 1 - curl*Vdsat^2."""
    spared = 1 - curl * peak_drop**2
    return spared


@subcircuit_aids(peak_drop=POSITIVE_NODE, stretching=Aid(floor=0.5), damped=POSITIVE_NODE)
def _reshaped(
    transport: Transport, excess: Value, vds_size: Value, peak_drop: Value, saturated: Value
) -> Value:
    """Channel-length modulation that sets in gently, and fades as the velocity saturates.

    Its voltage scale is vclm + vclm_sat*Vdsat, in V, and it is divided by
    1 + 4*clm_damp*curl*level^2, since a current at the limit of velocity ignores the length.
    """
    saturation = transport.saturation
    knee = np.sqrt(peak_drop**2 + _LEAST_KNEE**2)
    rounded_excess = excess + saturation.rounding * (beyond_knee(vds_size, knee) - excess)
    scale = transport.modulation_voltage + saturation.voltage_rise * peak_drop
    stretching = 1 + rounded_excess / scale
    undamped = transport.modulation * np.log(stretching)
    damping = 4 * saturation.damping * saturated
    widened = when(
        saturation.is_widened, lambda: smooth_positive(1 + saturation.widening * damping, 0.1), 1
    )
    damped = undamped * widened / (1 + damping)
    return damped


def thermal_conductance(flow: Flow, body: Gating, law: InversionLaw, vt: Value) -> Value:
    """Thermal noise over 4*k*T: gds at Vds = 0, 2/3 of it in saturation, shot noise when weak.

    With qs and qd the charges at the ends, in V, and q their mean, it is
    conductance_scale*(q + (qs - qd)^2/(12*q)), in S.
    """
    edge_s = _edge_charge(flow.source_end, flow.bend, body, law)
    edge_d = _edge_charge(flow.drain_end, flow.bend, body, law)
    edge_mean = (edge_s + edge_d) / 2
    unevenness = _unevenness(edge_s - edge_d, edge_mean, vt)
    return flow.conductance_scale * (edge_mean + unevenness)


@subcircuit_aids(edge_mean=MAGNITUDE)
def _unevenness(edge_fall: Value, edge_mean: Value, vt: Value) -> Value:
    return edge_fall**2 / (12 * (edge_mean + vt))


def gate_conductance(flow: Flow, law: InversionLaw) -> Value:
    """The current that a volt of threshold shift takes away, at constant mobility.

    It is conductance_scale times the fall of level*d(level)/d(drive) along the channel, in S.
    """
    pull_s, pull_d = (
        (end.level + law.diffusion) * end.rate() for end in (flow.source_end, flow.drain_end)
    )
    return flow.conductance_scale * (pull_s - pull_d)


@subcircuit_aids(bend=NODE)
def _edge_charge(end: End, bend: Value, body: Gating, law: InversionLaw) -> Value:
    # The charge over Cox, in V, that sets the conductance at one end.
    bulge = body.slope * bend / 2 + body.curvature
    return end.rate() * (body.slope * (end.level + law.diffusion) + bulge * end.level**2)
