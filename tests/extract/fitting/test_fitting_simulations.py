"""A plain fit to 2-D simulations, judged on structures that it did not see."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mosforge
from mosforge.extract.fitting.report import fit_text
from mosforge.extract.readers import read_measurements
from mosforge.extract.scoring.verdict import verdict_of
from simulations import devices, errors, fitted_table, other_table, rms
from support import ROOT
from synthetic import measure

pytestmark = pytest.mark.filterwarnings("ignore::mosforge.ModelWarning")
SLOW_FIT = pytest.param("fit", marks=pytest.mark.slow)
# The manual's figures, and a tenth more. Those of gcsoi's gm are the worst, and not the RMS.
LIMITS = {
    ("elt", "unseen"): {"id": 0.0154, "gm": 0.009, "gds": 0.025, "cgg": 0.022, "cgd": 0.009},
    ("elt", "extreme"): {"id": 0.0176, "gm": 0.0165, "gds": 0.027, "cgg": 0.022, "cgd": 0.011},
    ("gcsoi", "unseen"): {"id": 0.022, "gm": 0.033, "gds": 0.075, "iii": 0.06},
    ("gcsoi", "extreme"): {"id": 0.0121, "gm": 0.043, "gds": 0.075, "iii": 0.094},
    ("rseries", "unseen"): {"id": 0.0099, "gm": 0.0055, "gds": 0.033},
    ("rseries", "extreme"): {"id": 0.022, "gm": 0.009, "gds": 0.063},
}


@cache
def plain_fit(model):
    return mosforge.fit(model, fitted_table(model))


def card_of(model, source):
    stored = ROOT / f"netlists/cards/{model}_2d.toml"
    return plain_fit(model).card if source == "fit" else mosforge.load_card(stored)


@pytest.mark.parametrize("source", ["stored", SLOW_FIT])
def test_structures_that_were_left_out(source):
    for (model, kind), limits in LIMITS.items():
        found = errors(card_of(model, source), other_table(model, kind))
        measured = {name: rms(found[name]) for name in limits}
        measured |= {"gm": np.abs(found["gm"]).max()} if model == "gcsoi" else {}
        assert all(measured[name] <= limits[name] for name in limits), (model, kind, measured)


@pytest.mark.parametrize("source", ["stored", "fit"])
@pytest.mark.parametrize(("kind", "limit"), [("unseen", 0.105), ("extreme", 0.14)])
def test_gds_with_the_drain_inside_over_that_with_it_outside(source, kind, limit):
    decades = errors(card_of("elt", source), other_table("elt", kind))["gds"].reshape(-1, 2, 12)
    assert np.abs(10 ** (decades[:, 0] - decades[:, 1]) - 1).max() < limit


@pytest.mark.parametrize("source", ["stored", "fit"])
@pytest.mark.parametrize(("vgs", "ohm_microns"), [(2, 907), (5, 787)])
def test_the_resistance_extrapolated_over_the_length(source, vgs, ohm_microns):
    card, microns = card_of("rseries", source), np.array([0.6, 0.9, 2, 5])
    ohms = [0.1 / mosforge.load(card, w=1e-6, l=1e-6 * each).dc(0.1, vgs).id for each in microns]
    assert np.polyval(np.polyfit(microns, ohms, 1), 0.16) == pytest.approx(ohm_microns, rel=0.055)


def test_the_resistance_is_determined_and_roughness_sets_no_floor():
    fit = plain_fit("rseries")
    assert {"rss", "racc"} <= {each.name for each in fit.estimates if each.determined}
    assert fit.card.values["rsd"] == fit.card.values["rss"]
    assert plain_fit("elt").card.values["ksr"] == 0


def test_a_back_bias_between_the_fitted_ones():
    card = card_of("gcsoi", "stored")
    [curves] = (c for c in devices(card, other_table("gcsoi", "extreme")) if c[0][0]["vb_v"][0] < 0
                and c[0][0]["temp_c"][0] == 27)  # fmt: skip
    for rows, op in curves:
        is_on = (rows["vds_v"] > 0) & (rows["vgs_v"] > 1.09)
        np.testing.assert_allclose(op.id[is_on], rows["id_a_per_um"][is_on], rtol=0.03)


@pytest.mark.slow
def test_the_graded_film_s_report():
    fit = plain_fit("gcsoi")
    verdict = verdict_of(fit.score)
    assert verdict.grade == "GOOD" and "breakdown" in verdict.not_covered
    assert "temp from 27 to 300 °C" in verdict.covered
    assert fit.card.values["swii"] == 0 and any("do not contain iii" in n for n in fit.notes)
    assert fit.score.overall.iii < 0.15 and "The Early voltage is off" in fit_text(fit)


def test_the_tutorial_s_card_has_the_early_voltage_and_one_hump():
    folder = ROOT / "docs/example/measurements"
    fit = mosforge.fit("gcsoi", folder, fix={"tox": "30n", "tsi": "80n"})
    for sweep in read_measurements(folder).sweeps:
        device, (vd, vg, *_) = mosforge.load(fit.card, **sweep.geometry), sweep.voltages.values()
        if sweep.swept == "d" and vg[0] > 0.9:
            theirs, ours = (i[-1] / (i[-1] - i[-11]) for i in (sweep.values, device.dc(vd, vg).id))
            assert 0.8 < ours / theirs < 1.25, sweep.origin
        elif sweep.swept == "g":
            rises = np.diff(device.dc(vd[0], np.linspace(0.7, 2, 131)).gm) > 0
            assert np.count_nonzero(np.diff(rises)) <= 1, sweep.origin


def test_a_card_that_misses_a_high_early_voltage_is_not_good():
    """Shortening the light part halves the Early voltage, yet hardly moves the current."""
    card = card_of("gcsoi", "stored")
    sweeps = measure(card, [{"w": 1e-6, "l": 1e-5, "lld": 5e-6}], 4, body=(0,), noise=0)
    score = mosforge.score(card.updated({"clm_low": 2}), sweeps)
    assert score.overall.on < 0.01 and score.overall.gds < 0.2 and score.overall.early > 0.3
    [fault] = verdict_of(score).faults
    assert "Early voltage" in fault


def test_a_verdict_names_the_orientation_that_it_did_not_see():
    sweeps = read_measurements(fitted_table("elt")).sweeps
    card, gap = card_of("elt", "stored"), "a drain outside the ring"
    inside = [sweep for sweep in sweeps if sweep.geometry["inner_drain"]]
    assert gap in verdict_of(mosforge.score(card, inside)).not_covered
    both = verdict_of(mosforge.score(card, sweeps))
    assert both.grade == "GOOD" and gap not in both.not_covered
    assert "any body or back-gate bias but 0 V" in both.not_covered


def test_a_ring_that_ignores_its_drain_is_not_good():
    card = card_of("elt", "stored").updated({"swring": 0})
    assert verdict_of(mosforge.score(card, fitted_table("elt"))).grade != "GOOD"


@pytest.mark.slow
def test_breakdown_is_fitted_where_the_drain_current_shows_it():
    known, sweeps = card_of("gcsoi", "stored").updated({"swii": 1, "bjt": 4}), []
    for sweep in read_measurements(fitted_table("gcsoi"), where={"temp": 27, "vb": 0}).sweeps:
        op = mosforge.load(known, **sweep.geometry).dc(*sweep.voltages.values())
        sweeps.append(replace(sweep, values=op.id, others={"ii": op.iii}))
    fit = mosforge.fit("gcsoi", sweeps)
    assert fit.card.values["swii"] == 1 and fit.card.values["bjt"] == pytest.approx(4, rel=0.01)
    assert fit.card.values["lnat"] == pytest.approx(known.values["lnat"], rel=0.02)
    unaided = mosforge.fit("gcsoi", [replace(sweep, others={}) for sweep in sweeps])
    assert unaided.score.overall.on < 0.01 and unaided.score.overall.gds_all < 0.05
    assert "breakdown" not in verdict_of(unaided.score).not_covered
