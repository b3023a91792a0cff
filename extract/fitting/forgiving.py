"""An objective that forgives most of each device's own mismatch, so that shapes count for more."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...reference.base.arrays import Array, Mask
from ...reference.cards.card import Card
from ..measured.grouping import grouped, size_key, specimen_key
from ..measured.regions import Rows
from ..measured.sweep import Sweep
from ..scoring.alignment import align, shifted
from ..scoring.prediction import Predictor, Settings
from .objective import Objective

__all__ = ["ForgivingObjective"]

_KEPT = 0.25  # of the error that an offset and a gain would remove
_LEAST_OFFSET = 2e-3  # V, over which the effect of an offset is taken
_USUAL = 0.5  # of the median mismatch; beyond this, that of a repeat is not squared
# A usual process's mismatch at 1 µm², in volts of offset and as a share of the gain.
_MISMATCH = np.array([1e-3, 4e-3])
_LARGEST_AREA = 4e-12  # m²; larger gates match no better
_MISFIT = 3e-3  # the RMS residual that a device's mismatch is weighed against


class ForgivingObjective(Objective):
    """The mismatch is that from `card`, which should be near the result.

    Every device is forgiven alike, or `by_area` as much as a gate of its area usually scatters.
    """

    def __init__(
        self, card: Card, sweeps: Sequence[Sweep], masks: Sequence[Mask], by_area: bool = False
    ) -> None:
        super().__init__(card, sweeps, masks, with_slopes=True)
        found = align(card, sweeps, masks)
        offsets = {
            s: np.copysign(abs(a.offset) + _LEAST_OFFSET, a.offset) for s, a in found.items()
        }
        moved = [shifted(s, offsets[s]) if s in offsets else s for s in sweeps]
        values = self.predictor.values(card.values)
        errors = self.errors_of(values)
        others = Predictor(card, moved, masks).values(card.values), 1.01 * values
        effects = np.array([self.errors_of(other) - errors for other in others]).T
        self._devices: list[tuple[Rows, Array]] = []
        indices, sizes = (index for index, sweep in enumerate(sweeps) if sweep in found), []
        kept: list[Array | float] = []
        for own in grouped(indices, lambda index: specimen_key(sweeps[index])).values():
            rows = np.flatnonzero(np.isin(self.owners, own))
            if rows.size > 2:
                first = sweeps[own[0]]
                if by_area and "w" in first.geometry:
                    basis, share = _by_area(first, effects[rows] / (offsets[first], 0.01))
                else:
                    basis, share = np.linalg.qr(effects[rows])[0], _KEPT
                self._devices.append((rows, basis))
                kept.append(share)
                sizes.append(size_key(first))
        mismatch = [np.linalg.norm(b.T @ errors[rows]) / len(b) ** 0.5 for rows, b in self._devices]
        shares = 1 / np.maximum(mismatch, _USUAL * np.median(mismatch or [0]) + 1e-12)
        # A size keeps its weight, but among repeats the card follows the typical and not the mean.
        for repeats in grouped(range(len(sizes)), sizes.__getitem__).values():
            shares[repeats] /= shares[repeats].mean()
        self._kept = [np.minimum(k * np.sqrt(s), 1) for k, s in zip(kept, shares, strict=True)]

    def residuals(self, parameters: Settings) -> Array:
        return self._forgiven(super().residuals(parameters))

    def slopes(self, parameters: Settings, leaders: Mapping[str, str], scales: Settings) -> Array:
        return self._forgiven(super().slopes(parameters, leaders, scales))

    def _forgiven(self, errors: Array) -> Array:
        for (rows, basis), kept in zip(self._devices, self._kept, strict=True):
            errors[rows] -= (1 - kept) * basis @ (basis.T @ errors[rows])
        return errors


def _by_area(sweep: Sweep, rates: Array) -> tuple[Array, Array | float]:
    """The directions in which mismatch moves the residuals, and the share to keep along each.

    `rates` are the residuals' slopes by the offset and the gain. This is generalised least squares,
    with the variances of Pelgrom's law.
    """
    size = sweep.geometry
    area = size.get("m", 1) * size["w"] * size["l"]
    sigmas = _MISMATCH * np.sqrt(1e-12 / area + 1e-12 / _LARGEST_AREA)
    basis, strengths, _ = np.linalg.svd(rates * sigmas / len(rates) ** 0.5, full_matrices=False)
    return basis, 1 / np.hypot(1, strengths / _MISFIT)
