"""What two cards state differently."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...reference.base.units import format_number
from ...reference.cards.card import Card
from .snapshot import Snapshot

__all__ = ["Change", "parameter_changes", "type_change"]


@dataclass(frozen=True)
class Change:
    """`relative` is against the first card, and infinite where that has no meaning."""

    name: str
    first: str
    second: str
    unit: str = ""
    relative: float = math.inf


def type_change(a: Card | Snapshot, b: Card | Snapshot) -> list[Change]:
    return [Change("type", a.type, b.type)] * (a.type != b.type)


def parameter_changes(a: Card, b: Card) -> list[Change]:
    """Defaults count as if stated. Of two different models, only the types compare."""
    changes = type_change(a, b)
    if a.model.name != b.model.name:
        return changes
    changes += _changes("", a, b, a.values, b.values)
    spreads = [dict.fromkeys(card.values, 0.0) | card.deviations for card in (a, b)]
    changes += _changes("sigma of ", a, b, *spreads)
    spreads = [dict.fromkeys(card.values, 0.0) | card.mismatches for card in (a, b)]
    changes += _changes("mismatch of ", a, b, *spreads)
    first, second = _correlations(a), _correlations(b)
    changes += [
        Change(f"correlation of {pair}", _shown(first.get(pair)), _shown(second.get(pair)))
        for pair in first | second
        if first.get(pair) != second.get(pair)
    ]
    for corner in dict.fromkeys([*a.corners, *b.corners]):
        if corner in a.corners and corner in b.corners:
            moved = {*a.corners[corner], *b.corners[corner]}
            values = [
                {n: v for n, v in card.at_corner(corner).values.items() if n in moved}
                for card in (a, b)
            ]
            changes += _changes(f"corner {corner}: ", a, b, *values)
        else:
            states = ("present", "absent") if corner in a.corners else ("absent", "present")
            changes.append(Change(f"corner {corner}", *states))
    return changes


def _correlations(card: Card) -> dict[str, float]:
    pairs = {" and ".join(sorted(pair)): value for pair, value in card.correlation.items()}
    causes = card.shared.items()
    return pairs | {f"{n} and {cause}": v for cause, stated in causes for n, v in stated.items()}


def _changes(
    prefix: str, a: Card, b: Card, first: dict[str, float], second: dict[str, float]
) -> Iterator[Change]:
    for name in dict.fromkeys([*first, *second]):
        old, new = first.get(name), second.get(name)
        if old != new:
            unit = (b.model.declared | a.model.declared)[name].unit
            relative = (new - old) / abs(old) if old and new is not None else math.inf
            yield Change(prefix + name, _shown(old), _shown(new), unit, relative)


def _shown(value: float | None) -> str:
    return "absent" if value is None else format_number(float(f"{value:.15g}"))
