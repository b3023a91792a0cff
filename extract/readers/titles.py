"""What the rows of text above, between and below the numbers state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .columns import Block, Column, column_of
from .headings import Vocabulary
from .statements import Stated, in_title
from .table import READINGS, TEMP, Notes, Quantity

__all__ = ["Titles", "apply_footer"]

_FREQUENCY = re.compile(
    r"\b(f|freq|frequency)\b[\s,;]*[=:][\s,;]*(\d[\d.]*(?:e[-+]?\d+)? ?[kmg]?(?:hz)?)", re.I
)
_LABELS = ["name", "value"]
_OF_A_TEST = ("setup title", "application test")  # EasyEXPERT's
_DERIVED = re.compile(r"g_?(?:mb?s?|ds?|out)|r_?(?:on|out|ds)|(?:trans)?conductance|mobility", re.I)
_OF_THE_METER = re.compile(r"complian|limit|range|smu", re.I)
_SETTING = re.compile(r"\(?[\w/]+ ?(?:\(\w+\))?\s*[=:]\s*[-+.\d]\S*(?: [munµ]?[AVKCm]\b)?\)?")
_STEP = re.compile(r"(\w+)=([^\s,;]+)")


@dataclass
class Titles:
    """What the rows since the last numbers state. A name stated twice over is not known."""

    stated: Stated = field(default_factory=dict)
    contradicted: dict[Quantity, int] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)
    stepped: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    named: Column | None = None

    def add(self, number: int, cells: Sequence[str], joint: str, words: Vocabulary) -> bool:
        found = in_title(cells, joint, words)
        self._state(number, found)
        if named := _reading_in(" ".join(cells[:100])[:200], words):
            self.named = named
        self.text += cells
        line = " ".join(cells[:100])[:2000]
        steps = (_STEP if line.startswith("Step Information") else _FREQUENCY).findall(line)
        unknown = {n: v.strip() for n, v in steps if not (words.heading(n) or words.is_skipped(n))}
        self.stepped |= unknown
        return bool(found or unknown)

    def add_values(
        self, number: int, names: Sequence[str], values: Sequence[str], words: Vocabulary
    ) -> bool:
        """Take a row of values below a row of names, if that is what these are."""
        pairs = {
            re.sub(r" \(\W*\)$", "", n.strip()): v.strip()
            for n, v in zip(names[:200], values, strict=False)
        }
        is_labelled = [text.strip().lower() for text in (*names[:1], *values[:1])] == _LABELS
        known = [heading.quantity for name in pairs if (heading := words.heading(name))]
        is_of_device = any(q.kind == "size" or q == TEMP for q in known) and len(known) > 1
        is_plain = is_of_device and not words.renames and all(q.kind not in READINGS for q in known)
        found = [each for pair in pairs.items() for each in in_title(pair, " ; ", words)]
        if not (is_labelled or (is_plain and len(found) == len(known))):
            return False
        if is_labelled and any(text.lower().startswith(_OF_A_TEST) for text in self.text):
            self.settings |= pairs
        else:
            self._state(number, found)
        return True

    def _state(self, number: int, found: Sequence[tuple[Quantity, float]]) -> None:
        for quantity, value in found:
            if self.stated.setdefault(quantity, value) != value:
                self.contradicted[quantity] = number


def _reading_in(title: str, words: Vocabulary) -> Column | None:
    """What a title such as "IG" or "Gate current against Vg" says is tabulated below it."""
    if not words.is_mosfet or _OF_THE_METER.search(title):
        return None
    title = _SETTING.sub(" ", title).strip("#:,;@ \t")
    if (whole := column_of(title, words.plain, strict=False)).kind in READINGS:
        return whole
    plain = re.sub(r"(?i)\bleakage( current)?", "current", title)
    # "is" is a word, and "C" a unit.
    names = [n for n in re.findall(r"(?i)[a-z]+ current|[a-z]_[a-z]+|[a-z]+", plain) if n[1:]]
    headings = (words.heading(name) for name in names if name != "is")
    found = {h.quantity for h in headings if h and h.quantity.kind in READINGS}
    if Quantity("i", "d") in found:
        return Column(title, Quantity("i", "d"))
    if len(found) == 1:
        return Column(title, found.pop())
    return Column(title) if found or any(map(_DERIVED.fullmatch, names)) else None


def apply_footer(blocks: list[Block], own: list[Stated], footer: Titles, notes: Notes) -> None:
    """What no title states above the first block is stated below each. `own` is above each."""
    for quantity, value in footer.stated.items():
        if quantity in blocks[0].stated:
            if blocks[-1].stated[quantity] != value:
                notes.add("what is stated below the last row of numbers is not used")
            continue
        notes.add(f"{quantity} is taken from the settings below the numbers")
        for block, above in zip(reversed(blocks), reversed(own), strict=True):
            block.stated = block.stated | {quantity: value}
            value = above.get(quantity, value)
        if quantity in footer.contradicted:
            blocks[-1].contradicted = {quantity: footer.contradicted[quantity]}
