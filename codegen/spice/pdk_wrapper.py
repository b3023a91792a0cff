"""A subcircuit that gives a transistor of the user's own PDK the sizes of an enclosed layout."""

import re
from dataclasses import asdict, astuple, replace
from typing import NamedTuple

import numpy as np

from ...reference.base.errors import InputError
from ...reference.language.parameters import Parameter, Values
from ...reference.language.values import Value
from ...reference.models.elt import MODEL, closed_form, extraction, outline, pdk
from ...reference.models.elt.calculator import Layout, check_contact
from ...reference.models.elt.contact import Contact, room_for
from ..printing.layout import render
from ..printing.ngspice_printer import NgspicePrinter
from ..tracing import reserved
from ..tracing.graph import CONDITIONS, Level, Node, reachable
from ..tracing.naming import Namespace, name_after_variables
from ..tracing.passes import descriptive_names, use_counts
from ..tracing.tracer import Tracer, run_model
from .subcircuit import Element

__all__ = ["pdk_wrapper"]

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,199}")
_TRANSISTOR = re.compile(r"[A-Za-z_][A-Za-z0-9_.]{0,199}")
_GATE_SHAPE = ("api", "l", "sides", "stretch", "cut")
# The PDK's subcircuit can see the wrapper's parameters, so these keep clear of its names.
_PREFIX = "elt_"
_DECLARED = {**MODEL.declared, "w": extraction.WIDTH}
_BEYOND_LAYOUT = ("m", "w", *pdk.JUNCTIONS)
_PER_MICRON = {"m": 1e6, "m^2": 1e12}
# An extractor snaps a slanted edge to its grid, which moves W and L by less than this.
_SNAPPING = 0.01


class _Scaling(NamedTuple):
    """How the transistor comes to carry the current of the rings."""

    finger: float  # in the PDK's unit; 0 for the ring's own W
    multipliers: list[str]  # the transistor's parameters that count devices
    is_pair: bool  # whether the wrapper weights two fingers itself


def pdk_wrapper(
    transistor: str,
    layout: Layout | None = None,
    *,
    name: str | None = None,
    subcircuit: bool = False,
    microns: bool = False,
    fixed: bool = False,
    gate_edge: bool = True,
    finger: float | str = pdk.FINGER.default,
    multiplier: str | None = None,
    contact: Contact | None = None,
) -> str:
    """An enclosed layout around a kit's own transistor.

    Args:
        transistor: The name of the kit's `.model` or subcircuit.
        layout: The defaults of the instance parameters.
        name: That of the new subcircuit. The default is `elt_` and the transistor's.
        subcircuit: Whether the transistor is a subcircuit.
        microns: Whether its sizes are in µm.
        fixed: Whether an instance cannot change the gate, so that W is exact.
        gate_edge: Whether the perimeters include that edge.
        finger: The width at which the transistor is run, in metres, or 0 for the ring's own.
        multiplier: The subcircuit's parameters that take a fraction of a device, with commas
            between them, or "none".
        contact: An instance with no room for it is refused.

    Returns:
        The subcircuit's text.
    """
    layout = layout or Layout()
    name = f"elt_{transistor}".replace(".", "_") if name is None else name
    if not fixed and not closed_form.is_in_range(layout.values):
        raise InputError(f"{closed_form.RANGE}; a fixed wrapper (--fixed) has no such limit")
    if contact:
        check_contact(layout, contact)

    def in_pdk_unit(value: float, unit: str = "m") -> float:
        is_scaled = microns and value > 0 and unit in _PER_MICRON
        return float(f"{value * _PER_MICRON[unit]:.15g}") if is_scaled else value

    def declared(key: str) -> Parameter:
        own = _DECLARED[key]
        values = asdict(layout).get(key, own.default), own.low, own.high
        default, low, high = (in_pdk_unit(value, own.unit) for value in values)
        return replace(own, default=default, low=low, high=high)

    parameters = {key: declared(key) for key in (*asdict(layout), *_BEYOND_LAYOUT)}
    scaling = _scaling(in_pdk_unit(pdk.FINGER.parse(finger)), multiplier, subcircuit)
    built_in = {key: parameters[key].default for key in _GATE_SHAPE if fixed}
    tracer = Tracer()
    given = {k: tracer.symbol(tracer.graph.leaf("param", k, Level.INSTANCE)) for k in parameters}

    p = Values(given | (built_in or {"api": run_model(lambda: _drawn_api(Values(given)))}))
    exact = layout.aspect_ratio() if fixed else None
    ring = run_model(lambda: pdk.instance_sizes(p, exact, gate_edge))
    line, weights = run_model(lambda: _line(ring, p.m, scaling))
    name_after_variables(tracer)
    requirements = _requirements(parameters, Values(given), p, fixed)
    rules = [in_pdk_unit(size) for size in astuple(contact)] if contact else []
    if any(rules) and not fixed:
        # What was extracted has been drawn, and its api is known only roughly.
        requirements.append((room_for(p, *rules) | (p.w > 0), "api leaves no room for the contact"))

    sizes = {key: tracer.number(value) for key, value in line.items()}
    gains = {f"weight{index}": tracer.number(each) for index, each in enumerate(weights, 1)}
    named = sizes | gains | {"finger": sizes["w"], "api": tracer.number(p.api)}
    names = _parameter_names(named | {"w": tracer.number(ring["w"])})
    _check_names(name, transistor, {*parameters, *names.values()})
    printer = NgspicePrinter(names)
    return render(
        "pdk_wrapper.sub.j2",
        name=name,
        transistor=transistor,
        subcircuit=subcircuit,
        microns=microns,
        gate_edge=gate_edge,
        parameters=parameters.values(),
        fixed=list(built_in),
        scaling=scaling,
        contact=any(rules) and rules,
        derived=[Element(text, value=printer.definition(node)) for node, text in names.items()],
        sizes={key: printer.text(node) for key, node in sizes.items()},
        weights=[printer.text(node) for node in gains.values()],
        refusals=[
            Element(message.replace(" ", "_"), value=printer.text(tracer.apply("not", holds).node))
            for holds, message in requirements
        ],
    )


