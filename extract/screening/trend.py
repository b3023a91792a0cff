"""The smooth trend in width and length that the most devices agree with."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from ...reference.base.arrays import Array, Mask
from ..measured.grouping import size_key
from ..measured.sweep import Sweep

__all__ = ["FEWEST", "Trend", "consensus", "sizes_of"]

FEWEST = 3  # devices, of which two can outvote one
_REPEAT_VOTE = 0.2  # against 1 for a size


class Trend(NamedTuple):
    residuals: Array
    agrees: Mask


def consensus(
    devices: Sequence[Sweep], values: Array, trends: Sequence[tuple[float, float]], limit: float
) -> Trend:
    """`values` agree if they lie within `limit` of it. Among equals, the lowest trend wins.

    `trends` bound how far the shortest gate, the narrowest, and one that is both can lie from a
    large one.
    """
    width, length = sizes_of(devices)
    short, narrow = np.sqrt(length.min() / length), width.min() / width
    terms = np.array([np.ones(len(values)), short, narrow, short * narrow]).T
    bounds = np.array([(-np.inf, np.inf), *trends]).T
    sizes = [size_key(device) for device in devices]
    repeats = Counter(sizes)
    shares = np.array([1 / repeats[size] for size in sizes])
    calm = np.diag([0, *[0.05] * len(trends)])  # no more trend than the data ask for

    def grown(seed: float) -> Trend:
        residuals = values - seed
        for _ in range(8):
            weights = np.sqrt(shares) * np.maximum(1 - (residuals / (1.5 * limit)) ** 2, 0)
            matrix = np.vstack([terms * weights[:, None], calm])
            found = lsq_linear(matrix, np.r_[values * weights, 0 * calm[0]], bounds, "bvls").x
            residuals = values - terms @ found
        return Trend(residuals, np.abs(residuals) < limit)

    def votes(trend: Trend) -> tuple[float, float]:
        covered = len({size for size, agrees in zip(sizes, trend.agrees, strict=True) if agrees})
        count = covered + _REPEAT_VOTE * (trend.agrees.sum() - covered)
        return round(count, 3), float(np.mean(trend.residuals))

    seeds = np.unique(np.round(values / (limit / 2))) * limit / 2
    return max(map(grown, seeds), key=votes)


def sizes_of(devices: Sequence[Sweep], whole: bool = False) -> tuple[Array, Array]:
    """The widths of one finger, or of the `whole` device, and the lengths."""
    sizes = [device.geometry for device in devices]
    widths = [s.get("w", 1) * (s.get("m", 1) if whole else 1 / s.get("nf", 1)) for s in sizes]
    return np.array(widths), np.array([size.get("l", 1) for size in sizes])
