"""Numbers as people write them in cards and on the command line."""

import math
import numbers
import re
from decimal import Decimal

from .errors import InputError

__all__ = [
    "CELSIUS",
    "MOST_POINTS",
    "format_number",
    "parse_labelled",
    "parse_list",
    "parse_number",
    "parse_values",
]

MOST_POINTS = 10_000_000
CELSIUS = ("degC", "°C")  # the units of a temperature, as against a difference, which is in K
_ABSOLUTE_ZERO = Decimal("-273.15")
_DEGREES = re.compile(r"(?:[°ºo]|deg(?:rees?)?)? ?(?:(c|celsius)|(m?)(?:k|kelvin))", re.I)
_EXPONENTS = {
    "t": 12, "g": 9, "meg": 6, "k": 3, "": 0, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15,
    "a": -18,
}  # fmt: skip
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,4})?)\s*(.*)", re.ASCII | re.S)


def parse_number(given: object, unit: str = "") -> float:
    """A finite SI value from a number, or from text with a SPICE suffix and the unit ("60nm").

    With a `unit` of `CELSIUS`, the result is in °C, and the text may be in kelvin ("77K").
    """
    if isinstance(given, str):
        value = _parse_text(given.strip().replace("−", "-"), unit)
    elif isinstance(given, numbers.Real):
        value = float(given) if abs(given) < 10**308 else math.inf  # type: ignore[operator]
    else:
        raise InputError(f"{given!r} is not a number")
    if not math.isfinite(value):
        raise InputError(f"{given!r} is not a finite number")
    return value


def parse_labelled(label: str, given: object, unit: str = "") -> float:
    """As `parse_number`, with errors that begin with `label`."""
    try:
        return parse_number(given, unit)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def parse_list(label: str, text: str, unit: str = "") -> list[float]:
    """A value or a list (0.05,1.2). Errors begin with `label`."""
    return [parse_labelled(label, part, unit) for part in text.split(",")]


def parse_values(label: str, text: str, unit: str = "") -> list[float]:
    """A value, a list (0.05,1.2) or START:STOP:STEP. Errors begin with `label`."""
    numbers = parse_list(label, text.replace(":", ","), unit)
    if ":" not in text:
        return numbers
    if unit in CELSIUS:
        numbers[-1] = parse_labelled(label, text.rpartition(":")[2].replace("k", "K"), "K")
    if len(numbers) != 3 or "," in text or numbers[2] == 0:
        raise InputError(f"{label} {text}: a range is START:STOP:STEP, and STEP is not 0")
    start, stop, step = numbers
    steps = abs((stop - start) / step)
    if steps > MOST_POINTS:
        raise InputError(f"{label} {text}: has more than {MOST_POINTS:,} points")
    first, stride = Decimal(repr(start)), Decimal(repr(math.copysign(step, stop - start)))
    return [float(first + index * stride) for index in range(int(steps + 1e-9) + 1)]


def format_number(value: float) -> str:
    """The shortest text that reads back as `value`, with no suffix: `1M` differs between tools."""
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return repr(float(value) + 0.0).removesuffix(".0")
    return f"{Decimal(repr(float(value))).normalize():e}".replace("e+", "e")


def _parse_text(text: str, unit: str) -> float:
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f"{text!r} is not a number")
    digits, tail = match.groups()
    degrees = _DEGREES.fullmatch(tail)
    if degrees and (unit in CELSIUS or (unit == "K" and tail != "k")):
        value = Decimal(digits).scaleb(-3 if degrees[2] else 0)
        return float(value if degrees[1] or unit == "K" else value + _ABSOLUTE_ZERO)
    if unit in CELSIUS and tail.lower().lstrip("°deg ") == "f":
        raise InputError(f"{text!r} is in Fahrenheit; write it in °C, or in kelvin as in 300K")
    suffix = tail.replace("µ", "u").replace("μ", "u")
    # A lone "m" or "f" is a scale factor, as in SPICE, even where the unit has the same letter.
    if suffix.lower() not in _EXPONENTS and unit and suffix.lower().endswith(unit.lower()):
        suffix = suffix[: -len(unit)]
    if suffix == "M":
        raise InputError(
            f"{text!r} is ambiguous, as M is milli in SPICE and mega elsewhere; "
            f"write {digits}e-3 or {digits}meg"
        )
    if suffix.lower() not in _EXPONENTS:
        expected = f"a SPICE suffix, the unit {unit}, or both" if unit else "a SPICE suffix"
        expected = "C or K" if unit in CELSIUS else expected
        hint = "; the decimal mark is a point" if tail.startswith(",") else ""
        raise InputError(f"{text!r} ends in {tail!r}, which is not {expected}{hint}")
    return float(Decimal(digits).scaleb(_EXPONENTS[suffix.lower()]))
