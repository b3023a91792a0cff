"""Timing a ring oscillator in ngspice, at a fixed number of steps for each of its own periods."""

import re
import resource
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mosforge import ToolError
from mosforge.simulate.simulators.process import SimulationError, run_process

SUPPLY, LOAD = 1.2, 5e-15
STAGES, PERIODS, STEPS_A_PERIOD = 41, 5, 800
_TIME_LIMIT = 3600  # s


@dataclass(frozen=True)
class Inverter:
    """`models` are netlist lines; `nmos` and `pmos` follow an element's name and nodes."""

    models: str
    letter: str
    nmos: str
    pmos: str


@dataclass(frozen=True)
class Run:
    seconds: float  # CPU time of the whole ngspice process
    stepping_seconds: float  # the part after the operating point
    iterations: int
    megabytes: float
    waves: NDArray[np.float64]  # time, then the voltages of the first two nodes

    def crossings(self, column: int) -> NDArray[np.float64]:
        """When a node passes half the supply, either way."""
        time, excess = self.waves[:, 0], self.waves[:, column] - SUPPLY / 2
        at = np.flatnonzero((excess[:-1] > 0) != (excess[1:] > 0))
        return time[at] + np.diff(time)[at] * excess[at] / (excess[at] - excess[at + 1])


def deck(inverter: Inverter, stages: int, step: float, stop: float, control: str = "") -> str:
    lines = ["ring oscillator", inverter.models, f"vdd vdd 0 {SUPPLY}"]
    for stage in range(stages):
        pins = f"n{(stage + 1) % stages} n{stage}"
        lines += [
            f"{inverter.letter}n{stage} {pins} 0 0 {inverter.nmos}",
            f"{inverter.letter}p{stage} {pins} vdd vdd {inverter.pmos}",
            f"c{stage} n{stage} 0 {LOAD}",
        ]
    lines += [".ic v(n0)=0", ".save v(n1) v(n2)", ".control", "set num_threads=1", control]
    lines += [f"tran {step:.6e} {stop:.6e} 0 {step:.6e}", "rusage all", "set wr_singlescale"]
    return "\n".join([*lines, "wrdata waves.txt v(n1) v(n2)", "quit", ".endc", ".end", ""])


def simulate(netlist: str, folder: Path) -> Run:
    """Uses the program and not the library, so that no Python is in the time."""
    if not (program := shutil.which("ngspice")):
        raise ToolError("the ngspice program was not found; `make setup` installs it")
    (folder / "ring.cir").write_text(netlist)
    (waves := folder / "waves.txt").unlink(missing_ok=True)
    before = _children_seconds()
    log = run_process("ngspice", [program, "-n", "-b", "ring.cir"], folder, _TIME_LIMIT).stdout
    seconds = _children_seconds() - before
    iterations = re.search(r"Total iterations\s*=\s*(\d+)", log)
    size = re.search(r"Maximum ngspice program size\s*=\s*([\d.]+) MB", log)
    stepping = re.search(r"Transient analysis time\s*=\s*([\d.e-]+)", log)
    if not (stepping and iterations and size and waves.exists()) or "aborted" in log:
        raise SimulationError(f"the ring did not run: {log[-600:]}")
    return Run(seconds, float(stepping[1]), int(iterations[1]), float(size[1]), np.loadtxt(waves))


def find_period(inverter: Inverter, folder: Path, stages: int = STAGES) -> float:
    """A three-stage ring gives the order of magnitude, and a coarse run of the whole the value."""
    short = simulate(deck(inverter, 3, 4e-12, 3e-9), folder).crossings(1)
    if len(short) < 3:
        raise SimulationError("three stages do not ring within 3 ns")
    guess = (short[-1] - short[-3]) * stages / 3
    run = simulate(deck(inverter, stages, guess / (10 * stages), 2.5 * guess), folder)
    return fundamental_period(run, stages)


def fundamental_period(run: Run, stages: int) -> float:
    """The period, if one edge alone circles the ring: then it lasts 2*stages stage delays."""
    first, second = run.crossings(1), run.crossings(2)
    if len(first) < 3 or np.ptp(run.waves[:, 1]) < 0.9 * SUPPLY:
        raise SimulationError("the ring does not swing from rail to rail")
    period = first[-1] - first[-3]
    rise_and_fall = sum(second[second > edge][0] - edge for edge in first[-3:-1])
    if abs(stages * rise_and_fall / period - 1) > 0.25:
        raise SimulationError("the ring is not in its fundamental mode")
    return float(period)


def time_ring(inverter: Inverter, period: float, folder: Path) -> Run:
    run = simulate(deck(inverter, STAGES, period / STEPS_A_PERIOD, PERIODS * period), folder)
    if abs(fundamental_period(run, STAGES) / period - 1) > 0.05:
        raise SimulationError("the ring's period is not the one that set its steps")
    return run


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
