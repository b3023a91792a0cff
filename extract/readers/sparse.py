"""Conditions that a table writes only in the first row of each curve."""

from itertools import accumulate, pairwise

from ...reference.base.errors import InputError
from .columns import Block
from .table import LIMITED, READINGS, SWEEP, Notes

__all__ = ["fill_down"]

_FEWEST_ROWS = 3


def fill_down(block: Block, notes: Notes) -> None:
    """Repeat each such value below itself. A row may stop short of these columns, and no others."""
    width, filled = len(block.columns), set[int]()
    is_numbered = any(column.quantity == SWEEP for column in block.columns)
    for index, column in enumerate(block.columns):
        if is_numbered or column.kind in READINGS or column.quantity == LIMITED:
            continue
        if len(block.lines) >= _FEWEST_ROWS and not block.cells[width + index].strip():
            texts = [text.strip() for text in block.texts(index)]
            if texts[0] and not any(map(all, pairwise(texts))):
                block.cells[index::width] = list(accumulate(texts, _own_or_above))
                filled.add(index)
                if column.quantity:
                    notes.add(f"each value of {column.quantity} also holds for the blanks below it")
    for count, line in block.short.items():
        if not filled >= set(range(count, width)):
            raise InputError(
                f"{block.place}:{line}: has {count} cells for {width} headings; "
                "is the file cut short?"
            )


def _own_or_above(above: str, own: str) -> str:
    return own or above
