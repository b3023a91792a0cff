"""The differences of two devices as a report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...reference.base.tables import text_table
from ...simulate.benches.plan import describe_size
from ..comparison.compare import Comparison
from ..comparison.curves import Family, sweeps_like
from ..comparison.outcome import Outcome
from ..reports.report import Report, Sides, printable
from .curves import UNITS, CurveDiff, SizeDiff
from .parameters import Change

__all__ = ["DiffReport", "diff_report"]

_ANALYSES = {"dc": "i", "conductance": "g", "capacitance": "c", "noise": "s"}  # by first letter
_SIDES = Sides(
    "diff",
    "Each check compares two devices at the same sizes, temperatures and biases.",
    "Lines are A, dots are B",
    "B gives",
    "A gives",
)


@dataclass(kw_only=True)
class DiffReport(Report):
    """`devices` has the name and the kind of each side."""

    curves: CurveDiff
    tolerance: float
    changes: Sequence[Change] = ()
    devices: Sequence[tuple[str, str]] = ()

    def as_text(self) -> str:
        sides = [
            f"{side}: {name} ({kind})"
            for side, (name, kind) in zip("AB", self.devices, strict=False)
        ]
        tables = [_parameter_table(self.changes)] * bool(self.changes) + [_curve_table(self.curves)]
        worst = max(each.worst for size in self.curves.sizes for each in size.quantities.values())
        beyond = sum(abs(change.relative) > self.tolerance for change in self.changes)
        verdict = (
            f"{'SAME' if self.passed else 'DIFFERENT'} at a tolerance of {self.tolerance:g}: the "
            f"curves differ by up to {_percent(worst)}; parameters beyond it: {beyond}."
        )
        if missing := sum(len(size.missing) for size in self.curves.sizes):
            verdict += f" Biases that were NOT compared, as they did not converge: {missing}."
        causes = [f"FAIL: {row.cause}" for row in self.rows if row.form == "convergence"]
        ending = "\n".join([*self.notes, *causes, verdict])
        return printable("\n\n".join(["\n".join(sides), *tables, ending]))


def diff_report(
    diff: CurveDiff, names: Sequence[str], changes: Sequence[Change], tolerance: float, tools: str
) -> DiffReport:
    """Any of the `changes` fails, if it is beyond the tolerance."""
    key = names[1], names[0], "diff", tools
    outcomes = [
        Outcome(
            *key,
            describe_size(size.size) or "as given",
            {a: _comparison(diff, size, first, tolerance) for a, first in _ANALYSES.items()},
        )
        for size in diff.sizes
    ]
    if beyond := [change for change in changes if abs(change.relative) > tolerance]:
        listed = "; ".join(f"{c.name} is {c.first} in A and {c.second} in B" for c in beyond)
        outcomes.append(Outcome(*key[:2], "parameters", tools, "as stated", {}, failure=listed))
    if lone := [each for size in diff.sizes for each in size.missing if each[0] != "AB"]:
        cause = f"{len(lone)} biases converge on one side only; {lone[0][0]} fails at {lone[0][1]}"
        outcomes.append(Outcome(*key[:2], "convergence", tools, "all sizes", {}, failure=cause))
    described = {names[1]: f"A is {names[0]}, and B is {names[1]}."}
    report = DiffReport(outcomes, curves=diff, tolerance=tolerance, changes=changes)
    return replace(report, notes=list(diff.notes), descriptions=described, sides=_SIDES)


def _comparison(diff: CurveDiff, size: SizeDiff, letter: str, tolerance: float) -> Comparison:
    own = {name: found for name, found in size.quantities.items() if name[0] == letter}
    points = sum(int(np.isfinite(found.relative).sum()) for found in own.values())
    if not points:
        return Comparison(0, 0.0, "", 0, 0, tolerance=tolerance)
    name = max(own, key=lambda name: (own[name].worst, np.isfinite(own[name].relative).any()))
    found, plan = own[name], diff.plan
    at = np.unravel_index(np.nanargmax(np.abs(found.relative)), found.relative.shape)
    row, point = map(int, at)
    rows = sweeps_like(plan, row)
    family = Family(
        *(name, UNITS[letter], "", plan.sweeps[row].terminal),
        [str(plan.sweeps[each].held) for each in rows],
        np.array([plan.sweeps[each].values for each in rows]),
        np.abs(found.second[rows]),
        np.abs(found.first[rows]),
        np.abs(found.relative[rows]),
        (rows.index(row), point),
    )
    where = f"{name} {plan.sweeps[row].at(point)}"
    values = float(found.second[at]), float(found.first[at])
    return Comparison(points, found.worst, where, *values, curves=(family,), tolerance=tolerance)


def _percent(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.3g}%" if math.isfinite(share) else "-"


def _parameter_table(changes: Sequence[Change]) -> str:
    rows = [(c.name, c.first, c.second, c.unit, _percent(c.relative, "+")) for c in changes]
    return text_table(("parameter", "A", "B", "unit", "change"), rows)


def _curve_table(curves: CurveDiff) -> str:
    rows = []
    for size in curves.sizes:
        label = describe_size(size.size) or "as given"
        for name, found in size.quantities.items():
            if np.isfinite(found.relative).any():
                rows.append((label, name, _percent(found.worst), _percent(found.rms), found.where))
        if (shift := size.threshold_shift) is not None:
            shown = "not found" if math.isnan(shift) else f"{1e3 * shift:+.2f} mV"
            rows.append((label, "threshold shift", shown, "", ""))
    return text_table(("size", "quantity", "worst", "RMS", "worst at"), rows)
