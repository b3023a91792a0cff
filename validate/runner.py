"""Running the equivalence check."""

import os
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from ..codegen.openvaf import CompileError, compile_module, compiler_version
from ..reference.card import Card
from ..reference.errors import InputError, ToolError
from .bench import Bench
from .compare import Comparison, compare
from .ngspice import HOW_TO_GET, Ngspice, find_ngspice
from .ngspice_bench import NgspiceBench
from .plan import plan_for
from .process import SimulationError, stop_all
from .report import Outcome, Report
from .subjects import FORMS, OSDI_NAME, SUBCIRCUIT, VERILOG_A, Subject, subjects_of
from .vacask import Vacask, find_vacask
from .vacask_bench import VacaskBench

SIMULATORS = ("auto", "ngspice", "vacask", "both")


@dataclass(frozen=True)
class _Job:
    subject: Subject
    simulator: Ngspice | Vacask
    osdi: bytes
    time_limit: float


def validate(
    cards: Sequence[Card],
    netlists: Path | None = None,
    forms: Sequence[str] = FORMS,
    simulator: str = "auto",
    time_limit: float = 300,
    progress: Callable[[int, int, Outcome], None] = lambda *_: None,
) -> Report:
    """Check the generated forms of `cards`, or the files in `netlists`, against the reference."""
    report, jobs = Report(), []
    subjects = subjects_of(cards, forms, netlists)
    chosen = {form: _simulators_for(form, simulator, report) for form in forms}
    compiled: dict[str, bytes | CompileError] = {"": b""}
    for subject in subjects:
        for tool in chosen[subject.form]:
            if isinstance(tool, ToolError):
                report.outcomes.append(_outcome(subject, "none", missing=str(tool)))
                continue
            if subject.module not in compiled:
                compiled[subject.module] = _compile(subject)
            osdi = compiled[subject.module]
            if isinstance(osdi, CompileError):
                report.outcomes.append(_outcome(subject, tool.label, failure=str(osdi)))
            else:
                jobs.append(_Job(subject, tool, osdi, time_limit))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        futures = [pool.submit(_run, job) for job in jobs]
        try:
            for done, future in enumerate(as_completed(futures), 1):
                progress(done, len(jobs), future.result())
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            while not all(future.done() for future in futures):
                stop_all()
            raise
    report.outcomes += [future.result() for future in futures]
    return report


def _simulators_for(form: str, choice: str, report: Report) -> list[Ngspice | Vacask | ToolError]:
    """The simulators that run `form`, with the reason in place of one that cannot."""

    def found(find: Callable[[], Ngspice | Vacask]) -> Ngspice | Vacask | ToolError:
        try:
            tool = find()
            if form == VERILOG_A:
                report.tools["openvaf"] = compiler_version()
        except ToolError as error:
            return error
        report.tools[type(tool).__name__.lower()] = tool.version
        if form == VERILOG_A and isinstance(tool, Ngspice) and not tool.has_osdi:
            return ToolError(f"{tool.label} has no OSDI, so it cannot load Verilog-A; {HOW_TO_GET}")
        return tool

    if form == SUBCIRCUIT or choice == "ngspice":
        return [found(find_ngspice)]
    if choice != "auto":
        return [*([found(find_ngspice)] if choice == "both" else []), found(find_vacask)]
    ngspice = found(find_ngspice)
    if isinstance(ngspice, ToolError) and not isinstance(vacask := found(find_vacask), ToolError):
        report.notes.append(
            f"The Verilog-A ran in {vacask.label}. NOT run: the Verilog-A in ngspice, and the "
            f"subcircuit wrapper in each .lib. Cause: {ngspice}."
        )
        return [vacask]
    return [ngspice]


def _compile(subject: Subject) -> bytes | CompileError:
    try:
        return compile_module(subject.module, f"{subject.card.model.name}.va")
    except CompileError as error:
        return error


def _run(job: _Job) -> Outcome:
    subject, simulator, plan = job.subject, job.simulator, plan_for(job.subject.card)
    with tempfile.TemporaryDirectory(prefix="mosforge-") as name:
        folder, include = Path(name), "device.inc"
        (folder / include).write_text(subject.netlist, encoding="utf-8")
        (folder / OSDI_NAME).write_bytes(job.osdi)
        bench: Bench
        try:
            if isinstance(simulator, Ngspice):
                bench = NgspiceBench(plan, folder, job.time_limit, simulator, include)
            else:
                model_line = subject.model_line
                bench = VacaskBench(plan, folder, job.time_limit, simulator, OSDI_NAME, model_line)
            measured = bench.measure()
        except (SimulationError, InputError) as error:
            return _outcome(subject, simulator.label, failure=str(error))
    return _outcome(subject, simulator.label, compare(plan, measured))


def _outcome(
    subject: Subject,
    simulator: str,
    comparisons: dict[str, Comparison] | None = None,
    failure: str = "",
    missing: str = "",
) -> Outcome:
    card = subject.card
    return Outcome(
        card.name, card.model.name, subject.form, simulator, subject.variant,
        comparisons or {}, failure, missing,
    )  # fmt: skip
