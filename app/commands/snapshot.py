"""`mosforge snapshot`."""

import argparse
from pathlib import Path

from ..reference.base.errors import InputError
from ..reference.base.files import check_writable, write_files
from ..validate.differences.curves import snapshot_of
from ..validate.differences.snapshot import is_snapshot, snapshot_text
from .diff import add_size_option, stated_sizes
from .foreign import DEVICE_HELP, add_foreign_options, foreign_notes, named_devices
from .options import Commands, add_set_option, note

__all__ = ["register", "run"]


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "snapshot",
        description="Store the currents, conductances, capacitances and noise that diff compares. "
        "The file can then be either side of diff.",
    )
    parser.add_argument("source", metavar="DEVICE", help=DEVICE_HELP)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.json")
    add_set_option(parser)
    add_size_option(parser)
    add_foreign_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if not is_snapshot(str(arguments.output)):
        raise InputError(f"{arguments.output}: a snapshot's name must end in .json")
    check_writable(arguments.output)
    [card] = named_devices([arguments.source], arguments)
    sizes, supply = stated_sizes(arguments, [card])
    snapshot, notes = snapshot_of(card, arguments.source, sizes, supply)
    write_files({arguments.output: snapshot_text(snapshot)})
    note([*foreign_notes(card), *notes])
    print(f"wrote {arguments.output}")
    return 0
