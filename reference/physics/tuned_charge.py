"""A section's charges with a few values of their own, so that C-V data need not bend a current."""

from collections.abc import Callable

import numpy as np

from ..language.hints import NODE, subcircuit_aids
from ..language.network import Network
from ..language.parameters import Values, headed, switch
from ..language.values import Value, when
from .blocks import CHARGES
from .body import Body
from .charge import STRAIGHT, Taper, TurnOn
from .effects import Shape, Thermal
from .section import Ends, Section, add_charges, section_vdsat
from .smoothing import beyond_knee
from .whole_charge import WHOLE_CHARGE

__all__ = ["TUNED_CHARGE", "TYPICAL_CHARGE", "add_tuned_charges"]

TUNED_CHARGE = headed(
    "Charges and capacitances",
    switch("swsatcv", 0, "The channel's charge stops changing at Vdsat, as its current does", 1),
    *(p for p in WHOLE_CHARGE if p.name in ("dlc", "dvtcv", "ninv", "vlagcv")),
)
TYPICAL_CHARGE = {"swsatcv": 1, "dvtcv": -0.03, "ninv": 7, "vlagcv": 0.125}
_KNEE_WIDTH = 7  # kT/q; the charge saturates later than a weak current does


@CHARGES
def add_tuned_charges(
    net: Network,
    p: Values,
    section: Section,
    body: Callable[[Value], Body],
    thermal: Thermal,
    lost_length: Value,
    taper: Taper = STRAIGHT,
) -> None:
    """The charges of a section, whose threshold lies dvtcv above that of the current.

    They lie on its length less `lost_length`, in m, but on at least 1 % of it.
    """
    width, length = section.shape
    length_cv = np.maximum(length - lost_length, 0.01 * length)
    ends = net.labelled("cv", lambda: _saturated(p, section, thermal))
    tuned_body = net.labelled("cv", lambda: body(p.dvtcv))
    turn_on = TurnOn(p.ninv, p.vlagcv)
    add_charges(net, p, ends, Shape(width, length_cv), tuned_body, thermal, turn_on, taper)


@subcircuit_aids(spent=NODE)
def _saturated(p: Values, section: Section, thermal: Thermal) -> Ends:
    """The end that acts as the drain loses the voltage beyond Vdsat, so it keeps some charge."""
    ends = section.ends

    def beyond_saturation() -> Value:
        vdsat_cv = section_vdsat(section, thermal)
        knee_cv = np.sqrt(vdsat_cv**2 + (_KNEE_WIDTH * thermal.vt) ** 2)
        return beyond_knee(ends.span.vds, knee_cv)

    spent = when(p.swsatcv > 0, beyond_saturation)
    vdb_cv = ends.vdb - spent * (1 + ends.span.direction) / 2
    vsb_cv = ends.vsb + spent * (1 - ends.span.direction) / 2
    return ends._replace(vdb=vdb_cv, vsb=vsb_cv)
