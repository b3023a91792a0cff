"""Second-order effects on threshold and transport, with their parameters.

All are off at their defaults, except for temperature scaling, which is idle at `tnom`.
"""

from typing import NamedTuple

import numpy as np

from ..language.hints import POSITIVE_NODE, analog_function, macro, subcircuit_aids
from ..language.network import Network
from ..language.parameters import Parameter, Values, headed
from ..language.values import Value, when
from .channel import Transport
from .constants import ZERO_CELSIUS
from .scaling import UNSCALED, Scaling, narrowness
from .silicon import oxide_capacitance, thermal_voltage
from .smoothing import smooth_positive

SIZE = headed(
    "Channel size",
    Parameter("w", 10e-6, "m", 1e-8, 0.1, "Gate width, all fingers together", instance=True),
    Parameter("l", 1e-6, "m", 1e-8, 5e-3, "Gate length", instance=True),
    Parameter("nf", 1, "", 1, 10000, "Number of gate fingers", instance=True, integer=True),
    Parameter("dw", 0, "m", -5e-7, 5e-7, "Width lost by each finger", 2e-8),
    Parameter("dl", 0, "m", -5e-7, 5e-7, "Gate length less channel length", 1e-8),
)
TRANSPORT = headed(
    "Oxide, mobility and saturation",
    Parameter("tox", 8e-9, "m", 5e-10, 5e-7, "Gate oxide thickness, electrical"),
    Parameter("u0", 0.04, "m^2/V/s", 1e-4, 1, "Low-field mobility"),
    Parameter("theta", 0, "1/V", 0, 5, "Mobility reduction by the gate overdrive", 0.15),
    Parameter("theta2", 0, "1/V^2", 0, 5, "Mobility reduction by the overdrive squared", 0.05),
    Parameter("fade", 0, "", 0, 10, "Fading of theta2; from 0.39 up, it cannot turn gm over", 0.45),
    Parameter("thetab", 0, "1/V", 0, 2, "Mobility reduction by the body bias", 0.04),
    Parameter("coulomb", 0, "", 0, 20, "Mobility reduction by dopants that no charge screens", 0.5),
    Parameter("vscreen", 0.1, "V", 0.01, 5, "Gate overdrive that screens half of coulomb"),
    Parameter("ec", 0, "V/m", 0, 1e10, "Velocity saturation field; 0 for none", 5e6),
    Parameter("rsw", 0, "Ohm*m", 0, 0.1, "Series resistance of each side, times width", 2e-4),
    Parameter("lclm", 0, "m", 0, 1e-6, "Length scale of channel-length modulation", 1e-8),
    Parameter("vclm", 0.3, "V", 0.02, 10, "Voltage scale of channel-length modulation"),
    Parameter("nweak", 1, "", 1, 3, "Subthreshold swing over its long-channel ideal", 1.1),
)
THRESHOLD = headed(
    "Short-channel effects",
    Parameter("dibl", 0, "", 0, 0.5, "Threshold drop per volt of Vds, at any length", 0.02),
    Parameter("dibl_long", 0, "", 0, 2, "Further drop per volt, times 0.1 um/(0.1 um + L)", 0.02),
    Parameter(
        "vdibl", 0, "V", 0, 1000, "Vds beyond which dibl and dibl_long slow down; 0 for never", 1
    ),
    Parameter("dibl_short", 0, "", 0, 10, "Further drop per volt, times exp(-L/lsce)", 0.1),
    Parameter("dibl_b", 0, "1/V", 0, 3, "Relative rise of dibl_short per volt of Vsb", 0.3),
    Parameter("rolloff_b", 0, "", 0, 10, "Threshold drop per volt of Vsb, times exp(-L/lsce)", 0.1),
    Parameter("rolloff_bb", 0, "1/V", 0, 50, "Rise of rolloff_b per volt of Vsb", 0.05),
    Parameter("dvtb", 0, "", -0.3, 0.3, "Threshold drop per volt of Vsb, at any length", 0.01),
    Parameter("rolloff", 0, "V", -3, 3, "Threshold drop, times exp(-L/lsce)", 0.2),
    Parameter("nweak_short", 0, "", 0, 10, "Rise of nweak, times exp(-L/lsce)", 0.2),
    Parameter("lsce", 1e-7, "m", 5e-9, 5e-6, "Decay length of the short-channel effects"),
    Parameter(
        "dvtw", 0, "V", -0.5, 0.5, "Threshold rise, times 1 um / (1 um + finger width)", 0.03
    ),
)
TEMPERATURE = headed(
    "Temperature",
    Parameter("tnom", 27, "degC", -200, 300, "Temperature at which the parameters hold"),
    Parameter("ute", -1.5, "", -4, 1, "Temperature exponent of the mobility"),
    Parameter("tcv", 1e-3, "V/K", -5e-3, 5e-3, "Threshold drop per kelvin"),
    Parameter("tcvb", 0, "1/K", -2e-3, 2e-3, "Rise of tcv per volt of Vsb", -1e-4),
    Parameter("nweakte", 0, "", -1, 1, "Temperature exponent of nweak", -0.1),
    Parameter("coulombte", 0, "", -5, 5, "Temperature exponent of coulomb", -1),
    Parameter("ecte", 0, "", -2, 4, "Temperature exponent of ec", 1.1),
    Parameter("thetate", 0, "", -5, 5, "Temperature exponent of theta and theta2", -1),
    Parameter("tcr", 0, "1/K", -0.01, 0.01, "Relative rise of series resistance per kelvin", 1e-3),
)


