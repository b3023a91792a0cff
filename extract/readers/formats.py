"""Finding the files in folders, and telling each one's format from its content."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...reference.base.errors import InputError
from ...reference.base.files import read_text
from ...reference.base.safeguards import forget_input, note_input
from .delimited import read_delimited
from .easyexpert import easyexpert_delimiter, read_easyexpert
from .folders import SETTINGS_NAME
from .headings import Vocabulary
from .keithley import read_workbook
from .mdm import is_mdm, read_mdm
from .simulated_files import is_plt, is_raw, read_plt, read_raw
from .table import MOST_BYTES, MOST_CELLS, MOST_ROWS, Notes, NotMeasurementError, Table
from .workbook import OLD_MARK, ZIP_MARK, read_sheets

MOST_FILES = 20_000
_CHUNK = 4_000_000
_THRESHOLDS = re.compile(r",(vth_current_v|vth_gm_v|shift_v)(,|$)")  # as `threshold` writes them
_DATA_ENDINGS = (".mdm", ".csv", ".tsv", ".xls", ".xlsx", ".xlsm")
_TEXT_ENDINGS = (".txt", ".dat", ".prn", ".tab", ".plt", ".raw")


def find_files(paths: Iterable[Path], notes: Notes) -> dict[Path, bool]:
    """Each file once, and whether it was named rather than found in a folder."""
    found: dict[Path, tuple[Path, bool]] = {}
    seen = 0
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises on too long a name
            found[Path(os.path.realpath(path))] = path, True
            continue
        for folder, folders, names in os.walk(path, onerror=_refuse, followlinks=False):
            seen += len(folders) + len(names)
            if seen > MOST_FILES:
                raise InputError(f"{path}: holds more than the limit of {MOST_FILES:,} files")
            for name in sorted([*names, *folders]):
                entry = Path(folder, name)
                notes.file = str(entry)
                if name.startswith((".", "~$", "__MACOSX")):
                    notes.add("skipped, as it is hidden or a lock file")
                    folders[:] = [other for other in folders if other != name]
                elif entry.is_dir():
                    if entry.is_symlink():
                        notes.add("skipped, as it is a link to a folder")
                elif entry.suffix.lower() in _DATA_ENDINGS + _TEXT_ENDINGS:
                    found.setdefault(Path(os.path.realpath(entry)), (entry, False))
                elif name != SETTINGS_NAME:
                    notes.add("skipped, as it is no measurement")
            folders.sort()
    return dict(found.values())


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be read: {error.strerror}")


def read_tables(path: Path, words: Vocabulary, notes: Notes) -> list[Table]:
    place, ending = str(path), path.suffix.lower()
    note_input(path)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise NotMeasurementError(f"{path}: is not an ordinary file")
        if size > MOST_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MOST_BYTES:,} bytes")
        with path.open("rb") as stream:
            mark = stream.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if mark in (OLD_MARK, ZIP_MARK):
        return read_workbook(place, read_sheets(path), words, notes)
    # What is named as data and cannot be read is damaged; any other file may be anything.
    unreadable = InputError if ending in _DATA_ENDINGS else NotMeasurementError
    try:
        text = read_text(path, MOST_BYTES)
    except InputError as error:
        raise unreadable(str(error)) from None
    if not text.strip():
        raise unreadable(f"{path}: is empty")
    if (rows := text.count("\n")) > MOST_ROWS:
        raise InputError(f"{path}: has more than the limit of {MOST_ROWS:,} lines")
    if max(map(text.count, ",;\t|")) + rows > MOST_CELLS or _has_too_many_words(text):
        raise InputError(f"{path}: has more than the limit of {MOST_CELLS:,} cells")
    lines = text.split("\n")
    if _THRESHOLDS.search(lines[0]):
        forget_input(path)
        raise NotMeasurementError(f"{path}: is a table of thresholds")
    if is_mdm(lines):
        return read_mdm(place, lines, words, notes)
    if is_plt(lines) or is_raw(lines):
        return (read_plt if is_plt(lines) else read_raw)(place, lines, words, notes)
    if delimiter := easyexpert_delimiter(lines):
        return read_easyexpert(place, lines, delimiter, words, notes)
    try:
        return read_delimited(place, lines, words, notes)
    except NotMeasurementError:
        if ending in (".mdm", ".xls", ".xlsx", ".xlsm"):
            raise InputError(f"{path}:1: does not begin as an {ending} file does") from None
        raise


def _has_too_many_words(text: str) -> bool:
    """Cells between spaces, counted without making a string of each."""
    count = 0
    for start in range(0, len(text) if len(text) > 2 * MOST_CELLS else 0, _CHUNK):
        piece = f" {text[:_CHUNK]}" if not start else text[start - 1 : start + _CHUNK]
        filled = np.frombuffer(piece.encode("ascii", "replace"), np.uint8) > ord(" ")
        count += int(np.count_nonzero(filled[1:] > filled[:-1]))
    return count > MOST_CELLS
