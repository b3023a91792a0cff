"""Running a model's equations on numbers."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..language.model import Model
from ..language.network import GROUND, Branch, Network, NoiseSource, grounder
from ..language.parameters import Values
from ..language.values import Value
from .dual import Dual, slopes_of, value_of
from .elimination import Rows, stamp

__all__ = ["CURRENT", "Evaluation", "Points"]

CURRENT = ("current",)  # the column of `Rows` that holds the currents themselves


class Evaluation(Network):
    """The network at given node voltages. Internal nodes that are not given sit at 0 V."""

    def __init__(
        self, potentials: Mapping[str, Value], kelvin: Value, complete: bool, reference: str = "b"
    ) -> None:
        super().__init__()
        self.potentials = dict(potentials)
        self.kelvin = kelvin
        self.complete = complete
        self.reference = reference
        self.internal: list[str] = []
        self.advice: list[str] = []

    def node(self, name: str, only_if: Value = True, otherwise: str | None = None) -> str:
        if otherwise is not None and not _holds(only_if):
            return otherwise
        self.internal.append(name)
        self.potentials.setdefault(name, 0.0)
        return name

    def voltage(self, plus: str, minus: str | None = None) -> Value:
        return self.potentials[plus] - self.potentials[minus or self.reference]

    def current(self, plus: str, minus: str, value: Value) -> None:
        super().current(plus, minus, _real(value))

    def charge(self, plus: str, minus: str, value: Value) -> None:
        super().charge(plus, minus, _real(value))

    def noise(
        self, plus: str, minus: str, density: Value, name: str, exponent: Value | None = None
    ) -> None:
        super().noise(plus, minus, _real(density), name, exponent)

    def output(self, name: str, value: Value, unit: str, description: str) -> None:
        super().output(name, _real(value), unit, description)

    def part(self, name: str, build: Callable[[], object], only_if: Value = True) -> None:
        if _holds(only_if):
            build()

    def require(self, condition: Value, message: str) -> None:
        if condition is not True and not np.all(condition):
            raise InputError(message)

    def advise(self, condition: Value, message: str) -> None:
        if condition is not True and not np.all(condition):
            self.advice.append(message)

    def empty_rows(self) -> tuple[Rows, Callable[[str, str], tuple[str, str]]]:
        """A row for each node, and the rows into which a branch between two nodes goes."""
        sources: list[Branch | NoiseSource] = [*self.currents, *self.charges, *self.noise_sources]
        nodes = [*self.potentials, *[GROUND] * bool(self.unbounded)]
        ends = grounder(self.unbounded, ((each.plus, each.minus) for each in sources))
        return {node: {} for node in nodes}, ends

    def static_rows(self) -> Rows:
        """The currents, and their derivatives by the nodes that were varied."""
        rows, ends = self.empty_rows()
        for branch in self.currents:
            entries = [(CURRENT, value_of(branch.value)), *slopes_of(branch.value).items()]
            stamp(rows, *ends(branch.plus, branch.minus), entries)
        return rows


def _real(number: Value) -> Value:
    """SciPy's lambertw gives complex numbers, even where they have no imaginary part."""
    return number.real if np.iscomplexobj(value_of(number)) else number


def _holds(condition: Value) -> bool:
    if isinstance(condition, bool | np.bool_):
        return bool(condition)
    if np.all(condition) != np.any(condition):
        raise InputError("devices that are evaluated together must have the same parts")
    return bool(np.all(condition))


@dataclass(frozen=True)
class Points:
    """An n-type device at a row of biases. Each value is a number, or an array over the row."""

    model: Model
    values: Mapping[str, Value]
    kelvin: Value
    potentials: Mapping[str, Value]

    def take(self, index: Value) -> "Points":
        return self.with_arrays(lambda array: array[index])

    def with_arrays(self, change: Callable[[Value], Value]) -> "Points":
        """The same, with `change` applied to each value that is an array."""

        def changed(value: Value) -> Value:
            return change(value) if isinstance(value, np.ndarray) else value

        return Points(
            self.model,
            {name: changed(value) for name, value in self.values.items()},
            changed(self.kelvin),
            {node: changed(value) for node, value in self.potentials.items()},
        )

    def at(self, potentials: Mapping[str, Value]) -> "Points":
        return Points(self.model, self.values, self.kelvin, {**self.potentials, **potentials})

    def evaluate(self, vary: Collection[str] = (), complete: bool = False) -> Evaluation:
        """Build the network, with derivatives by the voltages of the nodes in `vary`."""
        potentials = {
            node: Dual(value, {node: 1.0}) if node in vary else value
            for node, value in self.potentials.items()
        }
        network = Evaluation(potentials, self.kelvin, complete, self.model.terminals[-1])
        with np.errstate(under="ignore"):
            self.model.build(network, Values(self.values))
        if network.unbounded:  # a branch's node has a pivot only once its ends are eliminated
            network.internal.sort(key=network.unbounded.__contains__)
        return network
