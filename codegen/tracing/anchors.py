"""Where internal nodes start under `uic`. A simulator puts them at 0 V, wherever the device is."""

from .graph import Level, Node, reachable
from .program import Program

__all__ = ["anchors_of"]


def anchors_of(program: Program) -> dict[str, str]:
    """For each internal node, the terminal whose voltage it is taken to start at.

    `program` is not that of a module, in which every voltage is read against one terminal.
    """
    terminals, found = program.model.terminals, dict[str, str]()
    probes = [n.data for n in reachable(root for root, _ in program.roots()) if n.op == "probe"]
    currents = sorted(program.of_kind("current"), key=lambda item: not _is_ohmic(item.value))
    branches = [(item.plus, item.minus) for item in currents]
    for node in program.nodes:
        near = [node.otherwise] * bool(node.otherwise)
        for pair in probes if node.is_state else branches:
            near += [end for end in pair if node.name in pair]
        known = (found.get(end or "", end) for end in near)
        found[node.name] = next((end for end in known if end in terminals), None) or terminals[-1]
    return found


def _is_ohmic(current: Node) -> bool:
    """Such a branch always conducts, so its ends are not far apart."""
    varying = [node for node in reachable([current]) if node.level == Level.BIAS]
    return all(node.op in ("probe", "mul", "div", "neg") for node in varying)
