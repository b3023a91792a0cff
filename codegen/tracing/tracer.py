"""Symbols that stand in for arrays and record what NumPy code does to them."""

import math
import numbers
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ...reference.base.errors import InputError
from ...reference.language import hints, network, values
from ...reference.language.values import Value
from ...reference.solving import composites
from ...reference.solving.composites import COMPOSITES, SPECIAL, is_principal
from ...reference.solving.dual import Dual
from . import special
from .graph import CONDITIONS, NUMERIC, Graph, Node

__all__ = [
    "OUTPUT_PART",
    "PlainTracer",
    "Symbol",
    "TraceError",
    "Tracer",
    "model_frames",
    "refuse",
    "run_model",
]

_NOT_THE_MODEL = (
    "numpy.",
    "mosforge.codegen.",
    *(m.__name__ for m in (hints, network, values, composites)),
)
OUTPUT_PART = "op"  # the part that computes operating-point outputs from the others


class TraceError(InputError):
    """A model does something that Verilog-A and SPICE cannot express."""


class Tracer:
    """Owns a graph, and remembers which Python calls were running when each node was made."""

    def __init__(self, holds: bool = False) -> None:
        self.holds = holds  # whether `hold` leaves a mark; only subcircuits have a use for it
        self.graph = Graph()
        self.part = ""
        self.stacks: dict[Node, list[FrameType]] = {}

    def symbol(self, node: Node) -> "Symbol":
        if len(self.stacks) < len(self.graph.nodes):
            stack = model_frames()
            for new in self.graph.nodes[len(self.stacks) :]:
                new.part, self.stacks[new] = self.part, stack
        is_within = f"{self.part}_".startswith(f"{node.part}_")
        if not is_within and self.part != OUTPUT_PART:
            node.part = ""  # shared, so it belongs to no one part
        return Symbol(self, node)

    def number(self, value: Value) -> Node:
        """`value` as a node that holds a number."""
        node = self._node(value)
        if node.op in CONDITIONS:
            return self.graph.apply("select", node, self.graph.const(1), self.graph.const(0))
        return node

    def condition(self, value: Value) -> Node:
        """`value` as a node that holds a truth value."""
        node = self._node(value)
        return node if node.op in CONDITIONS else self.graph.apply("ne", node, self.graph.const(0))

    def apply(self, op: str, *operands: Value) -> "Symbol":
        conditions = {"select": 1, "and": 2, "or": 2, "not": 1}.get(op, 0)
        args = [
            *map(self.condition, operands[:conditions]),
            *map(self.number, operands[conditions:]),
        ]
        return self.symbol(self.graph.apply(op, *args))

    def _node(self, value: Value) -> Node:
        if isinstance(value, Symbol):
            return value.node
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, numbers.Real | np.bool_):
            refuse(f"a value of type {type(value).__name__} cannot be generated; use numbers")
        if not math.isfinite(value):
            refuse(f"the constant {value} cannot be generated; use a finite number")
        # Python folds 0.1 * 0.1 to 0.010000000000000002; print what was meant.
        short = float(f"{value:.8g}")
        return self.graph.const(
            short if math.isclose(value, short, rel_tol=5e-16) else float(value)
        )


class PlainTracer(Tracer):
    """Spells softplus out, for a netlist that defines no functions."""

    def apply(self, op: str, *operands: Value) -> "Symbol":
        if op != "softplus":
            return super().apply(op, *operands)
        [x] = operands
        return np.maximum(x, 0) + np.log(1 + np.exp(-abs(x)))


