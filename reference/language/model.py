"""What a model declares about itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from .arrangement import Arrangement
from .network import Network
from .parameters import UNIVERSAL, Parameter, Values
from .recipe import Recipe, Survey
from .values import Value

__all__ = ["MOSFET_TERMINALS", "Effect", "Model", "Settings", "Site", "Structure"]

MOSFET_TERMINALS = ("d", "g", "s", "b")

Settings = Mapping[str, float]


@dataclass(frozen=True)
class Structure:
    """What the benchmark tests must know of one device, beyond the parameters all models share.

    The first two say why source and drain differ, if they do. `long` makes the device long and
    free of its own short-channel effects, and `plain` then makes its mobility constant. `pieces`
    cut the long device in two, source side first.
    """

    unequal_channel: str = ""
    unequal_diffusions: str = ""
    long: Settings = field(default_factory=dict)
    plain: Settings = field(default_factory=dict)
    pieces: tuple[Settings, Settings] | None = None


class Site(NamedTuple):
    """A part of the gate, of `area` m², that makes its own draw of a parameter's mismatch.

    The draw, times `weight`, is added to the parameter `moves`, or else to the parameter itself.
    """

    area: Value
    moves: str = ""
    weight: Value = 1


class Effect(NamedTuple):
    """What the device is chosen for, but has only if its card says so.

    It is there if none of the parameters that it `needs` is 0. `typical` values switch it on.
    """

    title: str
    needs: tuple[str, ...]
    typical: Settings


@dataclass(frozen=True, eq=False)
class Model:
    """A model is its parameters and a function that builds its network, written for nMOS.

    `geometries` are instance parameters, and `supply` the largest voltage, at which to check it.
    `arrangements` lists ways to build the native form, simplest first. It gets the values of an
    instance, which may be traced, and then the card's own, on which it may branch.
    `sites` gets an instance's values and a parameter's name, and says where the mismatch of that
    parameter is drawn. Without it, that is once, over w*l. A netlist names the `effects` that its
    card lacks, and a starter card has them all.
    """

    name: str
    title: str
    source: str
    parameters: Sequence[Parameter]
    build: Callable[[Network, Values], None]
    terminals: tuple[str, ...] = MOSFET_TERMINALS
    geometries: Sequence[Mapping[str, float]] = ()
    supply: float = 3.0
    structure: Callable[[Values], Structure] | None = None
    recipe: Callable[[Survey, Values], Recipe] | None = None
    arrangements: Callable[[Values, Values], Sequence[Arrangement]] | None = None
    sites: Callable[[Values, str], Sequence[Site]] | None = None
    effects: Sequence[Effect] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.terminals, list):
            object.__setattr__(self, "terminals", tuple(self.terminals))

    @cached_property
    def declared(self) -> dict[str, Parameter]:
        """Every parameter by name, instance parameters first."""
        everything = (*self.parameters, *UNIVERSAL)
        return {p.name: p for p in sorted(everything, key=lambda p: not p.instance)}

    @property
    def by_heading(self) -> dict[str, list[Parameter]]:
        """The same in groups, the first of which holds all the instance parameters."""
        groups = dict[str, list[Parameter]]()
        for p in self.declared.values():
            heading = "Instance parameters" if p.instance else p.heading or "Model parameters"
            groups.setdefault(heading, []).append(p)
        return groups

    @property
    def is_mosfet(self) -> bool:
        return self.terminals == MOSFET_TERMINALS

    def parameter(self, name: str) -> Parameter:
        """The declaration of `name`, in any letter case."""
        key = name.strip().lower().removesuffix("_")
        found = self.declared.get(key) or next(
            (p for p in self.declared.values() if p.name.lower() == key), None
        )
        if not found:
            hint = suggestion(name, self.declared)
            raise InputError(f"model {self.name} has no parameter {name!r}; {hint}")
        return found
