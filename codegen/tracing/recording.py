"""Running a model's `build` on symbols, to get its program."""

import re
from collections.abc import Callable

from ...reference.language.hints import WRITER
from ...reference.language.model import Model
from ...reference.language.network import Network
from ...reference.language.parameters import Values
from ...reference.language.values import Value
from .aids import with_aids
from .calls import CallTracer
from .graph import Level, Node
from .naming import name_after_variables, plain_text
from .program import POLARITY, Contribution, Guard, InternalNode, Program, Reading, Requirement
from .tracer import Symbol, Tracer, refuse, run_model

__all__ = ["POLARITY", "Recording", "record"]


class Recording(Network):
    """A network that writes down what is built in it."""

    def __init__(self, model: Model, as_module: bool, keeps_calls: bool = False) -> None:
        super().__init__()
        self.as_module = as_module
        self.tracer = CallTracer() if keeps_calls else Tracer(holds=not as_module)
        self.program = Program(model, self.tracer.graph)
        self.values = {
            name: self._leaf("param", name, Level.INSTANCE if p.instance else Level.CARD)
            for name, p in model.declared.items()
        }
        self.polarity = self._leaf("param", POLARITY, Level.CARD)
        ambient = self._leaf("temperature", "temperature", Level.TEMPERATURE)
        self.kelvin = ambient + self.values["dtemp"]
        self.kelvin.node.name = "kelvin"
        self._guard: Guard = ()

    def node(self, name: str, only_if: Value = True, otherwise: str | None = None) -> str:
        is_state = name in self.unbounded
        self.program.nodes.append(InternalNode(name, self._fixed(only_if), otherwise, is_state))
        return name

    def voltage(self, plus: str, minus: str | None = None) -> Value:
        reference = self.program.model.terminals[-1]
        self._check_nodes(plus, minus := minus or reference)
        if plus == minus:
            return 0.0
        if self.as_module and minus != reference:
            # OpenVAF solves wrongly when probes that `$limit` acts on depend on one another, or mix
            # with others on the same nodes. So a module has one probe for each node.
            voltage = self.voltage(plus, reference) - self.voltage(minus, reference)
        else:
            voltage = self.polarity * self._leaf("probe", (plus, minus), Level.BIAS)
        voltage.node.name, voltage.node.part = f"v{plus}{minus}", ""
        return voltage

    def part(self, name: str, build: Callable[[], object], only_if: Value = True) -> None:
        condition, outer = self._fixed(only_if), (self._guard, self.tracer.part)
        if condition.op != "const":
            self._guard += (condition,)
        self.tracer.part = "_".join(filter(None, (self.tracer.part, _word(name))))
        if not condition.equals(0):
            build()
        self._guard, self.tracer.part = outer

    def require(self, condition: Value, message: str) -> None:
        # It becomes the format string of a $fatal.
        text = plain_text(str(message).replace("%", " percent")) or "impossible instance"
        self.program.requirements.append(Requirement(self._fixed(condition), text, self._guard))

    def current(self, plus: str, minus: str, value: Value) -> None:
        self._add(Contribution("current", plus, minus, self._number(value), self._guard))

    def charge(self, plus: str, minus: str, value: Value) -> None:
        self._add(Contribution("charge", plus, minus, self._number(value), self._guard))

    def noise(
        self, plus: str, minus: str, density: Value, name: str, exponent: Value | None = None
    ) -> None:
        label = "_".join(filter(None, (_word(name), self.tracer.part)))
        power = None if exponent is None else self._number(exponent)
        if power and power.level > Level.INSTANCE:
            refuse("the frequency exponent of a noise source may depend on parameters only")
        value = self._number(density)
        self._add(Contribution("noise", plus, minus, value, self._guard, label, power))

    def output(self, name: str, value: Value, unit: str, description: str) -> None:
        self.program.readings.append(Reading(name, self._number(value), unit, description))

    def _add(self, contribution: Contribution) -> None:
        self._check_nodes(contribution.plus, contribution.minus)
        self.program.contributions.append(contribution)

    def _leaf(self, op: str, data: object, level: Level) -> Symbol:
        return self.tracer.symbol(self.tracer.graph.leaf(op, data, level))

    def _number(self, value: Value) -> Node:
        return self.tracer.symbol(self.tracer.number(value)).node

    def _fixed(self, condition: Value) -> Node:
        node = self.tracer.condition(condition)
        if node.level > Level.INSTANCE:
            refuse("this condition shapes the network, so it may depend on parameters only")
        return node

    def _check_nodes(self, *names: str) -> None:
        known = [*self.program.model.terminals, *(node.name for node in self.program.nodes)]
        for name in names:
            if name not in known:
                refuse(f"there is no node {name!r}; the nodes so far are {', '.join(known)}")


def _word(label: str) -> str:
    """A label as part of an identifier."""
    return re.sub(r"\W+", "_", plain_text(str(label)))


def record(model: Model, as_module: bool = False, keeps_calls: bool = False) -> Recording:
    """Trace `model`. Its nodes carry the names of the Python variables that held them.

    A module that `keeps_calls` has a node for each call of a macro or an analog function.
    """
    recording = Recording(model, as_module, keeps_calls)
    # A module declares its parameters real, and ngspice hands it 6 as 6.000000000000001. Its
    # `sens` moves each by a millionth.
    for p in model.declared.values() if as_module else ():
        if p.instance and p.integer:
            value = recording.values[p.name]
            whole = recording.values[p.name] = recording.tracer.apply("floor", value + 0.5)
            whole.node.name = f"{p.name}_whole"
            recording.require(abs(value - whole) < 1e-2, f"{p.name} must be a whole number")
    writer = WRITER.set(recording.tracer if isinstance(recording.tracer, CallTracer) else None)
    try:
        run_model(lambda: model.build(recording, Values(recording.values)))
    finally:
        WRITER.reset(writer)
    name_after_variables(recording.tracer)
    if not as_module:
        recording.program = with_aids(recording.program, recording.tracer)
    return recording
