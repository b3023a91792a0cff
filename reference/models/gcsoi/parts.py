"""The two parts of the film: how each is gated, and how it shields or reaches the other."""

from typing import NamedTuple

import numpy as np

from ...language.parameters import Parameter, Values, headed, switch
from ...language.values import Value, either, when
from ...physics import effects
from ...physics.channel import higher_level
from ...physics.constants import ZERO_CELSIUS
from ...physics.effects import Shape, Thermal
from ...physics.scaling import Scaling
from ...physics.section import Ends, Section
from . import paper
from .floating_body import hole_share
from .laws import UnifiedLaw

__all__ = ["SHIELDING", "Channel", "Film", "doped_film", "light_film"]

SHIELDING = headed(
    "The drain's reach into the light part",
    switch("swsmooth", 0, "A smooth law for the inversion charge, in place of the slides'", 1),
    Parameter("lnat", 0, "m", 0, 2e-6, "The drain's reach into the light part; 0 for none", 1.5e-7),
    Parameter("dibl_low", 0.35, "", 0, 2, "Barrier lowering of the light part, within lnat"),
    Parameter("clm_low_i", 0, "1/V", 0, 20, "As clm_low_g, but times sqrt(lld/(l - lld))", 0.5),
    Parameter("tcv_low", 0, "V/K", -5e-3, 5e-3, "Further tcv of the light part", 3e-4),
)
_MOST_LAG = 1.2  # beyond this, the smooth charge would stop rising with the gate voltage
_BLEND = 0.7  # of the step in threshold, which a light part of no length would lose


class Channel(NamedTuple):
    """What both parts share. `outer` are the device's own drain and source."""

    whole: Shape
    length_high: Value
    outer: Ends
    thermal: Thermal
    scale: Scaling


class Film(NamedTuple):
    """One part. Its threshold and its barrier lowering are in V, and the last two are factors."""

    ends: Ends
    length: Value
    threshold: Value
    slope: Value
    lowering: Value
    law: UnifiedLaw
    mobility: Value = 1
    clm: Value = 1


def doped_film(p: Values, channel: Channel, ends: Ends) -> Film:
    """The doped part. When it is hot, holes lower its threshold and weaken the gate's hold."""
    length, holes = channel.length_high, hole_share(p, channel.thermal)
    long_threshold, slope = _long_film(p, channel, p.na_high)
    vt0 = long_threshold + _shift(p, channel, length) - p.vt_hot * holes
    pulled = when(p.dibl_hot > 0, lambda: p.dibl_hot * holes * np.log(1 + channel.outer.span.size))
    lowering = _lowering(p, channel, length, ends) + pulled
    lag = np.minimum(p.lag_hot * holes, _MOST_LAG)
    slope_hot = slope + p.n_hot * holes
    return Film(ends, length, vt0, slope_hot, lowering, _law(p, channel, lag))


def light_film(p: Values, channel: Channel, ends: Ends, length: Value, doped: Section) -> Film:
    """The light part shields the doped one, less well if it is short or the current is high.

    With reach = 1/cosh(lld/lnat), the drain lowers its threshold by dibl_low*reach/(1.1 - reach)
    for each volt, and the doping beside it raises that threshold.
    """
    long_threshold, slope = _long_film(p, channel, p.na_low)
    vt_low = long_threshold - p.tcv_low * channel.thermal.warming
    reach = when(p.lnat > 0, lambda: _sech(length / p.lnat))

    def blended() -> Value:
        step = _long_film(p, channel, p.na_high)[0] - vt_low
        return _BLEND * reach * step + p.rolloff * np.exp(-length / p.lsce)  # in place of roll-off

    vt0 = vt_low + _shift(p, channel, length) + when(p.lnat > 0, blended)
    lowering = either(
        p.lnat > 0,
        lambda: p.dibl_low * reach / (1.1 - reach) * ends.span.size,
        lambda: _lowering(p, channel, length, ends),
    )
    doped_level = higher_level(doped.law, doped.drive, doped.ends.span)
    clm_rise = p.clm_low_g + p.clm_low_i * np.sqrt(length / channel.length_high)
    clm_light = p.clm_low + clm_rise * doped_level
    return Film(ends, length, vt0, slope, lowering, _law(p, channel), p.u_low, clm_light)


def _long_film(p: Values, channel: Channel, doping: Value) -> tuple[Value, Value]:
    """The threshold of a long film, in V, and its slope factor."""
    stack = paper.Stack(*(getattr(p, name) for name in paper.Stack._fields))
    q_threshold = np.where(p.swsmooth > 0, 1, p.qstrong)
    film = paper.film(stack, doping, p.tnom + ZERO_CELSIUS, p.snt, q_threshold)
    return film.vthf, film.n + (film.n - 1) * (channel.scale.gamma - 1)


def _shift(p: Values, channel: Channel, length: Value) -> Value:
    finger_width, warming = channel.whole.width / p.nf, channel.thermal.warming
    return effects.threshold_shift(p, finger_width, length, warming) + channel.scale.threshold


def _lowering(p: Values, channel: Channel, length: Value, ends: Ends) -> Value:
    vsb, warming = channel.outer.vsb_low, channel.thermal.warming
    return effects.barrier_lowering(p, length, ends.span.size, vsb, warming, channel.scale)


def _law(p: Values, channel: Channel, lag: Value = 0.0) -> UnifiedLaw:
    weak_offset = np.log(p.qstrong / p.snt)
    swing = effects.swing(p, channel.length_high, channel.thermal)
    return UnifiedLaw(swing, weak_offset, p.snt, p.swsmooth > 0, lag)


def _sech(x: Value) -> Value:
    decay = np.exp(-x)
    return 2 * decay / (1 + decay**2)
