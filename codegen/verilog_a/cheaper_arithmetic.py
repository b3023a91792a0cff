"""Making a module cheaper to evaluate, with results that differ only by rounding.

OpenVAF lifts nothing out of the code that follows a `$limit`, so what is fixed must be named to be
computed once.
"""

from ...reference.language.hints import Block
from ..tracing.graph import Graph, Level, Node, reachable
from ..tracing.passes import rewritten
from ..tracing.program import Program

__all__ = ["RECIPROCALS", "bias_dependent", "economised", "is_worth_keeping"]

RECIPROCALS = Block("reciprocals", "Reciprocals, since a product is quicker than a quotient")
_CHEAP = frozenset({"add", "sub", "mul", "neg"})


def economised(program: Program, spares_powers: bool = True) -> Program:
    """A copy that multiplies by the reciprocal of each fixed divisor, and spares `pow`."""
    varying = bias_dependent(reachable(root for root, _ in program.roots()))

    def rule(graph: Graph, node: Node, args: list[Node]) -> Node | None:
        if node.op == "div" and Level.CONSTANT < args[1].level < Level.BIAS and node in varying:
            return graph.apply("mul", args[0], _reciprocal(graph, args[1]))
        if node.op == "pow" and spares_powers and node in varying and args[1].op == "const":
            return _by_squares(graph, args[0], args[1].data)
        return _past_false_rules(graph, node, args)

    return rewritten(program, rule)


def _past_false_rules(graph: Graph, node: Node, args: list[Node]) -> Node | None:
    """OpenVAF takes sqrt(x*x) and atan(tan(x)) for x."""
    if node.op == "sqrt":
        return _root(graph, args[0])
    if node.op == "atan" and args[0].op == "tan":
        sine, cosine = (graph.apply(op, *args[0].args) for op in ("sin", "cos"))
        return graph.apply("atan", graph.apply("div", sine, cosine))
    return None


def _root(graph: Graph, square: Node) -> Node:
    is_product = square.op == "mul" and square.args[0] is square.args[1]
    is_square = is_product or (square.op == "pow" and square.args[1].equals(2))
    return graph.apply("abs", square.args[0]) if is_square else graph.apply("sqrt", square)


def bias_dependent(nodes: list[Node]) -> set[Node]:
    """The nodes that are computed at each bias, the steps of such macros included."""
    found = {node for node in nodes if node.level == Level.BIAS}
    for node in reversed(nodes):
        if node in found:
            found.update(arg for arg in node.args if arg.level == Level.ARGUMENT)
    return found


def is_worth_keeping(node: Node) -> bool:
    """Whether a fixed value takes longer to compute than to fetch."""
    is_scaling = node.op == "div" and node.args[1].op == "const"
    return bool(node.args) and node.op not in _CHEAP and not is_scaling


def _by_squares(graph: Graph, base: Node, exponent: float) -> Node | None:
    """A power of 2, 4, 8 or 16, or such a root, which takes less time than `pow`."""
    for times in range(1, 5):
        if exponent in (2.0**times, 0.5**times):
            for _ in range(times):
                base = graph.apply("mul", base, base) if exponent > 1 else _root(graph, base)
            return base
    return None


def _reciprocal(graph: Graph, divisor: Node) -> Node:
    inverse = graph.apply("div", graph.const(1), divisor)
    if not inverse.name:
        words = [n.name or n.hint or str(n.data) for n in _terms(divisor) if n.op != "const"]
        # "inverse_mj" would be a misleading name for 1/(1 - mj).
        is_plain = len(_terms(divisor)) == len(words) and (len(words) == 1 or divisor.op == "mul")
        inverse.name = "_".join(["inverse", *words[:2]] if is_plain else [*words[:2], "factor"])
        inverse.part, inverse.block = divisor.part, RECIPROCALS
    return inverse


def _terms(node: Node) -> list[Node]:
    is_whole = node.name or node.hint or not node.args
    return [node] if is_whole else [term for arg in node.args for term in _terms(arg)]
