"""The paper's results on gm, for a card: its peakiness, and its spread.

Voltages are those of the n-type device, whatever the card's polarity. Lengths are gate lengths.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array
from ...base.errors import InputError, suggestion
from ...base.units import parse_number
from ...cards.card import Card
from ...language.values import Value
from ...solving.device import Device
from ...solving.sampling import Population, unit_draws
from . import paper

# The paper gives no standard deviations. These are our choice.
DEFAULT_SIGMAS = {"lh": 2e-9, "lc": 1e-8, "vth": 0.015, "vtc": 0.01}
CARD_THRESHOLDS = {"vt_halo": "vth", "vt_centre": "vtc"}
OVERDRIVE = 0.1  # V above the higher threshold: the default for "just above threshold"
HIGH_GATE = 3.0
SMALL_DRAIN = 1e-3

_MOST_DRAWS = 100_000


class Variables(NamedTuple):
    """The four quantities of eq. 15. `lh` is half the total halo length, as after eq. 17."""

    lh: Value
    lc: Value
    vth: Value
    vtc: Value


def variables_of(card: Card, lengths: ArrayLike) -> Variables:
    if card.model.name != "halo":
        raise InputError(f"{card.name} is a card of {card.model.name}, and this needs one of halo")
    p = card.values
    halos = p["lhs"] + p["lhd"]
    if not halos:
        raise InputError(f"{card.name} has no halo, as lhs and lhd are both 0")
    for length in np.ravel(lengths):
        card.model.parameter("l").parse(length)
    centre = np.asarray(lengths, float) - p["dl"] - halos
    if np.any(centre <= 0):
        raise InputError(f"the paper's equations need a length above {halos + p['dl']:g} m")
    return Variables(halos / 2, centre, p["vt_halo"], p["vt_centre"])


def default_lengths(card: Card) -> Array:
    """From just beyond where the halos meet to 100 times that."""
    halos = 2 * variables_of(card, []).lh
    return card.values["dl"] + halos * np.geomspace(1.1, 100, 30)


def sigmas_of(card: Card, changes: Mapping[str, object] | None = None) -> dict[str, float]:
    """The defaults, then the card's sigmas of the two thresholds, then `changes`."""
    sigmas = dict(DEFAULT_SIGMAS)
    for parameter, name in CARD_THRESHOLDS.items():
        if parameter in card.sigma:
            sigmas[name] = card.deviations.get(parameter, 0.0)
    for name, given in (changes or {}).items():
        if name not in sigmas:
            raise InputError(f"eq. 16 has no {name!r}; {suggestion(name, sigmas)}")
        sigmas[name] = parse_number(given, "m" if name.startswith("l") else "V")
        if not 0 <= sigmas[name] <= 1:
            raise InputError(f"the sigma of {name} must be from 0 to 1, in SI units")
    if not any(sigmas.values()):
        raise InputError("nothing varies, as every sigma is 0")
    return sigmas


def gate_voltage(card: Card, vg: Value = None) -> Value:
    """`vg`, or the default for it. The paper's equations need every section to be on."""
    threshold = max(card.values[name] for name in CARD_THRESHOLDS)
    if vg is None:
        return threshold + OVERDRIVE
    if not np.all((np.asarray(vg) > threshold) & np.isfinite(vg)):
        raise InputError(f"vg must be above both thresholds, so above {threshold:g} V")
    return vg


def device_gm(device: Device, vg: ArrayLike) -> Array:
    sign = device.card.polarity
    return device.dc(vd=sign * SMALL_DRAIN, vg=sign * np.asarray(vg)).gm


def peakiness(card: Card, lengths: ArrayLike, vg: float | None = None) -> dict[str, Array]:
    """gm over its value at 3 V: by eq. 12 at `vg`, and of the full device at its peak (Fig. 3).

    Args:
        card: A card of `halo`.
        lengths: Gate lengths, in metres.
        vg: The gate voltage, in volts.

    Returns:
        The columns "l", "eq12" and "device", of which the last two are ratios.
    """
    gates = np.ravel(lengths).astype(float)
    variables = variables_of(card, gates)
    by_paper = paper.peakiness(gate_voltage(card, vg), *variables, gate_voltage(card, HIGH_GATE))
    gm = device_gm(Population(card, {"l": gates}), _gate_sweep(variables))
    return {"l": gates, "eq12": by_paper, "device": gm.max(axis=1) / gm[:, -1]}


