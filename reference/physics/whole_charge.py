"""One charge model for a whole channel of several sections, with its own fitted values.

A body fitted to currents misplaces flat band, and C-V data must not pull on the currents.
"""

import numpy as np

from ..language.network import Network
from ..language.parameters import Parameter, Values, headed, switch
from ..language.values import Value
from .blocks import CHARGES
from .body import BulkBody
from .charge import TurnOn
from .effects import Shape, Thermal
from .scaling import crossing
from .section import Ends, add_charges

WHOLE_CHARGE = headed(
    "Charges and capacitances",
    switch("swwhole", 0, "One charge model for the whole channel, with the values below", 1),
    Parameter("dlc", 0, "m", -5e-7, 5e-7, "Channel length less the length that holds charge", 1e-8),
    Parameter("dvtcv", 0, "V", -1, 1, "Threshold of the charge above the channel's mean", 0.05),
    Parameter("dvtcvl", 0, "V", -4, 4, "Rise of dvtcv in a short gate", 0.05),
    Parameter("gammacv", 0.3, "V^0.5", 0.01, 3, "Body factor of the charge"),
    Parameter("phicv", 0.9, "V", 0.1, 2, "Surface potential at the charge's threshold"),
    Parameter("vacc", 0.1, "V", 0.02, 2, "Gate voltage over which accumulation sets in"),
    Parameter("ninv", 4, "", 2, 20, "Gate voltage over which inversion sets in, in kT/q"),
    Parameter("ninvl", 0, "", 0, 100, "Rise of ninv in a short gate", 1),
    Parameter("vlagcv", 0, "V", 0, 1, "Overdrive by which the channel's charge lags", 0.05),
    Parameter("cacc", 1, "", 0.3, 1.5, "Capacitance in accumulation over that of the oxide", 0.9),
    Parameter("kacc", 0, "", 0, 10, "Rise of vacc per volt of the threshold's rise", 1),
    Parameter(
        "kgammacv", 1, "", 0, 3, "Share of the threshold's rise that is due to the body factor"
    ),
)


class _FittedBody(BulkBody):
    """A body whose accumulation layer lies deeper than its inversion layer."""

    def __init__(self, vgb: Value, p: Values, threshold: Value, rise: Value) -> None:
        """Threshold, body factor and flat band of the charge.

        They are threshold + dvtcv, in V; gammacv + kgammacv*rise/sqrt(phicv), in V^0.5; and a
        width of vacc + kacc*rise, in V.
        """
        vt0_cv = threshold + p.dvtcv
        gamma_cv = p.gammacv + p.kgammacv * rise / np.sqrt(p.phicv)
        flat_band_width = p.vacc + p.kacc * rise
        super().__init__(vgb, vt0_cv, gamma_cv, p.phicv, flat_band_width=flat_band_width)
        self.accumulation_share = p.cacc


@CHARGES
def add_whole_charges(
    net: Network,
    p: Values,
    ends: Ends,
    whole: Shape,
    threshold: Value,
    rise: Value,
    thermal: Thermal,
) -> None:
    """Charges of the whole channel as one section (cv), in place of each section's own.

    They lie on a length of L - dlc, in m, but at least 1 % of L. `rise` is the part of the
    channel's mean `threshold` that is due to extra doping; both are in V.
    """
    length_cv = np.maximum(whole.length - p.dlc, 0.01 * whole.length)
    doping_rise = np.maximum(rise, 0)
    crossed = crossing(p, whole.length)
    body = _FittedBody(net.voltage("g", "b"), p, threshold + p.dvtcvl * crossed, doping_rise)
    turn_on = TurnOn(p.ninv + p.ninvl * crossed, p.vlagcv)
    add_charges(net, p, ends, Shape(whole.width, length_cv), body, thermal, turn_on)
