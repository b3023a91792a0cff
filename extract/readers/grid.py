"""Rows of cells, from text or a sheet: titles, then headings, then numbers, perhaps repeatedly."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ...reference.base.errors import InputError
from ...reference.base.number_table import COMMENT
from .columns import Block, columns_of, is_header
from .easyexpert_settings import Record, apply_settings
from .headings import Vocabulary
from .naming import naming_hint
from .pairing import tables_of
from .statements import Stated
from .status import MARKED
from .summaries import SUMMARY, SUMMARY_NOTE
from .table import (
    MOST_COLUMNS,
    MOST_SWEEPS,
    MOST_TITLE_ROWS,
    READINGS,
    Notes,
    NotMeasurementError,
    Quantity,
    Row,
    Table,
)
from .titles import Titles, apply_footer

STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_READING = re.compile(r"\s*(?:[A-Z] )?[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)? ?[munpfµμ]?[AVF]?\s*")


def read_grid(
    place: str, rows: Iterable[Row], words: Vocabulary, notes: Notes, joint: str = " ; "
) -> list[Table]:
    """`joint` puts a title's cells together again; a comma may have been a decimal mark."""
    grid = _Grid(place, words, notes, joint)
    for number, cells in rows:
        try:
            if grid.is_running and grid.at < len(cells) and STARTS_AS_NUMBER.match(cells[grid.at]):
                block = grid.blocks[-1]
                if not (grid.at and cells[0][:1].isalpha() and _is_setting(cells, block, words)):
                    block.add(number, cells)
                    continue
            if "".join(cells).strip() and not grid.take(number, cells):
                break
        except InputError as error:
            raise InputError(f"{place}:{number}: {error}") from None
    if not grid.blocks:
        raise NotMeasurementError(f"{place}: {no_headings(words, grid.unknown)}")
    if not grid.blocks[-1].lines:
        line = grid.blocks[-1].line
        raise InputError(f"{place}:{line}: there are no numbers below these headings")
    apply_footer(grid.blocks, grid.own, grid.titles, notes)
    tables = _tables(grid.blocks, words, notes)
    for table in tables if grid.passed else ():
        table.remarks += " ; ".join(["", *grid.passed[:200]])
    return tables


def _tables(blocks: Sequence[Block], words: Vocabulary, notes: Notes) -> list[Table]:
    """A block of other readings, such as the gate's current, is left out if another has ours."""
    tables, others = list[Table](), list[NotMeasurementError]()
    drain, source = (Quantity("i", name) for name in "ds")
    has_drain = any(column.quantity == drain for block in blocks for column in block.columns)
    for block in blocks:
        try:
            if has_drain and block.named and block.named.quantity == source:
                raise NotMeasurementError
            found = tables_of(block, words, notes)
        except NotMeasurementError as error:
            others.append(error)
            held = block.named.text if block.named else ", ".join(c.text for c in block.columns)
            notes.add(f"the block of {held[:60]!r} is not used")
            continue
        settings = {f"testparameter.{n.lower()}": [value] for n, value in block.settings.items()}
        for table in found if settings else ():
            try:
                apply_settings(table, Record(settings), words, notes)
            except InputError as error:
                raise table.error(str(error)) from None
        tables += found
    if not tables:
        raise others[0]
    return tables


