"""Passes over a program: folding a card in, and finding what to name and where to compute it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ...reference.cards.card import Card
from .graph import CONDITIONS, Graph, Level, Node, fixed_values, reachable
from .program import POLARITY, Guard, Program

__all__ = [
    "NOMINAL_KELVIN",
    "Scope",
    "card_values",
    "descriptive_names",
    "left_open",
    "rewritten",
    "scopes",
    "specialised",
    "use_counts",
]

NOMINAL_KELVIN = 300.15

# The conditions under which a node is needed, outermost first, each with the way it must turn out.
Scope = tuple[tuple[Node, bool], ...]


def card_values(card: Card) -> dict[str, float]:
    return {**card.values, POLARITY: card.polarity, "temperature": NOMINAL_KELVIN}


def left_open(program: Program, names: Collection[str]) -> Program:
    """A copy that treats these parameters like an instance's, so nothing is folded on them."""

    def opened(graph: Graph, node: Node, _: list[Node]) -> Node | None:
        is_open = node.op == "param" and node.data in names
        return graph.leaf("param", node.data, Level.INSTANCE) if is_open else None

    return rewritten(program, opened) if names else program


def specialised(program: Program, card: Card) -> Program:
    """The program of one card: effects that it switches off vanish, and so do unused nodes.

    Its other values stay parameters, so that the output keeps their names.
    """
    known = fixed_values(program.graph.nodes, card_values(card))

    def settled(graph: Graph, node: Node, _: list[Node]) -> Node | None:
        if node.level == Level.CARD and (
            known[node] in (0, 1) or node.op in CONDITIONS or node.data == POLARITY
        ):
            return graph.const(known[node])
        return None

    # A switch that is off removes a node even if its condition also reads an open parameter.
    merged = {
        node.name: node.otherwise
        for node in rewritten(program, settled).nodes
        if node.otherwise and node.exists.equals(0)
    }

    def place(name: str) -> str:
        return place(merged[name]) if name in merged else name

    def folded(graph: Graph, node: Node, args: list[Node]) -> Node | None:
        if node.op == "probe":
            plus, minus = map(place, node.data)
            is_shorted = plus == minus
            return graph.const(0) if is_shorted else graph.leaf("probe", (plus, minus), node.level)
        return settled(graph, node, args)

    result = rewritten(program, folded)
    result.nodes = [node for node in result.nodes if node.name not in merged]
    result.contributions = [
        replace(item, plus=place(item.plus), minus=place(item.minus))
        for item in result.contributions
        if place(item.plus) != place(item.minus)
    ]
    return result


def rewritten(program: Program, rule: Callable[[Graph, Node, list[Node]], Node | None]) -> Program:
    """A copy in a new graph. `rule` may replace a node, given the copies of its arguments."""
    graph, copies = Graph(), dict[Node, Node]()
    for node in reachable(root for root, _ in program.roots()):
        args = [copies[arg] for arg in node.args]
        copy = rule(graph, node, args)
        if copy is None and args:
            copy = graph.apply(node.op, *args, data=node.data)
        copy = copies[node] = copy or graph.leaf(node.op, node.data, node.level)
        if copy.args and not copy.name:
            copy.label_as(node)

    def guard(conditions: Guard) -> Guard:
        return tuple(copies[c] for c in conditions if not copies[c].equals(1))

    def is_dead(conditions: Guard) -> bool:
        return any(copies[c].equals(0) for c in conditions)

    return Program(
        program.model,
        graph,
        [replace(node, exists=copies[node.exists]) for node in program.nodes],
        [
            replace(
                item,
                value=copies[item.value],
                guard=guard(item.guard),
                exponent=item.exponent and copies[item.exponent],
            )
            for item in program.contributions
            if not is_dead(item.guard)
            and (item.kind == "output" or not copies[item.value].equals(0))
        ],
        [
            replace(item, holds=copies[item.holds], guard=guard(item.guard))
            for item in program.requirements
            if not is_dead(item.guard) and not copies[item.holds].equals(1)
        ],
        [replace(reading, value=copies[reading.value]) for reading in program.readings],
    )


def use_counts(roots: Iterable[Node]) -> Counter[Node]:
    uses = Counter(roots)
    uses.update([arg for node in reachable(uses) for arg in node.args])
    return uses


def scopes(roots: Iterable[tuple[Node, Guard]], by_choices: bool = True) -> dict[Node, Scope]:
    """The innermost scope that covers every use of each node.

    Unless `by_choices`, only guards open a scope, and the arms of a choice do not.
    """
    found: dict[Node, Scope] = {}

    def use(node: Node, scope: Scope) -> None:
        common = tuple(step for step in found.get(node, dict.fromkeys(scope)) if step in scope)
        # A value is never computed under a condition that changes more often than it does.
        while any(condition.level > max(node.level, Level.INSTANCE) for condition, _ in common):
            common = common[:-1]
        found[node] = common

    for node, guard in roots:
        use(node, tuple((condition, True) for condition in guard))
    for node in reversed(reachable(found)):
        for position, arg in enumerate(node.args):
            is_arm = by_choices and node.op == "select" and position
            branch = ((node.args[0], position == 1),) if is_arm else ()
            use(arg, found[node] + branch)
    return found


def descriptive_names(nodes: list[Node]) -> dict[Node, tuple[str, str]]:
    """A name and part for every node. One that Python never named is called after its user."""
    names = {node: (node.name or node.hint, node.part) for node in nodes if node.name or node.hint}
    for node in reversed(nodes):
        name, _ = names.setdefault(node, ("term", node.part))
        for arg in node.args:
            if not arg.name and not arg.hint:
                names[arg] = (f"{name.removesuffix('_term')}_term", arg.part)
    return names
