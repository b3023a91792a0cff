"""CSV, TSV and other tables in plain text."""

import csv
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...reference.base.errors import InputError
from ...reference.base.number_table import COMMENT, cells_of, possible_headers
from .columns import is_header
from .grid import STARTS_AS_NUMBER, are_numbers, no_headings, read_grid
from .headings import Vocabulary
from .status import MARKED, joined_cells
from .table import (
    MOST_COLUMNS,
    MOST_SWEEPS,
    MOST_TITLE_ROWS,
    Notes,
    NotMeasurementError,
    Row,
    Table,
)

_MOST_TITLE_CHARACTERS = 100_000
_MOST_IN_BRACKETS = 4
_LONE_NUMBER = re.compile(r"(?<![=:])[,;|\s][-+.]?\d")


def read_delimited(place: str, lines: list[str], words: Vocabulary, notes: Notes) -> list[Table]:
    _join_quoted(lines)
    delimiter = _find_delimiter(place, lines, words)
    _check_titles(place, lines)
    joint = {",": ",", " ": " "}.get(delimiter, " ; ")
    tables = read_grid(place, rows_of(place, lines, delimiter), words, notes, joint)
    if lines[-1].strip():
        _check_last_number(tables[-1], lines)
    return tables


def _check_titles(place: str, lines: list[str]) -> None:
    """Titles are slow to read, so too many are refused beforehand."""
    texts = [line for line in lines if line[:1].isalpha() or line[:1] == "#"]
    if len(texts) > MOST_SWEEPS:
        titles = ["=" in line or ":" in line for line in texts if not _LONE_NUMBER.search(line)]
        for count, what in ((sum(titles), "rows of text"), (titles.count(False), "sweeps")):
            if count > MOST_SWEEPS:
                raise InputError(f"{place}: has more than the limit of {MOST_SWEEPS:,} {what}")


def rows_of(place: str, lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if delimiter == " ":
            yield number, _words_of(line)
        elif '"' not in line:
            cells = line.split(delimiter)
            yield number, _rejoined(cells, delimiter) if "(" in line or "[" in line else cells
        else:
            try:
                yield number, cells_of(line, delimiter)
            except csv.Error as error:
                raise InputError(f"{place}:{number}: {error}") from None


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """A heading such as S(1,1) or V(d,s) is one cell, although nothing quotes its comma."""
    joined, open_cells = list[str](), list[str]()
    for cell in cells[: 4 * MOST_COLUMNS]:
        open_cells.append(cell)
        text = delimiter.join(open_cells)
        if sum(map(text.count, "([")) <= sum(map(text.count, ")]")):
            joined.append(text)
            open_cells = []
        elif len(open_cells) > _MOST_IN_BRACKETS:
            return cells
    return cells if open_cells or len(cells) > 4 * MOST_COLUMNS else joined


def _words_of(line: str) -> list[str]:
    """Cells between spaces. A unit in brackets stays with its name, and a title stays whole."""
    if STARTS_AS_NUMBER.match(line):
        return line.split()
    if re.search(r"[=:]\s|\s=", line) or line.count("=") == len(line.split()):
        return [line]
    cells = re.findall(
        r"[^\s(\[]+(?: ?[(\[](?:[^\s()\[\]]|\(\w+\))*[)\]])?|\S+", line.lstrip("# \t")
    )
    return [line] if COMMENT.match(line) and len(cells) < 2 else cells


def _find_delimiter(place: str, lines: list[str], words: Vocabulary) -> str:
    """That of the first headings with numbers below; a title may look like headings too."""
    without_numbers = []
    starts = np.cumsum([0, *map(len, lines[: MOST_TITLE_ROWS - 1])])
    top = lines[: np.count_nonzero(starts < _MOST_TITLE_CHARACTERS)]
    for number, delimiter, cells in possible_headers(top, "\t;,| "):
        cells = _words_of(lines[number - 1]) if delimiter == " " else _rejoined(cells, delimiter)
        if not is_header(cells[:MOST_COLUMNS], words):
            continue
        below = [line for line in lines[number : number + 20] if line.strip()][:3]
        for _, row in rows_of(place, below, delimiter):
            fits = (
                len(cells) in (len(row), len(joined_cells(row)))
                if delimiter == " "
                else len(row) > 1
            )
            if fits and sum(bool(STARTS_AS_NUMBER.match(c) or MARKED.match(c)) for c in row) > 1:
                return delimiter
        if delimiter != " ":
            without_numbers.append(delimiter)
    if without_numbers:
        return without_numbers[0]
    for line in lines[: len(top) + 1]:
        if line.count(" ") + max(map(line.count, "\t;,|")) > MOST_COLUMNS:
            raise InputError(f"{place}: has more than the limit of {MOST_COLUMNS:,} columns")
        # A comma comes last, as it may be a decimal mark.
        for delimiter in "\t;| ,":
            cells = line.split() if delimiter == " " else line.split(delimiter)
            if are_numbers(cells) and not any(cell.endswith(",") for cell in cells):
                return delimiter
    limit = (
        f", within the limit of the first {MOST_TITLE_ROWS:,} lines and "
        f"{_MOST_TITLE_CHARACTERS:,} characters"
    )
    raise NotMeasurementError(f"{place}: {no_headings(words)}{limit * (len(top) < len(lines))}")


def _join_quoted(lines: list[str]) -> None:
    """Put a quoted cell with line breaks on its first line, keeping the lines' numbers."""
    for first, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t|])"[^"]*$', line):
            below = lines[first + 1 : first + 6]
            count = next((n for n, text in enumerate(below, 1) if text.count('"') % 2), 0)
            lines[first : first + count + 1] = [" ".join([line, *below[:count]]), *[""] * count]


def _check_last_number(table: Table, lines: list[str]) -> None:
    """A file that ends inside 1.25e-05 leaves a good number, but one far above all the others."""
    lost_exponent = re.search(r"e-\d+\W*$", lines[-2][-9:], re.I) and not re.search(
        r"e-\d\d", lines[-1][-6:], re.I
    )
    sizes = np.nan_to_num(np.abs(table.values))
    if (
        lost_exponent
        and table.lines[-1] == len(lines)
        and len(sizes) > 2
        and sizes[-1] > 100 * sizes[:-1].max() > 0
    ):
        raise table.error("the last number is far above the others; is the file cut short?", -1)