class _Grid:
    """The rows that are not simply the next of a block.

    `own` is what is stated right above each block, and `at` the column of the voltage. `unknown`
    are the headings above the first numbers, if they are not understood, and `passed` the text
    among the numbers that stated nothing.
    """

    def __init__(self, place: str, words: Vocabulary, notes: Notes, joint: str) -> None:
        self.place, self.words, self.notes, self.joint = place, words, notes, joint
        self.blocks: list[Block] = []
        self.own: list[Stated] = []
        self.titles, self.at, self.is_running = Titles(), 0, False
        self.unknown: Sequence[str] | None = None
        self._above: list[Sequence[str]] = []
        self._names: Sequence[str] = ()  # the row just above, if it was a title
        self._doubtful: list[Row] = []
        self.passed: list[str] = []
        self._is_fresh, self._texts = False, 0

    def take(self, number: int, cells: Sequence[str]) -> bool:
        """Whether to go on."""
        if len(cells) > MOST_COLUMNS:
            raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns")
        block = self.blocks[-1] if self.blocks else None
        names, self._names = self._names, ()
        if is_header(cells, self.words):
            self._begin(number, cells)
        elif _is_units(cells, names):
            pairs = zip_longest(names[1:], cells[1 : len(names)], fillvalue="")
            self._names = [names[0], *(f"{name} ({unit})" for name, unit in pairs)]
        elif names and self.titles.add_values(number, names, cells, self.words):
            self._is_fresh = True
        elif not block and self.unknown is None and are_numbers(cells):
            self.unknown = headings_above(self._above, len(cells))
            if self.words.renames.last_position:
                self._begin(number, self.unknown)
                self.blocks[-1].add(number, cells)
        elif block and not block.lines and block.take_units(cells, self.words):
            pass
        elif block and _is_summary(cells, self.at):
            self.notes.add(SUMMARY_NOTE)
        elif block and _is_data(cells) and not _is_setting(cells, block, self.words):
            self._add(number, cells)
        else:
            self._title(number, cells)
        if len(self.blocks) > MOST_SWEEPS:
            raise InputError(f"has more than the limit of {MOST_SWEEPS:,} sweeps")
        if self.blocks and self._texts > MOST_SWEEPS:
            raise InputError(f"has more than the limit of {MOST_SWEEPS:,} rows of text")
        self.is_running = bool(self.blocks) and not (self._is_fresh or self._doubtful)
        return bool(self.blocks) or self._texts <= MOST_TITLE_ROWS

    def _begin(self, number: int, cells: Sequence[str]) -> None:
        columns = columns_of(cells, self.words)
        while len(columns) > 1 and not columns[-1].text and any(cells):
            columns.pop()
        kinds = [column.kind for column in columns]
        if "v" not in kinds and "s" not in kinds:
            if self.words.renames:
                raise InputError(no_headings(self.words, cells))
            raise InputError("the unit of the voltage is not understood")
        self.at = kinds.index("s" if "s" in kinds else "v")
        self._drop_empty_block()
        earlier = self.blocks[-1].stated if self.blocks else {}
        block = Block(self.place, number, columns, earlier | self.titles.stated)
        block.contradicted, block.titles = self.titles.contradicted, self.titles.text
        self._append(block)

    def _drop_empty_block(self) -> None:
        """Headings with no numbers yet hand their titles on to the next block."""
        if self.blocks and not self.blocks[-1].lines:
            self.titles.stated = self.own.pop() | self.titles.stated
            self.titles.stepped = self.blocks.pop().stepped | self.titles.stepped

    def _append(self, block: Block) -> None:
        block.stepped = (self.blocks[-1].stepped if self.blocks else {}) | self.titles.stepped
        last = self.blocks[-1] if self.blocks else None
        block.settings = self.titles.settings or (last.settings if last else {})
        # A title holds until another names something, as one above several devices does.
        named = self.titles.named or (last.named if last else None)
        if named and any(column.nameless for column in block.columns):
            block.name_readings(named)
        self.blocks.append(block)
        self.own.append(self.titles.stated)
        self.titles, self._is_fresh, self._doubtful = Titles(), False, []

    def _add(self, number: int, cells: Sequence[str]) -> None:
        if self._is_fresh:
            last = self.blocks[-1]
            self._drop_empty_block()
            self._append(last.continued(number, self.titles.stated, self.titles.contradicted))
        for row in (*self._doubtful, (number, cells)):
            self.blocks[-1].add(*row)
        self._doubtful = []

    def _title(self, number: int, cells: Sequence[str]) -> None:
        self._texts += 1 + len(set(cells)) // 20
        self._above, self._names = [*self._above[-2:], cells], cells
        is_nameless = bool(self.blocks) and any(c.nameless for c in self.blocks[-1].columns)
        is_stating = self.titles.add(number, cells, self.joint, self.words)
        if is_stating or (is_nameless and self.titles.named):
            self._is_fresh = True
        elif self.blocks and not COMMENT.match(cells[0]):
            self.notes.add("rows of text among or below the numbers are passed over")
            self.passed += cells[:20]
            # If more numbers follow, this was a reading with a bad cell.
            if sum(map(bool, cells)) == len(self.blocks[-1].columns) and _is_data(cells):
                self._doubtful.append((number, cells))


def no_headings(words: Vocabulary, found: Sequence[str] | None = None) -> str:
    """`found` are the headings of the first numbers, which are blank if there are none."""
    wanted = ["vg", "id"] if words.is_mosfet else [f"{kind}{words.terminals[0]}" for kind in "vi"]
    example = " and ".join(name.capitalize() for name in wanted)
    cause = f"no row heads a voltage and a current or capacitance, such as {example}"
    return cause if found is None else f"{cause}: {naming_hint(found, wanted)}"


def are_numbers(cells: Sequence[str]) -> bool:
    """Whether a row above which no headings are known is one of readings."""
    filled = [cell for cell in cells if cell.strip()]
    numbers = sum(bool(_READING.fullmatch(cell)) for cell in filled)
    return numbers > 1 and 2 * numbers > len(filled) and not COMMENT.match(filled[0])


def headings_above(above: Sequence[Sequence[str]], width: int) -> Sequence[str]:
    """The last of these rows that has a cell for each column, or blanks."""
    fitting = [row for row in above if len(row) == width and sum(map(bool, row)) > width / 2]
    return fitting[-1] if fitting else [""] * width


def _is_units(cells: Sequence[str], above: Sequence[str]) -> bool:
    """Between the rows Name and Value."""
    labels = ["".join(row[:1]).strip().lower() for row in (above, cells)]
    return labels[0] == "name" and labels[1] in ("", "unit", "units")


def _is_summary(cells: Sequence[str], at: int) -> bool:
    """Where the voltage should be. One that has a column for its label is found later."""
    return any(SUMMARY.fullmatch(cell) for cell in cells[: at + 1]) and not (
        at < len(cells) and STARTS_AS_NUMBER.match(cells[at])
    )


def _is_setting(cells: Sequence[str], block: Block, words: Vocabulary) -> bool:
    """A name, its value and perhaps a unit, rather than a reading."""
    name = cells[0].strip()
    if not name[:1].isalpha() or MARKED.match(name) or name.lower() in ("nan", "inf", "n/a", "na"):
        return False
    if name[-1] in "=:":
        return True
    if sum(bool(STARTS_AS_NUMBER.match(cell)) for cell in cells) > 1:
        return False
    is_numeric = block.columns[0].kind in ("v", *READINGS)
    return is_numeric or len(cells) < len(block.columns) - 1 or bool(words.heading(name))


def _is_data(cells: Sequence[str]) -> bool:
    """A row with a bad cell is still data, so that it is reported and not taken for a title."""
    filled = [cell for cell in cells if cell.strip()]
    if COMMENT.match(filled[0]):
        return False
    if re.fullmatch(r"\s*(?:[a-z_]+\s*[=:]|v[dgsb]{1,2}(?: ?\(m?v\))?)\s*", filled[0], re.I):
        return False
    is_marked = len(filled) > 1 and all(map(MARKED.match, filled))
    return is_marked or any(map(STARTS_AS_NUMBER.match, filled))
