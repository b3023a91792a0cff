"""Leaving sizes out: the terms that a fit earns, and the error that it expects on other sizes."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mosforge
from mosforge.extract.fitting.earning import Folds, sizes_in
from mosforge.extract.fitting.forgiving import ForgivingObjective
from mosforge.extract.fitting.objective import Objective
from mosforge.extract.fitting.report import as_json, fit_text
from mosforge.extract.fitting.search import Tangent
from mosforge.extract.measured.selection import usable
from mosforge.extract.readers import read_measurements
from synthetic import lengths, measure

PLAIN = mosforge.load_card("rseries", vt0=0.6, gamma=0.4, dibl=0.02, u0=0.04)
WIDE = lengths(0.5, 1, 3, 10, w=1e-5)
NARROW = [{"w": w * 1e-6, "l": 1e-5} for w in (0.4, 0.6, 1, 3)]


def measured(card, sizes):
    return measure(card, sizes, 3.3, body=(0, -1), noise=1e-3)


def polynomial_folds(x, y, degree):
    """A polynomial through one reading of each size, as the least-squares fit leaves it."""
    sweep = measured(PLAIN, WIDE[:1])[0]
    sweeps = [replace(sweep, geometry={"l": 1 + each}) for each in np.arange(len(x))]
    slopes, names = np.vander(x, degree + 1, increasing=True), list("abcd"[: degree + 1])
    best = np.linalg.lstsq(slopes, y)[0]
    # A range of 100 keeps every coefficient from its bounds.
    tangent = Tangent(
        names, 0.5 + best / 100, np.full(len(names), 0.5), np.zeros(len(names)), slopes @ best - y,
        100 * slopes, lambda position: 100 * slopes @ (position - 0.5) - y,
        lambda position: dict(zip(names, 100 * (position - 0.5), strict=True)),
    )  # fmt: skip
    return Folds(tangent, sweeps, np.arange(len(x)))


def test_the_folds_of_a_linear_problem_are_its_refits():
    x = np.linspace(-1, 1, 7)
    y = np.sin(3 * x) + x**2
    for index, values in enumerate(polynomial_folds(x, y, 2).values()):
        refit = np.polyfit(np.delete(x, index), np.delete(y, index), 2)[::-1]
        assert list(values.values()) == pytest.approx(refit, abs=1e-7)


def test_only_a_term_that_follows_scatter_is_dropped():
    x = np.linspace(-1, 1, 8)
    y = 1 + 2 * x + 0.1 * (-1) ** np.arange(8)
    assert polynomial_folds(x, y, 2).unearned("bc") == ["c"]
    assert polynomial_folds(x, y + x**2, 2).unearned("bc") == []


def test_a_small_gate_is_forgiven_more_of_its_offset():
    sweeps = measure(PLAIN, [{"w": 1e-5, "l": 1e-5}, {"w": 3e-7, "l": 3e-7}], 3.3, noise=0)
    card, masks = PLAIN.updated({"vt0": 0.61}), usable(sweeps)
    whole = Objective(card, sweeps, masks, with_slopes=True)
    is_small = whole.owners >= len(sweeps) / 2

    def kept(by_area):
        errors = ForgivingObjective(card, sweeps, masks, by_area).residuals(card.values)
        full = whole.residuals(card.values)
        return [np.linalg.norm(errors[o]) / np.linalg.norm(full[o]) for o in (~is_small, is_small)]

    assert kept(False) == pytest.approx([0.25, 0.25], abs=0.02)
    large, small = kept(True)
    assert small < large / 2


def test_a_real_narrow_width_effect_is_earned_and_predicted():
    card = PLAIN.updated({"uw": -0.4, "dvte": -0.2, "wedge": 2.6e-7})
    fit = mosforge.fit("rseries", measured(card, WIDE + NARROW))
    assert not {"uw", "dvte"} & set(fit.cross_validation.unearned)
    assert fit.cross_validation.median.on < 0.005
    unseen = mosforge.score(fit.card, measured(card, [{"w": 5e-7, "l": 5e-6}])).overall
    assert unseen.on < 0.01 and unseen.vth < 0.002


@pytest.fixture(scope="module")
def scattered():
    """No size has a scaling term, but each has a threshold and a gain of its own."""
    random = np.random.default_rng(2)
    return [
        sweep
        for size in WIDE + NARROW[:3]
        for own in [{"vt0": random.normal(0.6, 0.01), "u0": random.normal(0.04, 0.001)}]
        for sweep in measured(PLAIN.updated(own), [size])
    ]


@pytest.fixture(scope="module")
def fit(scattered):
    return mosforge.fit("rseries", scattered)


def test_a_term_that_is_not_earned_is_off_and_reported(fit):
    unearned = fit.cross_validation.unearned
    assert unearned and all(fit.card.values[name] == 0 for name in unearned)
    assert not set(unearned) & {estimate.name for estimate in fit.estimates}
    text, document = " ".join(fit_text(fit).split()), json.loads(as_json(fit.score, fit))
    assert f"(--free keeps one): {', '.join(unearned)}." in text and "all 7 sizes" in text
    assert document["cross_validation"]["not_earned"] == unearned
    sizes = document["cross_validation"]["sizes"]
    assert [size["geometry"] for size in sizes] == NARROW[:3] + WIDE
    rms = np.sqrt(np.mean([size["vth"] ** 2 for size in sizes]))
    assert document["cross_validation"]["errors"]["vth"] == pytest.approx(rms)


def test_each_estimate_is_that_of_a_real_refit(scattered, fit):
    """The manual promises nothing for the shortest length, which sets the recipe's scales."""
    for own, (size, estimate) in zip(sizes_in(scattered), fit.cross_validation.sizes, strict=True):
        if size.geometry != WIDE[0]:
            card = mosforge.fit("rseries", [sweep for sweep in scattered if sweep not in own]).card
            assert estimate.vth == pytest.approx(mosforge.score(card, own).overall.vth, rel=0.2)
    assert fit.score.overall.vth < fit.cross_validation.median.vth


