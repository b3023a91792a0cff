"""`mosforge rsce`."""

import argparse
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..reference.base.errors import InputError
from ..reference.base.tables import text_table
from ..reference.base.units import parse_list
from ..reference.models.rsce import earlier, inverse, paper
from ..reference.models.rsce.doping import Profile
from ..reference.models.rsce.paper import Setup
from ..reference.models.rsce.shape import describe
from ..reference.models.rsce.threshold_file import read_thresholds
from .options import Commands, add_set_option, changed_cards, number_within, warn
from .output import emit, plots_of

_MOST_POINTS = 1000


def register(commands: Commands) -> None:
    parser = commands.add_parser("rsce")
    tasks = parser.add_subparsers(dest="task", metavar="TASK", required=True)

    def task(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        sub = tasks.add_parser(name, help=summary, description=summary)
        # Without this, argparse takes "-45m" for an option.
        sub._negative_number_matcher = re.compile(r"-[\d.]")
        sub.add_argument("--card", default="rsce", help="gives nb, amp, ld, tox, u0, w and l")
        add_set_option(sub)
        sub.add_argument("--vds", default="0.05", metavar="VOLTS", help="default: %(default)s")
        sub.add_argument("--vfb-shift", default="0", metavar="VOLTS", help="the thesis has 0.045")
        sub.add_argument(
            "-o", "--output", type=Path, metavar="FILE", help=".csv, .png, .svg or .pdf"
        )
        sub.set_defaults(run=run)
        return sub

    vth = task("vth", run_vth, "threshold, off current and swing against length")
    vth.add_argument("--lengths", metavar="L,L,...", help="default: 25 from 0.2u to 10u")
    vth.add_argument("--compare", action="store_true", help="fit the earlier models to the curve")
    potential = task("potential", run_potential, "doping and surface potential along the channel")
    potential.add_argument("--vgs", default="0.1", metavar="VOLTS", help="default: %(default)s")
    current = task("current", run_current, "weak-inversion current against gate voltage")
    current.add_argument("--vgs", metavar="V,V,...", help="default: 0 up to the threshold")
    task("shape", run_shape, "the four descriptors of threshold against length")
    fit = task("fit", run_fit, "nb, amp and ld from a table of threshold against length")
    fit.add_argument("table", type=Path, metavar="CSV", help="with columns such as l_um,vth_v")
    fit.add_argument("--column", metavar="HEADING", help="the thresholds, if there are several")
    fit.add_argument("--sigma", metavar="VOLTS", help="of one threshold (default: 7m)")
    fit.add_argument("--compare", action="store_true", help="fit the earlier models too")


def run_vth(arguments: argparse.Namespace) -> int:
    profile, setup, _ = _inputs(arguments)
    length = np.geomspace(0.2e-6, 10e-6, 25)
    if arguments.lengths is not None:
        length = np.array(_numbers("--lengths", arguments.lengths, "m", 1e-8, 5e-3))
    result = paper.subthreshold(profile, length, setup)
    _warn_if_short(length.min())
    curves = {"thesis": result.threshold}
    if arguments.compare:
        if len(set(length)) < 5:
            raise InputError("--compare fits up to four parameters, so it needs 5 lengths or more")
        curves |= earlier.best_matches(length, result.threshold, profile, setup.tox)
    columns = {"l_m": length, "vth_v": result.threshold}
    columns |= {"ioff_a_per_m": result.off_current, "swing_v_per_dec": result.swing}
    columns |= {f"{name}_v": curve for name, curve in curves.items() if name != "thesis"}
    emit(arguments.output, columns, lambda: plots_of("rsce").threshold_figure(length, curves))
    return 0


def run_potential(arguments: argparse.Namespace) -> int:
    profile, setup, values = _inputs(arguments)
    length, vgs = values["l"], number_within("--vgs", arguments.vgs, "V", -5, 5)
    x = length * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    doping, phi = profile.at(x, length), paper.surface_potential(profile, length, x, vgs, setup)
    _warn_if_short(length)
    _warn_if_strong(vgs, paper.threshold(profile, length, setup))
    columns = {"x_m": x, "doping_per_m3": doping, "phis_v": phi}
    emit(arguments.output, columns, lambda: plots_of("rsce").potential_figure(x, doping, phi))
    return 0


def run_current(arguments: argparse.Namespace) -> int:
    profile, setup, values = _inputs(arguments)
    vth = float(paper.threshold(profile, values["l"], setup))
    vgs = np.linspace(min(0.0, vth - 0.2), vth, 21)
    if arguments.vgs is not None:
        vgs = np.array(_numbers("--vgs", arguments.vgs, "V", -5, 5))
    _warn_if_short(values["l"])
    _warn_if_strong(vgs.max(), vth)
    current = values["w"] * paper.drain_current(profile, values["l"], vgs, setup)
    emit(
        arguments.output,
        {"vgs_v": vgs, "id_a": current},
        lambda: plots_of("rsce").current_figure(vgs, current),
    )
    return 0


def run_shape(arguments: argparse.Namespace) -> int:
    profile, setup, _ = _inputs(arguments)
    found = describe(profile, setup)
    if not found.roll_up:
        warn(["the threshold has no peak, so its length and sharpness are nan"])
    headings = "long_rise_v", "roll_up_v", "peak_length_m", "sharpness"
    columns = dict(zip(headings, found, strict=True))
    emit(arguments.output, columns, lambda: plots_of("rsce").shape_figure(profile, setup, found))
    return 0


def run_fit(arguments: argparse.Namespace) -> int:
    _, setup, _ = _inputs(arguments)
    noise = inverse.MODEL_ERROR
    if arguments.sigma is not None:
        noise = number_within("--sigma", arguments.sigma, "V", 1e-6, 1)
    length, vth = map(np.array, read_thresholds(arguments.table, arguments.column))
    try:
        found = inverse.extract_profile(length, vth, setup, noise)
    except InputError as error:
        raise InputError(f"{arguments.table}: {error}") from None
    curves = {"thesis": found.fitted}
    if arguments.compare:
        curves |= earlier.best_matches(length, vth, found.profile, setup.tox)
    if arguments.output:
        columns = {"l_m": length, "vth_v": vth} | {f"{n}_v": curve for n, curve in curves.items()}
        emit(
            arguments.output,
            columns,
            lambda: plots_of("rsce").threshold_figure(length, curves, vth),
        )
    _warn_if_short(length.min())
    warn(found.advice)
    rows = [
        (name, f"{value:.4g}", f"{sigma:.2g}" if math.isfinite(sigma) else "undetermined", unit)
        for name, value, sigma, unit in zip(
            found.profile._fields, found.profile, found.sigma, ("m^-3", "", "m"), strict=True
        )
    ]
    print(text_table(("parameter", "value", "sigma", "unit"), rows))
    for name, curve in curves.items():
        print(f"{name} model: {1e3 * np.sqrt(np.mean((curve - vth) ** 2)):.1f} mV RMS")
    return 0


def _inputs(arguments: argparse.Namespace) -> tuple[Profile, Setup, Mapping[str, float]]:
    [card] = changed_cards([arguments.card], arguments.set)
    if card.model.name != "rsce" or card.polarity < 0:
        raise InputError(f"{arguments.card}: must be an nmos card of the model rsce")
    values = card.values
    vds = number_within("--vds", arguments.vds, "V", 1e-6, 5)
    shift = number_within("--vfb-shift", arguments.vfb_shift, "V", -2, 0.8)
    profile = Profile(values["nb"], values["amp"], values["ld"])
    if not 8e22 <= profile.nb <= 3e23 or profile.amp > 4 or profile.ld > 0.5e-6:
        warn(["the thesis covers nb from 8e22 to 3e23, amp up to 4 and ld up to 0.5u"])
    return profile, Setup(values["tox"], values["u0"], vds, shift), values


def _numbers(option: str, text: str, unit: str, low: float, high: float) -> list[float]:
    if text.count(",") >= _MOST_POINTS:
        raise InputError(f"{option}: has more than {_MOST_POINTS} values")
    values = parse_list(option, text, unit)
    return [number_within(option, value, unit, low, high) for value in values]


def _warn_if_short(length: float) -> None:
    if length < 0.199e-6:
        warn(["below 0.2 µm the channel may punch through, and the model is not reliable"])


def _warn_if_strong(vgs: float, vth: float) -> None:
    if vgs > vth:
        warn([f"the model holds in weak inversion only, below Vgs = {vth:.3f} V"])
