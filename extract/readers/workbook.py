"""The cells of .xls and .xlsx workbooks, as text."""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...reference.base.errors import InputError
from ...reference.base.files import read_bytes
from .table import MOST_BYTES, MOST_COLUMNS, Row

OLD_MARK, ZIP_MARK = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
MOST_SHEET_CELLS = 5_000_000
_OLD_COLUMNS = 256
# The record that gives the first and last row and column of a sheet in an .xls file.
_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00..)\x00\x00", re.S)
_CELL_AND_ROW_TAGS = (b"<c ", b"<c>", b":c ", b"<row")

Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def read_sheets(path: Path) -> dict[str, list[Row]]:
    data = read_bytes(path, MOST_BYTES)
    sheets: dict[str, list[Row]] = {}
    count = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, rows in (_old_sheets if data.startswith(OLD_MARK) else _new_sheets)(data):
                filled, width = [], 0
                for number, row in enumerate(rows, 1):
                    cells = ["" if cell is None else str(cell) for cell in row]
                    count += len(cells) + 1
                    while cells and not cells[-1]:
                        cells.pop()
                    if len(cells) > MOST_COLUMNS:
                        raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns")
                    if cells:
                        filled.append((number, cells))
                    width = max(width, len(cells))
                    _check_cells(max(count, width * len(filled)))
                sheets[name] = [(n, cells + [""] * (width - len(cells))) for n, cells in filled]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # both libraries raise errors of any class on a damaged file
        cause = str(error)[:100] or type(error).__name__
        raise InputError(f"{path}: is a damaged or protected workbook ({cause})") from None
    return sheets


def _check_cells(count: int) -> None:
    if count > MOST_SHEET_CELLS:
        raise InputError(f"has more than the limit of {MOST_SHEET_CELLS:,} cells")


def _old_sheets(data: bytes) -> Sheets:
    import xlrd

    # Both libraries take a long while to reach the limit, so the cells are counted beforehand.
    extents = (struct.unpack("<4xI2xH", match[1]) for match in _DIMENSIONS.finditer(data))
    _check_cells(sum(rows * columns for rows, columns in extents if columns <= _OLD_COLUMNS))

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        return "a date" if cell.ctype == xlrd.XL_CELL_DATE else cell.value

    # xlrd has harmless warnings about every Keithley file, which would go to standard output.
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _new_sheets(data: bytes) -> Sheets:
    import openpyxl

    # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"unpacks to more than the limit of {MOST_BYTES:,} bytes")
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    _check_cells(sum(sheet.count(tag) for sheet in sheets for tag in _CELL_AND_ROW_TAGS))
    del sheets
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)
