"""The classes that ran a simulator in 0.1.0, each as an adapter to `Simulator`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..codegen.verilog_a.module import module_name
from ..extract.native.rig import ACCURACY, NOISE_HERTZ, Rig, Spots
from ..reference.base.arrays import Array
from ..reference.cards.card import Card
from ..reference.language.model import MOSFET_TERMINALS
from ..simulate.benches.measuring import Measured, PlanRun
from ..simulate.benches.plan import NOISE_TERMINALS, Plan
from ..simulate.foreign.model import Foreign, as_device
from ..simulate.simulators.ngspice.analyses import BY_HAND, NgspiceSimulator
from ..simulate.simulators.ngspice.driver import Ngspice
from ..simulate.simulators.process import Deck, SimulationError
from ..simulate.simulators.requests import Accuracy, Biases, Placed, Placer, Probe
from ..simulate.simulators.vacask.analyses import VacaskSimulator
from ..simulate.simulators.vacask.driver import Vacask
from ..simulate.simulators.vectors import charge_moved, vector
from ..validate.checks.simulated_probe import SimulatedProbe, wrapped
from ..validate.comparison.outputs import set_bias

__all__ = [
    "BY_HAND", "NOISE_HERTZ", "NOISE_TERMINALS", "Bench", "Deck", "Measured", "NgspiceBench",
    "NgspiceProbe", "NgspiceRuns", "Placer", "Probe", "Run", "Scattered", "ScatteredVacask",
    "Spots", "VacaskBench", "VacaskRuns", "charge_moved", "ngspice_for", "set_bias", "vector",
]  # fmt: skip

Run = tuple[list[str], list[str]]


class Bench(ABC):
    def __init__(self, plan: Plan, folder: Path, time_limit: float) -> None:
        self.plan, self.folder, self.time_limit = plan, folder, time_limit
        self.indices = range(len(plan.instances))

    @abstractmethod
    def measure(self) -> Measured: ...

    @abstractmethod
    def replay(self, error: SimulationError) -> Deck: ...

    @abstractmethod
    def probe(self, point: Probe) -> Deck: ...


class _Bench(Bench):
    _run: PlanRun

    def _placed(self, definitions: str, apart: bool = False) -> Placed:
        placed = Placed(self.plan.card.model.terminals, definitions, (), apart=apart)
        return replace(placed, time_limit=self.time_limit, folder=self.folder)

    def measure(self) -> Measured:
        return self._run.measure()

    def replay(self, error: SimulationError) -> Deck:
        return error.deck or Deck([], {})

    def probe(self, point: Probe) -> Deck:
        return self._run.probe(point)


class NgspiceBench(_Bench):
    def __init__(
        self,
        plan: Plan,
        folder: Path,
        time_limit: float,
        ngspice: Ngspice,
        include: str,
        apart: bool = False,
    ) -> None:
        super().__init__(plan, folder, time_limit)
        self.ngspice, self.include, simulator = ngspice, include, NgspiceSimulator(ngspice)
        self._run = PlanRun(simulator, self._placed(simulator.include(include), apart), False, plan)


class VacaskBench(_Bench):
    def __init__(
        self,
        plan: Plan,
        folder: Path,
        time_limit: float,
        vacask: Vacask,
        osdi: str = "",
        model_line: Mapping[str, float] | None = None,
        include: str = "",
    ) -> None:
        super().__init__(plan, folder, time_limit)
        self.vacask, self.osdi, self.model_line, self.include = vacask, osdi, model_line, include
        simulator = VacaskSimulator(vacask)
        bare = simulator.module(osdi, module_name(plan.card.model), model_line or {})
        placed = self._placed(simulator.include(include) if include else bare)
        self._run = PlanRun(simulator, placed, not include, plan)


@dataclass(frozen=True)
class Scattered(Rig):
    ngspice: Ngspice
    definitions: str
    devices: Sequence[Placer]
    files: Mapping[str, str] = field(default_factory=dict)
    time_limit: float = 60

    def __post_init__(self) -> None:
        files = {name: text.encode() for name, text in self.files.items()}
        own = self.definitions, self.devices, files, ACCURACY, self.time_limit
        vars(self).update(
            simulator=NgspiceSimulator(self.ngspice), placed=Placed(MOSFET_TERMINALS, *own)
        )


@dataclass(frozen=True)
class ScatteredVacask(Rig):
    vacask: Vacask
    netlist: str
    place: Placer
    time_limit: float = 60

    def __post_init__(self) -> None:
        # There was one device, on the nodes d, g, s and b, so `place` may ignore its arguments.
        inner = f"subckt placed (d g s b)\n{self.place('1', 'dgsb')}\nends"
        simulator, files = VacaskSimulator(self.vacask), {"device.inc": self.netlist.encode()}
        own = f"{simulator.include('device.inc')}\n{inner}", [simulator.instance("placed", "")]
        placed = Placed(MOSFET_TERMINALS, *own, files, ACCURACY, self.time_limit)
        vars(self).update(simulator=simulator, placed=placed)


@dataclass(frozen=True)
class NgspiceProbe(SimulatedProbe):
    ngspice: Ngspice
    definitions: str
    elements: str
    files: Mapping[str, bytes] = field(default_factory=dict)
    sign: int = 1
    copies: float = 1
    time_limit: float = 300
    pins: tuple[str, ...] = MOSFET_TERMINALS
    abstol: float = 1e-15

    def __post_init__(self) -> None:
        placed = wrapped(self.pins, self.definitions, self.elements, files=self.files)
        placed = replace(placed, accuracy=Accuracy(abstol=self.abstol), time_limit=self.time_limit)
        vars(self).update(simulator=NgspiceSimulator(self.ngspice), placed=placed)


def ngspice_for(foreign: Foreign) -> Ngspice:
    found = NgspiceSimulator.find()
    if foreign.libraries:
        found.require_osdi()
    return found.driver


@dataclass(frozen=True)
class NgspiceRuns:
    foreign: Foreign
    card: Card
    volts: Array
    temps: Array
    _simulator = "ngspice"

    def currents(self) -> Array:
        return self._ask("dc")

    def admittances(self, hertz: float) -> NDArray[Any]:
        return self._ask("ac", hertz)[:, 0]

    def noise(self, decades: Sequence[float]) -> Array:
        return self._ask("noise", decades, self.card.model.terminals[:1])[..., 0]

    def _ask(self, analysis: str, *arguments: object) -> NDArray[Any]:
        device = as_device(self.card, replace(self.foreign, simulator=self._simulator))
        at = Biases(self.volts, self.temps)
        return getattr(device.simulator, analysis)(device.placed(), at, *arguments)[0]


class VacaskRuns(NgspiceRuns):
    _simulator = "vacask"
