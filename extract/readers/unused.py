"""Text that looks like a stated condition. Where it is not used, the user is told."""

import re
from collections.abc import Iterator
from functools import lru_cache

from .headings import Vocabulary
from .table import TEMP, Quantity

__all__ = ["hints_in", "warning_of"]

_DIGITS = r"(?:[-−+mn]|neg|minus|pos)?\d+(?:[.,p]\d+)?"
_TEMPERATURE = re.compile(
    rf"(?<![a-z0-9.])(?:{_DIGITS}[_ ]?(?:m?k|kelvin|(?:[°º]|deg\w* ?)[cf]?|celsius|c)"
    r"(?![a-z]|[-_ ]?(?:hz|ohm|Ω))"
    rf"|temp(?:erature)?[-_ =:,;]*{_DIGITS}[a-z]?|t[_=]?[-m]?\d{{2,3}}[a-z]?(?![a-z0-9]|:\d)"
    r"|(?:ln2|lhe|cryo\w*|liquid[-_ ](?:n2|he\w*|nitrogen))(?![a-z]))",
    re.I,
)
_VOLTAGE = re.compile(rf"(?<![a-z])(v_?[a-z]{{1,9}}?)[_ =:,;]*{_DIGITS}(?: ?m?v?(?![a-z]))?", re.I)
_SIZE = re.compile(
    rf"(?:(?<![a-z])|(?<=\dx))(w|l|lg|wg|width|length)[_ =:,;]*{_DIGITS}(?: ?[uµμn]m?)?", re.I
)
_BACK_GATE = ("vback", "vbackgate", "vbb")


@lru_cache(maxsize=16)  # each of a file's many tables asks about the same name
def hints_in(text: str, words: Vocabulary) -> list[tuple[Quantity, str]]:
    """Each quantity that the text may state, with the words that seem to."""
    return list(_hints(text[:2000], words))


def _hints(text: str, words: Vocabulary) -> Iterator[tuple[Quantity, str]]:
    yield from ((TEMP, found[0]) for found in _TEMPERATURE.finditer(text))
    for found in _VOLTAGE.finditer(text):
        heading = words.heading("vb" if found[1].lower() in _BACK_GATE else found[1])
        if heading and heading.quantity.kind == "v":
            yield heading.quantity, found[0].strip()
    sizes = {(h.quantity, f[0]) for f in _SIZE.finditer(text) if (h := words.heading(f[1]))}
    # W12 alone is as likely a wafer.
    if len({size for size, _ in sizes}) > 1:
        yield from sorted(each for each in sizes if each[0].name in words.parameters)


def warning_of(quantity: Quantity, text: str, place: str) -> str:
    what = "a temperature" if quantity == TEMP else f"a value of {quantity}"
    option = f"--bias {str(quantity).lower()}=VALUE" if quantity.kind == "v" else f"--{quantity}"
    return (
        f"{text!r} in {place} looks like {what}, but is not used; if it is that of the "
        f"measurement, give it with {option}"
    )
