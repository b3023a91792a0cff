"""A model as a Verilog-A module. One module serves every card of the model."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from ...reference.language.model import Model
from ...reference.language.registry import is_built_in
from ..printing.layout import render
from ..printing.printer import ATOM
from ..tracing import operating_point
from ..tracing.anchors import anchors_of
from ..tracing.graph import Level, Node, reachable
from ..tracing.naming import Namespace
from ..tracing.passes import scopes
from ..tracing.program import Program
from ..tracing.recording import record
from .blocks import blocks_of, is_always_read, subjects_of
from .cheaper_arithmetic import economised
from .contributions import contributions, name_contributions, refusals
from .definitions import analog_functions, declarations, macro_text
from .fragile_sums import fragile_sums
from .macros import Macro, calls_can_stay, with_macros
from .ordering import ordered
from .statements import Statement, assignments, commented_once, laid_out, wrapped
from .variables import fixed_names, tell_apart, variable_names
from .verilog_printer import (
    CONSTANTS,
    MULTIPLIER,
    VerilogPrinter,
    module_name,
    parameter_name,
    real_literal,
)
from .wrapper_hooks import probed_outputs, revision_of

__all__ = [
    "MULTIPLIER",
    "VerilogPrinter",
    "interleaved_verilog_a",
    "module_name",
    "parameter_name",
    "real_literal",
    "text_to_compile",
    "verilog_a",
]

# By an output's unit: what a simulator that applies m itself must do to it.
_MULTIPLICITIES = dict.fromkeys(("A", "S", "F", "C", "W"), "multiply") | {"Ohm": "divide"}


@dataclass
class _Block:
    """`stage` is one of `blocks.BLOCKS`, and `instead` runs where a transient skips the block."""

    stage: str
    name: str
    purpose: str = ""
    statements: list[Statement] = field(default_factory=list)
    instead: list[Statement] = field(default_factory=list)


def verilog_a(model: Model, portable: bool = False) -> str:
    """The text of MODEL.va, in the order of the physics and with what is repeated stated once.

    A `portable` one has nothing that serves only ngspice, or that a compact model should not use.
    """
    program = record(model, as_module=True, keeps_calls=True).program
    if not calls_can_stay(program):
        program = record(model, as_module=True).program
    return _Module(with_macros(program), is_interleaved=False, is_portable=portable).text()


def interleaved_verilog_a(model: Model) -> str:
    """The same equations, all written out and in the order that runs fastest."""
    program = record(model, as_module=True).program
    return _Module(program, is_interleaved=True).text()


def text_to_compile(model: Model, text: str) -> str:
    """What to compile for a MODEL.va that holds `text`: the faster text, unless it was edited."""
    return interleaved_verilog_a(model) if text == verilog_a(model) else text


class _Module:
    def __init__(self, traced: Program, is_interleaved: bool, is_portable: bool = False) -> None:
        self.program = program = economised(traced, spares_powers=is_interleaved)
        self.is_interleaved, self.is_portable = is_interleaved, is_portable
        name_contributions(program)
        self.calls: dict[Macro, list[Node]] = defaultdict(list)
        tell_apart(nodes := reachable(root for root, _ in program.roots()))
        for node in nodes:
            if node.op == "macro":
                self.calls[node.data].append(node)
        self.results = {c: _results(program, c) for each in self.calls.values() for c in each}
        first_output = len(program.graph.nodes)
        if program.model.is_mosfet:
            operating_point.add_small_signal_outputs(program)
        used = reachable(root for root, _ in program.roots())
        roots = [root for root, _ in program.roots()]
        roots += [result for each in self.results.values() for result in each if result not in used]

        self.namespace = Namespace(fixed_names(program))
        self.functions = analog_functions(used, self.namespace)
        readings = {reading.value for reading in program.readings}
        self.names = variable_names(roots, self.namespace, readings, first_output)
        # The tests show that the built-in models' plain sums are safe, and those read better.
        is_proven = is_built_in(program.model) and not is_interleaved
        fragile = () if is_proven else fragile_sums(used, is_cautious=is_interleaved)
        callees = {routine: function.callee for routine, function in self.functions.items()}
        starts = None if is_portable else _starts(program)
        anchors = anchors_of(record(program.model).program) if starts and program.nodes else {}
        self.printer = VerilogPrinter(self.names, starts, callees, fragile, anchors)
        macros = Namespace({*CONSTANTS, "LIMITED", "NO_LIMIT", "NOT_A_NUMBER", "UNSET"})
        self.macro_names = {macro: macros.claim(macro.name).upper() for macro in self.calls}
        self.scope_of = scopes(program.roots())
        self.stage_of = blocks_of(program, used, first_output)

    def text(self) -> str:
        blocks, said = self._blocks(), set[str]()
        macros = {
            name: macro_text(name, self.calls[macro], self.printer, self.scope_of, said)
            for macro, name in self.macro_names.items()
        }
        commented_once(block.statements for block in blocks)
        # An analog operator may stand only under a condition that is made of parameters.
        printers = {"contribute": VerilogPrinter({}, {})}
        lines = {
            block.name: [
                laid_out(statements, printers.get(block.stage, self.printer), 0, said)
                for statements in (block.statements, block.instead)
            ]
            for block in blocks
        }
        words = {name: _words(*each) for name, each in lines.items()}
        for used in words.values():
            used.update(*(_words(macro.lines) for name, macro in macros.items() if name in used))
        users = Counter(word for used in words.values() for word in used)
        # What stands in place of a block lies outside it, and cannot see its variables.
        users.update(word for _, instead in lines.values() for word in _words(instead))
        everything = set(users).union(*(_words(f.lines) for f in self.functions.values()))
        own = {
            block: {n: name for n, name in self.names.items() if name in used and users[name] == 1}
            for block, used in words.items()
        }
        shared = {node: name for node, name in self.names.items() if users[name] > 1}
        return render(
            "module.va.j2",
            program=self.program,
            module=module_name(self.program.model),
            is_interleaved=self.is_interleaved,
            is_portable=self.is_portable,
            is_built_in=is_built_in(self.program.model),
            revision=revision_of(self.program.model),
            multiplicities=_MULTIPLICITIES,
            probe_lines=_probe_lines(self.program),
            constants={n: real_literal(v) for n, v in CONSTANTS.items() if n in everything},
            parameter_name=parameter_name,
            real=real_literal,
            clock=_idle_branch(self.program),
            variables=declarations(shared, 4),
            used=everything,
            functions=self.functions.values(),
            macros=macros.values(),
            blocks=[(b, declarations(own[b.name], 12), *lines[b.name]) for b in blocks],
        )

    def _blocks(self) -> list[_Block]:
        program, printer = self.program, self.printer
        computed = [n for n in self.names if n.level < Level.ARGUMENT and n.op != "result"]
        computed += self.results
        staged = {n for n in computed if self.stage_of[n] == "evaluate" and self.is_interleaved}
        stages = defaultdict(list)
        for node in ordered(set(computed), self.scope_of, staged):
            stages[self.stage_of[node]].append(node)

        def whole(stage: str) -> _Block:
            return _Block(stage, stage, statements=self._statements(stages[stage]))

        noise, outputs, dear = whole("noise"), whole("outputs"), whole("operating_point")
        # The sources themselves stay: under a condition that varies, each costs OpenVAF an unknown.
        for node in dict.fromkeys(item.value for item in program.of_kind("noise")):
            if node in self.names and self.stage_of[node] == "noise":
                noise.instead.append(Statement((), f"{self.names[node]} = 0.0;", row="all"))
        for reading in program.readings:
            text = f"{reading.name} = {printer.text(reading.value)};"
            if is_always_read(program, reading):
                outputs.statements.append(Statement((), text))
            else:
                dear.statements.append(Statement((), text, "The outputs.", row="all"))
                dear.instead.append(Statement((), f"{reading.name} = `NOT_A_NUMBER;", row="all"))
        if self.is_portable:
            noise.instead, dear.instead = [], []
        blocks = [
            *self._by_subject("initialise", stages["initialise"]),
            _Block(
                "refuse",
                self.namespace.claim("geometry_checks"),
                statements=list(refusals(program, self.is_portable)),
            ),
            *self._by_subject("evaluate", stages["evaluate"]),
            noise,
            _Block(
                "contribute",
                "contribute",
                statements=list(contributions(program, printer, self.is_portable)),
            ),
            outputs,
            dear,
        ]
        return [block for block in blocks if block.statements]

    def _by_subject(self, stage: str, nodes: list[Node]) -> list[_Block]:
        subjects = {None: nodes} if self.is_interleaved else subjects_of(nodes, self.scope_of)
        prefix = "initialise_" if stage == "initialise" else ""
        return [
            _Block(
                stage,
                self.namespace.claim(prefix + subject.name) if subject else stage,
                subject.purpose if subject else "",
                self._statements(members),
            )
            for subject, members in subjects.items()
        ]

    def _statements(self, nodes: list[Node]) -> list[Statement]:
        found = []
        for node in nodes:
            if node.op != "macro":
                found += assignments(node, self.printer, self.scope_of)
                continue
            results = ", ".join(self.names[result] for result in self.results[node])
            # A macro's arguments are pasted as text.
            values = ", ".join(self.printer.text(value, ATOM) for value in node.data.values(node))
            text = f"`{self.macro_names[node.data]}({results},\n{values})"
            found.append(Statement(self.scope_of[node], text, node.comment, node.part))
        return found


def _results(program: Program, call: Node) -> list[Node]:
    """Every result of a macro's call, since those that nobody reads need a variable too."""
    results = []
    for index, output in enumerate(call.data.outputs(call)):
        results.append(result := program.graph.result(call, index, call.level))
        if result not in {item.value for item in program.of_kind("noise")}:
            result.name, result.part = output.name or result.name or call.data.name, call.part
    return results


