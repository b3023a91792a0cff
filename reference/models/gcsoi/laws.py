"""The film's inversion charge: the slides' law, or a smooth one."""

from dataclasses import dataclass

import numpy as np

from ...language.hints import NODE, subcircuit_aids
from ...language.values import Value, either
from ...physics.inversion import End, beyond_pinch_off, lagged, lagged_rate
from ...physics.smoothing import sigmoid, softplus
from . import paper

__all__ = ["UnifiedLaw"]

_KNEE = 2  # with this, `lagged` of softplus(v) solves q + ln(q) = v to 2 %


@dataclass(frozen=True)
class UnifiedLaw:
    """The slides' unified charge, which gives gm a second hump, or else a smooth one.

    The smooth charge q, in units of n·kT/q, follows q + ln(q) = drive. A `lag` takes that many
    further times ln(q) off it in strong inversion.
    """

    diffusion: Value
    weak_offset: Value
    snt: Value
    is_smooth: Value = False
    lag: Value = 0.0

    @subcircuit_aids(inversion=NODE)
    def at(self, drive: Value) -> End:
        inversion = drive / self.diffusion
        charge = either(
            self.is_smooth,
            lambda: lagged(softplus(inversion), 1 + self.lag, _KNEE),
            lambda: paper.unified_charge(inversion, self.weak_offset, self.snt),
        )

        def smooth_rate() -> Value:
            return sigmoid(inversion) * lagged_rate(softplus(inversion), 1 + self.lag, _KNEE)

        def slides_rate() -> Value:
            strong_share = sigmoid(inversion / self.snt - (inversion + self.weak_offset))
            # 1 − exp(−charge/snt), in a form that keeps its digits in weak inversion.
            half_filled = np.tanh(charge / (2 * self.snt))
            return 2 * half_filled / (1 + half_filled) * (self.snt + (1 - self.snt) * strong_share)

        level = self.diffusion * charge
        return End(inversion, level, lambda: either(self.is_smooth, smooth_rate, slides_rate))

    def pinched(self, source: End, drain: End, unused: Value, direction: Value = 1) -> Value:
        return direction * beyond_pinch_off(
            source.inversion / 2, drain.inversion / 2, self.diffusion
        )
