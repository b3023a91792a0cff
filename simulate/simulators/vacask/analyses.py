"""The analyses in VACASK, each of which is one sweep through a table of the biases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....codegen.printing.layout import render
from ....reference.base.arrays import Array
from ..process import Deck, SimulationError
from ..requests import Placer, Probe, Request
from ..simulator import Simulator, spelt
from ..vectors import Vectors, charge_moved, vector
from .driver import Vacask, find_vacask

__all__ = ["SIMULATOR", "VacaskSimulator"]

_HERE, _DECK = Path(__file__).parent, "run.sim"


@dataclass(frozen=True)
class VacaskSimulator(Simulator):
    name, title = "vacask", "VACASK"
    purpose = "a second simulator for modules"
    takes_bare_modules = True

    driver: Vacask

    @classmethod
    def find(cls) -> Self:
        return cls(find_vacask())

    @property
    def version(self) -> str:
        return self.driver.version

    def include(self, file: str) -> str:
        return f'include "{file}"'

    def instance(self, subcircuit: str, settings: str) -> Placer:
        return lambda tag, nodes: f"x{tag} ({' '.join(nodes)}) {subcircuit} {settings}".rstrip()

    def module(self, file: str, name: str, values: Mapping[str, float]) -> str:
        """VACASK folds a module's names to lower case, and no others."""
        return f'load "{file}"\nmodel bench_leak vccs\nmodel card {name} {spelt(values)}'.lower()

    def module_instance(self, settings: str, pins: Sequence[int | None]) -> Placer:
        def place(tag: str, nodes: Sequence[str]) -> str:
            own = [f"open{tag}_{i}" if pin is None else nodes[pin] for i, pin in enumerate(pins)]
            leaks = [f"g{n} ({n} 0 {n} 0) bench_leak gain=1e-12" for n in own if n not in nodes]
            return "\n".join([*leaks, self.instance("card", settings.lower())(tag, own)])

        return place

    def solve(self, request: Request, folder: Path) -> NDArray[Any]:
        (folder / _DECK).write_text(text := _text(request), encoding="utf-8")
        try:
            return _read(request, self.driver.run(folder / _DECK, request.devices.time_limit))
        except SimulationError as error:
            error.deck = Deck([f"vacask {_DECK}"], {_DECK: text})
            raise

    def deck(self, request: Request, point: Probe) -> Deck:
        names = [f"v0_{t.lower()}:flow(br)" for t in request.read]
        names = ["onoise"] if request.analysis == "noise" else names
        text = _text(request).removesuffix("endc\n") + '  postprocess(PYTHON, "show.py")\nendc\n'
        shown = render(_HERE / "probe.py.j2", raw="run0_0", names=names, point=point)
        return Deck([f"vacask {_DECK}"], {_DECK: text, "show.py": shown})


SIMULATOR = VacaskSimulator


def _solves(jumps: Array) -> NDArray[np.int_]:
    """VACASK stops within its tolerance, so each bias is solved again, and the last one counts."""
    return np.where(jumps > 0, 4, 2)


def _text(request: Request) -> str:
    sweeps, start = [], 0
    for temp, jumps in request.sweeps:
        sweeps.append((temp, (start + np.arange(len(jumps))).repeat(_solves(jumps))))
        start += len(jumps)
    return render(_HERE / "bench.sim.j2", request=request, sweeps=sweeps)


def _read(request: Request, results: Mapping[str, Vectors]) -> NDArray[Any]:
    def swept(run: int, name: str) -> NDArray[Any]:
        """By bias and frequency."""
        found = []
        for index, (_, jumps) in enumerate(request.sweeps):
            ends, points = _solves(jumps).cumsum(), len(request.hertz) or 1
            values = vector(results.get(f"run{index}_{run}", {}), name, ends[-1] * points)
            found.append(values.reshape(-1, points)[ends - 1])
        return np.vstack(found)

    devices, biases = len(request.devices.elements), len(request.at)
    names = [f"v{i}_{t.lower()}:flow(br)" for i in range(devices) for t in request.read]
    if wave := request.wave:
        charges = [charge_moved(results.get("run0_0", {}), name, wave.seconds) for name in names]
        return np.reshape(charges, request.shape)
    if request.analysis == "noise":
        found = np.real([[swept(run, "onoise")] for run in range(len(names))])
    else:
        found = np.array(
            [[swept(run, n) for run in range(len(request.driven) or 1)] for n in names]
        )
    found = found.reshape(devices, len(request.read), len(request.driven) or 1, biases, -1)
    return found.transpose(0, 3, 4, 1, 2).reshape(request.shape)
