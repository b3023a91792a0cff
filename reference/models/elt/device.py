"""The enclosed-layout device: one section whose width follows from the polygon."""

import numpy as np

from ...model import Model, Structure
from ...network import Network
from ...parameters import Parameter, Values, switch, with_defaults, without
from ...physics import effects, silicon
from ...physics.body import BulkBody
from ...physics.constants import ZERO_CELSIUS
from ...physics.diffusion import DIFFUSION, Diffusion, stated_diffusions
from ...physics.effects import Shape
from ...physics.inversion import SquareLaw
from ...physics.junction import JUNCTION, add_bulk_parasitics
from ...physics.section import SECTION, Section, add_outputs, add_section, ends_of, section_vdsat
from ...values import Value, when
from . import paper

PARAMETERS = (
    Parameter("api", 0.40665e-6, "m", 1e-8, 5e-3, "Apothem of the inner diffusion", instance=True),
    Parameter("sides", 4, "", 3, 1000, "Sides of the polygon", instance=True, integer=True),
    Parameter("inner_drain", 1, "", 0, 1, "1: the drain is inside; 0: outside", None, True, True),
    *with_defaults(without(effects.SIZE, "w", "nf", "dw"), l=0.2e-6),
    Parameter("na", 4e23, "m^-3", 1e20, 1e25, "Channel doping"),
    Parameter("xj", 0.15e-6, "m", 1e-9, 5e-6, "Junction depth"),
    Parameter("vfb", -0.8, "V", -3, 3, "Flat-band voltage"),
    Parameter("ksr", 6e14, "V/s", 0, 1e18, "Surface roughness constant; 0 for no roughness"),
    switch("swrolloff", 1, "Threshold roll-off by eq. 8"),
    *with_defaults(effects.TRANSPORT, tox=4e-9, lclm=1e-8),
    *effects.THRESHOLD,
    *effects.TEMPERATURE,
    *SECTION,
    *DIFFUSION,
    *JUNCTION,
)


def polygon_diffusions(p: Values) -> tuple[Diffusion, Diffusion]:
    """The inner polygon and the outer ring, as drain and source."""
    half_perimeter = p.sides * np.tan(np.pi / p.sides)  # per apothem
    gate_apothem = p.api + p.l
    ring_apothem = gate_apothem + p.ldif
    inner_edge = 2 * half_perimeter * p.api
    outer_edge = 2 * half_perimeter * gate_apothem
    inner_area = half_perimeter * p.api**2
    outer_area = half_perimeter * (ring_apothem**2 - gate_apothem**2)
    inner = Diffusion(inner_area, inner_edge, inner_edge)
    outer = Diffusion(outer_area, outer_edge + 2 * half_perimeter * ring_apothem, outer_edge)

    def either(first: Diffusion, second: Diffusion) -> Diffusion:
        pairs = zip(first, second, strict=True)
        return Diffusion(*(np.where(p.inner_drain > 0, a, b) for a, b in pairs))

    return stated_diffusions(p, either(inner, outer), either(outer, inner))


def zero_bias_threshold(p: Values, length: Value, phi_f: Value, gamma: Value) -> Value:
    """Long-channel threshold and roll-off (eq. 5 and 8)."""
    xdep = silicon.depletion_depth(p.na, 2 * phi_f)
    vw = paper.depletion_voltage(p.na, xdep, silicon.oxide_capacitance(p.tox))
    vth0 = paper.long_threshold(p.vfb, phi_f, gamma)
    sce_shift = p.swrolloff * paper.roll_off(vw, length, xdep, p.xj)
    return vth0 + sce_shift


def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    length = effects.effective_length(net, p)
    net.require(2 * p.api + p.dl > 0, "api must be greater than -dl/2")
    w_over_l = paper.aspect_ratio(p.sides, length, p.api + p.dl / 2)
    shape = Shape(w_over_l * length, length)
    gate_area = p.sides * np.tan(np.pi / p.sides) * length * (2 * p.api + p.l)
    cox = silicon.oxide_capacitance(p.tox)
    phi_f = silicon.fermi_potential(p.na, p.tnom + ZERO_CELSIUS)
    gamma = silicon.body_factor(p.na, cox)
    vt_shift = effects.threshold_shift(p, shape.width, length, thermal.warming)
    vt0 = zero_bias_threshold(p, length, phi_f, gamma) + vt_shift
    theta_rough = when(p.ksr > 0, lambda: paper.roughness_theta(p.u0, cox, p.ksr))

    ends = ends_of(net, "d", "s", thermal)
    body = BulkBody(net.voltage("g", "b"), vt0, gamma, 2 * phi_f, curved=True)
    transport = effects.symmetric_transport(p, shape, shape, thermal, ends.vsb_low)
    transport = transport._replace(theta_2=p.theta2 + theta_rough)
    lowering = effects.barrier_lowering(p, length, ends.span.size, ends.vsb_low)
    under_gate = Shape(gate_area / length, length)
    section = Section(ends, under_gate, body, SquareLaw(p.nweak * thermal.vt), transport, lowering)
    add_section(net, p, section, thermal)
    add_bulk_parasitics(net, p, *polygon_diffusions(p), thermal)
    if net.complete:
        vth = silicon.bulk_threshold(vt0, gamma, 2 * phi_f, ends.vsb_low) - lowering
        add_outputs(net, vth, section_vdsat(section, thermal))


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6)
    inner, outer = {"l": length / 2}, {"l": length / 2, "api": p.api + length / 2}
    return Structure(
        unequal_diffusions="one diffusion lies inside the gate and the other around it",
        long={"l": length, "swrolloff": 0},
        plain={"ksr": 0},
        pieces=(outer, inner) if p.inner_drain else (inner, outer),
    )


MODEL = Model(
    name="elt",
    title="Enclosed-layout transistor with a regular polygonal gate",
    source='P. Lopez, B. Blanco-Filgueira, D. Cabello and J. Hauer, "Experimental analysis of '
    'CMOS short-channel gate enclosed transistors"',
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    geometries=(
        {"api": 1e-6, "l": 0.5e-6, "sides": 8},
        {"api": 3e-6, "l": 10e-6, "inner_drain": 0},
    ),
    supply=2.0,
)
