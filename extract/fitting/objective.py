"""The least-squares problem: weighted errors of chosen readings, and of the slopes between them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...reference.base.arrays import Array, Mask
from ...reference.cards.card import Card
from ..measured import regions
from ..measured.selection import are_noiseless, roughness, saturated_noise
from ..measured.selection import thinned as thinned
from ..measured.survey import is_nominal, nominal_temperature
from ..measured.sweep import Sweep
from ..scoring.prediction import Predictor, Settings

# An error of 5 % in the on-current weighs about as much as 0.1 decade below threshold.
_WEAK_WEIGHT = 0.2
_THRESHOLD_WEIGHT = 0.4  # near the threshold current, on the curves that define Vth
_THRESHOLD_DECADES = 0.7
_BRIDGE_WEIGHT, _CGG_WEIGHT = 1.0, 2.5  # the whole gate matters most to a circuit
_BRIDGE_FLOOR = 0.03  # of the largest capacitance of a sweep; stray capacitance matters below it
_CHARGE_WEIGHT = 0.5  # of an error as a share of the largest capacitance along a curve
_LEAKAGE_WEIGHT = 0.3
_WARM_WEIGHT = 0.5  # of currents at other temperatures, whose devices would count thrice
_GM_WEIGHT = 0.7  # of an error as a share of the curve's largest gm
_GDS_WEIGHT = 0.1  # of the logarithm of a ratio
_EXACT_GM, _EXACT_GDS = 3.5, 1.75  # times those weights, for readings that have no noise
_USUAL_NOISE = 0.005  # in a residual
_LEAST_SECANT = 0.2  # of an output curve
_LEAST_RATIO = 1e-30


class Objective:
    """Residuals at the points of `sweeps` that `masks` keep.

    Those of the readings come first, and then, `with_slopes`, those of gm and gds. `owners` says
    for each residual which sweep it is of.
    """

    def __init__(
        self, card: Card, sweeps: Sequence[Sweep], masks: Sequence[Mask], with_slopes: bool = False
    ) -> None:
        self.predictor = Predictor(card, sweeps, masks)
        thresholds = regions.threshold_sweeps(sweeps)

        def joined(column: Callable[[Sweep], Array]) -> Array:
            return np.concatenate([column(s)[mask] for s, mask in zip(sweeps, masks, strict=True)])

        self._measured = joined(lambda sweep: sweep.values)
        self.weights = joined(lambda sweep: _weights(sweep, sweep in thresholds))
        nominal = nominal_temperature(sweeps)
        warm = 1 if (is_exact := are_noiseless(sweeps)) else _WARM_WEIGHT
        emphasis = [1 if is_nominal(s, nominal) or s.bridge else warm for s in sweeps]
        self.readings = self.predictor.count
        self._secants = _Secants(sweeps, masks, with_slopes)
        owners = np.repeat(np.arange(len(sweeps)), list(map(np.count_nonzero, masks)))
        self.owners = np.r_[owners, owners[self._secants.low]]
        self.count, self._emphasis = len(self.owners), np.array(emphasis, float)[self.owners]
        if is_exact:
            self._emphasis[self.readings :] *= np.where(self._secants.is_gds, _EXACT_GDS, _EXACT_GM)

    def residuals(self, parameters: Settings) -> Array:
        return self.errors_of(self.predictor.values(parameters))

    def errors_of(self, values: Array) -> Array:
        levels = self.weights * np.log(np.maximum(np.abs(values / self._measured), _LEAST_RATIO))
        return self._emphasis * np.r_[levels, self._secants.errors(values)[0]]

    def slopes(self, parameters: Settings, leaders: Mapping[str, str], scales: Settings) -> Array:
        """Derivatives of the residuals, a column for each name in `scales`."""
        values = self.predictor.values(parameters)
        slopes = self.predictor.slopes(parameters, leaders, scales)
        share = np.divide(self.weights, values, out=np.zeros(self.readings), where=values != 0)
        rises = slopes[self._secants.high] - slopes[self._secants.low]
        rows = slopes * share[:, None], rises * self._secants.errors(values)[1][:, None]
        return np.nan_to_num(np.vstack(rows) * self._emphasis[:, None], posinf=0, neginf=0)


class _Secants:
    """The rises of the current from the readings `low` to the readings `high`."""

    def __init__(self, sweeps: Sequence[Sweep], masks: Sequence[Mask], is_wanted: bool) -> None:
        columns, start = [np.empty((6, 0))], 0
        for sweep, mask in zip(sweeps, masks, strict=True) if is_wanted else ():
            floor = min(regions.least_rise(sweep), regions.USUAL_RISE)  # the weights heed noise
            low, high = regions.secants(sweep, mask, _LEAST_SECANT, floor)
            if low.size:
                place = start + np.cumsum(mask) - 1
                columns.append(
                    np.array([place[low], place[high], *_measured_rises(sweep, low, high)])
                )
            start += int(np.count_nonzero(mask))
        low, high, self._rise, self._unit, self._weights, is_gds = np.hstack(columns)
        self.low, self.high, self.is_gds = low.astype(int), high.astype(int), is_gds > 0

    def errors(self, values: Array) -> tuple[Array, Array]:
        """The errors, and their derivatives by the rises."""
        rise = values[self.high] - values[self.low]
        # This follows the logarithm of the ratio, but goes on smoothly through zero.
        ratio = rise / (self._unit * 2 * regions.LEAST_GDS_RATIO)
        gds = np.arcsinh(ratio) - np.arcsinh(0.5 / regions.LEAST_GDS_RATIO)
        gds_rate = 1 / (np.hypot(1, ratio) * 2 * regions.LEAST_GDS_RATIO)
        errors = np.where(self.is_gds, gds, (rise - self._rise) / self._unit)
        return self._weights * errors, self._weights * np.where(
            self.is_gds, gds_rate, 1
        ) / self._unit


def _measured_rises(sweep: Sweep, low: regions.Rows, high: regions.Rows) -> tuple[Array, ...]:
    """Each rise, its unit, its weight, and whether it is of gds. Noise lowers the weight."""
    rise, gate = sweep.values[high] - sweep.values[low], sweep.across("g")
    noise = np.sqrt(2) * roughness(sweep) * np.abs(sweep.values[high])
    if is_gds := sweep.swept == "d":
        if (own := saturated_noise(sweep)) is not None:  # a knee would count as roughness
            noise = np.minimum(noise, np.sqrt(2) * own * np.abs(sweep.values[high]))
        # By their mean, so that no rise gains weight by its own noise.
        unit, weight, blur = rise, _GDS_WEIGHT, noise / np.abs(rise).mean()
    else:
        unit = regions.steepest(sweep) * (gate[high] - gate[low])
        weight, blur = _GM_WEIGHT, noise / unit
    weights = weight / (1 + (weight * blur / _USUAL_NOISE) ** 2)
    return rise, unit, weights, np.full(low.size, float(is_gds))


def _weights(sweep: Sweep, sets_threshold: bool) -> Array:
    if sweep.bridge:
        size = np.abs(sweep.values)
        if sweep.bridge.from_charge:
            return _CHARGE_WEIGHT * size / (size.max() + 1e-300)
        weight = _CGG_WEIGHT if sweep.bridge.is_whole_gate else _BRIDGE_WEIGHT
        return weight * size / (size + _BRIDGE_FLOOR * size.max() + 1e-300)
    if sweep.terminal or not sweep.is_mosfet:
        return np.full(len(sweep.values), _LEAKAGE_WEIGHT if sweep.terminal else 1.0)
    level = np.maximum(np.abs(sweep.values), 1e-300) / (regions.THRESHOLD_CURRENT * sweep.squares)
    near = sets_threshold & (np.abs(np.log10(level)) < _THRESHOLD_DECADES)
    return np.where(regions.is_on(sweep), 1, np.where(near, _THRESHOLD_WEIGHT, _WEAK_WEIGHT))
