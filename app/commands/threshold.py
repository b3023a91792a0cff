"""`mosforge threshold`."""

import argparse
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..extract.measured.grouping import bias, device_label
from ..extract.measured.sweep import Sweep
from ..extract.thresholds.threshold_table import conditions, threshold_table
from ..reference.base.tables import text_table
from .measured import add_measurement_arguments, read_from_arguments
from .options import Commands, number_within, warn
from .output import emit

# Each method's first column, and what it needs of a curve.
_METHODS = {
    "constant-current": ("vth_current_v", "a current that rises through --current times m·W/L"),
    "peak-gm": ("vth_gm_v", "a sweep from off to past the peak of gm, at a small Vds"),
    "shift-and-ratio": (
        "shift_v",
        "a longer device of the same width, and both swept 0.5 V past threshold at a small Vds",
    ),
}
_SHOWN = {
    "vth_current_v": ("Vth, current (mV)", 1e3, ".1f"),
    "vth_gm_v": ("Vth, gm (mV)", 1e3, ".1f"),
    "shift_v": ("shift (mV)", 1e3, ".1f"),
    "leff_m": ("Leff (µm)", 1e6, ".4g"),
    "rsd_ohm": ("Rsd (Ω)", 1, ".4g"),
    "spread": ("spread", 1, ".1%"),
}


def register(commands: Commands) -> None:
    summary = "threshold voltages of measured devices"
    parser = commands.add_parser(
        "threshold",
        description=summary,
    )
    add_measurement_arguments(parser)
    parser.add_argument("--method", choices=(*_METHODS, "all"), default="all", help="default: all")
    for option, default, metavar, text in (
        ("--current", "1e-7", "AMPS", "of a square device at threshold"),
        ("--vds", "0.05", "VOLTS", "use the gate sweeps nearest to this |Vds|"),
    ):
        parser.add_argument(
            option, default=default, metavar=metavar, help=f"{text} (default: {default})"
        )
    endings = ".csv, .png, .svg or .pdf (default: print a table)"
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=endings)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    methods = list(_METHODS) if arguments.method == "all" else [arguments.method]
    current = number_within("--current", arguments.current, "A", 1e-15, 1)
    vds = abs(number_within("--vds", arguments.vds, "V", -1000, 1000))
    curves, results = threshold_table(read_from_arguments(arguments), methods, current, vds)
    if "constant-current" in methods and any(not {"w", "l"} <= set(c.geometry) for c in curves):
        warn(["W/L is taken as 1 where W or L is not known"])
    for method in methods:
        column, needs = _METHODS[method]
        if all(map(math.isnan, results[column])):
            warn([f"{method} found nothing: it needs {needs}"])

    def figure() -> Any:
        from ..plotting.threshold_plot import threshold_figure

        return threshold_figure(curves, results)

    emit(arguments.output, conditions(curves) | results, figure, lambda: _text(curves, results))
    return 0


def _text(curves: Sequence[Sweep], results: Mapping[str, Any]) -> str:
    cells = {
        "device": [device_label(curve) for curve in curves],
        "Vds (V)": [f"{bias(curve, 'd'):g}" for curve in curves],
        "Vbs (V)": [f"{bias(curve, 'b'):g}" for curve in curves],
    }
    has_twins = len(set(zip(*cells.values(), strict=True))) < len(curves)
    for name, values in results.items():
        heading, scale, style = _SHOWN[name]
        cells[heading] = ["-" if math.isnan(v) else format(v * scale, style) for v in values]
    if has_twins:
        cells["from"] = [curve.origin for curve in curves]
    return text_table(list(cells), zip(*cells.values(), strict=True))
