"""Judging each device's traits by those of its repeats and of the sizes near it."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import compress

import numpy as np

from ...reference.base.arrays import Array, Mask
from ..measured.grouping import SIZES, grouped, size_key
from ..measured.sweep import Sweep
from .traits import Traits
from .trend import FEWEST, consensus, sizes_of

__all__ = ["disagreements", "leaky_gates"]

_GAIN_LIMIT = np.log(1.6)
_THRESHOLD_LIMIT = 0.15  # V
_DEVIATIONS = 5  # of the usual scatter, where that is wider than a limit
_LEAK_LIMIT, _LEAST_LEAK, _LEAST_GATE_SHARE = 100, 1e-8, 0.02
_PINHOLE = 10
_MISMATCH_LIMIT = 1.2
_LIKE_SIZE = 0.5  # of the larger camp
_DEAD = 0.02  # of the expected gain
# How far the shortest and the narrowest gate can lie below and above a large one, in ln(gain).
_GAIN_TRENDS = ((-1.2, 0.45), (-0.5, 0.7), (-0.4, 0.6))
_THRESHOLD_TRENDS = ((-0.8, 0.8), (-0.3, 0.3), (-0.3, 0.3))  # V


def disagreements(devices: Sequence[Traits]) -> tuple[dict[int, str], list[str]]:
    """The evidence against each odd device, by its place in `devices`, and remarks on camps."""
    evidence, camps = dict[int, str](), list[str]()
    for family in grouped(range(len(devices)), lambda i: _family(devices[i])).values():
        for judge in (_contradictions, _leaks, _gains, _thresholds):
            left = [index for index in family if index not in evidence]
            if len(left) >= FEWEST:
                found = list(judge([devices[index] for index in left]))
                evidence |= {left[place]: text for place, text in found if place >= 0}
                camps += [text for place, text in found if place < 0]
    return evidence, camps


def leaky_gates(devices: Sequence[Traits]) -> dict[int, str]:
    """A pinhole in the oxide spoils the gate's current long before it spoils the drain's.

    A larger gate that shows only noise still sets a limit to what a smaller one can take.
    """
    found = {}
    known = (index for index, device in enumerate(devices) if np.isfinite(device.gate_current))
    for family in grouped(known, lambda i: (_family(devices[i]), devices[i].top_gate)).values():
        own = [devices[index] for index in family]
        area = np.prod(sizes_of(_sweeps(own), whole=True), axis=0)
        density = np.array([device.gate_current for device in own]) / area
        for place in (place for place, device in enumerate(own) if device.shows_gate_current):
            judges = density[(area >= area[place]) & (np.arange(len(own)) != place)]
            if len(judges) >= 2 and (ratio := density[place] / np.median(judges)) > _PINHOLE:
                found[family[place]] = (
                    f"its gate current is {ratio:.0f} times its neighbours': is the oxide leaky? "
                    "Its drain current is kept"
                )
    return found


def _family(device: Traits) -> Hashable:
    """Devices that differ in more than W and L, or state neither, are not one another's judges."""
    sweep, size = device.sweep, device.sweep.geometry
    others = tuple(size.get(name) for name in SIZES if name not in ("w", "l", "m", "nf"))
    known = () if "w" in size and "l" in size else size_key(sweep)
    return sweep.polarity, round(sweep.temp / 10), others, known


def _contradictions(devices: Sequence[Traits]) -> Iterator[tuple[int, str]]:
    logs = np.log([device.mismatch for device in devices])
    limit = max(np.log(_MISMATCH_LIMIT), _DEVIATIONS * _median(logs))
    for place in np.flatnonzero(logs > limit).tolist():
        ratio = devices[place].mismatch
        yield place, f"its own sweeps differ {ratio:.2g}-fold at the same bias: is it broken?"


