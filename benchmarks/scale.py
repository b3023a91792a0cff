"""How time and memory grow with the work, and how soon the command answers."""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import mosforge
from mosforge.extract.fitting import fit
from mosforge.extract.measured.sweep import Sweep

from . import Row
from .ring import FITTED
from .timing import child_seconds, least_costs

SUPPLY = 1.2
LINEAR = 1.25  # the cost of each unit of work may grow by this much, for noise and cache misses
_LENGTHS = (0.13e-6, 0.3e-6, 1e-6, 10e-6)
_POINTS_A_SWEEP = 40


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and NumPy allocated at one time during `work`."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(work: str, unit: str, small: float, large: float) -> Row:
    detail = f"{large:.3g} / {small:.3g} {unit}"
    return Row(work, "a tenth of the work", large / small / 10, LINEAR, 1, detail)


def biases(model: str) -> Iterator[Row]:
    device = mosforge.load(model)
    vd, vg = np.random.default_rng(0).uniform(0, SUPPLY, (2, 10_000_000))
    few, many = (partial(device.dc, vd[:count], vg[:count]) for count in (len(vd) // 10, len(vd)))
    small, large = least_costs(few, many, repeats=4)
    yield growth(f"10 million biases of {model}, time a bias", "s", small.cpu, large.cpu)
    # A result holds a copy of the arguments, which counts against us here.
    point = device.dc()
    results = (len(point.currents) + len(point.nodes)) * vd.nbytes
    extra = peak_bytes(many) - results
    work = f"10 million biases of {model}, memory beyond inputs and results"
    yield Row(work, "1 GB", extra / 1e9, 1, None, f"{extra / 1e6:.0f} MB")


def synthetic_sweeps(count: int) -> list[Sweep]:
    """Transfer and output curves of the fitted card, of `count` points each, with 1 % of noise."""
    random, swept, sweeps = np.random.default_rng(0), np.linspace(0, SUPPLY, count), []
    curves = [("g", {"d": vd, "b": vb}) for vd, vb in product((0.05, SUPPLY), (0, -0.6))]
    curves += [("d", {"g": vg, "b": 0}) for vg in (0.6, 0.9, SUPPLY)]
    for length, (terminal, held) in product(_LENGTHS, curves):
        size = {"w": 10e-6, "l": length}
        volts = {name: np.full(count, float(v)) for name, v in (held | {"s": 0}).items()}
        volts[terminal] = swept
        exact = mosforge.load(FITTED, **size).dc(**{f"v{t}": v for t, v in volts.items()}).id
        values = exact * random.normal(1, 0.01, count)
        sweeps.append(Sweep("", size, 1, 27.0, terminal, volts, values, np.zeros(count, bool)))
    return sweeps


def fits() -> Iterator[Row]:
    data = [synthetic_sweeps(times * _POINTS_A_SWEEP) for times in (1, 10)]
    works = [partial(fit, mosforge.load_card("halo"), sweeps) for sweeps in data]
    work = f"Fit of halo to {sum(len(sweep.values) for sweep in data[1]):,} points"
    yield growth(f"{work}, time a point", "s", *(c.cpu for c in least_costs(*works, repeats=1)))
    yield growth(f"{work}, memory a point", "MB", *(peak_bytes(each) / 1e6 for each in works))


def start_up() -> Row:
    def seconds(*command: str | Path) -> float:
        run = partial(subprocess.run, command, check=True, capture_output=True)
        return min(sum(child_seconds(run)) for _ in range(10))

    ours = seconds(Path(sys.executable).with_name("mosforge"), "--help")
    bare = seconds(sys.executable, "-c", "")
    detail = f"{1e3 * ours:.0f} / {1e3 * bare:.0f} ms"
    return Row("mosforge --help", "starting Python", ours / bare, 5, None, detail)


def rows() -> Iterator[Row]:
    for model in ("rseries", "halo"):
        yield from biases(model)
    yield from fits()
    yield start_up()
