"""Arguments that several commands share."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from ..reference.errors import InputError

if TYPE_CHECKING:
    from ..reference.card import Card

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
CARD_HELP = "a card file, or the name of a built-in model for its defaults"


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter, or type=pmos",
    )


def changed_cards(sources: Sequence[str], settings: Sequence[str]) -> list["Card"]:
    """The cards named, each with those of the `--set` values that its model has."""
    from ..reference.card_file import find_card

    return with_settings([find_card(source) for source in dict.fromkeys(sources)], settings)


def with_settings(cards: Sequence["Card"], settings: Sequence[str]) -> list["Card"]:
    changed = list(cards)
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write NAME=VALUE, and name cards before --set")
        owners = [i for i, card in enumerate(cards) if name.strip().lower() in card.values]
        try:
            for index in owners or range(len(cards)):
                changed[index] = changed[index].updated({name: value})
        except InputError as error:
            raise InputError(f"--set {setting}: {error}") from None
    return changed


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"mosforge: warning: {message}", file=sys.stderr)
