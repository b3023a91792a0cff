"""What a generated file says of itself beside its card: what it gets wrong, and what it is."""

import zlib

from ...reference.cards.card import Card
from .draws import Draws

__all__ = ["WRONG_IN", "caution", "identity"]

# By form, the analyses in which ngspice gives a wrong result and no warning.
WRONG_IN = {
    "lib": ("disto", "sp noise with KLU"),
    "sub": ("disto", "pz", "sp noise with KLU"),
    "native": ("disto",),
}
_NOISE_TOTAL = (
    " A device's own integrated noise, onoise_total_NAME, is wrong too: add up those of its "
    "sources. The circuit's total is right."
)


def caution(form: str) -> str:
    return (
        f"In ngspice this form is WRONG, with no warning, in: {', '.join(WRONG_IN[form])}. "
        "See the table of analyses in the manual's page on circuits."
    ) + _NOISE_TOTAL * (form == "lib")


def identity(card: Card, form: str, draws: Draws) -> int:
    """A number that differs between any two netlists that may not stand in one deck."""
    stated = (
        form,
        card.model.name,
        card.type,
        sorted(card.values.items()),
        sorted(draws.values.items()),
    )
    return zlib.crc32(repr(stated).encode()) % 1_000_000
