"""Currents into the gate and the body: tunnelling, impact ionisation and drain leakage."""

from functools import partial

import numpy as np

from ..language.hints import POSITIVE_NODE, analog_function, macro, subcircuit_aids
from ..language.network import Network
from ..language.parameters import Parameter, Values, headed
from ..language.values import Value, when
from .blocks import LEAKAGE
from .channel import higher_level, saturation_drop
from .constants import ELEMENTARY_CHARGE
from .effects import Thermal, velocity_theta
from .section import Section
from .smoothing import smooth_positive

__all__ = [
    "BODY_CURRENTS",
    "TUNNELLING",
    "add_body_currents",
    "add_tunnelling",
    "add_with_shot_noise",
    "multiplication",
]

TUNNELLING = headed(
    "Leakage of the gate and the body",
    Parameter("jg", 0, "A/m^2/V^2", 0, 1e6, "Tunnelling from the gate to the channel", 20),
    Parameter("jgov", 0, "A/m/V", 0, 0.1, "Tunnelling to each diffusion, per width", 2e-7),
    Parameter("bg", 2.5, "1/V", 0, 10, "Rise of ln(tunnelling) with the oxide's voltage"),
)
BODY_CURRENTS = headed(
    "Leakage of the gate and the body",
    Parameter("aii", 0, "1/V", 0, 1e4, "Impact ionisation", 1),
    Parameter("bii", 15, "V", 0.5, 200, "Voltage scale of impact ionisation"),
    Parameter("kii", 1, "", 0, 3, "Share of Vdsat that does not heat the carriers"),
    Parameter(
        "lii", 1, "", 0.01, 100, "Velocity saturation in the Vdsat of kii, over the channel's"
    ),
    Parameter("vii", 0, "V", -1, 2, "Built-in voltage that adds to the heating", 0.3),
    Parameter("biite", 0, "", -3, 3, "Temperature exponent of bii", 0.2),
    Parameter("agidl", 0, "A/m/V^2", 0, 1e6, "Gate-induced drain leakage, per width", 1e-2),
    Parameter("bgidl", 20, "V", 0.5, 300, "Voltage scale of gate-induced drain leakage"),
    Parameter("vgidl", 0.5, "V", -2, 5, "Drain-gate voltage at which gate-induced leakage sets in"),
)
_BARRIER = 3.1  # V, of the oxide; beyond it tunnelling rises ever more slowly
_ROUNDING = 0.1  # V, of the voltages that drive the body's currents
_LEAST_DRIVE = 0.02  # V; keeps their exponents finite


@LEAKAGE
def add_tunnelling(net: Network, p: Values, channel: Section, thermal: Thermal) -> None:
    """`channel` is the whole of it, as one section."""

    def add(node: str, vxb: Value) -> None:
        vgx = net.voltage("g", node)
        add_with_shot_noise(net, p, "g", node, *_tunnelling(p, channel, thermal, vgx, vxb))

    has_tunnelling = (p.jg > 0) | (p.jgov > 0)
    for node, vxb in (("d", channel.ends.vdb), ("s", channel.ends.vsb)):
        net.part(f"g{node}", partial(add, node, vxb), has_tunnelling)


@macro("gate_tunnelling")
@subcircuit_aids(inverted=POSITIVE_NODE, oxide_voltage=POSITIVE_NODE)
def _tunnelling(
    p: Values, channel: Section, thermal: Thermal, vgx: Value, vxb: Value
) -> tuple[Value, Value]:
    """The current from the gate to a diffusion and its half of the channel, and its size, in A.

    It is W*(jgov + jg*L/2*Q/Cox)*Vgx*exp(bg*V/(1 + V/3.1)), where V stands for |Vgx|, in V.
    """
    inverted = channel.body.slope * channel.law.at(channel.body.pinch_off - vxb).level
    oxide_voltage = _noisy_size(vgx, thermal.vt)
    transparency = np.exp(p.bg * oxide_voltage / (1 + oxide_voltage / _BARRIER))
    width, length = channel.shape
    conductance = width * (p.jgov + p.jg * length / 2 * inverted) * transparency
    i_tunnel, crossing = conductance * vgx, conductance * oxide_voltage
    return i_tunnel, crossing


