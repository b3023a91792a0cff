"""Tables for the terminal and for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike


def text_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(headings), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * min(width, 24) for width in widths])
    lines = ("  ".join(map(str.ljust, row, widths)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def csv_table(columns: Mapping[str, ArrayLike]) -> str:
    """Columns of numbers, which broadcast, with every digit kept."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    arrays = np.broadcast_arrays(*columns.values())
    writer.writerows(zip(*(array.ravel().tolist() for array in arrays), strict=True))
    return stream.getvalue()
