"""Generated files that a new library leaves behind, although they no longer match their card."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..codegen.printing.header import cards_in_headers
from ..codegen.scaling import stated_scale
from ..codegen.spice.corner_sections import has_sections
from ..codegen.verilog_a.wrapper_hooks import revision_of
from ..reference.base.errors import InputError
from ..reference.base.files import read_text
from ..reference.base.safeguards import is_generated
from ..reference.cards.card import Card
from ..reference.cards.card_file import format_card
from ..reference.cards.variation import NOMINAL
from .comparison.netlists import SIZE_LIMIT
from .comparison.stored_pairs import pair_faults

__all__ = ["stale_siblings", "warnings_of_siblings"]


def stale_siblings(
    cards: Sequence[Card], folder: Path, current: Collection[Path], scale: float
) -> dict[Path, str]:
    """What is wrong with each netlist that bears a card's name, and is not among the `current`."""
    return {
        path: f"is stale: {fault}"
        for card in cards
        for path in sorted(folder.glob(f"{card.name}.*"))
        if path.suffix in (".sub", ".lib", ".corners") and path not in current
        if is_generated(path) and (fault := _fault(path, card, scale))
    }


def warnings_of_siblings(
    cards: Sequence[Card], folder: Path, written: Collection[Path], scale: float
) -> Iterator[str]:
    """Of those, and of the modules and the pairs, just after the library was written."""
    for path, fault in stale_siblings(cards, folder, written, scale).items():
        yield f"{path} {fault}; generate it again, or delete it"
    yield from (f"{path} {fault}" for path, fault in pair_faults(folder).items() if fault)
    for model in {card.model.name: card.model for card in cards}.values():
        path = folder / f"{model.name}.osdi"
        is_kept = path not in written and path.with_suffix(".va") in written and is_generated(path)
        if is_kept and revision_of(model).encode() not in path.read_bytes():
            yield f"{path} is stale: it was compiled from another {model.name}.va"


def _fault(path: Path, card: Card, scale: float) -> str:
    try:
        text = read_text(path, SIZE_LIMIT)
        stated = cards_in_headers(text, card.name, str(path))
    except InputError:
        return "it was generated from another card"
    forms = [card, *(card.at_corner(name) for name in (NOMINAL, *card.corners))]
    forms += [each.without_variation() for each in forms[1:]] * bool(has_sections(card))
    if not {*map(_spelt, stated)} <= {*map(_spelt, forms)}:
        return "it was generated from another card"
    if stated and path.suffix == ".corners" and not has_sections(card):
        return "the card no longer has corners or sigmas"
    return "it was generated for another --scale" if stated and stated_scale(text) != scale else ""


def _spelt(card: Card) -> str:
    return format_card(replace(card, description=""))
