"""Reading a small table of numbers from CSV or TSV."""

import csv
import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from .errors import InputError
from .files import read_text
from .results import Array
from .units import parse_number

_SIZE_LIMIT = 1_000_000


def read_columns(path: Path, units: Mapping[str, str]) -> dict[str, Array]:
    """The columns named in `units`, as SI values. Rows above their headings are skipped."""
    lines = read_text(path, _SIZE_LIMIT).split("\n")
    start, delimiter, headings = _find_headings(path, lines, units)
    columns: dict[str, list[float]] = {name: [] for name in units}
    for number, line in enumerate(lines[start:], start + 1):
        cells = _cells(line, delimiter)
        if not any(cell.strip() for cell in cells) or line.startswith("#"):
            continue
        try:
            if len(cells) != len(headings):
                raise InputError(f"has {len(cells)} values for {len(headings)} headings")
            for name, unit in units.items():
                cell = cells[headings.index(name.replace("_", ""))]
                columns[name].append(
                    parse_number(cell if delimiter == "," else cell.replace(",", "."), unit)
                )
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return {name: np.array(values) for name, values in columns.items()}


def _find_headings(
    path: Path, lines: list[str], names: Collection[str]
) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines, 1):
        delimiter = max(";\t,", key=line.count)
        headings = [re.sub(r"[\s_]", "", cell).lower() for cell in _cells(line, delimiter)]
        if all(headings.count(name.replace("_", "")) == 1 for name in names):
            return number, delimiter, headings
    raise InputError(f"{path}: no line has the headings {', '.join(names)}, each once")


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
