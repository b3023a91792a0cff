"""Running the equivalence check."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path

from ..codegen.folding import FOLDED
from ..codegen.native.coverage import Ranges
from ..codegen.native.files import NATIVE
from ..codegen.spice.dialects import NGSPICE, other_dialects
from ..reference.base.errors import InputError, suggestion
from ..reference.cards.card import Card
from ..simulate.benches.search import Search
from ..simulate.jobs.workers import EVERY_CORE, Workers
from ..simulate.simulators.choice import module_runners
from ..simulate.simulators.ngspice.server import stop_idle_servers
from ..simulate.simulators.process import children_seconds
from .comparison.dialect_netlists import subjects_in
from .comparison.equivalence import Job, run_job
from .comparison.netlists import (
    FORMS,
    SUBCIRCUIT,
    VERILOG_A,
    Depth,
    Subject,
    other_form,
    read_netlist,
)
from .comparison.outcome import Outcome
from .comparison.statements import statement_faults
from .comparison.stored_modules import module_faults
from .comparison.stored_pairs import pair_faults
from .native.building import build_native
from .native.job import NativeJob, run_native_job
from .native.netlists import has_native, native_jobs
from .reports.failure_decks import leave_decks
from .reports.report import Report

SIMULATORS = ("auto", *module_runners(), "both")
_SAMPLED_SHARE = 5


def validate(
    cards: Sequence[Card],
    netlists: Path | None = None,
    forms: str | Sequence[str] = FORMS,
    simulator: str = "auto",
    time_limit: float = 300,
    progress: Callable[[int, int, Outcome], None] = lambda *_: None,
    workers: Workers = EVERY_CORE,
    with_curves: bool = False,
    failures: Path | None = None,
    dialects: Sequence[str] = (NGSPICE,),
    ranges: Ranges | None = None,
    search: Search | None = None,
) -> Report:
    """Check the generated forms of some cards against the reference.

    Args:
        cards: The cards to check.
        netlists: A folder whose files are checked as they are, with any native form. Without it,
            they are generated.
        forms: One or several of "verilog-a", "subcircuit" and "native".
        simulator: What runs the Verilog-A: "auto", "both" or a simulator's name.
        time_limit: For each simulator run, in seconds.
        progress: Gets the number of jobs done, their total, and the last one's outcome.
        workers: Where the jobs run.
        with_curves: Whether to keep what the HTML report plots.
        failures: The folder in which each failed check leaves a deck.
        dialects: The simulators whose files are checked.
        ranges: The sizes over which a native form is fitted, in metres.
        search: The seed and the number of the scattered points.

    Returns:
        The report. A mismatch raises nothing, so read its `passed`.
    """
    forms = [forms] if isinstance(forms, str) else forms
    for name, known in [(simulator, SIMULATORS), *((form, (*FORMS, NATIVE)) for form in forms)]:
        if name not in known:
            raise InputError(f"{name!r} is not known; {suggestion(name, known)}")
    start = _cpu_seconds()
    for_modules = module_runners() if simulator == "both" else [simulator]
    exact = [form for form in forms if form != NATIVE]
    jobs: list[Job | NativeJob] = [
        searched(Job(subject, name, time_limit, with_curves, failures is not None), search)
        for subject in (subjects_in(dialects, cards, exact, netlists) if exact else ())
        for name in ([NGSPICE] if _needs_ngspice(subject) else for_modules)
        if not (simulator == "both" and name != NGSPICE and subject.section)
    ]
    with_native = cards if NATIVE in forms else []
    if netlists and tuple(forms) == FORMS:
        with_native = [card for card in cards if has_native(netlists, card, dialects)]
    readers = list(dialects)
    if NATIVE in forms and readers == [NGSPICE] and simulator != "auto":
        readers = list(for_modules)
    native = _native_jobs(with_native, netlists, ranges, readers, workers)
    jobs += [replace(job, time_limit=time_limit) for job in native]
    # The longest netlists run longest. They start first, so that no core idles at the end.
    lengths = [len(job.subject.netlist) if isinstance(job, Job) else 0 for job in jobs]
    order = sorted(range(len(jobs)), key=lambda index: -lengths[index])
    found = dict(zip(order, workers.run(_run, [jobs[i] for i in order], progress), strict=True))
    outcomes = [found[index] for index in range(len(jobs))]
    seconds = _cpu_seconds() - start
    if workers.is_remote:
        seconds += sum(o.own_seconds + o.simulator_seconds + o.compiler_seconds for o in outcomes)
        outcomes = [
            replace(o, missing=f"on {o.machine}: {o.missing}") if o.missing else o for o in outcomes
        ]
    report = Report(outcomes, total_seconds=seconds)
    report.notes += dict.fromkeys(outcome.note for outcome in outcomes if outcome.note)
    loads_osdi = any(d == NGSPICE or other_dialects()[d].module_ending == "osdi" for d in dialects)
    if netlists and VERILOG_A in forms and loads_osdi:
        faults, absent = module_faults(cards, netlists)
        report.outcomes += faults
        report.notes += absent
    if netlists:
        read = [*forms, *[NATIVE] * bool(with_native)]
        report.outcomes += statement_faults(cards, netlists, read, dialects)
    if netlists and NGSPICE in dialects:
        report.outcomes += [
            Outcome(path.name, "", "pair", "none", "as stored", {}, failure=f"{path}: {fault}")
            for path, fault in pair_faults(netlists).items()
            if fault
        ]
    for tool in sorted({tool for outcome in outcomes for tool in outcome.tools}):
        report.tools[tool] = ", ".join(sorted({o.tools[tool] for o in outcomes if tool in o.tools}))
    report.descriptions = {card.name: card.description or card.model.title for card in cards}
    if failures is not None:
        leave_decks(report, failures)
    return report


def searched(job: Job, search: Search | None) -> Job:
    """The job with the scattered points, outputs and circuit that its subject is due."""
    subject, search = job.subject, search or Search()
    if subject.depth in (Depth.SWEPT, Depth.BRIEF):  # a module's outputs cost little
        return replace(job, search=Search(points=0)) if subject.module else job
    if subject.depth is Depth.SAMPLED:
        return replace(job, search=replace(search, points=ceil(search.points / _SAMPLED_SHARE)))
    has_circuit = subject.depth is Depth.MAIN and job.simulator in ("auto", NGSPICE)
    return replace(job, search=search, other=other_form(subject) if has_circuit else None)


def _needs_ngspice(subject: Subject) -> bool:
    """A dialect's job chooses its own simulator."""
    return subject.form == SUBCIRCUIT or subject.variant == FOLDED or bool(subject.dialect)


def _native_jobs(
    cards: Sequence[Card],
    folder: Path | None,
    ranges: Ranges | None,
    dialects: Sequence[str],
    workers: Workers,
) -> list[NativeJob]:
    if ranges and (folder or not cards):
        raise InputError("--range needs --form native; a file in --netlists states its own range")
    texts = {} if folder else build_native(cards, ranges, dialects, workers).texts

    def read(name: str) -> str:
        return read_netlist(folder, name) if folder else texts[name]

    return [job for card in cards for each in dialects for job in native_jobs(card, each, read)]


def _run(job: Job | NativeJob) -> Outcome:
    return run_job(job) if isinstance(job, Job) else run_native_job(job)


def _cpu_seconds() -> float:
    # A child's time is counted only once it has ended.
    stop_idle_servers()
    return time.process_time() + children_seconds()