def _scaling(finger: float, multiplier: str | None, subcircuit: bool) -> _Scaling:
    if multiplier is None:
        # A subcircuit may ignore m without a word, and would then be a whole finger.
        return _Scaling(finger, ["m"], subcircuit and finger > 0)
    if not subcircuit:
        raise InputError("a .model always takes m; --multiplier is for a --subcircuit")
    names = list(dict.fromkeys(multiplier.lower().split(",")))
    if names == ["none"]:
        return _Scaling(finger, [], True)
    for given in names:
        if not _NAME.fullmatch(given) or given in ("none", "w", "l", *pdk.JUNCTIONS):
            raise InputError(f"{given!r} cannot name a multiplier; give such as m, m,mult or none")
    return _Scaling(finger, names, False)


def _drawn_api(p: Values) -> Value:
    return np.where(p.w > 0, extraction.api_for(p, p.w), p.api)


def _line(
    ring: dict[str, Value], count: Value, scaling: _Scaling
) -> tuple[dict[str, Value], list[Value]]:
    """The values on the transistor's line for `count` rings, and the weights of a pair."""
    sizes = ring
    weights: list[Value] = []
    if scaling.is_pair:
        least_width = scaling.finger or ring["w"]
        sizes, weights = pdk.as_pair(ring, least_width, 1 if scaling.multipliers else count)
    elif scaling.finger:
        sizes, share = pdk.as_finger(ring, scaling.finger)
        count = count * share
    return sizes | dict.fromkeys(scaling.multipliers, count), weights


def _requirements(
    parameters: dict[str, Parameter], given: Values, p: Values, fixed: bool
) -> list[tuple[Value, str]]:
    """What an instance must meet. `p` is the layout that follows from the values `given`."""

    def is_near(value: Value, wanted: Value, tolerance: Value) -> Value:
        return abs(value - wanted) <= tolerance * wanted

    requirements = []
    for key, each in parameters.items():
        value = getattr(given, key)
        is_whole = np.floor(value) == value if each.integer else True
        tolerance = np.where(given.w > 0, _SNAPPING, 1e-9) if key == "l" else 1e-9
        # ngspice ignores a parameter that is not declared, so a fixed one is, and is checked.
        requirements.append(
            (is_near(value, each.default, tolerance), f"{key} is fixed")
            if fixed and key in _GATE_SHAPE
            else ((value >= each.low) & (value <= each.high) & is_whole, f"{key} is out of range")
        )
    is_drawn = given.w == 0
    if fixed:
        is_same = is_near(given.w, extraction.extracted_width(p), _SNAPPING)
        return [*requirements, (is_drawn | is_same, "w is not that of the fixed gate")]
    api = parameters["api"]
    agree = is_near(given.api, api.default, 1e-9) | is_near(given.api, p.api, _SNAPPING)
    return [
        *requirements,
        (p.api >= api.low, "w is too short to go round the gate"),
        (agree, "w and api disagree"),
        *outline.requirements(p),
        (closed_form.is_in_range(p), closed_form.RANGE),
    ]


def _parameter_names(sizes: dict[str, Node]) -> dict[Node, str]:
    """A name for each size, and for each value on the way that Python named or uses twice."""
    roots = list(sizes.values())
    nodes = reachable(roots)
    uses, wanted = use_counts(roots), descriptive_names(nodes)
    wanted |= {node: (key, "") for key, node in sizes.items()}
    namespace = Namespace(reserved.NGSPICE)
    return {
        node: namespace.claim(_PREFIX + wanted[node][0])
        for node in nodes
        if node.args
        and node.op not in CONDITIONS
        and (node.name or uses[node] > 1 or node in roots)
    }


def _check_names(name: str, transistor: str, parameters: set[str]) -> None:
    for given, pattern, role, marks in (
        (transistor, _TRANSISTOR, "a transistor", "'_' and '.'"),
        (name, _NAME, "a subcircuit", "and '_'"),
    ):
        if not pattern.fullmatch(given):
            raise InputError(
                f"{given!r} cannot name {role}; begin with a letter, and use up to 200 letters, "
                f"digits, {marks}"
            )
        if given.lower() in parameters:
            raise InputError(f"{given!r} cannot name {role}, as it is a parameter of the wrapper")
    if name.lower() == transistor.lower():
        raise InputError(f"the wrapper needs a name other than its transistor's, {transistor!r}")