def variance_terms(
    card: Card, lengths: ArrayLike, vg: Value = None, sigmas: Mapping[str, object] | None = None
) -> dict[str, Array]:
    """Each term of (σ_gm/gm)² in eq. 16. `lengths` and `vg` broadcast."""
    variables = variables_of(card, lengths)
    return paper.gm_variances(gate_voltage(card, vg), *variables, _paper_sigmas(card, sigmas))


def variance(
    card: Card,
    lengths: ArrayLike,
    vg: float | None = None,
    sigmas: Mapping[str, object] | None = None,
) -> dict[str, Array]:
    """σ_gm/gm by eq. 16, and each quantity's share of the variance.

    Args:
        card: A card of `halo`.
        lengths: Gate lengths, in metres.
        vg: The gate voltage, in volts.
        sigmas: Standard deviations of the paper's four quantities, in SI units, where they are not
            the paper's.

    Returns:
        The columns "l" and "sigma", and one of shares for each quantity.
    """
    gates = np.ravel(lengths).astype(float)
    terms = variance_terms(card, gates, vg, sigmas)
    total = np.sum(list(terms.values()), axis=0)
    shares = {f"share_{name}": term / total for name, term in terms.items()}
    return {"l": gates, "sigma": np.sqrt(total), **shares}


def monte_carlo(
    card: Card,
    length: float,
    vg: float | None = None,
    sigmas: Mapping[str, object] | None = None,
    count: int = 2000,
    seed: int = 0,
) -> dict[str, Array]:
    """gm of each draw over the mean: by eq. 15, by eq. 12, and of the device at `vg` and its peak.

    Args:
        card: A card of `halo`.
        length: The nominal gate length, in metres. The four quantities are independent, as in eq.
            16, so each draw's own follows from them.
        vg: The gate voltage, in volts.
        sigmas: Standard deviations of the paper's four quantities, in SI units, where they are not
            the paper's.
        count: The number of draws.
        seed: The same seed gives the same draws.

    Returns:
        An array of ratios for each of these.
    """
    if not 2 <= count <= _MOST_DRAWS:
        raise InputError(f"the number of draws must be from 2 to {_MOST_DRAWS:,}")
    nominal, gate = variables_of(card, length), gate_voltage(card, vg)
    spread = _paper_sigmas(card, sigmas)
    drawn = Variables(
        **{n: v + spread[n] * unit_draws(n, count, seed) for n, v in nominal._asdict().items()}
    )
    if min(drawn.lh.min(), drawn.lc.min()) <= 0 or max(drawn.vth.max(), drawn.vtc.max()) >= gate:
        raise InputError(
            "a draw has a length below 0 or a threshold above vg, where the paper's equations do "
            "not hold; raise vg or narrow the sigmas"
        )
    devices = Population(
        card,
        {
            "l": 2 * drawn.lh + drawn.lc + card.values["dl"],
            **{name: card.values[name] * drawn.lh / nominal.lh for name in ("lhs", "lhd")},
            **{parameter: getattr(drawn, name) for parameter, name in CARD_THRESHOLDS.items()},
        },
    )
    sweep = _gate_sweep(nominal)
    top = sweep[device_gm(Device(card.updated({"l": length})), sweep).argmax()]
    # The peak moves with the thresholds, so this window holds it in every draw.
    reach = 0.02 + 5 * max(spread["vth"], spread["vtc"])
    samples = {
        "eq15": paper.short_transconductance(gate, *drawn),
        "eq12": paper.symmetric_transconductance(gate, *drawn),
        "device": device_gm(devices, gate),
        "device_peak": device_gm(devices, top + np.linspace(-reach, reach, 25)).max(axis=1),
    }
    return {name: gm / gm.mean() for name, gm in samples.items()}


def _paper_sigmas(card: Card, changes: Mapping[str, object] | None) -> dict[str, float]:
    """A lone halo is 2·LH in eq. 15, so LH moves half as far as it does."""
    sigmas = sigmas_of(card, changes)
    halos = np.count_nonzero([card.values["lhs"], card.values["lhd"]])
    return sigmas | {"lh": sigmas["lh"] * int(halos) / 2}


def _gate_sweep(variables: Variables) -> Array:
    return np.linspace(min(variables.vth, variables.vtc) - 0.2, HIGH_GATE, 621)
