"""The small network that a model builds: nodes, currents, charges and noise sources."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import TypeVar

from .values import Value

__all__ = [
    "GROUND",
    "Branch",
    "Network",
    "NoiseSource",
    "Output",
    "Result",
    "VoltageBranch",
    "grounder",
]

GROUND = "0"
Result = TypeVar("Result")
_BRANCH_OHMS = 100.0  # between a branch's current and the node that stands for it; any value does


@dataclass(frozen=True)
class Branch:
    """A current from `plus` to `minus`, or a charge on `plus` and its opposite on `minus`."""

    plus: str
    minus: str
    value: Value


@dataclass(frozen=True)
class NoiseSource:
    """A noise current of `density` A²/Hz, divided by f**exponent unless that is None."""

    plus: str
    minus: str
    density: Value
    name: str
    exponent: Value | None = None


@dataclass(frozen=True)
class Output:
    """A quantity that a designer can read at the operating point."""

    name: str
    value: Value
    unit: str
    description: str


class Network(ABC):
    """What a model's `build` talks to, whether it is being evaluated or traced.

    Voltages and currents are those of one n-type device. The network applies the polarity,
    the multiplier `m` and `dtemp`.
    """

    kelvin: Value
    # False while only currents are wanted, so that a model can skip its charges and noise.
    complete: bool = True

    def __init__(self) -> None:
        self.currents: list[Branch] = []
        self.charges: list[Branch] = []
        self.noise_sources: list[NoiseSource] = []
        self.outputs: list[Output] = []
        self.unbounded: list[str] = []  # nodes that need not lie between the terminals

    @abstractmethod
    def node(self, name: str, only_if: Value = True, otherwise: str | None = None) -> str:
        """An internal node, which merges into the node `otherwise` unless `only_if` holds."""

    @abstractmethod
    def voltage(self, plus: str, minus: str | None = None) -> Value:
        """The voltage between two nodes. By default, `minus` is the model's last terminal."""

    @abstractmethod
    def part(self, name: str, build: Callable[[], object], only_if: Value = True) -> None:
        """Call `build` if a condition on parameters holds. `name` labels its generated code."""

    def labelled(self, name: str, build: Callable[[], Result]) -> Result:
        """The result of `build`, whose variables end in `name` in generated code."""
        results: list[Result] = []
        self.part(name, lambda: results.append(build()))
        return results[0]

    @abstractmethod
    def require(self, condition: Value, message: str) -> None:
        """Refuse parameters for which `condition` fails."""

    def advise(self, condition: Value, message: str) -> None:  # noqa: B027
        """Warn, when a card is loaded, about parameters for which `condition` fails."""

    def state(self, name: str) -> str:
        """An internal node whose voltage stands for something else, such as a temperature."""
        self.unbounded.append(name)
        return self.node(name)

    def branch(self, name: str, plus: str, minus: str) -> "VoltageBranch":
        """A branch whose current is an unknown. Its `voltage` must then be given."""
        node = self.state(name)
        current = self.voltage(plus, node) / _BRANCH_OHMS
        self.current(plus, minus, current)
        return VoltageBranch(self, node, plus, minus, current)

    def inductance(self, name: str, plus: str, minus: str, henries: Value) -> Value:
        """Add an inductor, and return its current."""
        branch = self.branch(name, plus, minus)
        branch.voltage(0.0, flux=henries * branch.current)
        return branch.current

    def current(self, plus: str, minus: str, value: Value) -> None:
        self.currents.append(Branch(plus, minus, value))

    def charge(self, plus: str, minus: str, value: Value) -> None:
        self.charges.append(Branch(plus, minus, value))

    def noise(
        self, plus: str, minus: str, density: Value, name: str, exponent: Value | None = None
    ) -> None:
        self.noise_sources.append(NoiseSource(plus, minus, density, name, exponent))

    def output(self, name: str, value: Value, unit: str, description: str) -> None:
        self.outputs.append(Output(name, value, unit, description))


@dataclass(frozen=True)
class VoltageBranch:
    """`current` flows from `plus` to `minus`. It is read from a node, whose balance is the law."""

    net: Network
    node: str
    plus: str
    minus: str
    current: Value

    def voltage(self, volts: Value, flux: Value | None = None) -> None:
        """Hold V(plus, minus) at `volts`, plus the rate of change of `flux`."""
        excess = self.net.voltage(self.plus, self.minus) - volts
        self.net.current(self.node, self.minus, excess / _BRANCH_OHMS)
        if flux is not None:
            self.net.charge(self.minus, self.node, flux / _BRANCH_OHMS)


def grounder(
    states: Collection[str], branches: Iterable[tuple[str, str]]
) -> Callable[[str, str], tuple[str, str]]:
    """The ends with which a branch enters the equations, given the ends of all of them.

    Where all of a state's branches lead to one node, they add up to nothing there. So they end at
    ground instead, or the rounding of a state's farads would drown that node's picofarads.
    """
    partners = {state: set[str]() for state in states}
    for ends in branches if states else ():
        for state in partners.keys() & ends:
            partners[state] |= set(ends) - {state}
    alone = {state for state, own in partners.items() if len(own) == 1 and not own & {*states}}
    return lambda plus, minus: (
        GROUND if minus in alone else plus,
        GROUND if plus in alone else minus,
    )
