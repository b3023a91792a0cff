"""The halo device: source halo, centre and drain halo in series (the paper's Fig. 1)."""

from typing import NamedTuple

import numpy as np

from ...language.arrangement import Arrangement, Part
from ...language.model import Model, Site, Structure
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, with_defaults
from ...language.values import Value
from ...physics import effects
from ...physics.arrangements import straight
from ...physics.blocks import CHARGES
from ...physics.diffusion import DIFFUSION, finger_diffusions
from ...physics.effects import Thermal
from ...physics.inversion import SquareLaw
from ...physics.junction import JUNCTION, add_bulk_parasitics
from ...physics.leakage import BODY_CURRENTS, TUNNELLING
from ...physics.scaling import SCALING, UNSCALED, Scaling, narrowness, scaling
from ...physics.section import (
    NODE_FLOOR,
    SECTION,
    SHORTEST,
)
from ...physics.smoothing import softplus
from ...physics.three_sections import Offset, ThreeSections, Zone
from ...physics.whole_charge import WHOLE_CHARGE, add_whole_charges
from .fitting import recipe

_SECTIONS = {"src": "source halo", "ctr": "centre", "drn": "drain halo"}
PARAMETERS = (
    *with_defaults(effects.SIZE, l=0.4e-6),
    *headed(
        "The halos and the centre",
        Parameter("lhs", 8e-8, "m", 0, 1e-5, "Length of the source halo; 0 for none"),
        Parameter("lhd", 8e-8, "m", 0, 1e-5, "Length of the drain halo; 0 for none"),
        Parameter("vt_halo", 0.4, "V", -3, 3, "Threshold of the halos, the paper's VTH"),
        Parameter("vt_centre", 0.1, "V", -3, 3, "Threshold of the centre, the paper's VTC"),
        Parameter("gamma_halo", 0, "V^0.5", 0, 3, "Body factor of the halos", 0.4),
        Parameter("gamma_centre", 0, "V^0.5", 0, 3, "Body factor of the centre", 0.2),
        Parameter("phi", 0.8, "V", 0.1, 2, "Surface potential at threshold"),
        Parameter("u_halo", 1, "", 0.05, 2, "Mobility of the halos over that of the centre", 0.8),
        Parameter(
            "scatter_halo",
            1,
            "",
            0.05,
            50,
            "coulomb and theta2 of the halos over the centre's",
            1.5,
        ),
        Parameter(
            "vt_halow", 0, "V", -1, 1, "Rise of the halos' threshold alone in a narrow finger", 0.03
        ),
        Parameter("vt_overlap", 0, "V", -2, 2, "Threshold rise, times exp(-L/loverlap)", 0.2),
        Parameter("loverlap", 1.5e-7, "m", 1e-8, 5e-6, "Length over which the halos' tails add up"),
        Parameter(
            "gamma_overlap", 0, "", -1, 20, "Relative rise of gamma, times exp(-L/loverlap)", 0.2
        ),
        Parameter("tcv_halo", 0, "V/K", -5e-3, 5e-3, "The halos' tcv less the centre's", 1e-4),
        Parameter("ute_halo", 0, "", -3, 3, "The halos' ute less the centre's", 0.3),
        *(
            Parameter(f"dvt_{key}", 0, "V", -2, 2, f"Threshold rise of the {name} alone", 0.005)
            for key, name in _SECTIONS.items()
        ),
        *(
            Parameter(f"du_{key}", 0, "", -0.9, 9, f"Relative rise of u0 in the {name} alone", 0.02)
            for key, name in _SECTIONS.items()
        ),
    ),
    *effects.TRANSPORT,
    *effects.THRESHOLD,
    *SCALING,
    *effects.TEMPERATURE,
    *SECTION,
    *WHOLE_CHARGE,
    *NODE_FLOOR,
    *DIFFUSION,
    *JUNCTION,
    *TUNNELLING,
    *BODY_CURRENTS,
)

# Any shorter, and the centre's conductance would cost the solver digits.
_LEAST_CENTRE = 0.06  # of the channel
_MERGE_WIDTH = 0.015  # of the channel, over which the halos meet


class Lengths(NamedTuple):
    source: Value
    centre: Value
    drain: Value
    merged: Value  # the share of the centre that is in fact halo


def section_lengths(p: Values, length: Value) -> Lengths:
    """Section lengths. Halos that meet give way to a short centre, doped like them.

    The centre is L - lhs - lhd, in m, but at least about 6 % of L; the halos shrink to make room.
    """
    halos = p.lhs + p.lhd
    gap = 1 - halos / length
    squeeze = _MERGE_WIDTH * softplus((_LEAST_CENTRE - gap) / _MERGE_WIDTH)
    kept = 1 - squeeze * length / np.maximum(halos, SHORTEST)
    length_src = p.lhs * kept
    length_drn = p.lhd * kept
    length_ctr = length - length_src - length_drn
    merged_share = 1 - _MERGE_WIDTH * softplus(gap / _MERGE_WIDTH) * length / length_ctr
    return Lengths(length_src, length_ctr, length_drn, merged_share)


