"""One row of any report, and the words that a report uses."""

import re
from dataclasses import dataclass
from typing import NamedTuple

__all__ = ["FAIL", "NOT_APPLICABLE", "NOT_RUN", "PASS", "Row", "Sides", "printable"]

PASS, FAIL, NOT_RUN = "pass", "FAIL", "NOT RUN"
NOT_APPLICABLE = "not applicable"
# XML cannot hold these even as references, and UTF-8 cannot hold a lone surrogate.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Row:
    """One analysis or test of one form of a card, over all its variants."""

    card: str
    model: str
    form: str
    simulator: str
    analysis: str
    status: str
    points: int = 0
    worst_error: float | None = None
    tolerance: float | None = None
    worst_at: str = ""
    cause: str = ""
    deck: str = ""  # the folder that reproduces a failure

    @property
    def group(self) -> tuple[str, str, str, str]:
        return self.card, self.model, self.form, self.simulator

    @property
    def explanation(self) -> str:
        return self.cause + (f"\n  To reproduce it, see {self.deck}" if self.deck else "")


class Sides(NamedTuple):
    """The words in which a report speaks of what it compares."""

    command: str = "validate"
    method: str = "Each check compares a netlist, run in a simulator, with the reference model."
    plotted: str = "Lines are the reference, dots the simulator"
    found: str = "simulated"
    expected: str = "the reference is"


def printable(text: str) -> str:
    """`text` with each control character but tab and newline spelt out, like \\x1b."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
