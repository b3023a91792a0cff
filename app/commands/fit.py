"""`mosforge fit` and `mosforge score`."""

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path

from ..codegen.sources import card_of
from ..extract.fitting import fit
from ..extract.measured.survey import data_notes
from ..extract.scoring.scores import score
from ..extract.scoring.verdict import POOR
from ..reference.base.errors import InputError
from ..reference.base.files import check_writable
from ..reference.cards.card_file import format_card
from ..simulate.foreign.opening import is_foreign
from ..validate.reports.scores import ScoreReport
from .foreign import DEVICE_HELP, add_foreign_options, foreign_notes, named_devices
from .measured import (
    add_measurement_arguments,
    measurements_from_arguments,
    named_values,
    simulated_measurements,
)
from .options import (
    Commands,
    add_report_options,
    add_set_option,
    note,
    number_within,
    report_files,
    warn,
)


def register(commands: Commands) -> None:
    fit = commands.add_parser(
        "fit",
        description="Fit a model to measured currents, capacitances and noise, and report the "
        "errors and each parameter's uncertainty. No starting values are needed. A foreign "
        "device, FILE:NAME, can stand for the FILES; --l, --w and --temp are then lists.",
    )
    fit.add_argument(
        "card", metavar="MODEL", help="a model's name or .py file, or a card to start from"
    )
    add_measurement_arguments(fit)
    add_set_option(fit, "change a parameter of a foreign device that stands for the FILES")
    fit.add_argument("-o", "--output", type=Path, default=Path("fitted.toml"), metavar="CARD")
    for name, metavar, text in (
        ("fix", "NAME[=VALUE]", "hold these parameters, at a value or where they are"),
        ("free", "NAME", "also fit these parameters"),
    ):
        fit.add_argument(
            f"--{name}", action="extend", nargs="+", default=[], metavar=metavar, help=text
        )
    fit.add_argument("--description", metavar="TEXT", help="for the card, such as a data credit")
    fit.add_argument(
        "--holdout",
        nargs="*",
        metavar="NAME=VALUES",
        help="also refit without every fourth size, or those named like l=0.5u,1u, and state the "
        "error on them",
    )
    fit.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    fit.set_defaults(run=run_fit)

    score = commands.add_parser(
        "score",
        description="Report the errors that fit does, for any card and any measurements.",
    )
    score.add_argument("card", metavar="CARD", help=DEVICE_HELP)
    add_measurement_arguments(score)
    add_set_option(score)
    score.set_defaults(run=run_score)
    for parser in (fit, score):
        add_foreign_options(parser)
        parser.add_argument(
            "--plot",
            type=Path,
            metavar="PATH",
            help="measurement against model: a .pdf or a folder for all, a .png or .svg in brief",
        )
        add_report_options(parser)
        parser.add_argument(
            "--keep-all", action="store_true", help="keep devices that disagree with the others"
        )
        parser.add_argument(
            "--max-error",
            metavar="SHARE",
            help="exit with status 1 if the RMS error of the on-current is above this, like 15%%",
        )


def run_fit(arguments: argparse.Namespace) -> int:
    def progress(line: str) -> None:
        if not arguments.quiet:
            print(line, file=sys.stderr, flush=True)

    output = arguments.output
    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: a card's name must end in .toml")
    if not re.fullmatch(r"[A-Za-z0-9_]+", output.stem):
        warn([f"{output}: to generate from it, rename it with only letters, digits and '_'"])
    _check_options(arguments)
    check_writable(output)
    start = replace(card_of(arguments.card), name=output.stem)
    fix = {
        n.strip(): v if equals else None
        for n, equals, v in (f.partition("=") for f in arguments.fix)
    }
    holdout = None if arguments.holdout is None else named_values("--holdout", arguments.holdout)
    is_simulated = any(map(is_foreign, arguments.files))
    if is_simulated:
        read = simulated_measurements(arguments)
    elif arguments.set:
        raise InputError("--set and --corner are for a foreign device; --fix holds a parameter")
    else:
        read = measurements_from_arguments(arguments, start.model, with_spectra=True)
    result = fit(
        start,
        [*read.sweeps, *read.spectra],
        fix,
        arguments.free,
        progress,
        arguments.keep_all or is_simulated,
        holdout,
    )
    note(result.notes)
    description = " ".join((arguments.description or start.description).split())
    card = replace(result.card, description=description)
    found = ScoreReport(card, result.score, read.unread, result, notes=result.notes)
    return _finish(arguments, found, {output: format_card(card, remarks=result.remarks)})


def run_score(arguments: argparse.Namespace) -> int:
    _check_options(arguments)
    (card,) = named_devices([arguments.card], arguments)
    note(foreign_notes(card))
    read = measurements_from_arguments(arguments, card.model, with_spectra=True)
    result = score(card, [*read.sweeps, *read.spectra], arguments.keep_all)
    note(notes := data_notes(card, read.sweeps))
    return _finish(
        arguments, ScoreReport(card, result, read.unread, notes=[*card.notes, *notes]), {}
    )


def _check_options(arguments: argparse.Namespace) -> None:
    _largest_error(arguments)
    report_files(arguments)
    if arguments.plot:
        from ..plotting.comparison_plots import check_destination

        check_destination(arguments.plot)


def _largest_error(arguments: argparse.Namespace) -> float | None:
    if arguments.max_error is None:
        return None
    text = arguments.max_error.strip()
    share = number_within("--max-error", text.removesuffix("%"), "", 0, 1e6)
    if not text.endswith("%") and share >= 1:
        raise InputError(f"--max-error {text}: write it as {text}%, or as a share below 1")
    return share / 100 if text.endswith("%") else share


def _finish(arguments: argparse.Namespace, found: ScoreReport, files: dict[Path, str]) -> int:
    """The verdict is printed last, where a hurried user looks."""
    found, reports = replace(found, max_error=_largest_error(arguments)), report_files(arguments)
    if reports.html:
        from ..plotting.comparison_plots import score_figures

        found = replace(found, draw=score_figures)
    reports.write(found, files)
    paths = [*files, *reports.paths]
    if arguments.plot:
        from ..plotting.comparison_plots import write_score

        paths += write_score(arguments.plot, found.card, found.score)
    body, _, last = found.as_text().rpartition("\n\n")
    print(body, *(f"wrote {path}" for path in paths), "", last, sep="\n", flush=True)
    verdict = found.verdict
    if verdict.grade == POOR:
        warn([f"POOR FIT: {', and '.join(verdict.faults)}. {' '.join(verdict.causes[:1])}".strip()])
    if found.excess:
        print(f"FAILED: {found.excess}")
    return 1 if found.excess else 0
