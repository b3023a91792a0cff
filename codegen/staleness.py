"""Whether a folder holds what its cards generate today."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..reference.base.errors import InputError
from ..reference.base.files import read_text
from ..reference.base.safeguards import is_generated

# Stands for the folder of the compiled modules, which differs from one checkout to the next.
ANY_FOLDER = "/mosforge-any-folder"
_SIZE_LIMIT = 200_000_000
_MOST_LINES, _MOST_COLUMNS = 12, 160
_NOT_GENERATED = (".osdi", ".toml", ".md", ".py")


@dataclass(frozen=True)
class Staleness:
    """`problems` says what is wrong with each file that is not current."""

    compared: int
    problems: dict[Path, str]
    notes: list[str]

    def __add__(self, other: "Staleness") -> "Staleness":
        problems = self.problems | other.problems
        return Staleness(self.compared + other.compared, problems, self.notes + other.notes)

    def as_text(self) -> str:
        lines = [f"{path}: {problem}" for path, problem in self.problems.items()]
        verdict = (
            f"STALE: {len(lines)} of the files must be generated again or removed."
            if lines
            else f"CURRENT: {self.compared} files are as the cards generate them."
        )
        return "\n".join([*lines, *self.notes, verdict])


def staleness(
    texts: Mapping[str, str], folder: Path, leftovers: bool = False, spared: Collection[Path] = ()
) -> Staleness:
    """Compare `texts` with the files of their names, whatever their line ends.

    `ANY_FOLDER` in a text matches the folder that the file states. With `leftovers`, files that are
    not among `texts` or `spared` count as well.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    problems, stated = {}, set()
    for name, text in texts.items():
        path = folder / name
        try:
            stored = read_text(path, _SIZE_LIMIT)
        except InputError as error:
            problems[path] = str(error).removeprefix(f"{path}: ") if path.exists() else "is missing"
            continue
        if ANY_FOLDER in text:
            place = _stated_folder(text, stored) or ""
            text = text.replace(f"{ANY_FOLDER}/", place)
            stated.add(place or "./")
        if stored != text:
            problems[path] = f"is stale\n{_short_diff(stored, text)}"
    if leftovers:
        left = (path for path in _leftovers(texts, folder) if path not in spared)
        problems |= dict.fromkeys(left, "is left over: no card generates it")
    notes = [
        f"Not compared: the folder from which modules are loaded, which the files give as "
        f"{', '.join(map(repr, sorted(stated)))}. State it with --osdi-dir to check it too."
    ]
    return Staleness(len(texts), problems, notes if stated else [])


def _stated_folder(text: str, stored: str) -> str | None:
    line = next(line for line in text.splitlines() if ANY_FOLDER in line)
    before, _, after = line.partition(f"{ANY_FOLDER}/")
    found = re.search(rf"^{re.escape(before)}([^'\"\n]*/)?{re.escape(after)}$", stored, re.M)
    return found[1] if found else None


def _short_diff(stored: str, wanted: str) -> str:
    sides = stored.split("\n"), wanted.split("\n")
    lines = list(difflib.unified_diff(*sides, "stored", "generated", n=0, lineterm=""))
    shown = [re.sub(r"[^ -~]", "?", line[:_MOST_COLUMNS]) for line in lines[:_MOST_LINES]]
    more = [f"... and {len(lines) - _MOST_LINES} more lines"] * (len(lines) > _MOST_LINES)
    return "\n".join(f"    {line}" for line in shown + more)


def _leftovers(names: Collection[str], folder: Path) -> Iterator[Path]:
    """Other files beside the generated ones, and generated ones in any other subfolder."""
    own = {folder / name for name in names}
    places = {path.parent for path in own}
    for path in sorted(set(folder.rglob("*")) - own):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if is_hidden or path.suffix in _NOT_GENERATED or not path.is_file():
            continue
        if path.parent in places or is_generated(path):
            yield path
