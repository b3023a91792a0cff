"""What the paper does with its circuit model: finding the resistances, and what they cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import linregress

from ...base.errors import InputError
from ...cards.card import Card
from ...language.values import Value
from ...physics.silicon import oxide_capacitance
from ...solving.device import Device
from . import paper


class Resistances(NamedTuple):
    """Rss·W and Rsd·W in Ω·m, with standard errors, and the θ0 that the θA line starts from."""

    rss: float
    rsd: float
    rss_error: float
    rsd_error: float
    theta0: float


def resistances_from_slopes(
    length: ArrayLike,
    beta: ArrayLike,
    theta_a: ArrayLike,
    theta_c: ArrayLike,
    width: float,
    ec: float,
) -> Resistances:
    """Rss and Rsd from devices of one width and several lengths (eq. 8, Fig. 4 and 5).

    Args:
        length: Each device's channel length, in metres.
        beta: Its gain factor, in A/V².
        theta_a, theta_c: Its two fitted reductions of the current, in 1/V.
        width: The width of all, in metres.
        ec: The saturation field, in V/m.

    Returns:
        Both resistances and their standard errors times the width, in Ω·m, and theta in 1/V.
    """
    gains = np.asarray(beta, float)
    if len(np.unique(gains)) < 3:
        raise InputError("the slopes and their errors need at least three different values of beta")
    both = linregress(gains, theta_a)
    drain = linregress(gains, 1 / (np.asarray(length) * ec) - np.asarray(theta_c))
    return Resistances(
        width * (both.slope - drain.slope),
        width * drain.slope,
        width * float(np.hypot(both.stderr, drain.stderr)),
        width * drain.stderr,
        both.intercept,
    )


def transistor(card: Card, length: Value = None, resistors: bool = True) -> paper.Transistor:
    """The card as the transistor of eq. 7, at `tnom`; without `resistors`, the conventional one."""
    p = card.values
    length, width = (p["l"] if length is None else length) - p["dl"], _width(card)
    beta = p["u0"] * oxide_capacitance(p["tox"]) * width / length
    theta_co = 1 / (length * p["ec"]) if p["ec"] else 0 * length
    rss, rsd = (resistors * p[name] / width for name in ("rss", "rsd"))
    return paper.with_resistors(beta, p["theta"], theta_co, rss, rsd, p["delta"])


def drive(card: Card, vgs: Value, vds: Value) -> dict[str, Value]:
    """Current and saturation voltage against the same device with no resistance (Fig. 6).

    Args:
        card: A card of `rseries`.
        vgs, vds: The biases, in volts.

    Returns:
        Both currents in A, their ratio, and both saturation voltages in volts.
    """
    graded, plain = (Device(c).dc(vds, vgs) for c in (card, card.updated({"rss": 0, "rsd": 0})))
    return {
        "id": graded.id,
        "id_conventional": plain.id,
        "id_ratio": graded.id / plain.id,
        "vdsat": graded.vdsat,
        "vdsat_conventional": plain.vdsat,
    }


def approximation_error(card: Card, vgs: Value, vds: Value) -> dict[str, Value]:
    """Eq. 7 against the exact eq. 6, for magnitudes of Vgs above threshold and Vds above zero.

    Args:
        card: A card of `rseries`.
        vgs, vds: The biases, in volts.

    Returns:
        Both currents in A, and their relative difference.
    """
    p = card.values
    if np.any(vgs <= p["vt0"]) or np.any(vds <= 0):
        raise InputError(f"eq. 6 and 7 need Vgs above vt0 = {p['vt0']:g} V and Vds above 0")
    overdrive, ohms = vgs - p["vt0"], (p["rss"] / _width(card), p["rsd"] / _width(card))
    with np.errstate(invalid="ignore"):
        folded = paper.drain_current(transistor(card), overdrive + p["dibl"] * vds, vds)
    if np.isnan(folded).any():
        raise InputError("rsd is so large that the root in eq. 9 is imaginary; use exact = 1")
    inner = transistor(card, resistors=False)
    exact = paper.exact_drain_current(inner, overdrive, vds, *ohms, p["dibl"])
    return {"id_eq7": folded, "id_eq6": exact, "error": folded / exact - 1}


def _width(card: Card) -> float:
    return card.values["w"] - card.values["nf"] * card.values["dw"]
