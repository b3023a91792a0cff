"""Assertions for a team's own pytest suite. Neither ever skips."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from .codegen.sources import Source, cards_of
from .reference.base.errors import InputError
from .reference.cards.card import Card
from .validate.comparison.netlists import FORMS, cards_in
from .validate.comparison.stored_modules import MOVED
from .validate.currency import library_staleness
from .validate.reports.failure_decks import DEFAULT_FOLDER
from .validate.reports.report import Report
from .validate.runner import validate

Folder = str | os.PathLike[str]


def assert_equivalent(
    cards: Source | Iterable[Source] | None = None,
    netlists: Folder | None = None,
    *,
    forms: str | Sequence[str] = FORMS,
    simulator: str = "ngspice",
    failures: Folder | None = DEFAULT_FOLDER,
    timeout: float = 300,
) -> Report:
    """Fail unless every check of `mosforge validate` ran and passed.

    Args:
        cards: A card's path, a model's name, a `Card`, or several of them. With `netlists`, they
            may be left out.
        netlists: A folder whose files are checked as they are. If it holds no compiled module, a
            library that has moved only gets a warning.
        forms: One or several of "verilog-a", "subcircuit" and "native".
        simulator: What runs the Verilog-A: "auto", "ngspice", "vacask" or "both".
        failures: The folder in which each failure leaves a deck, or None for no decks.
        timeout: The limit for each simulator run, in seconds.

    Returns:
        The report, if it passed.
    """
    __tracebackhide__ = True
    folder = None if netlists is None else Path(netlists)
    chosen = cards_in(folder) if cards is None and folder else _cards(cards or ())
    kept = None if failures is None else Path(failures)
    report = validate(chosen, folder, forms, simulator, timeout, failures=kept)
    if folder and not any(folder.glob("*.osdi")):
        moved = [each for each in report.outcomes if MOVED in (each.failure or "")]
        report.outcomes = [each for each in report.outcomes if each not in moved]
        for each in moved:
            warnings.warn(each.failure, stacklevel=2)
    if not report.passed:
        raise AssertionError(f"{report.summary}\n{report.as_text().removesuffix(report.summary)}")
    return report


def assert_current(
    cards: Source | Iterable[Source],
    netlists: Folder,
    *,
    osdi_dir: Folder | None = None,
    leftovers: bool = False,
) -> None:
    """Fail unless the folder `netlists` holds what `cards` generate, as `generate --check` does.

    Args:
        cards: A card's path, a model's name, a `Card`, or several of them.
        netlists: The folder of generated files.
        osdi_dir: The folder that the libraries load their modules from, as for `generate --osdi-
            dir`.
        leftovers: Whether a netlist that none of the cards generates is a failure.
    """
    __tracebackhide__ = True
    osdi_folder = None if osdi_dir is None else PurePath(osdi_dir)
    found = library_staleness(_cards(cards), Path(netlists), osdi_folder, leftovers=leftovers)
    if found.problems:
        raise AssertionError(found.as_text())


def _cards(sources: Source | Iterable[Source]) -> list[Card]:
    several = isinstance(sources, Iterable) and not isinstance(sources, str)
    cards = cards_of(sources if several else [sources])  # type: ignore[arg-type, list-item]
    if not cards:
        # A pattern that matches no file must not pass.
        raise InputError("no card was given, so nothing would be checked")
    return cards
