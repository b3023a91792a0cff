"""A card: a model, a polarity, parameter values and how they vary."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

from ..base.errors import InputError, suggestion
from ..language.model import Effect, Model
from .fitted_range import USUAL_TEMPERATURES, Span
from .variation import (
    BOTH,
    MISMATCH,
    MONTE_CARLO,
    NOMINAL,
    Sigma,
    check_cause_name,
    check_corner_name,
    check_is_process,
    parse_correlation,
    parse_sigma,
)

__all__ = ["POLARITIES", "Card"]

POLARITIES = {"nmos": 1, "pmos": -1}


@dataclass(frozen=True, eq=False)
class Card:
    """`given` holds the values that the card states; the rest are the model's defaults.

    `sigma` holds standard deviations, and `corners` the values that each named corner changes.
    `fitted` holds the ranges of size, voltage and temperature of the measurements behind it.
    `mismatch` holds standard deviations at 1 µm². `correlation` holds coefficients between two of
    the parameters in `sigma`, and `shared` between one of them and a cause that other cards name.
    """

    name: str
    model: Model
    type: str = "nmos"
    given: Mapping[str, float] = field(default_factory=dict)
    description: str = ""
    sigma: Mapping[str, Sigma] = field(default_factory=dict)
    corners: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    fitted: Mapping[str, Span] = field(default_factory=dict)
    mismatch: Mapping[str, Sigma] = field(default_factory=dict)
    correlation: Mapping[tuple[str, str], float] = field(default_factory=dict)
    shared: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    has_equations: ClassVar[bool] = True  # which a foreign device lacks

    def __post_init__(self) -> None:
        for corner in self.corners:
            check_corner_name(corner)
            if self.mismatch and corner in (MISMATCH, BOTH):
                raise InputError(f"{corner!r} cannot name a corner of a card that has mismatch")

    @property
    def polarity(self) -> int:
        return POLARITIES[self.type]

    @property
    def values(self) -> dict[str, float]:
        return {n: float(self.given.get(n, p.default)) for n, p in self.model.declared.items()}

    @property
    def size(self) -> dict[str, float]:
        """The values of its instance parameters."""
        return {n: v for n, v in self.values.items() if self.model.declared[n].instance}

    @property
    def other_sizes(self) -> list[Mapping[str, float]]:
        """Changes to its size, at which it is compared with another device."""
        return list(self.model.geometries)

    @property
    def notes(self) -> list[str]:
        """What was assumed about it when it was opened."""
        return []

    @property
    def supply(self) -> float:
        """The largest voltage that it was fitted to, or else that at which its model is checked."""
        driving = ("vgs", "vds") if self.model.is_mosfet else ()
        return (
            max((self.fitted[n][1] for n in driving if n in self.fitted), default=0)
            or self.model.supply
        )

    @property
    def temperatures(self) -> Span:
        """The coldest and the hottest at which it is checked, in °C. A fit can widen them."""
        reached = (*USUAL_TEMPERATURES, *self.fitted.get("temp", ()))
        return min(reached), max(reached)

    @property
    def deviations(self) -> dict[str, float]:
        """The standard deviation of each parameter that varies, in its own unit."""
        return self._absolute(self.sigma)

    @property
    def mismatches(self) -> dict[str, float]:
        """The same for the mismatch of a gate of 1 µm²."""
        return self._absolute(self.mismatch)

    @property
    def random_sections(self) -> tuple[str, ...]:
        """The sections of its library that draw at random."""
        return (MONTE_CARLO,) * bool(self.deviations) + (MISMATCH, BOTH) * bool(self.mismatches)

    @property
    def idle_sigmas(self) -> list[str]:
        """A remark on each deviation that is a percentage of 0."""
        return [
            f"{self.name}: the {table} of {name} is {sigma} of 0, so {name} never varies; give it "
            f"a value, or state the {table} in its own unit"
            for table, sigmas in (("sigma", self.sigma), ("mismatch", self.mismatch))
            for name, sigma in sigmas.items()
            if sigma.amount and not sigma.absolute(self.values[name])
        ]

    def _absolute(self, sigmas: Mapping[str, Sigma]) -> dict[str, float]:
        absolute = {n: sigmas[n].absolute(v) for n, v in self.values.items() if n in sigmas}
        return {name: deviation for name, deviation in absolute.items() if deviation > 0}

    def updated(self, changes: Mapping[str, object]) -> Self:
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

    def with_sigma(self, changes: Mapping[str, object]) -> "Card":
        """A copy with these standard deviations, each like 0.01, "10mV" or "3%"."""
        sigma = dict(self.sigma)
        for name, value in changes.items():
            parameter = self.model.parameter(name)
            sigma[parameter.name] = parse_sigma(parameter, value)
        return replace(self, sigma=sigma)

    def with_mismatch(self, changes: Mapping[str, object]) -> "Card":
        """A copy with these standard deviations for a gate of 1 µm², written as for a sigma."""
        if not self.model.sites and not {"w", "l"} <= self.model.declared.keys():
            raise InputError(
                f"mismatch needs a gate area, but model {self.model.name} has no w and l; give "
                "the model `sites`"
            )
        mismatch = dict(self.mismatch)
        for name, value in changes.items():
            parameter = self.model.parameter(name)
            mismatch[parameter.name] = parse_sigma(parameter, value, MISMATCH)
        return replace(self, mismatch=mismatch)

    def with_correlation(self, first: str, second: str, coefficient: object) -> "Card":
        """A copy in which two parameters, which must have a sigma, have this correlation."""
        pair = self._varied(first), self._varied(second)
        if pair[0] == pair[1]:
            raise InputError(f"the correlation of {pair[0]} with itself is always 1")
        others = {key: value for key, value in self.correlation.items() if {*key} != {*pair}}
        value = parse_correlation(f"the correlation of {pair[0]} and {pair[1]}", coefficient)
        return replace(self, correlation={**others, pair: value})

    def with_shared(self, cause: str, coefficients: Mapping[str, object]) -> "Card":
        """A copy in which these parameters correlate with `cause`, as other cards' may too."""
        check_cause_name(key := cause.strip().lower())
        stated = dict(self.shared.get(key, {}))
        for name, value in coefficients.items():
            label = f"the correlation of {name} and {key}"
            stated[self._varied(name)] = parse_correlation(label, value)
        return replace(self, shared={**self.shared, key: stated})

    def _varied(self, name: str) -> str:
        if (known := self.model.parameter(name).name) not in self.sigma:
            raise InputError(f"{known} has no sigma, so it cannot be correlated")
        return known

    def with_corner(self, corner: str, changes: Mapping[str, object]) -> "Card":
        """A copy that has this corner, with `changes` added to it."""
        key = corner.strip().lower()
        values = dict(self.corners.get(key, {}))
        for name, value in changes.items():
            parameter = self.model.parameter(name)
            check_is_process(parameter)
            values[parameter.name] = parameter.parse(value)
        return replace(self, corners={**self.corners, key: values})

    def at_corner(self, corner: str) -> "Card":
        """The card of one corner. It keeps the sigmas, and has no corners of its own."""
        key, known = str(corner).strip().lower(), {NOMINAL: {}, **self.corners}
        if key not in known:
            hint = suggestion(key, known) if self.corners else "it has no [corners.NAME] table"
            raise InputError(f"{self.name} has no corner {corner!r}; {hint}")
        return replace(self, given={**self.given, **known[key]}, corners={})

    def without_variation(self) -> "Card":
        return replace(self, sigma={}, corners={}, mismatch={}, correlation={}, shared={})

    def mirrored(self) -> "Card":
        """The same device with the other polarity."""
        return replace(self, type="pmos" if self.type == "nmos" else "nmos")

    @property
    def lacking(self) -> list[Effect]:
        """The effects of its model that it leaves off."""
        values = self.values
        return [each for each in self.model.effects if not all(values[n] for n in each.needs)]

    def with_typical_effects(self) -> "Card":
        """A copy with the effects of its model on, as far as it does not state otherwise."""
        typical = {n: v for each in self.model.effects for n, v in each.typical.items()}
        return self.updated({n: v for n, v in typical.items() if n not in self.given})

    def with_every_effect(self) -> "Card":
        """A copy with each parameter that has a trial value set to it."""
        declared = self.model.declared.values()
        return self.updated({p.name: p.trial for p in declared if p.trial is not None})
