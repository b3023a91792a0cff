"""Fits to noisy data of known cards."""

from dataclasses import replace

import numpy as np
import pytest

import mosforge
from mosforge.extract.measured.selection import usable
from mosforge.extract.measured.sweep import Bridge
from mosforge.extract.scoring.prediction import Predictor
from synthetic import lengths, measure

GRADED = [
    {"w": 1e-5, "l": l * 1e-6, "lld": lld * 1e-6} for l, lld in ((4, 0), (4, 2), (10, 3), (2, 0.6))
]
# The known values, all far from the fit's starts; the devices; and the supply.
KNOWN = {
    "halo": (
        {"vt_halo": 0.55, "vt_centre": 0.25, "gamma_halo": 0.45, "u0": 0.012, "ec": 9e6},
        lengths(0.25, 0.5, 5, w=1e-5),
        1.8,
    ),
    "rseries": (
        {"vt0": 1.4, "gamma": 0.5, "u0": 0.03, "dibl": 0.02},
        lengths(0.5, 1, 4, w=4e-6),
        3.3,
    ),
    "elt": (
        {"na": 7e23, "vfb": -0.95, "u0": 0.03, "xj": 1e-7, "ec": 3e6},
        lengths(0.2, 0.4, 2, api=5e-7) + lengths(0.2, api=1.5e-6, sides=8),
        1.8,
    ),
    "rsce": (
        {"nb": 2e23, "amp": 1.5, "ld": 1.3e-7, "u0": 0.03},
        lengths(0.25, 0.4, 0.8, 5, w=1e-5),
        2.5,
    ),
    "gcsoi": ({"na_high": 7e22, "u0": 0.05, "tbox": 3e-7, "u_low": 1.4}, GRADED, 3),
}
SWITCHED_ON = {  # as a fit has them
    "elt": {"swring": 1, "ksr": 0},
    "gcsoi": {"swsmooth": 1, "clm_low_g": 0, "clm_low_i": 0.6, "lnat": 2e-7},
}
RSERIES = mosforge.load_card("rseries", **KNOWN["rseries"][0])
SWEEPS = measure(RSERIES, *KNOWN["rseries"][1:])


@pytest.mark.parametrize("model", KNOWN)
def test_every_model_recovers_its_parameters(model):
    known, sizes, supply = KNOWN[model]
    kind = "pmos" if model in ("halo", "elt") else "nmos"
    card = mosforge.load_card(model, type=kind, **known, **SWITCHED_ON.get(model, {}))
    result = mosforge.fit(model, measure(card, sizes, supply, floor=1e-12))
    assert result.card.type == kind
    assert result.score.overall.on < 0.006  # the noise is 0.5 %
    estimates = {estimate.name: estimate for estimate in result.estimates}
    for name, value in known.items():
        assert estimates[name].value == pytest.approx(value, rel=0.1), name
        assert abs(estimates[name].value - value) < 4 * estimates[name].uncertainty, name


def test_the_slides_law_is_fitted_if_it_is_asked_for():
    card = mosforge.load_card("gcsoi", snt=0.7, clm_low_g=0)
    result = mosforge.fit("gcsoi", measure(card, GRADED, 3), fix={"swsmooth": 0, "lnat": 0})
    assert result.score.overall.on < 0.006
    assert result.card.values["snt"] == pytest.approx(0.7, rel=0.1)


def test_temperature_and_capacitance_are_recovered():
    known = {"ute": -1.9, "tcv": 1.6e-3, "tox": 9e-9, "cgdo": 3e-10, "cgso": 3e-10}
    card = RSERIES.updated(known)
    sweeps = measure(card, lengths(0.5, 4, w=4e-6), 3.3, temps=(-40, 27, 125), body=(0, -1))
    for first in (sweeps[0], sweeps[-7]):
        volts = first.voltages | {"d": np.zeros(31), "g": np.linspace(-3, 3, 31)}
        cgg = mosforge.load(card, **first.geometry).dc(*volts.values(), first.temp).cgg
        sweeps.append(
            replace(first, voltages=volts, values=cgg, bridge=Bridge(("g",), tuple("dsb")))
        )
    values = mosforge.fit("rseries", sweeps).card.values
    assert {name: values[name] for name in known} == pytest.approx(known, rel=0.05)


def test_a_fit_is_deterministic():
    first, second = (mosforge.fit("rseries", SWEEPS).card.given for _ in range(2))
    assert first == second


def test_what_the_data_cannot_tell_is_reported():
    result = mosforge.fit("rseries", SWEEPS)
    undetermined = {e.name for e in result.estimates if not e.determined}
    # These data have no channel shortening, so nothing shows its shape.
    assert {"vclm", "clm_round"} <= undetermined and not {"vt0", "rss"} & undetermined
    assert "lclm" in {e.name for e in result.estimates if e.at_bound}
    # Eq. 8 holds rss - rsd and 1/ec only as a sum, so the two junctions are taken alike.
    values = result.card.values
    assert values["rss"] == values["rsd"] == pytest.approx((680e-6 + 560e-6) / 2, rel=0.05)
    assert {"ute", "tox", "dw"} <= set(result.held)


