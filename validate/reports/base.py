"""What `validate`, `check`, `diff` and `score` all report: rows, as text, JSON, JUnit or a page."""

import json
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ...reference.base.version import VERSION
from .junit import as_junit
from .rows import FAIL, NOT_APPLICABLE, NOT_RUN, PASS, Row, Sides

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["BaseReport"]


class BaseReport(ABC):
    """A subclass gives its rows and its text. It may add to the JSON, and figures to the page."""

    notes: Sequence[str]
    sides: Sides
    tools: Mapping[str, str] = {"mosforge": VERSION}

    @property
    @abstractmethod
    def rows(self) -> list[Row]: ...

    @abstractmethod
    def as_text(self) -> str:
        """The report as its command prints it."""

    def details(self) -> dict[str, Any]:
        """Further keys of the JSON."""
        return {}

    def figures(self) -> Iterable["Figure"]:
        return ()

    def seconds_of(self, row: Row) -> float:
        return 0.0

    @property
    def exit_status(self) -> int:
        statuses = {row.status for row in self.rows} - {NOT_APPLICABLE}
        return 1 if FAIL in statuses else 0 if statuses == {PASS} else 2

    @property
    def passed(self) -> bool:
        return self.exit_status == 0

    @property
    def summary(self) -> str:
        counts = Counter(row.status for row in self.rows)
        verdict = ("PASSED", "FAILED", "INCOMPLETE")[self.exit_status]
        return (
            f"{verdict}: {counts[PASS]} checks passed, {counts[FAIL]} failed, "
            f"{counts[NOT_RUN]} did not run"
            + f", {counts[NOT_APPLICABLE]} not applicable" * bool(counts[NOT_APPLICABLE])
            + "."
        )

    def results(self) -> list[dict[str, Any]]:
        return [asdict(row) | {"status": row.status.lower()} for row in self.rows]

    def as_json(self) -> str:
        """The verdict, the tools, the notes and every row, as a JSON document."""
        head = {"passed": self.passed, "tools": self.tools, "notes": self.notes}
        return json.dumps(head | self.details() | {"results": self.results()}, indent=2) + "\n"

    def as_junit(self) -> str:
        """JUnit XML, with a case for each row."""
        return as_junit(self)

    def as_html(self) -> str:
        """One page that needs no other file."""
        from .html_page import as_html  # Matplotlib is slow to import

        return as_html(self)
