"""`mosforge sweep`."""

import argparse
import math
import re
from pathlib import Path
from typing import Any

from ..reference.errors import InputError, suggestion
from ..reference.units import MOST_POINTS, parse_values
from .options import CARD_HELP, Commands, add_set_option, changed_cards, warn

_AXES = {"vd": "V", "vg": "V", "vs": "V", "vb": "V", "temp": "°C"}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        help="evaluate the reference over biases, as CSV or a plot",
        description="Each bias is a value, a list (0.05,1.2) or START:STOP:STEP, and every "
        "combination is evaluated. With no range given, the gate is swept.",
    )
    # Without this, argparse takes "-1:0:0.1" for an option.
    parser._negative_number_matcher = re.compile(r"-[\d.]")
    parser.add_argument("source", metavar="CARD", help=CARD_HELP)
    for name, unit in _AXES.items():
        parser.add_argument(f"--{name}", metavar="VALUES", help=f"in {unit}")
    add_set_option(parser)
    parser.add_argument(
        "--show", default="id,gm,gds,gmb", metavar="NAMES", help="default: %(default)s"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".csv, .png, .svg or .pdf (default: print)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from ..reference.device import Device
    from ..reference.tables import csv_table
    from .output import emit

    [card] = changed_cards([arguments.source], arguments.set)
    device = Device(card)
    warn(device.advice)
    stated = {name: getattr(arguments, name) for name in _AXES}
    supply = card.polarity * card.model.supply
    has_range = any(":" in (text or "") for text in stated.values())
    defaults = {
        "vd": f"{0.05 * card.polarity},{supply}",
        "vg": f"{supply}" if has_range else f"0:{supply}:{supply / 100}",
        "temp": "27",
    }
    axes = {
        name: parse_values(f"--{name}", stated[name] or defaults.get(name, "0"), unit)
        for name, unit in _AXES.items()
    }
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"the sweep has more than {MOST_POINTS:,} points; use larger steps")
    order = sorted(axes, key=lambda name: len(axes[name]))
    grid = dict(
        zip(order, np.meshgrid(*(axes[name] for name in order), indexing="ij"), strict=True)
    )
    op, results = device.dc(**grid), {}
    for name in arguments.show.lower().replace(",", " ").split() or ["id"]:
        if not isinstance(getattr(op, name, None), np.ndarray):
            raise InputError(f"--show: there is no {name!r}; {suggestion(name, op.quantities)}")
        results[name] = getattr(op, name)

    def figure() -> Any:
        from ..plots import sweep_figure

        return sweep_figure(f"{card.name} ({card.type})", grid, results)

    emit(arguments.output, lambda: csv_table({n: grid[n] for n in _AXES} | results), figure)
    return 0
