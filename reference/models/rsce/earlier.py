"""The earlier models that the thesis compares itself with (its sections 3.2 and 4.4).

`sharing` sets the roll-off of each: the junctions hold sharing·depth/L of the depletion charge.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize, special

from ...language.values import Value
from ...physics.silicon import depletion_depth, oxide_capacitance
from .doping import TOX, Profile, uniform
from .paper import VT


def shared_threshold(doping: Value, length: Value, sharing: Value, tox: float = TOX) -> Value:
    """Eq. 2.1 with charge sharing."""
    channel = uniform(doping, tox)
    lost = sharing * depletion_depth(doping, channel.phi) / length
    return channel.threshold - lost * channel.depletion_drop


def average_threshold(profile: Profile, length: Value, sharing: Value, tox: float = TOX) -> Value:
    """The thesis's profile, averaged (eq. 4.20)."""
    return shared_threshold(profile.average(length), length, sharing, tox)


def brut_doping(profile: Profile, length: Value, exponent: float = 2.0) -> Value:
    """Mean doping when each end adds amp·nb·exp(−(x/ld)^exponent)."""
    covered = special.gammainc(1 / exponent, (length / profile.decay) ** exponent)
    reach = profile.decay * special.gamma(1 + 1 / exponent) * covered
    return profile.nb * (1 + 2 * profile.amp * reach / length)


def brut_threshold(
    profile: Profile, length: Value, sharing: Value, tox: float = TOX, exponent: float = 2.0
) -> Value:
    """Brut et al.: the threshold of the mean doping (eq. 3.1)."""
    return shared_threshold(brut_doping(profile, length, exponent), length, sharing, tox)


def arora_threshold(
    nb: Value, charge: Value, decay: Value, length: Value, sharing: Value, tox: float = TOX
) -> Value:
    """Arora et al.: negative oxide `charge`, in C/m² at each end, averaged (eq. 3.2)."""
    mean_charge = -2 * charge * decay / length * np.expm1(-length / decay)
    return shared_threshold(nb, length, sharing, tox) + mean_charge / oxide_capacitance(tox)


def hsu_current(gain: Value, overdrive: Value, vds: Value, barrier: Value, rsd: Value = 0) -> Value:
    """Hsu et al.: linear current through two barriers, each of conductance `barrier` (eq. 3.6)."""
    channel = gain * overdrive
    return channel * vds / (1 + channel * (2 / barrier + rsd))


def hsu_threshold(
    nb: Value, barrier_length: Value, length: Value, sharing: Value, tox: float = TOX
) -> Value:
    """Hsu's series barriers at a constant current, which tends to eq. 4.6 as L falls.

    In weak inversion each barrier resists as much as `barrier_length` of plain channel.
    """
    rise = uniform(nb, tox).slope * VT * np.log1p(2 * barrier_length / length)
    return shared_threshold(nb, length, sharing, tox) + rise


def best_matches(length: Value, vth: Value, start: Profile, tox: float = TOX) -> dict[str, Value]:
    """Each model's threshold at `length`, with its own parameters fitted to `vth`.

    Args:
        length: Channel lengths, in metres.
        vth: The threshold at each, in volts.
        start: The profile from which the fits begin.
        tox: The oxide's thickness, in metres.

    Returns:
        The thresholds in volts, by the model's name.
    """

    def match(model: Callable[..., Value], guess: Sequence[float]) -> Value:
        def curve(logs: Value) -> Value:
            return model(*(np.exp(logs) * guess))

        origin = np.zeros(len(guess))
        return curve(optimize.least_squares(lambda u: curve(u) - vth, origin, bounds=(-9, 9)).x)

    doped = start.nb, max(start.amp, 0.1), max(start.ld, 5e-8), 0.5
    return {
        "average": match(
            lambda n, a, d, s: average_threshold(Profile(n, a, d), length, s, tox), doped
        ),
        "brut": match(lambda n, a, d, s: brut_threshold(Profile(n, a, d), length, s, tox), doped),
        "arora": match(
            lambda n, q, d, s: arora_threshold(n, q, d, length, s, tox), (start.nb, 1e-3, 2e-7, 0.5)
        ),
        "hsu": match(lambda n, b, s: hsu_threshold(n, b, length, s, tox), (start.nb, 1e-6, 0.5)),
    }
