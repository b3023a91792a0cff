"""How a model's device is built from ordinary transistors, for its native form."""

from typing import Literal, NamedTuple

from .values import Value

__all__ = ["Arrangement", "Part", "Side"]


class Part(NamedTuple):
    """One transistor. Those of one `role` share their fitted parameters.

    `step` is a guess, in V, of how far its threshold lies above that of the whole device.
    `width` and `gate_width` replace those of its arrangement.
    """

    role: str
    length: Value
    step: float = 0.0
    width: Value | None = None
    gate_width: Value | None = None


class Side(NamedTuple):
    """What lies at the drain or the source: a diffusion, a resistor, and farads to the body."""

    area: Value
    perimeter: Value
    gate_edge: Value
    ohms: Value | None = None
    farads: Value | None = None


class Arrangement(NamedTuple):
    """Transistors of one `width` in series, beginning at the source. All values are SI.

    Its expressions account in full for the instance parameters that are `followed`, so the fit need
    not vary those. `shift` is the part of every threshold that is known to depend on the size, and
    `gain` is such a factor on the mobility. `gate_width` is the gate's area over its length, if
    that is not `width`. The instance parameters in `shares` are parts of `l`, so the fit varies
    their ratio to it.

    With a `twin`, the one part carries the current alone, and a transistor beside it holds the
    charge. That one lies "inside" the resistors or "outside" them. If it is "sharing", the part
    keeps some of the charge, so that the capacitance can rise in two steps.

    The parts of an instance that `is_turned` begin at its drain instead.
    """

    width: Value
    parts: tuple[Part, ...]
    drain: Side | None = None
    source: Side | None = None
    followed: tuple[str, ...] = ()
    shift: Value = 0.0
    gate_width: Value | None = None
    shares: tuple[str, ...] = ()
    twin: Literal["", "inside", "outside", "sharing"] = ""
    gain: Value = 1
    is_turned: Value = False
