"""Keeping the module paths of earlier releases alive, after the modules have moved.

An old path gives the very module that its new path gives, so classes and state are shared.
"""

import importlib.util
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

__all__ = ["MOVED", "current_path", "install"]

# Old and new paths below `mosforge`. A package takes its modules along.
MOVED = {
    "codegen.blocks": "codegen.verilog_a.blocks",
    "codegen.dialects": "codegen.spice.dialects",
    "codegen.drawing": "codegen.schematic.drawing",
    "codegen.economy": "codegen.verilog_a.cheaper_arithmetic",
    "codegen.graph": "codegen.tracing.graph",
    "codegen.header": "codegen.printing.header",
    "codegen.hoisting": "codegen.spice.hoisting",
    "codegen.layout": "codegen.printing.layout",
    "codegen.module_cache": "codegen.verilog_a.module_cache",
    "codegen.naming": "codegen.tracing.naming",
    "codegen.ngspice": "codegen.printing.ngspice_printer",
    "codegen.openvaf": "codegen.verilog_a.openvaf",
    "codegen.operating_point": "codegen.tracing.operating_point",
    "codegen.ordering": "codegen.verilog_a.ordering",
    "codegen.passes": "codegen.tracing.passes",
    "codegen.pdk_wrapper": "codegen.spice.pdk_wrapper",
    "codegen.printer": "codegen.printing.printer",
    "codegen.program": "codegen.tracing.program",
    "codegen.recording": "codegen.tracing.recording",
    "codegen.reserved": "codegen.tracing.reserved",
    "codegen.sections": "codegen.spice.corner_sections",
    "codegen.statements": "codegen.verilog_a.statements",
    "codegen.streamlining": "codegen.spice.factoring",
    "codegen.subcircuit": "codegen.spice.subcircuit",
    "codegen.symbols": "codegen.schematic.symbols",
    "codegen.tracer": "codegen.tracing.tracer",
    "codegen.veriloga": "codegen.verilog_a.module",
    "comparison_panels": "plotting.comparison_panels",
    "comparison_plots": "plotting.comparison_plots",
    "curve_diff": "validate.differences.curves",
    "diff_plot": "plotting.diff_plot",
    "differences": "validate.differences",
    "extract.alignment": "extract.scoring.alignment",
    "extract.choice": "extract.fitting.choice",
    "extract.extent": "extract.measured.extent",
    "extract.forgiving": "extract.fitting.forgiving",
    "extract.grouping": "extract.measured.grouping",
    "extract.guard": "extract.fitting.guard",
    "extract.holdout": "extract.fitting.holdout",
    "extract.native.building": "validate.native.building",
    "extract.noise": "extract.fitting.noise",
    "extract.objective": "extract.fitting.objective",
    "extract.prediction": "extract.scoring.prediction",
    "extract.regions": "extract.measured.regions",
    "extract.repeats": "extract.measured.repeats",
    "extract.report": "extract.fitting.report",
    "extract.scatter": "extract.scoring.scatter",
    "extract.scores": "extract.scoring.scores",
    "extract.search": "extract.fitting.search",
    "extract.selection": "extract.measured.selection",
    "extract.shift_ratio": "extract.thresholds.shift_ratio",
    "extract.simulated": "extract.scoring.simulated",
    "extract.spectrum": "extract.measured.spectrum",
    "extract.stages": "extract.fitting.stages",
    "extract.survey": "extract.measured.survey",
    "extract.sweep": "extract.measured.sweep",
    "extract.threshold": "extract.thresholds.threshold",
    "extract.threshold_table": "extract.thresholds.threshold_table",
    "extract.verdict": "extract.scoring.verdict",
    "figures": "plotting.figures",
    "panel": "plotting.panel",
    "parameter_diff": "validate.differences.parameters",
    "plots": "plotting.plots",
    "reference.biases": "reference.solving.biases",
    "reference.card": "reference.cards.card",
    "reference.card_file": "reference.cards.card_file",
    "reference.device": "reference.solving.device",
    "reference.dual": "reference.solving.dual",
    "reference.elimination": "reference.solving.elimination",
    "reference.errors": "reference.base.errors",
    "reference.evaluation": "reference.solving.evaluation",
    "reference.files": "reference.base.files",
    "reference.first_guess": "reference.solving.first_guess",
    "reference.model": "reference.language.model",
    "reference.network": "reference.language.network",
    "reference.number_table": "reference.base.number_table",
    "reference.parameters": "reference.language.parameters",
    "reference.recipe": "reference.language.recipe",
    "reference.registry": "reference.language.registry",
    "reference.results": "reference.solving.results",
    "reference.sampling": "reference.solving.sampling",
    "reference.sensitivity": "reference.solving.sensitivity",
    "reference.small_signal": "reference.solving.small_signal",
    "reference.solver": "reference.solving.solver",
    "reference.tables": "reference.base.tables",
    "reference.text": "reference.base.text",
    "reference.units": "reference.base.units",
    "reference.user_code": "reference.language.user_code",
    "reference.values": "reference.language.values",
    "reference.variation": "reference.cards.variation",
    "reference.version": "reference.base.version",
    "sources": "codegen.sources",
    "threshold_plot": "plotting.threshold_plot",
    "validate.bench": "simulate.benches.bench",
    "validate.checks.specimen": "validate.checks.device_under_test",
    "validate.checks.spread": "validate.checks.jobs",
    "validate.cluster": "simulate.jobs.cluster",
    "validate.compare": "validate.comparison.compare",
    "validate.comparison.native": "validate.native.job",
    "validate.comparison.native_errors": "extract.native.errors",
    "validate.comparison.native_netlists": "validate.native.netlists",
    "validate.curves": "validate.comparison.curves",
    "validate.dialect_subjects": "validate.comparison.dialect_netlists",
    "validate.equivalence": "validate.comparison.equivalence",
    "validate.failures": "validate.reports.failure_decks",
    "validate.jobs": "simulate.jobs.cores",
    "validate.monte_carlo": "simulate.monte_carlo",
    "validate.ngspice": "simulate.drivers.ngspice",
    "validate.ngspice_bench": "simulate.benches.ngspice_bench",
    "validate.ngspice_server": "simulate.drivers.ngspice_server",
    "validate.ngspice_worker": "simulate.drivers.ngspice_worker",
    "validate.plan": "simulate.benches.plan",
    "validate.process": "simulate.drivers.process",
    "validate.pyspice_session": "simulate.drivers.pyspice_session",
    "validate.report": "validate.reports.report",
    "validate.report_files": "validate.reports.files",
    "validate.report_html": "validate.reports.html_page",
    "validate.report_junit": "validate.reports.junit",
    "validate.report_plots": "validate.reports.plots",
    "validate.reproduction": "validate.comparison.reproduction",
    "validate.stored_modules": "validate.comparison.stored_modules",
    "validate.subjects": "validate.comparison.netlists",
    "validate.tools": "simulate.drivers.tools",
    "validate.transport": "simulate.jobs.transport",
    "validate.vacask": "simulate.drivers.vacask",
    "validate.vacask_bench": "simulate.benches.vacask_bench",
    "validate.workers": "simulate.jobs.workers",
}


def current_path(path: str) -> str | None:
    """Where the module that was released as `path` is now, if it has moved."""
    root, _, inner = path.partition(".")
    if root != "mosforge":
        return None
    package, _, module = inner.rpartition(".")
    if inner in MOVED:
        return f"{root}.{MOVED[inner]}"
    return f"{root}.{MOVED[package]}.{module}" if package in MOVED else None


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        moved = current_path(name)
        return ModuleSpec(name, self) if moved and importlib.util.find_spec(moved) else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever `sys.modules` holds once this is done.
        sys.modules[module.__name__] = importlib.import_module(str(current_path(module.__name__)))


class _OldParent(ModuleType):
    """After `import mosforge`, a program could reach `mosforge.reference.errors` with no import."""

    def __getattr__(self, name: str) -> ModuleType:
        if not current_path(f"{self.__name__}.{name}"):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return importlib.import_module(f"{self.__name__}.{name}")


def install() -> None:
    # It goes first, or the modules of a moved package would be found there and run a second time.
    sys.meta_path.insert(0, _OldPaths())
    for parent in {f"mosforge.{old}".rpartition(".")[0] for old in MOVED}:
        importlib.import_module(parent).__class__ = _OldParent
