"""`mosforge symbols`."""

import argparse
from pathlib import Path, PurePath

from ..codegen.library import check_names
from ..codegen.scaling import parse_scale, stated_scale
from ..codegen.schematic.symbols import symbol_texts
from ..reference.base.files import read_text, write_files
from ..reference.base.units import format_number
from ..validate.comparison.netlists import SIZE_LIMIT
from .options import (
    CARD_HELP,
    Commands,
    add_force_option,
    add_set_option,
    changed_cards,
    note,
    warn,
)

_ENDINGS = {"verilog-a": "lib", "subcircuit": "sub", "native": "native.sub"}
_COMPATIBILITY = (
    'in KiCad\'s simulation settings, set the compatibility mode to "User configuration": '
    "in ngspice's PSpice mode, the subcircuit can give wrong currents or crash"
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "symbols",
        description="Write NAME.sym for xschem and NAME.kicad_sym for KiCad. Both place the "
        "subcircuit that `generate` writes.",
    )
    parser.add_argument("cards", nargs="+", metavar="CARD", help=CARD_HELP)
    parser.add_argument("-o", "--output", type=Path, default=Path("out"), metavar="FOLDER")
    add_force_option(parser)
    add_set_option(parser)
    parser.add_argument(
        "--scale",
        metavar="UNIT",
        help="of the sizes, as for generate (default: that of the form, if it exists)",
    )
    parser.add_argument(
        "--form",
        choices=tuple(_ENDINGS),
        default="verilog-a",
        help="the form that KiCad includes (default: verilog-a)",
    )
    parser.add_argument(
        "--netlists",
        type=PurePath,
        metavar="PATH",
        help="where KiCad looks for that form (default: FOLDER, as an absolute path); "
        "it takes a relative path from the project's folder",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    cards, ending = changed_cards(arguments.cards, arguments.set), _ENDINGS[arguments.form]
    netlists = arguments.netlists or arguments.output.resolve()
    texts = dict[str, str]()
    check_names(cards)
    for card in cards:
        form = arguments.output / netlists / f"{card.name}.{ending}"
        texts |= symbol_texts([card], netlists, ending, _scale(arguments.scale, form))
    write_files({arguments.output / name: text for name, text in texts.items()})
    for name in texts:
        print(f"wrote {arguments.output / name}")
    warn([_COMPATIBILITY] if ending == "sub" else [])
    flag = " --native" * (arguments.form == "native")
    needed = [Path(netlists, f"{card.name}.{ending}") for card in cards]
    note(
        f"{path} does not exist yet; `mosforge generate{flag}` writes it"
        for path in needed
        if path.is_absolute() and not path.exists()
    )
    return 0


def _scale(given: str | None, form: Path) -> float:
    stated = stated_scale(read_text(form, SIZE_LIMIT)) if form.is_file() else None
    scale = stated if given is None and stated else parse_scale(given)
    if stated and stated != scale:
        warn([f"{form} takes its sizes in units of {format_number(stated)} m, not of {given}"])
    return scale
