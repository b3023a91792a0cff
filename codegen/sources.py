"""Turning what a user names into a card. Only here, and only if asked, is a file run as code."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..reference.cards.card import Card
from ..reference.cards.card_file import find_card
from ..reference.language.model import Model
from ..reference.language.registry import is_built_in, register
from ..reference.language.user_code import load_model_file
from .model_check import check_model

__all__ = ["Source", "card_of", "cards_of", "load_card", "load_model"]

Source = str | os.PathLike[str] | Card | Model


def load_model(source: str | os.PathLike[str] | Model) -> Model:
    """Check a model, and let cards name it.

    Args:
        source: A `Model`, or the path of a Python file that defines one. The file is run.

    Returns:
        The model.
    """
    model = source if isinstance(source, Model) else load_model_file(Path(source))
    check_model(model)
    return register(model)


def load_card(source: Source, /, *, corner: str | None = None, **parameters: object) -> Card:
    """The card in a file, or that of a model's defaults.

    Args:
        source: A card's path, a model's name or `.py` file, a `Card` or a `Model`.
        corner: One of the card's corners, which is applied before `parameters`.
        **parameters: Changes to the card, in SI units or as text such as "2u".

    Returns:
        The card, which never changes: its methods return new ones.
    """
    card = card_of(source)
    return (card if corner is None else card.at_corner(corner)).updated(parameters)


def cards_of(sources: Iterable[Source]) -> list[Card]:
    """A model stands for a card with its defaults. Models load first, so cards may name them."""
    named = [load_model(s) if _is_model(s) else s for s in sources]  # type: ignore[arg-type]
    cards = [Card(s.name, s) if isinstance(s, Model) else find_card(s) for s in named]
    for card in cards:
        if not is_built_in(card.model):
            check_model(card.model)
    return cards


def card_of(source: Source) -> Card:
    return cards_of([source])[0]


def _is_model(source: Source) -> bool:
    is_path = isinstance(source, str | os.PathLike)
    return isinstance(source, Model) or (is_path and str(source).lower().endswith(".py"))
