"""The source and drain diffusions: their size, and their capacitance to the gate."""

from typing import NamedTuple

import numpy as np

from ..language.network import Network
from ..language.parameters import Parameter, Values, headed
from ..language.values import Value
from .blocks import OVERLAPS
from .smoothing import smooth_positive

_DEPLETION_WIDTH = 1.0  # V, over which cgl fades
_DERIVED = "; negative to derive it from the layout"
DIFFUSION = headed(
    "Charges and capacitances",
    Parameter("ad", -1, "m^2", -1, 1e-4, "Drain area" + _DERIVED, instance=True),
    Parameter("as", -1, "m^2", -1, 1e-4, "Source area" + _DERIVED, instance=True),
    Parameter("pd", -1, "m", -1, 0.5, "Drain perimeter" + _DERIVED, instance=True),
    Parameter("ps", -1, "m", -1, 0.5, "Source perimeter" + _DERIVED, instance=True),
    Parameter("ldif", 5e-7, "m", 0, 1e-4, "Length of a diffusion, away from the gate"),
    Parameter("cgdo", 1e-10, "F/m", 0, 1e-8, "Gate-drain overlap capacitance per width"),
    Parameter("cgso", 1e-10, "F/m", 0, 1e-8, "Gate-source overlap capacitance per width"),
    Parameter("cgl", 0, "F/m", 0, 1e-8, "Further overlap capacitance that depletes away", 1e-10),
    Parameter("vgl", -0.5, "V", -5, 5, "Gate-diffusion voltage at which half of cgl is left"),
    Parameter("cfringe", 3e-11, "F/m", 0, 1e-8, "Fringe capacitance per width, each side"),
)


class Diffusion(NamedTuple):
    area: Value
    perimeter: Value
    gate_edge: Value


def finger_diffusions(p: Values) -> tuple[Diffusion, Diffusion]:
    """Drain and source of a row of fingers that begins with a source.

    Each of the nf + 1 strips is w/nf by ldif. Areas are in m^2, and perimeters in m.
    """
    drain_strips = np.floor((p.nf + 1) / 2)
    source_strips = p.nf + 1 - drain_strips
    strip_area = p.w / p.nf * p.ldif
    strip_perimeter = 2 * (p.w / p.nf + p.ldif)
    return stated_diffusions(
        p,
        Diffusion(drain_strips * strip_area, drain_strips * strip_perimeter, p.w),
        Diffusion(source_strips * strip_area, source_strips * strip_perimeter, p.w),
    )


def stated_diffusions(
    p: Values, drain: Diffusion, source: Diffusion
) -> tuple[Diffusion, Diffusion]:
    """Areas and perimeters on the instance line replace those of the layout."""
    area_d = np.where(p.ad >= 0, p.ad, drain.area)
    area_s = np.where(p.as_ >= 0, p.as_, source.area)
    perimeter_d = np.where(p.pd >= 0, p.pd, drain.perimeter)
    perimeter_s = np.where(p.ps >= 0, p.ps, source.perimeter)
    return (
        Diffusion(area_d, perimeter_d, drain.gate_edge),
        Diffusion(area_s, perimeter_s, source.gate_edge),
    )


@OVERLAPS
def add_overlaps(net: Network, p: Values, drain: Diffusion, source: Diffusion) -> None:
    """Overlap and fringe capacitance.

    To the drain it is (cgdo + cfringe)*edge, in F, and likewise to the source.
    """
    overlap_d = (p.cgdo + p.cfringe) * drain.gate_edge
    overlap_s = (p.cgso + p.cfringe) * source.gate_edge
    q_overlap_d = overlap_d * net.voltage("g", "d")
    q_overlap_s = overlap_s * net.voltage("g", "s")
    net.charge("g", "d", q_overlap_d)
    net.charge("g", "s", q_overlap_s)
    net.part("gd", lambda: _add_depleting_overlap(net, p, "d", drain), p.cgl > 0)
    net.part("gs", lambda: _add_depleting_overlap(net, p, "s", source), p.cgl > 0)


def _add_depleting_overlap(net: Network, p: Values, node: str, size: Diffusion) -> None:
    """The lightly doped tip of a diffusion, which a negative gate depletes.

    Its charge is cgl*edge*max(V - vgl, 0), in C, with the corner rounded over 1 V.
    """
    voltage = net.voltage("g", node)
    q_tip = p.cgl * size.gate_edge * smooth_positive(voltage - p.vgl, _DEPLETION_WIDTH)
    net.charge("g", node, q_tip)
