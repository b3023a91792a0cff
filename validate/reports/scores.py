"""A device's errors against measurements as a report, with a row for each kind of error."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...extract.fitting import Fit, report
from ...extract.scoring.scores import Score
from ...extract.scoring.verdict import Verdict, graded_errors, verdict_of
from ...reference.cards.card import Card
from .base import BaseReport
from .rows import FAIL, NOT_RUN, PASS, Row, Sides

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ScoreReport"]


@dataclass(frozen=True)
class ScoreReport(BaseReport):
    """An error fails if it makes the verdict POOR, and the main one also if above `max_error`."""

    card: Card
    score: Score
    unread: Sequence[str] = ()
    fit: Fit | None = None
    max_error: float | None = None
    notes: Sequence[str] = ()
    draw: Callable[[Card, Score], Iterable["Figure"]] | None = None
    sides = Sides(
        "score",
        "Each check is an RMS error against the measurements, and fails if its grade is POOR.",
    )

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.score, self.unread)

    @property
    def excess(self) -> str:
        """How the error stands to `max_error`, if it is not within that."""
        error, largest = self.verdict.error, self.max_error
        if largest is None or (error is not None and error <= largest):
            return ""
        found = "not known" if error is None else f"{100 * error:.3g} %"
        return f"the error is {found}, and --max-error is {100 * largest:g} %."

    @property
    def rows(self) -> list[Row]:
        key, rows = (self.card.name, self.card.model.name, "score", ""), []
        for each in graded_errors(self.score):
            status, cause = (PASS, "") if each.error <= each.fair else (FAIL, each.fault)
            remark = f"{each.grade}: {each.shown}"
            rows.append(Row(*key, each.name, status, 0, each.error, each.fair, remark, cause))
        if self.max_error is not None:
            status, error = FAIL if self.excess else PASS, self.verdict.error
            rows.append(Row(*key, "max-error", status, 0, error, self.max_error, "", self.excess))
        return rows or [Row(*key, "all", NOT_RUN, cause="no error has a limit to be held to")]

    def as_text(self) -> str:
        if self.fit:
            return report.fit_text(self.fit, self.unread)
        return report.score_text(self.score, self.unread)

    def details(self) -> dict[str, Any]:
        return report.json_document(self.score, self.fit, self.unread)

    def figures(self) -> Iterable["Figure"]:
        return self.draw(self.card, self.score) if self.draw else ()
