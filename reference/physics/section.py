"""Placing a stretch of channel in a network, with its current, charges and noise."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..language.hints import NODE, POSITIVE_NODE, macro, subcircuit_aids
from ..language.network import Network
from ..language.parameters import Parameter, Values, headed, switch
from ..language.values import Value
from .blocks import CHANNEL, CHARGES
from .body import Body, Gating
from .channel import (
    Flow,
    Span,
    Transport,
    channel_flow,
    gate_conductance,
    higher_level,
    limit,
    thermal_conductance,
)
from .charge import PROMPT, STRAIGHT, Taper, TurnOn, section_charges
from .constants import BOLTZMANN
from .effects import Shape, Thermal
from .inversion import InversionLaw
from .silicon import oxide_capacitance
from .smoothing import soft_sign

SHORTEST = 1e-11  # m; a shorter section is left out, as its conductance would swamp the matrix
SECTION = headed(
    "Switches and noise",
    Parameter("gleak", 1e-15, "S", 1e-18, 1e-6, "Conductance across each section, so none floats"),
    switch("swcharge", 1, "Charges of the gate and channel"),
    switch("swnoise", 1, "Thermal and shot noise"),
    switch(
        "swtranop", 1, "Outputs besides id in a transient; at 0 a module is faster, and gives nan"
    ),
    Parameter("kf", 0, "C^2/m^2", 0, 1e-20, "Flicker noise: Svg = kf/(Cox^2*W*L*f^ef)", 3e-27),
    Parameter("ef", 1, "", 0.5, 2, "Frequency exponent of the flicker noise", 0.9),
    Parameter("khot", 0, "", 0, 100, "Excess thermal noise at a mean field of 1 V/um", 0.1),
)
NODE_FLOOR = headed(
    "Charges and capacitances",
    Parameter("cfloor", 5e-11, "F/m", 0, 1e-8, "Capacitance of each internal node, per width"),
)


class Ends(NamedTuple):
    """Two nodes of the channel and the bias between them. Either may act as the source."""

    drain: str
    source: str
    vdb: Value
    vsb: Value
    span: Span
    vsb_low: Value  # smooth min(vsb, vdb)


class Section(NamedTuple):
    """Everything that sets a section's current. `lowering` is taken off its threshold."""

    ends: Ends
    shape: Shape
    body: Gating
    law: InversionLaw
    transport: Transport
    lowering: Value = 0.0

    @property
    @subcircuit_aids(lowered_pinch_off=NODE)
    def drive(self) -> Value:
        """The drive is the pinch-off voltage, raised by barrier lowering, less the source's.

        drive = pinch_off + lowering/slope - Vsb, in V.
        """
        lowered_pinch_off = self.body.pinch_off + self.lowering / self.body.slope
        return lowered_pinch_off - self.ends.vsb


def ends_of(net: Network, drain: str, source: str, thermal: Thermal) -> Ends:
    """Two nodes of the network as the ends of a channel."""
    return ends_at(drain, source, net.voltage(drain, "b"), net.voltage(source, "b"), thermal.vt)


@subcircuit_aids(vds_size=POSITIVE_NODE, vsb_low=NODE)
def ends_at(drain: str, source: str, vdb: Value, vsb: Value, vt: Value) -> Ends:
    """Bias between the ends, symmetric under exchanging them.

    vds_size = Vds*tanh(Vds/vt) stands for |Vds|, and vsb_low for min(Vsb, Vdb). All are in V.
    """
    vds = vdb - vsb
    direction = soft_sign(vds, vt)
    vds_size = vds * direction
    vsb_low = (vdb + vsb - vds_size) / 2
    return Ends(drain, source, vdb, vsb, Span(vds, direction, vds_size), vsb_low)


@CHANNEL
def section_flow(section: Section) -> Flow:
    drive = section.drive
    return channel_flow(section.transport, section.body, section.law, drive, section.ends.span)


