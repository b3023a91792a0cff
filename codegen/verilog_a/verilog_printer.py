"""Verilog-A expressions, and the names by which a netlist knows a module and its parameters."""

import math
from collections.abc import Collection, Mapping
from typing import ClassVar

from ...reference.base.units import format_number
from ...reference.language.hints import Routine
from ...reference.language.model import Model
from ...reference.physics import constants
from ..printing.printer import ATOM, CHOICE, PRODUCT, SUM, Printer
from ..tracing.graph import Node

__all__ = [
    "CONSTANTS",
    "MULTIPLIER",
    "Callee",
    "VerilogPrinter",
    "module_name",
    "parameter_name",
    "real_literal",
]

# The simulator multiplies by its own `m`, if it has one; the wrapper's arrives under this name.
MULTIPLIER = "mult"
CONSTANTS = {f"MF_{name}": value for name, value in vars(constants).items() if name.isupper()}
# Python has multiplied out the 4k of thermal noise and the 2q of shot noise.
_SPELLINGS = {math.pi: "`M_PI"} | {value: f"`{name}" for name, value in CONSTANTS.items()}
_MULTIPLES = {
    4 * constants.BOLTZMANN: "4.0*`MF_BOLTZMANN",
    2 * constants.ELEMENTARY_CHARGE: "2.0*`MF_ELEMENTARY_CHARGE",
}
# An analog function's name, and the places of the arguments that it takes.
Callee = tuple[str, list[int]]


def module_name(model: Model) -> str:
    """Prefixed, since a module named like a simulator's built-in device is ignored or collides."""
    return f"mosforge_{model.name.lower()}"


def parameter_name(name: str) -> str:
    return MULTIPLIER if name == "m" else name


def real_literal(number: float) -> str:
    """Never an integer, since Verilog-A would divide two of those as integers."""
    text = format_number(number)
    return text if "." in text or "e" in text else text + ".0"


class VerilogPrinter(Printer):
    """`starts` holds the voltage that a cold start assumes for a node, if it is not 0 V.

    Without it, no voltage is limited. `anchors` holds where each internal node starts with `uic`.
    """

    functions: ClassVar[dict[str, str]] = Printer.functions | {"tanh": "quick_tanh"}

    def __init__(
        self,
        names: Mapping[Node, str],
        starts: Mapping[str, float] | None,
        callees: Mapping[Routine, Callee] | None = None,
        fragile: Collection[Node] = (),
        anchors: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(names)
        self.starts = starts
        self.callees = callees or {}
        self.fragile = fragile
        self.anchors = anchors or {}

    def leaf(self, node: Node) -> str:
        match node.op:
            case "param":
                return parameter_name(node.data)
            case "temperature":
                return "$temperature"
            case "probe" if self.starts is None:
                return "V({}, {})".format(*node.data)
            case "probe":
                assert self.starts is not None
                start = real_literal(self.starts.get(node.data[0], 0))
                anchor = self.anchors.get(node.data[0])
                shift = f"`UNSET({node.data[0]}, {anchor})" if anchor else "0.0"
                return "`LIMITED(V({}, {}), {}, {})".format(*node.data, start, shift)
        return _SPELLINGS.get(node.data) or real_literal(node.data)

    def spelt(self, node: Node) -> tuple[str, int]:
        if node.op == "ddx":
            return f"ddx({self.text(node.args[0])}, V({node.data}))", ATOM
        if node in self.fragile:
            return f"{self.text(node.args[0], SUM)} - (-{self.text(node.args[1], ATOM)})", SUM
        if node.op == "function":
            name, places = self.callees[node.data]
            return f"{name}({', '.join(self.text(node.args[i]) for i in places)})", ATOM
        if node.op == "select" and _is_nested_choice(node) and node.args[1] not in self.names:
            outer, (inner, yes, no) = node.args[0], node.args[1].args
            first, second, arm, other = (self.text(n, ATOM) for n in (outer, inner, yes, no))
            return f"({first} && {second}) ? {arm} : {other}", CHOICE
        if node.op == "const" and node.data in _MULTIPLES:
            return _MULTIPLES[node.data], PRODUCT
        return super().spelt(node)


def _is_nested_choice(node: Node) -> bool:
    return node.args[1].op == "select" and node.args[1].args[2] is node.args[2]
