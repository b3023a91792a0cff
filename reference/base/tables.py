"""Tables for the terminal and for spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .text import one_line

__all__ = ["csv_pieces", "csv_table", "text_table"]

_ROWS_AT_ONCE = 20_000
# Where a spreadsheet would see a formula begin. Some split cells at semicolons too.
_FORMULA = re.compile(r'(^|;)(?=[ "]*[-+=@])')


def text_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(headings), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * min(width, 24) for width in widths])
    lines = ("  ".join(map(str.ljust, row, widths)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def csv_table(columns: Mapping[str, ArrayLike]) -> str:
    """Columns, which broadcast. Numbers keep every digit, and text is never a formula."""
    return "".join(csv_pieces(columns))


def csv_pieces(columns: Mapping[str, ArrayLike]) -> Iterator[str]:
    """The same, a few thousand rows at a time."""
    arrays = np.broadcast_arrays(*columns.values())
    yield _rows([columns])
    for start in range(0, arrays[0].size, _ROWS_AT_ONCE):
        parts = (array.flat[start : start + _ROWS_AT_ONCE] for array in arrays)
        yield _rows(zip(*map(_cells, parts), strict=True))


def _rows(rows: Iterable[Iterable[object]]) -> str:
    csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(rows)
    return stream.getvalue()


def _cells(array: np.ndarray) -> list[object]:
    cells = array.ravel().tolist()
    if array.dtype.kind not in "OU":
        return cells
    return [_FORMULA.sub(r"\1'", one_line(c)) if isinstance(c, str) else c for c in cells]
