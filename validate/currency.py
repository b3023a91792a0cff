"""Whether a library is current. A fit's last digits vary, so a native form has to be run."""

from collections.abc import Sequence
from pathlib import Path, PurePath

from ..codegen.folding import folded_texts, is_folded
from ..codegen.library import library_texts
from ..codegen.native.coverage import Coverage, Ranges, coverages_of
from ..codegen.native.files import native_file_name, native_header, stated_coverage, stated_errors
from ..codegen.printing.header import without_version
from ..codegen.scaling import in_units, stated_scale
from ..codegen.spice.dialects import NGSPICE
from ..codegen.staleness import ANY_FOLDER, Staleness, staleness
from ..reference.base.errors import InputError, ToolError
from ..reference.cards.card import Card
from ..reference.cards.variation import NOMINAL
from ..simulate.jobs.workers import EVERY_CORE, Workers
from ..simulate.simulators.ngspice.driver import find_ngspice
from .comparison.netlists import read_netlist
from .comparison.outcome import Outcome
from .comparison.stored_pairs import pair_faults
from .native.job import NativeJob, run_native_job
from .native.netlists import has_native, native_jobs
from .siblings import stale_siblings

__all__ = ["library_staleness"]

_DRIFT = 1.1  # a header's error has two digits, and simulators differ a little


def library_staleness(
    cards: Sequence[Card],
    folder: Path,
    osdi_folder: PurePath | None = None,
    dialects: Sequence[str] = (NGSPICE,),
    leftovers: bool = False,
    native: bool = False,
    ranges: Ranges | None = None,
    workers: Workers = EVERY_CORE,
    fold: bool = False,
    scale: float = 1.0,
) -> Staleness:
    """A native or folded form that lies in `folder` is checked even if it is not asked for."""
    with_native = [card for card in cards if native or has_native(folder, card, dialects)]
    osdi_folder = osdi_folder or PurePath(ANY_FOLDER)
    texts = library_texts(cards, osdi_folder, dialects)
    for card in (each for each in cards if fold or is_folded(folder, each)):
        texts |= folded_texts(card, osdi_folder)
    texts, pairs = in_units(texts, cards, scale), pair_faults(folder)
    spared = {*_native_paths(with_native, folder, dialects), *pairs}
    found = staleness(texts, folder, leftovers, spared)
    stale = stale_siblings(cards, folder, {*spared, *(folder / name for name in texts)}, scale)
    found += Staleness(0, stale, [])
    found += Staleness(len(pairs), {path: fault for path, fault in pairs.items() if fault}, [])
    if not with_native:
        return found
    return found + _native_staleness(with_native, folder, ranges or {}, dialects, workers, scale)


def _native_paths(cards: Sequence[Card], folder: Path, dialects: Sequence[str]) -> set[Path]:
    return {
        folder / native_file_name(card, dialect, corner)
        for card in cards
        for dialect in dialects
        for corner in ("", *card.corners, *card.random_sections)
    }


def _native_staleness(
    cards: Sequence[Card],
    folder: Path,
    ranges: Ranges,
    dialects: Sequence[str],
    workers: Workers,
    scale: float,
) -> Staleness:
    """Each must state its card, and the `ranges` if there are any, and be within its bound.

    One whose header says that it misses the bound need only be as good as that says.
    """
    paths = _native_paths(cards, folder, dialects)
    problems = {path: "is missing" for path in sorted(paths) if not path.exists()}
    jobs = []
    for card, coverage in zip(cards, coverages_of(cards, ranges), strict=True):
        for dialect in (
            d for d in dialects if not _native_paths([card], folder, [d]) & {*problems}
        ):
            try:
                for job in native_jobs(card, dialect, lambda name: read_netlist(folder, name)):
                    if fault := _header_fault(job, coverage if ranges else None, scale):
                        problems[folder / job.origin] = f"is stale: {fault}"
                    else:
                        jobs.append(job)
            except InputError as error:
                problems[folder / native_file_name(card, dialect)] = f"is stale: {error}"
    if jobs and not workers.is_remote:
        find_ngspice()
    notes = dict[str, None]()
    for job, outcome in zip(jobs, workers.run(run_native_job, jobs), strict=True):
        if outcome.missing and job.is_runnable:
            raise ToolError(f"{folder / job.origin} cannot be checked: {outcome.missing}")
        if outcome.missing:
            notes[f"Only its header was checked: {folder / job.origin}; {outcome.missing}."] = None
        elif fault := _error_fault(job, outcome):
            problems[folder / job.origin] = f"is stale: {fault}"
    return Staleness(len(paths), problems, list(notes))


def _header_fault(job: NativeJob, wanted: Coverage | None, scale: float) -> str:
    if stated_scale(job.netlist) != scale:
        return "it was generated for another --scale"
    card = job.card.at_corner(NOMINAL) if job.section and job.dialect == NGSPICE else job.card
    # It is run to be judged, so one that another version fitted is as good.
    if without_version(native_header(card, job.dialect)) not in without_version(job.netlist):
        return "it was generated from another card"
    stated = stated_coverage(job.netlist, job.origin)
    return f"its range is {stated}, not {wanted}" if wanted and stated != wanted else ""


def _error_fault(job: NativeJob, outcome: Outcome) -> str:
    stated = stated_errors(job.netlist)
    for analysis, found in outcome.comparisons.items():
        bound, claim = found.bound or 0, stated.get(analysis, 0)
        if not found.worst <= (_DRIFT * claim if claim >= bound else bound):
            return (
                f"({job.variant}) its {analysis} error is {found.worst:.2g} at {found.where}, "
                f"but the bound is {bound:g}"
            )
    return outcome.failure.removeprefix(f"{job.origin}: ")
