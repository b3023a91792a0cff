"""Workbooks of measurements, and the Settings sheet that a Keithley 4200 adds to them."""

import re

import numpy as np

from ...reference.base.errors import InputError
from ...reference.base.number_table import heading_key
from ...reference.base.units import parse_number
from .grid import no_headings, read_grid
from .headings import Vocabulary
from .statements import in_file_name
from .table import Notes, NotMeasurementError, Row, Table

# For each terminal's name, its settings by the key of their row.
Run = dict[str, dict[str, str]]
_RUN_TITLE = re.compile(r"[a-z]{0,10}run\d*|append\d+")
# The 4200A's software has other names for some rows.
_CLARIUS = {"operationmode": "forcingfunction", "startbias": "startlevel", "bias": "level"}
_CLARIUS |= {"start": "startlevel", "points": "numberofpoints", "terminal": "deviceterminal"}


def read_workbook(
    place: str, sheets: dict[str, list[Row]], words: Vocabulary, notes: Notes
) -> list[Table]:
    settings = next((name for name in sheets if heading_key(name) == "settings"), "")
    runs = _runs(sheets.get(settings, []))
    tables, causes = [], []
    for name, rows in sheets.items():
        if not rows or (runs and name == settings):
            continue
        try:
            found = read_grid(f"{place}[{name}]", rows, words, notes)
        except NotMeasurementError as error:
            causes.append(str(error))
            notes.add(f"the sheet {name!r} holds no measurement and is skipped")
            continue
        for table in found:
            table.stated = in_file_name(name, words) | table.stated
            table.remarks = f"{name} ; {table.remarks}"
        if runs:
            run = _run_of(name, runs, list(sheets))
            if run is None:
                notes.add(f"no settings can be matched to the sheet {name!r}")
            for table in found:
                try:
                    _apply_settings(table, len(found), run or {}, words)
                except InputError as error:
                    raise InputError(f"{place}[{name}]: by the Settings sheet, {error}") from None
        tables += found
    if not tables:
        cause = next((c for c in causes if "--column" in c), f"{place}: {no_headings(words)}")
        raise (InputError if runs else NotMeasurementError)(cause)
    return tables


def _runs(rows: list[Row]) -> dict[str, Run]:
    """Each run's settings, under its title."""
    runs: dict[str, Run] = {}
    terminals: list[str] = []
    title = ""
    for _, (label, *cells) in rows:
        key = _CLARIUS.get(heading_key(label), heading_key(label))
        if _RUN_TITLE.fullmatch(key) and not any(cells):
            title, terminals = key, []
        elif key == "deviceterminal":
            terminals = cells
            title = f"untitled {len(runs)}" if title in runs else title
            runs[title] = {terminal: {} for terminal in terminals if terminal}
        else:
            for terminal, cell in zip(terminals, cells, strict=False):
                if terminal:
                    runs[title][terminal][key] = cell.strip()
    return runs


def _run_of(sheet: str, runs: dict[str, Run], sheets: list[str]) -> Run | None:
    if heading_key(sheet) in runs:
        return runs[heading_key(sheet)]
    others = [run for title, run in runs.items() if title not in map(heading_key, sheets)]
    return (
        others[0] if len(others) == 1 and (heading_key(sheet) == "data" or len(runs) == 1) else None
    )


def _apply_settings(table: Table, groups: int, run: Run, words: Vocabulary) -> None:
    rows = len(table.values)
    for quantity, column in table.columns.items():
        if quantity.kind == "v":  # stored in single precision: 0.2 comes as 0.200000003
            table.columns[quantity] = np.round(column, 6)
    for terminal, setting in run.items():
        name = setting.get("name", "")
        heading = words.heading(name) if words.renames.meaning(name) else None
        heading = heading or words.heading(f"{terminal}V") or words.heading(name)
        function = setting.get("forcingfunction", "").lower().replace("ground", "common")
        is_zero = function == "common" or (
            function == "voltage bias" and not setting.get("startlevel", "1").strip("+-0.,")
        )
        if words.is_skipped(name) or function in ("open", "n/a"):
            continue
        if not heading or heading.quantity.kind != "v" or not function.startswith(("volt", "comm")):
            is_read = heading and heading.quantity in table.columns
            table.unplaced += [] if is_read or is_zero else [name or terminal]
            continue

        def number(key: str, setting: dict[str, str] = setting) -> float:
            return parse_number(setting.get(key, "").replace(",", "."))

        if heading.quantity.name == table.measured.name and function != "common":
            table.compliance = abs(number("compliance")) or None
        level = None
        if function == "common":
            level = 0.0
        elif function == "voltage bias":
            level = number("startlevel" if "startlevel" in setting else "level")
        elif function == "voltage step":
            level = round(number("startlevel") + (table.group - 1) * number("step"), 9)
            if groups < number("numberofpoints"):
                raise InputError(f"{terminal} has {setting['numberofpoints']} steps, not {groups}")
        elif "sweep" in function and "numberofpoints" in setting:
            if rows < number("numberofpoints"):
                raise InputError(
                    f"a sweep has {setting['numberofpoints']} points, not {rows}; was it cut short?"
                )
            if (
                function != "voltage list sweep"
                and "log" not in function
                and rows == number("numberofpoints")
            ):
                ramp = number("startlevel") + number("step") * np.arange(rows, dtype=np.float64)
                table.columns.setdefault(heading.quantity, np.round(ramp, 9) * words.sign(name))
        if level is not None:
            table.columns.setdefault(heading.quantity, np.full(rows, level * words.sign(name)))
        if heading.quantity not in table.columns:
            table.unplaced.append(name or terminal)
