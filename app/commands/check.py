"""`mosforge check`."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..codegen.verilog_a.module import interleaved_verilog_a
from ..codegen.verilog_a.openvaf import compile_module
from ..reference.base.errors import InputError
from ..simulate.jobs.workers import open_workers
from ..validate.checks.cards import specimen_of
from ..validate.checks.jobs import check_on
from ..validate.checks.peers import peer_specimen
from ..validate.checks.qaspec import qaspec_files
from ..validate.checks.suite import TESTS
from .foreign import DEVICE_HELP, add_foreign_options, foreign_notes, named_devices
from .options import (
    Commands,
    add_report_options,
    add_set_option,
    add_timeout_option,
    add_worker_options,
    parse_timeout,
    report_files,
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "check",
        description="Test a device's symmetry, smoothness, charges and noise, and that it is the "
        "same when flipped, mirrored or multiplied.",
    )
    parser.add_argument("card", nargs="?", metavar="CARD", help=DEVICE_HELP)
    add_set_option(parser)
    parser.add_argument("--peer", choices=("bsim4", "psp103"), help="test this in place of a card")
    parser.add_argument(
        "--form",
        choices=("verilog-a", "subcircuit", "reference"),
        help="the form of the card to test (default: verilog-a)",
    )
    parser.add_argument("--only", nargs="+", metavar="TEST", help="run only these tests")
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="plot each test here")
    add_report_options(parser)
    parser.add_argument(
        "--qaspec", type=Path, metavar="FOLDER", help="export a qaSpec with reference results"
    )
    add_timeout_option(parser)
    add_worker_options(parser)
    add_foreign_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.card) == bool(arguments.peer):
        raise InputError("name either a CARD or a --peer, and name a card before --set or --only")
    arguments.timeout = parse_timeout(arguments.timeout)
    files: dict[Path, str | bytes] = {}
    notes: list[str] = []
    reports = report_files(arguments)
    if arguments.peer:
        if arguments.set or arguments.form or arguments.qaspec:
            raise InputError("--set, --form and --qaspec need a CARD, not a --peer")
        make = partial(peer_specimen, arguments.peer, arguments.timeout)
    else:
        (card,) = named_devices([arguments.card], arguments)
        if not card.has_equations and (arguments.form or arguments.qaspec):
            raise InputError("--form and --qaspec need a CARD, not a foreign device")
        notes = foreign_notes(card)
        make = partial(specimen_of, card, arguments.form or "verilog-a", arguments.timeout)
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        report = replace(check_on(workers, make, arguments.only or TESTS), notes=notes)
    if arguments.qaspec:
        files |= {arguments.qaspec / name: text for name, text in qaspec_files(card).items()}
        name = f"{card.model.name}.va"
        module = compile_module(interleaved_verilog_a(card.model), name)
        files[(arguments.qaspec / name).with_suffix(".osdi")] = module
    print(report.as_text())
    if arguments.output:
        from ..plotting.plots import image_bytes

        tests = [verdict.test for verdict in report.verdicts if verdict.finding]
        for test, figure in zip(tests, report.figures(), strict=True):
            files[arguments.output / f"{test}.png"] = image_bytes(figure, "png")
    reports.write(report, files)
    return report.exit_status