def _probe_lines(program: Program) -> list[str]:
    """The output that `output_probed` chooses, in amperes."""
    arms = [
        f"(output_probed\0==\0{number})\0?\0{f'{real_literal(scale)}*' * (scale != 1)}{name}\0:"
        for number, (name, scale) in enumerate(probed_outputs(program.model).items(), 1)
    ]
    return [line.replace("\0", " ") for line in wrapped(f"{' '.join(arms)} 0.0));", 12, " " * 12)]


def _words(*texts: list[str]) -> set[str]:
    code = (re.sub(r"//.*|/\*.*", "", line) for lines in texts for line in lines)
    return {word for line in code for word in re.findall(r"\w+", line)}


def _idle_branch(program: Program) -> str:
    """Two terminals whose voltage the module does not read, if there are any."""
    probes = reachable(root for root, _ in program.roots())
    read = [set(node.data) for node in probes if node.op == "probe"]
    pairs = combinations(program.model.terminals, 2)
    return next((", ".join(pair) for pair in pairs if set(pair) not in read), "")


def _starts(program: Program) -> dict[str, float]:
    """A MOSFET starts in saturation: ngspice picks its pivots then, and they must suit gain."""
    starts = dict.fromkeys("dg", program.model.supply / 2) if program.model.is_mosfet else {}
    return starts | {node.name: starts.get(node.otherwise or "", 0) for node in program.nodes}
