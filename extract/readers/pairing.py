"""Pairing each column of readings with the columns that give its conditions."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from .cells import numbers_of
from .columns import Block, Column
from .headings import Unit, Vocabulary, is_polarity
from .naming import SKIP, naming_hint
from .sparse import fill_down
from .status import without_status
from .summaries import drop_summaries
from .table import (
    BESIDE,
    DIODES,
    DRAIN_NOISE,
    GATE_NOISE,
    LIMITED,
    READINGS,
    SWEEP,
    TEMP,
    TYPE,
    Notes,
    NotMeasurementError,
    Quantity,
    Table,
)


def tables_of(block: Block, words: Vocabulary, notes: Notes) -> list[Table]:
    """One table for each column of readings."""
    drop_summaries(block, notes)
    fill_down(block, notes)
    places: dict[Quantity, list[int]] = {}
    for index, column in enumerate(block.columns):
        if column.quantity == TYPE and not any(map(is_polarity, set(block.texts(index)))):
            block.columns[index] = Column(column.text)  # the type of the test, say
        elif column.quantity:
            places.setdefault(column.quantity, []).append(index)
    for quantity, indices in places.items():
        signed = [i for i in indices if not re.match(r"abs|\|", block.columns[i].text, re.I)]
        signed = [i for i in signed if block.columns[i].sign > 0] or signed
        places[quantity] = sorted(signed or indices, key=lambda i: block.columns[i].group or 0)
    if all(len(at) == 1 for quantity, at in places.items() if quantity.kind in READINGS):
        # ngspice writes the swept voltage again before each vector.
        places = {q: at[:1] if _are_copies(block, at) else at for q, at in places.items()}
    for quantity, line in block.contradicted.items():
        if quantity not in places:
            raise InputError(
                f"{block.place}:{line}: {quantity} is stated with two different values"
            )
    labels = {
        column.text: np.array(block.texts(index), dtype=object)
        for index, column in enumerate(block.columns)
        if column.text and not (column.quantity or column.is_skipped or block.is_computed)
    }
    labels |= {n: np.full(len(block.lines), v, dtype=object) for n, v in block.stepped.items()}
    limited: dict[int, NDArray[np.bool_] | None] = {}
    lines = np.array(block.lines)
    parsed: dict[int, Array] = {}

    def numbers(index: int, unit: Unit | None = None) -> Array:
        if index not in parsed:
            column = block.columns[index]
            assert column.quantity
            unit = unit or column.unit
            texts = block.texts(index)
            if column.kind in ("v", *READINGS):
                texts, letters, limited[index] = without_status(texts)
                if letters:
                    notes.add(f"some readings of {column.quantity} have the status {letters}")
            values = numbers_of(texts, lines, block.place, column.quantity, unit, words)
            parsed[index] = values if column.sign > 0 else 0.0 - values
        return parsed[index]

    def beside(count: int, order: int, per_width: float | None) -> Iterator[tuple[str, Array]]:
        for key, quantity in BESIDE.items():
            if len(own := places.get(quantity, ())) == count:
                column = block.columns[own[order]]
                unit = column.unit or _unit_in_titles(block, column, words, notes)
                if key not in words.terminals and unit and unit.per_width != per_width:
                    notes.add(f"{quantity} is not used, as it is for another width than Id")
                    continue
                try:
                    yield key, numbers(own[order], unit)
                except InputError:
                    notes.add(f"{quantity} is not used, as it holds more than numbers")

    tables = []
    for measured in _readings(block, list(places), words):
        for order, index in enumerate(places[measured]):
            column = block.columns[index]
            partners = _partners(block, places, measured, order)
            unit = column.unit or _unit_in_titles(block, column, words, notes)
            table = Table(
                block.place,
                lines,
                measured,
                numbers(index, unit) ** (2 if unit and unit.is_root else 1),
                {quantity: numbers(at) for quantity, at in partners.items()},
                block.stated | dict(column.stated),
                labels,
                per_width=unit.per_width if unit else None,
                group=column.group or order + 1,
                stepped=list(block.stepped),
                temp_has_unit=TEMP in partners and _has_unit(block, partners[TEMP]),
                remarks=" ; ".join(block.titles[:200]),
            )
            if (marked := limited.get(index)) is not None:
                table.columns.setdefault(LIMITED, marked.astype(float))
            if measured.kind == "i" and not measured.other and words.is_mosfet:
                table.others = dict(beside(len(places[measured]), order, table.per_width))
            for at in partners.values():
                table.stated |= dict(block.columns[at].stated)
            if SWEEP not in places and np.isnan(table.values).any():
                notes.add(
                    "rows with no reading, or with the instrument's mark for none, are left out"
                )
            tables.append(table)
    return tables


def _has_unit(block: Block, index: int) -> bool:
    texts = {text.strip() for text in block.texts(index)} - {""}
    return bool(block.columns[index].unit) or all(text[-1].isalpha() for text in texts)


def _are_copies(block: Block, indices: list[int]) -> bool:
    first, *others = indices
    return all(
        block.columns[at].unit == block.columns[first].unit
        and block.texts(at) == block.texts(first)
        for at in others
    )


def _readings(block: Block, present: list[Quantity], words: Vocabulary) -> list[Quantity]:
    """Every capacitance, and the drain's current or, failing that, the source's."""
    if noises := [quantity for quantity in (DRAIN_NOISE, GATE_NOISE) if quantity in present]:
        return noises[:1]  # a current beside a spectrum is only its bias
    wanted = words.terminals[0], "s" if words.is_mosfet else words.terminals[-1]
    usable = wanted if words.is_mosfet or len(words.terminals) == 2 else wanted[:1]
    currents = [Quantity("i", name) for name in usable if Quantity("i", name) in present]
    # Beside Id, a junction's current is only a part of it, unless the sweeps are told apart.
    diodes = [q for q in DIODES if q in present and (SWEEP in present or not currents)]
    readings = currents[:1] + diodes + [quantity for quantity in present if quantity.kind == "c"]
    if not readings:
        hint = naming_hint([column.text for column in block.columns], [f"i{wanted[0]}"])
        raise NotMeasurementError(
            f"{block.place}:{block.line}: has no column of I{wanted[0]}: {hint}"
        )
    return readings


def _partners(
    block: Block, places: dict[Quantity, list[int]], measured: Quantity, order: int
) -> dict[Quantity, int]:
    """The columns that go with the `order`th column of readings: the shared ones, and its own."""
    siblings = [block.columns[index] for index in places[measured]]
    conditions = {q: at for q, at in places.items() if q.kind not in READINGS}
    repeated = [quantity for quantity, at in conditions.items() if len(at) > 1]
    twice = [quantity for quantity in repeated if len(conditions[quantity]) != len(siblings)]
    if not repeated and len({(c.stated, c.group) for c in siblings}) < len(siblings):
        twice.append(measured)
    if twice:
        names = " and ".join(repr(block.columns[index].text) for index in places[twice[0]][:2])
        raise InputError(
            f"{block.place}:{block.line}: {names} both head {twice[0]}; remove one, "
            f"as with --column {places[twice[0]][1] + 1}={SKIP}"
        )
    return {quantity: at[order if len(at) > 1 else 0] for quantity, at in conditions.items()}


def _unit_in_titles(block: Block, column: Column, words: Vocabulary, notes: Notes) -> Unit | None:
    """As in "currents in mA"; above columns headed by a bias alone, also as in "Id (mA)"."""
    assert column.quantity
    lead = r"\bin |\bunits?\W+" + (r"|\b(?:id|ids|current)\W+" if column.nameless else "")
    said = re.findall(rf"(?:{lead})([\w/]+)", " ".join(block.titles), re.I)
    units = {word: words.unit(column.quantity, word) for word in said if word != "a"}
    units = {word: unit for word, unit in units.items() if unit}
    if len(set(units.values())) > 1:
        raise InputError(
            f"{block.place}:{block.line}: the titles name the units {', '.join(units)}"
        )
    word = next(iter(units), "A")
    if column.nameless:
        notes.add(f"columns headed by a bias alone are taken as {column.quantity} in {word}")
    elif units:
        notes.add(f"{column.quantity} is taken in {word}, as the title says")
    return units.get(word)
