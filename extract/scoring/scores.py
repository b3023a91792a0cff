"""The errors of a card against measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...reference.base.arrays import Array, Mask
from ...reference.cards.card import Card
from ..measured import regions
from ..measured.derived import capacitances_of, ionisation_of, without_unmodelled
from ..measured.grouping import device_key, grouped
from ..measured.repeats import with_repeats
from ..measured.selection import is_driven, leakage_of, limited, usable
from ..measured.spectrum import Spectrum
from ..measured.survey import completed, is_nominal, nominal_temperature
from ..measured.sweep import Sweep
from ..screening import Screening, screen
from ..thresholds.threshold import constant_current
from .alignment import Alignment, align, shifted
from .coverage import Coverage, coverage_of
from .noise import NoiseScore, score_noise
from .prediction import modelled

_ALIGNED = ("on", "subthreshold", "gm")
KINDS = (
    "on", "subthreshold", "vth", "cgg", "cgate", "cjunction", "gm", "gds", "ig", "ib", "diode",
    *(f"aligned_{kind}" for kind in _ALIGNED), "gds_all", "early", "iii",
)  # fmt: skip
_MOST_DECADES = 2  # of an error in a leakage


@dataclass(frozen=True)
class Errors:
    """RMS errors, None where no reading applies.

    `on`, `gm` and the capacitances are relative, `vth` is in volts, and the rest are in decades.
    `cgg` is the whole capacitance of a transistor's gate, and `cgate` a part of it or a MOS
    capacitor. The aligned errors are those left by each device's own `Alignment`.

    `gds` counts the rises above 0.1 % of the current, and `gds_all` all that stand out of the
    readings' noise. `early` is the error in the Early voltage, and `iii` that in impact ionisation.
    """

    on: float | None
    subthreshold: float | None
    vth: float | None
    cgg: float | None
    cgate: float | None
    cjunction: float | None
    points: int
    at_floor: int
    at_limit: int
    gm: float | None = None
    gds: float | None = None
    ig: float | None = None
    ib: float | None = None
    diode: float | None = None
    aligned_on: float | None = None
    aligned_subthreshold: float | None = None
    aligned_gm: float | None = None
    gds_all: float | None = None
    early: float | None = None
    iii: float | None = None


class Pair(NamedTuple):
    sweep: Sweep
    modelled: Array
    used: Mask


@dataclass(frozen=True)
class Score:
    """`devices` pairs one sweep of each device and temperature with that device's errors.

    No reading of a sweep that the `screening` left out is `used`. `leakage` holds the gate and body
    currents, `alignments` that of each transistor's sweeps, and `noise` the errors of any spectra.
    """

    overall: Errors
    devices: list[tuple[Sweep, Errors]]
    by_temperature: dict[float, Errors]
    sweeps: list[Sweep]
    modelled: list[Array]
    used: list[Mask]
    screening: Screening = field(default_factory=Screening)
    alignments: Mapping[Sweep, Alignment] = field(default_factory=dict)
    leakage: Sequence[Pair] = ()
    noise: NoiseScore | None = None
    coverage: Coverage = field(default_factory=Coverage)


def score(card: Card, sweeps: Sequence[Sweep | Spectrum], keep_all: bool = False) -> Score:
    """Compare `card` with `sweeps`, leaving out the noise floor and readings at compliance.

    Unless `keep_all`, devices that disagree with the others are left out too.
    """
    curves, spectra = sorted_out(sweeps)
    screening = screen(curves, keep_all) if curves else Screening()
    return score_screened(card, curves, screening, spectra)


def sorted_out(measured: Sequence[Sweep | Spectrum]) -> tuple[list[Sweep], list[Spectrum]]:
    sweeps = with_repeats([each for each in measured if isinstance(each, Sweep)])
    return sweeps, [each for each in measured if isinstance(each, Spectrum)]


def score_screened(
    card: Card, stated: Sequence[Sweep], screening: Screening, spectra: Sequence[Spectrum] = ()
) -> Score:
    noise = score_noise(card, spectra) if spectra else None
    if noise and not stated:
        nothing = Errors(None, None, None, None, None, None, 0, 0, 0)
        return Score(nothing, [], {}, [], [], [], noise=noise, coverage=coverage_of(card, [], True))
    stated = [*stated, *capacitances_of([s for s in stated if s not in screening.left_out])]
    sweeps = completed(card, without_unmodelled(card, list(map(screening.trusted, stated))))
    limits = limited(stated)
    kept = [index for index, sweep in enumerate(stated) if sweep not in screening.left_out]
    used = [m & (s not in screening.left_out) for s, m in zip(stated, usable(stated), strict=True)]
    values, thresholds = modelled(card, sweeps), regions.threshold_sweeps(sweeps)
    parts = {i: _deviations(sweeps[i], values[i], used[i], sweeps[i] in thresholds) for i in kept}
    from_charge = (i for i in kept if (bridge := sweeps[i].bridge) and bridge.from_charge)
    for own in grouped(from_charge, lambda i: device_key(sweeps[i])).values():
        largest = max(sweeps[i].values.max() for i in own)
        for i in own:  # a difference has no relative accuracy where the charge turns on
            shares = sweeps[i].values[used[i]] / largest
            parts[i] = {kind: errors * shares for kind, errors in parts[i].items()}

    alignments = align(card, sweeps, used)
    aligned = {i: alignments[sweeps[i]] for i in kept if sweeps[i] in alignments}
    moved = [shifted(sweeps[i], each.offset) for i, each in aligned.items()]
    for (i, each), model in zip(aligned.items(), modelled(card, moved), strict=False):
        left = _deviations(sweeps[i], each.gain * model, used[i], False)
        parts[i] |= {f"aligned_{kind}": left[kind] for kind in _ALIGNED if kind in left}

    leaks = leakage_of([sweeps[i] for i in kept], regions.LEAST_LEAKAGE)
    nominal = nominal_temperature(sweeps)
    leaks |= ionisation_of([sweeps[i] for i in kept if is_nominal(sweeps[i], nominal)])
    leakage, owner = [], {id(sweeps[i].voltages): i for i in kept}
    for (sweep, mask), model in zip(leaks.items(), modelled(card, list(leaks)), strict=False):
        i = owner[id(sweep.voltages)]
        parts[i][f"i{sweep.terminal}"] = _decades(model[mask] / sweep.values[mask])
        leakage.append(Pair(replace(sweep, geometry=stated[i].geometry), model, mask))

    def errors(indices: Sequence[int]) -> Errors:
        joined = {k: np.concatenate([[], *(parts[i].get(k, []) for i in indices)]) for k in KINDS}
        rms = {k: float(np.sqrt(np.mean(v**2))) if v.size else None for k, v in joined.items()}
        points = sum(int(used[i].sum()) for i in indices)
        at_limit = sum(int(limits[i].sum()) for i in indices)
        at_floor = sum(int(np.sum(is_driven(sweeps[i]) & ~used[i] & ~limits[i])) for i in indices)
        return Errors(**rms, points=points, at_floor=at_floor, at_limit=at_limit)

    devices = grouped(kept, lambda i: (_kind(stated[i]), device_key(stated[i])))
    temperatures = grouped(kept, lambda i: round(sweeps[i].temp, 1))
    return Score(
        errors(kept),
        [(stated[indices[0]], errors(indices)) for _, indices in sorted(devices.items())],
        {temp: errors(indices) for temp, indices in sorted(temperatures.items())},
        list(stated), values, used, screening,
        {stated[i]: each for i, each in aligned.items()}, leakage, noise,
        coverage_of(card, [sweeps[i] for i in kept], bool(noise)),
    )  # fmt: skip


def _kind(sweep: Sweep) -> int:
    """Transistors come first, then gate C-V, and then junctions."""
    return 2 if sweep.junction and "l" not in sweep.geometry else int(not sweep.is_main_current)


def _deviations(sweep: Sweep, model: Array, used: Mask, at_threshold: bool) -> dict[str, Array]:
    def ratio(mask: Mask) -> Array:
        return model[mask] / sweep.values[mask]

    if sweep.bridge:
        gate = "cgg" if sweep.bridge.is_whole_gate else "cgate"
        kind = gate if sweep.bridge.sees_gate else "cjunction"
        return {kind: ratio(used) - 1}
    if sweep.terminal:
        return {"diode": _decades(ratio(used))}
    counted = used & regions.is_counted(sweep)
    weak = np.abs(ratio(counted & regions.is_subthreshold(sweep)))
    return {
        "on": ratio(counted & regions.is_on(sweep)) - 1,
        "subthreshold": np.log10(np.maximum(weak, 1e-30)),
        "vth": _threshold_error(sweep, model, used) if at_threshold else np.empty(0),
        **_slope_errors(sweep, np.abs(model), used),
    }


def _slope_errors(sweep: Sweep, model: Array, used: Mask) -> dict[str, Array]:
    size = np.abs(sweep.values)

    def decades(low: regions.Rows, high: regions.Rows) -> Array:
        ratios = (model[high] - model[low]) / (size[high] - size[low])
        return np.log10(np.maximum(ratios, regions.LEAST_GDS_RATIO))

    low, high = regions.secants(sweep, used)
    if sweep.swept == "d":
        return {
            "gds": decades(low, high),
            "gds_all": decades(*regions.secants(sweep, used, floor=regions.least_rise(sweep))),
            "early": np.log10(
                [ours / theirs for theirs, ours in early_voltages(sweep, model, used)]
            ),
        }
    if not low.size:
        return {}
    gate, excess = sweep.across("g"), model - size
    return {"gm": (excess[high] - excess[low]) / (gate[high] - gate[low]) / regions.steepest(sweep)}


def early_voltages(sweep: Sweep, model: Array, used: Mask) -> list[tuple[float, float]]:
    """The measured and the modelled Id/gds at the end of a saturated output curve, in V."""
    found = []
    for low, high in zip(*regions.early_secant(sweep, used), strict=True):
        span = sweep.across("d")[high] - sweep.across("d")[low]
        theirs, ours = (1 - abs(i[low]) / (abs(i[high]) + 1e-300) for i in (sweep.values, model))
        found.append((span / theirs, span / max(ours, regions.LEAST_GDS_RATIO * theirs)))
    return found


def _decades(ratios: Array) -> Array:
    return np.clip(np.log10(np.abs(ratios) + 1e-300), -_MOST_DECADES, _MOST_DECADES)


def _threshold_error(sweep: Sweep, model: Array, used: Mask) -> Array:
    gate, level = sweep.across("g"), regions.THRESHOLD_CURRENT * sweep.squares
    measured = constant_current(gate[used], np.abs(sweep.values[used]), level)
    if np.isnan(measured):
        return np.empty(0)
    crossing = constant_current(gate, np.abs(model), level)
    if np.isnan(crossing):  # beyond the sweep, so at least as far off as its end
        crossing = gate.min() if np.abs(model).min() > level else gate.max()
    return np.array([crossing - measured])
