"""The errors to expect of a fitted card on a size that was not measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...reference.cards.card import Card
from ..measured.survey import is_nominal, nominal_temperature
from ..measured.sweep import Sweep
from ..scoring.scores import Errors, score_screened
from ..screening import Screening
from .earning import Folds

__all__ = ["CrossValidation", "cross_validated"]

_KINDS = ("on", "subthreshold", "vth", "gm", "gds", "gds_all", "early")


@dataclass(frozen=True)
class CrossValidation:
    """What leaving out one size at a time shows. The fits without a size are linearised.

    `unearned` are the scaling terms that kept their starting values. `sizes` pairs one sweep of
    each size with its errors, at the nominal temperature, by the card that did not see it.
    """

    unearned: list[str]
    sizes: list[tuple[Sweep, Errors]]

    @property
    def median(self) -> Errors:
        return self._over_sizes(np.median)

    @property
    def rms(self) -> Errors:
        """Each size counts alike."""
        return self._over_sizes(lambda errors: np.sqrt(np.mean(np.square(errors))))

    def _over_sizes(self, summary: Callable[[list[float]], float]) -> Errors:
        known = {k: [x for _, e in self.sizes if (x := getattr(e, k)) is not None] for k in _KINDS}
        points = sum(errors.points for _, errors in self.sizes)
        found: dict[str, Any] = {k: float(summary(own)) for k, own in known.items() if own}
        return replace(Errors(None, None, None, None, None, None, points, 0, 0), **found)


def cross_validated(card: Card, folds: Folds, unearned: Sequence[str]) -> CrossValidation:
    """The model itself is evaluated, at the parameters of each of `folds`."""
    nominal, sizes = nominal_temperature([sweep for own in folds.sizes for sweep in own]), []
    for own, values in zip(folds.sizes, folds.values(), strict=True):
        if currents := [replace(s, others={}) for s in own if is_nominal(s, nominal)]:
            score = score_screened(card.updated(values), currents, Screening())
            sizes.append((currents[0], score.overall))
    return CrossValidation(list(unearned), sizes)
