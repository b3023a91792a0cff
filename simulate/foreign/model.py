"""A foreign device as a card, whose model has its terminals and parameters but no equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.language.model import Model
from .osdi import Module
from .spice_file import Definition

__all__ = [
    "LENGTH_POWERS",
    "Foreign",
    "ForeignModel",
    "foreign_notes",
    "foreign_of",
    "no_equations",
]

LENGTH_POWERS = {"w": 1, "l": 1, "nf": 0, "ad": 2, "as": 2, "pd": 1, "ps": 1}  # of the sizes


@dataclass(frozen=True)
class Foreign:
    """`ports` has the terminal on each of its pins, or nothing for a pin that is left open.

    A value is written on the element if its name is in `on_element`, and else on the `.model`.
    `module` is the one that the `.model` named `master` runs, if it runs one.
    """

    origin: str
    letter: str
    master: str
    ports: tuple[str, ...]
    statements: Sequence[Definition]
    on_element: frozenset[str]
    libraries: Sequence[bytes] = ()
    module: Module | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    scale: float = 1.0
    mode: str = ""
    simulator: str = "ngspice"
    time_limit: float = 300
    notes: Sequence[str] = ()

    @property
    def files(self) -> dict[str, bytes]:
        """What a deck needs beside it."""
        files = {f"{index}.osdi": library for index, library in enumerate(self.libraries)}
        return files | (
            {".spiceinit": f"set ngbehavior={self.mode}\n".encode()} if self.mode else {}
        )

    def definitions(self, card: Card) -> str:
        """For ngspice. The conductance that it adds to junctions would hide weak inversion."""
        options = " ".join(f"{name}={value}" for name, value in self.options.items())
        lines = [f".options gmin=1e-20 {options}"]
        if self.libraries:
            lines += [
                ".control",
                *(f"pre_osdi {i}.osdi" for i in range(len(self.libraries))),
                ".endc",
            ]
        for statement in self.statements:
            lines += statement.lines
            if statement.is_model and self.master in (statement.name, statement.stem):
                changes = self.settings(card, on_element=False)
                lines[-1] = _with_changes(lines[-1], changes) if changes else lines[-1]
        return "\n".join(lines)

    def element(self, card: Card, tag: str, nodes: Mapping[str, str]) -> str:
        """The device is the last line. An open pin would float where self-heating is off."""
        pins = [nodes[p] if p else f"open{tag}_{i}" for i, p in enumerate(self.ports)]
        leaks = [f"G{pin} {pin} 0 {pin} 0 1e-12" for pin in pins if pin not in nodes.values()]
        line = [self.letter + tag, *pins, self.master, self.settings(card, on_element=True)]
        return "\n".join([*leaks, " ".join(line)])

    def settings(self, card: Card, on_element: bool) -> str:
        values = {n: v for n, v in card.given.items() if n not in self.applied_by_us}
        scaled = {n: v / self.scale ** LENGTH_POWERS.get(n, 0) for n, v in values.items()}
        chosen = (name for name in scaled if (name in self.on_element) == on_element)
        return " ".join(f"{name}={scaled[name]:.15g}" for name in chosen)

    @property
    def applied_by_us(self) -> set[str]:
        """Those of m and dtemp that it has no parameter for."""
        return {"m", "dtemp"} - self.on_element


def _with_changes(model_line: str, changes: str) -> str:
    """Of two values for one name, a simulator keeps the last."""
    is_bracketed = model_line.endswith(")") and model_line.count("(") == model_line.count(")")
    return f"{model_line[:-1]} {changes})" if is_bracketed else f"{model_line} {changes}"


@dataclass(frozen=True, eq=False)
class ForeignModel(Model):
    foreign: Foreign | None = None


def foreign_of(card: Card) -> Foreign | None:
    return card.model.foreign if isinstance(card.model, ForeignModel) else None


def no_equations(*_: object) -> NoReturn:
    raise InputError("a foreign device has no equations; only a simulator can evaluate it")


def foreign_notes(*cards: Card) -> list[str]:
    found = (note for card in cards if (foreign := foreign_of(card)) for note in foreign.notes)
    return list(dict.fromkeys(found))
