"""The files to be checked: freshly generated, or as they lie in a folder."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product
from pathlib import Path, PurePath

from ...codegen.folding import FOLDED, is_folded
from ...codegen.library import check_devices, check_names, pure_subcircuit, wrapper
from ...codegen.native.files import NATIVE
from ...codegen.printing.draws import Drawn
from ...codegen.printing.header import card_in_header
from ...codegen.scaling import in_metres
from ...codegen.spice.corner_sections import random_section, section_in, section_names
from ...codegen.spice.dialects import other_dialects
from ...codegen.spice.dialects.dialect import Dialect
from ...codegen.verilog_a.module import (
    interleaved_verilog_a,
    parameter_name,
    text_to_compile,
    verilog_a,
)
from ...codegen.verilog_a.wrapper import wrapper_text
from ...codegen.verilog_a.wrapper_hooks import revision_of
from ...reference.base.errors import InputError
from ...reference.base.files import read_text
from ...reference.base.units import parse_number
from ...reference.base.version import VERSION
from ...reference.cards.card import Card
from ...reference.cards.card_file import find_card
from ...reference.cards.variation import BOTH, MISMATCH, NOMINAL
from ...reference.language.model import Model
from ...reference.language.registry import model_names
from ...simulate.benches.plan import is_possible
from .pinned_draws import known_draws, pinned

__all__ = [
    "FORMS",
    "INCLUDE_NAME",
    "OSDI_NAME",
    "SIZE_LIMIT",
    "SUBCIRCUIT",
    "VERILOG_A",
    "Depth",
    "Subject",
    "as_written",
    "cards_in",
    "earlier_build",
    "is_repeat",
    "other_form",
    "read_netlist",
    "subjects_of",
]

VERILOG_A, SUBCIRCUIT = FORMS = ("verilog-a", "subcircuit")
INCLUDE_NAME, OSDI_NAME = "device.inc", "module.osdi"
_EVERY_EFFECT = "all effects"
_REVISION = re.compile(r"needs_its_own_revision_\w+")
SIZE_LIMIT = 20_000_000


class Depth(Enum):
    """How far a subject is checked. Those that only vary another need less."""

    MAIN = auto()  # the card itself, as a circuit includes it
    SEARCHED = auto()  # the same, but for the circuit
    SWEPT = auto()  # the regular sweeps, and a module's outputs
    BRIEF = auto()  # the same, with the one instance that sets the most
    SAMPLED = auto()  # a few scattered points


@dataclass(frozen=True)
class Subject:
    """One form of one variant of a card. `module` is the Verilog-A that `netlist` loads."""

    card: Card
    variant: str
    form: str
    netlist: str
    module: str = ""
    dialect: type[Dialect] | None = None  # unless it is ngspice's
    section: str = ""  # one that is random; `netlist` then makes the known draws
    depth: Depth = Depth.SEARCHED
    compiled: bytes = b""  # to load in place of what `module` compiles to

    @property
    def module_name(self) -> str:
        return f"{self.card.model.name}.va"

    @property
    def model_line(self) -> dict[str, float]:
        """The parameters on the wrapper's `.model` line, with ngspice's own aid off."""
        joined = re.sub(r"\n\s*\+", " ", self.netlist)
        line = re.search(r"^\s*\.model\b.*", joined, re.M | re.I)
        pairs = re.findall(r"(\w+)\s*=\s*([^\s)]+)", line[0]) if line else []
        return {n.lower(): 0.0 if n == "tranpredict" else parse_number(v) for n, v in pairs}


def subjects_of(cards: Sequence[Card], forms: Sequence[str], folder: Path | None) -> list[Subject]:
    """Each card as it is, at its corners, mirrored, and with every effect on, for code it skips."""
    check_names(cards)
    subjects, written, modules = [], dict[str, str](), dict[str, str]()
    for card in cards:
        check_devices(card)
        model, is_first = card.model.name, card.model.name not in modules
        if is_first:
            written[model] = "" if VERILOG_A not in forms else _module(card, folder)
            modules[model] = written[model] and text_to_compile(card.model, written[model])
        if VERILOG_A in forms:
            subjects += _of_module(card, is_first, written[model], modules[model], folder)
        if SUBCIRCUIT in forms:
            own = read_netlist(folder, f"{card.name}.sub") if folder else pure_subcircuit(card)
            subjects.append(Subject(card, card.type, SUBCIRCUIT, own, depth=Depth.MAIN))
            # A subcircuit serves one card, so variants say nothing about the one in a folder.
            for name, other, depth in () if folder else _variants(card, is_first, SUBCIRCUIT):
                subjects.append(
                    Subject(other, name, SUBCIRCUIT, pure_subcircuit(other), depth=depth)
                )
        for form in forms:
            [plain] = [
                s for s in subjects if (s.card, s.form, s.variant) == (card, form, card.type)
            ]
            seen = {NOMINAL: plain.netlist}
            for name in section_names(card):
                subject = _section(card, name, form, modules[model], folder)
                subjects += [] if is_repeat(card, name, subject.netlist, seen) else [subject]
    return subjects


def _of_module(
    card: Card, is_first: bool, written: str, module: str, folder: Path | None
) -> list[Subject]:
    """A stored module of an earlier release lacks some parameters, which its variants leave out."""
    own = _reloaded(read_netlist(folder, f"{card.name}.lib")) if folder else _wrapper(card)
    ran = [Subject(card, card.type, VERILOG_A, own, module, depth=Depth.MAIN)]
    known = {name.lower() for name in re.findall(r"\bparameter\s+\w+\s+(\w+)", written)}
    for name, other, depth in _variants(card, is_first, VERILOG_A):
        given = {n: v for n, v in other.given.items() if parameter_name(n).lower() in known}
        other = replace(other, given=given)
        netlist = wrapper_text(other, "", PurePath(OSDI_NAME), offered=known)
        ran.append(Subject(other, name, VERILOG_A, netlist, module, depth=depth))
    ran += as_written((s for s in ran if s.variant in (card.type, _EVERY_EFFECT)), written)
    if folder and (stored := earlier_build(folder / f"{card.model.name}.va", card.model)):
        ran.append(replace(ran[0], variant="stored module", depth=Depth.SWEPT, compiled=stored))
    if folder and is_folded(folder, card):
        lib, va = (read_netlist(folder, f"{card.name}.{FOLDED}.{e}") for e in ("lib", "va"))
        ran.append(Subject(card, FOLDED, VERILOG_A, _reloaded(lib), va, depth=Depth.MAIN))
    return ran


def earlier_build(source: Path, model: Model) -> bytes:
    """The `.osdi` beside the `.va` of an earlier release, if it is of that revision.

    That release compiled a text which this one cannot write, so only running it can check it.
    """
    text, built = read_text(source, SIZE_LIMIT), source.with_suffix(".osdi")
    found = _REVISION.search(text)
    is_ours = f"Generated by mosforge {VERSION} " in text and revision_of(model) in text
    if not found or is_ours or not built.is_file():
        return b""
    content = built.read_bytes() if built.stat().st_size < SIZE_LIMIT else b""
    return content if found[0].encode() in content else b""


def _variants(card: Card, with_effects: bool, form: str) -> Iterator[tuple[str, Card, Depth]]:
    """A module also gets halves of the effects, which part any two that are declared side by side.

    A fault in a condition like `jg > 0 || jgov > 0` shows only then.
    """
    yield card.mirrored().type, card.mirrored(), Depth.BRIEF
    if not with_effects:
        return
    plain, is_module = Card(card.name, card.model, card.type), form == VERILOG_A
    yield _EVERY_EFFECT, plain.with_every_effect(), Depth.SEARCHED if is_module else Depth.SWEPT
    trials = [p for p in card.model.declared.values() if p.trial is not None and not p.instance]
    halves = product((0, 1), repeat=2) if is_module and len(trials) > 1 else ()
    for number, (bit, side) in enumerate(halves, 1):
        values = {p.name: p.trial or 0.0 for i, p in enumerate(trials) if i >> bit & 1 == side}
        if is_possible(plain, values):
            half = (plain.mirrored() if bit else plain).updated(values)
            yield f"effects {number} of 4", half, Depth.SAMPLED


def other_form(subject: Subject) -> Subject:
    """The card's other exact form, fresh, so that a difference from it is the fault of this one."""
    card = subject.card
    if subject.form == VERILOG_A:
        return Subject(card, card.type, SUBCIRCUIT, pure_subcircuit(card))
    return Subject(card, card.type, VERILOG_A, _wrapper(card), interleaved_verilog_a(card.model))


