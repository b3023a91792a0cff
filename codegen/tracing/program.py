"""A traced model: its network, with graph nodes in place of numbers."""

from dataclasses import dataclass, field
from typing import Literal

from ...reference.language.model import Model
from ...reference.language.network import grounder
from .graph import Graph, Node

__all__ = [
    "POLARITY",
    "Contribution",
    "Guard",
    "InternalNode",
    "Program",
    "Reading",
    "Requirement",
]

POLARITY = "type"  # the parameter that is 1 for an n-type device, and -1 for a p-type one

# Conditions on parameters, all of which must hold.
Guard = tuple[Node, ...]


@dataclass(frozen=True)
class InternalNode:
    name: str
    exists: Node
    otherwise: str | None
    is_state: bool = False  # its voltage stands for something else


@dataclass(frozen=True)
class Contribution:
    """For one n-type device; printers apply polarity and multiplier."""

    kind: Literal["current", "charge", "noise", "output"]
    plus: str
    minus: str
    value: Node
    guard: Guard
    label: str = ""
    exponent: Node | None = None


@dataclass(frozen=True)
class Requirement:
    holds: Node
    message: str
    guard: Guard = ()


@dataclass(frozen=True)
class Reading:
    """An operating-point output."""

    name: str
    value: Node
    unit: str
    description: str


@dataclass
class Program:
    model: Model
    graph: Graph
    nodes: list[InternalNode] = field(default_factory=list)
    contributions: list[Contribution] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[Contribution]:
        return [item for item in self.contributions if item.kind == kind]

    def ends(self, item: Contribution) -> tuple[str, str]:
        """The nodes between which a netlist puts it. One may be ground."""
        states = [node.name for node in self.nodes if node.is_state]
        branches = ((each.plus, each.minus) for each in self.contributions if each.plus)
        return grounder(states, branches)(item.plus, item.minus)

    def roots(self) -> list[tuple[Node, Guard]]:
        """Every node that is used directly, with the conditions under which it is."""
        roots: list[tuple[Node, Guard]] = [(node.exists, ()) for node in self.nodes]
        roots += [(reading.value, ()) for reading in self.readings]
        roots += [(item.holds, item.guard) for item in self.requirements]
        for item in self.contributions:
            roots += [(node, item.guard) for node in (item.value, item.exponent) if node]
        guards = dict.fromkeys(guard for _, guard in roots)
        return roots + [(guard[i], guard[:i]) for guard in guards for i in range(len(guard))]
