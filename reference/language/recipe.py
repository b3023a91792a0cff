"""What a model tells the fitter: which parameters to free, when, from where and within what."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from .parameters import Values

__all__ = ["Needs", "Recipe", "Stage", "Survey", "Unknown"]


class Stage(Enum):
    """The stages of a fit, in order. Each looks at the data that its parameters act on."""

    LONG = "long device"
    LENGTH = "length scaling"
    SATURATION = "saturation"
    TEMPERATURE = "temperature"
    CAPACITANCE = "C-V"
    DIODE = "junction diodes"
    LEAKAGE = "leakage"


class Needs(Enum):
    """What the data must hold before a parameter is worth freeing."""

    CURRENTS = "current sweeps"
    LENGTHS = "two lengths"
    THREE_LENGTHS = "three lengths"
    WIDTHS = "two widths"
    BODY_BIAS = "two body biases"
    TEMPERATURES = "two temperatures"
    GATE_CV = "gate C-V"
    GATE_CV_LENGTHS = "gate C-V at two lengths"
    JUNCTION_CV = "junction C-V"
    MANY_SIZES = "eight sizes, of four lengths"
    THREE_WIDTHS = "three widths"
    FIVE_WIDTHS = "five widths"
    CROSSED_SIZES = "two widths at each of two lengths"
    JUNCTION_TEMPERATURES = "junction C-V at two temperatures"
    DIODES = "junction currents"
    DIODE_TEMPERATURES = "junction currents at two temperatures"
    GATE_CURRENT = "gate current above the noise"
    BODY_CURRENT = "body current above the noise, with the channel on"
    DRAIN_LEAKAGE = "body current above the noise, with the channel off"
    ORIENTATIONS = "rings with the drain inside and outside"
    REVERSED = "currents at both signs of Vds"
    IONISATION = "the current of impact ionisation, iii"
    AVALANCHE = "drain currents that contain impact ionisation"
    HOT = "a temperature above 200 °C"


@dataclass(frozen=True)
class Survey:
    """The scale of the measured technology. Lengths are in metres, `supply` in volts."""

    shortest: float
    narrowest: float
    supply: float
    has: frozenset[Needs]


@dataclass(frozen=True)
class Unknown:
    """A parameter to fit. A `start` of None is the model's default.

    Bounds that are positive and far apart make the search logarithmic. `doubt` is how far from
    its start the parameter is expected to lie, as a share of the range. An `optional` one is an
    empirical term in the size: it keeps its start if sizes left out are better predicted so.
    """

    name: str
    stage: Stage
    start: float | None
    low: float
    high: float
    needs: tuple[Needs, ...] = ()
    doubt: float = 0.3
    optional: bool = False


@dataclass(frozen=True)
class Recipe:
    """How to fit one model.

    `threshold` names the parameters that move the threshold volt for volt, with the sign by which
    they do. `ties` make one parameter follow another. `settings` are values that the fit implies,
    and `assumed` those that the data cannot give. Each of `alternatives` is another start to try.
    A follower that is also an unknown is fitted apart once one of its `unties` is fixed. `notes`
    are for the user. What is `implied` follows from the fitted values, and moves no measured curve.
    """

    unknowns: Sequence[Unknown]
    threshold: Mapping[str, int] = field(default_factory=dict)
    ties: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, float] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)
    alternatives: Sequence[Mapping[str, float]] = ()
    unties: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    implied: Mapping[str, Callable[[Values], float]] = field(default_factory=dict)
