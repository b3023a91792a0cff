"""The graded-channel device: a doped film at the source in series with a lightly doped one."""

from functools import partial

import numpy as np

from ...language.arrangement import Arrangement, Part, Side
from ...language.model import Effect, Model, Structure
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, with_defaults
from ...language.values import Value, when
from ...physics import effects
from ...physics.arrangements import straight
from ...physics.body import DepletedFilm
from ...physics.channel import Flow
from ...physics.diffusion import DIFFUSION, Diffusion, add_overlaps, finger_diffusions
from ...physics.effects import Shape
from ...physics.leakage import TUNNELLING, add_tunnelling, multiplication
from ...physics.saturation import SATURATION, TYPICAL_SATURATION, saturating
from ...physics.scaling import SCALING, scaling
from ...physics.section import (
    NODE_FLOOR,
    SECTION,
    SHORTEST,
    Section,
    add_node_floor,
    add_outputs,
    add_section,
    ends_of,
    section_vdsat,
)
from ...physics.silicon import oxide_capacitance
from ...physics.tuned_charge import TUNED_CHARGE, TYPICAL_CHARGE, add_tuned_charges
from . import paper
from .fitting import recipe
from .floating_body import AVALANCHE, HOT_FILM, add_avalanche
from .laws import UnifiedLaw as UnifiedLaw
from .parts import SHIELDING, Channel, Film, doped_film, light_film

_STACK = paper.Stack()
PARAMETERS = (
    *with_defaults(effects.SIZE, l=10e-6),
    Parameter("lld", 2e-6, "m", 0, 5e-3, "Length of the lightly doped part", instance=True),
    *headed(
        "The film and its two parts",
        Parameter("na_high", 1e23, "m^-3", 1e19, 5e24, "Film doping at the source"),
        Parameter("na_low", 1e21, "m^-3", 1e19, 5e24, "Film doping at the drain"),
        Parameter("tsi", _STACK.tsi, "m", 2e-9, 5e-7, "Film thickness"),
        Parameter("tbox", _STACK.tbox, "m", 5e-9, 1e-5, "Buried oxide thickness"),
        Parameter(
            "nox_front", _STACK.nox_front, "m^-2", -1e17, 1e17, "Fixed charge, front interface"
        ),
        Parameter("nox_back", _STACK.nox_back, "m^-2", -1e17, 1e17, "Fixed charge, back interface"),
        Parameter(
            "work_front", _STACK.work_front, "V", -2, 2, "Gate potential at 0 V, from mid-gap"
        ),
        Parameter(
            "work_back", _STACK.work_back, "V", -2, 2, "Back-gate potential at 0 V, from mid-gap"
        ),
        Parameter("snt", 0.82, "", 0.5, 1, "Shape of moderate inversion, the slides' SNT"),
        Parameter(
            "qstrong", 25, "", 0.5, 100, "Sets Vthf: the weak-inversion charge there, in n*kT/q"
        ),
        Parameter("u_low", 1, "", 0.2, 5, "Mobility at the drain over that at the source", 1.3),
        Parameter("ldep", 8e-8, "m", 0, 1e-6, "Length of the doped part lost to its depleted ends"),
        Parameter("clm_low", 0.16, "", 0, 20, "lclm of the light part over that of the doped one"),
        Parameter("clm_low_g", 1, "1/V", 0, 20, "Rise of clm_low with the doped part's overdrive"),
    ),
    *with_defaults(effects.TRANSPORT, tox=_STACK.tox, lclm=1.4e-7, vclm=0.2),
    *with_defaults(effects.THRESHOLD, dibl_short=0.15, rolloff=0.5, lsce=2.2e-7),
    *SCALING,
    *effects.TEMPERATURE,
    *SECTION,
    *NODE_FLOOR,
    *DIFFUSION,
    *headed(
        "Charges and capacitances",
        Parameter(
            "cboxsw", 2e-11, "F/m", 0, 1e-8, "Fringe capacitance to the back gate per perimeter"
        ),
    ),
    *TUNNELLING,
    *SHIELDING,
    *SATURATION,
    *TUNED_CHARGE,
    *HOT_FILM,
    *AVALANCHE,
)


