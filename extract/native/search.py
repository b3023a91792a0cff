"""Bounded least squares for errors that cost a simulator run, however many trials it holds."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from ...codegen.native.variable import Variable
from ...reference.base.arrays import Array
from ...simulate.simulators.process import SimulationError

__all__ = ["Errors", "Fitted", "search"]

Fitted = dict[str, float]
_NUDGE = 2e-3  # of a variable's step
_DAMPINGS = np.array([0.2, 0.6, 2, 8])  # tried side by side, about the one that did best
_LEAST_GAIN = 0.015  # of the sum of squares, in a round that was worth its cost
_REUSES = 3  # steps on one set of derivatives


class Errors(NamedTuple):
    """`of` gives a row of errors for each trial. Only the variables `moved_by` act on them."""

    of: Callable[[Sequence[Fitted]], Array]
    moved_by: Sequence[str]


def search(
    groups: Sequence[Errors], start: Fitted, free: Mapping[str, Variable], pull: float, rounds: int
) -> Fitted:
    """Levenberg and Marquardt's method. Moving a variable by its step costs as an error of `pull`.

    SciPy's searches try one point at a time, and so would start ngspice several times as often.
    """
    _, low, high, step = np.array(list(free.values())).T
    origin = np.clip([start[name] for name in free], low, high)
    low, high, unit = (low - origin) / step, (high - origin) / step, np.eye(len(free))

    def named(moves: Array) -> Fitted:
        return start | dict(zip(free, map(float, origin + moves * step), strict=True))

    def residuals(trials: Array) -> Array:
        return np.hstack([*(g.of(list(map(named, trials))) for g in groups), pull * trials])

    def slopes(moves: Array) -> Array:
        nudges, blocks = np.where(moves + _NUDGE < high, _NUDGE, -_NUDGE), []
        for group in groups:
            own = np.isin(list(free), group.moved_by)
            rows = group.of([named(m) for m in (moves, *(moves + np.diag(nudges)[own]))])
            blocks.append(np.zeros((rows.shape[1], len(moves))))
            blocks[-1][:, own] = (rows[1:] - rows[0]).T / nudges[own]
        return np.vstack([*blocks, pull * unit])

    def stepped(jacobian: Array, damping: float) -> Array:
        matrix, wanted = np.vstack([jacobian, damping * unit]), np.r_[-errors, 0 * moves]
        change = lsq_linear(matrix, wanted, (low - moves, high - moves), "bvls", max_iter=30).x
        return np.clip(moves + change, low, high)

    moves = 0 * origin
    errors = residuals(moves[None])[0]
    damping, idle = 0.3 * np.linalg.norm(errors) + 1e-9, 0
    for _ in range(rounds):
        before = errors @ errors
        try:
            jacobian = slopes(moves)
        except SimulationError:
            break
        for _ in range(_REUSES):
            trials = np.array([stepped(jacobian, d) for d in damping * _DAMPINGS])
            try:
                found = residuals(trials)
            except SimulationError:
                damping *= 10
                continue
            best = np.argmin(np.sum(found**2, axis=1))
            gain = 1 - found[best] @ found[best] / (errors @ errors + 1e-300)
            if not gain > 0:
                damping *= 5
                break
            change, surprise = trials[best] - moves, found[best] - errors
            if not change.any():  # a gain that is only the simulator's rounding
                break
            jacobian += np.outer(surprise - jacobian @ change, change) / (
                change @ change
            )  # Broyden
            moves, errors, damping = trials[best], found[best], damping * _DAMPINGS[best]
            if gain < _LEAST_GAIN:
                break
        damping = min(damping, np.linalg.norm(errors) + 1e-9)
        idle = idle + 1 if errors @ errors > (1 - _LEAST_GAIN) * before else 0
        if idle == 2:
            break
    return named(moves)
