"""The sums that OpenVAF gets wrong, which a module writes as differences.

OpenVAF tries (a + b)*m as a*m + b*m. Where both products simplify, it multiplies the two results
instead of adding them. It also regroups products first, so m may be any factor near the sum, and it
does all this to derivatives too. That befalls m*(x/m + k), m*(ln(m) + k) and c*(2*x/2 + y/2)*2.
It leaves a - (-b) alone, and the machine code is the same.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ..tracing.graph import Node

__all__ = ["fragile_sums"]

_SUMS = ("add", "sub", "neg", "select")
_DEPTH = 4  # of products; OpenVAF regroups three
_ANY_NUMBER = "number"  # as it multiplies numbers out, any may cancel any other


def fragile_sums(nodes: list[Node], is_cautious: bool) -> set[Node]:
    """The additions in which a term may cancel a factor of the sum, or all if `is_cautious`."""
    sums = [node for node in nodes if node.op == "add"]
    if is_cautious:
        return set(sums)
    users = defaultdict(list)
    for node in nodes:
        for arg in node.args:
            users[arg].append(node)
    return {total for total in sums if _factors(total, users) & _divisors(total)}


def _factors(total: Node, users: dict[Node, list[Node]]) -> set[Node | str]:
    """What the sum, or its derivative, is multiplied by."""
    found = set[Node | str]()
    for node in _near(total, users.__getitem__):
        if node.op == "mul":
            found.update(map(_key, node.args))
        elif node.op in ("tanh", "function", "macro"):  # whose own text may multiply
            found.add(_ANY_NUMBER)
    return found


def _divisors(total: Node) -> set[Node | str]:
    """What a term of the sum, or of its derivative, is divided by."""
    found = set[Node | str]()
    for node in _near(total, lambda node: node.args):
        if node.op in ("div", "log", "sqrt"):
            found.add(node if node.op == "sqrt" else _key(node.args[-1]))
        elif node.op == "mul" and any(arg.op == "const" for arg in node.args):
            found.add(_ANY_NUMBER)
    return found


def _near(start: Node, neighbours: Callable[[Node], Iterable[Node]]) -> list[Node]:
    depths = {start: 0}
    for node in (reached := [start]):
        for other in neighbours(node) if depths[node] < _DEPTH else ():
            if other not in depths:
                depths[other] = depths[node] + (other.op not in _SUMS)
                reached.append(other)
    return reached[1:]


def _key(node: Node) -> Node | str:
    return _ANY_NUMBER if node.op == "const" else node
