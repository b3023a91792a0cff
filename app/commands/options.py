"""Arguments that several commands share."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from ..codegen.sources import cards_of
from ..reference.base.errors import InputError
from ..reference.base.units import parse_labelled
from ..reference.cards.card import Card
from ..reference.language.parameters import Parameter
from ..validate.reports.files import ReportFiles

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
CARD_HELP = "a card file; or for its defaults, a model's name or your own model's .py file"
CORNER = "corner="


def add_model_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model-file",
        action="append",
        default=[],
        metavar="FILE.py",
        help="run this file, so that cards can name the model that it defines",
    )


def add_dialect_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dialect",
        action="append",
        metavar="NAME",
        help="ngspice (the default), xyce, ltspice, hspice, spectre or vacask; for several, repeat "
        "it or use commas",
    )


def add_force_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="also replace files that mosforge did not write"
    )


def add_set_option(
    parser: argparse.ArgumentParser, purpose: str = "change a parameter, or type=pmos"
) -> None:
    add_model_option(parser)
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help=purpose,
    )
    # A corner travels with the settings, so every command that takes cards honours it.
    parser.add_argument(
        "--corner",
        action="append",
        dest="set",
        type=lambda name: CORNER + name,
        metavar="NAME",
        help="use this corner of each card, before any --set",
    )


def add_range_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--range",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME=LEAST:GREATEST",
        help="the sizes that the native form covers, like l=0.13u:10u w=0.5u:20u, where w is that "
        "of one finger; supply=1.8 sets the largest voltage (default: a span about the card's own)",
    )


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the results as JSON")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="also write them as JUnit XML")
    parser.add_argument(
        "--html", type=Path, metavar="FILE", help="also write them as one page, with plots"
    )


def report_files(arguments: argparse.Namespace) -> ReportFiles:
    """Where the reports go, once it is known that they can."""
    files = ReportFiles(arguments.json, arguments.junit, arguments.html)
    files.check()
    return files


def add_timeout_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", default=300, metavar="SECONDS", help="for each simulator run")


def parse_timeout(given: str | float) -> float:
    if not 0 < (seconds := parse_labelled("--timeout", given, "s")) < 1e6:
        raise InputError("--timeout must be between 0 and a million seconds")
    return seconds


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="at most N at once (default: every core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, like tcp://HOST:8786"
    )


def changed_cards(sources: Sequence[str], settings: Sequence[str]) -> list[Card]:
    """The cards named, each with those of the `--set` values that its model has."""
    return with_settings(cards_of(dict.fromkeys(sources)), settings)


def with_settings(cards: Sequence[Card], settings: Sequence[str]) -> list[Card]:
    corners = {s.removeprefix(CORNER) for s in settings if s.startswith(CORNER)}
    if len(corners) > 1:
        raise InputError("--corner can be given only once")
    changed = [card.at_corner(*corners) if corners else card for card in cards]
    for setting in (s for s in settings if not s.startswith(CORNER)):
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write NAME=VALUE, and name cards before --set")
        owners = [
            i for i, card in enumerate(cards) if name.strip().lower() in map(str.lower, card.values)
        ]
        try:
            for index in owners or range(len(cards)):
                changed[index] = changed[index].updated({name: value})
        except InputError as error:
            raise InputError(f"--set {setting}: {error}") from None
    return changed


def number_within(option: str, given: str | float, unit: str, low: float, high: float) -> float:
    return Parameter(option, low, unit, low, high, "").parse(given)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"mosforge: warning: {message}", file=sys.stderr)


def note(messages: Iterable[str]) -> None:
    for message in messages:
        print(
            f"mosforge: {'note: ' * (not message.startswith('WARNING'))}{message}", file=sys.stderr
        )
