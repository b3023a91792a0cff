"""What a set of measurements tests of a card, and what it leaves untested."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...reference.cards.card import Card
from ...reference.language.parameters import Values
from ...reference.language.recipe import Needs
from ..measured import regions
from ..measured.extent import extent_of
from ..measured.grouping import USUAL_SIZES
from ..measured.survey import survey_of
from ..measured.sweep import Sweep

__all__ = ["Coverage", "coverage_of"]

_SHAPES = ("l", "w", "lld", "api", "sides")


class Coverage(NamedTuple):
    """`ranges` are like "l from 1 to 10 µm". `gaps` are phrases that follow "It does not cover"."""

    ranges: Sequence[str] = ()
    gaps: Sequence[str] = ()


def coverage_of(card: Card, sweeps: Sequence[Sweep], has_noise: bool) -> Coverage:
    """`sweeps` are those that the card was compared with."""
    spans = extent_of(card, sweeps)
    ranges = [
        f"{name} from {_shown(card, name, least, False)} to {_shown(card, name, most)}"
        for name, (least, most) in spans.items()
        if least < most
    ]
    gaps = list(_gaps(card, sweeps)) if sweeps else ["any current or capacitance"]
    return Coverage(ranges, gaps + ["noise"] * (not has_noise))


def _gaps(card: Card, sweeps: Sequence[Sweep]) -> Iterator[str]:
    has, currents = survey_of(sweeps).has, [s for s in sweeps if s.is_main_current]
    if not currents:
        yield "any current"
    else:
        yield from _sizes(card, currents)
        if Needs.TEMPERATURES not in has:
            yield f"any temperature but {currents[0].temp:.4g} °C"
    if not card.model.is_mosfet:
        yield from ["capacitances"] * (not any(sweep.bridge for sweep in sweeps))
        return
    if currents:
        yield from _biases(card, currents, has)
    if Needs.GATE_CV not in has:
        yield "the gate's capacitances"
    if Needs.JUNCTION_CV not in has:
        yield "the diffusions' capacitances"
    if not has & {Needs.GATE_CURRENT, Needs.BODY_CURRENT, Needs.DRAIN_LEAKAGE}:
        yield "leakage"
    if "bjt" in card.values and Needs.AVALANCHE not in has:
        yield "breakdown"


def _sizes(card: Card, currents: Sequence[Sweep]) -> Iterator[str]:
    values = USUAL_SIZES | card.values

    def measured(name: str) -> set[float]:
        return {sweep.geometry.get(name, values[name]) for sweep in currents}

    for name in (name for name in _SHAPES if name in card.model.declared):
        if len(seen := measured(name)) == 1:
            yield f"any {name} but {_shown(card, name, seen.pop())}"
    if "inner_drain" in card.model.declared and len(seen := measured("inner_drain")) == 1:
        yield f"a drain {'outside' if seen.pop() else 'inside'} the ring"


def _biases(card: Card, currents: Sequence[Sweep], has: frozenset[Needs]) -> Iterator[str]:
    if Needs.BODY_BIAS not in has:
        volts = float(np.median(currents[0].across("b"))) + 0.0
        yield f"any body or back-gate bias but {volts:.3g} V"
    if not has & {Needs.REVERSED, Needs.ORIENTATIONS} and _is_lopsided(card, currents):
        yield "a negative Vds, at which this device is another one"
    if not any(sweep.swept == "d" for sweep in currents):
        yield "gds, which needs output curves"
    elif not any(regions.early_secant(s, ~s.limited)[0].size for s in currents):
        yield "the Early voltage, as no saturated curve rises above its noise"
    if not any(sweep.swept == "g" for sweep in currents):
        yield "gm, which needs transfer curves"
    if not any((regions.is_subthreshold(s) & regions.is_counted(s)).any() for s in currents):
        yield "the subthreshold region"


def _is_lopsided(card: Card, currents: Sequence[Sweep]) -> bool:
    structure, sizes = card.model.structure, {tuple(s.geometry.items()) for s in currents}
    return structure is not None and any(
        structure(Values(card.values | dict(size))).unequal_channel for size in sizes
    )


def _shown(card: Card, name: str, value: float, with_unit: bool = True) -> str:
    declared = card.model.declared.get(name)
    unit = declared.unit if declared else "°C" if name == "temp" else "V"
    value, unit = (1e6 * value, "µm") if unit == "m" else (value, unit)
    return f"{value:.4g} {unit * with_unit}".rstrip()
