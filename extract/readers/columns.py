"""Columns of text under their headings."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...reference.base.errors import InputError
from .headings import Unit, Vocabulary
from .naming import SKIP, from_simulator
from .statements import Stated, take_statements
from .status import joined_cells
from .table import FREQUENCY, READINGS, REPEAT, TEMP, Quantity

_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*", re.I)
_GROUP = re.compile(r"(.*?)\s*(?:\((\d{1,4})\)|\.(\d{1,4}))")
_OF_A_NODE = re.compile(r"-?[vi]\w?\(([\w.:#,@+-]+)\)", re.I)
_LIKE_A_UNIT = re.compile(r"\w?[AV]|(?i:[munp][av]|\w*(?:amp|volt)\w*|x?[\d.]+e-?\d+\w*)")
_MAGNITUDE = re.compile(r"\s*abs[ _(]*", re.I)


@dataclass(frozen=True)
class Column:
    """`stated` holds for this column alone, as in Id @ Vg=1.2; it may then have no name."""

    text: str
    quantity: Quantity | None = None
    unit: Unit | None = None
    stated: tuple[tuple[Quantity, float], ...] = ()
    group: int | None = None
    nameless: bool = False
    sign: int = 1
    is_skipped: bool = False

    @property
    def kind(self) -> str:
        return self.quantity.kind if self.quantity else ""


def column_of(text: str, words: Vocabulary, strict: bool = True, position: int = 0) -> Column:
    """`position` counts from 1."""
    text = unicodedata.normalize("NFKC", text).strip()
    meaning = words.renames.meaning(text, position)
    if meaning in (SKIP, REPEAT):
        return Column(REPEAT if meaning == REPEAT else text, is_skipped=meaning == SKIP)
    if meaning and FREQUENCY.fullmatch(name := re.split(r"[(\[]", meaning)[0]):
        return Column(meaning if FREQUENCY.fullmatch(meaning) else name)
    plain = meaning or from_simulator(text)
    if meaning and (node := _OF_A_NODE.fullmatch(text)) and not _LIKE_A_UNIT.fullmatch(node[1]):
        plain = meaning.removesuffix(f"({node[1]})")
    column = _column(plain, words.plain if meaning else words, strict)
    if meaning and not column.quantity:  # what was in brackets is no unit
        column = _column(re.split(r"[(\[]", plain)[0], words.plain, strict)
    is_negated = column.kind in ("v", "i") and re.match(r"[-−] ?[a-z]", plain, re.I)
    text = text or (f"column {position}" if meaning else "")
    return replace(column, text=text, sign=-1 if is_negated else 1)


def columns_of(cells: Sequence[str], words: Vocabulary) -> list[Column]:
    return [column_of(cell, words, position=n) for n, cell in enumerate(cells, 1)]


def _column(text: str, words: Vocabulary, strict: bool) -> Column:
    stated, rest = take_statements(text, words)
    rest = re.sub(r"\b(?:at|for)\b|@|\([\s,;]*\)", " ", rest).strip() if stated else rest
    numbered = _GROUP.fullmatch(rest)
    name = numbered[1] if numbered else rest
    heading = words.heading(_MAGNITUDE.sub("", name, count=1))
    if heading and heading.quantity == TEMP and not heading.unit and len(name) == 1:
        heading = None  # as likely the time
    if heading:
        group = int(numbered[2] or numbered[3]) if numbered else None
        return Column(text, heading.quantity, heading.unit, tuple(stated), group)
    current = Quantity("i", words.terminals[0])
    unit = words.unit(current, rest)
    if stated and (unit or not re.search(r"[^\W_]", rest)):
        return Column(text, current, unit, tuple(stated), nameless=True)
    if strict:
        words.check_unit(name)
    return Column(text)


def is_header(cells: Sequence[str], words: Vocabulary) -> bool:
    may_be = words.renames or re.search("v|s_?id", "".join(cells), re.I)
    if not may_be or any(map(_NUMBER.fullmatch, cells)):
        return False
    columns = [column_of(cell, words, strict=False) for cell in set(cells)]
    kinds = {column.kind for column in columns}
    # A known name in an unknown unit still makes a header, which then gets its own message.
    for column in columns:
        if not column.kind and (named := words.heading(re.split(r"[(\[]", column.text)[0])):
            kinds.add(named.quantity.kind)
    return ("s" in kinds and len(cells) > 1) or ("v" in kinds and bool(kinds & {"i", "c"}))


@dataclass
class Block:
    """The rows below one row of headings, which is at `line`.

    `stepped` is what a title sets that is no quantity of ours, such as a frequency. In a block that
    `is_computed`, no unknown column tells devices apart.
    """

    place: str
    line: int
    columns: list[Column]
    stated: Stated
    contradicted: dict[Quantity, int] = field(default_factory=dict)
    titles: Sequence[str] = ()
    lines: list[int] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    stepped: dict[str, str] = field(default_factory=dict)
    is_computed: bool = False
    short: dict[int, int] = field(default_factory=dict)  # the first line with each count of cells
    settings: dict[str, str] = field(default_factory=dict)  # of an application test
    named: Column | None = None  # what a title says that the nameless columns hold

    def add(self, number: int, cells: Sequence[str]) -> None:
        width = len(self.columns)
        if len(cells) > width and cells[width].strip():
            cells = joined_cells(cells)
        if len(cells) < width and not any(c.kind in READINGS for c in self.columns[len(cells) :]):
            self.short.setdefault(len(cells), number)
            cells = [*cells, *[""] * (width - len(cells))]
        if len(cells) != width:
            if len(cells) < width or "".join(cells[width:]).strip():
                cause = (
                    "is the file cut short?" if len(cells) < width else "are there decimal commas?"
                )
                raise InputError(f"has {len(cells)} cells for {width} headings; {cause}")
            cells = cells[:width]
        self.lines.append(number)
        self.cells += cells

    def continued(self, line: int, stated: Stated, contradicted: dict[Quantity, int]) -> "Block":
        return Block(
            self.place, line, [*self.columns], self.stated | stated, contradicted, self.titles
        )

    def name_readings(self, named: Column) -> None:
        """Give the columns that only a bias heads the quantity that a title names."""
        self.named = named
        self.columns = [
            replace(column, quantity=named.quantity, unit=named.unit or column.unit)
            if column.nameless
            else column
            for column in self.columns
        ]

    def take_units(self, cells: Sequence[str], words: Vocabulary) -> bool:
        """Use a row of units, if that is what this is."""
        known = [
            (index, column, cell, words.unit(column.quantity, cell))
            for index, (column, cell) in enumerate(zip(self.columns, cells, strict=False))
            if column.quantity and re.search(r"\w", cell)
        ]
        # Such as x1e-6, which must not be passed over as a remark.
        scaled = any(
            c.kind in READINGS and re.match(r"\s*[x×*(\[]", cell) for _, c, cell, _ in known
        )
        if not (scaled or any(unit for *_, unit in known)) or any(
            re.match(r"\s*[-+.]?\d", c[2]) for c in known
        ):
            return False
        for index, (column, cell) in enumerate(zip(self.columns, cells, strict=False)):
            if not column.quantity and re.fullmatch(r"\W*[kmg]?hz\W*", cell, re.I):
                self.columns[index] = replace(column, text=f"{column.text} {cell.strip()}")
        for index, column, cell, unit in known:
            if (not unit and column.kind != "fact") or column.unit not in (None, unit):
                raise InputError(f"{cell!r} cannot be the unit of {column.text!r}")
            self.columns[index] = replace(column, unit=unit)
        return True

    def texts(self, index: int) -> list[str]:
        return self.cells[index :: len(self.columns)]
