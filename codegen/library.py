"""The files of a library of cards, and writing them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from ..reference.base.errors import InputError
from ..reference.base.files import write_files
from ..reference.cards.card import Card
from ..reference.solving.device import Device
from .folding import FOLDED
from .pair import ENDINGS, pair_text
from .printing.draws import Drawn
from .printing.header import card_header
from .scaling import in_units
from .spice.corner_sections import Form, has_sections, sections
from .spice.dialects import NGSPICE, other_dialects
from .spice.dialects.files import dialect_texts, module_text
from .spice.subcircuit import subcircuit
from .verilog_a.module import interleaved_verilog_a, verilog_a
from .verilog_a.openvaf import compile_module
from .verilog_a.wrapper import wrapper_text

_NAME = re.compile(r"[A-Za-z0-9_]+")
_MEANINGFUL_NAMES = ("0", "gnd", "temper")  # ngspice rewrites these wherever they stand


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    advice: list[str]


def pure_subcircuit(card: Card, drawn: Drawn | None = None) -> str:
    """The text of NAME.sub."""
    return subcircuit(card, card_header(card), drawn or {})


def wrapper(card: Card, osdi: PurePath, drawn: Drawn | None = None) -> str:
    """The text of NAME.lib, which loads the compiled module from `osdi`."""
    return wrapper_text(card, card_header(card), osdi, drawn)


def library_texts(
    cards: Sequence[Card], osdi_folder: PurePath, dialects: Sequence[str] = (NGSPICE,)
) -> dict[str, str]:
    """Every text file of the library, by file name."""
    return _library(cards, osdi_folder, dialects)[0]


def _library(
    cards: Sequence[Card], osdi_folder: PurePath, dialects: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """The texts, and the advice on the cards."""
    check_names(cards)
    forms: dict[str, Form] = {
        "lib": lambda card, drawn: wrapper(card, osdi_folder / f"{card.model.name}.osdi", drawn),
        "sub": pure_subcircuit,
    }
    texts, advice = dict[str, str](), list[str]()
    for card in cards:
        advice += check_devices(card)
        for dialect in (other_dialects()[name] for name in dialects if name != NGSPICE):
            texts |= dialect_texts(card, dialect, osdi_folder) | module_text(card, dialect)
        if NGSPICE not in dialects:
            continue
        if f"{card.model.name}.va" not in texts:
            texts[f"{card.model.name}.va"] = verilog_a(card.model)
        for ending, form in forms.items():
            texts[f"{card.name}.{ending}"] = form(card, {})
            if has_sections(card):
                file_name = f"{card.name}.{ending}.corners"
                texts[file_name] = sections(card, form, file_name)
    return texts, advice


def write_library(
    cards: Sequence[Card],
    folder: Path,
    osdi_folder: PurePath | None = None,
    compiled: bool = True,
    dialects: Sequence[str] = (NGSPICE,),
    beside: Mapping[str, str] | None = None,
    pair: str = "",
    scale: float = 1.0,
    compile_text: Callable[[str, str], bytes] = compile_module,
) -> Written:
    """Generate and compile everything, then write it all, with the texts `beside` it.

    `.lib` files look in `osdi_folder`. `pair` names the files that hold both of two cards.
    `scale` is the unit of an instance's sizes, in metres.
    """
    texts, advice = _library(cards, osdi_folder or folder.resolve(), dialects)
    texts = in_units(texts | dict(beside or {}), cards, scale)
    for ending in (e for e in ENDINGS if pair and f"{cards[0].name}.{e}" in texts):
        own = {card.name: texts[f"{card.name}.{ending}"] for card in cards}
        texts[f"{pair}.{ending}"] = pair_text(own, f"{pair}.{ending}")
    contents: dict[Path, str | bytes] = {folder / name: text for name, text in texts.items()}
    models = {f"{card.model.name}.va": card.model for card in cards}
    for name in (name for name in texts if compiled):
        if name in models or name.endswith(f".{FOLDED}.va"):
            source = interleaved_verilog_a(models[name]) if name in models else texts[name]
            contents[(folder / name).with_suffix(".osdi")] = compile_text(source, name)
    write_files(contents)
    return Written(sorted(contents), advice)


def check_devices(card: Card) -> list[str]:
    """Refuse a card that is an impossible device at any of its corners, or return its advice."""
    advice = Device(card).advice
    for corner in card.corners:
        try:
            Device(card.at_corner(corner))
        except InputError as error:
            raise InputError(f"corner {corner} of {error}") from None
    return advice


def check_names(cards: Sequence[Card]) -> None:
    """Refuse names that a netlist cannot hold, or cannot tell apart."""
    counts = Counter(card.name.lower() for card in cards)
    probes = {f"{name}_op" for name in counts}  # each card also defines this subcircuit
    for card in cards:
        key = card.name.lower()
        if not _NAME.fullmatch(card.name):
            raise InputError(
                f"{card.name!r} cannot name a subcircuit; rename the card's file, using only "
                "letters, digits and '_'"
            )
        if key in {*card.model.declared, *_MEANINGFUL_NAMES, *probes}:
            raise InputError(
                f"the name {card.name!r} is taken in the netlist; rename the card's file"
            )
        if counts[key] > 1:
            raise InputError(f"two cards are named {card.name!r}, and SPICE ignores letter case")
