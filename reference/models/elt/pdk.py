"""The sizes that make a foundry's straight transistor stand for an enclosed one."""

import numpy as np

from ...language.parameters import Parameter, Values
from ...language.values import Value
from ...physics.diffusion import Diffusion
from . import closed_form
from .outline import diffusions, outline_of

# Wide enough for its two edges to matter little, and narrow enough for kits to cover it.
FINGER = Parameter("finger", 1e-5, "m", 0, 5e-3, "Width at which the PDK's transistor is run")
JUNCTIONS = ("ad", "as", "pd", "ps")


def instance_sizes(
    p: Values, aspect_ratio: float | None = None, gate_edge: bool = True
) -> dict[str, Value]:
    """The instance line's values, in the unit of `p`. W/L is the closed form's unless given.

    Any of `JUNCTIONS` that `p` has, and that is not negative, replaces the layout's own.
    """
    outline = outline_of(p)
    drain, source = diffusions(p, outline)
    w_over_l = aspect_ratio or closed_form.aspect_ratio(p, outline, p.l)
    w = w_over_l * p.l

    def stated_or(name: str, drawn: Value) -> Value:
        stated = vars(p).get(name)
        return drawn if stated is None else np.where(stated < 0, drawn, stated)

    def perimeter(name: str, diffusion: Diffusion) -> Value:
        if not gate_edge:
            return stated_or(name, diffusion.perimeter - diffusion.gate_edge)
        # The model takes W off for the gate's edge, and the inner perimeter is shorter than W.
        return np.maximum(stated_or(name, diffusion.perimeter), w)

    areas = {"ad": stated_or("ad", drain.area), "as": stated_or("as", source.area)}
    return {"w": w, "l": p.l, **areas, "pd": perimeter("pd", drain), "ps": perimeter("ps", source)}


def as_finger(sizes: dict[str, Value], width: Value) -> tuple[dict[str, Value], Value]:
    """The sizes of a finger of this `width`, and the share of it that equals one of `sizes`."""
    share = sizes["w"] / width
    return sizes | {"w": width} | {name: sizes[name] / share for name in JUNCTIONS}, share


def as_pair(
    sizes: dict[str, Value], least_width: Value, count: Value = 1
) -> tuple[dict[str, Value], list[Value]]:
    """A finger's sizes, and weights for the currents of two that equal `count` of `sizes`.

    The weights add up to the share, which scales current and charge. So do their squares, which
    scale noise and mismatch, because the two fingers are independent. That holds up to a share of
    2, beyond which the fingers grow.
    """
    finger, share = as_finger(sizes, np.maximum(least_width, count * sizes["w"] / 2))
    total_share = count * share
    imbalance = np.sqrt(np.maximum(total_share * (2 - total_share), 0))
    return finger, [(total_share + imbalance) / 2, (total_share - imbalance) / 2]
