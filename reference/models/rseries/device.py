"""The series-resistance device: eq. 7 to 9 with no internal node, or real resistors (eq. 6)."""

import numpy as np

from ...language.arrangement import Arrangement
from ...language.hints import NODE, subcircuit_aids
from ...language.model import Effect, Model, Structure
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, switch, with_defaults, without
from ...language.values import Value
from ...physics import effects
from ...physics.arrangements import straight
from ...physics.body import BulkBody, Overdrive
from ...physics.channel import Transport
from ...physics.constants import BOLTZMANN
from ...physics.diffusion import DIFFUSION, finger_diffusions
from ...physics.effects import Shape, Thermal
from ...physics.inversion import SquareLaw
from ...physics.junction import JUNCTION, add_bulk_parasitics
from ...physics.leakage import BODY_CURRENTS, TUNNELLING, add_body_currents, add_tunnelling
from ...physics.saturation import LAG, SATURATION, saturating
from ...physics.scaling import SCALING, UNSCALED, Scaling, scaling
from ...physics.section import (
    SECTION,
    Ends,
    Section,
    add_outputs,
    add_section,
    ends_of,
    section_vdsat,
)
from ...physics.silicon import bulk_threshold
from . import paper
from .accumulation import ACCUMULATION, resistance_factors
from .fitting import recipe

PARAMETERS = (
    *with_defaults(effects.SIZE, w=4e-6, l=0.5e-6),
    *headed(
        "Threshold and body effect",
        Parameter("vt0", 0.7, "V", -3, 3, "Threshold at zero bias"),
        Parameter("gamma", 0.1, "V^0.5", 0, 3, "Body factor"),
        Parameter("phi", 0.7, "V", 0.1, 2, "Surface potential at threshold"),
        Parameter("delta", 0.06, "", 0, 2, "Body effect along the channel, the paper's delta"),
    ),
    *headed(
        "Series resistance",
        Parameter("rss", 680e-6, "Ohm*m", 0, 0.1, "Source resistance times width"),
        Parameter("rsd", 560e-6, "Ohm*m", 0, 0.1, "Drain resistance times width"),
        switch("exact", 0, "Real resistors (eq. 6) in place of eq. 8", trial=1),
    ),
    # u0·Cox = 185 µA/V² gives the β of Fig. 3 at W/L = 8.
    *with_defaults(
        without(effects.TRANSPORT, "rsw"), tox=12.5e-9, u0=0.066968171, theta=0.1012, ec=4.186e6
    ),
    *with_defaults(effects.THRESHOLD, dibl=0.13),
    *SCALING,
    *effects.TEMPERATURE,
    *SECTION,
    *DIFFUSION,
    *JUNCTION,
    *TUNNELLING,
    *BODY_CURRENTS,
    *ACCUMULATION,
    *SATURATION,
    LAG,
)


def transport(
    p: Values,
    shape: Shape,
    thermal: Thermal,
    ends: Ends,
    rss: Value,
    rsd: Value,
    scale: Scaling = UNSCALED,
    factors: tuple[Value, Value] = (1, 1),
) -> Transport:
    """Eq. 8, in which the two resistors trade places when Vds reverses.

    `rss` and `rsd` are in ohms, and the bias multiplies them by `factors`. `paper.theta_a` and
    `paper.theta_c` give the terms, in 1/V.
    """
    beta = effects.gain_factor(p, shape, thermal) * scale.mobility
    theta_sat = effects.velocity_theta(p, shape.length, thermal) / scale.ec
    theta_co = effects.capped_theta(theta_sat, thermal.vt)
    ohms_s, ohms_d = rss * factors[0], rsd * factors[1]
    downstream = (ohms_d + ohms_s + (ohms_d - ohms_s) * ends.span.direction) / 2
    theta_linear, theta_square = effects.field_thetas(p, thermal, scale)
    theta_a = paper.theta_a(theta_linear, beta, ohms_s, ohms_d)
    theta_c = paper.theta_c(theta_co, theta_linear, beta, downstream)
    may_lose_peak = paper.theta_c(theta_co, theta_linear, beta, np.maximum(rss, rsd)) < 0
    may_lose_peak = may_lose_peak | (p.racc > 0) | (p.rdsat > 0)
    theta_body = effects.body_bias_theta(p, ends.vsb_low, scale)
    folded = Transport(
        beta, theta_body, theta_a, theta_square, theta_c, True, may_lose_peak,
        p.lclm / shape.length, p.vclm, p.lclm > 0,
        effects.coulomb_term(p, thermal, scale), p.vscreen, p.coulomb > 0, p.fade,
    )  # fmt: skip
    return saturating(p, folded, shape.length, thermal, 1 / scale.ec)


