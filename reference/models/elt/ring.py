"""What the ring's shape does to the two ends of the channel.

The current crowds into the inner edge, so the field is highest there, and a length that is lost
there costs the most squares. Most of the gate's area lies near the outer edge.
"""

from typing import NamedTuple

import numpy as np

from ...language.parameters import Parameter, Values, headed, switch
from ...language.values import Value, when
from ...physics.channel import Transport
from ...physics.charge import Taper
from ...physics.effects import Thermal, capped_theta, velocity_theta
from ...physics.saturation import saturating

__all__ = ["RING", "Ring", "crowded_transport", "ring_of"]

RING = headed(
    "The ring's shape",
    switch("swring", 0, "Shortening, velocity saturation and charges follow the ring's shape", 1),
    Parameter("ring_sat", 0.25, "", 0, 1, "Power of the drain's crowding in velocity saturation"),
    Parameter("ring_vclm", 0.25, "", -1, 2, "Power of the drain's crowding in vclm"),
    Parameter("ring_widen", 0.8, "", 0, 2, "Gain in width of a pinch-off point that moves"),
)


class Ring(NamedTuple):
    """The crowding at an end is the ring's logarithmic mean radius over that end's radius."""

    is_on: Value
    opening: Value  # ln(the drain's radius over the source's)
    at_drain: Value
    at_source: Value
    direction: Value  # the soft sign of Vds

    def crowding(self, power: Value = 1) -> Value:
        """A power of the crowding at whichever end acts as the drain."""

        def blended() -> Value:
            forward, reverse = self.at_drain**power, self.at_source**power
            return (forward + reverse) / 2 + (forward - reverse) / 2 * self.direction

        return when(self.is_on, blended, 1)

    def field_gain(self, power: Value) -> Value:
        """The field that slows the current, over that in a straight gate.

        Its RMS over the squares is near (k_d*k_s)^1.5, and pinch-off adds a power of the crowding.
        """
        uneven = when(self.is_on, lambda: (self.at_drain * self.at_source) ** 1.5, 1)
        return uneven * self.crowding(power)

    def taper(self) -> Taper:
        """The area for each square goes as exp(opening*x), with x from -1 to 1 along the channel.

        Its Legendre moments are ratios of Bessel functions, here as a continued fraction.
        """
        opening = self.opening
        fourth_ratio = opening / (4 + np.sqrt(25 + opening**2))
        third_ratio = opening / (7 + opening * fourth_ratio)
        second_ratio = opening / (5 + opening * third_ratio)
        first_moment = opening / (3 + opening * second_ratio)
        second_moment = first_moment * second_ratio
        third_moment = second_moment * third_ratio
        return Taper(self.is_on, first_moment, second_moment, third_moment)


def ring_of(p: Values, apothem: Value, length: Value, direction: Value) -> Ring:
    """Crowding of the current at the drain and the source of a ring.

    It is L/(r*ln(1 + L/apothem)), where r is the apothem of that end, in m.
    """
    log_ratio = np.log(1 + length / apothem)
    crowding_inner = length / (apothem * log_ratio)
    crowding_outer = length / ((apothem + length) * log_ratio)
    crowding_d = np.where(p.inner_drain > 0, crowding_inner, crowding_outer)
    crowding_s = np.where(p.inner_drain > 0, crowding_outer, crowding_inner)
    opening = np.where(p.inner_drain > 0, -log_ratio, log_ratio)
    return Ring(p.swring > 0, opening, crowding_d, crowding_s, direction)


def crowded_transport(
    p: Values, straight: Transport, ring: Ring, length: Value, thermal: Thermal, field_gain: Value
) -> Transport:
    """Transport in a ring, with k the crowding at the drain.

    The field of velocity saturation is `field_gain` times a straight gate's. Shortening takes k
    times the squares. A pinch-off point that moves outwards also widens the channel, and one that
    moves inwards narrows it, by ring_widen*(k - 1).
    """
    transport = saturating(p, straight, length, thermal, field_gain)
    theta_velocity = capped_theta(velocity_theta(p, length, thermal), thermal.vt)
    theta_ring = transport.theta_c + theta_velocity * (field_gain - 1)
    crowding = ring.crowding()
    modulation_ring = transport.modulation * crowding
    vclm_ring = transport.modulation_voltage * ring.crowding(p.ring_vclm)
    widening_ring = p.ring_widen * (crowding - 1)
    return transport._replace(
        theta_c=theta_ring,
        modulation=modulation_ring,
        modulation_voltage=vclm_ring,
        saturation=transport.saturation._replace(widening=widening_ring, is_widened=ring.is_on),
    )
