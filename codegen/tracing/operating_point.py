"""Adding a MOSFET's small-signal outputs to a traced model, by the reference's own elimination."""

from collections.abc import Callable, Hashable
from functools import reduce
from itertools import groupby
from operator import or_

from ...reference.cards.card import Card
from ...reference.language.network import GROUND
from ...reference.language.values import Value
from ...reference.solving import small_signal
from ...reference.solving.dual import Dual, slopes_of, value_of
from ...reference.solving.elimination import Rows, accumulate, diagonal, eliminate, stamp
from .graph import Level, fixed_values, reachable
from .passes import card_values
from .program import Program, Reading
from .recording import POLARITY, Recording
from .tracer import OUTPUT_PART, Symbol, Tracer

__all__ = ["add_small_signal_outputs"]

_SHORT = 1e30  # S; stands for a merged node, and elimination loses no digits to it
_TERMINAL_NAMES = {"d": "drain", "g": "gate", "s": "source", "b": "body"}


def add_small_signal_outputs(recording: Recording | Program) -> None:
    program = recording.program if isinstance(recording, Recording) else recording
    tracer = Tracer()
    tracer.graph, tracer.part = program.graph, OUTPUT_PART
    tracer.stacks = {node: [] for node in program.graph.nodes}
    polarity = tracer.symbol(program.graph.leaf("param", POLARITY, Level.CARD))
    multiplier = tracer.symbol(program.graph.leaf("param", "m", Level.INSTANCE))
    first_output = len(tracer.graph.nodes)
    places = [*program.model.terminals, *(node.name for node in program.nodes)]
    ends = {end for item in program.contributions if item.plus for end in program.ends(item)}
    any_exists = _any_exists(program, tracer) if _is_usually_lumped(program) else None
    rows: Rows = {place: {} for place in (*places, *({GROUND} & ends))}
    currents = {place: _total(program, tracer, "current", place) for place in rows}
    is_closed = GROUND not in rows  # so that the body has what the others lack
    own = (place for place in rows if place != "b" or not is_closed)
    charges = {place: _total(program, tracer, "charge", place) for place in own}
    if is_closed:
        charges["b"] = _name(-sum(charges.values()), "charge_b")
    _describe(tracer, first_output, "The current that leaves each node, and the charge on it.")
    for place, charge in charges.items():
        for moved in (other for other in places if other != place):
            entry = Dual(
                _slope(polarity, currents[place], moved, f"g_{place}_{moved}"),
                {small_signal.LAPLACE: _slope(polarity, charge, moved, f"c_{place}_{moved}")},
            )
            accumulate(rows[place], moved, entry)
    _describe(tracer, first_output, "Their derivatives: g_p_q = dIp/dVq and c_p_q = dQp/dVq.")
    merged = _merged(program, rows) if any_exists is not None else {}
    _eliminate_internal_nodes(program, tracer, rows)
    rows.pop(GROUND, None)

    def add(name: str, value: Value, unit: str, description: str) -> None:
        scaled = tracer.number(multiplier * value)
        program.readings.append(Reading(name, scaled, unit, description))

    def read(quantity: Callable[[Rows, str, str], Value], terminal: str, moved: str) -> Value:
        value = quantity(rows, terminal, moved)
        if any_exists is None:
            return value
        return tracer.apply("select", any_exists, value, quantity(merged, terminal, moved))

    drain_current = currents["d"]
    for node in program.nodes:
        if node.otherwise == "d":
            drain_current += tracer.apply(
                "select", tracer.symbol(node.exists), 0, currents[node.name]
            )
    add("id", polarity * drain_current, "A", "Current into the drain")
    for name, (terminal, moved) in small_signal.CONDUCTANCES.items():
        value = read(small_signal.conductance, terminal, moved)
        add(name, value, "S", f"Drain current per volt on the {_TERMINAL_NAMES[moved]}")
    for name, (terminal, moved) in small_signal.CAPACITANCES.items():
        sign = "" if terminal == moved else "-"
        value = read(small_signal.capacitance, terminal, moved)
        add(name, value, "F", f"{sign}dQ{terminal}/dV{moved}, parasitics included")