def is_repeat(card: Card, section: str, text: str, seen: dict[str, str]) -> bool:
    """Whether `section` must be like one that is `seen`, and is, so that it need not be run."""

    def statements(netlist: str) -> list[str]:
        return [line for line in netlist.splitlines() if line and not line.startswith("*")]

    twin = {NOMINAL: NOMINAL, BOTH: "" if card.deviations else MISMATCH}.get(section, "")
    is_same = twin in seen and statements(text) == statements(seen[twin])
    seen.setdefault(section, text)
    return is_same


def as_written(subjects: Iterable[Subject], text: str) -> list[Subject]:
    """Those of `subjects` that run the compiler's text, again with the `text` of MODEL.va."""
    return [
        replace(
            subject,
            variant=f"{subject.variant}, .va as written",
            module=text,
            depth=Depth.SWEPT if subject.variant == _EVERY_EFFECT else Depth.BRIEF,
        )
        for subject in subjects
        if subject.module != text
    ]


def cards_in(folder: Path) -> list[Card]:
    """The card of each netlist in `folder`: a file there or in cards/, or else its header."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    cards: dict[str, Card] = {}
    for path in sorted([*folder.glob("*.sub"), *folder.glob("*.lib")]):
        name, *tags = path.stem.split(".")
        if {NATIVE, FOLDED} & {*tags[-2:]}:
            tags = [tag for tag in tags if tag not in (NATIVE, FOLDED)]
        elif not tags or tags[-1] not in other_dialects():
            name, tags = path.stem, []
        if len(tags) > 1:  # a corner
            continue
        files = [place / f"{name}.toml" for place in (folder, folder / "cards")]
        stored = next((find_card(file) for file in files if file.is_file()), None)
        card = stored or card_in_header(read_text(path, SIZE_LIMIT), name, str(path))
        if not card and name not in model_names():
            raise InputError(f"{path}: has no card; name the cards to check on the command line")
        cards.setdefault(name, card or find_card(name))
    if not cards:
        raise InputError(f"{folder}: holds no .sub or .lib file to check")
    return list(cards.values())


def _section(card: Card, name: str, form: str, module: str, folder: Path | None) -> Subject:
    is_module, section = form == VERILOG_A, name if name in card.random_sections else ""
    moved = card if section else card.at_corner(name)
    if folder:
        file = f"{card.name}.{'lib' if is_module else 'sub'}.corners"
        stored = section_in(read_netlist(folder, file), name)
        if stored is None:
            raise InputError(f"{folder / file}: has no section {name}; generate it again")
        netlist = _reloaded(stored)
    else:
        written = _wrapper if is_module else pure_subcircuit
        netlist = random_section(card, section, written) if section else written(moved)
    variant = f"section {name}" if section else f"corner {name}"
    netlist = pinned(netlist, known_draws(card, section))
    return Subject(moved, variant, form, netlist, module if is_module else "", section=section)


def _module(card: Card, folder: Path | None) -> str:
    return read_netlist(folder, f"{card.model.name}.va") if folder else verilog_a(card.model)


def _wrapper(card: Card, drawn: Drawn | None = None) -> str:
    return wrapper(card, PurePath(OSDI_NAME), drawn)


def _reloaded(netlist: str) -> str:
    """A stored wrapper, loading the module that was compiled afresh."""
    return re.sub(r"^\s*pre_osdi\s.*", f"pre_osdi {OSDI_NAME}", netlist, flags=re.M | re.I)


def read_netlist(folder: Path, name: str) -> str:
    return in_metres(read_text(folder / name, SIZE_LIMIT))
