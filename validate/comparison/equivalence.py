"""One run of the equivalence check, as a value that can be sent to another process or machine."""

import platform
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ...codegen.spice.dialects import NGSPICE
from ...codegen.verilog_a.module import module_name
from ...codegen.verilog_a.openvaf import CompileError
from ...reference.base.errors import InputError, ToolError
from ...reference.base.files import lack_of_room
from ...simulate.benches.measuring import PlanRun
from ...simulate.benches.plan import Plan, plan_for
from ...simulate.benches.search import Search, search_plans
from ...simulate.simulators.choice import find_simulator, module_runners, reader_of
from ...simulate.simulators.ngspice.analyses import NgspiceSimulator
from ...simulate.simulators.ngspice.driver import Ngspice
from ...simulate.simulators.process import (
    Deck,
    SimulationError,
    children_seconds,
    simulator_seconds,
)
from ...simulate.simulators.requests import Placed
from ...simulate.simulators.simulator import Simulator
from .circuit import CIRCUIT, compare_circuit
from .compare import Comparison, compare
from .first_release import within_first_release
from .netlists import INCLUDE_NAME, OSDI_NAME, SUBCIRCUIT, VERILOG_A, Depth, Subject
from .outcome import Outcome
from .outputs import OUTPUTS, OutputCheck
from .pinned_draws import known_draws
from .reproduction import device_files, of_error, of_mismatches, with_device

__all__ = ["Job", "not_run", "run_job"]

_NO_CIRCUIT = "NOT run: the circuit in which the forms are compared, which needs both in ngspice."


@dataclass(frozen=True)
class Job:
    """It names no file or program: `simulator` is found where the job runs.

    It is a simulator's name, or "auto" for ngspice if it can run the subject and else another.
    Without a `search`, only the regular sweeps run. A circuit is compared with the `other` form.
    The outcome holds curves to plot, and decks that reproduce its failures, only if asked to.
    """

    subject: Subject
    simulator: str
    time_limit: float = 300
    with_curves: bool = False
    with_decks: bool = False
    search: Search | None = None
    other: Subject | None = None


def run_job(job: Job) -> Outcome:
    subject, start, tools = job.subject, time.thread_time(), dict[str, str]()
    try:
        simulator, note = _choose(job, tools)
    except ToolError as error:
        return replace(not_run(subject, error), tools=tools)
    outcome = replace(_blank(subject, simulator.label), tools=tools, note=note)
    if subject.section and _is_bare(subject, simulator):
        return replace(
            outcome, note="NOT run: the random sections of each .lib, which need ngspice."
        )
    plan = replace(
        plan_for(subject.card),
        has_noise=bool(subject.module or not subject.dialect),
        section=subject.section,
        repeats_m=" mc_m=1" in subject.netlist,
        draws=known_draws(subject.card, subject.section),
    )
    if subject.depth is Depth.BRIEF:
        plan = replace(plan, instances=plan.instances[-1:])
    children, simulated = children_seconds(), simulator_seconds()
    with tempfile.TemporaryDirectory(prefix="mosforge-") as name:
        folder, osdi = Path(name), b""
        bench_for, found = partial(_run_of, job, simulator, folder), _Findings()
        try:
            if subject.module:
                osdi = simulator.loadable(subject.compiled) or simulator.compile(
                    subject.module, subject.module_name
                )
            outcome = replace(outcome, compiler_seconds=children_seconds() - children)
            for file, content in device_files(subject, osdi).items():
                (folder / file).write_bytes(content)
            searched = search_plans(plan, job.search) if job.search else []
            searched, caveat = within_first_release(searched, subject)
            outcome = replace(outcome, note=caveat or note)
            is_sampled = subject.depth is Depth.SAMPLED
            for tried in searched if is_sampled else (plan, *searched):
                measured = bench_for(tried).measure()
                compared = compare(tried, measured, job.with_curves)
                shown = compared if job.with_decks else {}
                found.add(compared, of_mismatches(subject, osdi, tried, measured, shown, bench_for))
                if found.has_failed:
                    break
            else:
                is_whole = job.search and not (is_sampled or subject.dialect)
                if is_whole and isinstance(simulator, NgspiceSimulator):
                    others = _others(job, plan, searched, simulator.driver, folder)
                    for analysis, (one, deck) in others:
                        found.add({analysis: one}, {analysis: with_device(deck, subject, osdi)})
                if job.other and CIRCUIT not in found.comparisons and not note:
                    outcome = replace(outcome, note=_NO_CIRCUIT)
        except (CompileError, SimulationError, InputError) as error:
            if cause := lack_of_room(folder):
                raise ToolError(cause) from None
            outcome = replace(outcome, failure=str(error))
            if job.with_decks:
                failed = error.deck if isinstance(error, SimulationError) else None
                outcome = replace(outcome, decks=of_error(subject, osdi, failed))
        else:
            if subject.module and (hint := _compiler_hint(found.comparisons)):
                outcome = replace(outcome, note=f"{subject.card.name}: {hint}")
            decks = found.decks if job.with_decks else {}
            outcome = replace(outcome, comparisons=found.comparisons, decks=decks)
    simulated = simulator_seconds() - simulated
    return replace(outcome, simulator_seconds=simulated, own_seconds=time.thread_time() - start)


