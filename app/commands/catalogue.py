"""`mosforge list` and `mosforge show`."""

import argparse

from ..reference.base.tables import text_table
from ..reference.base.units import format_number
from ..reference.cards.card_file import format_card
from ..reference.language.registry import get_model, known_names
from .options import CARD_HELP, Commands, add_set_option, changed_cards


def register(commands: Commands) -> None:
    commands.add_parser("list").set_defaults(run=list_models)
    parser = commands.add_parser("show")
    parser.add_argument("source", metavar="MODEL", help=CARD_HELP)
    parser.add_argument("--card", action="store_true", help="print a card with every parameter")
    add_set_option(parser)
    parser.set_defaults(run=show)


def list_models(_: argparse.Namespace) -> int:
    print(text_table(("model", "device"), ((n, get_model(n).title) for n in known_names())))
    return 0


def show(arguments: argparse.Namespace) -> int:
    [card] = changed_cards([arguments.source], arguments.set)
    if arguments.card:
        if str(arguments.source).lower() == card.model.name:  # a stored card keeps its results
            card = card.with_typical_effects()
        print(format_card(card, annotated=True), end="")
        return 0
    model = card.model
    print(f"{card.name}: {model.title}, {card.type}\nAfter {model.source}.")
    print(f"Ports: {' '.join(model.terminals)}")
    for heading, parameters in model.by_heading.items():
        rows = [
            (p.name, format_number(card.values[p.name]), p.unit, p.range_text, p.description)
            for p in parameters
        ]
        print(
            f"\n{heading}\n" + text_table(("name", "value", "unit", "range", "description"), rows)
        )
    return 0
