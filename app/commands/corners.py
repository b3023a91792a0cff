"""`mosforge corners`."""

import argparse
import re
from collections.abc import Iterator

from ..codegen.pair import CORNERS
from ..extract.corners import Pair, as_pair, from_own_corners, from_shifts, from_sigmas, on_current
from ..reference.base.errors import InputError
from ..reference.base.files import check_writable
from ..reference.base.tables import text_table
from ..reference.cards.card_file import format_card
from ..reference.solving.device import Device
from .generate import add_library_options, write
from .options import CARD_HELP, Commands, changed_cards, note, number_within

__all__ = ["register", "run"]


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "corners",
        description="Write the library of both cards, and NAME.lib.corners and NAME.sub.corners, "
        "whose sections hold both. The corners come from --vth and --current, or else from the "
        "cards' sigmas, or else from their own ff and ss. In fs, the nMOS is fast.",
    )
    parser.add_argument("cards", nargs=2, metavar="CARD", help=CARD_HELP)
    parser.add_argument("--name", default="process", help="of the files (default: %(default)s)")
    parser.add_argument(
        "--sigmas", metavar="K", help="deviations of each on-current at a corner (default: 3)"
    )
    parser.add_argument(
        "--vth", metavar="VOLTS", help="shift of the thresholds, like 40mV, or 40mV,50mV for n,p"
    )
    parser.add_argument(
        "--current", metavar="SHARE", help="change of the on-currents, like 10%%, or 10%%,12%%"
    )
    add_library_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.range and not arguments.native:
        raise InputError("--range works only with --native")
    given = as_pair(changed_cards(arguments.cards, arguments.set))
    name = arguments.name
    if not re.fullmatch(r"[A-Za-z0-9_]+", name) or name.lower() in (c.name.lower() for c in given):
        raise InputError(f"--name {name}: use letters, digits and '_', and not the name of a card")
    pair = _cornered(given, arguments)
    cards = {f"cards/{card.name}.toml": format_card(card) for card in pair}
    for file in cards:
        check_writable(arguments.output / file)
    write(pair, arguments, cards, name)
    headings = (f"{card.name}: {what}" for card in pair for what in ("|Vth|", "on-current"))
    print("", text_table(["corner", *headings], _shifts(pair)), sep="\n")
    return 0


def _cornered(pair: Pair, arguments: argparse.Namespace) -> Pair:
    is_shifted = arguments.vth is not None or arguments.current is not None
    if is_shifted and arguments.sigmas is not None:
        raise InputError("give either --sigmas, or --vth and --current")
    has_sigmas = arguments.sigmas is not None or all(card.deviations for card in pair)
    if not (is_shifted or has_sigmas) and all({"ff", "ss"} <= {*card.corners} for card in pair):
        return from_own_corners(pair)
    for card in pair:
        if own := [corner for corner in CORNERS if corner in card.corners]:
            note([f"{card.name}: its own {', '.join(own)} are replaced in this library"])
    if not is_shifted:
        return from_sigmas(pair, number_within("--sigmas", arguments.sigmas or 3, "", 0.01, 10))
    volts = [
        number_within("--vth", text, "V", 0, 2) for text in _both("--vth", arguments.vth or "0")
    ]
    shares = _both("--current", arguments.current) if arguments.current is not None else None
    return from_shifts(pair, volts, [*map(_share, shares)] if shares else [None, None])


def _both(option: str, text: str) -> list[str]:
    """For the nMOS and the pMOS."""
    if len(parts := [part.strip() for part in text.split(",")]) > 2:
        raise InputError(
            f"{option} {text}: give one value, or one for the nmos and one for the pmos"
        )
    return [parts[0], parts[-1]]


def _share(text: str) -> float:
    share = number_within("--current", text.removesuffix("%"), "", 0, 1e6)
    share /= 100 if text.endswith("%") else 1
    if share >= 1:
        raise InputError(f"--current {text}: must be below 100%, and is written like 10% or 0.1")
    return share


def _shifts(pair: Pair) -> Iterator[list[str]]:
    for corner in CORNERS:
        row = [corner]
        for card in pair:
            nominal, moved = Device(card), Device(card.at_corner(corner))
            before, after = (device.dc().quantities.get("vth") for device in (nominal, moved))
            row.append(
                "-" if before is None or after is None else f"{1e3 * (after - before):+.1f} mV"
            )
            row.append(f"{100 * (on_current(moved) / on_current(nominal) - 1):+.1f} %")
        yield row
