"""The differences of two devices as a report, which gives the files that `validate` gives."""

from collections.abc import Sequence

import numpy as np

from ...simulate.benches.plan import describe_size
from ..comparison.compare import Comparison
from ..comparison.curves import Family, sweeps_like
from ..comparison.outcome import Outcome
from ..reports.report import Report, Sides
from .curves import UNITS, CurveDiff, SizeDiff
from .parameters import Change

__all__ = ["diff_report"]

_ANALYSES = {"dc": "i", "conductance": "g", "capacitance": "c", "noise": "s"}  # by first letter
_SIDES = Sides(
    "diff",
    "Each check compares two devices at the same sizes, temperatures and biases.",
    "Lines are A, dots are B",
    "B gives",
    "A gives",
)


def diff_report(
    diff: CurveDiff, names: Sequence[str], changes: Sequence[Change], tolerance: float, tools: str
) -> Report:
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
    described = {names[1]: f"A is {names[0]}, and B is {names[1]}."}
    return Report(outcomes, notes=list(diff.notes), descriptions=described, sides=_SIDES)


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
