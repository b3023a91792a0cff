"""The sizes, voltages and temperatures that a card was fitted over, and what lies outside them."""

from collections.abc import Mapping

import numpy as np

from ..base.errors import InputError, suggestion
from ..base.units import format_number, parse_labelled
from ..language.model import Model
from ..language.values import Value

__all__ = [
    "USUAL_TEMPERATURES",
    "Span",
    "biases_outside",
    "parse_span",
    "sizes_of",
    "sizes_outside",
    "voltages_of",
]

Span = tuple[float, float]
USUAL_TEMPERATURES = (-40.0, 125.0)
_SIZE_SLACK = 1.02
_VOLTAGE_SLACK = 0.05  # of the largest voltage
_TEMPERATURE_SLACK = 10  # K


def sizes_of(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    """The lengths among an instance's `values`, with the width of one finger as w."""
    lengths = (n for n, p in model.declared.items() if p.instance and p.unit == "m")
    sizes = {name: values[name] for name in lengths if name in values and name not in ("pd", "ps")}
    return sizes | ({"w": sizes["w"] / values.get("nf", 1)} if "w" in sizes else {})


def voltages_of(model: Model, potentials: Mapping[str, Value]) -> dict[str, Value]:
    """Against the last terminal, or whichever acts as the source. `potentials` are n-type."""
    if not model.is_mosfet:
        *driven, last = model.terminals
        return {f"v{t}{last}".lower(): potentials[t] - potentials[last] for t in driven}
    d, g, s, b = (potentials[terminal] for terminal in model.terminals)
    source = np.minimum(d, s)
    return {"vgs": g - source, "vds": np.abs(d - s), "vbs": b - source}


def parse_span(model: Model, name: str, given: object) -> Span:
    units = dict.fromkeys(sizes_of(model, dict.fromkeys(model.declared, 1.0)), "m")
    units |= dict.fromkeys(voltages_of(model, dict.fromkeys(model.terminals, 0.0)), "V")
    if name not in (*units, "temp"):
        raise InputError(f"a fit has no range of {name!r}; {suggestion(name, [*units, 'temp'])}")
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"write the range as {name} = [LEAST, GREATEST]")
    least, greatest = (parse_labelled(name, end, units.get(name, "degC")) for end in given)
    if least > greatest or (units.get(name) == "m" and least < 0):
        raise InputError(f"{name}: the least value comes first, and a size is not negative")
    return least, greatest


def sizes_outside(fitted: Mapping[str, Span], sizes: Mapping[str, Value]) -> list[str]:
    return [
        _remark("w of one finger" if name == "w" else name, size, fitted[name], "m")
        for name, size in sizes.items()
        if name in fitted
        and not fitted[name][0] / _SIZE_SLACK
        <= np.min(size)
        <= np.max(size)
        <= fitted[name][1] * _SIZE_SLACK
    ]


def biases_outside(
    fitted: Mapping[str, Span], voltages: Mapping[str, Value], celsius: Value
) -> list[str]:
    largest = max((max(map(abs, fitted[name])) for name in voltages if name in fitted), default=0)
    remarks = []
    for name, values in {**voltages, "temp": celsius}.items():
        slack, unit = (
            (_TEMPERATURE_SLACK, "C") if name == "temp" else (_VOLTAGE_SLACK * largest, "V")
        )
        if name in fitted and np.size(values):
            least, greatest = fitted[name]
            if np.min(values) < least - slack or np.max(values) > greatest + slack:
                remarks.append(_remark(name, values, fitted[name], unit))
    return remarks


def _remark(name: str, values: Value, span: Span, unit: str) -> str:
    worst = max(np.min(values), np.max(values), key=lambda v: max(span[0] - v, v - span[1]))
    ends = " to ".join(dict.fromkeys(map(format_number, span)))
    reached = format_number(float(f"{worst:.4g}"))
    return f"{name} = {reached} {unit} is outside what the card was fitted to, {ends} {unit}"
