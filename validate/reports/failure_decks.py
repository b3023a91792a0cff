"""The folders that failed checks leave behind."""

import re
from contextlib import suppress
from pathlib import Path

from ...codegen.printing.layout import render
from ...reference.base.errors import InputError
from ...reference.base.files import write_files
from ...reference.base.safeguards import one_run
from ..comparison.compare import TOLERANCES
from ..comparison.netlists import OSDI_NAME
from ..comparison.outcome import WHOLE_RUN
from .report import FAIL, Report, Row, printable

__all__ = ["DEFAULT_FOLDER", "leave_decks"]

DEFAULT_FOLDER = Path("mosforge-failures")
_README = "README.txt"
_LISTED = re.compile(r"^Written by mosforge: (.*)\n\Z", re.M)


def leave_decks(report: Report, folder: Path) -> None:
    """Write a folder for each failed row, in place of those that the same checks left earlier."""
    contents: dict[Path, str | bytes] = {}
    places = {}
    for row, outcome in report.findings:
        for analysis in (*TOLERANCES, WHOLE_RUN):
            _remove(folder / _name(row, analysis))
        if row.status == FAIL and (deck := outcome.decks.get(row.analysis)):
            place = folder / _name(row, row.analysis)
            readme = render(
                "failure.txt.j2",
                row=row,
                deck=deck,
                tools=outcome.tools,
                osdi=OSDI_NAME,
                is_whole=row.analysis == WHOLE_RUN,
            )
            files = {**deck.files, _README: printable(readme)}
            contents |= {place / name: content for name, content in files.items()}
            places[row] = str(place)
    try:
        with one_run(force=True):  # the folders are ours, and a deck has no header to say so
            write_files(contents)
    except InputError as error:
        report.notes.append(f"The decks that reproduce the failures were not kept: {error}")
    else:
        report.decks = places


def _name(row: Row, analysis: str) -> str:
    return f"{row.card}-{row.form}-{row.simulator.split()[0].lower()}-{analysis}"


def _remove(place: Path) -> None:
    """Remove the files that an earlier run listed as its own, and the folders that this empties."""
    with suppress(OSError):
        if listed := _LISTED.search((place / _README).read_text("utf-8", "replace")):
            own = {*listed[1].split(), _README}
            for path in list(place.iterdir()):
                if path.name in own or path.suffix == ".raw":
                    path.unlink()
            place.rmdir()
            place.parent.rmdir()
