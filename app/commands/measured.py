"""The arguments of every command that reads measurements."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ..extract.measured.sweep import Sweep
from ..extract.readers import Measurements, read_measurements
from ..extract.scoring.simulated import simulated_sweeps, usual_lengths
from ..reference.base.errors import InputError
from ..reference.base.units import parse_values
from ..reference.language.model import MOSFET_TERMINALS, Model
from .foreign import foreign_notes, named_devices
from .options import note

_SINGLE = {
    "w": "gate width, such as 10u",
    "l": "gate length, such as 130n",
    "m": "number of devices in parallel",
    "type": "nmos or pmos",
    "temp": "in °C, or such as 300K",
}
_LISTS = {
    "geometry": ("NAME=VALUE", "other instance parameters, such as nf=4 or lld=2u"),
    "bias": ("NAME=VALUE", "voltages that a file has no column for, such as vd=0.05"),
    "column": ("NAME=MEANING", "what a column holds, such as I2=id, 1=vg, I3=-id_mA or R=skip"),
    "where": ("COLUMN=VALUE", "keep only these rows, such as l=0.13u,10u or wafer=3"),
}


def add_measurement_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILES", help="measurement files, or folders of them"
    )
    group = parser.add_argument_group("what the files do not state, or state wrongly")
    for name, text in _SINGLE.items():
        group.add_argument(f"--{name}", help=text)
    for name, (metavar, text) in _LISTS.items():
        group.add_argument(
            f"--{name}", action="extend", nargs="+", default=[], metavar=metavar, help=text
        )
    parser.add_argument(
        "--strict", action="store_true", help="stop at a file in a folder that is not understood"
    )


def read_from_arguments(arguments: argparse.Namespace, model: Model | None = None) -> list[Sweep]:
    """The sweeps for `model`, or for any built-in one. What was assumed goes to standard error."""
    return measurements_from_arguments(arguments, model).sweeps


def measurements_from_arguments(
    arguments: argparse.Namespace, model: Model | None, with_spectra: bool = False
) -> Measurements:
    given = named_values("--geometry", arguments.geometry) | named_values("--bias", arguments.bias)
    for name in _SINGLE:
        value = getattr(arguments, name)
        if value is not None and given.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {value} and as {given[name]}")
    measurements = read_measurements(
        arguments.files,
        given,
        model.terminals if model else MOSFET_TERMINALS,
        [p for p in model.declared.values() if p.instance] if model else None,
        named_values("--where", arguments.where),
        getattr(arguments, "strict", False),
        with_spectra,
        named_values("--column", getattr(arguments, "column", ())),
    )
    note(measurements.notes)
    return measurements


def simulated_measurements(arguments: argparse.Namespace) -> Measurements:
    """The curves of one foreign device, at every combination of --w, --l and --temp."""
    if len(arguments.files) > 1 or arguments.bias or arguments.where or arguments.column:
        raise InputError("a foreign device stands for all measurements: give no other file or bias")
    own = [f"{n}={getattr(arguments, n)}" for n in ("m", "type") if getattr(arguments, n)]
    lists = {
        n: parse_values(f"--{n}", getattr(arguments, n), "m") for n in "wl" if getattr(arguments, n)
    }
    own += [f"{name}={values[0]!r}" for name, values in lists.items()]
    [card] = named_devices([str(arguments.files[0])], arguments, [own + arguments.geometry])
    usual = {"w": [card.values["w"]], "l": usual_lengths(card)} if {*"wl"} <= {*card.values} else {}
    widths, lengths = ((usual | lists).get(name, []) for name in "wl")
    temps = parse_values("--temp", arguments.temp or "27", "°C")
    sweeps = simulated_sweeps(card, [{"w": w, "l": l} for w in widths for l in lengths], temps)
    note(foreign_notes(card))
    return Measurements(sweeps, [])


def named_values(option: str, settings: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise InputError(
                f"{option} {setting}: write NAME=VALUE, and name files before {option}"
            )
        if pairs.setdefault(name.strip().lower(), value) != value:
            raise InputError(f"{option}: {name} is given twice")
    return pairs
