"""A native form as parameters, models and elements, in any dialect."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...reference.cards.card import Card
from ...reference.language.values import Value
from ..printing.draws import FIXED, Draws
from ..spice.dialects.dialect import Dialect
from ..tracing import reserved
from ..tracing.graph import CONDITIONS, Level, Node, reachable
from ..tracing.naming import Namespace
from ..tracing.passes import use_counts
from ..tracing.tracer import PlainTracer
from .bsim4 import circuit_of
from .coverage import arrangements_of, coordinates
from .demands import as_word, model_demands, range_demands
from .response import Response
from .table import Table, weights

__all__ = ["NativeForm"]

_DIGITS = 7  # of a number; HSPICE keeps no more inside an expression
_LONGEST_UNNAMED = 400  # characters


class _Setting(NamedTuple):
    name: str
    text: str
    is_number: bool = False


class _Demand(NamedTuple):
    """The parameter `name` is 1 if an instance meets it, and else 0."""

    name: str
    text: str
    note: str
    word: str


@dataclass(frozen=True)
class _Element:
    name: str
    plus: str
    minus: str
    settings: list[_Setting]
    model: tuple[_Setting, ...] = ()


class NativeForm:
    """The lists that `native.sub.j2` lays out."""

    def __init__(
        self,
        card: Card,
        table: Table,
        dialect: type[Dialect],
        draws: Draws = FIXED,
        response: Response | None = None,
    ) -> None:
        card = table.coverage.host(card)
        self._tracer, self._card, self._draws = PlainTracer(), card, draws
        self._wanted: dict[Node, str] = {}
        self._instance = {
            name: self._tracer.symbol(self._tracer.graph.leaf("param", name, Level.INSTANCE))
            for name, p in card.model.declared.items()
            if p.instance and not (name == "m" and dialect.applies_m)
        }
        arrangement = arrangements_of(card, self._instance)[table.choice]
        self._call("width", arrangement.width)
        for part in arrangement.parts:
            self._call(f"length_{part.role}", part.length)
        fitted = self._fitted(table) | (self._moved(response) if response else {})
        # VACASK's BSIM4 gives a fraction of the holistic model's noise.
        process = table.process._replace(is_holistic=dialect.name != "vacask")
        circuit = circuit_of(card, arrangement, process, fitted)
        demands, verdict = [], 1
        conditions = chain(
            range_demands(card, self._instance, table.coverage.sizes, arrangement.followed),
            model_demands(card, self._instance, self._tracer),
        )
        for index, (holds, note) in enumerate(conditions, 1):
            node = self._call(f"demand_{index}", np.where(holds, 1, 0))
            demands.append((node, note))
            verdict = verdict * self._tracer.symbol(node)
        sign = self._tracer.symbol(self._call("is_honoured", verdict)) * 2 - 1
        m = self._instance.get("m", 1)
        settings: list[Mapping[str, Value]] = []
        for each in circuit.transistors:
            copies = {"m": m} if "m" in self._instance else {}
            settings += [each.instance | {"l": each.instance["l"] * sign} | copies, each.model]
            sign = 1  # one impossible length stops the simulator
        for e in circuit.passives:
            value = e.value / m if e.name[0] == "r" else e.value * m
            settings.append(
                {e.name[0]: value} | ({"tc1": e.tc[0], "tc2": e.tc[1]} if any(e.tc) else {})
            )
        traced = [{n: self._tracer.number(v) for n, v in each.items()} for each in settings]
        roots = [node for each in traced for node in each.values()]
        self._name_values(roots, {node for node, _ in demands}, dialect)
        self.demands = [
            _Demand(self._names[node], self._printer.definition(node), note, as_word(note))
            for node, note in demands
        ]
        printed = iter([[self._setting(*item) for item in each.items()] for each in traced])
        self.transistors = [
            _Element(t.name, t.drain, t.source, next(printed), tuple(next(printed)))
            for t in circuit.transistors
        ]
        self.passives = [_Element(e.name, e.plus, e.minus, next(printed)) for e in circuit.passives]

    def _call(self, name: str, value: Value) -> Node:
        node = self._tracer.number(value)
        self._wanted.setdefault(node, re.sub(r"\W", "_", name))
        return node

    def _fitted(self, table: Table) -> dict[str, Value]:
        sizes, near = coordinates(self._card, self._instance), {}
        for name, knots in table.knots.items():
            log_size = np.log(np.maximum(sizes.get(name.split()[0], 1), 1e-15))
            self._call(f"log_{name}", log_size)
            near[name] = weights(log_size, knots)
            for index, weight in enumerate(near[name], 1):
                self._call(f"{name.partition('/')[0]}_knot{index}", weight)
        fitted = table.at(near)
        for name, value in fitted.items():
            self._wanted.setdefault(self._tracer.number(value), "?" + name.replace(".", "_"))
        return fitted

    def _moved(self, response: Response) -> dict[str, Value]:
        near = response.near(coordinates(self._card, self._instance))
        for name, shares in near.items():
            for index, weight in enumerate(shares, 1):
                self._call(f"{name.partition('/')[0]}_drawn_knot{index}", weight)
        changes = {
            name: self._tracer.symbol(self._tracer.graph.leaf("param", drawn, Level.INSTANCE))
            - self._card.values[name]
            for name, drawn in self._draws.values.items()
        }
        moved = response.to(changes, near)
        for key, value in moved.items():
            self._call(f"drawn_{key.lstrip('+')}", value)
        return moved

    def _name_values(self, roots: list[Node], demands: set[Node], dialect: type[Dialect]) -> None:
        namespace = Namespace({*reserved.NGSPICE, *dialect.reserved, *self._card.model.declared})
        self._names: dict[Node, str] = {}
        given = *self._instance, *self._draws.values.values()
        self._printer = printer = dialect(self._names, {name: name for name in given})
        self.parameters: list[_Setting] = []
        uses = use_counts(roots)
        for node in reachable([*roots, *demands]):
            if node.op == "const":
                text = printer.number(float(f"{node.data:.{_DIGITS}g}"))
                self._names[node] = f"({text})" if node.data < 0 else text
            if not node.args or node.op in CONDITIONS:
                continue
            text, wanted = printer.definition(node), self._wanted.get(node, "?term")
            # A conditional holds blanks, which a `.model` line cannot.
            is_needed = node.op == "select" or len(text) > _LONGEST_UNNAMED
            is_shared = uses[node] > 1 and len(text) > len(wanted) + 20
            if is_needed or is_shared or wanted[0] != "?":
                self._names[node] = namespace.claim(dialect.local_prefix + wanted.lstrip("?"))
                self.parameters.append(_Setting(self._names[node], text))

    def _setting(self, name: str, node: Node) -> _Setting:
        text = self._printer.text(node).replace(" ", "")
        return (
            _Setting(name, text.strip("()"), True) if node.op == "const" else _Setting(name, text)
        )
