"""`mosforge read`."""

import argparse
from collections import Counter
from pathlib import Path

from ..extract.measured.sweep import Sweep
from ..extract.readers.clean_csv import clean_csv, reading_name
from ..reference.base.errors import InputError
from ..reference.base.files import write_files
from ..reference.base.tables import text_table
from ..reference.base.text import one_line
from ..reference.base.units import format_number
from .measured import add_measurement_arguments, read_from_arguments
from .options import Commands


def register(commands: Commands) -> None:
    parser = commands.add_parser("read")
    add_measurement_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write one clean .csv")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    output = arguments.output
    if output and output.suffix.lower() != ".csv":
        raise InputError(f"{output}: must end in .csv")
    sweeps = read_from_arguments(arguments)
    print(_summary(sweeps))
    if output:
        write_files({output: clean_csv(sweeps)})
        print(f"wrote {output}")
    return 0


def _summary(sweeps: list[Sweep]) -> str:
    devices: dict[tuple[str, str, str], list[Sweep]] = {}
    for sweep in sweeps:
        sizes = " ".join(f"{name}={format_number(size)}" for name, size in sweep.geometry.items())
        sizes += f" [{one_line(sweep.repeat)}]" * bool(sweep.repeat)
        key = sizes or "not stated", "nmos" if sweep.polarity > 0 else "pmos", f"{sweep.temp:g}"
        devices.setdefault(key, []).append(sweep)
    rows = []
    for device, own in devices.items():
        kinds = Counter(f"{reading_name(sweep).capitalize()}-V{sweep.swept}" for sweep in own)
        listed = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        points = sum(len(sweep.values) for sweep in own)
        rows.append([*device, listed, points, sum(int(sweep.limited.sum()) for sweep in own)])
    return text_table(["geometry (SI)", "type", "°C", "sweeps", "points", "at compliance"], rows)
