"""The native files of cards, as jobs of the check."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ...codegen.native.files import dialect_named, native_file_name
from ...codegen.spice.corner_sections import section_in, section_names
from ...codegen.spice.dialects import NGSPICE
from ...codegen.spice.dialects.files import cause_texts
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.cards.variation import MISMATCH, NOMINAL
from ..comparison.netlists import is_repeat
from .job import NativeJob

__all__ = ["has_native", "native_jobs"]


def has_native(folder: Path, card: Card, dialects: Sequence[str]) -> bool:
    return any((folder / native_file_name(card, dialect)).exists() for dialect in dialects)


def native_jobs(card: Card, dialect: str, read: Callable[[str], str]) -> Iterator[NativeJob]:
    """The card and its sections. `read` gives the text of a file by its name."""
    name = native_file_name(card, dialect)
    plain = read(name)
    yield NativeJob(card, plain, name, card.type, dialect)
    is_one_file, seen = dialect == NGSPICE, {NOMINAL: plain}
    for corner in section_names(card) if is_one_file else (*card.corners, *card.random_sections):
        name = native_file_name(card, dialect, corner)
        text = section_in(read(name), corner) if is_one_file else read(name)
        if text is None:
            raise InputError(f"{name}: has no section {corner}; generate it again")
        if is_repeat(card, corner, text, seen):
            continue
        if corner in card.random_sections:
            causes = (
                ()
                if is_one_file or corner == MISMATCH
                else cause_texts(card, dialect_named(dialect))
            )
            text = "".join(map(read, causes)) + text
            variant = f"section {corner}"
            yield NativeJob(card, text, name, variant, dialect, section=corner, plain=plain)
            continue
        moved = card.at_corner(corner).without_variation()
        yield NativeJob(moved, text, name, f"corner {corner}", dialect)
