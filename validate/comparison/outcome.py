"""What one run of the equivalence check found."""

from dataclasses import dataclass, field

from ...simulate.simulators.process import Deck
from .compare import Comparison

__all__ = ["WHOLE_RUN", "Outcome"]

WHOLE_RUN = "all"  # stands for the analysis when a run broke or did not start


@dataclass(frozen=True)
class Outcome:
    """One run: its comparisons, or else how it broke or which tool it lacked."""

    card: str
    model: str
    form: str
    simulator: str
    variant: str
    comparisons: dict[str, Comparison]
    failure: str = ""
    missing: str = ""
    simulator_seconds: float = field(default=0.0, compare=False)
    compiler_seconds: float = field(default=0.0, compare=False)
    own_seconds: float = field(default=0.0, compare=False)
    machine: str = field(default="", compare=False)
    tools: dict[str, str] = field(default_factory=dict)
    note: str = ""
    decks: dict[str, Deck] = field(default_factory=dict, compare=False)  # by analysis
