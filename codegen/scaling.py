"""Netlists whose instances state their sizes in another unit than metres, as under `.option scale`.

Only the text about an instance's sizes changes, so one rule serves every form and dialect.
"""

import re
from collections.abc import Mapping, Sequence

from ..reference.base.errors import InputError
from ..reference.base.units import format_number, parse_labelled
from ..reference.cards.card import Card

__all__ = ["in_metres", "in_unit", "in_units", "parse_scale", "stated_scale"]

_POWERS = {"m": 1, "m^2": 2}
_UNIT = "size__unit"
_NOTE = "Sizes are in units of {} m, as in a deck with that scale option."
_STATED = re.compile(_NOTE.format(r"(\S+)"))
_STATEMENT = re.compile(r"^.*(?:(?:(?<=\\)\n|\n\+).*)*\n", re.M)
_CONVERTED = re.compile(r"(\w+)__si=.\1((?:\*size__unit)+)")


def parse_scale(given: object) -> float:
    scale = 1.0 if given is None else parse_labelled("--scale", given, "m")
    if not 1e-9 <= scale <= 1:
        raise InputError(f"--scale is {given}, but must be from 1n to 1, like 1u")
    return scale


def stated_scale(text: str) -> float:
    return parse_labelled("the scale", found[1]) if (found := _STATED.search(text)) else 1.0


def in_unit(value: float, unit: str, scale: float) -> float:
    """An instance's SI value as it is written under `scale`. A negative size is only a mark."""
    is_scaled = scale != 1 and value > 0 and unit in _POWERS
    return _divided(value, scale, _POWERS[unit]) if is_scaled else value


def _divided(size: float, scale: float, power: int) -> float:
    return float(f"{size / scale**power:.14g}")


def in_units(texts: Mapping[str, str], cards: Sequence[Card], scale: float) -> dict[str, str]:
    """A library's files, by name. Those that define no subcircuit of a card stay as they are."""
    owners = {card.name: card for card in cards}
    return {
        name: _scaled(text, card, scale, name)
        if scale != 1 and (card := owners.get(name.partition(".")[0])) and not name.endswith(".va")
        else text
        for name, text in texts.items()
    }


def in_metres(text: str) -> str:
    """For a check, which gives its instances metres. A wrong unit in the file stays wrong."""
    if (scale := stated_scale(text)) == 1:
        return text
    powers = {name: factors.count("*") for name, factors in _CONVERTED.findall(text)}
    text = text.replace(f"{_UNIT}={format_number(scale)}\n", f"{_UNIT}=1.0\n")
    lines = _STATEMENT.findall(text)
    heads = (_with_defaults(s, powers, 1 / scale) if _is_head(s) else s for s in lines)
    return "".join(heads)


def _is_head(statement: str) -> bool:
    """Spectre's and VACASK's defaults stand on a line of their own, and have no brackets."""
    is_spectre = statement.startswith("parameters ") and "=" in statement.split(" ", 2)[-1]
    return statement.startswith(".subckt") or (is_spectre and "(" not in statement)


def _with_defaults(head: str, powers: Mapping[str, int], unit: float) -> str:
    def converted(found: re.Match[str]) -> str:
        value = float(found[2])
        if found[1] not in powers or value < 0:  # which means that it follows from the layout
            return found[0]
        text = format_number(_divided(value, unit, powers[found[1]]))
        return f"{found[1]}={text}{'.0' * (text.isdigit() and not head.startswith('.'))}"

    return re.sub(r"(\w+)=([-+.\de]+)", converted, head)


def _scaled(text: str, card: Card, scale: float, file: str) -> str:
    declared = card.model.declared.values()
    powers = {p.name: _POWERS[p.unit] for p in declared if p.instance and p.unit in _POWERS}
    if not powers:
        return text
    uses = re.compile(rf"(?<![\w.])({'|'.join(powers)})(?!\w|=[^=])")
    is_spice = bool(re.search(r"^\.subckt", text, re.M))
    mark, keyword = ("*", ".param") if is_spice else ("//", "parameters")
    opening, closing = "''" if ".hspice." in file else "{}" if is_spice else "()"
    result, is_inside, wants_head = list[str](), False, False
    for statement in _STATEMENT.findall(text):
        if statement.startswith(("subckt", ".subckt")):
            wants_head = True
        if wants_head and (is_spice or statement.startswith("parameters")):
            result.append(_with_defaults(statement, powers, scale))
            result += [f"{mark} {_NOTE.format(format_number(scale))}\n"]
            result += [f"{keyword} {_UNIT}={format_number(scale)}\n"]
            result += [
                f"{keyword} {name}__si={opening}{name}{f'*{_UNIT}' * power}{closing}\n"
                for name, power in powers.items()
            ]
            is_inside, wants_head = True, False
            continue
        is_inside &= not statement.startswith(("ends", ".ends"))
        is_own_call = statement[0] == "X" and re.search(rf"\s{card.name}\s", statement)
        if is_inside and not (statement.startswith(mark) or is_own_call):
            code, mark_of_it, remark = statement.partition(" ; ")
            statement = uses.sub(r"\1__si", code) + mark_of_it + remark
            if ".native." in file and statement[0] in "Mm" and not statement.startswith("model"):
                statement = _for_the_option(statement, opening, closing)
        result.append(statement)
    return "".join(result)


def _for_the_option(transistor: str, opening: str, closing: str) -> str:
    """The simulator multiplies a built-in transistor's sizes by the scale itself."""

    def divided(found: re.Match[str]) -> str:
        value, power = found[2], 2 if found[1][0] == "a" else 1
        value = value[1:-1] if value[0] == opening else value
        return f"{found[1]}={opening}({value}){f'/{_UNIT}' * power}{closing}"

    return re.sub(r"(?<= )(w|l|[ap][ds])=(\S+)", divided, transistor)
