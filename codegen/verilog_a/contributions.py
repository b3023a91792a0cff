"""The statements that join a module to the circuit, and those that refuse an instance."""

from collections.abc import Iterator

from ...reference.language.network import GROUND
from ..printing.printer import PRODUCT, Printer
from ..tracing.passes import Scope
from ..tracing.program import Contribution, Guard, Program
from .statements import Statement
from .verilog_printer import MULTIPLIER, module_name, parameter_name, real_literal

__all__ = ["contributions", "name_contributions", "refusals"]

_LINK_SIEMENS = "1e4"
_COMMENTS = {"current": "Currents.", "charge": "Charges.", "noise": "Noise."}


def name_contributions(program: Program) -> None:
    for item in program.contributions:
        if item.kind == "noise":
            item.value.name, item.value.part = f"density_{item.label}", ""
        elif not item.value.name:
            item.value.name = f"{'i' if item.kind == 'current' else 'q'}_{item.plus}_{item.minus}"


def refusals(program: Program, is_portable: bool = False) -> Iterator[Statement]:
    """A Xyce plugin ignores $fatal and only warns of a value out of range, but $error stops it."""

    def stop(message: str) -> str:
        text = f'"{module_name(program.model)}: {message}"'
        return (
            f"begin $error({text}); $fatal(1, {text}); end"
            if is_portable
            else f"$fatal(1, {text});"
        )

    for p in (p for p in program.model.declared.values() if p.instance and is_portable):
        name, low, high = parameter_name(p.name), real_literal(p.low), real_literal(p.high)
        test = f"({name} < {low}) || ({name} > {high})"
        yield Statement((), f"if ({test}) {stop(f'{name} is out of range')}")
    for item in program.requirements:
        yield Statement((*_scope(item.guard), (item.holds, False)), stop(item.message))


def contributions(
    program: Program, printer: Printer, is_portable: bool = False
) -> Iterator[Statement]:
    for index, node in enumerate(program.nodes):
        if node.otherwise:
            branch = f"({node.name}, {node.otherwise})"
            text = f"V{branch} <+ 0.0;"
            if not is_portable:
                # A node that the instance connects cannot collapse, if `alter` leaves it unneeded.
                link = f"I{branch} <+ {MULTIPLIER}*{_LINK_SIEMENS}*V{branch};"
                text = f"if (nodes_given > {index}) {link} else {text}"
            yield Statement(((node.exists, False),), text, "Nodes that are not needed collapse.")
    for kind, comment in _COMMENTS.items():
        for item in program.of_kind(kind):
            ends = program.ends(item)
            sign = "-" * (ends[0] == GROUND and kind != "noise")
            nodes = ", ".join(end for end in ends if end != GROUND)
            text = f"I({nodes}) <+ {sign}{_source(item, printer)};"
            yield Statement(_scope(item.guard), text, comment)


def _scope(guard: Guard) -> Scope:
    return tuple((condition, True) for condition in guard)


def _source(item: Contribution, printer: Printer) -> str:
    value = f"{MULTIPLIER}*{printer.text(item.value, PRODUCT)}"
    if item.kind != "noise":
        return f"type*{value}" if item.kind == "current" else f"ddt(type*{value})"
    if item.exponent:
        return f'flicker_noise({value}, {printer.text(item.exponent)}, "{item.label}")'
    return f'white_noise({value}, "{item.label}")'
