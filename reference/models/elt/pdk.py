"""The sizes that make a foundry's straight transistor stand for an enclosed one."""

from ...parameters import Values
from ...values import Value
from . import closed_form
from .outline import diffusions, outline_of


def instance_sizes(
    p: Values, aspect_ratio: float | None = None, gate_edge: bool = True
) -> dict[str, Value]:
    """The instance line's values, in the unit of `p`. W/L is the closed form's unless given."""
    outline = outline_of(p)
    drain, source = diffusions(p, outline)
    w_over_l = aspect_ratio or closed_form.aspect_ratio(p, outline, p.l)
    return {
        "w": w_over_l * p.l,
        "l": p.l,
        "ad": drain.area,
        "as": source.area,
        "pd": drain.perimeter if gate_edge else drain.perimeter - drain.gate_edge,
        "ps": source.perimeter if gate_edge else source.perimeter - source.gate_edge,
    }
