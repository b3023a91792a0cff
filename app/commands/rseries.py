"""`mosforge rseries`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ..reference.base.errors import InputError, suggestion
from ..reference.base.number_table import read_columns
from ..reference.base.tables import csv_table
from ..reference.base.units import parse_number, parse_values
from ..reference.cards.card import Card
from ..reference.language.registry import get_model
from ..reference.models.rseries.analysis import approximation_error, drive, resistances_from_slopes
from ..reference.models.rseries.process import Junction, series_resistance
from .options import Commands, add_set_option, changed_cards
from .output import emit


def register(commands: Commands) -> None:
    parser = commands.add_parser("rseries")
    tasks = parser.add_subparsers(title="tasks", metavar="TASK", required=True)

    process = tasks.add_parser("process", help="resistance from the doping gradient (eq. 1 to 5)")
    process.add_argument(
        "--gradient", default="3e30,1e31,3e31,1e32,3e32", metavar="VALUES", help="in 1/m^4"
    )
    add_set_option(process)
    process.set_defaults(run=run_process)

    slopes = tasks.add_parser("slopes", help="Rss and Rsd from several lengths (eq. 8)")
    slopes.add_argument(
        "table", type=Path, help="CSV with columns l, beta, theta_a, theta_c, in SI"
    )
    slopes.add_argument("--width", required=True, help="of every device, such as 4u")
    slopes.add_argument("--ec", required=True, help="velocity saturation field in V/m")
    slopes.set_defaults(run=run_slopes)

    drive = tasks.add_parser("drive", help="current against a device with no series resistance")
    error = tasks.add_parser("error", help="the error of eq. 7 against the exact eq. 6")
    for task, vds in ((drive, "5"), (error, "0.05,5")):
        task.add_argument("card", nargs="?", default="rseries", help="default: the paper's device")
        task.add_argument("--vg", default="1:5:0.5", metavar="VALUES", help="magnitudes, in V")
        task.add_argument("--vd", default=vds, metavar="VALUES", help="magnitudes, in V")
        add_set_option(task)
    drive.set_defaults(run=run_drive)
    error.set_defaults(run=run_error)
    for task in (process, slopes, drive, error):
        task.add_argument("-o", "--output", type=Path, metavar="FILE", help=".csv or an image")


def run_process(arguments: argparse.Namespace) -> int:
    from ..plotting.figures.rseries import resistance_figure

    stated: dict[str, Any] = {"gradient": np.array(parse_values("--gradient", arguments.gradient))}
    for setting in arguments.set:
        name, _, value = setting.lower().partition("=")
        if name not in Junction._fields:
            raise InputError(
                f"--set: a junction has no {name!r}; {suggestion(name, Junction._fields)}"
            )
        stated[name] = parse_number(setting.partition("=")[2] if value else "")
    for name, value in stated.items():
        if np.any(value <= 0):
            raise InputError(f"{name} must be above 0")
    junction = Junction(**stated)
    parts = series_resistance(junction)
    if np.any(parts.spreading <= 0):
        raise InputError("eq. 3 needs a junction that is much deeper than the accumulation layer")
    columns = {f"{name}_ohm_m": r for name, r in (parts._asdict() | {"total": parts.total}).items()}
    table = {"gradient_m-4": junction.gradient} | columns
    emit(arguments.output, lambda: csv_table(table), lambda: resistance_figure(junction))
    return 0


def run_slopes(arguments: argparse.Namespace) -> int:
    from ..plotting.figures.rseries import slopes_figure

    model = get_model("rseries")
    width, ec = (
        model.parameter("w").parse(arguments.width),
        model.parameter("ec").parse(arguments.ec),
    )
    rows = read_columns(arguments.table, {"l": "m", "beta": "", "theta_a": "", "theta_c": ""})
    if not ec:
        raise InputError("--ec must be above 0")
    try:
        for length in rows["l"]:
            model.parameter("l").parse(length)
        found = resistances_from_slopes(
            rows["l"], rows["beta"], rows["theta_a"], rows["theta_c"], width, ec
        )
    except InputError as error:
        raise InputError(f"{arguments.table}: {error}") from None
    emit(
        arguments.output,
        lambda: csv_table(found._asdict()),
        lambda: slopes_figure(rows["l"], rows["beta"], rows["theta_a"], rows["theta_c"], width, ec),
    )
    return 0


def run_drive(arguments: argparse.Namespace) -> int:
    return _over_biases(arguments, drive)


def run_error(arguments: argparse.Namespace) -> int:
    return _over_biases(arguments, approximation_error)


def _over_biases(arguments: argparse.Namespace, analyse: Any) -> int:
    from ..plotting.figures.rseries import bias_figure

    axes = parse_values("--vg", arguments.vg, "V"), parse_values("--vd", arguments.vd, "V")
    if min(axes[1]) <= 0:
        raise InputError("--vd takes magnitudes above 0")
    vgs, vds = np.meshgrid(*axes)
    results = analyse(_card(arguments), vgs, vds)
    table = {"vg": vgs, "vd": vds} | results
    emit(arguments.output, lambda: csv_table(table), lambda: bias_figure(vgs, vds, results))
    return 0


def _card(arguments: argparse.Namespace) -> Card:
    [card] = changed_cards([arguments.card], arguments.set)
    if card.model.name != "rseries":
        raise InputError(f"{arguments.card}: is a card of {card.model.name}, not of rseries")
    return card.updated({"type": "nmos"})
