"""Whether a card describes its measurements, in a word, and if not the likely cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..measured.grouping import device_label
from ..measured.selection import roughness
from ..measured.survey import nominal_temperature
from .scatter import pooled_current, scatter_of
from .scores import Errors, Score

__all__ = ["FAIR", "GOOD", "POOR", "Graded", "Verdict", "graded_errors", "verdict_of"]

GOOD, FAIR, POOR = "GOOD", "FAIR", "POOR"
# For each error: its name, whether it is shown in percent, and where GOOD and FAIR end.
_LIMITS = {
    "on": ("on-current", True, 0.10, 0.25),
    "subthreshold": ("subthreshold", False, 0.25, 0.6),
    "aligned_on": ("aligned on-current", True, 0.06, 0.12),
    "gm": ("gm", True, 0.10, 0.25),
    "gds_all": ("gds", False, 0.3, 0.7),
    "early": ("Early voltage", False, 0.25, 0.7),
    "iii": ("impact ionisation", False, 0.3, 0.7),
    "cgg": ("Cgg", True, 0.06, 0.15),
    "cjunction": ("junction capacitance", True, 0.06, 0.2),
}
_NOISE_LIMITS = 0.2, 0.5  # decades; the flicker noise of small devices scatters that much
_MOST_LEFT_OUT = 1 / 3  # of the devices or the files, in a fit that is GOOD
_NOISY = 1e-3  # relative
_ODD = 3  # times the median device's error
_SHAPE_SHARE = 0.6  # of the error, above which it does not come from the devices' scatter


@dataclass(frozen=True)
class Verdict:
    """`error` is that of the on-current, or if there is none that of the capacitances.

    The grade holds over the ranges that are `covered`, and says nothing of what is `not_covered`.
    """

    grade: str
    error: float | None
    faults: list[str]
    causes: list[str]
    cautions: list[str]
    covered: Sequence[str] = ()
    not_covered: Sequence[str] = ()


class Graded(NamedTuple):
    """One error, with where GOOD and FAIR end for it."""

    name: str
    error: float
    is_share: bool
    good: float
    fair: float

    @property
    def grade(self) -> str:
        return GOOD if self.error <= self.good else FAIR if self.error <= self.fair else POOR

    @property
    def shown(self) -> str:
        return f"{100 * self.error:.3g} %" if self.is_share else f"{self.error:.2f} decades"

    @property
    def fault(self) -> str:
        return f"the {self.name} error is {self.shown}"


def graded_errors(score: Score) -> list[Graded]:
    """Those that count towards the verdict."""
    errors = {kind: getattr(score.overall, kind) for kind in _LIMITS}
    errors["gm"] = None if _is_noisy(score) else errors["gm"]
    found = [Graded(_LIMITS[k][0], e, *_LIMITS[k][1:]) for k, e in errors.items() if e is not None]
    return found + (
        [Graded("noise", score.noise.overall, False, *_NOISE_LIMITS)] if score.noise else []
    )


def verdict_of(score: Score, unread: Sequence[str] = ()) -> Verdict:
    """`unread` are the files that could not be understood."""
    overall, is_noisy = score.overall, _is_noisy(score)
    beyond = [each for each in graded_errors(score) if each.grade != GOOD]
    grades, faults = {GOOD, *(each.grade for each in beyond)}, [each.fault for each in beyond]
    main = (overall.on, overall.cgg, overall.cgate, overall.cjunction)
    error = next((each for each in main if each is not None), None)
    if error is None and overall.subthreshold is None and overall.diode is None and not score.noise:
        grades.add(POOR)
        faults.append("no reading could be compared")
    files = len({sweep.file for sweep in score.sweeps})
    files += len({s.origin.rpartition(":")[0] for s in score.noise.spectra}) if score.noise else 0
    doubted = len({sweep.file for sweep in score.screening.left_out} - {*score.screening.copies})
    if len(unread) + doubted > _MOST_LEFT_OUT * (files + len(unread)):
        grades.add(FAIR)
        faults.append(f"only {files - doubted} of the {files + len(unread)} files were used")
    grade = next(each for each in (POOR, FAIR, GOOD) if each in grades)
    causes = list(_causes(score)) if grade != GOOD and score.sweeps else []
    if score.noise and score.noise.overall > _NOISE_LIMITS[0]:
        causes.append(
            "check the units and biases of the spectra, and the card's gm at those biases."
        )
    ranges, gaps = score.coverage
    gaps = [*["gm, as the readings are too noisy"] * is_noisy, *gaps]
    return Verdict(grade, error, faults, causes, list(_cautions(score, unread)), ranges, gaps)


def _is_noisy(score: Score) -> bool:
    """Whether the errors in gm would be those of the readings."""
    noises = [roughness(sweep) for sweep in score.alignments]
    return bool(noises) and bool(np.median(noises) > _NOISY)


def _cautions(score: Score, unread: Sequence[str]) -> Iterator[str]:
    screening = score.screening
    if unread:
        yield f"{_counted(len(unread), 'file')} could not be understood; see the list above."
    if screening.suspects:
        fate = "kept" if screening.keeps_all else "left out"
        files = {file for each in screening.suspects for file in each.files}
        yield f"Suspect readings in {_counted(len(files), 'file')} were {fate}; see the list above."
    yield from screening.camps


def _causes(score: Score) -> Iterator[str]:
    overall: Errors = score.overall
    if overall.on is not None and overall.on > _LIMITS["on"][2]:
        yield from _current_causes(score, overall.on)
    elif max(overall.aligned_on or 0, overall.gm or 0) > _LIMITS["aligned_on"][2]:
        yield "The card does not follow the shape of the curves; look at them with --plot."
    for kind in ("subthreshold", "gds_all", "early", "iii", "cgg", "cjunction"):
        name, _, good, _ = _LIMITS[kind]
        if (getattr(overall, kind) or 0) > good and len(score.devices) > 1:
            worst = max(score.devices, key=lambda device: getattr(device[1], kind) or 0)[0]
            yield f"The {name} error is largest for {device_label(worst)}."


def _current_causes(score: Score, error: float) -> Iterator[str]:
    if score.screening.suspects and score.screening.keeps_all:
        yield "Devices that disagree with the others were kept; try without --keep-all."
        return
    devices = [(sweep, errors.on) for sweep, errors in score.devices if errors.on is not None]
    usual = float(np.median([on for _, on in devices]))
    worst, most = max(devices, key=lambda device: device[1])
    nominal = score.by_temperature.get(round(nominal_temperature(score.sweeps), 1))
    scatter = pooled_current(scatter_of(score))
    gains = [each.gain for each in score.alignments.values()]
    if scatter and scatter > _SHAPE_SHARE * error:
        yield f"Repeats of one size differ by {100 * scatter:.2g} %, which no card can follow."
    elif nominal and nominal.on is not None and nominal.on < _SHAPE_SHARE * error:
        yield "The error is at the other temperatures. Are they stated rightly, and fitted?"
    elif most > _ODD * usual and usual < _SHAPE_SHARE * error:
        yield f"A few devices carry the error, most of all {device_label(worst)}. Check its size."
    elif (score.overall.aligned_on or error) > _SHAPE_SHARE * error:
        yield (
            "The card does not follow the shape of the curves. Look at them with --plot, check the "
            "biases and signs with `mosforge read`, or try another model."
        )
    elif np.std(np.log(gains)) < 0.5 * abs(np.mean(np.log(gains))):
        yield f"All devices carry about {np.median(gains):.2g} times the card's current."
    else:
        yield (
            "The curves have the right shape, but each device has a threshold or a gain of its "
            "own. Check the sizes, and that all are of one process."
        )
    if any("l" not in sweep.geometry for sweep, _ in devices) and len(devices) > 1:
        yield "Some files state no size, so they were taken to be of the same one."


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
