"""Leaving out each size without a new search, and the scaling terms that fail that test."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array, Mask
from ..measured.grouping import grouped, size_key
from ..measured.sweep import Sweep
from .search import Tangent

__all__ = ["FEWEST_SIZES", "Folds", "sizes_in"]

FEWEST_SIZES = 4  # with fewer, every size but one is the end of a range
# Dropping whatever lowers the mean error follows the luck of a few devices, and predicts worse.
_STANDARD_ERRORS = 1.5
_LEAST_GAIN = 0.01  # of the RMS error
_STEPS = 4
_SETTLED = 0.02  # of the cost


def sizes_in(sweeps: Sequence[Sweep]) -> list[list[Sweep]]:
    """The current sweeps of each size, with those of its repeats and other temperatures."""
    sized = (sweep for sweep in sweeps if sweep.is_main_current and "l" in sweep.geometry)
    return [own for _, own in sorted(grouped(sized, size_key).items())]


class Folds:
    """For each of `sizes`, the fit that does not see it, found with the slopes of `tangent`.

    `owners` says for each residual which of `sweeps` it is of.
    """

    def __init__(self, tangent: Tangent, sweeps: Sequence[Sweep], owners: NDArray[np.intp]) -> None:
        self._tangent, self.sizes = tangent, []
        self._seen: list[Mask] = []
        for own in sizes_in(sweeps):
            seen = np.array([sweep not in own for sweep in sweeps])[owners]
            if not seen.all():
                self.sizes.append(own)
                self._seen.append(seen)
        rows = np.column_stack([tangent.slopes, tangent.residuals])
        blocks = [rows[~seen].T @ rows[~seen] for seen in self._seen]
        self._own = np.reshape(blocks, (-1, rows.shape[1], rows.shape[1]))
        self._others = rows.T @ rows - self._own

    def unearned(self, terms: Collection[str]) -> list[str]:
        """Those of `terms` without which the sizes left out are clearly better predicted."""
        dropped: list[str] = []
        while rest := [name for name in terms if name not in dropped]:
            gains = self._errors(dropped) - np.array([self._errors([*dropped, n]) for n in rest])
            mean, doubt = gains.mean(1), gains.std(1, ddof=1) / np.sqrt(len(self.sizes))
            sure = np.where(mean > _LEAST_GAIN, mean - _STANDARD_ERRORS * doubt, 0)
            if sure.max() <= 0:
                break
            dropped.append(rest[int(sure.argmax())])
        return [name for name in terms if name in dropped]

    def values(self) -> list[dict[str, float]]:
        """The parameters of each fit."""
        with np.errstate(all="ignore"):
            return list(map(self._refitted, self._seen, self._others))

    def _refitted(self, seen: Mask, products: Array) -> dict[str, float]:
        """Parameters trade along curved valleys, which one straight step leaves. Further steps,
        with the true residuals but the same slopes, lead back into them."""
        at = self._tangent
        position, residuals, tried = at.position, at.residuals, []
        is_free, curvature = ~at.at_bound, products[:-1, :-1] + np.diag(at.pull**2)
        # What the search left undone is no effect of leaving a size out.
        undone = residuals @ at.slopes + at.pull**2 * (position - at.centre)
        for _ in range(_STEPS):
            gradient = (seen * residuals) @ at.slopes + at.pull**2 * (position - at.centre) - undone
            step = _bounded_step(curvature, gradient, position, is_free)
            position = position + step
            promised = np.sum((residuals + at.slopes @ step)[seen] ** 2)
            residuals = at.residuals_at(position)
            misfit = np.sum(residuals[seen] ** 2)
            tried.append((misfit + np.sum((at.pull * (position - at.centre)) ** 2), position))
            if abs(misfit - promised) < _SETTLED * misfit:
                break
        return at.parameters(min(tried, key=lambda trial: trial[0])[1])

    def _errors(self, dropped: Collection[str]) -> Array:
        """The logarithm of each size's error, so that the corners do not outvote the rest."""
        steps = np.column_stack([self._steps(dropped), np.ones(len(self.sizes))])
        squares = np.einsum("si,sij,sj->s", steps, self._own, steps)
        return np.log(np.maximum(squares, 1e-30)) / 2

    def _steps(self, dropped: Collection[str]) -> Array:
        """To first order. `dropped` go back to their start, and what is at a bound stays there."""
        at = self._tangent
        is_dropped = np.array([name in dropped for name in at.names])
        free = np.flatnonzero(~is_dropped & ~at.at_bound)
        steps = np.tile(is_dropped * (at.centre - at.position), (len(self.sizes), 1))
        rows = self._others[:, free]
        gradient = rows[..., :-1] @ steps[0] + rows[..., -1]
        gradient += (at.pull**2 * (at.position - at.centre))[free]
        curvature = rows[..., free] + np.diag(at.pull[free] ** 2)
        steps[:, free] = _newton_step(curvature, gradient)
        return steps


def _bounded_step(curvature: Array, gradient: Array, position: Array, is_free: Mask) -> Array:
    """A parameter that would leave its range stops at the bound, and the others make up for it."""
    step = np.zeros(len(position))
    while True:
        own = np.ix_(is_free, is_free)
        step[is_free] += _newton_step(curvature[own], (gradient + curvature @ step)[is_free])
        inside = np.clip(step, -position, 1 - position)
        if not np.any(is_out := is_free & (inside != step)):
            return step
        step, is_free = inside, is_free & ~is_out


def _newton_step(curvature: Array, gradient: Array) -> Array:
    # After an exact fit there is no pull, and the curvature alone can be singular.
    steadied = curvature * (1 + 1e-10 * np.eye(gradient.shape[-1]))
    return np.asarray(np.linalg.solve(steadied, -gradient[..., None])[..., 0], float)
