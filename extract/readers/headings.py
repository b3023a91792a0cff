"""The names and units that people and instruments give to columns."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from itertools import permutations
from typing import NamedTuple

from ...reference.base.errors import InputError
from ...reference.base.number_table import heading_key
from ...reference.base.units import parse_number
from ...reference.language.model import MOSFET_TERMINALS
from ...reference.language.parameters import Parameter
from ...reference.physics.constants import ZERO_CELSIUS
from ..measured.sweep import GATE_CHARGE, IONISATION
from .naming import SKIP, Renames
from .table import (
    BESIDE,
    DIODES,
    DRAIN_NOISE,
    FREQUENCY,
    GATE_NOISE,
    LIMITED,
    MOST_COLUMNS,
    OXIDE,
    REPEAT,
    SWEEP,
    TEMP,
    TYPE,
    Quantity,
    WithUnit,
)

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "u": 1e-6, "n": 1e-9}
_LENGTHS |= {"micron": 1e-6, "microns": 1e-6}
_WORDS = {
    "d": ("drain",),
    "g": ("gate", "tg", "fg"),
    "s": ("source", "src"),
    "b": ("bulk", "body", "substrate", "sub", "subs", "well"),
    "a": ("anode",),
    "c": ("cathode",),
}
_SIZES = {
    "w": ("width", "wg", "wdrawn", "gatewidth", "channelwidth"),
    "l": ("length", "lg", "lgate", "ldrawn", "gatelength", "channellength"),
    "m": ("mult", "multiplier"),
    "nf": ("fingers",),
}
_TEMPERATURES = ("tamb", "tchuck", "chucktemp", "chucktemperature", "tmeas", "tsample", "tstage")
_POLARITY = re.compile(r"[np][-_ ]?(?:mos(?:fet)?|fet|ch(?:annel)?|type)?|[+-]?1(?:\.0*)?", re.I)
_MARK = re.compile(r"[\W_]")
_BRACKETED = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]\s*")


class Unit(NamedTuple):
    scale: float = 1.0
    offset: float = 0.0
    per_width: float | None = None
    is_root: bool = False  # of a noise density, as nV/√Hz is


class Heading(NamedTuple):
    """`unit` is None where the heading names none."""

    quantity: Quantity
    unit: Unit | None


def _with_prefixes(*symbols: str) -> dict[str, Unit]:
    return {p + symbol: Unit(scale) for p, scale in _PREFIXES.items() for symbol in symbols}


def _per_width(units: dict[str, Unit]) -> dict[str, Unit]:
    return units | {
        f"{name}per{length}": unit._replace(per_width=_LENGTHS[length])
        for name, unit in units.items()
        for length in ("m", "cm", "mm", "um")
    }


def _densities(symbol: str) -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for name, unit in _with_prefixes(symbol).items():
        units |= dict.fromkeys((f"{name}2perhz", f"{name}2hz1"), Unit(unit.scale**2))
        roots = ("sqrthz", "rthz", "roothz", "hz05", "hz1per2")
        units |= {f"{name}per{root}": unit._replace(is_root=True) for root in roots}
    return units


_UNITS = {
    "sid": _densities("a"),
    "svg": _densities("v"),
    "v": _with_prefixes("v", "volt", "volts"),
    "i": _per_width(_with_prefixes("a", "amp", "amps", "ampere")),
    "c": _per_width(_with_prefixes("f", "farad")),
    "q": _per_width(_with_prefixes("c", "coulomb")),
    "m": {name: Unit(scale) for name, scale in _LENGTHS.items()},
    "m^2": {f"{name}2": Unit(scale**2) for name, scale in _LENGTHS.items()},
    "temp": dict.fromkeys(("c", "degc", "oc", "celsius"), Unit())
    | dict.fromkeys(("k", "kelvin"), Unit(offset=-ZERO_CELSIUS)),
}


def key_of(text: str) -> str:
    # A µ that an encoding lost must not vanish with the punctuation, or µA would read as A.
    text = re.sub("[?\ufffd]+(?=[AaVvFfm])", "x", text.replace("Î¼", "u"))
    text = re.sub("[ºÂ]", "", text)
    return heading_key(text.replace("/", "per").replace("²", "2").replace("√", "sqrt"))


def is_polarity(text: str) -> bool:
    return bool(_POLARITY.fullmatch(text.strip()))


def polarity_of(text: object) -> int:
    word = str(text).strip()
    if not is_polarity(word):
        raise InputError(f"the type {word[:40]!r} is neither nmos nor pmos")
    return -1 if word[0] in "pP-" else 1


class Vocabulary:
    """The quantities of a device with these terminals and instance parameters."""

    def __init__(self, terminals: Sequence[str], parameters: Sequence[Parameter]) -> None:
        self.terminals = tuple(terminals)
        self.is_mosfet = self.terminals == MOSFET_TERMINALS
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.plain, self.renames = self, Renames({}, frozenset())
        self._names = self._electrical_names()
        for name in (*_SIZES, *self.parameters):
            for alias in (heading_key(name), *_SIZES.get(name, ())):
                self._names[alias] = Quantity("size", name)
            if name not in _SIZES and self._unit_name(Quantity("size", name)) == "m":
                for ratio in ("overl", "perl"):
                    self._names[heading_key(name) + ratio] = Quantity("share", name)
        self._names |= dict.fromkeys(("t", "temp", "temperature", *_TEMPERATURES), TEMP)
        self._names |= {"type": TYPE, "polarity": TYPE, "sweep": SWEEP, "limited": LIMITED}

    def with_columns(self, columns: Mapping[str, str]) -> "Vocabulary":
        """This vocabulary with the user's names. Its `plain` is without them."""
        meanings, with_unit = {name: str(text).strip() for name, text in columns.items()}, set()
        for name, meaning in meanings.items():
            heading = self.plain.heading(meaning)
            if name.strip().isdecimal() and not 0 < int(name[-9:]) <= MOST_COLUMNS:
                raise InputError(f"column {name[:20]}: positions are from 1 to {MOST_COLUMNS:,}")
            if not heading and meaning not in (SKIP, REPEAT) and not FREQUENCY.fullmatch(meaning):
                known = [f"{kind}{t}" for kind in "vi" for t in self.terminals]
                raise InputError(
                    f"column {name}: {meaning!r} is not understood; write {', '.join(known)}, "
                    f"temp, a size, a capacitance, f, Sid, Svg or {SKIP}, with any sign or unit, "
                    "as in -id_mA"
                )
            with_unit |= (
                {meaning} if (heading and heading.unit) or "hz" in meaning.lower() else set()
            )
        renamed = copy(self)
        renamed.renames = Renames(meanings, frozenset(with_unit))
        return renamed

    def is_skipped(self, text: str) -> bool:
        return self.renames.meaning(text) == SKIP

    def sign(self, text: str) -> int:
        """-1 where the user says that a file has this with the other sign."""
        return -1 if (self.renames.meaning(text) or "").startswith("-") else 1

    def _electrical_names(self) -> dict[str, Quantity]:
        names = {}
        for plus, minus in permutations(self.terminals, 2):
            names[heading_key(f"v{plus}{minus}")] = Quantity("v", plus, minus)
        for terminal in self.terminals:
            for kind, noun in (("v", "voltage"), ("i", "current")):
                quantity = Quantity(kind, terminal)
                names[heading_key(kind + terminal)] = quantity
                for word in _WORDS.get(terminal, ()):
                    names |= dict.fromkeys((kind + word, word + kind, word + noun), quantity)
        first, last = self.terminals[0], self.terminals[-1]
        if len(self.terminals) == 2:
            names |= dict.fromkeys(("v", "voltage"), Quantity("v", first, last))
            names |= dict.fromkeys(("i", "current"), Quantity("i", first))
        if self.is_mosfet:
            names |= {"vtgs": names["vgs"], "ids": names["id"], "isd": names["is"]}
            names["vbg"] = names["vb"]  # a back gate's, and not the body's against the gate
            names |= {f"i{pair}": q for q in DIODES for pair in (f"{q.name}b", f"b{q.name}")}
            names |= dict.fromkeys(("sid", "sids"), DRAIN_NOISE)
            names |= dict.fromkeys(("svg", "svgs"), GATE_NOISE)
            names |= dict.fromkeys(("iii", "iimpact"), BESIDE[IONISATION])
            names |= dict.fromkeys(("qg", "qgate", "gatecharge"), BESIDE[GATE_CHARGE])
            names |= {"gatesourcevoltage": names["vgs"], "drainsourcevoltage": names["vds"]}
            for count in (2, 3, 4):
                for high, *low in permutations(self.terminals, count):
                    rest = "".join(t for t in self.terminals if t in low)
                    names[f"c{high}{''.join(low)}"] = Quantity("c", high, rest)
            names |= {"cgg": names["cgdsb"], "cgc": names["cgds"], "cox": OXIDE}
            names |= {f"c{high}g": Quantity("c", high, "g") for high in ("ds", "db", "sb", "dsb")}
        if self.is_mosfet or len(self.terminals) == 2:
            names |= dict.fromkeys(("c", "cp", "cap", "capacitance"), Quantity("c"))
        return names

    def _unit_name(self, quantity: Quantity) -> str:
        if quantity.kind == "size":
            known = self.parameters.get(quantity.name)
            return known.unit if known else "m" if quantity.name in ("w", "l") else ""
        if quantity.kind == "s":
            return f"s{quantity.name}"
        return "temp" if quantity == TEMP else quantity.kind

    def unit(self, quantity: Quantity, text: str) -> Unit | None:
        return _UNITS.get(self._unit_name(quantity), {}).get(key_of(text))

    def heading(self, text: str) -> Heading | None:
        """What a column holds, or None if it is nothing we know."""
        text = self.renames.meaning(text) or text
        key = key_of(text[:200])
        # A name most likely ends at punctuation: C (pF) is not Cp in F.
        marked = [len(key_of(text[: mark.start()])) for mark in _MARK.finditer(text[:40])]
        for end in [len(key), *reversed(marked), *range(min(len(key), 24), 0, -1)]:
            if quantity := self._names.get(key[:end]):
                unit = self.unit(quantity, key[end:].removeprefix("in").removeprefix("per"))
                if unit or end == len(key):
                    return Heading(quantity, unit)
        return None

    def check_unit(self, text: str) -> None:
        """Refuse a current or a size in a unit we do not know, rather than pass it over."""
        match = _BRACKETED.fullmatch(text[:200])
        named = self.heading(match[1]) if match else None
        if match and named and named.quantity.kind != "fact" and len(key_of(match[1])) > 1:
            raise InputError(f"the unit of {text!r} is not understood")

    def value(self, quantity: Quantity, given: object, unit: Unit | None = None) -> float:
        """An SI value, or °C, from text that may have its own unit or a SPICE suffix."""
        if quantity == TYPE:
            return polarity_of(given)
        if isinstance(given, str):
            given = given.strip().replace(",", ".")
            tail = re.search(r"(?<=[\d.])\s*([^\d\s.+-][^\d.+-]*2?)$", given[-30:])
            own = self.unit(quantity, tail[1]) if tail else None
            if tail and unit and own != unit:
                raise InputError(f"{given[:40]!r} is not a number in the heading's unit")
            if tail and quantity == TEMP:
                return WithUnit(parse_number(given, "°C"))
            # A lone m or f is a SPICE suffix, as everywhere else in the project.
            if tail and own and (unit or tail[1] not in ("m", "f")):
                given, unit = given.removesuffix(tail[0]), own
        number = parse_number(given)
        if unit is None:
            return number
        return WithUnit(number if unit == Unit() else f"{number * unit.scale + unit.offset:.12g}")