class Thermal(NamedTuple):
    """The device's temperature, in the forms that the equations use."""

    kelvin: Value
    vt: Value
    warming: Value  # kelvin above tnom
    ratio: Value  # T/Tnom


class Shape(NamedTuple):
    """The electrical size of a channel, or of one section of it."""

    width: Value
    length: Value


def thermal_state(net: Network, p: Values) -> Thermal:
    """Temperature.

    vt = kT/q, in V; warming = T - Tnom, in K; and ratio = T/Tnom.
    """
    kelvin = net.kelvin
    vt = thermal_voltage(kelvin)
    nominal_kelvin = p.tnom + ZERO_CELSIUS
    warming = kelvin - nominal_kelvin
    temperature_ratio = kelvin / nominal_kelvin
    return Thermal(kelvin, vt, warming, temperature_ratio)


def effective_length(net: Network, p: Values) -> Value:
    """Electrical channel length.

    L = l - dl, in m.
    """
    length = p.l - p.dl
    net.require(length > 0, "l must be greater than dl")
    return length


def straight_shape(net: Network, p: Values) -> Shape:
    """Electrical width of a straight gate.

    W = w - nf*dw, in m.
    """
    width = p.w - p.nf * p.dw
    net.require(width > 0, "w must be greater than nf times dw")
    return Shape(width, effective_length(net, p))


def threshold_shift(p: Values, finger_width: Value, length: Value, warming: Value) -> Value:
    """Threshold shift by width, length and temperature.

    dVt = dvtw/(1 + finger_width/1um) - rolloff*exp(-L/lsce) - tcv*warming, in V.
    """
    narrow = narrowness(finger_width)
    shortness = np.exp(-length / p.lsce)
    return p.dvtw * narrow - p.rolloff * shortness - p.tcv * warming


def swing(p: Values, length: Value, thermal: Thermal) -> Value:
    """Pinch-off voltage per e-fold of the current in weak inversion.

    It is (nweak + nweak_short*exp(-L/lsce))*kT/q*(T/Tnom)^nweakte, in V.
    """
    shortness = np.exp(-length / p.lsce)
    weak_swing = (p.nweak + p.nweak_short * shortness) * thermal.vt * thermal.ratio**p.nweakte
    return weak_swing


def barrier_lowering(
    p: Values,
    length: Value,
    vds_size: Value,
    vsb: Value,
    warming: Value = 0.0,
    scale: Scaling = UNSCALED,
) -> Value:
    """Drain-induced barrier lowering, and what the body's bias adds to it.

    With s = exp(-L/lsce) and V = |Vds|, the threshold falls by dibl_short*s*(1 + dibl_b*Vsb)*V
    + (dibl + dibl_long/(1 + L/0.1um))*vdibl*ln(1 + V/vdibl)
    + ((rolloff_b + rolloff_bb*Vsb)*s + dvtb + tcvb*warming)*Vsb, in V.
    """
    shortness = np.exp(-length / p.lsce)
    deepening = when(p.dibl_b > 0, lambda: p.dibl_b * _reverse_bias(vsb))
    dibl_far = (p.dibl + p.dibl_long * 1e-7 / (1e-7 + length)) * scale.lowering
    dibl_near = p.dibl_short * shortness * scale.lowering * (1 + deepening)
    slowed_vds = when(p.vdibl > 0, lambda: _slowed(vds_size, p.vdibl), vds_size)
    has_pull = (p.rolloff_b > 0) | (p.rolloff_bb > 0)
    body_pull = when(has_pull, lambda: shortness * scale.rolloff * _body_pull(p, vsb))
    body_drift = p.dvtb + p.tcvb * warming
    return dibl_near * vds_size + dibl_far * slowed_vds + body_pull + body_drift * vsb


