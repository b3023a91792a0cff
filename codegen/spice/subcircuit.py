"""A card as a subcircuit of plain SPICE elements."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...reference.base.units import format_number
from ...reference.cards.card import Card
from ...reference.language.network import GROUND
from ...reference.solving.small_signal import CAPACITANCES, CONDUCTANCES
from ..printing.draws import Drawn, as_draws
from ..printing.layout import render
from ..printing.ngspice_printer import NgspicePrinter
from ..printing.printer import ATOM, SUM
from ..tracing.anchors import anchors_of
from ..tracing.graph import Graph, Level, Node, reachable
from ..tracing.passes import left_open, scopes, specialised
from ..tracing.program import Contribution, Guard, Program
from ..tracing.recording import record
from .factoring import streamlined
from .hoisting import Hoisted, hoist

__all__ = ["RAW_DENSITY", "UNIT_CAPACITANCE", "Element", "Group", "subcircuit"]

# F. A charge is a voltage across this, so small a voltage that gmin stepping draws nothing from it.
UNIT_CAPACITANCE = 1e-9
# V²/Hz at 1 Hz, of the resistors that are the raw flicker noise. It drowns their thermal noise.
RAW_DENSITY = 1e20
_NGSPICE_BOLTZMANN = 1.38064852e-23
_HUGE = 1e80
_ROOT_SCALE = 1e-50  # 1/sqrt(_HUGE * RAW_DENSITY)


@dataclass(frozen=True)
class Element:
    """One entry of a template's element list."""

    name: str
    plus: str = ""
    minus: str = ""
    value: str = ""
    note: str = ""
    exponent: str = ""
    ends: str = ""  # the nodes that its current flows between


@dataclass
class Group:
    """The elements that exist under one condition on instance parameters, by kind."""

    condition: str
    elements: dict[str, list[Element]] = field(default_factory=lambda: defaultdict(list))


def subcircuit(card: Card, header: str, drawn: Drawn) -> str:
    """The text of NAME.sub. Parameters in `drawn` take the value of the `.param` named there."""
    draws = as_draws(drawn)
    program = specialised(left_open(record(card.model).program, draws.values), card)
    anchors = anchors_of(program)
    program.contributions = _sources(program, card.polarity) + _outputs(program)
    program.readings = []
    program = streamlined(program)
    in_sources = [item.value for item in program.contributions if item.label != "linear"]
    plan = hoist(program, card, in_sources, [root for root, _ in program.roots()])
    fixed = NgspicePrinter(plan.parameters)
    nodes = reachable(root for root, _ in program.roots())
    used = {node.data for node in nodes if node.op == "param"}
    return render(
        "subcircuit.sub.j2",
        card=card,
        header=header,
        draws=draws,
        card_parameters=[
            p for p in card.model.declared.values() if p.name in used and not p.instance
        ],
        derived=[
            Element(name, value=_kept_finite(fixed.definition(n), n, draws.values))
            for n, name in plan.parameters.items()
        ],
        functions=[
            Element(name, value=NgspicePrinter(plan.references()).definition(n), note=n.comment)
            for n, name in plan.functions.items()
        ],
        refusals=_refusals(program, fixed),
        groups=_groups(program, plan),
        uses_softplus=any(node.op == "softplus" for node in nodes),
        internal=[node.name for node in program.nodes],
        # A branch's node has no conductance of its own, and ngspice would pivot on a fading one.
        unaided=["b", GROUND, *(node.name for node in program.nodes if node.is_state)],
        states=[node.name for node in program.nodes if node.is_state],
        anchors={node.name: anchors[node.name] for node in program.nodes},
        charged_through=_feeding_terminals(program),
        outputs=[item.label for item in program.of_kind("output")],
        conductances=CONDUCTANCES,
        capacitances=CAPACITANCES,
        unit_capacitance=UNIT_CAPACITANCE,
        raw_density=RAW_DENSITY,
        thermal_gain=float(f"{RAW_DENSITY / (4 * _NGSPICE_BOLTZMANN):.10g}"),
    )


