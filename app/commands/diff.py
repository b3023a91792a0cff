"""`mosforge diff`."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ..reference.base.errors import InputError
from ..reference.base.units import parse_labelled
from ..reference.cards.card import Card
from ..simulate.foreign.opening import is_foreign
from ..simulate.simulators.choice import module_runners
from ..validate.differences.comparison import compare_devices, parse_tolerance
from ..validate.differences.snapshot import Snapshot, is_snapshot, read_snapshot
from ..validate.reports.report import printable
from .foreign import DEVICE_HELP, add_foreign_options, named_devices
from .measured import named_values
from .options import Commands, add_report_options, add_set_option, number_within, report_files
from .output import IMAGE_ENDINGS

_SIMULATORS = {name: [name] * 2 for name in module_runners()} | {"both": ["ngspice", "vacask"]}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "diff",
        description="Exits with status 1 if a curve, or a parameter of two cards of one model, "
        "differs by more than the tolerance. --set and --corner apply to both; a size that is set "
        "is used alone.",
    )
    parser.add_argument("first", metavar="A", help=f"{DEVICE_HELP}; or a snapshot")
    parser.add_argument("second", metavar="B", help="another, with the same terminals")
    add_set_option(parser)
    for side in "ab":
        parser.add_argument(
            f"--set-{side}",
            action="extend",
            nargs="+",
            default=[],
            metavar="NAME=VALUE",
            help=f"the same for {side.upper()} alone",
        )
    add_size_option(parser)
    parser.add_argument(
        "--tolerance",
        metavar="SHARE",
        help="the relative difference allowed, like 0.01 or 1%% (default: 1e-9 between two cards, "
        "and else 1e-6)",
    )
    parser.add_argument("--curves-only", action="store_true", help="let only the curves decide")
    parser.add_argument(
        "--simulator",
        choices=_SIMULATORS,
        default="ngspice",
        help="what runs a foreign module; both runs A in ngspice and B in VACASK",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help=f"a plot: {', '.join(IMAGE_ENDINGS)}"
    )
    add_report_options(parser)
    add_foreign_options(parser)
    parser.set_defaults(run=run)


def add_size_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size",
        action="append",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="one size to use, like w=1u l=0.15u; repeat it for more (default: its own and a few)",
    )


def stated_sizes(
    arguments: argparse.Namespace, cards: Sequence[Card]
) -> tuple[list[dict[str, float]], float | None]:
    """The sizes, if they are not the usual ones, and the supply, if it is stated."""
    sizes = [
        {n: parse_labelled(f"--size {n}", v, "m") for n, v in named_values("--size", size).items()}
        for size in arguments.size
    ]
    settings = [*arguments.set, *getattr(arguments, "set_a", ()), *getattr(arguments, "set_b", ())]
    named = {setting.partition("=")[0].strip().lower() for setting in settings}
    declared = (p for card in cards for p in card.model.declared.values())
    if not sizes and any(p.instance and p.name.lower() in named for p in declared):
        sizes = [{}]
    return sizes, arguments.supply and number_within("--supply", arguments.supply, "V", 0.05, 1e4)


def run(arguments: argparse.Namespace) -> int:
    stated, output = parse_tolerance("--tolerance", arguments.tolerance), arguments.output
    if output and output.suffix.lower() not in IMAGE_ENDINGS:
        raise InputError(f"{output}: must end in {', '.join(IMAGE_ENDINGS)}")
    files = report_files(arguments)
    a, b = sides = _sides(arguments)
    cards = [side for side in sides if isinstance(side, Card)]
    names = [printable(source) for source in (arguments.first, arguments.second)]
    sizes, supply = stated_sizes(arguments, cards)
    report = compare_devices(a, b, names, sizes, supply, stated, arguments.curves_only)
    plot = {}
    if output:
        from ..plotting.diff_plot import diff_figure
        from ..plotting.plots import image_bytes

        plot[output] = image_bytes(diff_figure(report.curves, *names), output.suffix.lower())
    files.write(report, plot)
    *body, verdict = report.as_text().splitlines()
    print(*body, *(printable(f"wrote {path}") for path in plot), verdict, sep="\n")
    return report.exit_status


def _sides(arguments: argparse.Namespace) -> list[Card | Snapshot]:
    sources = arguments.first, arguments.second
    each = zip(
        sources, (arguments.set_a, arguments.set_b), _SIMULATORS[arguments.simulator], strict=True
    )
    live = [side for side in each if not is_snapshot(side[0])]
    if arguments.simulator != "ngspice" and not any(
        is_foreign(source) and simulator != "ngspice" for source, _, simulator in live
    ):
        raise InputError("--simulator is for a foreign module, and with both, B must be one")
    names, own, simulators = ([side[part] for side in live] for part in range(3))
    cards = iter(named_devices(names, arguments, own, simulators))
    return [read_snapshot(Path(each)) if is_snapshot(each) else next(cards) for each in sources]
