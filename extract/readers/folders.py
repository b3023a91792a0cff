"""What a file's folders say of it, by their names and in a mosforge.toml."""

import os
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...reference.base.errors import InputError
from ...reference.base.files import read_text
from .headings import Vocabulary
from .statements import Stated, in_file_name, parse_given
from .table import TYPE, Notes, Quantity

__all__ = ["SETTINGS_NAME", "FolderSettings", "InFolders", "Settings", "in_folder_names"]

SETTINGS_NAME = "mosforge.toml"
_FORMAT, _MOST_BYTES, _MOST_FILES = 1, 1_000_000, 100_000
_BARE_SIZE = re.compile(r"(?<![a-z])([wl])[=_ ]?(\d+(?:[.p]\d+)?)(?=x?[wl]\d|[^a-z\d.]|$)", re.I)
_SIZES = Quantity("size", "w"), Quantity("size", "l")


class InFolders(NamedTuple):
    """`guessed` are sizes with no unit, which are taken as microns. `names` are those read."""

    stated: Stated
    guessed: Stated
    names: str = ""


def in_folder_names(
    path: Path, roots: Sequence[Path], words: Vocabulary, notes: Notes
) -> InFolders:
    """An inner folder overrules an outer one. `roots` are the paths that the user named."""
    whole = Path(os.path.abspath(path))  # noqa: PTH100, as a link's own name is the one to read
    depths = [len(path.parts) - len(root.parts) - 1 for root in roots if root in path.parents]
    inside = max(depths, default=0)
    typed = inside + 1 if path.is_absolute() else max(inside + 1, len(path.parts) - 1)
    stated: Stated = {}
    bare: dict[Quantity, float] = {}
    for depth, folder in reversed(list(enumerate(whole.parents))):
        # Further up, only a name that says nothing else is about the devices: 85K, not my_50C_oven.
        parts = re.split("[_ ]", folder.name)
        is_plain = all(in_file_name(part, words) or _bare_sizes(part) for part in parts)
        if is_plain or depth < typed:
            own = in_file_name(folder.name, words)
            stated |= {q: v for q, v in own.items() if q != TYPE or is_plain or depth < inside}
            bare |= _bare_sizes(folder.name)
    bare |= _bare_sizes(path.stem) if bare else {}
    # W12 alone is as likely a wafer.
    if bare and not all(size in bare | stated | in_file_name(path.stem, words) for size in _SIZES):
        notes.add("a folder's name may hold W or L, but has no unit, and is not used")
        bare = {}
    names = (folder.name for folder in list(whole.parents)[:typed])
    return InFolders(stated, bare, " / ".join(names))


def _bare_sizes(name: str) -> Stated:
    """Sizes with no unit, taken as microns."""
    return {
        Quantity("size", letter.lower()): float(f"{digits.lower().replace('p', '.')}e-6")
        for letter, digits in _BARE_SIZE.findall(name)
        if digits.strip("0.pP")
    }


@dataclass
class Settings:
    """What the options --w, --bias, --column and the others would say."""

    given: Stated = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)


def _matches(below: Path, pattern: str) -> bool:
    """`below` is the path from the folder of the settings. "chip3/" means all in that folder."""
    pattern = pattern.lower().replace("\\", "/")
    text = below.as_posix() if "/" in pattern else below.name
    return fnmatchcase(text.lower(), pattern.removeprefix("./") + "*" * pattern.endswith("/"))


class FolderSettings:
    """Each mosforge.toml holds for the files below it. Nearer files and later tables win."""

    def __init__(self, words: Vocabulary) -> None:
        self._words = words
        self._read: dict[Path, list[tuple[str, Settings]]] = {}
        self._matched: set[tuple[Path, str]] = set()

    def of(self, path: Path, notes: Notes) -> Settings:
        whole, found = Path(os.path.abspath(path)), Settings()  # noqa: PTH100
        for folder in reversed(whole.parents):
            if folder not in self._read:
                exists = os.path.isfile(folder / SETTINGS_NAME)  # noqa: PTH113, as it never raises
                self._read[folder] = self._tables(folder / SETTINGS_NAME) if exists else []
            for pattern, own in self._read[folder]:
                if _matches(whole.relative_to(folder), pattern):
                    self._matched.add((folder, pattern))
                    found = Settings(found.given | own.given, found.columns | own.columns)
                    notes.add(f"read as {os.path.relpath(folder / SETTINGS_NAME)} says")
        return found

    def warn_of_idle_tables(self, notes: Notes) -> None:
        """One for files that were not asked for this time is not idle."""
        for folder, tables in self._read.items():
            idle = [pattern for pattern, _ in tables if (folder, pattern) not in self._matched]
            files = [p for p in islice(folder.rglob("*"), _MOST_FILES * bool(idle)) if p.is_file()]
            notes.file = os.path.relpath(folder / SETTINGS_NAME)
            for pattern in idle:
                if not any(_matches(path.relative_to(folder), pattern) for path in files):
                    notes.warn(
                        f'the table ["{pattern}"] matches no file, and is not used; write a '
                        'pattern like ["idvg_*.csv"] or ["chip3/*"]'
                    )

    def _tables(self, path: Path) -> list[tuple[str, Settings]]:
        try:
            document = tomllib.loads(read_text(path, _MOST_BYTES))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{path}: is not valid TOML: {error}") from None
        if document.pop("format", _FORMAT) != _FORMAT:
            raise InputError(f"{path}: this mosforge reads only format {_FORMAT}")
        shared = {n: v for n, v in document.items() if n == "columns" or not isinstance(v, dict)}
        tables = [("*", shared)] * bool(shared) + [
            x for x in document.items() if x[0] not in shared
        ]
        found = []
        for pattern, table in tables:
            try:
                found.append((pattern, self._settings(table)))
            except InputError as error:
                raise InputError(f'{path}: ["{pattern}"]: {error}') from None
        return found

    def _settings(self, table: dict[str, object]) -> Settings:
        columns = table.pop("columns", {})
        if not isinstance(columns, dict) or not all(isinstance(v, str) for v in columns.values()):
            raise InputError('write columns as in columns = { I2 = "id", V2 = "vd" }')
        for name, value in table.items():
            if isinstance(value, dict):
                raise InputError(f'{name} is a table; put a pattern in quotes, as in ["a*.csv"]')
            if isinstance(value, bool) or not isinstance(value, str | int | float):
                raise InputError(f"{name} must be one number or text")
        self._words.with_columns(columns)
        lowered = {name.lower(): meaning for name, meaning in columns.items()}
        return Settings(parse_given(table, self._words), lowered)
