"""Geometry, bias, temperature and polarity that are said in a title, a heading or a file's name."""

import re
from collections.abc import Mapping, Sequence

from ...reference.base.errors import InputError, suggestion
from .headings import Vocabulary, polarity_of
from .names import COMPACT_SIZE, biases_in, is_of_treatment, sizes_in, temperatures_in
from .names import capacitance_in_name as capacitance_in_name
from .table import LIMITED, READINGS, SWEEP, TEMP, TYPE, Quantity

Stated = dict[Quantity, float]

_NUMBER = r"[-+−]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
_UNIT = r"(?:[munpµμ]?(?:v|volts?|m2|m²|m)|microns?|[unpµμ]|(?:°|º|deg ?)?c|m?k|kelvin)(?![a-z])"
# A value that goes on, as in "0 to 1.2" or "0,1,2", is a range and not a statement.
_STATEMENT = re.compile(
    rf"(?<![a-z/])((?:[a-z]+ (?=voltage|length|width))?[a-z]+(?:_[dgsb]{{1,2}})?"
    rf"(?: ?[(\[][^()\[\]=]{{1,8}}[)\]])?)\s*[=:][\s,]*((?>{_NUMBER}))(?>(?:\s*({_UNIT}))?)"
    r"(?![a-z?\ufffd]|\s*(?:to\b|\.\.|…|[-–:,/;.]\s*[-+]?\d|[?\ufffd]))",
    re.I,
)
_RATIO = re.compile(
    rf"(?<![a-z])w ?/ ?l\s*[=:]?\s*({_NUMBER}) ?({_UNIT})? ?/ ?({_NUMBER}) ?({_UNIT})", re.I
)
_POLARITY = re.compile(
    r"(?<![a-z])(?:lv|hv)?([np][-_]?(?:mos(?:fet)?|fet|channel)|[np]ch)(?![a-z])", re.I
)


def take_statements(text: str, words: Vocabulary) -> tuple[list[tuple[Quantity, float]], str]:
    """Each NAME = VALUE that we know in a text, and the text without them."""
    found = []

    def take(match: re.Match[str]) -> str:
        heading = words.heading(match[1])
        if not heading or heading.quantity.kind in READINGS:
            return match[0]
        around = text[: match.start()], text[match.end() :]
        if heading.quantity == TEMP and is_of_treatment(*around, "k" in (match[3] or "").lower()):
            return match[0]
        try:
            value = words.value(heading.quantity, match[2] + (match[3] or ""), heading.unit)
        except InputError:
            return match[0]
        found.append((heading.quantity, value if words.sign(match[1]) > 0 else -value))
        return ""

    return found, _STATEMENT.sub(take, text[:2000])


def in_title(cells: Sequence[str], joint: str, words: Vocabulary) -> list[tuple[Quantity, float]]:
    """What a row above the headings states, in one cell or as name, value and unit in several."""
    filled = [cell.strip() for cell in cells[:100] if cell.strip()]
    text = joint.join(filled)[:2000]
    found = take_statements(text, words)[0] + _polarity(text)
    if ratio := _RATIO.search(text):
        w, l = Quantity("size", "w"), Quantity("size", "l")
        found.append((w, words.value(w, ratio[1] + (ratio[2] or ratio[4]))))
        found.append((l, words.value(l, ratio[3] + ratio[4])))
    for index, cell in enumerate(filled[:-1]):
        heading = words.heading(cell)
        if heading and heading.quantity.kind not in READINGS:
            value, after = filled[index + 1], "".join(filled[index + 2 : index + 3])
            if re.match(_NUMBER, after):
                continue
            if words.unit(heading.quantity, after):
                value += after
            try:
                stated = words.value(heading.quantity, value, heading.unit)
            except InputError:
                continue
            found = [pair for pair in found if pair[0] != heading.quantity or joint == " ; "]
            found.append((heading.quantity, stated))
    return [pair for pair in found if pair[0] not in (SWEEP, LIMITED)]


def in_file_name(stem: str, words: Vocabulary) -> Stated:
    """Only what cannot be a serial number: sizes need their unit, and counts must follow a size."""
    found = take_statements(COMPACT_SIZE.sub(" ", stem), words)[0] + _polarity(stem)
    found += sizes_in(stem, words) + biases_in(stem, words)
    found += [(TEMP, temp) for temp in temperatures_in(stem, words)]
    return {name: value for name, value in found if all(n != name or v == value for n, v in found)}


def parse_given(given: Mapping[str, object], words: Vocabulary) -> Stated:
    """What the user states, by name."""
    stated = {}
    for name, value in given.items():
        if value is None:
            continue
        heading = words.heading(name)
        quantity = heading.quantity if heading else None
        is_size = (
            quantity and quantity.kind in ("size", "share") and quantity.name in words.parameters
        )
        if not heading or not (is_size or quantity in (TEMP, TYPE) or heading.quantity.kind == "v"):
            known = [*words.parameters, "type", "temp", *(f"v{t}" for t in words.terminals)]
            raise InputError(f"a measurement has no {name!r}; {suggestion(name, known)}")
        try:
            number = words.value(heading.quantity, value, heading.unit)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if heading.quantity.kind == "size":
            words.parameters[heading.quantity.name].parse(number)
        stated[heading.quantity] = number
    return stated


def _polarity(text: str) -> list[tuple[Quantity, float]]:
    named = {polarity_of(word) for word in _POLARITY.findall(text)}
    return [(TYPE, named.pop())] if len(named) == 1 else []