@LEAKAGE
def add_body_currents(
    net: Network, p: Values, channel: Section, current: Value, thermal: Thermal
) -> None:
    """The current of electron-hole pairs, in A, has the sign of that along the whole channel."""

    i_pairs = when(
        p.aii > 0,
        lambda: current * net.labelled("ii", lambda: multiplication(p, channel, thermal)),
    )

    def add(node: str, direction: Value, sign: int) -> None:
        """The pairs leave through the body, and through whichever end acts as the drain."""
        i_ionised = i_pairs * (direction + sign) / 2
        vgx, vxb = net.voltage("g", node), net.voltage(node, "b")
        i_body, crossing = _body_current(p, channel.shape.width, thermal, vgx, vxb, i_ionised)
        add_with_shot_noise(net, p, node, "b", i_body, crossing)

    ends, has_body_current = channel.ends, (p.aii > 0) | (p.agidl > 0)
    for node, sign in (("d", 1), ("s", -1)):
        net.part(f"{node}b", partial(add, node, ends.span.direction, sign), has_body_current)


@subcircuit_aids(hot_volts=POSITIVE_NODE)
def multiplication(p: Values, channel: Section, thermal: Thermal, spread: Value = 1) -> Value:
    """Impact ionisation: the pairs that each carrier makes.

    They number aii*V*exp(-bii*(T/Tnom)^biite/V), where V = |Vds| + vii - kii*Vdsat, in V.
    """
    level = higher_level(channel.law, channel.drive, channel.ends.span)
    hot_knee = saturation_drop(level, p.lii * velocity_theta(p, channel.shape.length, thermal))
    hot_volts = smooth_positive(channel.ends.span.size + p.vii - p.kii * hot_knee, _ROUNDING)
    ionising_voltage = spread * p.bii * thermal.ratio**p.biite
    return p.aii * hot_volts * np.exp(-ionising_voltage / (hot_volts + _LEAST_DRIVE))


@macro("body_current")
def _body_current(
    p: Values, width: Value, thermal: Thermal, vgx: Value, vxb: Value, i_ionised: Value
) -> tuple[Value, Value]:
    """The current from one diffusion to the body, and the sum of those both ways, in A."""
    g_gidl = when(p.agidl > 0, lambda: _drain_leakage(p, width, vgx))
    i_body = i_ionised + g_gidl * vxb
    crossing = abs(i_ionised) + g_gidl * _noisy_size(vxb, thermal.vt)
    return i_body, crossing


@subcircuit_aids(bending=POSITIVE_NODE)
def _drain_leakage(p: Values, width: Value, vgx: Value) -> Value:
    """Tunnelling between the bands under the gate's edge.

    Its conductance is agidl*W*V*exp(-bgidl/V), in S, where V = -Vgx - vgidl, in V.
    """
    bending = smooth_positive(-vgx - p.vgidl, _ROUNDING)
    return p.agidl * width * bending * np.exp(-p.bgidl / (bending + _LEAST_DRIVE))


@analog_function
def _noisy_size(volts: Value, vt: Value) -> Value:
    """|volts|, but 2kT/q at 0 V, where shot noise becomes the thermal noise of a conductance."""
    return np.sqrt(volts**2 + 4 * vt**2)


def add_with_shot_noise(
    net: Network, p: Values, plus: str, minus: str, current: Value, crossing: Value
) -> None:
    """`crossing` is the sum of the currents that flow in both directions, in A."""
    net.current(plus, minus, current)
    if net.complete:
        density = 2 * ELEMENTARY_CHARGE * crossing
        net.part("", lambda: net.noise(plus, minus, density, "shot"), p.swnoise > 0)
