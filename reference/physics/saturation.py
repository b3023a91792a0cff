"""The finer shape of the output curves, for the models that are chosen for their gain."""

from ..language.parameters import Parameter, Values, headed
from ..language.values import Value, when
from .channel import Saturation, Transport
from .effects import Thermal, capped_theta

__all__ = ["LAG", "SATURATION", "TYPICAL_SATURATION", "saturating"]

SATURATION = headed(
    "Oxide, mobility and saturation",
    Parameter("ec2", 0, "V/m", 0, 1e10, "Saturation field of the squared law; 0 for none", 2.5e6),
    Parameter("clm_damp", 0, "", 0, 10, "Fading of channel shortening as ec2 saturates", 0.6),
    Parameter("vclm_sat", 0, "", 0, 10, "Rise of vclm per volt of Vdsat", 0.3),
    Parameter("clm_round", 0, "", 0, 1, "Rounding of the onset of channel shortening", 0.7),
)
[LAG] = headed(
    "Oxide, mobility and saturation",
    Parameter("lag", 0, "", 0, 2, "Rise of the surface potential in strong inversion", 0.4),
)
TYPICAL_SATURATION = {p.name: p.trial for p in SATURATION if p.trial}


def saturating(
    p: Values, transport: Transport, length: Value, thermal: Thermal, speed: Value = 1
) -> Transport:
    """Velocity saturation by the squared law, and the shape of channel-length modulation.

    theta = speed/(L*ec2*(T/Tnom)^ecte), in 1/V, where `speed` is the field or the mobility
    relative to that of a plain channel.
    """
    is_squared = p.ec2 > 0
    theta_squared = when(
        is_squared,
        lambda: capped_theta(speed / (length * p.ec2 * thermal.ratio**p.ecte), thermal.vt),
    )
    is_reshaped = (p.clm_damp > 0) | (p.vclm_sat > 0) | (p.clm_round > 0)
    return transport._replace(
        saturates_early=transport.saturates_early | is_squared,
        saturation=Saturation(
            theta_squared, is_squared, p.clm_damp, p.vclm_sat, p.clm_round, is_reshaped
        ),
    )
