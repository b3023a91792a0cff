"""The analyses in ngspice. DC biases are one sweep along a table, and others are set in turn.

ngspice reports the iterate before its last, so an exact DC bias is solved twice. It can stop while
a model still limits its voltages, so after a long jump a source in the deck counts the iterations
and keeps it going. It also hands `$limit` the voltage of three solves ago, so an exact bias is then
solved four times.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....codegen.printing.layout import render
from ....reference.base.arrays import Array
from ....reference.base.errors import ToolError
from ..process import Deck, SimulationError
from ..requests import Probe, Request
from ..simulator import Simulator
from ..vectors import Vectors, charge_moved, vector
from .driver import HOW_TO_GET, Ngspice, find_ngspice

__all__ = ["BY_HAND", "SIMULATOR", "NgspiceSimulator", "probe_deck", "script_deck"]

BY_HAND = "ngspice -b run.cir"
_HERE, _DECK = Path(__file__).parent, "bench.cir"
_SWEEP_RELTOL = 1e-6
_COLD_ITERATIONS, _MOST_ITERATIONS = 10, 30


@dataclass(frozen=True)
class NgspiceSimulator(Simulator):
    name = title = "ngspice"
    purpose = "runs subcircuits"

    driver: Ngspice

    @classmethod
    def find(cls) -> Self:
        return cls(find_ngspice())

    @property
    def version(self) -> str:
        return self.driver.version

    def require_osdi(self) -> None:
        if not self.driver.has_osdi:
            raise ToolError(f"{self.label} has no OSDI, so it cannot load Verilog-A; {HOW_TO_GET}")

    def compile(self, source: str, name: str) -> bytes:
        return self.driver.compile(source, name)

    def loadable(self, library: bytes) -> bytes:
        return self.driver.loadable(library)

    def solve(self, request: Request, folder: Path) -> NDArray[Any]:
        circuit, commands = _circuit(request), list(_commands(request))
        (folder / _DECK).write_text(circuit, encoding="utf-8")
        try:
            limit = request.devices.time_limit
            replies = self.driver.run([f"source {_DECK}", *commands], folder, limit)
            pairs = zip(commands, replies[1:], strict=True)
            results = [r.vectors for c, r in pairs if not c.startswith(("alter", "option"))]
            return _READERS[request.analysis](request, results)
        except SimulationError as error:
            error.deck = script_deck(circuit, error.commands[1:] or commands)
            raise

    def deck(self, request: Request, point: Probe) -> Deck:
        commands, signal = [*_commands(request)], " + ".join(f"i(v0_{t})" for t in request.read)
        if request.analysis == "noise":
            commands, signal = [*commands, "setplot noise1"], "onoise_spectrum^2"
        index = _solves(request, request.sweeps[0][1])[0] - 1 if request.analysis == "dc" else None
        return probe_deck(_circuit(request), commands, signal.lower(), index, point)


SIMULATOR = NgspiceSimulator


def script_deck(circuit: str, commands: Sequence[str]) -> Deck:
    """The circuit stands in it, as ngspice can crash after `source` of a deck with `pre_osdi`."""
    control = "\n".join([".control", *commands, "quit", ".endc", ".end\n"])
    return Deck([BY_HAND], {"run.cir": circuit.removesuffix(".end\n") + control})


def probe_deck(
    circuit: str, commands: Sequence[str], signal: str, index: int | None, point: Probe
) -> Deck:
    shown = render(_HERE / "probe.j2", signal=signal, index=index, point=point)
    return script_deck(circuit, [*commands, *shown.splitlines()])


def _circuit(request: Request) -> str:
    reltol, tables = request.devices.accuracy.reltol, {}
    iterations = np.array([_COLD_ITERATIONS])
    if request.analysis == "dc":
        jumps = np.hstack([jumps for _, jumps in request.sweeps])
        reltol, solves = _SWEEP_RELTOL, _solves(request, jumps)
        columns = zip(request.devices.terminals, request.at.volts.T, strict=True)
        tables = {t: _steps(volts.repeat(solves)) for t, volts in columns if np.ptp(volts)}
        iterations = (
            np.clip((jumps > 0) * 5 + 2 * jumps, 0, _MOST_ITERATIONS).round().repeat(solves)
        )
    return render(
        _HERE / "bench.cir.j2",
        request=request,
        reltol=reltol,
        first=request.at[0],
        tables=tables,
        iterations=_steps(iterations),
        most_iterations=_MOST_ITERATIONS,
    )


def _solves(request: Request, jumps: Array) -> NDArray[np.int_]:
    return 1 + request.devices.accuracy.is_exact * np.where(jumps > 0, 3, 1)


def _steps(values: Array) -> list[tuple[float, float]]:
    """The corners of a staircase that is flat about each whole number, and so exact there."""
    changes = np.flatnonzero(np.diff(values)).tolist()
    stairs = [(i + x, values[i + side]) for i in changes for side, x in enumerate((0.25, 0.75))]
    return [(-1, values[0]), *stairs, (len(values), values[-1])]


def _commands(request: Request) -> Iterator[str]:
    """ngspice folds the names in a deck to lower case, but not those in a command."""
    if wave := request.wave:
        step = wave.seconds / wave.steps
        yield f"tran {step!r} {wave.seconds!r} 0 {step!r}"
    elif request.analysis == "dc":
        start = 0
        for temp, jumps in request.sweeps:
            stop = start + _solves(request, jumps).sum()
            yield from (f"option temp={temp}", f"dc vindex {start} {stop - 0.5} 1")
            start = stop
    elif request.analysis == "ac":
        for driven in map(str.lower, request.driven):
            yield f"alter vat_{driven} acmag=1"
            yield from _at_each(request, ["ac"])
            yield f"alter vat_{driven} acmag=0"
    else:
        outputs = [name.lower() for name in _ammeters(request)]
        yield from _at_each(request, [f"noise v(out{name}) vindex" for name in outputs])


def _at_each(request: Request, analyses: Sequence[str]) -> Iterator[str]:
    spans, _ = _spans(request.hertz)
    for part in request.at.by_temperature():
        yield f"option temp={part.temps[0]}"
        held = dict[str, float]()
        for row in part.volts.tolist():
            for terminal, volts in zip(request.devices.terminals, row, strict=True):
                if held.get(terminal) != volts:
                    held[terminal] = volts
                    yield f"alter vat_{terminal.lower()} dc={volts!r}"
            yield from (f"{analysis} {span}" for analysis in analyses for span, _ in spans)


def _spans(hertz: Sequence[float]) -> tuple[list[tuple[str, int]], list[int]]:
    """Sweeps that cover `hertz`, each with its length, and where in them all each frequency lies.

    Whole decades make one sweep, which needs only one operating point.
    """
    decades = np.log10(np.divide(hertz, min(hertz)))
    if decades.any() and np.allclose(decades, decades.round(), rtol=0, atol=1e-12):
        places = decades.round().astype(int).tolist()
        return [(f"dec 1 {min(hertz)!r} {max(hertz)!r}", max(places) + 1)], places
    return [(f"lin 1 {each!r} {each!r}", 1) for each in hertz], [*range(len(hertz))]


def _ammeters(request: Request) -> list[str]:
    return [f"{index}_{t}" for index in range(len(request.devices.elements)) for t in request.read]


def _currents(request: Request, results: list[Vectors]) -> Array:
    names, found = [f"v{name}#branch" for name in _ammeters(request)], []
    for (_, jumps), vectors in zip(request.sweeps, results, strict=True):
        ends = _solves(request, jumps).cumsum()
        found.append([vector(vectors, name, ends[-1])[ends - 1] for name in names])
    return np.hstack(found).reshape(-1, len(request.read), len(request.at)).swapaxes(1, 2)


def _spectra(request: Request, results: list[Vectors], names: Sequence[str]) -> NDArray[Any]:
    """By name, analysis and frequency."""
    spans, places = _spans(request.hertz)
    lengths = [length for _, length in spans] * (len(results) // len(spans))
    pairs = list(zip(results, lengths, strict=True))
    found = np.array([np.hstack([vector(v, name, n) for v, n in pairs]) for name in names])
    return found.reshape(len(names), len(results) // len(spans), -1)[..., places]


def _admittances(request: Request, results: list[Vectors]) -> NDArray[Any]:
    devices, biases, hertz, read, driven = request.shape
    found = _spectra(request, results, [f"v{name}#branch" for name in _ammeters(request)])
    return found.reshape(devices, read, driven, biases, hertz).transpose(0, 3, 4, 1, 2)


def _noise(request: Request, results: list[Vectors]) -> Array:
    devices, biases, hertz, read = request.shape
    found = _spectra(request, results, ["onoise_spectrum"]).real ** 2
    return found.reshape(biases, devices, read, hertz).transpose(1, 0, 3, 2)


def _charges(request: Request, results: list[Vectors]) -> Array:
    assert request.wave
    names, seconds = _ammeters(request), request.wave.seconds
    found = [charge_moved(results[0], f"v{name}#branch", seconds) for name in names]
    return np.reshape(found, request.shape)


_READERS = {"dc": _currents, "ac": _admittances, "noise": _noise, "charge": _charges}
