"""The files of a card's native form, and what their headers state."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ..printing.draws import FIXED, Drawn, Draws, as_draws
from ..printing.header import card_header
from ..printing.layout import render, wrapped
from ..spice.corner_sections import has_sections, random_section, sections
from ..spice.dialects import NGSPICE, other_dialects
from ..spice.dialects.dialect import Dialect
from ..spice.dialects.files import cause_texts, check_spelling, dialect_draws, instance_defaults
from ..tracing import reserved
from .bsim4 import VERSION
from .coverage import Coverage
from .elements import NativeForm
from .response import Response
from .table import Table

__all__ = [
    "NATIVE",
    "SPREAD",
    "Built",
    "dialect_named",
    "native_file_name",
    "native_header",
    "native_section",
    "native_subcircuit",
    "native_texts",
    "stated_coverage",
    "stated_errors",
]

NATIVE = "native"
SPREAD = "spread"  # the error of a random section
_RANGE = re.compile(r"^(?:\*|//) Range: (.*)$", re.M)
_ERROR = re.compile(r"^(?:\*|//) Error in ([\w-]+): ([\d.e+-]+) ", re.M)


class Built(NamedTuple):
    """A fit, and its `errors`: by analysis, the measured one, its bound and where it was."""

    table: Table
    errors: Mapping[str, tuple[float, float, str]]
    response: Response | None = None


class _Ngspice(Dialect):
    name, title = NGSPICE, NGSPICE
    reserved = reserved.NGSPICE
    functions: ClassVar[dict[str, str]] = {"log": "ln"}
    applies_m = False


def dialect_named(name: str) -> type[Dialect]:
    return _Ngspice if name == NGSPICE else other_dialects()[name]


def native_file_name(card: Card, dialect: str = NGSPICE, corner: str = "") -> str:
    """For ngspice, all the corners are sections of one file."""
    if dialect == NGSPICE:
        return f"{card.name}.{NATIVE}.sub" + ".corners" * bool(corner)
    return ".".join(filter(None, (card.name, corner, NATIVE, dialect, "sub")))


def native_texts(card: Card, built: Mapping[str, Built], dialects: Sequence[str]) -> dict[str, str]:
    """The files by name. `built` has the card's own fit under "", and one for each corner."""
    moved = {corner: card.at_corner(corner).without_variation() for corner in card.corners}
    texts = {}
    for dialect in dialects:
        texts[native_file_name(card, dialect)] = native_subcircuit(card, built[""], dialect)
        for corner, each in moved.items() if dialect != NGSPICE else ():
            texts[native_file_name(card, dialect, corner)] = native_subcircuit(
                each, built[corner], dialect
            )
        for section in card.random_sections if dialect != NGSPICE else ():
            name = native_file_name(card, dialect, section)
            texts[name] = native_section(card, built[""], section, dialect)
            texts |= cause_texts(card, dialect_named(dialect))
    if has_sections(card) and NGSPICE in dialects:

        def form(section: Card, drawn: Drawn) -> str:
            corner = next((c for c in moved if moved[c].given == section.given != card.given), "")
            return native_subcircuit(section, built[corner], NGSPICE, as_draws(drawn))

        name = native_file_name(card, NGSPICE, "all")
        texts[name] = sections(card, form, name)
    return texts


def native_section(card: Card, built: Built, section: str, dialect: str = NGSPICE) -> str:
    """A section that draws at random."""
    if dialect == NGSPICE:
        return random_section(
            card, section, lambda c, d: native_subcircuit(c, built, dialect, as_draws(d))
        )
    return native_subcircuit(
        card, built, dialect, dialect_draws(card, dialect_named(dialect), section)
    )


def native_header(card: Card, dialect: str) -> str:
    """It ends with an empty comment, so it is not the beginning of a longer card's."""
    return dialect_named(dialect).commented(card_header(card) + "\n*\n")


def native_subcircuit(
    card: Card, built: Built, dialect_name: str = NGSPICE, draws: Draws = FIXED
) -> str:
    dialect = dialect_named(dialect_name)
    check_spelling(card, dialect)
    text = render(
        "native.sub.j2",
        card=card,
        dialect=dialect,
        header=native_header(card, dialect_name),
        instance=instance_defaults(card, dialect),
        ports=card.model.terminals,
        form=NativeForm(
            card, built.table, dialect, draws, built.response if draws.section else None
        ),
        draws=draws,
        table=built.table,
        errors={
            name: each for name, each in built.errors.items() if name != SPREAD or draws.section
        },
        celsius=built.table.coverage.celsius,
        bsim_version=VERSION,
    )
    lines = []
    for line in text.splitlines():
        if not line or line.startswith(dialect.comment):
            lines.append(line)
        else:  # only a parameter's own line has blanks inside an expression
            is_plain = dialect.is_spice and not line.startswith(".param")
            lines += wrapped(line, 0, "+ ") if is_plain else dialect.lines(line)
    return "\n".join(lines) + "\n"


def stated_coverage(text: str, origin: str) -> Coverage:
    found = _RANGE.search(text)
    try:
        return Coverage.parse(found[1] if found else "")
    except (KeyError, ValueError, InputError):
        raise InputError(f"{origin}: its header states no range; generate it again") from None


def stated_errors(text: str) -> dict[str, float]:
    return {analysis: float(error) for analysis, error in _ERROR.findall(text)}