@dataclass
class _Findings:
    """The worst point of each analysis over several plans, and its deck if it fails."""

    comparisons: dict[str, Comparison] = field(default_factory=dict)
    decks: dict[str, Deck] = field(default_factory=dict)

    @property
    def has_failed(self) -> bool:
        return not all(found.worst <= found.limit(name) for name, found in self.comparisons.items())

    def add(self, comparisons: Mapping[str, Comparison], decks: Mapping[str, Deck]) -> None:
        for analysis, new in comparisons.items():
            old = self.comparisons.get(analysis)
            if old and old.worst >= new.worst:
                self.comparisons[analysis] = replace(old, points=old.points + new.points)
                continue
            if old:
                curves = old.curves[:1] * (analysis == "dc") + new.curves[-1:]
                new = replace(new, points=old.points + new.points, curves=curves)
            self.comparisons[analysis] = new
            if analysis in decks and not (new.points and new.worst <= new.limit(analysis)):
                self.decks[analysis] = decks[analysis]


def _others(
    job: Job, plan: Plan, searched: Sequence[Plan], ngspice: Ngspice, folder: Path
) -> Iterator[tuple[str, tuple[Comparison, Deck]]]:
    """The outputs, and the circuit unless the other form is a module that cannot run."""
    outputs = OutputCheck.of(plan, searched, job.subject)
    if outputs.names:
        yield OUTPUTS, outputs.run(ngspice, folder, job.time_limit)
    if not job.other or (job.other.module and not ngspice.has_osdi):
        return
    beside = {}
    if job.other.module:
        try:
            beside[OSDI_NAME] = ngspice.compile(job.other.module, job.other.module_name)
        except ToolError:
            return
        (folder / OSDI_NAME).write_bytes(beside[OSDI_NAME])
    found, deck = compare_circuit(plan.card, job.other.netlist, ngspice, folder, job.time_limit)
    yield CIRCUIT, (found, Deck(deck.commands, {**deck.files, **beside}))


def _compiler_hint(found: Mapping[str, Comparison]) -> str:
    """A module states no derivatives, so its compiler is what takes them."""
    failed = {name for name, each in found.items() if not each.worst <= each.limit(name)}
    if "dc" in failed or "ac" not in failed:
        return ""
    return (
        "the module's currents are right and its derivatives are not. Unless a charge in the .va "
        "was edited, the likely cause is the compiler, OpenVAF, which gets a few derivatives "
        "wrong; see the manual's page on your own model."
    )


def not_run(subject: Subject, cause: ToolError) -> Outcome:
    return replace(_blank(subject, "none"), missing=str(cause))


def _choose(job: Job, tools: dict[str, str]) -> tuple[Simulator, str]:
    """The simulator, and a note if it stands in for another. Versions are added to `tools`."""
    is_module = job.subject.form == VERILOG_A

    def usable(simulator: Simulator) -> Simulator:
        tools[simulator.name] = simulator.version
        tools.update(simulator.compiler() if is_module else {})
        return simulator

    if dialect := job.subject.dialect:
        found = usable(reader_of(dialect.name, is_module))
        return found, (found.name != dialect.name) * (
            f"The {dialect.title} subcircuits ran in ngspice's mode {dialect.ngspice_mode}, NOT in "
            f"{dialect.title}. They have no noise to check."
        )
    try:
        return usable(find_simulator(NGSPICE if job.simulator == "auto" else job.simulator)), ""
    except ToolError as cause:
        for name in module_runners()[1:] if job.simulator == "auto" and is_module else ():
            with suppress(ToolError):
                found = usable(find_simulator(name))
                return found, (
                    f"The Verilog-A ran in {found.label}. NOT run: the Verilog-A in ngspice, and "
                    f"the subcircuit wrapper in each .lib. Cause: {cause}."
                )
        raise


def _is_bare(subject: Subject, simulator: Simulator) -> bool:
    """Whether the module must run without the wrapper that was written for ngspice."""
    return not subject.dialect and simulator.name != NGSPICE


def _run_of(job: Job, simulator: Simulator, folder: Path, plan: Plan) -> PlanRun:
    subject, model = job.subject, plan.card.model
    if is_bare := _is_bare(subject, simulator):
        definitions = simulator.module(OSDI_NAME, module_name(model), subject.model_line)
    else:
        definitions = simulator.include(INCLUDE_NAME)
    card = Placed(model.terminals, definitions, (), time_limit=job.time_limit, folder=folder)
    if subject.form == SUBCIRCUIT:  # together, they overflow the processor's cache
        card = replace(card, apart=True, limits_voltages=False)
    return PlanRun(simulator, card, is_bare, plan)


def _blank(subject: Subject, simulator: str) -> Outcome:
    card = subject.card
    form = f"{subject.dialect.name}-{subject.form}" if subject.dialect else subject.form
    names = card.name, card.model.name, form, simulator, subject.variant
    return Outcome(*names, {}, machine=platform.node())
