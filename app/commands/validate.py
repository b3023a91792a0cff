"""`mosforge validate`."""

import argparse
import sys
from pathlib import Path

from ..codegen.native.coverage import parse_ranges
from ..codegen.spice.dialects import dialect_names
from ..reference.base.errors import InputError
from ..reference.base.files import check_writable
from ..reference.language.registry import model_names
from ..simulate.benches.search import Search
from ..simulate.jobs.workers import open_workers
from ..validate.comparison.netlists import FORMS, cards_in
from ..validate.comparison.outcome import Outcome
from ..validate.comparison.stored_modules import rebuild_modules
from ..validate.reports.failure_decks import DEFAULT_FOLDER
from ..validate.runner import SIMULATORS, validate
from .options import (
    CARD_HELP,
    Commands,
    add_dialect_option,
    add_range_option,
    add_report_options,
    add_set_option,
    add_timeout_option,
    add_worker_options,
    changed_cards,
    note,
    parse_timeout,
    report_files,
    with_settings,
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "validate",
        description="Compare DC currents, admittances, noise, charge and outputs with the "
        "reference. With no CARD, check every built-in model, or all in the --netlists folder.",
    )
    parser.add_argument("cards", nargs="*", metavar="CARD", help=CARD_HELP)
    add_set_option(parser)
    add_dialect_option(parser)
    parser.add_argument(
        "--netlists", type=Path, metavar="FOLDER", help="check these files as they are"
    )
    parser.add_argument(
        "--rebuild",
        action="store_true",
        help="first compile each .va in that folder, and point a .lib that has moved at it",
    )
    add_report_options(parser)
    parser.add_argument(
        "--failures",
        type=Path,
        metavar="FOLDER",
        help="where each failure leaves a deck that reproduces it (default: mosforge-failures)",
    )
    parser.add_argument(
        "--form",
        choices=("verilog-a", "subcircuit", "native"),
        help="check only this form (default: the two exact ones, and any native one in --netlists)",
    )
    add_range_option(parser)
    parser.add_argument("--seed", type=int, default=0, help="of the scattered points (default: 0)")
    parser.add_argument(
        "--points", type=int, default=800, metavar="N", help="how many to scatter (default: 800)"
    )
    parser.add_argument(
        "--simulator",
        choices=SIMULATORS,
        default="auto",
        help="what runs the Verilog-A (default: ngspice if it has OSDI, else VACASK)",
    )
    add_timeout_option(parser)
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    add_worker_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    def progress(done: int, total: int, outcome: Outcome) -> None:
        if not arguments.quiet:
            what = f"{outcome.card} ({outcome.variant}), {outcome.form} in {outcome.simulator}"
            print(f"[{done}/{total}] {what}", file=sys.stderr, flush=True)

    arguments.timeout = parse_timeout(arguments.timeout)
    if arguments.netlists and not arguments.cards:
        cards = with_settings(cards_in(arguments.netlists), arguments.set)
    else:
        cards = changed_cards(arguments.cards or model_names(), arguments.set)
    if arguments.rebuild:
        if not arguments.netlists:
            raise InputError("--rebuild needs --netlists FOLDER")
        note(f"rebuilt {path}" for path in rebuild_modules(cards, arguments.netlists))
    forms = [arguments.form] if arguments.form else FORMS
    files = report_files(arguments)
    if arguments.failures:
        check_writable(arguments.failures, is_folder=True)
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        simulator, timeout = arguments.simulator, arguments.timeout
        report = validate(
            *(cards, arguments.netlists, forms, simulator, timeout, progress, workers),
            with_curves=files.html is not None,
            failures=arguments.failures or DEFAULT_FOLDER,
            dialects=dialect_names(arguments.dialect),
            ranges=parse_ranges(arguments.range),
            search=Search(arguments.seed, arguments.points),
        )
    try:
        files.write(report)
    finally:
        print(report.as_text())
    return report.exit_status
