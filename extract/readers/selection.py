"""Choosing rows with --where, and noticing columns by which rows should have been chosen."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.number_table import heading_key
from ...reference.base.units import parse_number
from .headings import Vocabulary
from .table import REPEAT, SWEEP, TEMP, Notes, Quantity, Table

# Columns that count or time the readings, or name the direction, do not tell devices apart.
_BOOKKEEPING = re.compile(
    r"(index|idx|no|n|point|pt|row|step|time|t|date|dir|direction)(s|ms|stamp)?"
)
_COMPUTED = re.compile(r"sqrt|^(?:abs|log|ln|d?gm|gds|gout|ron|rds|rout|didv|onoff|mobility)")
_MONITOR = re.compile(r"(?i:leak|monitor|humid)|^I\w*[_ (\[]+[munpfµμ]?A\W*$")
_SET = re.compile(r"^(?i:v|bias|dose|freq)|[_ (\[]m?V\W*$")


class Selection:
    """Conditions COLUMN=VALUE, with commas between alternative values."""

    def __init__(self, where: Mapping[str, object], words: Vocabulary) -> None:
        self._where = {name: str(values).split(",") for name, values in where.items()}
        self._words = words
        self.unused = list(where)

    def keeps(
        self, table: Table, facts: Mapping[Quantity, Array], notes: Notes
    ) -> NDArray[np.bool_]:
        keep = np.ones(len(table.values), dtype=bool)
        labels = {heading_key(name): column for name, column in table.labels.items()}
        for name, choices in self._where.items():
            heading = self._words.heading(name)
            column = _column(heading.quantity, facts) if heading else None
            if heading_key(name) in labels:
                wanted = set(map(_comparable, choices))
                texts = labels[heading_key(name)].tolist()
                chosen = {text for text in set(texts) if _comparable(text) in wanted}
                keep &= np.array([text in chosen for text in texts], dtype=bool)
            elif heading and column is not None and heading.quantity != SWEEP:
                try:
                    values = [self._words.value(heading.quantity, c, heading.unit) for c in choices]
                except InputError as error:
                    raise InputError(f"--where {name}: {error}") from None
                slack = (
                    0.2 if heading.quantity == TEMP else 5e-4 if heading.quantity.kind == "v" else 0
                )
                keep &= np.isclose(column[:, None], values, rtol=1e-6, atol=slack).any(axis=1)
            else:
                notes.add(f"has no {name}, so --where {name} leaves all of it in")
                continue
            self.unused = [other for other in self.unused if other != name]
        return keep


def _column(quantity: Quantity, facts: Mapping[Quantity, Array]) -> Array | None:
    """Vd will do for Vds, and the other way round."""
    alike = (
        v
        for q, v in facts.items()
        if q.kind == "v" and q[:2] == quantity[:2] and {q.other, quantity.other} == {"", "s"}
    )
    return facts[quantity] if quantity in facts else next(alike, None)


def _comparable(text: str) -> float | str:
    try:
        hertz = re.fullmatch(r"(.*\d) ?([kMG]?)(?i:hz)", text.strip())
        number = hertz[1] + hertz[2].replace("M", "meg") if hertz else text
        return parse_number(number.replace(",", "."))
    except InputError:
        return text.strip().lower()


def only_rows(table: Table, keep: NDArray[np.bool_]) -> Table:
    return replace(
        table,
        lines=table.lines[keep],
        values=table.values[keep],
        columns={quantity: column[keep] for quantity, column in table.columns.items()},
        labels={name: column[keep] for name, column in table.labels.items()},
        others={name: column[keep] for name, column in table.others.items()},
    )


def _is_bookkeeping(name: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(heading_key(name))) or heading_key(name) == REPEAT


def _is_computed(name: str, texts: list[str], label: NDArray[np.intp], readings: Array) -> bool:
    """By its name, or because it has many digits and only rises or falls with the reading."""
    try:
        numbers = np.array([float(text.replace(",", ".") or "nan") for text in texts])
    except ValueError:
        return False
    if _COMPUTED.search(heading_key(name.replace("√", "sqrt"))):
        return True
    steps = np.diff(numbers[label][np.argsort(np.abs(readings), kind="stable")])
    has_digits = any(number % 1 and float(f"{number:.3g}") != number for number in numbers)
    return has_digits and bool((steps >= 0).all() or (steps <= 0).all())


def _is_monitor(name: str, texts: list[str], twins: NDArray[np.intp]) -> bool:
    """A current, or any reading that drifts while a sweep goes there and back.

    `twins` are the earlier and the later row of each bias that has two of its values.
    """
    try:
        numbers = [parse_number(text.replace(",", ".")) for text in texts]
    except InputError:
        return False
    if _MONITOR.search(name):
        return True
    steps = np.diff(twins[1][np.argsort(twins[0])])
    is_retraced = np.sum(steps < 0) > 0.7 * len(steps)
    return bool(is_retraced) and any(n % 1 for n in numbers) and not _SET.search(name)


def check_steps(tables: list[Table], notes: Notes) -> None:
    """Refuse curves that were taken at several values of something that we do not know."""
    for name in dict.fromkeys(name for table in tables for name in table.stepped):
        columns = (table.labels[name].tolist() for table in tables if name in table.stepped)
        values = list(dict.fromkeys(text for column in columns for text in column))
        if len(values) > 1 and not _is_bookkeeping(name):
            raise tables[0].error(
                f"its readings are at several values of {name} ({', '.join(values[:6])}); choose "
                f"one, as in --where {name}={values[0]}, or say what it is with --column {name}=..."
            )
        notes.add(f"{name} is not used")


def check_labels(table: Table, conditions: list[Array], notes: Notes) -> None:
    """Refuse rows that differ only in a column we do not know: they are of different devices."""
    rows = len(table.values)
    separating = {}
    for name, column in table.labels.items():
        if _is_bookkeeping(name) or name in table.stepped:
            continue
        codes: dict[str, int] = {}
        label = np.array([codes.setdefault(text.strip(), len(codes)) for text in column.tolist()])
        if not 1 < len(codes) <= rows / 3 or _is_computed(name, list(codes), label, table.values):
            notes.add(f"the column {name!r} is not used")
            continue
        order = np.lexsort([label, *conditions])
        same = np.all([np.diff(condition[order]) == 0 for condition in conditions], axis=0)
        differs = same & (np.diff(label[order]) != 0)
        twins = np.sort([order[:-1][differs], order[1:][differs]], axis=0)
        if differs.sum() > 0.1 * rows and not _is_monitor(name, list(codes), twins):
            separating[name] = list(codes)
        else:
            notes.add(f"the column {name!r} is not used; --where can choose among its values")
    if separating:
        listed = "; ".join(f"{name}: {', '.join(v[:6])}" for name, v in separating.items())
        example = " ".join(f"{name}={values[0]}" for name, values in separating.items())
        raise table.error(
            f"curves of the same geometry and bias differ in other columns ({listed}); "
            f"choose one device, as in --where {example}"
        )
