"""One bounded least-squares search, and the uncertainty of what it finds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.optimize import least_squares

from ...reference.base.arrays import Array, Mask
from ...reference.base.errors import InputError
from ...reference.language.recipe import Unknown
from ..scoring.prediction import Settings

_LOGARITHMIC = 10  # high over low, from which a parameter is searched on a log scale
_OUTLIER = 0.3  # residuals beyond this count linearly
_MOST_CORRELATION = 0.98
_MOST_NOISE = 0.2  # a poor start, or one odd device, must not hand the fit to the pull
AT_BOUND = 2e-3  # of the range
_REFUSED = 1e3  # the residual of a device that the model calls impossible


class Problem(Protocol):
    """`count` residuals, of which the first `readings` are those of readings."""

    count: int
    readings: int

    def residuals(self, parameters: Settings) -> Array: ...

    def slopes(
        self, parameters: Settings, leaders: Mapping[str, str], scales: Settings
    ) -> Array: ...


@dataclass(frozen=True, eq=False)
class Tangent:
    """A problem to first order about its solution, with each unknown's range mapped onto 0 to 1.

    Beside `residuals`, the search minimised `pull` times the distance from `centre`.
    """

    names: list[str]
    position: Array
    centre: Array
    pull: Array
    residuals: Array
    slopes: Array
    residuals_at: Callable[[Array], Array]
    parameters: Callable[[Array], dict[str, float]]

    @property
    def at_bound(self) -> Mask:
        return np.abs(self.position - 0.5) >= 0.5 - AT_BOUND


@dataclass(frozen=True)
class Found:
    """`spread` holds standard deviations, and `freedom` their share of the prior's."""

    values: dict[str, float]
    cost: float  # of the misfit and the pull together
    rms: float
    spread: dict[str, float]
    freedom: dict[str, float]
    position: dict[str, float]  # 0 at the lower bound and 1 at the upper
    tangent: Tangent | None = field(default=None, repr=False, compare=False)


class _Space:
    """Maps the unknowns onto the unit cube."""

    def __init__(self, unknowns: Sequence[Unknown]) -> None:
        self.names = [unknown.name for unknown in unknowns]
        self._low, self._high = np.array([(u.low, u.high) for u in unknowns], float).T
        self._is_log = (self._low > 0) & (self._high >= _LOGARITHMIC * self._low)
        self._origin = self._warped(self._low)
        self._span = self._warped(self._high) - self._origin

    def _warped(self, values: Array) -> Array:
        return np.log(values, out=np.array(values), where=self._is_log)

    def position(self, values: Sequence[float]) -> Array:
        return (self._warped(np.clip(values, self._low, self._high)) - self._origin) / self._span

    def values(self, position: Array) -> Array:
        warped = self._origin + self._span * position
        return np.clip(np.exp(warped, out=warped, where=self._is_log), self._low, self._high)

    def rates(self, position: Array) -> Array:
        return self._span * np.where(self._is_log, self.values(position), 1)


def search(
    objective: Problem, values: Settings, unknowns: Sequence[Unknown], ties: Mapping[str, str],
    steps: int, tolerance: float,
) -> Found:  # fmt: skip
    """Fit `unknowns` from `values`. Each is drawn weakly to its start, as if by one reading.

    That reading is as good as the misfit at `values`. So the pull fades as
    the fit becomes exact, and a parameter that the data cannot determine stays typical.
    """
    space = _Space(unknowns)
    leaders = {n: n for n in space.names} | {n: to for n, to in ties.items() if to in space.names}
    centre = space.position([unknown.start or 0 for unknown in unknowns])

    doubt = np.array([unknown.doubt for unknown in unknowns])

    def parameters(position: Array) -> dict[str, float]:
        moved = dict(zip(space.names, space.values(position).tolist(), strict=True))
        return {**values, **{name: moved[leader] for name, leader in leaders.items()}}

    def misfit(position: Array) -> Array:
        try:
            return np.nan_to_num(objective.residuals(parameters(position)), nan=_REFUSED)
        except InputError:
            return np.full(objective.count, _REFUSED)

    def data_slopes(position: Array) -> Array:
        rates = dict(zip(space.names, space.rates(position), strict=True))
        return objective.slopes(parameters(position), leaders, rates) * space.rates(position)

    start = np.clip(space.position([values[name] for name in space.names]), 1e-4, 1 - 1e-4)
    pull = min(_effective_noise(misfit(start)), _MOST_NOISE) / doubt

    def jacobian(position: Array) -> Array:
        softening = _softening(misfit(position))[1]
        return np.vstack([data_slopes(position) * softening[:, None], np.diag(pull)])

    def softened(position: Array) -> Array:
        return _softening(misfit(position))[0]

    def residuals(position: Array) -> Array:
        return np.concatenate([softened(position), pull * (position - centre)])

    with np.errstate(all="ignore"):
        result = least_squares(
            residuals, start, jacobian, (0, 1), ftol=tolerance, xtol=1e-7, max_nfev=steps
        )
    left, slopes = result.fun[: objective.count], result.jac[: objective.count]
    scatter = _effective_noise(left)
    # Inverting the information matrix would round the prior away when the fit is nearly exact.
    _, strengths, directions = np.linalg.svd(slopes * doubt / scatter, full_matrices=False)
    deviations = doubt * np.sqrt((1 / (1 + strengths**2)) @ directions**2)

    def named(numbers: Array) -> dict[str, float]:
        return dict(zip(space.names, numbers.tolist(), strict=True))

    return Found(
        parameters(result.x), float(result.cost), float(np.sqrt(np.mean(left**2))),
        named(deviations * space.rates(result.x)), named(deviations / doubt), named(result.x),
        Tangent(space.names, result.x, centre, pull, left, slopes, softened, parameters),
    )  # fmt: skip


def _softening(residuals: Array) -> tuple[Array, Array]:
    """Residuals whose squares are SciPy's soft_l1 loss, and their derivatives.

    SciPy's own option would soften the pull to the start as well.
    """
    root = np.sqrt(1 + (residuals / _OUTLIER) ** 2)
    factor = np.sqrt(2 / (1 + root))
    return residuals * factor, 1 / (root * factor)


def _effective_noise(residuals: Array) -> float:
    """The RMS, raised as neighbouring readings err together and so count for fewer."""
    residuals = _softening(residuals)[0]
    power = max(float(residuals @ residuals), 1e-18)
    correlation = np.clip(residuals[1:] @ residuals[:-1] / power, 0, _MOST_CORRELATION)
    return float(np.sqrt(power / len(residuals) * (1 + correlation) / (1 - correlation)))
