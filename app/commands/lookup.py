"""`mosforge lookup`."""

import argparse
import re
from pathlib import Path

from ..lookup_files import check_destinations, is_chart, write_table
from ..reference.base.units import parse_values
from ..simulate.jobs.workers import open_workers
from ..simulate.lookup import AXES, lookup_table
from .foreign import DEVICE_HELP, add_foreign_options, foreign_notes, named_devices
from .options import (
    Commands,
    add_set_option,
    add_worker_options,
    note,
    number_within,
    warn,
)

__all__ = ["register", "run"]

_AXES = {
    "l": ("m", "lengths, like 0.13u,0.5u (default: those fitted, or a decade from the card's own)"),
    "vgs": ("V", "default: 0 to the supply"),
    "vds": ("V", "default: 0 to the supply"),
    "vsb": ("V", "reverse body bias (default: from 0)"),
}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "lookup",
        description="Tabulate the reference in the layout of pygmid and Murmann's starter kit. "
        "Each axis is a value, a list or START:STOP:STEP. Voltages are magnitudes, for a pMOS too.",
    )
    parser._negative_number_matcher = re.compile(r"-[\d.]")
    parser.add_argument("source", metavar="CARD", help=DEVICE_HELP)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="a table as .npz, .mat or .csv, or charts as .png, .pdf or .svg; can be repeated",
    )
    for name, (_, text) in _AXES.items():
        parser.add_argument(f"--{name}", metavar="VALUES", help=text)
    parser.add_argument("--w", metavar="WIDTH", help="default: the card's own")
    parser.add_argument(
        "--temp", default="27", help="in °C, or such as 300K (default: %(default)s)"
    )
    parser.add_argument(
        "--mismatch", action="store_true", help="add SIGID, the standard deviation of ID"
    )
    add_set_option(parser)
    add_foreign_options(parser)
    add_worker_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_destinations(arguments.output)
    settings = arguments.set
    [card] = named_devices(
        [arguments.source], arguments, [[f"w={arguments.w}"] * bool(arguments.w)]
    )
    note(foreign_notes(card))
    axes = {
        name: parse_values(f"--{name}", text, unit)
        for name, (unit, _) in _AXES.items()
        if (text := getattr(arguments, name)) is not None
    }
    if all(map(is_chart, arguments.output)):
        axes = {"vds": [card.supply / 2], "vsb": [0.0]} | axes
    temp = number_within("--temp", arguments.temp, "°C", -273, 1000)
    corner = next((s.partition("=")[2] for s in settings if s.startswith("corner=")), "nominal")
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        table = lookup_table(
            card, axes, temp, arguments.mismatch, corner, workers, lambda text: warn([text])
        )
    write_table(table, arguments.output, card.polarity)
    shape = " × ".join(f"{len(table[name])} {name}" for name in AXES)
    for path in arguments.output:
        print(f"wrote {path}" + f": {shape}" * (not is_chart(path)))
    return 0
