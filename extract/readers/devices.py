"""The devices in a table: their rows, geometry, polarity and temperature."""

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.number_table import heading_key
from ...reference.physics.constants import ZERO_CELSIUS
from ..measured.grouping import width_is_lost
from .curves import Rows
from .facts import Facts
from .headings import Vocabulary
from .statements import Stated
from .table import LIMITED, MOST_SWEEPS, REPEAT, SWEEP, TEMP, TYPE, Notes, Quantity, Table, WithUnit

_USUAL_TEMP = 27.0
_HOTTEST, _HOTTEST_BARE = 1000, 250  # °C
_AREAS = {Quantity("size", "ad"), Quantity("size", "as")}


def describe_device(
    table: Table, facts: Facts, rows: Rows, given: Stated, words: Vocabulary, notes: Notes
) -> tuple[dict[str, float], int, float]:
    """Geometry, polarity and temperature of the device in these rows."""
    known = {q: float(column[rows[0]]) for q, column in facts.items() if q.kind != "v"}
    for quantity in [quantity for quantity, value in known.items() if np.isnan(value)]:
        if SWEEP not in table.columns:
            raise table.error(f"{quantity} is missing", rows[0])
        del known[quantity]
    geometry, is_junction = {}, "b" in table.measured.name + table.measured.other
    for name, parameter in words.parameters.items():
        if (size := known.get(Quantity("size", name))) is not None:
            try:
                geometry[name] = parameter.parse(float(f"{size:.12g}"))
            except InputError as error:
                raise table.error(str(error), rows[0]) from None
        elif name == "w" and table.per_width:
            notes.add("the readings are per width and W is not stated, so it is taken as 1 µm")
            geometry[name] = 1e-6
        elif name in ("w", "l") and not (known.keys() & _AREAS and is_junction):
            notes.add(f"{name.upper()} is not stated; give it with --{name}")
    if table.per_width and "w" not in geometry:
        raise table.error("the readings are per width, but the model has no W")
    if Quantity("size", "w") in known and (cause := width_is_lost(words.parameters, geometry)):
        raise table.error(cause)
    for quantity in known:
        if quantity.kind == "size" and quantity.name not in geometry:
            notes.add(f"{quantity} is not used, as the model has no such parameter")
    if TEMP not in known:
        notes.add(f"the temperature is not stated and is taken as {_USUAL_TEMP:g} °C")
    temp = round(float(np.median(facts[TEMP][rows])), 9) if TEMP in known else _USUAL_TEMP
    if temp <= -ZERO_CELSIUS or (temp > _hottest(table) and TEMP not in given):
        raise table.error(
            f"a temperature of {temp:g} °C; write K for kelvin, or give --temp", rows[0]
        )
    return geometry, int(known.get(TYPE, 0 if words.is_mosfet else 1)), temp


def _hottest(table: Table) -> float:
    """A high number with no unit is more likely in kelvin. One in a name always has its unit."""
    if TEMP in table.columns:
        has_unit = table.temp_has_unit
    else:
        has_unit = isinstance(table.stated.get(TEMP, WithUnit()), WithUnit)
    return _HOTTEST if has_unit else _HOTTEST_BARE


def identity_of(table: Table) -> list[Array]:
    """The file's own columns tell its devices apart, even where an option overrides them."""
    return [
        _plateaus(column) if quantity == TEMP else np.nan_to_num(column, nan=-1e30)
        for quantity, column in table.columns.items()
        if quantity.kind != "v" and quantity != LIMITED
    ]


def repeats_in(table: Table) -> NDArray[np.str_]:
    """For each row, the name that the file gives to its device, if any."""
    named = [column for name, column in table.labels.items() if heading_key(name) == REPEAT]
    return np.char.strip(named[0].astype(str)) if named else np.full(len(table.values), "")


def _plateaus(temps: Array) -> Array:
    """A number for each set temperature; a thermometer's readings wander about it."""
    levels, index = np.unique(np.nan_to_num(temps, nan=-1e3), return_inverse=True)
    return np.cumsum(np.diff(levels, prepend=levels[0]) > 0.9)[index].astype(float)


def split_devices(table: Table, identity: list[Array]) -> list[Rows]:
    """The rows of each device, in the order of the file."""
    if not identity:
        return [np.arange(len(table.values))]
    order = np.lexsort(identity)
    edges = np.flatnonzero(np.any([np.diff(column[order]) != 0 for column in identity], axis=0))
    if len(edges) > MOST_SWEEPS:
        raise table.error(f"has more than the limit of {MOST_SWEEPS:,} sweeps")
    return sorted(np.split(order, edges + 1), key=lambda rows: rows[0])
