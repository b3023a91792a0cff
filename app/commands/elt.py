"""`mosforge elt`: the designer's tools for enclosed-layout transistors."""

import argparse
import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..codegen.spice.pdk_wrapper import pdk_wrapper
from ..reference.base.errors import InputError, ModelWarning
from ..reference.base.files import write_files
from ..reference.base.tables import text_table
from ..reference.models.elt import closed_form
from ..reference.models.elt.calculator import (
    Layout,
    check_contact,
    contact_doubts,
    extracted_layout,
    layout_for,
)
from ..reference.models.elt.contact import Contact
from ..reference.models.elt.device import MODEL
from ..reference.models.elt.pdk import FINGER
from ..reference.models.elt.roll_off import roll_off_table
from .options import (
    CARD_HELP,
    Commands,
    add_force_option,
    add_set_option,
    changed_cards,
    note,
    warn,
)
from .output import emit, plots_of

_SIZES = {
    "api": "apothem of the inner diffusion: half its width",
    "l": "gate length",
    "sides": "sides of a regular polygon (default: 4)",
    "stretch": "long less short side of a rectangular inner diffusion",
    "cut": "leg of the 45° cut at each of its corners",
    "ldif": "breadth of the outer diffusion",
}
_LISTS = "Each size may be a list, such as 0.2u,0.5u. Those left out are the device's defaults."
_MOST_LAYOUTS = 2000
_UNKNOWN_MULTIPLIER = (
    "an instance's m is passed on. If the PDK's subcircuit ignores m, give --multiplier none; "
    "if it obeys, --multiplier m needs only one transistor"
)


def register(commands: Commands) -> None:
    parser = commands.add_parser("elt")
    tools = parser.add_subparsers(title="tools", metavar="TOOL", required=True)

    ratio = tools.add_parser("ratio", help="W/L and areas of a layout", description=_LISTS)
    _add_layout(ratio)
    ratio.set_defaults(run=run_ratio)

    size = tools.add_parser("size", help="the layout for a wanted W/L", description=_LISTS)
    size.add_argument("wanted", metavar="W/L", help="a value or a list")
    _add_layout(size)
    size.add_argument("--vary", choices=("api", "stretch"), default="api", help="default: api")
    size.add_argument(
        "--method", choices=("exact", "closed", "eq2"), default="exact", help="default: exact"
    )
    size.add_argument("--grid", default="0", metavar="STEP", help="round to a manufacturing grid")
    size.set_defaults(run=run_size, w_extracted=None)

    rolloff = tools.add_parser("rolloff", help="threshold roll-off against a straight gate")
    rolloff.add_argument("source", nargs="?", default="elt", metavar="CARD", help=CARD_HELP)
    rolloff.add_argument(
        "--l", default="0.18u,0.2u,0.25u,0.35u,0.5u,0.7u,1u,2u,5u,10u", metavar="LENGTHS"
    )
    add_set_option(rolloff)
    rolloff.set_defaults(run=run_rolloff)

    for tool in (ratio, size, rolloff):
        endings = ".csv, .png, .svg or .pdf (default: print a table)"
        tool.add_argument("-o", "--output", type=Path, metavar="FILE", help=endings)

    wrap = tools.add_parser(
        "wrap",
        help="a subcircuit that sizes your PDK's transistor as an enclosed one",
        description="The sizes are the defaults of the subcircuit's parameters.",
    )
    wrap.add_argument("transistor", metavar="NAME", help="the PDK's .model or subcircuit")
    _add_layout(wrap)
    add_force_option(wrap)
    wrap.add_argument("--name", help="of the wrapper (default: elt_NAME)")
    for flag, text in (
        ("--subcircuit", "the transistor is a subcircuit, not a .model"),
        ("--microns", "the PDK and the wrapper's instances take sizes in microns"),
        ("--fixed", "build this gate in, with its exact W"),
        ("--no-gate-edge", "leave the gate's edge out of the perimeters (BSIM4's permod=0)"),
    ):
        wrap.add_argument(flag, action="store_true", help=text)
    wrap.add_argument(
        "--finger",
        metavar="SIZE",
        help="width at which the transistor is run, to shed its narrow-width effect; a bin must "
        "cover it (default: 10u; 0 for the ring's own W)",
    )
    wrap.add_argument(
        "--multiplier",
        metavar="NAMES",
        help="the subcircuit's parameters that take a fractional number of devices, such as m or "
        "m,mult; or none, if it ignores m (default: scale two fingers in the wrapper)",
    )
    for tool in (ratio, wrap):
        tool.add_argument(
            "--w-extracted", metavar="SIZE", help="W from a layout extractor, in place of --api"
        )
    wrap.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: print")
    wrap.set_defaults(run=run_wrap)


def run_ratio(arguments: argparse.Namespace) -> int:
    _report(arguments.output, _layouts(arguments), _contact(arguments))
    return 0


