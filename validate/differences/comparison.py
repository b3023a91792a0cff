"""Two devices compared by their curves and parameters, for the command and the function `diff`."""

from collections.abc import Sequence
from dataclasses import replace

from ...reference.base.errors import InputError
from ...reference.base.units import parse_labelled
from ...reference.cards.card import Card
from ...simulate.foreign.model import ForeignDevice, foreign_notes
from .curves import Size, curve_diff
from .parameters import parameter_changes, type_change
from .report import DiffReport, diff_report
from .snapshot import Snapshot

__all__ = ["compare_devices", "parse_tolerance"]

_BETWEEN_CARDS, _WITH_A_SIMULATOR = 1e-9, 1e-6


def compare_devices(
    a: Card | Snapshot,
    b: Card | Snapshot,
    names: Sequence[str],
    sizes: Sequence[Size] = (),
    supply: float | None = None,
    tolerance: float | None = None,
    curves_only: bool = False,
) -> DiffReport:
    cards = [side for side in (a, b) if isinstance(side, Card)]
    ours = [card for card in cards if card.has_equations]
    if tolerance is None:
        tolerance = _BETWEEN_CARDS if len(ours) == 2 else _WITH_A_SIMULATOR
    if len(cards) < 2 and (sizes or supply):
        raise InputError("a snapshot has its own sizes and supply, so give neither")
    curves = curve_diff(a, b, sizes=sizes, supply=supply)
    changes = parameter_changes(*ours) if len(ours) == 2 else type_change(a, b)
    has_own_supply = len(ours) == 1 or len(cards) < 2
    curves.notes.extend(
        n for n in foreign_notes(*cards) if not (has_own_supply and "--supply" in n)
    )
    tools = " and ".join(dict.fromkeys(map(_evaluator, (a, b))))
    kinds = [
        f"{s.model.name if isinstance(s, Card) and s.has_equations else _evaluator(s)}, {s.type}"
        for s in (a, b)
    ]
    report = diff_report(curves, names, [] if curves_only else changes, tolerance, tools)
    report = replace(report, changes=changes, devices=[*zip(names, kinds, strict=True)])
    if report.exit_status == 2:
        raise InputError("neither device has a current or a capacitance large enough to compare")
    return report


def _evaluator(side: Card | Snapshot) -> str:
    if isinstance(side, ForeignDevice):
        return side.simulator.label
    return "reference" if side.has_equations else "snapshot"


def parse_tolerance(label: str, given: object) -> float | None:
    """A share such as 0.01 or "1%". None stays None, for the default."""
    if given is None:
        return None
    text = str(given)
    share = parse_labelled(label, text.removesuffix("%"))
    if share < 0:
        raise InputError(f"{label} is {text}, but cannot be negative")
    return share / 100 if text.endswith("%") else share