def _body_pull(p: Values, vsb: Value) -> Value:
    return (p.rolloff_b + p.rolloff_bb * _reverse_bias(vsb)) * _reverse_bias(vsb)


def _slowed(volts: Value, knee: Value) -> Value:
    return knee * np.log(1 + volts / knee)


def gain_factor(p: Values, shape: Shape, thermal: Thermal) -> Value:
    """Gain factor beta.

    beta = u0*Cox*W/L*(T/Tnom)^ute, in A/V^2.
    """
    cox = oxide_capacitance(p.tox)
    mobility_scale = thermal.ratio**p.ute
    gain_times_length = p.u0 * cox * shape.width
    return gain_times_length / shape.length * mobility_scale


def resistance(p: Values, per_width: Value, width: Value, thermal: Thermal) -> Value:
    """Series resistance varies with temperature.

    R = per_width/W*exp(tcr*warming), in ohms, with `per_width` in Ohm*m.
    """
    resistance_scale = np.exp(p.tcr * thermal.warming)
    return per_width / width * resistance_scale


def velocity_theta(p: Values, length: Value, thermal: Thermal) -> Value:
    """The field Ec of velocity saturation.

    Ec = ec*(T/Tnom)^ecte, in V/m, and the result is 1/(L*Ec), in 1/V.
    """
    ec_scale = thermal.ratio**p.ecte
    return when(p.ec > 0, lambda: 1 / (length * p.ec * ec_scale))


def field_thetas(p: Values, thermal: Thermal, scale: Scaling = UNSCALED) -> tuple[Value, Value]:
    """Mobility reduction by the gate, to first and second order.

    They are theta, in 1/V, and theta2, in 1/V^2, each times (T/Tnom)^thetate.
    """
    field_scale = thermal.ratio**p.thetate * scale.theta
    return p.theta * field_scale, p.theta2 * field_scale


def coulomb_term(p: Values, thermal: Thermal, scale: Scaling) -> Value:
    """Scattering by dopants is coulomb*(T/Tnom)^coulombte, which has no unit."""
    dopant_theta = p.coulomb * thermal.ratio**p.coulombte * scale.coulomb
    return dopant_theta


@analog_function
def capped_theta(theta: Value, vt: Value) -> Value:
    """Keep a vanishing section from saturating within less than kT/q.

    The result, in 1/V, follows theta up to about 1/vt.
    """
    return theta / np.sqrt(1 + (theta * vt) ** 2)


def body_bias_theta(p: Values, vsb: Value, scale: Scaling = UNSCALED) -> Value:
    """Mobility reduction by a reverse body bias.

    It is thetab*max(Vsb, 0), which has no unit.
    """
    return when(p.thetab > 0, lambda: p.thetab * scale.thetab * _reverse_bias(vsb))


@subcircuit_aids(reverse_bias=POSITIVE_NODE)
def _reverse_bias(vsb: Value) -> Value:
    reverse_bias = smooth_positive(vsb, 0.02)
    return reverse_bias


@macro("section_transport")
def symmetric_transport(
    p: Values,
    whole: Shape,
    section: Shape,
    thermal: Thermal,
    vsb: Value,
    mobility: Value = 1,
    scale: Scaling = UNSCALED,
    scattering: Value = 1,
) -> Transport:
    """Transport in a section; series resistance is shared out as in Klaassen et al., eq. 8.

    gain = mobility*u0*Cox*W/L, in A/V^2. With R the two series resistances together,
    theta_a = theta + beta*R and theta_c = 1/(L*Ec) - 0.49*theta_a, both in 1/V.
    """
    gain = mobility * gain_factor(p, section, thermal) * scale.mobility
    series = 2 * resistance(p, p.rsw, whole.width, thermal) * scale.resistance
    whole_gain = gain_factor(p, whole, thermal) * scale.mobility
    theta_linear, theta_square = field_thetas(p, thermal, scale)
    theta_a = theta_linear + mobility * whole_gain * series
    theta_sat = mobility * velocity_theta(p, section.length, thermal) / scale.ec
    # A hair under the paper's 1/2, at which a resistor-limited current would have no peak.
    theta_c = capped_theta(theta_sat, thermal.vt) - 0.49 * theta_a
    saturates_early = (p.ec > 0) | (p.theta > 0) | (p.rsw > 0)
    theta_body = body_bias_theta(p, vsb, scale)
    modulation = p.lclm / section.length
    theta_rough = theta_square * scattering
    theta_dopants = coulomb_term(p, thermal, scale) * scattering
    return Transport(
        gain, theta_body, theta_a, theta_rough, theta_c, saturates_early, False,
        modulation, p.vclm, p.lclm > 0, theta_dopants, p.vscreen, p.coulomb > 0, p.fade,
    )  # fmt: skip