def run_size(arguments: argparse.Namespace) -> int:
    if getattr(arguments, arguments.vary) is not None:
        raise InputError(f"--{arguments.vary} is what is being found; drop it, or change --vary")
    targets, contact = arguments.wanted.split(","), _contact(arguments)
    starts = _layouts(arguments, len(targets), finding_api=arguments.vary == "api")
    # The report warns once for the whole table.
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        layouts = [
            layout_for(wanted, start, arguments.vary, arguments.method, arguments.grid, contact)
            for start in starts
            for wanted in targets
        ]
    _report(arguments.output, layouts, contact)
    return 0


def run_rolloff(arguments: argparse.Namespace) -> int:
    [card] = changed_cards([arguments.source], arguments.set)
    table = roll_off_table(card, arguments.l.split(","))
    emit(
        arguments.output,
        table,
        lambda: plots_of("elt").roll_off_figure(table),
        lambda: _text(table),
    )
    return 0


def run_wrap(arguments: argparse.Namespace) -> int:
    layout, *others = _layouts(arguments)
    if others:
        raise InputError("a wrapper takes one value of each size, not a list")
    contact = _contact(arguments)
    text = pdk_wrapper(
        arguments.transistor,
        layout,
        name=arguments.name,
        subcircuit=arguments.subcircuit,
        microns=arguments.microns,
        fixed=arguments.fixed,
        gate_edge=not arguments.no_gate_edge,
        finger=FINGER.default if arguments.finger is None else arguments.finger,
        multiplier=arguments.multiplier,
        contact=contact,
    )
    _check_contact([layout], contact)
    if arguments.subcircuit and arguments.multiplier is None:
        note([_UNKNOWN_MULTIPLIER])
    if arguments.output is None:
        print(text, end="")
    else:
        write_files({arguments.output: text})
        print(f"wrote {arguments.output}")
    return 0


def _add_layout(parser: argparse.ArgumentParser) -> None:
    for name, text in _SIZES.items():
        parser.add_argument(f"--{name}", metavar="N" if name == "sides" else "SIZE", help=text)
    parser.add_argument("--drain", choices=("inner", "outer"), default="inner")
    for flag, text in (
        ("--contact", "side of the square contact, which must fit inside the ring; 0 for none"),
        ("--spacing", "least distance from that contact to the gate"),
    ):
        parser.add_argument(flag, metavar="SIZE", help=f"{text} (one value)")


def _contact(arguments: argparse.Namespace) -> Contact | None:
    if arguments.contact is None and arguments.spacing is None:
        return None
    contact = Contact(arguments.contact or 0, arguments.spacing or 0)
    if not arguments.contact or (contact.size and not arguments.spacing):
        raise InputError("give both --contact, its size, and --spacing, its distance to the gate")
    return contact


def _check_contact(layouts: Sequence[Layout], contact: Contact | None) -> None:
    if contact is None:
        advice = "give your process's --contact and --spacing"
        warn(f"{doubt}; {advice}" for doubt in contact_doubts(layouts))
    else:
        for layout in layouts:
            check_contact(layout, contact)


def _layouts(
    arguments: argparse.Namespace, repeats: int = 1, finding_api: bool = False
) -> list[Layout]:
    """Every combination of the sizes given."""
    given = {name: getattr(arguments, name) for name in _SIZES}
    widths = [] if arguments.w_extracted is None else arguments.w_extracted.split(",")
    if widths and arguments.api is not None:
        raise InputError("--w-extracted sets api; drop one of the two")
    if widths or finding_api:
        given["api"] = repr(MODEL.declared["api"].high)  # a start that has room for any cut
    lists = {name: text.split(",") for name, text in given.items() if text is not None}
    if repeats * max(len(widths), 1) * math.prod(map(len, lists.values())) > _MOST_LAYOUTS:
        raise InputError(f"that is more than {_MOST_LAYOUTS:,} layouts; use shorter lists")
    layouts = [
        Layout(**dict(zip(lists, sizes, strict=True)), inner_drain=int(arguments.drain == "inner"))
        for sizes in itertools.product(*lists.values())
    ]
    return [extracted_layout(width, start) for start in layouts for width in widths] or layouts


def _report(path: Path | None, layouts: Sequence[Layout], contact: Contact | None) -> None:
    _check_contact(layouts, contact)
    if not all(closed_form.is_in_range(layout.values) for layout in layouts):
        warn([f"wl_closed may be more than 0.5 % out: {closed_form.RANGE}"])
    rows = [layout.report() for layout in layouts]
    table = {name: [row[name] for row in rows] for name in rows[0]}

    def figure() -> Any:
        plots = plots_of("elt")
        if len(layouts) == 1:
            return plots.layout_figure(layouts, contact)
        return plots.ratio_figure(layouts)

    emit(path, table, figure, lambda: _text(table))


def _text(table: Mapping[str, Any]) -> str:
    cells = {name: [f"{value:.5g}" for value in column] for name, column in table.items()}
    rows = list(zip(*cells.values(), strict=True))
    if len(rows) == 1:
        return text_table(("quantity", "value (SI)"), zip(cells, rows[0], strict=True))
    return text_table(list(cells), rows)
