"""`mosforge sweep`."""

import argparse
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..reference.base.arrays import Array
from ..reference.base.errors import InputError, suggestion
from ..reference.base.units import MOST_POINTS, parse_values
from ..reference.cards.card import Card
from ..simulate.foreign.device import device_of
from .foreign import add_foreign_options, foreign_notes, named_devices
from .options import CARD_HELP, Commands, add_set_option, note, warn
from .output import emit

AXES = {"vd": "V", "vg": "V", "vs": "V", "vb": "V", "temp": "°C"}
_POINTS_AT_ONCE = 500_000


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        description="Each bias is a value, a list (0.05,1.2) or START:STOP:STEP, and every "
        "combination is evaluated. With no range given, the gate is swept.",
    )
    add_sweep_arguments(parser, show="id,gm,gds,gmb")
    add_foreign_options(parser)
    parser.set_defaults(run=run)


def add_sweep_arguments(parser: argparse.ArgumentParser, show: str) -> None:
    # Without this, argparse takes "-1:0:0.1" for an option.
    parser._negative_number_matcher = re.compile(r"-[\d.]")
    parser.add_argument("source", metavar="CARD", help=CARD_HELP)
    for name, unit in AXES.items():
        parser.add_argument(
            f"--{name}",
            metavar="VALUES",
            help=f"in {unit}" + ", or such as 300K" * (name == "temp"),
        )
    parser.add_argument(
        "--bias",
        nargs="+",
        action="extend",
        default=[],
        metavar="vNAME=VALUES",
        help="the same for a terminal of your own model, such as va=0:1:0.01",
    )
    add_set_option(parser)
    parser.add_argument("--show", metavar="NAMES", help=f"default for a MOSFET: {show}")
    parser.set_defaults(usually_shown=show)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".csv, .png, .svg or .pdf (default: print)",
    )


def bias_grid(arguments: argparse.Namespace, card: Card) -> dict[str, Array]:
    """Every combination of the biases asked for, with the longest axis last."""
    model, supply = card.model, card.polarity * card.supply
    names = [*(f"v{terminal}" for terminal in model.terminals), "temp"]
    stated = {name: getattr(arguments, name) for name in AXES if getattr(arguments, name)}
    stated |= {name.strip(): text for name, _, text in (b.partition("=") for b in arguments.bias)}
    for name in stated.keys() - names:
        raise InputError(f"{model.name} has no bias {name!r}; {suggestion(name, names)}")
    has_range = any(":" in text for text in stated.values())
    swept = f"{supply}" if has_range else f"0:{supply}:{supply / 100}"
    usual = {"vd": f"{0.05 * card.polarity},{supply}", "vg": swept}
    texts = {"temp": "27"} | (usual if model.is_mosfet else {names[0]: swept}) | stated
    axes = {
        name: parse_values(f"--{name}", texts.get(name, "0"), AXES.get(name, "V")) for name in names
    }
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"the sweep has more than {MOST_POINTS:,} points; use larger steps")
    order = sorted(axes, key=lambda name: len(axes[name]))
    return dict(
        zip(
            order,
            np.meshgrid(*(axes[name] for name in order), indexing="ij", copy=False),
            strict=True,
        )
    )


def shown(arguments: argparse.Namespace, card: Card) -> list[str]:
    if not card.model.is_mosfet:
        return (arguments.show or "").replace(",", " ").split() or [f"i{card.model.terminals[0]}"]
    return (arguments.show or arguments.usually_shown).lower().replace(",", " ").split() or ["id"]


def bias_columns(card: Card, grid: dict[str, Array]) -> dict[str, Array]:
    return {name: grid[name] for name in (*(f"v{t}" for t in card.model.terminals), "temp")}


def run(arguments: argparse.Namespace) -> int:
    [card] = named_devices([arguments.source], arguments)
    note(foreign_notes(card))
    remarks = dict[str, str]()
    # Each block of a long sweep has its own extreme, and one of each kind is enough.
    device = device_of(card, lambda message: remarks.update({message.partition(" = ")[0]: message}))
    warn(device.advice)
    grid = bias_grid(arguments, card)
    shape, results = grid["temp"].shape, dict[str, Array]()
    for start in range(0, math.prod(shape), _POINTS_AT_ONCE):
        block = slice(start, start + _POINTS_AT_ONCE)
        point = device.dc(**{name: values.flat[block] for name, values in grid.items()})
        for name, values in point.select(shown(arguments, card)).items():
            results.setdefault(name, np.empty(shape)).flat[block] = values
    warn(remarks.values())

    def figure() -> Any:
        from ..plotting.plots import sweep_figure

        return sweep_figure(f"{card.name} ({card.type})", grid, results)

    emit(arguments.output, bias_columns(card, grid) | results, figure)
    return 0