def zones(
    p: Values,
    length: Value,
    merged: Value,
    vt_shift: Value,
    thermal: Thermal,
    scale: Scaling = UNSCALED,
) -> tuple[Zone, Zone]:
    """Threshold, body factor and mobility of the halos, and of the centre (ctr).

    The halos' tails raise both thresholds by vt_overlap*exp(-L/loverlap), in V. The centre moves
    towards the halos' values by the share of it that has `merged` with them.
    """
    overlap = np.exp(-length / p.loverlap)
    vt0_plain = p.vt_centre + vt_shift + p.vt_overlap * overlap
    halo_step = p.vt_halo - p.vt_centre - p.tcv_halo * thermal.warming
    halo_step += p.vt_halow * narrowness((p.w - p.nf * p.dw) / p.nf)
    vt0_halo = vt0_plain + halo_step
    vt0_centre = vt0_plain + merged * halo_step
    gamma_scale = (1 + p.gamma_overlap * overlap) * scale.gamma
    gamma_pocket = gamma_scale * p.gamma_halo
    gamma_mixed = gamma_scale * (p.gamma_centre + merged * (p.gamma_halo - p.gamma_centre))
    u_pocket = p.u_halo * thermal.ratio**p.ute_halo
    u_centre = 1 + merged * (u_pocket - 1)
    scatter_centre = 1 + merged * (p.scatter_halo - 1)
    halo = Zone(vt0_halo, gamma_pocket, p.phi, u_pocket, p.scatter_halo)
    return halo, Zone(vt0_centre, gamma_mixed, p.phi, u_centre, scatter_centre)


def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    whole = effects.straight_shape(net, p)
    scale = scaling(p, *whole)
    lengths = section_lengths(p, whole.length)
    vt_shift = effects.threshold_shift(p, whole.width / p.nf, whole.length, thermal.warming)
    vt_shift += scale.threshold
    halo, centre = zones(p, whole.length, lengths.merged, vt_shift, thermal, scale)
    law = SquareLaw(effects.swing(p, whole.length, thermal))

    has_source_halo, has_drain_halo = p.lhs > SHORTEST, p.lhd > SHORTEST
    channel = ThreeSections(net, p, thermal, whole, law, scale)
    has_halos = has_source_halo, has_drain_halo
    offsets = [Offset(getattr(p, f"dvt_{key}"), getattr(p, f"du_{key}")) for key in _SECTIONS]
    channel.add(halo, centre, lengths[:3], has_halos, p.swwhole == 0, "halo", offsets)
    add_bulk_parasitics(net, p, *finger_diffusions(p), thermal)

    @CHARGES
    def add_charges() -> None:
        """The mean threshold along the channel, and how much of it is due to the halos."""
        vt0_mean = (
            halo.threshold + (centre.threshold - halo.threshold) * lengths.centre / whole.length
        )
        rise = vt0_mean - (p.vt_centre + vt_shift)
        add_whole_charges(net, p, channel.outer, whole, vt0_mean, rise, thermal)

    if net.complete:
        has_whole_charge = (p.swcharge > 0) & (p.swwhole > 0)
        net.part("cv", add_charges, has_whole_charge)
        halo_rise = (p.lhs * p.dvt_src + p.lhd * p.dvt_drn) / (SHORTEST + p.lhs + p.lhd)
        channel.add_outputs(
            halo._replace(threshold=halo.threshold + halo_rise),
            centre._replace(threshold=centre.threshold + p.dvt_ctr),
            has_source_halo | has_drain_halo,
        )


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6, 10 * (p.lhs + p.lhd))
    is_offset = (p.dvt_src, p.du_src) != (p.dvt_drn, p.du_drn)
    difference = "length" if p.lhs != p.lhd else "their offsets" if is_offset else ""
    return Structure(
        unequal_channel=difference and f"the two halos differ in {difference}",
        long={"l": length},
        plain={"vt_overlap": 0, "gamma_overlap": 0},
        pieces=({"l": length / 2, "lhd": 0}, {"l": length / 2, "lhs": 0}),
    )


def arrangements(p: Values, own: Values) -> list[Arrangement]:
    """One transistor if it will do, and else one for each section, as in the paper's Fig. 1."""
    lengths = section_lengths(p, p.l - p.dl)
    source, drain = [Part("halo", lengths.source)], [Part("halo", lengths.drain)]
    centre = Part("centre", lengths.centre, min(own.vt_centre - own.vt_halo, 0))
    parts = [*source * bool(own.lhs > SHORTEST), centre, *drain * bool(own.lhd > SHORTEST)]
    one = straight(p)
    return [one, one._replace(twin="sharing")] + [straight(p, *parts)] * (len(parts) > 1)


def sites(p: Values, name: str) -> list[Site]:
    """Each section draws its own threshold and u0, over its share of the gate's area.

    Where the halos meet, the centre's variance is theirs for the share that has merged with them.
    Any other parameter is drawn once, over the sections that it describes.
    """
    length = p.l - p.dl
    source, centre, drain, merged = section_lengths(p, length)
    areas = {
        key: p.w * p.l * each / length
        for key, each in zip(_SECTIONS, (source, centre, drain), strict=True)
    }
    halos = [key for key, each in (("src", p.lhs), ("drn", p.lhd)) if each > SHORTEST]
    if name == "u0":
        return [Site(areas[key], f"du_{key}", 1 / p.u0) for key in (*halos, "ctr")]
    if name == "vt_centre":
        return [Site(areas["ctr"], "dvt_ctr", np.sqrt(np.maximum(1 - merged, 0)))]
    if name == "vt_halo":
        within = Site(areas["ctr"], "dvt_ctr", np.sqrt(np.maximum(merged, 0)))
        return [*(Site(areas[key], f"dvt_{key}") for key in halos), within]
    if "_halo" in name and halos:
        return [Site(areas["src"] + areas["drn"] + merged * areas["ctr"])]
    return [Site(areas["ctr"] if name == "gamma_centre" else p.w * p.l)]


MODEL = Model(
    name="halo",
    title="Halo-implanted MOSFET, in three sections",
    source='C. C. McAndrew and P. G. Drennan, "Analysis of Halo Implanted MOSFETs"',
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    recipe=recipe,
    arrangements=arrangements,
    sites=sites,
    geometries=({"w": 2e-6, "l": 0.13e-6}, {"w": 20e-6, "l": 5e-6, "nf": 4}),
)
