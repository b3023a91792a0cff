"""The report of a comparison of curves, which `validate` and `diff` make."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from ...reference.base.tables import text_table
from ...reference.base.version import VERSION
from ..comparison.circuit import CIRCUIT
from ..comparison.compare import TOLERANCES
from ..comparison.outcome import WHOLE_RUN, Outcome
from .base import BaseReport
from .rows import FAIL, NOT_APPLICABLE, NOT_RUN, PASS, Row, Sides, printable

__all__ = ["FAIL", "NOT_APPLICABLE", "NOT_RUN", "PASS", "Report", "Row", "Sides", "printable"]


@dataclass
class Report(BaseReport):
    outcomes: list[Outcome] = field(default_factory=list)
    tools: dict[str, str] = field(default_factory=lambda: {"mosforge": VERSION})
    notes: list[str] = field(default_factory=list)
    total_seconds: float = 0.0
    descriptions: dict[str, str] = field(default_factory=dict)  # by card
    decks: dict[Row, str] = field(default_factory=dict)
    sides: Sides = field(default_factory=Sides)

    @property
    def cpu_seconds(self) -> dict[str, float]:
        """The CPU time of the whole check, and the parts inside the simulators and the compiler."""
        return {
            "total": self.total_seconds,
            "simulators": sum(outcome.simulator_seconds for outcome in self.outcomes),
            "compiler": sum(outcome.compiler_seconds for outcome in self.outcomes),
        }

    @property
    def groups(self) -> dict[tuple[str, str, str, str], list[Outcome]]:
        """The variants of each form of each card in each simulator, the card itself first."""
        groups = defaultdict(list)
        for outcome in self.outcomes:
            groups[outcome.card, outcome.model, outcome.form, outcome.simulator].append(outcome)
        return groups

    @property
    def findings(self) -> list[tuple[Row, Outcome]]:
        """Each row, with the variant that decided it."""
        found = (pair for key, own in self.groups.items() for pair in _rows(key, own, self.sides))
        return [(replace(row, deck=self.decks.get(row, "")), outcome) for row, outcome in found]

    @property
    def rows(self) -> list[Row]:
        return [row for row, _ in self.findings]

    def as_text(self) -> str:
        rows = self.rows
        table = text_table(
            ("card", "model", "form", "simulator", "analysis", "points", "worst", "result", "at"),
            [
                (
                    *(row.card, row.model, row.form, row.simulator, row.analysis, row.points),
                    "-" if row.worst_error is None else f"{row.worst_error:.1e}",
                    *(row.status, row.worst_at),
                )
                for row in rows
            ],
        )
        causes = [
            f"{row.status} {row.card}, {row.form}: {row.explanation}" for row in rows if row.cause
        ]
        return printable("\n".join([table, "", *causes, *self.notes, self.summary]))

    def details(self) -> dict[str, Any]:
        return {"cpu_seconds": {part: round(s, 3) for part, s in self.cpu_seconds.items()}}

    def seconds_of(self, row: Row) -> float:
        """One run serves all its analyses, so they share its time."""
        own = self.groups[row.group]
        analyses = {name for outcome in own for name in outcome.comparisons}
        return sum(o.simulator_seconds + o.compiler_seconds for o in own) / (len(analyses) or 1)


def _rows(
    key: tuple[str, str, str, str], outcomes: list[Outcome], sides: Sides
) -> list[tuple[Row, Outcome]]:
    for outcome in outcomes:
        if outcome.missing:
            return [(Row(*key, WHOLE_RUN, NOT_RUN, cause=outcome.missing), outcome)]
        if outcome.failure:
            cause = f"({outcome.variant}) {outcome.failure}"
            return [(Row(*key, WHOLE_RUN, FAIL, cause=cause), outcome)]
    rows = []
    compared = dict.fromkeys(name for outcome in outcomes for name in outcome.comparisons)
    is_exact = compared.keys() <= TOLERANCES.keys()
    for analysis in [name for name in TOLERANCES if name in compared] if is_exact else compared:
        ran = [outcome for outcome in outcomes if analysis in outcome.comparisons]
        points = sum(outcome.comparisons[analysis].points for outcome in ran)
        outcome = max(ran, key=lambda outcome: outcome.comparisons[analysis].worst)
        found, cause = outcome.comparisons[analysis], ""
        where = f"{outcome.variant}: {found.where}"
        tolerance = found.limit(analysis)
        if found.bound and not found.worst <= tolerance:
            cause = f"{where}: the RMS error is {found.worst:.3g}, but the bound is {tolerance:g}"
        elif not found.worst <= tolerance:
            expected = "the other form gives" if analysis == CIRCUIT else sides.expected
            cause = (
                f"{where}: {sides.found} {found.simulated:.9g}, but {expected} "
                f"{found.expected:.9g}; the tolerance is {tolerance:g}"
            )
        elif analysis == "dc" and not points:
            cause = "no current was large enough to compare"
        elif not points:
            where = "nothing to compare: negligible on both sides"
        status = FAIL if cause else PASS if points else NOT_APPLICABLE
        row = Row(*key, analysis, status, points, found.worst, tolerance, where, cause)
        rows.append((row, outcome))
    return rows
