"""`mosforge diff`."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..reference.base.errors import InputError
from ..reference.base.files import write_files
from ..reference.base.tables import text_table
from ..reference.base.units import parse_labelled
from ..reference.cards.card import Card
from ..simulate.benches.plan import describe_size
from ..simulate.foreign.model import foreign_of
from ..simulate.foreign.opening import is_foreign
from ..validate.differences.comparison import compare_devices, evaluator_of, parse_tolerance
from ..validate.differences.curves import CurveDiff
from ..validate.differences.parameters import Change
from ..validate.differences.snapshot import Snapshot, is_snapshot, read_snapshot
from ..validate.reports.files import ReportFiles
from ..validate.reports.report import printable
from .foreign import DEVICE_HELP, add_foreign_options, named_devices
from .measured import named_values
from .options import Commands, add_report_options, add_set_option, number_within
from .output import IMAGE_ENDINGS

_SIMULATORS = {"ngspice": ["ngspice"] * 2, "vacask": ["vacask"] * 2, "both": ["ngspice", "vacask"]}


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
    files = ReportFiles(arguments.json, arguments.junit, arguments.html)
    files.check()
    a, b = sides = _sides(arguments)
    cards = [side for side in sides if isinstance(side, Card)]
    names = [printable(source) for source in (arguments.first, arguments.second)]
    sizes, supply = stated_sizes(arguments, cards)
    found = compare_devices(a, b, names, sizes, supply, stated, arguments.curves_only)
    curves, changes, tolerance, report = found.curves, found.changes, found.tolerance, found.report
    if output:
        from ..plotting.diff_plot import diff_figure
        from ..plotting.plots import image_bytes

        write_files({output: image_bytes(diff_figure(curves, *names), output.suffix.lower())})
    files.write(report)
    for letter, name, side in zip("AB", names, sides, strict=True):
        print(f"{letter}: {name} ({_kind(side)}, {side.type})")
    if changes:
        print(f"\n{_parameter_table(changes)}")
    print(f"\n{_curve_table(curves)}\n")
    for line in curves.notes + [f"wrote {output}"] * bool(output):
        print(printable(line))
    worst = max(each.worst for size in curves.sizes for each in size.quantities.values())
    beyond = sum(abs(change.relative) > tolerance for change in changes)
    print(
        f"{'SAME' if report.passed else 'DIFFERENT'} at a tolerance of {tolerance:g}: the curves "
        f"differ by up to {_percent(worst)}; parameters beyond it: {beyond}."
    )
    return report.exit_status


def _sides(arguments: argparse.Namespace) -> list[Card | Snapshot]:
    sources = arguments.first, arguments.second
    each = zip(
        sources, (arguments.set_a, arguments.set_b), _SIMULATORS[arguments.simulator], strict=True
    )
    live = [side for side in each if not is_snapshot(side[0])]
    if arguments.simulator != "ngspice" and not any(
        is_foreign(source) and simulator == "vacask" for source, _, simulator in live
    ):
        raise InputError("--simulator is for a foreign module, and with both, B must be one")
    names, own, simulators = ([side[part] for side in live] for part in range(3))
    cards = iter(named_devices(names, arguments, own, simulators))
    return [read_snapshot(Path(each)) if is_snapshot(each) else next(cards) for each in sources]


def _kind(side: Card | Snapshot) -> str:
    if isinstance(side, Card) and not foreign_of(side):
        return side.model.name
    return evaluator_of(side)


def _percent(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.3g}%" if math.isfinite(share) else "-"


def _parameter_table(changes: list[Change]) -> str:
    rows = [(c.name, c.first, c.second, c.unit, _percent(c.relative, "+")) for c in changes]
    return text_table(("parameter", "A", "B", "unit", "change"), rows)


def _curve_table(curves: CurveDiff) -> str:
    rows = []
    for size in curves.sizes:
        label = describe_size(size.size) or "as given"
        for name, found in size.quantities.items():
            if np.isfinite(found.relative).any():
                rows.append((label, name, _percent(found.worst), _percent(found.rms), found.where))
        if (shift := size.threshold_shift) is not None:
            shown = "not found" if math.isnan(shift) else f"{1e3 * shift:+.2f} mV"
            rows.append((label, "threshold shift", shown, "", ""))
    return text_table(("size", "quantity", "worst", "RMS", "worst at"), rows)
