"""Fitting a card's flicker and excess thermal noise to spectra, once its currents are known."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ..measured.spectrum import Spectrum
from ..scoring.noise import (
    BINS_PER_DECADE,
    NoiseScore,
    binned,
    check_spectra,
    modelled_noise,
    score_noise,
)

__all__ = ["NOISE_PARAMETERS", "FittedNoise", "NoiseScore", "fit_noise", "score_noise"]

NOISE_PARAMETERS = ("kf", "ef", "khot")
_TRIAL_KF = 1e-27
_SPUR = 0.3  # in ln(density); a larger error, such as the mains', counts less
_SEEN = 3  # standard deviations by which kf and khot must differ from 0
_LEAST_SCATTER = 0.02  # in ln(density), as no card's currents are better than that


class FittedNoise(NamedTuple):
    """`spread` has the standard deviation of each parameter that was fitted."""

    card: Card
    spread: dict[str, float]
    notes: list[str]


def fit_noise(card: Card, spectra: Sequence[Spectrum], fixed: Collection[str] = ()) -> FittedNoise:
    """A term that the spectra do not show keeps the card's value."""
    check_spectra(card, spectra)
    if "kf" not in card.values:
        raise InputError(f"{spectra[0].origin}: model {card.model.name} has no kf to fit to noise")
    free = [name for name in NOISE_PARAMETERS if name in card.values and name not in fixed]
    smooth, notes = [binned(each) for each in spectra], list[str]()
    while free:
        values, spread = _search(card, smooth, free)
        unseen = [n for n in ("kf", "khot") if n in free and not values[n] > _SEEN * spread[n]]
        if not unseen:
            rounded = {name: float(f"{value:.4g}") for name, value in values.items()}
            return FittedNoise(card.updated(rounded), spread, notes)
        dropped = ("kf", "ef") if unseen[0] == "kf" else ("khot",)
        what = "flicker noise" if unseen[0] == "kf" else "excess thermal noise"
        notes.append(f"the spectra show no {what}, so {unseen[0]} stays {card.values[unseen[0]]:g}")
        free = [name for name in free if name not in dropped]
    return FittedNoise(card, {}, notes)


def _search(
    card: Card, spectra: Sequence[Spectrum], free: Sequence[str]
) -> tuple[dict[str, float], dict[str, float]]:
    measured = np.log(np.hstack([each.density for each in spectra]))
    starts = {"kf": _first_kf(card, spectra), "ef": 1.0, "khot": 0.05}
    scales = np.array([starts[name] for name in free])
    low, high = np.array(
        [(card.model.declared[n].low, card.model.declared[n].high) for n in free]
    ).T

    def named(x: Array) -> dict[str, float]:
        return dict(zip(free, np.clip(x * scales, low, high).tolist(), strict=True))

    def errors(x: Array) -> Array:
        return np.log(np.hstack(modelled_noise(card.updated(named(x)), spectra))) - measured

    limits = low / scales, high / scales
    found = least_squares(
        errors, np.clip(1.0, *limits), bounds=limits, loss="soft_l1", f_scale=_SPUR, x_scale="jac"
    )
    scatter = max(1.48 * float(np.median(np.abs(found.fun))), _LEAST_SCATTER)
    covariance = np.linalg.inv(found.jac.T @ found.jac + 1e-12 * np.eye(len(free)))
    # The errors along one spectrum are alike, so each decade counts as one reading.
    spread = scatter * np.sqrt(BINS_PER_DECADE * np.abs(np.diag(covariance))) * scales
    return named(found.x), dict(zip(free, spread.tolist(), strict=True))


def _first_kf(card: Card, spectra: Sequence[Spectrum]) -> float:
    """As if all were flicker noise at each spectrum's lowest frequency."""
    loud, quiet = (modelled_noise(card.updated({"kf": kf}), spectra) for kf in (_TRIAL_KF, 0))
    ratios = [
        s.density[0] / max(a[0] - b[0], 1e-300)
        for s, a, b in zip(spectra, loud, quiet, strict=True)
    ]
    return float(np.clip(_TRIAL_KF * np.median(ratios), 1e-35, card.model.declared["kf"].high))