def add_resistor(net: Network, p: Values, outer: str, inner: str, ohms: Value) -> None:
    net.current(outer, inner, net.voltage(outer, inner) / ohms)
    density = 4 * BOLTZMANN * net.kelvin / ohms
    net.part("", lambda: net.noise(outer, inner, density, "thermal"), p.swnoise > 0)


@subcircuit_aids(threshold=NODE)
def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    shape = effects.straight_shape(net, p)
    scale = scaling(p, *shape)
    vt_shift = effects.threshold_shift(p, shape.width / p.nf, shape.length, thermal.warming)
    vt0_shifted, body_factor = p.vt0 + vt_shift + scale.threshold, p.gamma * scale.gamma
    source_ohms = effects.resistance(p, p.rss, shape.width, thermal) * scale.resistance
    drain_ohms = effects.resistance(p, p.rsd, shape.width, thermal) * scale.resistance
    folded_rss = source_ohms * (1 - p.exact)
    folded_rsd = drain_ohms * (1 - p.exact)

    has_rss, has_rsd = (p.exact > 0) & (p.rss > 0), (p.exact > 0) & (p.rsd > 0)
    source = net.node("si", only_if=has_rss, otherwise="s")
    drain = net.node("di", only_if=has_rsd, otherwise="d")
    vgb = net.voltage("g", "b")
    factors = net.labelled("r", lambda: resistance_factors(p, vgb, ends_of(net, "d", "s", thermal)))
    net.part("rss", lambda: add_resistor(net, p, "s", source, source_ohms * factors[0]), has_rss)
    net.part("rsd", lambda: add_resistor(net, p, "d", drain, drain_ohms * factors[1]), has_rsd)

    ends = ends_of(net, drain, source, thermal)
    threshold = bulk_threshold(vt0_shifted, body_factor, p.phi, ends.vsb_low)
    lowering = effects.barrier_lowering(
        p, shape.length, ends.span.size, ends.vsb_low, thermal.warming, scale
    )
    flow = transport(p, shape, thermal, ends, folded_rss, folded_rsd, scale, factors)
    channel = Overdrive(vgb - ends.vsb_low - threshold, ends.vsb_low, 1 + p.delta)
    law = SquareLaw(effects.swing(p, shape.length, thermal), p.lag)
    section = Section(ends, shape, channel, law, flow, lowering)

    def charge_body() -> BulkBody:
        return net.labelled("cv", lambda: BulkBody(vgb, vt0_shifted, body_factor, p.phi))

    current = add_section(net, p, section, thermal, charge_body).current
    add_tunnelling(net, p, section, thermal)
    add_body_currents(net, p, section, current, thermal)
    add_bulk_parasitics(net, p, *finger_diffusions(p), thermal)

    net.advise(
        flow.gain * (folded_rss + folded_rsd) <= paper.VALID_BETA_R,
        f"beta*(Rss + Rsd) is above {paper.VALID_BETA_R}, where eq. 7 fails; set exact = 1",
    )
    if net.complete:
        add_outputs(net, threshold - lowering, section_vdsat(section, thermal))


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6)
    return Structure(
        unequal_channel="rss and rsd differ" if p.rss != p.rsd else "",
        long={"l": length, "rss": 0, "rsd": 0},
        # Eq. 7 refers the body effect to the source, so a piece would see another one.
        plain={"gamma": 0, "delta": 0},
        pieces=({"l": length / 2}, {"l": length / 2}),
    )


def arrangements(p: Values, own: Values) -> list[Arrangement]:
    """A transistor between real resistors. A large DIBL spoils its charges, but not a twin's."""
    plain = straight(p)
    assert plain.drain and plain.source
    drain = plain.drain._replace(ohms=p.rsd / plain.width if own.rsd else None)
    source = plain.source._replace(ohms=p.rss / plain.width if own.rss else None)
    between = plain._replace(drain=drain, source=source)
    resistors = [between, between._replace(twin="inside" if own.exact else "outside")]
    # BSIM4's own resistance falls with the gate voltage, which a resistor's cannot.
    return [plain, plain._replace(twin="inside")] if own.racc and not own.exact else resistors


MODEL = Model(
    name="rseries",
    title="Submicron MOSFET with large series resistance",
    source='F. M. Klaassen, P. T. J. Biermans and R. M. D. Velghe, "The Series Resistance of '
    'Submicron MOSFETs and Its Effect on Their Characteristics"',
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    recipe=recipe,
    arrangements=arrangements,
    geometries=({"w": 1e-6, "l": 0.7e-6}, {"w": 20e-6, "l": 10e-6, "nf": 4}),
    supply=5.0,
    effects=(
        Effect(
            "the fall of the series resistance with the gate voltage",
            ("racc",),
            # The paper's 560 ohm um in saturation, for a drain that is otherwise like the source.
            {"racc": 1, "rsd": 680e-6, "rdsat": -0.18},
        ),
    ),
)
