"""A card: a model, a polarity and parameter values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .errors import InputError
from .model import Model

POLARITIES = {"nmos": 1, "pmos": -1}


@dataclass(frozen=True, eq=False)
class Card:
    """`given` holds the values that the card states; the rest are the model's defaults."""

    name: str
    model: Model
    type: str = "nmos"
    given: Mapping[str, float] = field(default_factory=dict)
    description: str = ""

    @property
    def polarity(self) -> int:
        return POLARITIES[self.type]

    @property
    def values(self) -> dict[str, float]:
        return {n: float(self.given.get(n, p.default)) for n, p in self.model.declared.items()}

    def updated(self, changes: Mapping[str, object]) -> "Card":
        """A copy with `changes` checked and applied. `type` may be among them."""
        polarity, given = self.type, dict(self.given)
        for name, value in changes.items():
            if name.strip().lower() == "type":
                polarity = str(value).strip().lower()
                if polarity not in POLARITIES:
                    raise InputError(f'type is {value!r}, but must be "nmos" or "pmos"')
            else:
                parameter = self.model.parameter(name)
                given[parameter.name] = parameter.parse(value)
        return replace(self, type=polarity, given=given)

    def mirrored(self) -> "Card":
        """The same device with the other polarity."""
        return replace(self, type="pmos" if self.type == "nmos" else "nmos")

    def with_every_effect(self) -> "Card":
        """A copy with each parameter that has a trial value set to it."""
        declared = self.model.declared.values()
        return self.updated({p.name: p.trial for p in declared if p.trial is not None})
