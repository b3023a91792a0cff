"""The diodes between the body and the source and drain."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..language.hints import NODE, POSITIVE_NODE, macro, subcircuit_aids
from ..language.network import Network
from ..language.parameters import Parameter, Values, headed
from ..language.values import Value, when
from .blocks import JUNCTIONS
from .constants import BAND_GAP, ELEMENTARY_CHARGE
from .diffusion import Diffusion, add_overlaps
from .effects import Thermal
from .smoothing import sigmoid, smooth_positive, softplus

JUNCTION = headed(
    "Junctions",
    Parameter("js", 1e-6, "A/m^2", 0, 100, "Junction saturation current per area"),
    Parameter("jsw", 1e-13, "A/m", 0, 1e-4, "Junction saturation current per perimeter"),
    Parameter("nj", 1, "", 0.8, 3, "Junction ideality factor", 1.1),
    Parameter("xti", 3, "", 0, 6, "Temperature exponent of the saturation current"),
    Parameter(
        "jknee", 1e8, "A/m^2", 1e4, 1e11, "Forward current density where a junction turns ohmic"
    ),
    Parameter("cj", 1e-3, "F/m^2", 0, 0.1, "Junction capacitance per area at zero bias"),
    Parameter("cjsw", 1e-10, "F/m", 0, 1e-8, "Junction capacitance per perimeter at zero bias"),
    Parameter("pb", 0.8, "V", 0.2, 2, "Junction built-in potential"),
    Parameter("mj", 0.4, "", 0.01, 0.9, "Grading exponent of cj"),
    Parameter("mjsw", 0.4, "", 0.01, 0.9, "Grading exponent of cjsw", 0.3),
    Parameter("tcj", 0, "1/K", -0.01, 0.01, "Relative rise of cj and cjsw per kelvin", 7e-4),
    Parameter("tpb", 0, "1/K", -0.01, 0.01, "Relative fall of pb per kelvin", 2e-3),
)
_SIDEWALL_DEPTH = 1e-7  # m; lets a junction with no area still carry its sidewall current
_TINY = 1e-40  # A; keeps a ratio of currents defined for a junction of no size


class _Diode(NamedTuple):
    knee: Value  # A
    log_at_rest: Value  # ln(Is/knee)
    at_rest: Value


def add_bulk_parasitics(
    net: Network, p: Values, drain: Diffusion, source: Diffusion, thermal: Thermal
) -> None:
    """Both junctions and both overlaps."""
    _add_junctions(net, p, {"d": drain, "s": source}, thermal)
    if net.complete:
        add_overlaps(net, p, drain, source)


@JUNCTIONS
def _add_junctions(net: Network, p: Values, sizes: dict[str, Diffusion], thermal: Thermal) -> None:
    has_diodes = (p.js > 0) | (p.jsw > 0)
    for node, size in sizes.items():
        net.part(f"b{node}", partial(_add_diode, net, p, node, size, thermal), has_diodes)
    has_depletion = (p.cj > 0) | (p.cjsw > 0)
    for node, size in sizes.items() if net.complete else ():
        add = partial(_add_depletion_charge, net, p, node, size, thermal)
        net.part(f"b{node}", add, has_depletion)


def _add_diode(net: Network, p: Values, node: str, size: Diffusion, thermal: Thermal) -> None:
    diode = _diode(p, size, thermal)
    i_diode, log_forward = _diode_current(net.voltage(node, "b"), diode, p.nj * thermal.vt)
    net.current("b", node, i_diode)

    def add_shot_noise() -> None:
        """Shot noise of both directions of current: 2*q*(I + 2*Is)/nj, in A^2/Hz."""
        backward = sigmoid(diode.log_at_rest)
        crossing = diode.knee * (sigmoid(log_forward) + backward) / p.nj
        net.noise("b", node, 2 * ELEMENTARY_CHARGE * crossing, "shot")

    if net.complete:
        net.part("", add_shot_noise, p.swnoise > 0)


@macro("diode_size")
@subcircuit_aids(log_at_rest=NODE)
def _diode(p: Values, size: Diffusion, thermal: Thermal) -> _Diode:
    """A junction's saturation current Is at this temperature, as log_at_rest = ln(Is/knee).

    Is = (js*area + jsw*perimeter)*exp(heating/nj), in A. Above the current `knee` it turns ohmic.
    """
    knee = p.jknee * (size.area + _SIDEWALL_DEPTH * size.perimeter)
    nominal_log = np.log((p.js * size.area + p.jsw * size.perimeter + _TINY) / (knee + _TINY))
    heating = BAND_GAP * (thermal.ratio - 1) / thermal.vt + p.xti * np.log(thermal.ratio)
    log_at_rest = nominal_log + heating / p.nj
    at_rest = softplus(log_at_rest)
    return _Diode(knee, log_at_rest, at_rest)


@macro("diode_current")
@subcircuit_aids(log_forward=NODE._replace(start=-30))
def _diode_current(reverse_voltage: Value, diode: _Diode, swing: Value) -> tuple[Value, Value]:
    """Junction current: exponential, then ohmic above the knee so that it cannot overflow.

    Below the knee, I = Is*(exp(-reverse_voltage/(nj*kT/q)) - 1), in A, from the body.
    """
    log_forward = diode.log_at_rest - reverse_voltage / swing
    i_diode = diode.knee * (softplus(log_forward) - diode.at_rest)
    return i_diode, log_forward


def _add_depletion_charge(
    net: Network, p: Values, node: str, size: Diffusion, thermal: Thermal
) -> None:
    net.charge(node, "b", _depletion_charge(net.voltage(node, "b"), p, size, thermal))


def _warmed(p: Values, thermal: Thermal) -> tuple[Value, Value]:
    """Heat lowers a junction's built-in potential, in V, and raises its capacitance.

    They are pb*exp(-tpb*warming), and cj and cjsw times exp(tcj*warming).
    """
    built_in = p.pb * np.exp(-p.tpb * thermal.warming)
    swelling = np.exp(p.tcj * thermal.warming)
    return built_in, swelling


@macro("junction_charge")
@subcircuit_aids(headroom=POSITIVE_NODE._replace(start=0.5))
def _depletion_charge(
    reverse_voltage: Value, p: Values, size: Diffusion, thermal: Thermal
) -> Value:
    """Junction charge, whose capacitance levels off above a forward bias of pb/2.

    It is the integral, in C, of cj*area/barrier^mj + cjsw*perimeter/barrier^mjsw over the voltage.
    """
    built_in, swelling = _warmed(p, thermal)
    barrier = 1 + reverse_voltage / built_in
    headroom = smooth_positive(barrier - 0.5, 0.05)
    kept_barrier = 0.5 + headroom
    log_barrier = np.log(kept_barrier)

    def per_capacitance(grading: Value, plateau: Value) -> Value:
        return _graded(log_barrier, 1 - grading) + plateau * (barrier - kept_barrier)

    plateau_bottom, plateau_sidewall = 2**p.mj, 2**p.mjsw
    bottom = per_capacitance(p.mj, plateau_bottom)
    sidewall = when(p.mjsw != p.mj, lambda: per_capacitance(p.mjsw, plateau_sidewall), bottom)
    volts = built_in * swelling
    q_junction = p.cj * size.area * volts * bottom + p.cjsw * size.perimeter * volts * sidewall
    return q_junction


def _graded(log_barrier: Value, e: Value) -> Value:
    """(barrier^e - 1)/e, the integral of barrier^(e - 1) from 1."""
    return (np.exp(e * log_barrier) - 1) / e