def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    whole = effects.straight_shape(net, p)
    scale = scaling(p, *whole)
    drawn_high = whole.length - p.lld
    net.require(drawn_high > 0, "lld must be less than l")
    length_high = drawn_high / (1 + p.ldep / drawn_high)
    vgb = net.voltage("g", "b")
    outer = ends_of(net, "d", "s", thermal)
    channel, is_graded = Channel(whole, length_high, outer, thermal, scale), p.lld > SHORTEST
    light: list[Section] = []

    def add_film(film: Film, lost_length: Value) -> tuple[Section, Flow]:
        shape = Shape(whole.width, film.length)
        transport = effects.symmetric_transport(
            p, whole, shape, thermal, outer.vsb_low, film.mobility, scale
        )
        transport = transport._replace(modulation=film.clm * transport.modulation)
        transport = saturating(p, transport, film.length, thermal, film.mobility / scale.ec)

        def body(above: Value) -> DepletedFilm:
            return DepletedFilm(vgb, film.threshold + above, film.slope)

        section = Section(film.ends, shape, body(0), film.law, transport, film.lowering)
        flow = add_section(net, p, section, thermal, charged=False)
        if net.complete:
            add = partial(add_tuned_charges, net, p, section, body, thermal, lost_length)
            net.part("", add, p.swcharge > 0)
        return section, flow

    def add_doped_part() -> tuple[Section, Flow]:
        return add_film(doped_film(p, channel, ends_of(net, boundary, "s", thermal)), p.dlc)

    def add_light_part() -> None:
        ends, length = ends_of(net, "d", boundary, thermal), np.maximum(p.lld, SHORTEST)
        light.append(add_film(light_film(p, channel, ends, length, doped), 0)[0])
        add_node_floor(net, p, boundary, whole.width)

    def light_pairs() -> Value:
        unlowered = light[0]._replace(lowering=0)
        return net.labelled("ld_ii", lambda: multiplication(p, unlowered, thermal, p.bii_low))

    def pairs() -> Value:
        """Each part makes pairs by its share of the voltage. The light one spreads its field."""
        pairs_high = net.labelled("hd", lambda: multiplication(p, doped, thermal))
        pairs_low = when(bool(light) and is_graded, light_pairs)
        return pairs_high + pairs_low

    boundary = net.node("x", only_if=is_graded, otherwise="d")
    doped, flow = net.labelled("hd", add_doped_part)
    net.part("ld", add_light_part, is_graded)
    add_avalanche(net, p, flow.current, when(p.aii > 0, pairs))
    add_tunnelling(net, p, doped._replace(ends=outer, shape=whole), thermal)
    if net.complete:
        add_buried_oxide(net, p)
        vgt = doped.body.slope * (doped.body.pinch_off - doped.ends.vsb_low) + doped.lowering
        add_outputs(net, vgb - doped.ends.vsb_low - vgt, section_vdsat(doped, thermal))


def add_buried_oxide(net: Network, p: Values) -> None:
    """The diffusions have no junctions: they see the back gate through the buried oxide.

    Each has eps_ox/tbox*area + cboxsw*perimeter, in F.
    """
    drain, source = finger_diffusions(p)
    add_overlaps(net, p, drain, source)
    box_d, box_s = _box(p, drain), _box(p, source)
    net.charge("d", "b", box_d * net.voltage("d", "b"))
    net.charge("s", "b", box_s * net.voltage("s", "b"))


def _box(p: Values, diffusion: Diffusion) -> Value:
    return oxide_capacitance(p.tbox) * diffusion.area + p.cboxsw * diffusion.perimeter


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6)
    light = p.lld * length / p.l
    cut = (length - light) / 2
    return Structure(
        unequal_channel="the film is lightly doped at the drain only" if p.lld > SHORTEST else "",
        long={"l": length, "lld": light, "ldep": 0},
        plain={"lnat": 0},
        pieces=({"l": cut, "lld": 0}, {"l": length - cut}),
    )


def arrangements(p: Values, own: Values) -> list[Arrangement]:
    """A transistor for each part of the film, with the buried oxide under the diffusions."""
    stack = paper.Stack(*(getattr(own, name) for name in paper.Stack._fields))
    step = paper.film(stack, own.na_low).vthf - paper.film(stack, own.na_high).vthf
    light = [Part("light", p.lld, float(step))] * bool(own.lld > SHORTEST)
    plain = straight(p, Part("doped", p.l - p.dl - p.lld), *light)
    drain, source = (Side(*each, farads=_box(p, each)) for each in finger_diffusions(p))
    return [plain._replace(drain=drain, source=source, shares=("lld",) * len(light))]


MODEL = Model(
    name="gcsoi",
    title="Graded-channel fully depleted SOI MOSFET; b is the back gate",
    source='B. Iniguez, M. A. Pavanello, J. A. Martino and D. Flandre, "Analytical SOI MOSFET '
    'Model Valid for Graded-Channel Devices"',
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    recipe=recipe,
    arrangements=arrangements,
    geometries=({"w": 5e-6, "l": 2e-6, "lld": 1e-6, "nf": 2}, {"w": 18e-6, "l": 4e-6, "lld": 0}),
    effects=(
        Effect(
            "a smooth gm: the slides' charge law gives it a second hump",
            ("swsmooth",),
            {
                "swsmooth": 1,
                **TYPICAL_SATURATION,
                **TYPICAL_CHARGE,
                "clm_damp": 1,
                "coulomb": 1.1,
                "vscreen": 0.015,
            },
        ),
        Effect(
            "the drain's reach through a short light part, which limits the Early voltage",
            ("lnat",),
            {"lnat": 1.5e-7, "clm_low": 0.3, "clm_low_g": 0, "clm_low_i": 0.8},
        ),
        Effect(
            "impact ionisation in the drain current",
            ("aii", "swii"),
            {"aii": 0.2, "bii": 11, "kii": 0.75, "vii": 0.8},
        ),
        Effect("breakdown by the parasitic bipolar transistor", ("aii", "swii", "bjt"), {"bjt": 5}),
    ),
)
