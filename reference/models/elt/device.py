"""The enclosed-layout device: one section whose width follows from the polygon."""

import numpy as np

from ...language.arrangement import Arrangement, Part, Side
from ...language.model import Effect, Model, Site, Structure
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, switch, with_defaults, without
from ...language.values import Value, when
from ...physics import effects, silicon
from ...physics.arrangements import DIFFUSION_SIZES
from ...physics.body import BulkBody
from ...physics.constants import ZERO_CELSIUS
from ...physics.diffusion import DIFFUSION, stated_diffusions
from ...physics.effects import Shape
from ...physics.inversion import SquareLaw
from ...physics.junction import JUNCTION, add_bulk_parasitics
from ...physics.leakage import BODY_CURRENTS, TUNNELLING, add_body_currents, add_tunnelling
from ...physics.saturation import LAG, SATURATION, TYPICAL_SATURATION
from ...physics.section import SECTION, Section, add_outputs, add_section, ends_of, section_vdsat
from ...physics.tuned_charge import TUNED_CHARGE, TYPICAL_CHARGE, add_tuned_charges
from . import closed_form, paper
from .fitting import recipe
from .outline import (
    LAYOUT,
    PERIMETER_PER_CUT,
    Outline,
    diffusions,
    is_regular,
    outline_of,
    requirements,
)
from .ring import RING, crowded_transport, ring_of

PARAMETERS = (
    *LAYOUT,
    *with_defaults(without(effects.SIZE, "w", "nf", "dw"), l=0.2e-6),
    *headed(
        "Doping, threshold and W/L",
        Parameter("na", 4e23, "m^-3", 1e20, 1e25, "Channel doping"),
        Parameter("xj", 0.15e-6, "m", 1e-9, 5e-6, "Junction depth"),
        Parameter("vfb", -0.8, "V", -3, 3, "Flat-band voltage"),
        Parameter("ksr", 6e14, "V/s", 0, 1e18, "Surface roughness constant; 0 for no roughness"),
        switch("swexact", 0, "W/L from Laplace's equation in place of eq. 2", 1),
        switch("swrolloff", 1, "Threshold roll-off by eq. 8"),
    ),
    *with_defaults(effects.TRANSPORT, tox=4e-9, lclm=1e-8),
    *effects.THRESHOLD,
    *effects.TEMPERATURE,
    *SECTION,
    *DIFFUSION,
    *JUNCTION,
    *TUNNELLING,
    *BODY_CURRENTS,
    *RING,
    *SATURATION,
    LAG,
    *TUNED_CHARGE,
    *headed(
        "Charges and capacitances",
        Parameter(
            "gamma_cv", 1, "", 0.1, 3, "Body factor of the charge over that of the current", 0.9
        ),
    ),
)


def depletion(p: Values) -> tuple[Value, Value, Value]:
    """The Fermi potential, and the depletion layer's depth and VW at threshold.

    They are phi_F, in V; sqrt(4*eps_si*phi_F/(q*na)), in m; and q*na*depth/Cox, in V.
    """
    phi_f = silicon.fermi_potential(p.na, p.tnom + ZERO_CELSIUS)
    xdep = silicon.depletion_depth(p.na, 2 * phi_f)
    vw = paper.depletion_voltage(p.na, xdep, silicon.oxide_capacitance(p.tox))
    return phi_f, xdep, vw


def zero_bias_threshold(p: Values, length: Value, gamma: Value) -> Value:
    """Long-channel threshold and roll-off (eq. 5 and 8).

    It is vfb + 2*phi_F + gamma*sqrt(2*phi_F), plus the roll-off if that is on, in V.
    """
    phi_f, xdep, vw = depletion(p)
    vth0 = paper.long_threshold(p.vfb, phi_f, gamma)
    sce_shift = p.swrolloff * paper.roll_off(vw, length, xdep, p.xj)
    return vth0 + sce_shift


def aspect_ratio(p: Values, outline: Outline, length: Value) -> Value:
    """W/L of the channel, by eq. 2 or from Laplace's equation."""
    channel_apothem = outline.apothem + p.dl / 2
    return np.where(
        p.swexact > 0,
        closed_form.aspect_ratio(p, outline, length, p.dl / 2),
        paper.aspect_ratio(outline.corners, length, channel_apothem),
    )


