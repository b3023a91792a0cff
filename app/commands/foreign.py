"""The arguments of every command that takes FILE:NAME."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..reference.base.errors import InputError
from ..reference.cards.card import Card
from ..simulate.foreign.model import foreign_notes
from ..simulate.foreign.naming import any_card, owns, with_foreign_settings
from ..simulate.foreign.opening import ForeignOptions, is_foreign
from ..simulate.foreign.spice_file import parameter_set
from .options import CORNER, number_within, with_settings

__all__ = ["DEVICE_HELP", "add_foreign_options", "foreign_notes", "named_devices"]

DEVICE_HELP = "a card file, a model's name or .py file, or FILE:NAME for a foreign device"
_FOREIGN_ONLY = ("osdi", "include", "define", "params", "scale", "mode")


def add_foreign_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "foreign devices",
        "FILE:NAME is a .subckt or .model in a SPICE file, or a module in a .va or .osdi file. "
        "FILE:NAME@SECTION, or --corner, reads one .lib section. --set gives its parameters.",
    )
    group.add_argument("--supply", metavar="VOLTS", help="its largest voltage (default: 1.2)")
    for name, kind, metavar, text in (
        ("osdi", Path, "FILE", "an .osdi or .va file that the SPICE file needs"),
        ("include", Path, "FOLDER", "where a .va file's includes lie"),
        ("define", str, "MACRO[=VALUE]", "for the compiler of a .va file"),
        ("params", Path, "FILE", "a parameter set, as NAME=VALUE pairs or a .model line"),
    ):
        group.add_argument(
            f"--{name}", type=kind, action="append", default=[], metavar=metavar, help=text
        )
    group.add_argument(
        "--scale", metavar="UNIT", help="of its sizes, like 1u (default: the file's)"
    )
    group.add_argument("--mode", default="", help="ngspice's compatibility mode, like hs or ps")


def named_devices(
    sources: Sequence[str],
    arguments: argparse.Namespace,
    own: Sequence[Sequence[str]] = (),
    simulators: Sequence[str] = (),
) -> list[Card]:
    """Each with those `--set` values that it has, and then with its `own`."""
    if not any(map(is_foreign, sources)):
        for name in (name for name in _FOREIGN_ONLY if getattr(arguments, name)):
            raise InputError(f"--{name} is for a foreign device, which is written FILE:NAME")
    shared = list(getattr(arguments, "set", []))
    options = ForeignOptions(
        supply=arguments.supply and number_within("--supply", arguments.supply, "V", 0.05, 1e4),
        modules=arguments.osdi,
        includes=arguments.include,
        defines=arguments.define,
        scale=arguments.scale and number_within("--scale", arguments.scale, "m", 1e-9, 1),
        mode=arguments.mode.lower(),
        time_limit=getattr(arguments, "timeout", 300),
    )
    settings = [[*shared, *(own[i] if own else ())] for i in range(len(sources))]
    cards = []
    for index, source in enumerate(sources):
        corners = [s.removeprefix(CORNER) for s in settings[index] if s.startswith(CORNER)]
        simulator = simulators[index] if simulators else "ngspice"
        cards.append(
            any_card(source, replace(options, section="".join(corners[-1:]), simulator=simulator))
        )
    changed = []
    for card, stated in zip(cards, settings, strict=True):
        others = [other for other in cards if other is not card]
        for setting in shared:
            name = setting.partition("=")[0]
            is_theirs = not owns(card, name) and any(owns(other, name) for other in others)
            if is_theirs and name.strip().lower() != "type":
                stated.remove(setting)
        if not card.has_equations:
            changed.append(with_foreign_settings(card, _values(arguments.params, stated)))
        else:
            changed += with_settings([card], stated)
    return changed


def _values(files: Sequence[Path], settings: Sequence[str]) -> dict[str, str]:
    values = {name: value for path in files for name, value in parameter_set(path).items()}
    for setting in (s for s in settings if not s.startswith(CORNER)):
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write NAME=VALUE, and name devices before --set")
        values[name.strip().lower()] = value
    return values
