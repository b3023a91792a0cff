"""Fitting a card to measurements."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...reference.base.errors import InputError
from ...reference.base.files import write_files
from ...reference.cards.card import Card
from ...reference.cards.card_file import format_card
from ...reference.language.parameters import Values
from ...reference.language.recipe import Needs, Unknown
from ..measured.derived import capacitances_of, without_unmodelled
from ..measured.extent import extent_of
from ..measured.selection import usable
from ..measured.spectrum import Spectrum
from ..measured.survey import adapted, completed, survey_of
from ..measured.sweep import Sweep
from ..scoring.scores import Score, score_screened, sorted_out
from ..screening import Screening, screen
from .choice import Choice, choose
from .cross_validation import CrossValidation, cross_validated
from .guard import faults, weakest_spots
from .holdout import held_out
from .noise import NOISE_PARAMETERS, fit_noise
from .search import AT_BOUND, Found
from .stages import Progress as Progress
from .stages import Stages

_DIGITS = 5
_UNDETERMINED = 0.35  # of the uncertainty that a parameter would have with no data


@dataclass(frozen=True)
class Estimate:
    """A fitted parameter, with one standard deviation."""

    name: str
    value: float
    uncertainty: float
    low: float
    high: float
    at_bound: bool
    determined: bool

    @property
    def doubts(self) -> list[str]:
        return ["not determined"] * (not self.determined) + ["at a bound"] * self.at_bound


@dataclass(frozen=True)
class Holdout:
    """The errors on some sizes, of a card that was fitted without them and of one that saw them."""

    unseen: Score
    seen: Score


@dataclass(frozen=True)
class Fit:
    """`held` lists the parameters that were not freed for want of some kind of data.

    `cross_validation` is None if there are too few sizes to leave one out.
    """

    card: Card
    estimates: list[Estimate]
    held: Mapping[str, Needs]
    notes: list[str]
    score: Score
    holdout: Holdout | None = None
    cross_validation: CrossValidation | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the card, with each fitted value's uncertainty as a comment."""
        write_files({Path(path): format_card(self.card, remarks=self.remarks)})

    @property
    def remarks(self) -> dict[str, str]:
        return {e.name: ", ".join([f"+/- {e.uncertainty:.2g}", *e.doubts]) for e in self.estimates}


def fit(
    start: Card,
    sweeps: Sequence[Sweep | Spectrum],
    fix: Mapping[str, object | None] | None = None,
    free: Collection[str] = (),
    progress: Progress = lambda _: None,
    keep_all: bool = False,
    holdout: Mapping[str, object] | None = None,
) -> Fit:
    """One card for all of `sweeps`. The values that `start` states are the starting point.

    Unless `keep_all`, devices that disagree with the others are left out. With `holdout`, a second
    fit leaves out the sizes that it names, or every fourth if it is empty, and is scored on them.
    Noise is fitted last. With spectra alone, `start` keeps its currents.
    """
    given, spectra = sorted_out(sweeps)
    screening = screen(given, keep_all) if given else Screening()
    trusted = [screening.trusted(sweep) for sweep in given if sweep not in screening.left_out]
    unseen = [] if holdout is None else held_out(trusted, holdout)
    crossed = None
    if given or not spectra:
        card, estimates, held, notes, stages = _fitted(start, trusted, fix or {}, free, progress)
        if stages.folds:
            progress("leaving out each size")
            crossed = cross_validated(card, stages.folds, stages.unearned)
    else:
        card, estimates, held, notes = _kept(start, fix or {}, free), [], {}, []
    if spectra:
        progress("noise")
        card, spread, more = fit_noise(
            card, spectra, [card.model.parameter(n).name for n in fix or ()]
        )
        estimates = [e for e in estimates if e.name not in spread]
        estimates += [_noise_estimate(card, *each) for each in spread.items()]
        notes += more
    score = score_screened(card, given, screening, spectra)
    result = Fit(card, estimates, held, notes, score, cross_validation=crossed)
    if not unseen:
        return result
    hidden = set(unseen)
    rest = [sweep for sweep in trusted if sweep not in hidden]
    blind = _fitted(start, rest, fix or {}, free, lambda line: progress(f"holdout, {line}"))[0]
    scores = (score_screened(each, unseen, Screening()) for each in (blind, card))
    return replace(result, holdout=Holdout(*scores))


def _fitted(
    start: Card,
    stated: Sequence[Sweep],
    fix: Mapping[str, object | None],
    free: Collection[str],
    progress: Progress,
) -> tuple[Card, list[Estimate], Mapping[str, Needs], list[str], Stages]:
    stated = [*without_unmodelled(start, stated), *capacitances_of(stated)]
    start, notes = adapted(start, stated)
    sweeps = completed(start, stated)
    start = replace(start, fitted=extent_of(start, stated) or start.fitted)
    survey = survey_of(sweeps)
    choice = choose(start, survey, fix, free)
    stages = Stages(choice, sweeps, usable(stated), progress)
    searches = stages.run()
    found = {name: each for each in searches for name in each.spread}
    moved = [*found, *(name for name, leader in choice.ties.items() if leader in found)]
    card = choice.card.updated({n: _rounded(choice, n, searches[-1].values[n]) for n in moved})
    for name, implied in choice.recipe.implied.items():
        card = card.updated({name: _rounded(choice, name, implied(Values(card.values)))})
        notes.append(
            f"{name} = {card.values[name]:.3g} is inferred from other values, as these data cannot "
            f"give it; state it with --fix {name}=VALUE"
        )
    estimates = [_estimate(u, card, found[u.name]) for u in choice.unknowns if u.name in found]
    if "tox" in moved and Needs.CURRENTS not in survey.has:
        notes.append("tox also scales the currents, so fit them together with the C-V files")
    if card.corners:
        notes.append("the corners of the starting card are kept as they were; review them")
    return card, estimates, choice.held, notes + choice.notes + faults(weakest_spots(card)), stages


def _kept(start: Card, fix: Mapping[str, object | None], free: Collection[str]) -> Card:
    if others := [
        name for name in free if start.model.parameter(name).name not in NOISE_PARAMETERS
    ]:
        raise InputError(f"{others[0]} cannot be fitted to noise spectra alone")
    if not start.given:
        raise InputError(
            "noise depends on the currents, so give the current sweeps too, or start from a "
            "fitted card"
        )
    return start.updated({name: value for name, value in fix.items() if value is not None})


def _noise_estimate(card: Card, name: str, spread: float) -> Estimate:
    value, p = card.values[name], card.model.declared[name]
    return Estimate(
        name, value, spread, p.low, p.high, value in (p.low, p.high), spread < value / 2
    )


def _rounded(choice: Choice, name: str, value: float) -> float:
    parameter = choice.card.model.declared[name]
    return min(max(float(f"{value:.{_DIGITS}g}"), parameter.low), parameter.high)


def _estimate(unknown: Unknown, card: Card, found: Found) -> Estimate:
    name = unknown.name
    at_bound = not AT_BOUND < found.position[name] < 1 - AT_BOUND
    determined = found.freedom[name] < _UNDETERMINED
    return Estimate(
        name, card.values[name], found.spread[name], unknown.low, unknown.high, at_bound, determined
    )