def _leaks(devices: Sequence[Traits]) -> Iterator[tuple[int, str]]:
    width, length = sizes_of(_sweeps(devices), whole=True)
    for name, size in (("off", width), ("gate_current", width * length)):
        amperes = np.array([getattr(device, name) for device in devices])
        usual = _median(amperes) * np.maximum(size / np.median(size), 1) + 1e-15
        for place in np.flatnonzero(
            (amperes > _LEAK_LIMIT * usual) & (amperes > _LEAST_LEAK)
        ).tolist():
            amount = f"{amperes[place]:.2g} A, {amperes[place] / usual[place]:.0f} times the usual"
            if name == "off" and devices[place].is_stalled:
                yield place, f"it does not turn off below {amount}: is it leaky or shorted?"
            elif name != "off" and devices[place].gate_share > _LEAST_GATE_SHARE:
                yield place, f"its gate takes {amount}: is the oxide broken?"


def _gains(devices: Sequence[Traits]) -> Iterator[tuple[int, str]]:
    """A place of -1 marks a remark on the camps."""
    known = (place for place, device in enumerate(devices) if np.isfinite(device.gain))
    for places in grouped(known, lambda place: devices[place].method).values():
        if len(places) < FEWEST:
            continue
        own = [devices[place] for place in places]
        logs = np.log(np.maximum([device.gain for device in own], 1e-30))
        # With no linear transfer curves, velocity saturation bends the trend much further.
        slack = 2 if own[0].method else 1
        trends = [(slack * low, high) for low, high in _GAIN_TRENDS]
        residuals, agrees = consensus(_sweeps(own), logs, trends, _GAIN_LIMIT)
        for index in np.flatnonzero(~agrees).tolist():
            yield places[index], _gain_evidence(own[index], float(np.exp(residuals[index])))
        others = ~agrees & (np.abs(residuals - _median(residuals[~agrees])) < _GAIN_LIMIT)
        if others.sum() >= max(_LIKE_SIZE * agrees.sum(), 2):
            yield -1, _camps(own, agrees, others, float(np.exp(np.median(residuals[others]))))


def _gain_evidence(device: Traits, ratio: float) -> str:
    if ratio < _DEAD:
        return f"its gain is {ratio:.1g} times its neighbours': is it dead, or a probe off?"
    count = device.sweep.geometry.get("m", 1)
    doubt = f"is m really {count:g}?" if ratio > 1 or count > 1 else "are W and L right?"
    return f"{ratio:.2g} times its neighbours: {doubt}"


def _camps(devices: Sequence[Traits], taken: Mask, others: Mask, ratio: float) -> str:
    def counted(camp: Mask) -> str:
        sizes = len({size_key(d.sweep) for d in compress(devices, camp)})
        return f"{camp.sum()} devices of {sizes} size{'s' * (sizes > 1)}"

    return (
        f"The devices fall into two camps: {counted(taken)}, and {counted(others)} with "
        f"{ratio:.2g} times their current. The first was taken, as it covers more sizes or, in a "
        "tie, carries less current. If the other is right, give only its files."
    )


def _thresholds(devices: Sequence[Traits]) -> Iterator[tuple[int, str]]:
    places = [place for place, device in enumerate(devices) if np.isfinite(device.threshold)]
    if len(places) < FEWEST:
        return
    own = [devices[place] for place in places]
    volts = np.array([device.threshold for device in own])
    residuals, agrees = consensus(_sweeps(own), volts, _THRESHOLD_TRENDS, _THRESHOLD_LIMIT)
    limit = _DEVIATIONS * 1.48 * np.median(np.abs(residuals))
    lengths = sizes_of(_sweeps(own))[1]
    for index in np.flatnonzero(~agrees & (np.abs(residuals) > limit)).tolist():
        # Roll-off can move a threshold by any amount, so only like lengths bear witness to it.
        if (
            np.sum(
                agrees & (np.abs(np.log(lengths / lengths[index])) < np.log(_like(lengths, index)))
            )
            >= 2
        ):
            side = "above" if residuals[index] > 0 else "below"
            distance = f"{abs(residuals[index]) * 1e3:.0f} mV {side}"
            yield places[index], f"its threshold is {distance} its neighbours': is it damaged?"


def _like(lengths: Array, index: int) -> float:
    """The ratio within which other lengths are alike. Near the shortest, they must be close."""
    return max(1.1, lengths[index] / lengths.min())


def _sweeps(devices: Sequence[Traits]) -> list[Sweep]:
    return [device.sweep for device in devices]


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan
