"""What every simulator does. Each has a folder beside this file, with a subclass of `Simulator`."""

import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...codegen.verilog_a.openvaf import compile_module, compiler_version
from ...reference.base.arrays import Array
from ...reference.base.units import format_number
from .process import Deck, NoConvergence, SimulationError
from .requests import Biases, Missing, Placed, Placer, Probe, Request, Wave

__all__ = ["OnMissing", "Simulator", "refuse", "spelt"]

OnMissing = Callable[[Missing], None]
_BIASES_IN_A_RUN = 1500


def refuse(missing: Missing) -> NoReturn:
    raise SimulationError(str(missing))


def spelt(settings: Mapping[str, float]) -> str:
    return " ".join(f"{name}={format_number(value)}" for name, value in settings.items())


class Simulator(ABC):
    """Currents flow into the device, and all results are in SI units.

    A bias that does not converge is given to `on_missing`. Unless that raises, as it does by
    default, the bias's values are NaN, and the rest still come back.
    """

    name: ClassVar[str]  # also that of the dialect that it reads
    title: ClassVar[str]
    purpose: ClassVar[str]  # as `doctor` states it
    # Whether it has `module` and `module_instance`, to run one that no netlist wraps.
    takes_bare_modules: ClassVar[bool] = False

    @property
    @abstractmethod
    def version(self) -> str: ...

    @classmethod
    @abstractmethod
    def find(cls) -> Self:
        """The one on this machine, or else a `ToolError` that says how to get it."""

    @abstractmethod
    def solve(self, request: Request, folder: Path) -> NDArray[Any]:
        """One run in `folder`, whose result has `request.shape`.

        A failure is a `SimulationError` that has its `deck`, and a `NoConvergence` if it is that.
        """

    @abstractmethod
    def deck(self, request: Request, point: Probe) -> Deck:
        """How to print by hand the one value of `request` beside the expected one."""

    def include(self, file: str) -> str:
        return f".include {file}"

    def instance(self, subcircuit: str, settings: str) -> Placer:
        return lambda tag, nodes: f"X{tag} {' '.join(nodes)} {subcircuit} {settings}".rstrip()

    def module(self, file: str, name: str, values: Mapping[str, float]) -> str:
        """The definitions that load a compiled module, and give it a model's `values`."""
        raise NotImplementedError

    def module_instance(self, settings: str, pins: Sequence[int | None]) -> Placer:
        """`pins` has the place of each pin's terminal, or None for one that is left open."""
        raise NotImplementedError

    def require_osdi(self) -> None:  # noqa: B027
        """A `ToolError` if this build cannot load a compiled module."""

    def compiler(self) -> dict[str, str]:
        """What `compile` needs, by name and version; a `ToolError` if no module can run here."""
        found = {"openvaf": compiler_version()}
        self.require_osdi()
        return found

    def compile(self, source: str, name: str) -> bytes:
        return compile_module(source, name)

    def loadable(self, library: bytes) -> bytes:
        """Someone else's compiled module, as this build loads it."""
        return library

    @property
    def label(self) -> str:
        return f"{self.title} {self.version}"

    def dc(
        self, devices: Placed, at: Biases, read: Sequence[str] = (), on_missing: OnMissing = refuse
    ) -> Array:
        """Currents by device, bias and terminal. All terminals are read, unless some are named."""
        return self._all(Request("dc", devices, at, tuple(read or devices.terminals)), on_missing)

    def ac(
        self,
        devices: Placed,
        at: Biases,
        hertz: ArrayLike,
        ports: Sequence[str] = (),
        on_missing: OnMissing = refuse,
    ) -> NDArray[np.complex128]:
        """Admittances among `ports`, by device, bias, frequency, terminal and driven terminal."""
        ports = tuple(ports or devices.terminals)
        return self._all(Request("ac", devices, at, ports, _listed(hertz), ports), on_missing)

    def noise(
        self,
        devices: Placed,
        at: Biases,
        hertz: ArrayLike,
        read: Sequence[str],
        on_missing: OnMissing = refuse,
    ) -> Array:
        """Noise currents in A²/Hz, by device, bias, frequency and terminal."""
        return self._all(Request("noise", devices, at, tuple(read), _listed(hertz)), on_missing)

    def charge(self, devices: Placed, about: Biases, wave: Wave, terminal: str) -> Array:
        """What enters `terminal` of each device during a `wave` about one bias."""
        request = Request("charge", devices, about, (terminal,), wave=wave)
        with _folder_of(devices, self.loadable) as folder:
            return np.hstack([self.solve(part, folder).ravel() for part in _decks(request)])

    def _all(self, request: Request, on_missing: OnMissing) -> NDArray[Any]:
        order, found = np.argsort(request.at.temps, kind="stable"), []
        runs = np.array_split(order, max(-(-len(order) // _BIASES_IN_A_RUN), 1))
        with _folder_of(request.devices, self.loadable) as folder:
            for part in _decks(request):
                each = (replace(part, at=request.at[rows]) for rows in runs)
                found.append(np.hstack([self._settled(one, folder, on_missing) for one in each]))
        return np.vstack(found)[:, np.argsort(order)]

    def _settled(self, request: Request, folder: Path, on_missing: OnMissing) -> NDArray[Any]:
        """A run that stalls is halved until the biases at fault stand alone, with a fresh start."""

        def halved(at: Biases, error: NoConvergence) -> NDArray[Any]:
            if time.monotonic() > deadline:
                raise error
            if len(at) > 1:
                return np.hstack([tried(at[: len(at) // 2]), tried(at[len(at) // 2 :])])
            volts = dict(zip(request.devices.terminals, at.volts[0].tolist(), strict=True))
            try:
                on_missing(Missing(volts, float(at.temps[0]), str(error)))
            except SimulationError as refusal:
                refusal.deck = error.deck
                raise refusal from None
            return np.full(replace(request, at=at).shape, np.nan)

        def tried(at: Biases) -> NDArray[Any]:
            try:
                return self.solve(replace(request, at=at), folder)
            except NoConvergence as error:
                return halved(at, error)

        try:
            return self.solve(request, folder)
        except NoConvergence as error:
            # If even this fails, the device is at fault, and not a bias.
            at_rest = Biases(0 * request.at.volts[:1], request.at.temps[:1])
            self.solve(replace(request, at=at_rest), folder)
            deadline = time.monotonic() + request.devices.time_limit
            return halved(request.at, error)


def _listed(hertz: ArrayLike) -> tuple[float, ...]:
    return tuple(np.ravel(np.asarray(hertz, float)).tolist())


def _decks(request: Request) -> list[Request]:
    devices = request.devices
    groups = [[each] for each in devices.elements] if devices.apart else [devices.elements]
    return [replace(request, devices=replace(devices, elements=group)) for group in groups]


@contextmanager
def _folder_of(devices: Placed, loadable: Callable[[bytes], bytes]) -> Iterator[Path]:
    if devices.folder:
        yield devices.folder
        return
    with tempfile.TemporaryDirectory(prefix="mosforge-") as name:
        for file, content in devices.files.items():
            Path(name, file).write_bytes(loadable(content) if file.endswith(".osdi") else content)
        yield Path(name)
