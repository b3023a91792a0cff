"""A device that mosforge did not write: what is known of it, and its lines in a deck."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from types import MappingProxyType
from typing import NoReturn, cast

from ...codegen.spice.dialects import NGSPICE
from ...reference.base.errors import InputError
from ...reference.base.units import parse_labelled
from ...reference.cards.card import Card
from ...reference.language.model import Model
from ..simulators.choice import find_simulator
from ..simulators.requests import Accuracy, Placed
from ..simulators.simulator import Simulator
from .osdi import Module
from .spice_file import Definition, assignments

__all__ = [
    "LENGTH_POWERS",
    "Foreign",
    "ForeignDevice",
    "ForeignModel",
    "as_device",
    "foreign_notes",
    "foreign_of",
    "no_equations",
]

LENGTH_POWERS = {"w": 1, "l": 1, "nf": 0, "ad": 2, "as": 2, "pd": 1, "ps": 1}  # of the sizes
# A model with internal nodes may not converge to less, and a usual gmin would hide weak inversion.
_ACCURACY = Accuracy(reltol=1e-7, abstol=1e-12, gmin=1e-20, noise_abstol=1e-10)
_MODULE = "0.osdi"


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
        """For ngspice."""
        options = " ".join(f"{name}={value}" for name, value in self.options.items())
        lines = [f".options gmin={_ACCURACY.gmin} {options}"]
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

    def model_values(self, card: Card) -> dict[str, float]:
        """What the `.model` of its `module` states, with the changes that `card` makes."""
        assert self.module
        [statement, *_] = [each for each in self.statements if each.stem == self.master]
        stated = assignments(f"{statement.lines[0]} {self.settings(card, on_element=False)}")
        if unknown := stated.keys() - {*self.module.parameters, "level"}:
            raise InputError(f"{statement.place}: the module has no parameter {min(unknown)!r}")
        return {
            name: parse_labelled(f"{statement.place}: {name}", text.lower())
            for name, text in stated.items()
            if name in self.module.parameters
        }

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


@dataclass(frozen=True, eq=False)
class ForeignDevice(Card):
    """It has terminals and parameters but no equations, so only a simulator can evaluate it.

    A default that its file does not plainly state is NaN in `values`. It derives from `Card`
    because `load_foreign` was released as returning one.
    """

    has_equations = False

    @property
    def foreign(self) -> Foreign:
        return cast(Foreign, foreign_of(self))

    @property
    def notes(self) -> list[str]:
        return list(self.foreign.notes)

    @property
    def size(self) -> dict[str, float]:
        """Its diffusions are its own business, unless they were set."""
        stated = {"w", "l", "nf", "m", "dtemp", *self.given}
        return {name: value for name, value in super().size.items() if name in stated}

    @property
    def other_sizes(self) -> list[Mapping[str, float]]:
        if not {"w", "l"} <= self.values.keys():
            return []
        w, l = self.values["w"], self.values["l"]
        sizes: list[Mapping[str, float]] = [{"w": w, "l": 10 * l, "nf": 2}]
        if l < 1e-6:
            return [*sizes, {"w": w / 2, "l": 2 * l, "m": 2}]
        return [*sizes, {"w": w / 5, "l": l, "m": 2}, {"w": w, "l": l / 4}]

    @property
    def simulator(self) -> Simulator:
        found = find_simulator(self.foreign.simulator)
        if self.foreign.libraries:
            found.require_osdi()
        return found

    def placed(
        self, exchanged: Mapping[str, str] = MappingProxyType({}), copies: float = 1
    ) -> Placed:
        """One instance, with some terminals `exchanged`, and its `m` times `copies`."""
        foreign, terminals = self.foreign, self.model.terminals
        places = {t: terminals.index(exchanged.get(t, t)) for t in terminals}
        multiplied = f" m={copies * self.values['m']}" * (copies != 1)
        placed = Placed(terminals, "", (), foreign.files, _ACCURACY, foreign.time_limit)
        if foreign.module and foreign.simulator != NGSPICE:
            simulator, settings = self.simulator, foreign.settings(self, on_element=True)
            text = simulator.module(_MODULE, foreign.module.name, foreign.model_values(self))
            one = simulator.module_instance(
                settings + multiplied, [*map(places.get, foreign.ports)]
            )
            files = {_MODULE: foreign.module.library}
            return replace(placed, definitions=text, elements=[one], files=files)

        def element(tag: str, nodes: Sequence[str]) -> str:
            wired = {terminal: nodes[place] for terminal, place in places.items()}
            return foreign.element(self, tag, wired) + multiplied

        return replace(placed, definitions=foreign.definitions(self), elements=[element])


def as_device(card: Card, foreign: Foreign) -> ForeignDevice:
    """The device that `foreign` describes, with the terminals and the values of `card`."""
    described = {f.name: getattr(card.model, f.name) for f in fields(Model)}
    stated = {f.name: getattr(card, f.name) for f in fields(Card)}
    stated["model"] = ForeignModel(**described, foreign=foreign)
    return ForeignDevice(**stated)


def foreign_of(card: Card) -> Foreign | None:
    return card.model.foreign if isinstance(card.model, ForeignModel) else None


def no_equations(*_: object) -> NoReturn:
    raise InputError("a foreign device has no equations; only a simulator can evaluate it")


def foreign_notes(*cards: Card) -> list[str]:
    return list(dict.fromkeys(note for card in cards for note in card.notes))