def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    length = effects.effective_length(net, p)
    outline = outline_of(p)
    for holds, message in requirements(p):
        net.require(holds, message)
    net.require(2 * p.api + p.dl > 0, "api must be greater than -dl/2")
    net.require((p.swexact == 0) | closed_form.is_in_range(p), closed_form.RANGE)
    w_over_l = aspect_ratio(p, outline, length)
    shape = Shape(w_over_l * length, length)
    gate_area = outline.ring_area(p.dl / 2, length)
    cox = silicon.oxide_capacitance(p.tox)
    phi_f, _, _ = depletion(p)
    gamma = silicon.body_factor(p.na, cox)
    vt_shift = effects.threshold_shift(p, shape.width, length, thermal.warming)
    vt0 = zero_bias_threshold(p, length, gamma) + vt_shift
    theta_rough = when(p.ksr > 0, lambda: paper.roughness_theta(p.u0, cox, p.ksr))

    ends = ends_of(net, "d", "s", thermal)
    ring = ring_of(p, outline.apothem + p.dl / 2, length, ends.span.direction)
    vgb = net.voltage("g", "b")
    body = BulkBody(vgb, vt0, gamma, 2 * phi_f, curved=True)
    straight = effects.symmetric_transport(p, shape, shape, thermal, ends.vsb_low)
    straight = straight._replace(theta_2=straight.theta_2 + theta_rough)
    transport = crowded_transport(p, straight, ring, length, thermal, ring.field_gain(p.ring_sat))
    lowering = effects.barrier_lowering(p, length, ends.span.size, ends.vsb_low, thermal.warming)
    under_gate = Shape(gate_area / length, length)
    law = SquareLaw(effects.swing(p, length, thermal), p.lag)
    section = Section(ends, under_gate, body, law, transport, lowering)
    flow = add_section(net, p, section, thermal, charged=False)

    def charge_body(shift: Value) -> BulkBody:
        return BulkBody(vgb, vt0 + shift, gamma * p.gamma_cv, 2 * phi_f)

    def add_ring_charges() -> None:
        """The charge that is left at the drain follows the field there, and not the mean."""
        at_drain = net.labelled(
            "cv", lambda: crowded_transport(p, straight, ring, length, thermal, ring.crowding())
        )
        charged = section._replace(transport=at_drain)
        add_tuned_charges(net, p, charged, charge_body, thermal, p.dlc, ring.taper())

    add_tunnelling(net, p, section, thermal)
    add_body_currents(net, p, section, flow.current, thermal)
    add_bulk_parasitics(net, p, *stated_diffusions(p, *diffusions(p, outline)), thermal)
    if net.complete:
        net.part("", add_ring_charges, p.swcharge > 0)
        vth = silicon.bulk_threshold(vt0, gamma, 2 * phi_f, ends.vsb_low) - lowering
        add_outputs(net, vth, section_vdsat(section, thermal))


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6)
    outer_cut = p.cut + PERIMETER_PER_CUT * length / 2 if p.cut else 0
    inner, outer = {"l": length / 2}, {"l": length / 2, "api": p.api + length / 2, "cut": outer_cut}
    return Structure(
        unequal_channel="the current crowds into the inner edge" if p.swring else "",
        unequal_diffusions="one diffusion lies inside the gate and the other around it",
        long={"l": length, "swrolloff": 0, "swexact": p.swexact if is_regular(p) else 0},
        # Only eq. 2 takes the outline halfway across the gate for an equipotential.
        plain={"ksr": 0, "swexact": 0},
        pieces=(outer, inner) if p.inner_drain else (inner, outer),
    )


def arrangements(p: Values, own: Values) -> list[Arrangement]:
    """One transistor of the effective width or, to tell the two ends apart, nested rings."""
    length, outline = p.l - p.dl, outline_of(p)
    width = aspect_ratio(p, outline, length) * length
    drain, source = (Side(*each) for each in stated_diffusions(p, *diffusions(p, outline)))
    followed = ("sides", "stretch", "cut", "inner_drain", *DIFFUSION_SIZES)
    shift = effects.threshold_shift(p, width, length, 0.0)
    gate_width = outline.ring_area(p.dl / 2, length) / length
    parts = (Part("channel", length),)
    whole = Arrangement(width, parts, drain, source, followed, shift, gate_width)
    if not own.swring:
        return [whole]

    def rings(*roles: str) -> Arrangement:
        """Rings of equal squares, from the outermost to the innermost."""
        inner, count = outline.apothem + p.dl / 2, len(roles)
        edges = [inner * ((1 + length / inner) ** (n / count) - 1) for n in range(count, -1, -1)]
        cut = []
        for role, outside, inside in zip(roles, edges, edges[1:], strict=False):
            breadth = outside - inside
            mean_perimeter = outline.perimeter((outside + inside + p.dl) / 2)
            cut.append(Part(role, breadth, 0, count * width / length * breadth, mean_perimeter))
        return whole._replace(parts=tuple(cut), is_turned=p.inner_drain == 0)

    return [rings("outer", "inner"), rings("outer", "middle", "inner")]


def sites(p: Values, name: str) -> list[Site]:
    return [Site(outline_of(p).ring_area(0, p.l))]


MODEL = Model(
    name="elt",
    title="Enclosed-layout transistor with a polygonal gate",
    source='P. Lopez, B. Blanco-Filgueira, D. Cabello and J. Hauer, "Experimental analysis of '
    'CMOS short-channel gate enclosed transistors"',
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    recipe=recipe,
    arrangements=arrangements,
    sites=sites,
    geometries=(
        {"api": 1e-6, "l": 0.5e-6, "sides": 8, "stretch": 0, "cut": 0},
        {"api": 3e-6, "l": 10e-6, "inner_drain": 0, "stretch": 0, "cut": 0},
        {"api": 0.5e-6, "l": 0.4e-6, "sides": 4, "stretch": 1e-6, "cut": 0.1e-6},
    ),
    supply=2.0,
    effects=(
        Effect(
            "the difference in gds and Cgd between a drain inside and one outside",
            ("swring",),
            {
                "swring": 1,
                **TYPICAL_SATURATION,
                **TYPICAL_CHARGE,
                "lclm": 2.5e-8,
                "clm_damp": 0.25,
                "lag": 0.4,
            },
        ),
    ),
)
