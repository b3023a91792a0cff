"""Dividing a subcircuit's work among `.param` lines, auxiliary nodes and the sources themselves.

ngspice evaluates a B source as a tree, with one more tree for each voltage in it, and shares
nothing. So all that is fixed moves to `.param`, and values marked with `hold` get a node.
"""

from dataclasses import dataclass, field

from ..reference.card import Card
from ..reference.physics.constants import ZERO_CELSIUS
from ..reference.units import format_number
from . import reserved
from .graph import CONDITIONS, Graph, Level, Node, fixed_values, reachable
from .naming import Namespace
from .ngspice import survives_as_literal
from .passes import NOMINAL_KELVIN, card_values, descriptive_names, rewritten, use_counts
from .program import Program

# `.param` cannot depend on the temperature. A larger expression than this is worth a node.
_LARGEST_INLINE_THERMAL = 40


@dataclass
class Hoisted:
    """Names for what was moved out. `start` is what a node's voltage is an offset from."""

    namespace: Namespace
    parameters: dict[Node, str] = field(default_factory=dict)
    functions: dict[Node, str] = field(default_factory=dict)
    auxiliary: dict[Node, str] = field(default_factory=dict)
    start: dict[Node, float] = field(default_factory=dict)

    def references(self) -> dict[Node, str]:
        """How a B source refers to each of them."""
        voltages = {}
        for node, name in self.auxiliary.items():
            text, is_positive = f"v({name})", node.op == "hold" and node.data[0]
            if start := self.start[node]:
                text += f" {'-' if start < 0 else '+'} {format_number(abs(start))}"
            voltages[node] = f"abs({text})" if is_positive else f"({text})" if start else text
        calls = {node: f"{name}()" for node, name in self.functions.items()}
        return self.parameters | calls | voltages


def streamlined(program: Program) -> Program:
    """Rewrite for small trees: temperature in °C, one fixed factor a product, squares as powers.

    Gathering factors also spares tiny divisors the 1e-32 that a B source adds to them.
    """

    def factors(graph: Graph, node: Node) -> tuple[Node, Node]:
        if node.level <= Level.INSTANCE:
            return node, graph.const(1)
        is_open = node.level == Level.TEMPERATURE or not node.name
        if node.op == "mul" and is_open and node.args[0].level <= Level.INSTANCE:
            return node.args[0], node.args[1]
        return graph.const(1), node

    def rule(graph: Graph, node: Node, args: list[Node]) -> Node | None:
        if node.op == "add" and args[0].op == "temperature":
            offset = graph.apply("add", args[1], graph.const(ZERO_CELSIUS))
            return graph.apply("add", args[0], offset)
        if node.op not in ("mul", "div") or node.level <= Level.INSTANCE:
            return None
        if node.op == "div" and args[1].op == "const" and abs(args[1].data) >= 1:
            return None
        fixed, varying = zip(*(factors(graph, arg) for arg in args), strict=True)
        if node.op == "mul" and varying[0] is varying[1] and varying[0].args:
            product = graph.apply("pow", varying[0], graph.const(2))
        else:
            product = graph.apply(node.op, *varying)
        return graph.apply("mul", graph.apply(node.op, *fixed), product)

    return rewritten(program, rule)


def hoist(program: Program, card: Card, in_sources: list[Node], fixed: list[Node]) -> Hoisted:
    """Plan for the expressions `in_sources` of B sources, and the `fixed` ones of other lines."""
    model = program.model
    taken = {*reserved.NGSPICE, *model.declared, *model.terminals, *(n.name for n in program.nodes)}
    plan = Hoisted(Namespace(taken | {item.label for item in program.of_kind("output")}))
    nodes = reachable([*in_sources, *fixed])
    uses, wanted = use_counts([*in_sources, *fixed]), descriptive_names(nodes)
    nominal = {"temperature": NOMINAL_KELVIN - ZERO_CELSIUS, "probed": 0}
    known = fixed_values(nodes, card_values(card) | nominal)
    exposed = {*in_sources, *(a for n in nodes if n.level > Level.INSTANCE for a in n.args)}
    feeds_bias = {*in_sources, *(a for n in nodes if n.level == Level.BIAS for a in n.args)}
    whole = {*in_sources, *(node.args[0] for node in nodes if node.op == "hold")}
    size: dict[Node, int] = {}
    for node in nodes:
        size[node] = 1 + sum(size[arg] for arg in node.args)
        name, part = wanted[node]
        if node.level <= Level.INSTANCE:
            size[node] = 1
            if _needs_parameter(node, node in exposed, uses[node]):
                is_factor = node in exposed and not node.name
                name = name.removesuffix("_term") + "_k" if is_factor else name
                plan.parameters[node] = plan.namespace.claim(name, part)
            continue
        is_thermal = node.level == Level.TEMPERATURE
        is_large = is_thermal and node in feeds_bias and size[node] > _LARGEST_INLINE_THERMAL
        if not node.args or node.op in CONDITIONS:
            continue
        if node.op == "hold" or is_large:
            size[node] = 3
            inner = node.args[0]
            if node.op == "hold" and not node.name and inner.name:
                name, part = inner.name, inner.part
            plan.auxiliary[node] = plan.namespace.claim(name, part)
            # A cold start puts 0 V on every node, so a node holds only the difference from this.
            plan.start[node] = float(f"{known[node]:.3g}") if is_thermal else node.data[1]
        elif node.name and (node not in whole or uses[node] > 1):
            plan.functions[node] = plan.namespace.claim(name, part)
    return plan


def _needs_parameter(node: Node, is_in_source: bool, uses: int) -> bool:
    if node.op == "const":
        return is_in_source and not survives_as_literal(node.data)
    if not node.args:
        return False
    return is_in_source or (node.op not in CONDITIONS and (bool(node.name) or uses > 1))