def test_fixing_one_of_two_that_trade_determines_the_other():
    result = mosforge.fit("rseries", SWEEPS, fix={"ec": None, "theta2": 0}, free=["dvtw"])
    values, names = result.card.values, [estimate.name for estimate in result.estimates]
    assert (values["ec"], values["theta2"]) == (RSERIES.values["ec"], 0)
    assert "dvtw" in names and "ec" not in names
    assert (values["rss"], values["rsd"]) == pytest.approx((680e-6, 560e-6), rel=0.05)


def test_a_card_is_a_starting_point():
    thick = RSERIES.updated({"tox": 25e-9, "kf": 1e-27})
    values = mosforge.fit(thick, SWEEPS).card.values
    assert (values["tox"], values["kf"]) == (25e-9, 1e-27)
    assert values["u0"] == pytest.approx(0.06, rel=0.02)  # twice the oxide, twice the mobility


@pytest.mark.parametrize("swept", "gd")
def test_one_kind_of_sweep_of_one_device_is_enough(swept):
    sweeps = [s for s in SWEEPS if s.swept == swept and s.geometry["l"] == 1e-6]
    assert mosforge.fit("rseries", sweeps).score.overall.on < 0.008


def test_noise_floor_and_compliance_are_left_out():
    sweeps = [
        replace(s, values=np.minimum(s.values, 1e-4), limited=s.values > 1e-4)
        for s in measure(RSERIES, *KNOWN["rseries"][1:], floor=2e-9)
    ]
    for clean, kept in zip(SWEEPS, usable(sweeps), strict=True):
        assert not kept[(clean.values < 2e-9) | (clean.values > 1.03e-4)].any()
        assert kept[(clean.values > 1e-7) & (clean.values < 0.97e-4)].all()
    result = mosforge.fit("rseries", sweeps)
    assert result.card.values["vt0"] == pytest.approx(1.4, abs=0.005)
    assert result.score.overall.at_floor > 100 and result.score.overall.at_limit > 20


def test_the_errors_are_those_defined():
    """Below threshold a shift of 10 mV is 10 mV/S decades; a gain scales every current."""
    ideal = mosforge.load_card(
        "rseries", gamma=0, delta=0, theta=0, ec=0, rss=0, rsd=0, dibl=0, js=0, jsw=0
    )
    sweeps = measure(ideal, lengths(10, w=1e-5), 1.5, noise=0)
    stronger = mosforge.score(ideal.updated({"u0": 1.1 * ideal.values["u0"]}), sweeps).overall
    assert (stronger.on, stronger.subthreshold) == pytest.approx((0.1, np.log10(1.1)), rel=1e-3)
    shifted = mosforge.score(ideal.updated({"vt0": 0.71}), sweeps).overall
    assert shifted.vth == pytest.approx(0.01, rel=0.1)


def test_slopes_match_differences():
    card = mosforge.load_card("halo").with_every_effect()
    sweeps = measure(card, lengths(0.2, 2, w=1e-5), 1.2)
    predictor, values = Predictor(card, sweeps, usable(sweeps)), card.values
    leaders = {"lhs": "lhs", "lhd": "lhs", "vt_halo": "vt_halo"}
    slopes = predictor.slopes(values, leaders, {"lhs": 1, "vt_halo": 1})
    for column, (names, step) in enumerate(((["lhs", "lhd"], 1e-12), (["vt_halo"], 1e-6))):
        up, down = (
            predictor.values(values | {n: values[n] + h for n in names}) for h in (step, -step)
        )
        np.testing.assert_allclose(slopes[:, column], (up - down) / (2 * step), rtol=1e-4)


@pytest.mark.parametrize(
    ("sweeps", "options", "cause"),
    [
        ([*SWEEPS, replace(SWEEPS[0], polarity=-1)], {}, "is of a pMOS"),
        ([replace(SWEEPS[0], values=-SWEEPS[0].values)], {}, "too few"),
        (SWEEPS, {"free": ["l"]}, "cannot be fitted"),
        (SWEEPS, {"fix": {"vto": 1}}, "did you mean 'vt0'"),
        (SWEEPS, {"fix": {"u0": None}, "free": ["U0"]}, "both fixed and freed"),
    ],
)
def test_impossible_fits_are_refused(sweeps, options, cause):
    with pytest.raises(mosforge.InputError, match=cause):
        mosforge.fit("rseries", sweeps, **options)


def test_a_short_steep_sweep_is_not_taken_for_noise():
    volts = np.linspace(0.3, 0.7, 5)
    steep = replace(SWEEPS[0], swept="a", voltages={"a": volts, "c": 0 * volts}, limited=volts < 0)
    assert usable([replace(steep, values=1e-9 * np.exp(volts / 0.1))])[0].all()
