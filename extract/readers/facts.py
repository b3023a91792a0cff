"""What is known of each row, from the file's name, its header, its columns and the options."""

import re
from pathlib import Path

import numpy as np

from ...reference.base.arrays import Array
from ...reference.physics.constants import ZERO_CELSIUS
from .folders import SETTINGS_NAME, InFolders
from .headings import Vocabulary
from .statements import Stated
from .table import TEMP, Notes, Quantity, Table
from .unused import hints_in, warning_of

Facts = dict[Quantity, Array]
_SURELY_KELVIN = 70 - ZERO_CELSIUS  # below this, 10K may as well be a resistor


def gather_facts(
    table: Table,
    named: Stated,
    given: Stated,
    words: Vocabulary,
    notes: Notes,
    folders: InFolders | None = None,
) -> Facts:
    """Options beat columns, which beat the header, which beats the name, and that the folders'.

    A voltage in a column is a reading, though, and no option replaces it.
    """
    rows = len(table.values)
    facts = dict(table.columns)
    biases = {quantity: value for quantity, value in given.items() if quantity.kind == "v"}
    in_folders, guessed, folder_names = folders or InFolders({}, {})
    stem = Path(re.sub(r"\[[^/]*\]$", "", table.place)).stem  # without a sheet's name
    texts = {
        "header": (table.remarks, "a title"),
        "name": (stem, "the file's name"),
        "guess": (folder_names, "a folder's name"),
    }
    sources = [("option", biases), ("header", table.stated), ("name", named)]
    sources += [("folder", in_folders), ("guess", guessed)]
    for source, stated in sources:
        earlier = list(facts)
        taken = []
        for quantity, value in stated.items():
            rival = next((other for other in earlier if _rivals(quantity, other, words)), None)
            if rival is None:
                facts[quantity] = np.full(rows, float(value))
                taken.append(str(quantity))
            elif (
                rival == quantity
                and source != "guess"
                and _differs(quantity, facts[quantity], value)
            ):
                if quantity in table.columns and source == "option":
                    notes.add(f"the file has its own {quantity}, so --bias does not change it")
                elif quantity in given:
                    notes.add(f"the option for {quantity} overrides the file")
                elif quantity.kind != "v" or np.ptp(facts[quantity]) == 0:
                    notes.add(f"the {quantity} in the file's {source} is overruled by its content")
        listed = ", ".join(name for name in taken if name not in map(str, given))
        if listed and source == "guess":
            notes.warn(
                f"{listed} taken from a folder's name, which has no unit, as µm; if that is "
                f"wrong, name it like L40nm, or state the size in {SETTINGS_NAME}"
            )
        elif listed and source in ("name", "folder"):
            origin = "a folder's name" if source == "folder" else "the file's name"
            notes.add(f"{listed} taken from {origin}")
            if str(TEMP) in taken and TEMP not in given and stated[TEMP] < _SURELY_KELVIN:
                notes.warn(
                    f"{origin} is taken to say {stated[TEMP] + ZERO_CELSIUS:.4g} kelvin; if its K "
                    "means a thousand, give --temp"
                )
        text, place = texts.get(source, ("", ""))
        for quantity, seen in hints_in(text, words):
            known = [*facts, *given, *(named if source == "header" else ())]
            if not any(_rivals(quantity, other, words) for other in known):
                notes.warn(warning_of(quantity, seen, place))
    for quantity, value in given.items():
        if quantity.kind != "v":
            if quantity in facts and _differs(quantity, facts[quantity], value):
                notes.add(f"the option for {quantity} overrides the file")
            facts[quantity] = np.full(rows, float(value))
    for share in [quantity for quantity in facts if quantity.kind == "share"]:
        size, length = Quantity("size", share.name), Quantity("size", "l")
        if size in facts:
            notes.add(f"{size} overrides {share}")
        elif length in facts:
            facts[size] = facts[share] * facts[length]
        else:
            raise table.error(f"{share} needs L; give it with --l")
    return facts


def _rivals(one: Quantity, other: Quantity, words: Vocabulary) -> bool:
    """Whether both set the same thing, as Vd, Vds and Vsd do."""

    def subject(voltage: Quantity) -> str:
        return (
            voltage.other
            if words.is_mosfet and voltage.name == "s" and voltage.other
            else voltage.name
        )

    return one == other or (one.kind == other.kind == "v" and subject(one) == subject(other))


def _differs(quantity: Quantity, column: Array, value: float) -> bool:
    # 300K in a name stands for 27 °C.
    slack = 0.5 if quantity == TEMP else 1e-3 * abs(value)
    return bool(np.any(np.abs(column - value) > slack))
