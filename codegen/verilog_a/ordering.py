"""The order of a module's statements: each after what it reads, and slow ones side by side."""

from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter

from ..tracing.graph import Node
from ..tracing.passes import Scope

__all__ = ["ordered"]

_SLOW = frozenset({"exp", "log", "pow", "softplus", "sqrt", "tanh"})


def ordered(
    variables: Collection[Node], scope_of: Mapping[Node, Scope], staged: Collection[Node]
) -> list[Node]:
    """`variables` as Python made them, but after their conditions, and `staged` ones in stages.

    A section's equations are one long chain, which leaves the processor idle at each slow
    function. Taking all chains one such function at a time fills those waits.
    """
    inputs = {node: [*node.args, *(test for test, _ in scope)] for node, scope in scope_of.items()}
    is_slow: dict[Node, bool] = {}
    stage: dict[Node, int] = {}
    place: dict[Node, tuple[int, int]] = {}
    for node in TopologicalSorter(inputs).static_order():
        written_out = (arg for arg in node.args if arg not in variables)
        is_slow[node] = node.op in _SLOW or any(is_slow[arg] for arg in written_out)
        ready = (stage[n] + (n in staged and is_slow[n]) for n in inputs[node])
        stage[node] = max(ready, default=0)
        latest, behind = max((place[n] for n in inputs[node]), default=(-1, 0))
        place[node] = max((node.index, 0), (latest, behind + 1))
    # Two can have one place, if both wait for a condition that was made after them.
    return sorted(variables, key=lambda n: (stage[n] if n in staged else 0, place[n], n.index))
