"""The circuit device: two edge sections and a centre, all derived from the doping profile."""

from dataclasses import dataclass

import numpy as np

from ...language.arrangement import Arrangement, Part
from ...language.hints import analog_function
from ...language.model import Model, Structure
from ...language.network import Network
from ...language.parameters import Parameter, Values, headed, with_defaults
from ...language.values import Value
from ...physics import effects
from ...physics.arrangements import straight
from ...physics.diffusion import DIFFUSION, finger_diffusions
from ...physics.inversion import End, SquareLaw, beyond_pinch_off
from ...physics.junction import JUNCTION, add_bulk_parasitics
from ...physics.leakage import BODY_CURRENTS, TUNNELLING
from ...physics.scaling import SCALING, scaling
from ...physics.section import (
    NODE_FLOOR,
    SECTION,
)
from ...physics.three_sections import ThreeSections, Zone
from .doping import PROFILE, TOX
from .fitting import recipe
from .sections import CENTRE_SLICES, EDGE_SLICES, edge_length, stretch

PARAMETERS = (
    *with_defaults(effects.SIZE, l=0.5e-6),
    *headed(
        "Doping profile and threshold",
        *PROFILE,
        Parameter("dvt0", 0.024, "V", -3, 3, "Threshold above the textbook's for an n+ gate"),
        Parameter("asce", 1.72, "", 0, 5, "Barrier lowering at a junction, over Vbi - 2*phiF"),
        Parameter("ksce", 1.15, "", 0.1, 5, "Reach of asce, over sqrt(3*tox*depletion depth)"),
        Parameter("lag", 0.41, "", 0, 0.9, "Share of the inversion level lost to band bending"),
        Parameter("vlag", 0.054, "V", 0.02, 2, "Inversion level beyond which lag fades"),
    ),
    *with_defaults(effects.TRANSPORT, tox=TOX),
    *effects.THRESHOLD,
    *SCALING,
    *effects.TEMPERATURE,
    *SECTION,
    *NODE_FLOOR,
    *DIFFUSION,
    *JUNCTION,
    *TUNNELLING,
    *BODY_CURRENTS,
)


@analog_function
def _lagging_level(level: Value, share: Value, knee: Value) -> Value:
    """The inversion level less the band bending beyond 2*phi_F, in V, as is `knee`."""
    return level - share * knee * np.log(1 + level / knee)


@dataclass(frozen=True)
class LaggingLaw:
    """The square law, less the logarithmic rise of the surface potential beyond 2·φF."""

    ideal: SquareLaw
    lag: Value
    knee: Value
    diffusion = 0.0

    def at(self, drive: Value) -> End:
        inversion, ideal, rate = self.ideal.at(drive)
        lagging = _lagging_level(ideal, self.lag, self.knee)
        return End(inversion, lagging, lambda: rate() * (1 - self.lag / (1 + ideal / self.knee)))

    def pinched(self, source: End, drain: End, unused: Value, direction: Value = 1) -> Value:
        return direction * beyond_pinch_off(source.inversion, drain.inversion, self.ideal.swing)


def build(net: Network, p: Values) -> None:
    thermal = effects.thermal_state(net, p)
    whole = effects.straight_shape(net, p)
    scale = scaling(p, *whole)
    length_edge = edge_length(p, whole.length)
    length_ctr = whole.length - 2 * length_edge
    edge = net.labelled("edge", lambda: stretch(p, 0.0, length_edge, whole.length, EDGE_SLICES))
    centre = net.labelled(
        "ctr", lambda: stretch(p, length_edge, whole.length / 2, whole.length, CENTRE_SLICES)
    )
    vt_shift = p.dvt0 + effects.threshold_shift(
        p, whole.width / p.nf, whole.length, thermal.warming
    )
    vt_shift += scale.threshold
    law = LaggingLaw(SquareLaw(effects.swing(p, whole.length, thermal)), p.lag, p.vlag)

    vt0_edge, vt0_ctr = edge.threshold + vt_shift, centre.threshold + vt_shift
    body_edge, body_ctr = edge.gamma * scale.gamma, centre.gamma * scale.gamma
    zones = Zone(vt0_edge, body_edge, edge.phi), Zone(vt0_ctr, body_ctr, centre.phi)

    channel = ThreeSections(net, p, thermal, whole, law, scale)
    channel.add(*zones, (length_edge, length_ctr, length_edge))
    add_bulk_parasitics(net, p, *finger_diffusions(p), thermal)
    if net.complete:
        channel.add_outputs(*zones, edge.threshold > centre.threshold)


def structure(p: Values) -> Structure:
    length = max(p.l, 10e-6)
    half = {"l": length / 2}
    return Structure(long={"l": length, "asce": 0}, plain={"amp": 0}, pieces=(half, half))


def arrangements(p: Values, own: Values) -> list[Arrangement]:
    length = p.l - p.dl
    edge = Part("edge", edge_length(p, length))
    return [straight(p), straight(p, edge, Part("centre", length - 2 * edge.length, -0.05), edge)]


MODEL = Model(
    name="rsce",
    title="MOSFET with a reverse short-channel effect, from its doping profile",
    source="A thesis on modelling the reverse short-channel effect of laterally non-uniform doping",
    parameters=PARAMETERS,
    build=build,
    structure=structure,
    recipe=recipe,
    arrangements=arrangements,
    geometries=({"w": 2e-6, "l": 0.25e-6}, {"w": 20e-6, "l": 5e-6, "nf": 4}),
)
