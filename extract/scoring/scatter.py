"""How much the repeats of one size differ, which no card can follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from scipy.special import chdtri

from ...reference.cards.card import Card
from ..corners import gain_parameter, threshold_parameters
from ..measured import regions
from ..measured.grouping import device_label, grouped, size_key
from ..measured.sweep import Sweep
from .scores import Score

__all__ = ["Offer", "Scatter", "offered", "pooled_current", "scatter_of"]


@dataclass(frozen=True)
class Scatter:
    """Standard deviations among `count` repeats.

    `current` is relative, as an RMS over the readings that are on. `offset` and `gain` are those of
    the devices' `Alignment`, in volts and relative.
    """

    size: str
    count: int
    current: float
    offset: float
    gain: float
    geometry: Mapping[str, float] = field(default_factory=dict)
    temp: float = 27.0


@dataclass(frozen=True)
class Offer:
    """The scatter of all sizes as the lines of a card, read as `process` and as `mismatch`.

    `confidence` are the factors between which the true sigmas lie in 95 % of cases.
    """

    freedom: int
    confidence: tuple[float, float]
    process: list[str]
    mismatch: list[str]


def offered(card: Card, score: Score) -> Offer | None:
    """From one temperature, since the devices at the others may be the same ones."""
    thresholds, gain = list(threshold_parameters(card)), gain_parameter(card)
    by_temp = grouped(scatter_of(score), lambda each: each.temp).values()
    scatter = max(by_temp, key=lambda own: sum(each.count for each in own), default=[])
    if not scatter or not (thresholds or gain):
        return None
    freedoms = [each.count - 1 for each in scatter]

    def lines(weights: list[float]) -> list[str]:
        variances = np.array([(each.offset**2, each.gain**2) for each in scatter]).T * weights
        volts, share = np.sqrt(np.average(variances, axis=1, weights=freedoms))
        found = [f'{name} = "{1e3 * volts:.3g}mV"' for name in thresholds]
        return found + [f'{gain} = "{100 * share:.3g}%"'] * bool(gain)

    process = ["[sigma]", *lines([1.0] * len(scatter))]
    if len(thresholds) > 1:
        process += ["[correlation]", *(f"{a}.{b} = 1" for a, b in combinations(thresholds, 2))]
    sizes = [{"m": 1.0, **each.geometry} for each in scatter]
    areas = [1e12 * size["m"] * size["w"] * size["l"] for size in sizes if {"w", "l"} <= {*size}]
    mismatch = ["[mismatch]", *lines(areas)] if len(areas) == len(scatter) else []
    low, high = np.sqrt(sum(freedoms) / chdtri(sum(freedoms), [0.025, 0.975]))
    return Offer(sum(freedoms), (float(low), float(high)), process, mismatch)


def scatter_of(score: Score) -> list[Scatter]:
    logs = {}
    for sweep, model, used in zip(score.sweeps, score.modelled, score.used, strict=True):
        if sweep in score.alignments and sweep.repeat:
            with np.errstate(all="ignore"):
                ratios = np.log(np.abs(sweep.values / model))
            logs[sweep] = np.where(
                used & regions.is_on(sweep) & regions.is_counted(sweep), ratios, np.nan
            )
    found = []
    for _, own in sorted(grouped(logs, lambda sweep: (sweep.temp, size_key(sweep))).items()):
        devices = list({sweep.repeat: score.alignments[sweep] for sweep in own}.values())
        variances = [np.empty(0)]
        for alike in grouped(own, _biases).values():
            rows = np.array([logs[sweep] for sweep in alike])
            rows = rows[:, np.isfinite(rows).sum(axis=0) > 1]
            variances += [np.nanvar(rows, axis=0, ddof=1)] if rows.size else []
        if len(devices) > 1 and (joined := np.concatenate(variances)).size:
            offset, gain = np.std([(d.offset, np.log(d.gain)) for d in devices], axis=0, ddof=1)
            size = device_label(own[0]).replace(f" [{own[0].repeat}]", "")
            found.append(
                Scatter(
                    size,
                    len(devices),
                    float(np.sqrt(joined.mean())),
                    float(offset),
                    float(gain),
                    own[0].geometry,
                    own[0].temp,
                )
            )
    return found


def pooled_current(scatter: list[Scatter]) -> float | None:
    if not scatter:
        return None
    variances = [each.current**2 for each in scatter]
    return float(np.sqrt(np.average(variances, weights=[each.count - 1 for each in scatter])))


def _biases(sweep: Sweep) -> bytes:
    return (np.round(list(sweep.voltages.values()), 2) + 0.0).tobytes()