def _feeding_terminals(program: Program) -> list[str]:
    """The terminals through which charge reaches an internal node."""
    internal = {node.name for node in program.nodes}
    branches = [{item.plus, item.minus} for item in program.of_kind("current")]
    feeding = {"d", "s"}.union(*(ends for ends in branches if ends & internal))
    return [terminal for terminal in program.model.terminals if terminal in feeding]


def _kept_finite(text: str, node: Node, drawn: Mapping[str, str]) -> str:
    """A draw of 0 can put 1/0 in a branch that it also switches off, and "inf" does not parse."""
    divisors = [part.args[1] for part in reachable([node]) if part.op == "div"]
    is_at_risk = any(part.op == "param" and part.data in drawn for part in reachable(divisors))
    return f"min(max({text}, (-1e200)), 1e200)" if is_at_risk else text


def _sources(program: Program, polarity: int) -> list[Contribution]:
    """Contributions as the elements take them: signed, scaled, and one charge for each branch.

    A charge whose value does not depend on the bias is a plain capacitor of that many farads.
    """
    graph = program.graph
    multiplier = graph.leaf("param", "m", Level.INSTANCE)
    merged: dict[object, Contribution] = {}
    for index, item in enumerate(program.contributions):
        plus, minus = (item.plus, item.minus)[::polarity]
        key: object = index
        value, label = graph.apply("mul", multiplier, item.value), item.label
        if item.kind == "noise":
            value = _amplitude(graph, value)
        elif (coefficient := _linear_coefficient(item.value, plus, minus)) and (
            item.kind != "charge" or _can_be_a_capacitor(program, {plus, minus})
        ):
            value, label = graph.apply("mul", multiplier, coefficient), "linear"
        elif item.kind == "charge":
            key, value = (
                (plus, minus, item.guard),
                graph.apply("mul", graph.const(round(1 / UNIT_CAPACITANCE)), item.value),
            )
            if key in merged:
                value = graph.apply("add", merged[key].value, value)
        if not value.name:
            value.name, value.part = item.label or f"{item.kind}_{item.plus}_{item.minus}", ""
        merged[key] = Contribution(item.kind, plus, minus, value, item.guard, label, item.exponent)
    return list(merged.values())


def _can_be_a_capacitor(program: Program, ends: set[str]) -> bool:
    """With `uic`, one at an internal node starts from 0 V there, and jolts its other end.

    A MOSFET's body can take that, and its nodes need such a capacitor to converge in a time step.
    """
    inner = [node for node in program.nodes if node.name in ends]
    return not inner or (program.model.is_mosfet and "b" in ends and not inner[0].is_state)


def _outputs(program: Program) -> list[Contribution]:
    """The model's own outputs, which cost time and so exist only in an instance that is probed."""
    graph = program.graph
    probed = graph.apply("gt", graph.leaf("param", "probed", Level.INSTANCE), graph.const(0))
    return [Contribution("output", "", "", r.value, (probed,), r.name) for r in program.readings]


def _amplitude(graph: Graph, density: Node) -> Node:
    """The gain that turns a resistor's noise into `density`.

    The gain's own derivatives multiply a noise voltage that is 0 V, so they are wasted work.
    `floor` of a huge number changes nothing, and stops ngspice from differentiating further.
    """
    huge = graph.apply("abs", graph.apply("mul", graph.const(_HUGE), density))
    root = graph.apply("sqrt", graph.apply("floor", huge))
    return graph.apply("mul", graph.const(_ROOT_SCALE), root)


def _linear_coefficient(value: Node, plus: str, minus: str) -> Node | None:
    if value.op == "mul":
        for factor, voltage in (value.args, value.args[::-1]):
            if factor.level <= Level.INSTANCE and voltage.op == "probe":
                return factor if voltage.data == (plus, minus) else None
    return None


