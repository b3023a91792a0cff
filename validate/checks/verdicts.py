"""The verdicts on one specimen, as a report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ...reference.base.tables import text_table
from ...reference.base.version import VERSION
from ..reports.base import BaseReport
from ..reports.rows import FAIL, PASS, Row, Sides
from ..reports.rows import NOT_APPLICABLE as NOT_APPLICABLE
from .finding import Finding, Measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Verdict:
    """`reason` says why there is no finding."""

    test: str
    status: str
    finding: Finding | None = None
    reason: str = ""

    @property
    def measures(self) -> Sequence[Measure]:
        return self.finding.measures if self.finding else ()


@dataclass(frozen=True)
class CheckReport(BaseReport):
    name: str
    form: str
    verdicts: Sequence[Verdict]
    notes: Sequence[str] = ()
    sides = Sides("check", "Each check is a benchmark test, which needs no reference.")

    def count(self, status: str) -> int:
        return sum(verdict.status == status for verdict in self.verdicts)

    @property
    def rows(self) -> list[Row]:
        """Each test's figure is the one that is largest against its limit."""
        form, _, simulator = self.form.partition(" in ")
        rows = []
        for verdict in self.verdicts:
            row = Row(self.name, "", form, simulator, verdict.test, verdict.status)
            faults = [
                f"{m.name}: {m.value:.3g} > {m.limit:.3g}" for m in verdict.measures if not m.passed
            ]
            cause = "; ".join(faults) or verdict.reason * (verdict.status == FAIL)
            row = replace(row, worst_at=verdict.reason, cause=cause)
            if verdict.measures:
                worst = max(
                    verdict.measures, key=lambda m: (not m.passed, m.value / (m.limit or 1))
                )
                row = replace(
                    row,
                    worst_error=_finite(worst.value),
                    tolerance=worst.limit,
                    worst_at=worst.name,
                )
            rows.append(row)
        return rows

    def figures(self) -> Iterator["Figure"]:
        from .figures import finding_figure  # Matplotlib is slow to import

        for verdict in self.verdicts:
            if verdict.finding:
                yield finding_figure(
                    f"{self.name}, {verdict.test}: {verdict.status}", verdict.finding
                )

    def as_text(self) -> str:
        rows = []
        for verdict in self.verdicts:
            lines = [
                (f"{m.value:.3g}", f"{'<=' if m.passed else '>'} {m.limit:.3g}", m.name)
                for m in verdict.measures
            ]
            first, *rest = lines or [("", "", verdict.reason)]
            rows += [(verdict.test, verdict.status, *first), *(("", "", *line) for line in rest)]
        table = text_table(("test", "verdict", "measured", "limit", "figure, or reason"), rows)
        notes = "".join(f"{note}\n" for note in self.notes)
        return (
            f"{self.name}, {self.form}\n\n{table}\n\n{notes}"
            f"{('PASSED', 'FAILED', 'NOTHING RAN')[self.exit_status]}: {self.count(PASS)} passed, "
            f"{self.count(FAIL)} failed, {self.count(NOT_APPLICABLE)} not applicable."
        )

    def details(self) -> dict[str, Any]:
        return {"mosforge": VERSION, "device": self.name, "form": self.form}

    def results(self) -> list[dict[str, Any]]:
        def figures(verdict: Verdict) -> list[dict[str, Any]]:
            return [
                m._asdict() | {"value": _finite(m.value), "passed": m.passed}
                for m in verdict.measures
            ]

        return [
            {"test": verdict.test, "reason": verdict.reason, "measures": figures(verdict)} | row
            for verdict, row in zip(self.verdicts, super().results(), strict=True)
        ]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