def test_a_freed_term_is_kept_and_a_stated_one_falls_back_to_its_card(scattered, fit):
    unearned = fit.cross_validation.unearned
    freed = mosforge.fit("rseries", scattered, free=unearned)
    assert set(unearned) <= {estimate.name for estimate in freed.estimates}
    assert all(freed.card.values[name] != 0 for name in unearned)
    stated = mosforge.fit(mosforge.load_card("rseries", **dict.fromkeys(unearned, 1e-3)), scattered)
    both = set(unearned) & set(stated.cross_validation.unearned)
    assert both and all(stated.card.values[name] == 1e-3 for name in both)


def test_three_sizes_are_too_few_to_leave_one_out():
    fit = mosforge.fit("rseries", measured(PLAIN, WIDE[:3]))
    assert fit.cross_validation is None
    assert json.loads(as_json(fit.score, fit))["cross_validation"] is None
    assert "The error on other sizes is unknown" in fit_text(fit)


@pytest.mark.slow
def test_the_estimate_agrees_with_a_real_refit_on_silicon(measured_data):
    files = sorted((measured_data / "ihp-sg13g2/nmosHV").glob("*dc_idv[dg]~300K*"))
    sweeps = read_measurements(files).sweeps
    fit = mosforge.fit("halo", sweeps, holdout={"w": "0.6u", "l": "1.2u"})
    assert len(fit.cross_validation.sizes) == len(sizes_in(sweeps)) == 11
    (size, real), *_ = fit.holdout.unseen.devices
    estimate = next(e for s, e in fit.cross_validation.sizes if s.geometry == size.geometry)
    for kind in ("on", "subthreshold", "vth", "gm", "gds"):
        assert 1 / 1.5 < getattr(estimate, kind) / getattr(real, kind) < 1.5, kind
