"""Laws that take a channel from weak to strong inversion."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..language.hints import MAGNITUDE, NODE, analog_function, subcircuit_aids
from ..language.values import Value, either, when
from .smoothing import sigmoid, softplus

_LAG_KNEE = 4  # in turn-on widths; the lag builds up over this much inversion


class End(NamedTuple):
    """The state of one end of a channel."""

    inversion: Value  # the drive, in units of the width over which the channel turns on
    level: Value  # in volts; tends to the drive in strong inversion, and to zero in weak
    rate: Callable[[], Value]  # d(level)/d(drive), which only noise needs


class InversionLaw(Protocol):
    """Gives levels such that the current is ∝ (their difference)·(their mean + diffusion)."""

    @property
    def diffusion(self) -> Value: ...

    def at(self, drive: Value) -> End:
        """The end that lies `drive` volts below pinch-off."""

    def pinched(self, source: End, drain: End, unused: Value, direction: Value = 1) -> Value:
        """The part of Vds beyond pinch-off, times `direction`.

        `unused` is Vds less the drop in level, times the same.
        """


@subcircuit_aids(depleted=NODE)
def beyond_pinch_off(source: Value, drain: Value, swing: Value) -> Value:
    """The part of Vds that lies beyond pinch-off, with its sign.

    It is 2*swing*(softplus(-drain) - softplus(-source)), in V, for ends in units of 2*swing.
    """
    depleted = softplus(-drain) - softplus(-source)
    return 2 * swing * depleted


@dataclass(frozen=True)
class SquareLaw:
    """The EKV interpolation: the square law above threshold, exp(drive/swing) below it.

    level = 2·swing·ln(1 + exp(drive/(2·swing))), with all three in V. With a `lag` of 1, the
    level then falls behind the drive as the surface potential goes on rising with ln(level).
    """

    swing: Value
    lag: Value = 0.0
    diffusion = 0.0

    @subcircuit_aids(inversion=NODE)
    def at(self, drive: Value) -> End:
        turn_on = 2 * self.swing
        inversion = drive / turn_on

        def behind() -> Value:
            unlagged = softplus(inversion)
            return lagged(unlagged, self.lag, _LAG_KNEE)

        def rate() -> Value:
            return sigmoid(inversion) * when(
                self.lag > 0, lambda: lagged_rate(softplus(inversion), self.lag, _LAG_KNEE), 1
            )

        return End(inversion, turn_on * when(self.lag > 0, behind, softplus(inversion)), rate)

    def pinched(self, source: End, drain: End, unused: Value, direction: Value = 1) -> Value:
        # Without a lag the two are equal, and `unused` spares two exponentials and logarithms.
        return either(
            self.lag > 0,
            lambda: direction * beyond_pinch_off(source.inversion, drain.inversion, self.swing),
            lambda: unused,
        )


@analog_function
@subcircuit_aids(level=MAGNITUDE)
def lagged(level: Value, lag: Value, knee: Value) -> Value:
    """A level, less lag*ln(1 + level) once it is well above `knee`. None of them has a unit."""
    return level * (1 - lag * np.log(1 + level) / (knee + level))


@analog_function
@subcircuit_aids(level=MAGNITUDE)
def lagged_rate(level: Value, lag: Value, knee: Value) -> Value:
    """The derivative of `lagged` by the level."""
    reach = knee + level
    return 1 - lag * (level / (1 + level) + knee * np.log(1 + level) / reach) / reach
