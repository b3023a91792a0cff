"""Leaving out one size at a time, to first order, and the scaling terms that fail that test."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ..reference.base.arrays import Array
from .grouping import grouped, size_key
from .search import Tangent
from .sweep import Sweep

__all__ = ["FEWEST_SIZES", "Folds", "sizes_in"]

FEWEST_SIZES = 4  # with fewer, every size but one is the end of a range
# Dropping whatever lowers the mean error follows the luck of a few devices, and predicts worse.
_STANDARD_ERRORS = 1.5
_LEAST_GAIN = 0.01  # of the RMS error


def sizes_in(sweeps: Sequence[Sweep]) -> list[list[Sweep]]:
    """The current sweeps of each size, with those of its repeats and other temperatures."""
    sized = (sweep for sweep in sweeps if sweep.is_main_current and "l" in sweep.geometry)
    return [own for _, own in sorted(grouped(sized, size_key).items())]


class Folds:
    """For each of `sizes`, the fit that does not see it: one Gauss-Newton step from `tangent`.

    `owners` says for each residual which of `sweeps` it is of.
    """

    def __init__(self, tangent: Tangent, sweeps: Sequence[Sweep], owners: NDArray[np.intp]) -> None:
        self._tangent, self.sizes = tangent, []
        rows, blocks = np.column_stack([tangent.slopes, tangent.residuals]), []
        for own in sizes_in(sweeps):
            block = rows[np.array([sweep in own for sweep in sweeps])[owners]]
            if block.size:
                self.sizes.append(own)
                blocks.append(block.T @ block)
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
        return [self._tangent.parameters(self._tangent.position + s) for s in self._steps(())]

    def _errors(self, dropped: Collection[str]) -> Array:
        """The logarithm of each size's error, so that the corners do not outvote the rest."""
        steps = np.column_stack([self._steps(dropped), np.ones(len(self.sizes))])
        squares = np.einsum("si,sij,sj->s", steps, self._own, steps)
        return np.log(np.maximum(squares, 1e-30)) / 2

    def _steps(self, dropped: Collection[str]) -> Array:
        """The `dropped` terms go back to their start, and a parameter at a bound stays there."""
        at = self._tangent
        is_dropped = np.array([name in dropped for name in at.names])
        free = np.flatnonzero(~is_dropped & ~at.at_bound)
        steps = np.tile(is_dropped * (at.centre - at.position), (len(self.sizes), 1))
        rows = self._others[:, free]
        gradient = rows[..., :-1] @ steps[0] + rows[..., -1]
        gradient += (at.pull**2 * (at.position - at.centre))[free]
        curvature = rows[..., free] + np.diag(at.pull[free] ** 2)
        # After an exact fit there is no pull, and the curvature alone can be singular.
        curvature *= 1 + 1e-10 * np.eye(free.size)
        steps[:, free] = -np.linalg.solve(curvature, gradient[..., None])[..., 0]
        return steps
