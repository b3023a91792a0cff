"""The doping profile that explains a curve of Vth against L (the thesis's section 4.3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ...base.errors import InputError
from ...language.values import Value
from .doping import Profile
from .paper import THESIS, Setup, threshold

MODEL_ERROR = 0.007  # V, about the model's own RMS error against 2-D simulation
LEAST_LENGTHS = 4
_SIGNIFICANT = 5.99  # the fall in χ² that two idle parameters exceed one time in 20
# The unknowns are ln(nb), amp and ln(ld).
_LOW, _HIGH = np.array([np.log(1e22), 0, np.log(2e-8)]), np.array([np.log(3e24), 10, np.log(3e-6)])
_STARTS = ((1.0, 0.08e-6), (1.0, 0.4e-6))


class Extraction(NamedTuple):
    profile: Profile
    sigma: Profile  # one standard deviation; infinite for what the data do not determine
    correlation: Value
    fitted: Value  # the model's threshold at each length
    rms: float
    advice: list[str]


def extract_profile(
    length: ArrayLike, vth: ArrayLike, setup: Setup = THESIS, noise: float = MODEL_ERROR
) -> Extraction:
    """The doping profile that explains a curve of Vth against L, by least squares.

    Args:
        length: Channel lengths, in metres.
        vth: The threshold at each, in volts.
        setup: The oxide and the biases, which default to the thesis's.
        noise: The uncertainty of each threshold in volts, unless their scatter is more.

    Returns:
        The profile, with its uncertainty.
    """
    lengths, measured = _checked(length, vth)
    if not 0 < noise < np.inf:
        raise InputError("the uncertainty of a threshold must be positive")

    def misfit(unknowns: Value) -> Value:
        return threshold(_profile(unknowns), lengths, setup) - measured

    dopings = np.linspace(_LOW[0], _HIGH[0], 24)[1:-1]
    plain = threshold(Profile(np.exp(dopings), 0.0), lengths.max(), setup)
    log_nb = dopings[np.abs(plain - measured[lengths.argmax()]).argmin()]
    fits = (
        least_squares(
            misfit, [log_nb, amp, np.log(ld)], bounds=(_LOW, _HIGH), ftol=1e-5, max_nfev=40
        )
        for amp, ld in _STARTS
    )
    best = min(fits, key=lambda fit: fit.cost)
    profile = _profile(best.x)
    scatter = np.sqrt(2 * best.cost / (len(lengths) - 3))
    error = max(noise, scatter)
    flat = least_squares(lambda u: misfit([u[0], 0, 0]), [log_nb], bounds=(_LOW[0], _HIGH[0]))
    if scatter < 3 * noise and 2 * (flat.cost - best.cost) < _SIGNIFICANT * error**2:
        nb = float(np.exp(flat.x[0]))
        return Extraction(
            Profile(nb, 0.0, 0.0),
            Profile(nb * _covariance(flat.jac, error).item() ** 0.5, np.inf, np.inf),
            np.eye(3),
            measured + flat.fun,
            float(np.sqrt(np.mean(flat.fun**2))),
            ["a uniform channel explains the data; extra doping of short reach would not show"],
        )
    covariance = _covariance(best.jac, error)
    spread = np.sqrt(np.diag(covariance))
    sigma = np.where(spread < _HIGH - _LOW, spread, np.inf) * [profile.nb, 1, profile.ld]

    advice = []
    if profile.amp < 2 * sigma[1]:
        advice.append("amp is within two standard deviations of 0, so ld means little")
    at_limit = np.minimum(best.x - _LOW, _HIGH - best.x) < 1e-3
    advice += [
        f"{name} is at the limit of the search"
        for name, stopped in zip(Profile._fields, at_limit, strict=True)
        if stopped
    ]
    if scatter > 3 * noise:
        advice.append(f"the model misses the data by {1e3 * scatter:.0f} mV; check tox and units")
    if best.status == 0:
        advice.append("the fit stopped before it converged")
    return Extraction(
        profile,
        Profile(*sigma.tolist()),
        covariance / np.outer(spread, spread),
        measured + best.fun,
        float(np.sqrt(np.mean(best.fun**2))),
        advice,
    )


def _covariance(jacobian: Value, error: float) -> Value:
    """From independent errors, and the model's own, which is taken as common to all lengths."""
    patterns, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
    response = directions.T / np.maximum(strengths, 1e-12) @ patterns.T
    offset = MODEL_ERROR * response.sum(axis=1)
    return error**2 * response @ response.T + np.outer(offset, offset)


def _profile(unknowns: Value) -> Profile:
    return Profile(float(np.exp(unknowns[0])), float(unknowns[1]), float(np.exp(unknowns[2])))


def _checked(length: ArrayLike, vth: ArrayLike) -> tuple[Value, Value]:
    try:
        lengths, measured = np.asarray(length, dtype=float), np.asarray(vth, dtype=float)
    except (TypeError, ValueError):
        raise InputError("lengths and thresholds must be numbers") from None
    if lengths.ndim != 1 or lengths.shape != measured.shape:
        raise InputError("lengths and thresholds must be two lists of the same size")
    if not np.all((lengths >= 1e-8) & (lengths <= 5e-3) & np.isfinite(measured)):
        raise InputError("lengths must be in metres, from 1e-8 to 0.005, and thresholds finite")
    if len(np.unique(lengths)) < LEAST_LENGTHS:
        raise InputError(f"three unknowns need thresholds at {LEAST_LENGTHS} lengths or more")
    return lengths, measured
