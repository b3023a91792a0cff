"""How the gate, through the accumulation layer under its edge, moves the series resistances."""

import numpy as np

from ...language.hints import POSITIVE_NODE, subcircuit_aids
from ...language.parameters import Parameter, Values, headed
from ...language.values import Value, when
from ...physics.section import Ends
from ...physics.smoothing import smooth_positive

__all__ = ["ACCUMULATION", "resistance_factors"]

ACCUMULATION = headed(
    "Series resistance",
    Parameter("racc", 0, "", 0, 1, "Share of rss and rsd that falls with the gate voltage", 0.8),
    # With this default and racc = 1, the resistance rises by the paper's 25 % from 4 to 2 V.
    Parameter("vacc", 1.556, "V", 0.05, 50, "Gate voltage that doubles the accumulation layer"),
    Parameter("vgrs", 4, "V", 0, 100, "Gate voltage at which rss and rsd hold"),
    Parameter("rdsat", 0, "", -0.9, 1, "Relative rise of the drain's resistance if depleted", -0.2),
)
_ROUNDING, _DEPLETION_WIDTH = 0.2, 1.0  # V


@subcircuit_aids(gate_factor=POSITIVE_NODE._replace(start=1))
def resistance_factors(p: Values, vgb: Value, ends: Ends) -> tuple[Value, Value]:
    """Factors on the source's and the drain's resistance, which falls as in eq. 5.

    With the layer's charge going as vacc + Vgs, both are 1 - racc + racc*sqrt((vacc + vgrs)/(vacc
    + Vgs)). Each then changes by rdsat times the share of that layer which its own voltage removes.
    """
    vgs = vgb - ends.vsb_low
    gate_factor = when(p.racc > 0, lambda: 1 - p.racc + p.racc * _spreading(p, vgs), 1)

    def at(vxb: Value) -> Value:
        return gate_factor * (1 + when(p.rdsat != 0, lambda: p.rdsat * _lost(vgs, vgb - vxb)))

    factor_s, factor_d = at(ends.vsb), at(ends.vdb)
    return factor_s, factor_d


def _spreading(p: Values, vgs: Value) -> Value:
    return np.sqrt((p.vacc + p.vgrs) / (p.vacc + smooth_positive(vgs, _ROUNDING)))


@subcircuit_aids(kept=POSITIVE_NODE._replace(start=1))
def _lost(vgs: Value, vgx: Value) -> Value:
    kept = smooth_positive(vgx, _DEPLETION_WIDTH) / smooth_positive(vgs, _DEPLETION_WIDTH)
    return 1 - kept
