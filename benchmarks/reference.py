"""A million biases in the reference, against our own modules in VerilogAE and in ngspice."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import mosforge
from mosforge import ToolError
from mosforge.codegen.library import write_library
from mosforge.codegen.verilog_a.module import verilog_a
from mosforge.reference.base.arrays import Array
from mosforge.reference.physics.constants import ZERO_CELSIUS
from mosforge.reference.solving.device import Device
from mosforge.simulate.simulators.process import SimulationError, run_process

from . import Row
from .ring import FITTED
from .timing import child_seconds, least_costs

SIDE, STEP, CELSIUS = 1000, 1.2e-3, 27.0
_TIME_LIMIT = 600  # s
# Where the internal nodes of rseries sit while `exact` is off.
_COLLAPSED = {"di": "d", "si": "s"}


def grid() -> tuple[Array, Array]:
    """Vd and Vg in the order of ngspice's sweep, each written out in full."""
    vd, vg = np.meshgrid(STEP * np.arange(SIDE), STEP * np.arange(SIDE))
    return vd.ravel(), vg.ravel()


def require_agreement(peer: str, theirs: Array, ours: Array, share: float, floor: float) -> None:
    if theirs.shape != ours.shape or not np.allclose(theirs, ours, rtol=share, atol=floor):
        raise SimulationError(f"{peer} and the reference give different currents")


def verilogae_current(device: Device, vd: Array, vg: Array, folder: Path) -> Callable[[], Array]:
    """The module's output `id`, compiled and with its arguments prepared."""
    try:
        import verilogae
    except ImportError:
        raise ToolError("VerilogAE is missing; install mosforge's `bench` extra") from None
    text = re.sub(r"\*\)(\s*real id;)", r", retrieve *)\1", verilog_a(device.model))
    (path := folder / f"{device.model.name}.va").write_text(f"`define NO_LIMIT\n{text}")
    module = verilogae.load(str(path))
    function = module.functions["id"]
    parameters = {name: module.modelcard[name].default for name in function.parameters}
    nodes = {"d": vd, "g": vg, "s": 0.0, "b": 0.0}
    nodes |= {inner: nodes[outer] for inner, outer in _COLLAPSED.items()}
    branches = {f"br_{plus}{minus}": (plus, minus) for plus in nodes for minus in nodes}
    voltages = {n: nodes[branches[n][0]] - nodes[branches[n][1]] for n in function.voltages}
    kelvin = CELSIUS + ZERO_CELSIUS
    return lambda: function.eval(temperature=kelvin, voltages=voltages, **parameters)


def against_verilogae(model: str, folder: Path) -> Iterator[Row]:
    device, (vd, vg) = mosforge.load(model), grid()
    peer = verilogae_current(device, vd, vg, folder)
    require_agreement("VerilogAE", peer(), device.dc(vd, vg, temp=CELSIUS).id, 1e-9, 1e-21)
    ours, theirs = least_costs(lambda: device.dc(vd, vg, temp=CELSIUS).id, peer, repeats=7)
    for clock, a, b in zip(("CPU", "wall"), ours, theirs, strict=True):
        work = f"A million biases of {model}, {clock} time"
        yield Row(work, "VerilogAE", a / b, 1, 0.3, f"{a:.3f} / {b:.3f} s")


def ngspice_sweep(device: Device, folder: Path) -> tuple[float, Array]:
    """User time and drain currents. The system time is mostly ngspice reading its own clocks."""
    if not (program := shutil.which("ngspice")):
        raise ToolError("the ngspice program was not found; `make setup` installs it")
    write_library([device.card], folder)
    name, span = device.card.name, f"0 {STEP * (SIDE - 0.5)} {STEP}"
    (folder / "sweep.cir").write_text(
        f"sweep\n.include {name}.lib\nvd d 0 0\nvg g 0 0\nx1 d g 0 0 {name}\n.temp {CELSIUS}\n"
        ".save i(vd)\n.control\nset num_threads=1\nset filetype=binary\n"
        f"dc vd {span} vg {span}\nwrite {name}.raw i(vd)\nquit\n.endc\n.end\n"
    )
    command = [program, "-n", "-b", "sweep.cir"]
    seconds, _ = child_seconds(lambda: run_process("ngspice", command, folder, _TIME_LIMIT))
    if not (raw := folder / f"{name}.raw").exists():
        raise SimulationError(f"ngspice did not sweep {name}")
    return seconds, -np.frombuffer(raw.read_bytes().partition(b"Binary:\n")[2])[1::2]


def against_ngspice(source: str | Path, folder: Path) -> Iterator[Row]:
    device, (vd, vg) = mosforge.load(source), grid()
    seconds, currents = ngspice_sweep(device, folder)
    # ngspice keeps its default tolerances, with which it is fastest: 1e-3 and 1 pA.
    require_agreement("ngspice", currents, device.dc(vd, vg, temp=CELSIUS).id, 1e-2, 1e-11)
    shuffled = np.random.default_rng(0).permutation(np.array([vd, vg]), axis=1)
    costs = least_costs(
        lambda: device.dc(vd, vg, temp=CELSIUS).id,
        lambda: device.dc(*shuffled, temp=CELSIUS).id,
        repeats=3,
    )
    for order, cost in zip(("in order", "shuffled"), costs, strict=True):
        work = f"A million biases of {device.card.name}, {order}"
        detail = f"{cost.cpu:.2f} / {seconds:.2f} s"
        yield Row(work, "ngspice DC sweep", cost.cpu / seconds, 0.5, 0.1, detail)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory(prefix="mosforge-") as temporary:
        for source in ("halo", FITTED):
            yield from against_ngspice(source, Path(temporary))
        for model in ("rseries", "elt"):
            yield from against_verilogae(model, Path(temporary))
