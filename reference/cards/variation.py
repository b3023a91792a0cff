"""Variation as a card states it: standard deviations, and the names of corners."""

import re
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.units import CELSIUS, format_number, parse_labelled, parse_number
from ..language.parameters import Parameter

__all__ = [
    "BOTH",
    "MISMATCH",
    "MONTE_CARLO",
    "NOMINAL",
    "Sigma",
    "check_cause_name",
    "check_corner_name",
    "check_is_process",
    "parse_correlation",
    "parse_sigma",
]

# The sections that a library has beside the card's own corners.
NOMINAL, MONTE_CARLO, MISMATCH, BOTH = "nominal", "mc", "mismatch", "mc_mismatch"

_CORNER_NAME = re.compile(r"[a-z][a-z0-9_]{0,31}")


@dataclass(frozen=True)
class Sigma:
    """One standard deviation, in the parameter's unit or in percent of its value."""

    amount: float
    is_percent: bool = False

    def absolute(self, value: float) -> float:
        return self.amount / 100 * abs(value) if self.is_percent else self.amount

    def __str__(self) -> str:
        return format_number(self.amount) + "%" * self.is_percent


def parse_sigma(parameter: Parameter, given: object, table: str = "sigma") -> Sigma:
    """The standard deviation that `given` states: 0.01, "10mV" or "3%"."""
    check_is_process(parameter)
    if parameter.integer:
        kind = "a switch" if (parameter.low, parameter.high) == (0, 1) else "a whole number"
        raise InputError(f"{parameter.name} is {kind}, so it cannot have a {table}")
    text = given.strip() if isinstance(given, str) else ""
    try:
        if text.endswith("%"):
            sigma = Sigma(parse_number(text.removesuffix("%")), is_percent=True)
        else:
            sigma = Sigma(parse_number(given, "K" if parameter.unit in CELSIUS else parameter.unit))
    except InputError as error:
        raise InputError(f"{table} of {parameter.name}: {error}") from None
    stated = f"{table} of {parameter.name} = {sigma}"
    if sigma.amount < 0:
        raise InputError(f"{stated} is negative")
    if sigma.is_percent and sigma.amount > 100:
        raise InputError(f"{stated} is more than 100%")
    if not sigma.is_percent and sigma.amount > parameter.high - parameter.low:
        limits = f"{parameter.range_text} {parameter.unit}".rstrip()
        raise InputError(
            f"{stated} is wider than its whole range, {limits}; values are SI, and a relative "
            'sigma is written like "3%"'
        )
    return sigma


def parse_correlation(label: str, given: object) -> float:
    coefficient = parse_labelled(label, given)
    if not -1 <= coefficient <= 1:
        raise InputError(f"{label} is {format_number(coefficient)}, but must be from -1 to 1")
    return coefficient


def check_cause_name(name: str) -> None:
    if not _CORNER_NAME.fullmatch(name) or "__" in name:
        raise InputError(
            f"{name!r} cannot name a shared cause; use a letter and then up to 31 letters, digits "
            "or single '_'"
        )


def check_is_process(parameter: Parameter) -> None:
    """Refuse an instance parameter: any X line that set it would silently undo the variation."""
    if parameter.instance:
        offset = {"l": "; vary dl", "w": "; vary dw"}.get(parameter.name, "")
        raise InputError(f"{parameter.name} belongs to each instance, not to the process{offset}")


def check_corner_name(name: str) -> None:
    """Refuse a name that could not head a `.lib` section."""
    if not _CORNER_NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a corner; use a letter and then up to 31 letters, digits or '_'"
        )
    if name in (NOMINAL, MONTE_CARLO):
        raise InputError(f"{name!r} cannot name a corner, as libraries use it for a section")
