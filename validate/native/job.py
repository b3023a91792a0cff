"""The check of a native form, at sizes, biases and temperatures that its fit did not use."""

import platform
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from ...codegen.native.coverage import Coverage, arrangements_of, coordinates, is_possible, sized
from ...codegen.native.files import NATIVE, SPREAD, dialect_named, stated_coverage
from ...codegen.spice.dialects import NGSPICE
from ...extract.native.errors import Target, bounds_of, rms, spread, temperatures_in
from ...extract.native.rig import ACCURACY, Rig, Spots
from ...reference.base.arrays import Array
from ...reference.base.errors import ToolError
from ...reference.cards.card import Card
from ...reference.cards.draws import draw_names, drawn_card
from ...reference.solving.device import Device
from ...simulate.simulators.choice import reader_of, simulators
from ...simulate.simulators.process import SimulationError, simulator_seconds
from ...simulate.simulators.requests import Placed
from ..comparison.compare import Comparison
from ..comparison.netlists import INCLUDE_NAME
from ..comparison.outcome import Outcome
from ..comparison.pinned_draws import changed_draws, pinned

__all__ = ["NativeJob", "bounds_of", "run_native_job", "unseen_instances"]

_SIZES, _SEED, _BIASES = 10, 1, 120
_MULTIPLIERS = (1, 1, 3)
_SPREAD_BOUND, _SPREAD_STRIDE = 0.2, 2
_DRAW, _LEAST_SPREAD = 0.5, 1e-4  # in sigmas, and in ln(Id)


@dataclass(frozen=True)
class NativeJob:
    """`origin` names the `netlist` in an error. ngspice reads it in `mode`, if that is given.

    If it is a `section` that draws at random, it is compared with the `plain` form too.
    """

    card: Card
    netlist: str
    origin: str
    variant: str
    dialect: str = NGSPICE
    mode: str = ""
    time_limit: float = 300
    section: str = ""
    plain: str = ""

    @property
    def is_runnable(self) -> bool:
        """Whether a simulator that mosforge drives reads its dialect."""
        return self.dialect in simulators() or bool(dialect_named(self.dialect).ngspice_mode)


def unseen_instances(card: Card, coverage: Coverage) -> list[Card]:
    """Sizes all over the range and the card's own, with the fingers and shapes of `geometries`."""
    card = coverage.host(card)
    spans, followed = coverage.sizes, arrangements_of(card)[0].followed
    low, high = np.log(np.reshape(list(spans.values()), (-1, 2))).T
    shares = spread(_SIZES, len(spans), _SEED).T
    shares[:, :1] = (np.arange(_SIZES)[:, None] + 0.37) / _SIZES  # no stretch of l is left out
    shapes = [{}, *({n: v for n, v in g.items() if n in followed} for g in card.model.geometries)]
    found = []
    for share, shape, m in zip(shares, cycle(shapes), cycle(_MULTIPLIERS), strict=False):
        sizes = (float(f"{size:.3g}") for size in np.exp(low + share * (high - low)))
        point = {
            n: min(max(size, a), b) for (n, (a, b)), size in zip(spans.items(), sizes, strict=True)
        }
        shaped = sized(card, point, **shape, m=m)
        found.append(shaped if is_possible(shaped) else sized(card, point))
    own = coordinates(card)
    return found + [card] * all(a <= own[name] <= b for name, (a, b) in spans.items())


def run_native_job(job: NativeJob) -> Outcome:
    card, dialect = job.card, dialect_named(job.dialect)
    form = NATIVE if job.dialect == NGSPICE else f"{job.dialect}-{NATIVE}"
    outcome = Outcome(card.name, card.model.name, form, "none", job.variant, {})
    outcome = replace(outcome, machine=platform.node())
    coverage = stated_coverage(job.netlist, job.origin)
    try:
        tool = reader_of(job.dialect)
    except ToolError as error:
        return replace(outcome, missing=str(error))
    note = dialect.ngspice_mode and (
        f"The {dialect.title} native forms ran in ngspice's mode {dialect.ngspice_mode}, NOT in "
        f"{dialect.title}."
    )
    tools = {tool.name: tool.version}
    outcome = replace(outcome, simulator=tool.label, tools=tools, note=note)
    start, simulated, bounds = time.thread_time(), simulator_seconds(), bounds_of(card)
    bounds = bounds | {SPREAD: _SPREAD_BOUND}
    found: dict[str, list[tuple[float, int, str]]] = {analysis: [] for analysis in bounds}
    try:
        for instance, analysis, errors, where in (_spreads if job.section else _all)(job, coverage):
            worst = float(np.nan_to_num(rms(errors), nan=np.inf, posinf=np.inf))
            place = f"{_size(card, instance)} {where}".strip()
            found[analysis] += [(worst, errors.size, place)] * bool(errors.size)
    except SimulationError as error:
        return replace(outcome, failure=f"{job.origin}: {error}")
    comparisons = {
        analysis: Comparison(
            sum(each[1] for each in rows), max(rows)[0], max(rows)[2], 0, 0, bound=bounds[analysis]
        )
        for analysis, rows in found.items()
        if rows
    }
    if not comparisons:
        return replace(outcome, failure="no current was large enough to compare")
    times = {"own_seconds": time.thread_time() - start}
    times["simulator_seconds"] = simulator_seconds() - simulated
    return replace(outcome, comparisons=comparisons, **times)  # type: ignore[arg-type]


