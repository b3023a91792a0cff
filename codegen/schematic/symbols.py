"""Schematic symbols that place a card's subcircuit, for xschem and KiCad."""

import math
from collections.abc import Sequence
from pathlib import PurePath

from ...reference.base.errors import InputError
from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ..library import check_devices, check_names
from ..printing.layout import loadable, render
from ..scaling import in_unit
from .drawing import Pin, Point, drawing_of

__all__ = ["kicad_symbol", "symbol_texts", "xschem_symbol"]

_KICAD_MM = 0.254  # a unit of the drawing, which puts every pin on the 100 mil grid
_XSCHEM_ATTRIBUTES = ("name", "pinlist", "symname", "schname", "format", "spice_ignore")
_SIZES = ("w", "l")


def symbol_texts(
    cards: Sequence[Card], netlists: PurePath, ending: str, scale: float = 1.0
) -> dict[str, str]:
    """Every symbol by file name. KiCad's include NAME.`ending` from the folder `netlists`."""
    check_names(cards)
    texts = {}
    for card in cards:
        check_devices(card)
        texts[f"{card.name}.sym"] = xschem_symbol(card, scale)
        form = netlists / f"{card.name}.{ending}"
        texts[f"{card.name}.kicad_sym"] = kicad_symbol(card, form, scale)
    return texts


def xschem_symbol(card: Card, scale: float = 1.0) -> str:
    defaults = _defaults(card, scale)
    for name in defaults.keys() & _XSCHEM_ATTRIBUTES:
        raise InputError(f"{card.name}: xschem reserves {name!r}; rename that parameter")
    drawing = drawing_of(card)
    return render("xschem.sym.j2", card=card, drawing=drawing, values=defaults, shown=_shown(card))


def kicad_symbol(card: Card, netlist: PurePath, scale: float = 1.0) -> str:
    defaults = _defaults(card, scale)
    return render(
        "kicad.kicad_sym.j2",
        card=card,
        drawing=drawing_of(card),
        netlist=loadable(netlist),
        parameters=" ".join(f"{name}={defaults[name]}" for name in _shown(card)),
        xy=_kicad_point,
        lead=_kicad_lead,
    )


def _defaults(card: Card, scale: float = 1.0) -> dict[str, str]:
    own = (p for p in card.model.declared.values() if p.instance)
    return {p.name: format_number(in_unit(card.values[p.name], p.unit, scale)) for p in own}


def _shown(card: Card) -> list[str]:
    """The instance parameters that are printed beside the symbol."""
    names = list(_defaults(card))
    return [*([name for name in names if name in _SIZES] or names[:-2][:2]), "m"]


def _kicad_point(point: Point, lower: float = 0) -> str:
    return f"{point[0] * _KICAD_MM:g} {0 - (point[1] + lower) * _KICAD_MM:g}"


def _kicad_lead(pin: Pin) -> str:
    across, up = pin.root[0] - pin.at[0], pin.at[1] - pin.root[1]
    angle = round(math.degrees(math.atan2(up, across))) % 360
    return f"(at {_kicad_point(pin.at)} {angle}) (length {math.hypot(across, up) * _KICAD_MM:g})"
