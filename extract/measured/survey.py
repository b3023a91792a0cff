"""What a set of sweeps holds, and so what can be fitted to it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Mask
from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ...reference.language.recipe import Needs, Survey
from .derived import holds_ionisation, ionisation_of
from .grouping import SIZES, USUAL_SIZES, device_key, device_label, grouped, size_key, width_is_lost
from .regions import turns_up
from .selection import drive, leakage_of, wiring_resistances
from .sweep import IONISATION, Sweep

_SAME_TEMPERATURE = 5.0  # K
_SAME_SIZE = 0.02  # relative
_NEAR_SHORTEST = 1.3
_SAME_VOLTAGE = 0.05  # V
_LEAST_LEAKAGE, _LEAST_WARM_LEAKAGE = {"g": 1e-10, "b": 2e-10}, 3e-8  # A
_LEAST_DRAIN_FIELD = 0.5  # V; below this, no body current comes from the drain's field
_HOT = 200  # °C
_FEWEST_LEAKS = 20  # readings
# A long, square and uniform device claims least about an unknown one.
_UNKNOWN_SIZE: dict[str, float] = {"w": 10e-6, "l": 10e-6, "lld": 0.0}


def completed(card: Card, sweeps: Sequence[Sweep]) -> list[Sweep]:
    """The sweeps with the card's size where they state none; refuses those of another device."""
    if not sweeps:
        raise InputError("there are no measurements")
    declared, values = card.model.declared, card.values
    size: dict[str, float] = {name: values[name] for name in ("w", "l") if name in declared}
    for sweep in sweeps:
        if set(sweep.voltages) != set(card.model.terminals):
            raise InputError(f"{sweep.origin}: has other terminals than {card.model.name}")
        if "w" in sweep.geometry and (cause := width_is_lost(declared, sweep.geometry)):
            raise InputError(f"{sweep.origin}: {cause}")
        if sweep.polarity != card.polarity:
            raise InputError(
                f"{sweep.origin}: is of {_type(sweep.polarity)}, but the card is {card.type}; "
                "give the files of one type at a time, or correct the type with --type"
            )
    return [replace(sweep, geometry={**size, **sweep.geometry}) for sweep in sweeps]


def adapted(card: Card, sweeps: Sequence[Sweep]) -> tuple[Card, list[str]]:
    """The card with the type, nominal temperature and default size of the measured devices."""
    if not sweeps:
        raise InputError("there are no measurements")
    sized = [sweep for sweep in sweeps if sweep.is_main_current] or sweeps
    widths = {l: len(set(map(_finger_width, own))) for l, own in grouped(sized, length_of).items()}
    # A lab measures most widths at the process's own length, and may go a little below it.
    usual_length = min(
        (length for length in widths if length < _NEAR_SHORTEST * min(widths)),
        key=lambda length: (-widths[length], length),
    )
    # Among equals, one with every part: a graded device rather than the uniform one beside it.
    shortest = max(
        (sweep for sweep in sized if length_of(sweep) == usual_length),
        key=lambda sweep: (_finger_width(sweep), bool(sweep.geometry.get("lld"))),
    )
    size = {
        n: v for n, v in shortest.geometry.items() if n in SIZES and n not in ("m", "inner_drain")
    }
    usual = _UNKNOWN_SIZE if card.model.is_mosfet and "w" in card.values else {}
    implied = usual | size
    if tnom := card.model.declared.get("tnom"):
        coldest = min(sweeps, key=lambda sweep: sweep.temp)
        if coldest.temp < tnom.low:
            raise InputError(
                f"{coldest.origin}: was measured at {coldest.temp:.5g} °C, but {card.model.name} "
                f"means nothing below {tnom.low:g} °C; leave the colder measurements out"
            )
        implied["tnom"] = min(nominal_temperature(sweeps), tnom.high)
    changes = {n: v for n, v in implied.items() if n in card.values and n not in card.given}
    card = card.updated({**changes, "type": "nmos" if sweeps[0].polarity > 0 else "pmos"})
    return card, data_notes(card, sweeps)


def data_notes(card: Card, sweeps: Sequence[Sweep]) -> list[str]:
    """What is assumed where files leave out a size, and which devices their wiring limits."""
    needed = [name for name in SIZES if name in card.values and name not in USUAL_SIZES]
    gated = [sweep for sweep in sweeps if not sweep.junction]
    missing = [name for name in needed if any(name not in sweep.geometry for sweep in gated)]
    assumed = ", ".join(f"{name} = {format_number(card.values[name])}" for name in missing)
    cure = "give the real one with --w, --l or --geometry"
    notes = [f"where a file states no size, it is taken as {assumed}; {cure}"] if missing else []
    wired = {device_label(sweep): ohms for sweep, ohms in wiring_resistances(sweeps).items()}
    return notes + [
        f"{device}: about {ohms:.2g} Ω in series is too much for the device and is taken for "
        "wiring; the readings that it disturbs are left out"
        for device, ohms in wired.items()
    ]


def nominal_temperature(sweeps: Sequence[Sweep]) -> float:
    """The temperature at which most devices were measured, the nearest to 27 °C among equals."""
    currents = [sweep for sweep in sweeps if sweep.is_main_current] or sweeps
    counts = Counter(round(s.temp, 2) for s in {device_key(s): s for s in currents}.values())
    return min(counts, key=lambda temp: (-counts[temp], abs(temp - 27)))


def is_nominal(sweep: Sweep, temperature: float) -> bool:
    return abs(sweep.temp - temperature) <= _SAME_TEMPERATURE


