"""`mosforge symbols`."""

import argparse
from pathlib import Path, PurePath

from ..codegen.schematic.symbols import symbol_texts
from ..reference.base.files import write_files
from .options import CARD_HELP, Commands, add_set_option, changed_cards, note, warn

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
    add_set_option(parser)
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
    texts = symbol_texts(cards, netlists, ending)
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