def _refusals(program: Program, fixed: NgspicePrinter) -> list[Element]:
    """Conditions under which an instance is refused, each named by its message."""
    refusals = []
    for p in program.model.declared.values():
        if p.instance:
            low, high = (fixed.text(program.graph.const(limit)) for limit in (p.low, p.high))
            tests = [f"({p.name} < {low})", f"({p.name} > {high})"]
            tests += [f"(floor({p.name}) != {p.name})"] if p.integer else []
            refusals.append(Element(f"{p.name}_is_out_of_range", value=" || ".join(tests)))
    for item in program.requirements:
        tests = [
            *(fixed.text(c, ATOM) for c in item.guard),
            f"({fixed.text(item.holds, ATOM)} == 0)",
        ]
        name = re.sub(r"\W+", "_", item.message.replace("-", "minus "), flags=re.ASCII).lower()
        refusals.append(Element(name, value=" && ".join(tests)))
    return refusals


def _groups(program: Program, plan: Hoisted) -> list[Group]:
    fixed, varying = NgspicePrinter(plan.parameters), NgspicePrinter(plan.references())
    groups = {"": Group("")}

    def add(condition: str, kind: str, element: Element) -> None:
        groups.setdefault(condition, Group(condition)).elements[kind].append(element)

    def text_of(guard: Guard) -> str:
        return " && ".join(fixed.text(c, ATOM if len(guard) > 1 else 0) for c in guard)

    # A source names the nodes of both arms of a choice, so they must exist whichever it takes.
    scope_of = scopes(program.roots(), by_choices=False)
    guards = {c for item in program.contributions for c in item.guard}
    for node, name in plan.auxiliary.items():
        guard = tuple(c for c, holds in scope_of[node] if holds and c in guards)
        is_held = node.op == "hold"
        value = varying.text(node.args[0], SUM) if is_held else varying.definition(node, SUM)
        if start := plan.start[node]:
            value += f" {'+' if start < 0 else '-'} {format_number(abs(start))}"
        add(text_of(guard), "auxiliary", Element(name, value=value, note=node.comment))
    for inner in program.nodes:
        if inner.otherwise and inner.exists.op != "const":
            short = Element(inner.name, inner.name, inner.otherwise)
            add(f"{fixed.text(inner.exists, ATOM)} == 0", "short", short)
    flows: list[tuple[Contribution, str]] = []
    for item in program.contributions:
        is_linear = item.label == "linear"
        branch = f"{'q' if item.kind == 'charge' else 'i'}_{item.plus}_{item.minus}"
        name = plan.namespace.claim(item.label if item.kind == "noise" else branch)
        name = item.label if item.kind == "output" else name
        exponent = fixed.text(item.exponent) if item.exponent else ""
        value = (fixed if is_linear else varying).text(item.value, SUM)
        element = Element(
            name, item.plus, item.minus, value, "", exponent, " ".join(program.ends(item))
        )
        add(text_of(item.guard), f"linear {item.kind}" if is_linear else item.kind, element)
        if item.kind == "current":
            flows.append(
                (item, f"{value}*v({item.plus},{item.minus})" if is_linear else f"{name}()")
            )
    for inner in (node for node in program.nodes if not node.is_state):
        meeting = [(item, text) for item, text in flows if inner.name in (item.plus, item.minus)]
        guard = tuple(dict.fromkeys(c for item, _ in meeting for c in item.guard))
        signed = (f"{'+' if item.plus == inner.name else '-'} {text}" for item, text in meeting)
        total = " + ".join(f"abs({text})" for item, text in meeting if item.label != "linear")
        excess = f"abs(0 {' '.join(signed)}) - 0.01*({total or 0})"
        add(text_of(guard), "brake", Element(inner.name, value=excess))
    return list(groups.values())
