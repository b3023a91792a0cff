"""`mosforge generate`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path, PurePath

from ..codegen.folding import folded_texts
from ..codegen.library import write_library
from ..codegen.native.coverage import parse_ranges
from ..codegen.scaling import parse_scale
from ..codegen.spice.dialects import dialect_names
from ..reference.base.errors import InputError
from ..reference.base.files import check_writable
from ..reference.cards.card import Card
from ..simulate.jobs.workers import open_workers
from ..simulate.local_modules import LocalCompiler, local_compiler
from ..validate.currency import library_staleness
from ..validate.siblings import warnings_of_siblings
from .options import (
    CARD_HELP,
    Commands,
    add_dialect_option,
    add_force_option,
    add_range_option,
    add_set_option,
    add_worker_options,
    changed_cards,
    warn,
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "generate",
        description="Write NAME.sub and NAME.lib for each card, and MODEL.va and MODEL.osdi for "
        "each model.",
    )
    parser.add_argument("cards", nargs="+", metavar="CARD", help=CARD_HELP)
    add_library_options(parser)
    parser.add_argument(
        "--fold",
        action="store_true",
        help="also write NAME.folded.lib, whose module has the card's values compiled in",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing; exit with status 1 if a text file in FOLDER is stale or missing",
    )
    parser.add_argument(
        "--leftovers",
        action="store_true",
        help="with --check, also fail on files in FOLDER that these cards do not generate",
    )
    parser.set_defaults(run=run)


def add_library_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), metavar="FOLDER")
    add_force_option(parser)
    add_set_option(parser)
    add_dialect_option(parser)
    parser.add_argument(
        "--osdi-dir",
        type=PurePath,
        metavar="PATH",
        help="where each .lib looks for its module (default: FOLDER, as an absolute path); "
        "ngspice takes a relative path from the top-level deck",
    )
    parser.add_argument(
        "--scale",
        metavar="UNIT",
        help="of an instance's sizes: 1u for a deck in microns, with .option scale=1u",
    )
    parser.add_argument("--no-osdi", action="store_true", help="do not compile the modules")
    parser.add_argument(
        "--native",
        action="store_true",
        help="also fit built-in BSIM4 transistors to each card, and write NAME.native.sub",
    )
    add_range_option(parser)
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    add_worker_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.range and not arguments.native:
        raise InputError("--range works only with --native")
    cards = changed_cards(arguments.cards, arguments.set)
    if arguments.check:
        return _check(cards, dialect_names(arguments.dialect), arguments)
    if arguments.leftovers:
        raise InputError("--leftovers works only with --check")
    texts = dict[str, str]()
    for card in cards if arguments.fold else ():
        texts |= folded_texts(card, arguments.osdi_dir or arguments.output.resolve())
    write(cards, arguments, texts)
    return 0


def write(
    cards: Sequence[Card], arguments: argparse.Namespace, beside: dict[str, str], pair: str = ""
) -> None:
    """The library that the options of `add_library_options` ask for."""
    dialects = dialect_names(arguments.dialect)
    tool = LocalCompiler(False) if arguments.no_osdi else local_compiler(dialects)
    scale = parse_scale(arguments.scale)
    texts, misses = _native(cards, dialects, arguments) if arguments.native else ({}, [])
    where = arguments.output, arguments.osdi_dir
    written = write_library(
        cards, *where, tool.exists, dialects, texts | beside, pair, scale, tool.compile
    )
    for path in written.paths:
        print(f"wrote {path}")
    stale = warnings_of_siblings(cards, arguments.output, written.paths, scale)
    warn([*written.advice, *misses, *tool.warnings, *stale])


def _native(
    cards: Sequence[Card], dialects: Sequence[str], arguments: argparse.Namespace
) -> tuple[dict[str, str], list[str]]:
    def progress(line: str) -> None:
        if not arguments.quiet:
            print(line, file=sys.stderr, flush=True)

    from ..validate.native.building import build_native  # only --native waits for SciPy

    check_writable(arguments.output, is_folder=True)
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        return build_native(cards, parse_ranges(arguments.range), dialects, workers, progress)


def _check(cards: Sequence[Card], dialects: Sequence[str], arguments: argparse.Namespace) -> int:
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        found = library_staleness(
            *(cards, arguments.output, arguments.osdi_dir, dialects, arguments.leftovers),
            *(arguments.native, parse_ranges(arguments.range), workers, arguments.fold),
            scale=parse_scale(arguments.scale),
        )
    print(found.as_text())
    return 1 if found.problems else 0