class Symbol(NDArrayOperatorsMixin):
    """A value that is not known until the simulator runs."""

    __slots__ = ("call", "node", "tracer")

    def __init__(self, tracer: Tracer, node: Node) -> None:
        self.tracer = tracer
        self.node = node
        self.call: Any = None  # the call of a macro within which it was made

    @property
    def real(self) -> "Symbol":
        return self

    def held(self, positive: bool, start: float) -> "Symbol":
        if not self.tracer.holds:
            return self
        hold = self.tracer.graph.apply("hold", self.tracer.number(self), data=(positive, start))
        return self.tracer.symbol(hold)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Value, **_: Any) -> Value:
        # `out` is ignored, so `a += b` makes a new symbol and leaves other names of `a` alone.
        if any(isinstance(value, Dual) for value in inputs):
            return NotImplemented
        if method == "__call__" and ufunc in _REWRITTEN:
            return _REWRITTEN[ufunc](self.tracer, *inputs)
        if method == "__call__" and ufunc in _DIRECT:
            return self.tracer.apply(_DIRECT[ufunc], *inputs)
        if method == "__call__" and ufunc.__name__ in SPECIAL:
            if not is_principal(*inputs[1:]):
                refuse("only the principal branch of lambertw, k = 0, can be generated")
            return getattr(special, SPECIAL[ufunc.__name__])(inputs[0])
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        return refuse(f"numpy.{name} cannot be generated; {_AVAILABLE}")

    def __array_function__(self, function: Any, _: Any, args: Any, kwargs: Any) -> Value:
        if function is np.where and len(args) == 3:
            return self.tracer.apply("select", *args)
        if function is np.clip and len(args) == 3:
            return np.minimum(np.maximum(args[0], args[1]), args[2])
        if function in COMPOSITES:
            return COMPOSITES[function](*args, **kwargs)
        return refuse(f"numpy.{function.__name__} cannot be generated; {_AVAILABLE}")

    def __bool__(self) -> NoReturn:
        refuse(
            "if, and, or, min and max need a value now, but a bias or parameter has none until the "
            "simulator runs; use numpy.where, &, |, numpy.minimum and numpy.maximum"
        )

    def __float__(self) -> NoReturn:
        refuse("a bias or parameter is not a plain number here; use numpy's functions, not math's")

    __int__ = __index__ = __round__ = __float__

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        refuse("a bias or parameter cannot be put in an array or indexed; keep each in a variable")

    __getitem__ = __iter__ = __array__


def model_frames() -> list[FrameType]:
    """The running calls that belong to the model being traced, innermost first."""
    frames = []
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code is not run_model.__code__:
        module = frame.f_globals.get("__name__", "")
        if not module.startswith(_NOT_THE_MODEL):
            frames.append(frame)
        frame = frame.f_back
    return frames


def run_model(build: Callable[[], Any]) -> Any:
    """Call `build`; `model_frames` looks no further out than this."""
    return build()


def refuse(cause: str) -> NoReturn:
    frames = model_frames()
    place = f"{frames[0].f_code.co_filename}, line {frames[0].f_lineno}: " if frames else ""
    raise TraceError(place + cause)


def _power(tracer: Tracer, base: Value, exponent: Value) -> Value:
    """Whole powers avoid pow on a negative base, whose sign ngspice drops."""
    node = tracer.number(exponent)
    if node.equals(0.5):
        return tracer.apply("sqrt", base)
    if node.op != "const" or not node.data.is_integer() or node.data in (0, 1):
        return tracer.apply("pow", base, exponent)
    count = int(node.data)
    if count < 0:
        return tracer.apply("div", 1, _power(tracer, base, -count))
    if count % 2 or count == 2:
        return tracer.apply("mul", _power(tracer, base, count - 1), base)
    return tracer.apply("pow", tracer.apply("abs", base), count)


def _logaddexp(tracer: Tracer, a: Value, b: Value) -> Value:
    if tracer.number(b).equals(0):
        a, b = b, a
    if tracer.number(a).equals(0):
        return tracer.apply("softplus", b)
    return np.where(a > b, a + tracer.apply("softplus", b - a), b + tracer.apply("softplus", a - b))


# Neither language has log1p or expm1; these forms keep their digits near zero.
def _log1p(tracer: Tracer, x: Value) -> Value:
    return np.where(abs(x) < 0.5, 2 * tracer.apply("atanh", x / (2 + x)), np.log(1 + x))


def _expm1(_: Tracer, x: Value) -> Value:
    return np.where(abs(x) < 0.5, 2 * np.sinh(x / 2) * np.exp(x / 2), np.exp(x) - 1)


_DIRECT: dict[Any, str] = {
    **{f: op for op, f in NUMERIC.items() if isinstance(f, np.ufunc) and op != "atanh"},
    np.bitwise_and: "and",
    np.bitwise_or: "or",
    np.invert: "not",
}
_REWRITTEN: dict[Any, Callable[..., Value]] = {
    np.power: _power,
    np.logaddexp: _logaddexp,
    np.log1p: _log1p,
    np.expm1: _expm1,
    np.positive: lambda _, x: x,
    np.square: lambda _, x: x * x,
    np.reciprocal: lambda _, x: 1 / x,
    np.log10: lambda _, x: np.log(x) / np.log(10),
    np.hypot: lambda _, a, b: np.sqrt(a * a + b * b),
}
_AVAILABLE = (
    "use arithmetic, comparisons, where, clip, minimum, maximum, abs, floor, sqrt, hypot, exp, "
    "expm1, log, log1p, log10, logaddexp, sin, cos, tan, arctan, sinh, cosh, tanh, arcsinh, "
    "polyval or interp, or SciPy's wrightomega or lambertw"
)
