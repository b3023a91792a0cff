"""BSIM4's gate tunnelling, impact ionisation and drain leakage, set from those of a card."""

from collections.abc import Mapping

import numpy as np

from ...reference.cards.card import Card
from ...reference.language.values import Value
from .variable import Variable

__all__ = ["LEAKAGE", "leakage_model", "leakage_variables"]

# By the card's parameter that switches each effect on. They are logarithms of ratios to the card's
# own values, but for `onset`, which is a difference in volts.
_BY_EFFECT = {
    "jg": {"log_jg": Variable(0, -12, 12, 1), "log_bg": Variable(-0.5, -4, 1, 0.3)},
    "jgov": {"log_jgov": Variable(0, -12, 12, 1), "log_bgov": Variable(-0.7, -4, 1, 0.3)},
    "aii": {"log_aii": Variable(-2, -12, 8, 2), "log_bii": Variable(-0.5, -3, 1, 0.3)},
    "agidl": {
        "log_agidl": Variable(0.5, -12, 12, 1),
        "log_bgidl": Variable(0, -2, 1, 0.3),
        "onset": Variable(0, -1, 1, 0.3),
    },
}
# A twin carries no current, so its Vdsat is free to be the one at which ionisation sets in.
_OF_A_TWIN = {
    "hot_ags": Variable(0, -1, 12, 1),
    "hot_ua": Variable(0.05, 0, 5, 0.3),
    "log_hot_vsat": Variable(12, 8, 16, 1),
    "hot_voff": Variable(-0.05, -0.5, 0.5, 0.1),
}
LEAKAGE = {name: each for own in (*_BY_EFFECT.values(), _OF_A_TWIN) for name, each in own.items()}
# BSIM4's constants of tunnelling, in A/V^2 and in its own unit, by the polarity.
_TUNNELLING = {1: (4.97232e-7, 7.45669e11), -1: (3.42537e-7, 1.16645e12)}
_OVERLAP = 1e-9  # m


def leakage_variables(card: Card, has_twin: bool = False) -> dict[str, Variable]:
    """None for a model that does not have the shared effects."""
    p = card.values if {"jg", "jgov", "bg"} <= card.values.keys() else {}
    found = {n: v for effect, own in _BY_EFFECT.items() if p.get(effect) for n, v in own.items()}
    return found | (_OF_A_TWIN if has_twin and "log_aii" in found else {})


def leakage_model(
    card: Card, tox: float, x: Mapping[str, Value], at_source: bool, at_drain: bool
) -> dict[str, Value]:
    """For one transistor, which may lie `at_source` or `at_drain` of the whole device."""
    p, model = card.values, dict[str, Value]()
    if "log_jg" in x or "log_jgov" in x:
        size, barrier = _TUNNELLING[card.polarity]

        def terms(amplitude: float, log_amplitude: str, log_slope: str) -> tuple[Value, Value]:
            exponent = np.log(size / tox**2 / (amplitude or 1e-30)) - x.get(log_amplitude, 0)
            return exponent / (barrier * tox), p["bg"] * np.exp(x.get(log_slope, 0)) / (
                barrier * tox
            )

        model |= {"igcmod": 2, "toxref": tox, "cigc": 0, "cigsd": 0}
        model["aigc"], model["bigc"] = terms(p["jg"], "log_jg", "log_bg")
        model["aigsd"], model["bigsd"] = terms(p["jgov"] / _OVERLAP, "log_jgov", "log_bgov")
        model |= {"dlcig": _OVERLAP * at_source, "dlcigd": _OVERLAP * at_drain}
    if "log_aii" in x:
        model["alpha1"] = p["aii"] * np.exp(x["log_aii"])
        model["beta0"] = p["bii"] * np.exp(x["log_bii"])
    for side, is_outer in (("d", at_drain), ("s", at_source)) if "log_agidl" in x else ():
        model[f"agi{side}l"] = is_outer * 3 * tox * p["agidl"] * np.exp(x["log_agidl"])
        model[f"bgi{side}l"] = p["bgidl"] * np.exp(x["log_bgidl"]) / (3 * tox)
        model |= {f"egi{side}l": p["vgidl"] + x["onset"], f"cgi{side}l": 2.0}
    return model
