"""From a card to the files of its native form: fitting, keeping the fit, and measuring it."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...codegen import native
from ...codegen.library import check_devices, check_names
from ...codegen.native.coverage import Coverage, Ranges, coverages_of
from ...codegen.native.files import (
    SPREAD,
    Built,
    dialect_named,
    native_section,
    native_subcircuit,
    native_texts,
)
from ...codegen.native.response import Response, Slopes
from ...codegen.native.table import Table
from ...codegen.spice.dialects import NGSPICE
from ...codegen.spice.dialects.files import check_spelling
from ...codegen.verilog_a.module import interleaved_verilog_a
from ...codegen.verilog_a.module_cache import cached
from ...extract import native as fitting
from ...extract.native.errors import bounds_of
from ...extract.native.response import fit_response
from ...extract.native.size_range import fit_range
from ...reference.base.errors import InputError
from ...reference.base.version import VERSION
from ...reference.cards.card import Card
from ...reference.cards.card_file import format_card
from ...reference.cards.fitted_range import biases_outside, sizes_outside
from ...reference.cards.variation import BOTH
from ...reference.language.model import Model
from ...simulate.jobs.workers import EVERY_CORE, Workers
from ...simulate.simulators.ngspice.driver import find_ngspice
from ...simulate.simulators.process import SimulationError
from .job import NativeJob, run_native_job

__all__ = ["NativeLibrary", "build_native"]


class NativeLibrary(NamedTuple):
    """`texts` are by file name. `misses` says by how much each bound is missed, and where."""

    texts: dict[str, str]
    misses: list[str]


def build_native(
    cards: Sequence[Card],
    ranges: Ranges | None = None,
    dialects: Sequence[str] = (NGSPICE,),
    workers: Workers = EVERY_CORE,
    progress: Callable[[str], None] = lambda _: None,
) -> NativeLibrary:
    check_names(cards)
    for card in cards:
        check_devices(card)
        for dialect in dialects:
            check_spelling(card, dialect_named(dialect))
    texts, misses = dict[str, str](), list[str]()
    for card, coverage in zip(cards, coverages_of(cards, ranges), strict=True):
        spans = {name.partition("/nf")[0]: span for name, span in coverage.sizes.items()}
        beyond = sizes_outside(card.fitted, spans)
        beyond += biases_outside(card.fitted, {"vds": coverage.supply}, ())
        misses += [f"{card.name}: in the native form's range, {remark}" for remark in beyond]
        built = {"": _built(card, coverage, None, workers, progress)}
        if card.random_sections:
            progress(f"{card.name}: Monte Carlo")
            built[""] = _with_response(card, built[""], workers)
            response = built[""].response or Response({}, {})
            if idle := [name for name, slopes in response.slopes.items() if not slopes.by_key]:
                misses.append(
                    f"{card.name}: the native form ignores the draws of {', '.join(idle)}, which "
                    "hardly move the drain current; to vary anything else, take an exact form"
                )
        for corner in card.corners:
            progress(f"{card.name}: corner {corner}")
            moved = card.at_corner(corner)
            built[corner] = _built(moved, coverage, built[""].table, workers, progress)
        texts |= native_texts(card, built, dialects)
        misses += [
            f"{card.name}{f', corner {corner}' * bool(corner)}: the native form's {analysis} "
            f"error is {error:.2g} at {where}, {error / bound:.2f} times the bound of "
            f"{bound:g}; try a narrower --range, or take an exact form"
            for corner, each in built.items()
            for analysis, (error, bound, where) in each.errors.items()
            if not error <= bound
        ]
    return NativeLibrary(texts, misses)


def _built(
    card: Card,
    coverage: Coverage,
    nominal: Table | None,
    workers: Workers,
    progress: Callable[[str], None],
) -> Built:
    """Both polarities share a fit."""
    card = replace(card, type="nmos").without_variation()

    def build() -> bytes:
        try:
            table = fit_range(coverage.host(card), coverage, workers, progress, nominal)
        except SimulationError as error:
            raise InputError(f"{card.name}: BSIM4 cannot be fitted to this card: {error}") from None
        netlist = native_subcircuit(card, Built(table, {}))
        [outcome] = workers.run(run_native_job, [NativeJob(card, netlist, card.name, "")])
        if cause := outcome.failure or outcome.missing:
            raise InputError(f"{card.name}: its native form does not run: {cause}")
        errors = {name: (c.worst, c.bound, c.where) for name, c in outcome.comparisons.items()}
        return json.dumps([table.as_plain(), errors]).encode()

    tools = VERSION, _method(), _equations(card.model)
    simulator = "" if workers.is_remote else find_ngspice().version
    identity = tools, simulator, card.values, card.fitted, bounds_of(card), str(coverage), nominal
    table, errors = json.loads(cached(repr(identity), build))
    return Built(Table.from_plain(table), {name: tuple(each) for name, each in errors.items()})


def _with_response(card: Card, built: Built, workers: Workers) -> Built:
    card = replace(card, type="nmos", corners={})

    def build() -> bytes:
        try:
            trial = built._replace(response=fit_response(card, built.table, workers))
        except SimulationError as error:
            raise InputError(f"{card.name}: BSIM4 cannot follow its draws: {error}") from None
        plain, sections = native_subcircuit(card, built), {*card.random_sections} - {BOTH}
        jobs = [
            NativeJob(
                card, native_section(card, trial, each), card.name, each, section=each, plain=plain
            )
            for each in sorted(sections)
        ]
        errors = []
        for outcome in workers.run(run_native_job, jobs):
            if cause := outcome.failure or outcome.missing:
                raise InputError(f"{card.name}: its native form does not run: {cause}")
            found = outcome.comparisons[SPREAD]
            errors.append((found.worst, found.bound, f"{found.where}, section {outcome.variant}"))
        assert trial.response
        return json.dumps([asdict(trial.response), max(errors)]).encode()

    identity = VERSION, _method(), _equations(card.model), format_card(card), built.table
    plain, error = json.loads(cached(repr(identity), build))
    slopes = {name: Slopes(**each) for name, each in plain["slopes"].items()}
    return Built(
        built.table, {**built.errors, SPREAD: tuple(error)}, Response(plain["knots"], slopes)
    )


@cache
def _equations(model: Model) -> str:
    return interleaved_verilog_a(model)


@cache
def _method() -> str:
    """A digest of the code that fits, so that a changed method does not find an old result."""
    folders = [Path(file).parent for file in (__file__, fitting.__file__, native.__file__)]
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()
