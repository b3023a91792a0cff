"""Parameter declarations: the one place for a name, its default, unit, range and description."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError, suggestion
from ..base.text import one_line
from ..base.units import format_number, parse_labelled
from .values import Value

__all__ = ["UNIVERSAL", "Parameter", "Values", "headed", "switch", "with_defaults", "without"]

# For a value out of range: the unit it was probably written in, and the factor to SI.
_USUAL_SLIPS = {
    "m": (("µm", 1e-6), ("nm", 1e-9)),
    "m^2": (("µm²", 1e-12),),
    "m^-3": (("cm⁻³", 1e6),),
    "m^2/V/s": (("cm²/V/s", 1e-4),),
    "Ohm*m": (("Ω·µm", 1e-6),),
}


@dataclass(frozen=True)
class Parameter:
    """One model or instance parameter, valid from `low` to `high` inclusive.

    `trial` is a value that switches its effect on, for checking code that the default leaves idle.
    A module and `show` list the parameters of one `heading` together.
    """

    name: str
    default: float
    unit: str
    low: float
    high: float
    description: str
    trial: float | None = None
    instance: bool = False
    integer: bool = False
    heading: str = ""

    def __post_init__(self) -> None:
        # Both end up in the comments of cards and netlists.
        object.__setattr__(self, "unit", one_line(self.unit or ""))
        object.__setattr__(self, "description", one_line(self.description))
        object.__setattr__(self, "heading", one_line(self.heading))

    @property
    def range_text(self) -> str:
        return f"{format_number(self.low)} to {format_number(self.high)}"

    def parse(self, given: object) -> float:
        """The value of `given`, or an error that says why it cannot be this parameter."""
        value = parse_labelled(self.name, given, self.unit)
        stated = f"{self.name} = {format_number(value)}"
        if not self.low <= value <= self.high:
            limits = f"{self.range_text} {self.unit}".rstrip()
            raise InputError(f"{stated} is outside its range, {limits}{self._unit_hint(value)}")
        if self.integer and not value.is_integer():
            raise InputError(f"{stated} must be a whole number")
        return value

    def _unit_hint(self, value: float) -> str:
        for unit, factor in _USUAL_SLIPS.get(self.unit, ()):
            if self.low <= value * factor <= self.high:
                meant = format_number(float(f"{value * factor:.12g}"))
                return f"; values are SI, so for {format_number(value)} {unit} write {meant}"
        return ""


def switch(name: str, default: int, description: str, trial: int | None = None) -> Parameter:
    """A parameter that is 0 for off and 1 for on."""
    return Parameter(name, default, "", 0, 1, description, trial, integer=True)


def headed(heading: str, *parameters: Parameter) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, heading=heading) for parameter in parameters)


def with_defaults(parameters: Iterable[Parameter], **defaults: float) -> tuple[Parameter, ...]:
    """Shared declarations with one model's own defaults."""
    declared = {parameter.name: parameter for parameter in parameters}
    for name, default in defaults.items():
        declared[name] = replace(declared[name], default=default)
    return tuple(declared.values())


def without(parameters: Iterable[Parameter], *names: str) -> tuple[Parameter, ...]:
    """Shared declarations, less those that a model replaces with its own."""
    return tuple(parameter for parameter in parameters if parameter.name not in names)


class Values:
    """Parameter values as attributes. Python's keyword `as` is spelt `as_`."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        # As NumPy's floats, they give conditions that ~ negates, as it does in generated code.
        self.__dict__.update(
            {n: np.float64(v) if type(v) is float else v for n, v in values.items()}
        )

    def __getattr__(self, name: str) -> Value:
        if name.removesuffix("_") in self.__dict__:
            return self.__dict__[name.removesuffix("_")]
        raise AttributeError(f"no parameter {name!r} is declared; {suggestion(name, vars(self))}")


# Every model has these two; the framework applies them, so no equation mentions them.
UNIVERSAL = (
    Parameter("m", 1, "", 1e-3, 1e9, "Number of devices in parallel", instance=True),
    Parameter("dtemp", 0, "K", -500, 500, "Temperature above the circuit's", instance=True),
)