@CHANNEL
def add_section(
    net: Network,
    p: Values,
    section: Section,
    thermal: Thermal,
    charge_body: Callable[[], Body] | None = None,
    charged: Value = True,
    flow: Flow | None = None,
) -> Flow:
    """One section of the channel.

    `charge_body` gives the charge model a body, if the section's own is no `Body`. Unless
    `charged`, the model adds the charges itself. `flow` is the result of `section_flow`, if known.
    """
    ends, flow = section.ends, flow or section_flow(section)
    net.current(ends.drain, ends.source, flow.current)
    net.current(ends.drain, ends.source, _leakage(p, ends))
    if not net.complete:
        return flow

    @CHARGES
    def add_own_charges() -> None:
        body = charge_body() if charge_body else section.body
        assert isinstance(body, Body)
        add_charges(net, p, ends, section.shape, body, thermal)

    has_section_charges = (p.swcharge > 0) & charged
    net.part("", add_own_charges, has_section_charges)
    net.part("", lambda: _add_thermal_noise(net, p, section, flow, thermal), p.swnoise > 0)
    net.part("", lambda: _add_flicker_noise(net, p, section, flow), p.kf > 0)
    return flow


def _leakage(p: Values, ends: Ends) -> Value:
    """A small conductance across each section keeps its nodes from floating."""
    i_leak = p.gleak * (ends.vdb - ends.vsb)
    return i_leak


@CHARGES
def add_node_floor(net: Network, p: Values, node: str, width: Value) -> None:
    """Between two sections that are off, Newton's method crawls without some capacitance.

    It is cfloor*W, in F, from the node to the body.
    """
    q_floor = p.cfloor * width * net.voltage(node, "b")
    net.charge(node, "b", q_floor)


def section_vdsat(section: Section, thermal: Thermal) -> Value:
    """Saturation voltage, which is 4 kT/q in weak inversion.

    Vdsat = sqrt(Vpeak^2 + (4*kT/q)^2), in V, where Vpeak is that of eq. 9 of Klaassen et al.
    """
    level = higher_level(section.law, section.drive, section.ends.span)
    strong_vdsat = limit(section.transport, section.body, level).saturation_drop
    return np.sqrt(strong_vdsat**2 + (4 * thermal.vt) ** 2)


def add_outputs(net: Network, vth: Value, vdsat: Value) -> None:
    net.output("vth", vth, "V", "Threshold at this bias, as for an n-type device")
    net.output("vdsat", vdsat, "V", "Saturation voltage, as a magnitude")


@CHARGES
def add_charges(
    net: Network,
    p: Values,
    ends: Ends,
    shape: Shape,
    body: Body,
    thermal: Thermal,
    turn_on: TurnOn = PROMPT,
    taper: Taper = STRAIGHT,
) -> None:
    """The charges on the gate and the two ends, whose oxide capacitance is Cox*W*L, in F."""
    cox = oxide_capacitance(p.tox)
    charges = section_charges(
        body, ends.vsb, ends.vdb, thermal.vt, turn_on, cox * shape.width * shape.length, taper
    )
    net.charge("g", "b", charges.gate)
    net.charge(ends.source, "b", charges.source)
    net.charge(ends.drain, "b", charges.drain)


def _add_thermal_noise(
    net: Network, p: Values, section: Section, flow: Flow, thermal: Thermal
) -> None:
    density = _thermal_density(p, section.shape, flow, section.body, section.law, thermal)
    net.noise(section.ends.drain, section.ends.source, density, "thermal")


@macro("thermal_density")
def _thermal_density(
    p: Values, shape: Shape, flow: Flow, body: Gating, law: InversionLaw, thermal: Thermal
) -> Value:
    """Thermal noise of a section: Sid = 4kT*(noise_gds*(1 + khot*field^2) + gleak), in A^2/Hz.

    The field that heats the carriers is the fall of the inversion level over the length, in V/um.
    """
    noise_gds = thermal_conductance(flow, body, law, thermal.vt)
    field = 1e-6 * (flow.source_end.level - flow.drain_end.level) / shape.length
    density = 4 * BOLTZMANN * thermal.kelvin * (noise_gds * (1 + p.khot * field**2) + p.gleak)
    return density


def _add_flicker_noise(net: Network, p: Values, section: Section, flow: Flow) -> None:
    density = _flicker_density(p, section.shape, flow, section.law)
    net.noise(section.ends.drain, section.ends.source, density, "flicker", p.ef)


@macro("flicker_density")
def _flicker_density(p: Values, shape: Shape, flow: Flow, law: InversionLaw) -> Value:
    """Flicker noise, as a fluctuation of a section's threshold.

    At 1 Hz, Sid = gm^2*kf/(Cox^2*W*L), in A^2/Hz.
    """
    gate_noise = p.kf / (oxide_capacitance(p.tox) ** 2 * shape.width * shape.length)
    gate_gm = gate_conductance(flow, law)
    density = gate_noise * gate_gm**2
    return density