def survey_of(sweeps: Sequence[Sweep]) -> Survey:
    currents = [sweep for sweep in sweeps if sweep.is_main_current]
    gates = [sweep for sweep in sweeps if sweep.bridge and sweep.bridge.sees_gate]
    sized = currents or gates or sweeps
    lengths = _distinct(length_of(sweep) for sweep in currents)
    body = [b for s in currents if s.is_mosfet for b in np.unique(s.across("b").round(2))]
    junctions = [sweep for sweep in sweeps if sweep.bridge and not sweep.bridge.sees_gate]
    diodes = [sweep for sweep in sweeps if sweep.terminal and sweep.junction]
    widths = _distinct(map(_finger_width, currents))
    found = {
        Needs.CURRENTS: bool(currents),
        Needs.LENGTHS: lengths >= 2,
        Needs.THREE_LENGTHS: lengths >= 3,
        Needs.MANY_SIZES: lengths >= 4 and len(set(map(size_key, currents))) >= 8,
        Needs.WIDTHS: widths >= 2,
        Needs.THREE_WIDTHS: widths >= 3,
        Needs.FIVE_WIDTHS: widths >= 5,
        Needs.CROSSED_SIZES: _is_crossed(currents),
        Needs.BODY_BIAS: bool(body) and np.ptp(body) > _SAME_VOLTAGE,
        Needs.TEMPERATURES: _is_warmed(currents),
        Needs.GATE_CV: bool(gates),
        Needs.GATE_CV_LENGTHS: _distinct(map(length_of, gates)) >= 2,
        Needs.JUNCTION_CV: bool(junctions),
        Needs.JUNCTION_TEMPERATURES: _is_warmed(junctions),
        Needs.DIODES: bool(diodes),
        Needs.DIODE_TEMPERATURES: _is_warmed(diodes),
        Needs.ORIENTATIONS: len({s.geometry.get("inner_drain", 1) for s in currents}) > 1,
        Needs.REVERSED: any(s.is_mosfet and drive(s).min(initial=0) < -0.3 for s in currents),
        Needs.HOT: any(sweep.temp > _HOT for sweep in currents),
        **_leakages(currents),
    }
    supply = max(np.max(np.abs(s.across("g") if s.is_mosfet else drive(s))) for s in sized)
    return Survey(
        min(map(length_of, sized)),
        min(map(_finger_width, sized)),
        max(float(supply), 0.5),
        frozenset(need for need, is_there in found.items() if is_there),
    )


def fitted_leakage(sweeps: Sequence[Sweep]) -> dict[Sweep, Mask]:
    """On a hot chuck the pads and probes leak too, so only large currents count there."""
    nominal = nominal_temperature(sweeps) if sweeps else 0
    found: dict[Sweep, Mask] = {}
    for is_usual, own in grouped(sweeps, lambda sweep: is_nominal(sweep, nominal)).items():
        found |= leakage_of(own, _LEAST_LEAKAGE if is_usual else {"b": _LEAST_WARM_LEAKAGE})
        found |= ionisation_of(own) if is_usual else {}
    return found


def _leakages(currents: Sequence[Sweep]) -> dict[Needs, bool]:
    """Impact ionisation is a small part of the drain's current, and drain leakage all of it."""
    counts = Counter[Needs]()
    drains = {sweep.origin: np.abs(sweep.values) for sweep in currents}
    for sweep, mask in fitted_leakage(currents).items():
        if sweep.terminal == "g":
            counts[Needs.GATE_CURRENT] += int(mask.sum())
        elif sweep.terminal == IONISATION:
            counts[Needs.IONISATION] += int(mask.sum())
        else:
            mask = mask & (sweep.across("d") > _LEAST_DRAIN_FIELD)
            share = np.abs(sweep.values[mask]) / (drains[sweep.origin][mask] + 1e-300)
            counts[Needs.BODY_CURRENT] += int(np.sum(share < 0.1))
            counts[Needs.DRAIN_LEAKAGE] += int(np.sum((share > 0.4) & (share < 1.5)))
    found = {need: count >= _FEWEST_LEAKS for need, count in counts.items()}
    if found.get(Needs.IONISATION):
        return found | {Needs.AVALANCHE: holds_ionisation(currents)}
    return found | {Needs.AVALANCHE: sum(map(turns_up, currents)) > 1}


def _is_warmed(sweeps: Sequence[Sweep]) -> bool:
    return bool(sweeps) and bool(np.ptp([sweep.temp for sweep in sweeps]) > _SAME_TEMPERATURE)


def _is_crossed(sweeps: Sequence[Sweep]) -> bool:
    """Whether the width varies both among the short devices and among the long ones."""
    lengths = [length_of(sweep) for sweep in sweeps]
    middle = np.sqrt(min(lengths, default=1) * max(lengths, default=1))
    halves = grouped(sweeps, lambda sweep: length_of(sweep) > middle).values()
    return sum(_distinct(map(_finger_width, half)) >= 2 for half in halves) == 2


def length_of(sweep: Sweep) -> float:
    return sweep.geometry.get("l", 1.0)


def _finger_width(sweep: Sweep) -> float:
    return sweep.geometry.get("w", 1.0) / sweep.geometry.get("nf", 1)


def _distinct(sizes: Iterable[float]) -> int:
    logs = np.log(sorted(sizes))
    return int(np.sum(np.diff(logs) > _SAME_SIZE)) + bool(logs.size)


def _type(polarity: int) -> str:
    return "an nMOS" if polarity > 0 else "a pMOS"