def _describe(tracer: Tracer, first: int, comment: str) -> None:
    """Put the nodes from `first` on that have no comment yet under this one."""
    for node in tracer.graph.nodes[first:]:
        node.comment = node.comment or comment


def _eliminate_internal_nodes(program: Program, tracer: Tracer, rows: Rows) -> None:
    first = len(tracer.graph.nodes)
    for node in program.nodes:
        if node.otherwise:
            short = tracer.apply("select", tracer.symbol(node.exists), 0, _SHORT)
            _name(short, f"short_{node.name}")
            stamp(rows, node.name, node.otherwise, [(node.name, short), (node.otherwise, -short)])
    _describe(tracer, first, "A collapsed node is joined to its terminal by a short.")
    for node in program.nodes:
        # The graph shares what is computed twice, so this only names the steps of `eliminate`.
        inner, pivot = node.name, diagonal(rows, node.name)
        _name_entry(pivot, "g", "c", f"{inner}_total")
        _name(1 / value_of(pivot), f"r_{inner}_total")
        for place in (place for place in rows if place != inner and inner in rows[place]):
            _name_entry(-rows[place][inner] / pivot, "share", "delay", f"{place}_{inner}")
        eliminate(rows, inner)
        for place, row in rows.items():
            for moved, entry in row.items():
                _name_entry(entry, "g", "c", f"{place}_{moved}_less_{inner}")
        reaching = f"share_p_{inner} + s*delay_p_{inner}"
        _describe(tracer, first, f"Eliminate {inner}: of a current into it, p receives {reaching}.")


def _is_usually_lumped(program: Program) -> bool:
    """Whether all internal nodes collapse by default, so that sparing the elimination pays."""
    defaults = card_values(Card(program.model.name, program.model))
    known = fixed_values(reachable(node.exists for node in program.nodes), defaults)
    terminals = program.model.terminals
    return bool(program.nodes) and all(
        node.otherwise in terminals and not known[node.exists] for node in program.nodes
    )


def _any_exists(program: Program, tracer: Tracer) -> Value:
    conditions = (tracer.symbol(node.exists) for node in program.nodes)
    return _name(reduce(or_, conditions), "has_internal_nodes")


def _merged(program: Program, rows: Rows) -> Rows:
    """The rows with every internal node collapsed into its terminal."""
    home: dict[Hashable, str] = {name: name for name in program.model.terminals}
    home |= {node.name: node.otherwise for node in program.nodes if node.otherwise}
    merged: Rows = {name: {} for name in program.model.terminals}
    for place, row in rows.items():
        for moved, entry in row.items():
            if home[moved] != home[place]:
                accumulate(merged[home[place]], home[moved], entry)
    return merged


def _total(program: Program, tracer: Tracer, kind: str, place: str) -> Symbol:
    """The current that leaves `place`, or the charge on it."""

    zero = total = tracer.symbol(tracer.graph.const(0))
    meeting = (item for item in program.of_kind(kind) if place in program.ends(item))
    for guard, items in groupby(meeting, lambda item: item.guard):
        first, *others = items
        value = tracer.symbol(first.value)
        for item in others:
            same_way = (program.ends(item)[0] == place) == (program.ends(first)[0] == place)
            value += tracer.symbol(item.value) * (1 if same_way else -1)
        for condition in reversed(guard):
            value = tracer.apply("select", tracer.symbol(condition), value, zero)
        total = total + value if place == program.ends(first)[0] else total - value
    return _name(total, f"{kind}_{place}")


def _slope(polarity: Symbol, total: Symbol, moved: str, name: str) -> Symbol:
    graph = total.tracer.graph
    if not any(node.op == "probe" and moved in node.data for node in reachable([total.node])):
        return total.tracer.symbol(graph.const(0))
    slope = total.tracer.symbol(graph.apply("ddx", total.node, data=moved))
    return _name(polarity * slope, name)


def _name_entry(entry: Value, static: str, dynamic: str, suffix: str) -> None:
    _name(value_of(entry), f"{static}_{suffix}")
    _name(slopes_of(entry).get(small_signal.LAPLACE), f"{dynamic}_{suffix}")


def _name(value: Value, name: str) -> Value:
    if isinstance(value, Symbol) and value.node.args and not value.node.name:
        value.node.name = name
    return value