def _all(job: NativeJob, coverage: Coverage) -> Iterator[tuple[Card, str, Array, str]]:
    temps = temperatures_in(coverage.celsius, 10, 27, 15)
    for instance in unseen_instances(job.card, coverage):
        target = Target(instance, coverage.supply, temps, _SEED, _BIASES)
        yield from ((instance, *each) for each in _errors(target, _rig(job, instance)))


def _spreads(job: NativeJob, coverage: Coverage) -> Iterator[tuple[Card, str, Array, str]]:
    """The relative errors in the standard deviation of ln(Id), with one draw made at a time."""
    if missing := changed_draws(job.card, job.section, job.dialect, job.netlist):
        raise SimulationError(f"{missing[0]} is not drawn as the card says")
    for instance in unseen_instances(job.card, coverage)[::_SPREAD_STRIDE]:
        [spots] = Target(instance, coverage.supply, (27.0,), _SEED, _BIASES // 2).spots

        def simulated(netlist: str, instance: Card = instance, spots: Spots = spots) -> Array:
            [amperes] = _rig(replace(job, netlist=netlist), instance).currents([spots])
            return np.log(np.abs(amperes) + 1e-300)

        nominal = simulated(pinned(job.netlist, {}))
        if not np.allclose(nominal, simulated(job.plain), 0, 1e-4):
            raise SimulationError("with every draw at 0, it differs from the nominal form")
        at_rest, theirs, ours = Device(instance).dc(*spots.volts).id, [], []
        for name in draw_names(instance, job.section):
            theirs.append(simulated(pinned(job.netlist, {name: _DRAW})) - nominal)
            drawn = Device(drawn_card(instance, job.section, {name: _DRAW}))
            ours.append(np.log(np.abs(drawn.dc(*spots.volts).id / at_rest)))
        found, expected = (np.linalg.norm(rows, axis=0) + _LEAST_SPREAD for rows in (theirs, ours))
        yield instance, SPREAD, found / expected - 1, ""


def _errors(target: Target, bench: Rig) -> Iterator[tuple[str, Array, str]]:
    [currents] = bench.currents(target.spots)
    for temp, (on, weak) in zip(target.temperatures, target.current_errors(currents), strict=True):
        yield from (("on-current", on, f"{temp:g} C"), ("subthreshold", weak, f"{temp:g} C"))
    [farads] = bench.capacitances(target.charge_spots)
    for name, errors in zip(("Cgg", "Cgd"), target.capacitance_errors(farads), strict=False):
        yield "capacitance", errors, name
    if np.any(target.noise):
        yield "noise", target.noise_errors(bench.noise(target.noise_spots)[0]), ""
    yield from (("leakage", errors, f"I{t}") for t, errors in target.leakage_errors(bench))


def _changes(card: Card, instance: Card) -> dict[str, float]:
    return {name: value for name, value in instance.values.items() if value != card.values[name]}


def _size(card: Card, instance: Card) -> str:
    return " ".join(f"{n}={v:.4g}" for n, v in _changes(card, instance).items()) or "its own size"


def _rig(job: NativeJob, instance: Card) -> Rig:
    dialect, simulator = dialect_named(job.dialect), reader_of(job.dialect)
    settings = " ".join(f"{n}={v!r}" for n, v in _changes(job.card, instance).items())
    if dialect.applies_m and " mc_m=1" in job.netlist:
        settings += f" mc_m={instance.values['m']!r}"
    files = {INCLUDE_NAME: dialect.for_ngspice(job.netlist).encode()}
    if mode := job.mode or dialect.ngspice_mode:
        files[".spiceinit"] = f"set ngbehavior={mode}\n".encode()
    device = simulator.include(INCLUDE_NAME), [simulator.instance(job.card.name, settings)]
    return Rig(
        simulator, Placed(job.card.model.terminals, *device, files, ACCURACY, job.time_limit)
    )
