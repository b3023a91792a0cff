"""Fits over many sizes: the committed cards, a part of a real folder, and known cards."""

from dataclasses import replace

import numpy as np
import pytest

import mosforge
from mosforge.extract.fitting.holdout import held_out
from mosforge.extract.readers import read_measurements
from mosforge.extract.scoring.verdict import verdict_of
from mosforge.validate import check
from support import ROOT
from synthetic import lengths, measure

CARDS = ROOT / "netlists/cards"
KINDS = ("on", "subthreshold", "vth", "gm", "gds")
# The folder, and the better of the foundry's errors and those of release 0.1.0.
IHP = {
    "sg13g2_lv_nmos": ("nmos", (0.139, 0.177, 0.0154, 0.081, 0.169)),
    "sg13g2_lv_pmos": ("pmos", (0.097, 0.136, 0.0123, 0.085, 0.199)),
    "sg13g2_hv_nmos": ("nmosHV", (0.078, 0.134, 0.0113, 0.058, 0.449)),
}
# What the manual states of the committed cards.
STATED = {
    "sg13g2_lv_nmos": (0.070, 0.139, 0.0109, 0.045, 0.133),
    "sg13g2_lv_pmos": (0.048, 0.097, 0.0090, 0.034, 0.107),
    "sg13g2_hv_nmos": (0.035, 0.052, 0.0077, 0.036, 0.124),
}
HELD_OUT = {
    "sg13g2_lv_nmos": (0.074, 0.087, 0.0089, 0.046, 0.102),
    "sg13g2_lv_pmos": (0.063, 0.117, 0.0117, 0.035, 0.091),
    "sg13g2_hv_nmos": (0.041, 0.070, 0.0073, 0.051, 0.145),
}
SKY = {"sky130_nfet_01v8": 0.064, "sky130_pfet_01v8": 0.189}
PLAIN = mosforge.load_card("rseries", vt0=0.6, gamma=0.4, dibl=0.02, u0=0.04)


def assert_meets_the_table(score, limits):
    nominal = score.by_temperature[27]
    assert np.all(np.array([getattr(nominal, kind) for kind in KINDS]) <= limits), nominal
    aligned = nominal.aligned_on, nominal.aligned_subthreshold, nominal.aligned_gm
    assert np.all(np.array(aligned) <= (0.04, 0.09, 0.05)), nominal
    assert max(nominal.ig or 0, nominal.ib or 0) <= 0.3 and (nominal.ig or nominal.ib)


@pytest.mark.parametrize("name", IHP)
@pytest.mark.slow
def test_the_committed_ihp_cards(measured_data, name):
    folder, limits = IHP[name]
    score = mosforge.score(CARDS / f"{name}.toml", measured_data / "ihp-sg13g2" / folder)
    assert_meets_the_table(score, limits)
    found = [getattr(score.by_temperature[27], kind) for kind in KINDS]
    assert found == pytest.approx(STATED[name], rel=0.1)
    assert all(score.by_temperature[temp].aligned_on <= 0.07 for temp in (-40, 125))
    assert score.overall.cgg <= 0.04 and score.overall.cjunction <= 0.02
    assert score.overall.diode <= 0.25 and verdict_of(score).grade == "GOOD"


@pytest.mark.parametrize("name", SKY)
@pytest.mark.slow
def test_the_committed_skywater_cards(measured_data, name):
    files = (measured_data / name.replace("_", "/", 1)).glob("*_m1(8*")
    devices = mosforge.score(CARDS / f"{name}.toml", files, keep_all=True).devices
    assert len(devices) > 35
    assert np.median([errors.on for _, errors in devices]) == pytest.approx(SKY[name], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("name", IHP)
def test_the_errors_on_sizes_that_are_held_out(measured_data, name):
    folder = measured_data / "ihp-sg13g2" / IHP[name][0]
    unseen = mosforge.fit("halo", folder, holdout=True).holdout.unseen.by_temperature[27]
    assert [getattr(unseen, kind) for kind in KINDS] == pytest.approx(HELD_OUT[name], rel=0.1)


@pytest.mark.filterwarnings("ignore::mosforge.ModelWarning")
@pytest.mark.parametrize("name", [*IHP, *SKY])
def test_gm_and_gds_keep_their_sign_far_from_the_data(name):
    card, random = mosforge.load_card(CARDS / f"{name}.toml"), np.random.default_rng(3)
    top, sign = 1.5 * card.supply, card.polarity
    for w in np.multiply(card.fitted["w"], (0.5, 2)):
        for l in np.multiply(card.fitted["l"], (0.5, 2)):
            vd, vg, vb = random.uniform(
                (0.05, 0, card.fitted["vbs"][0]), (top, top, 0), (2000, 3)
            ).T
            temp = random.uniform(-40, 125, 2000)
            op = mosforge.load(card, w=w, l=l).dc(sign * vd, sign * vg, 0, sign * vb, temp)
            is_on = np.abs(op.id) > 1e-7 * w / l
            assert is_on.sum() > 400 and min(op.gm[is_on].min(), op.gds[is_on].min()) > 0, (w, l)


@pytest.mark.parametrize("name", ["sg13g2_lv_nmos", "sg13g2_hv_nmos"])
@pytest.mark.slow
def test_a_card_with_leakage_passes_the_benchmark_tests(name):
    report = check(CARDS / f"{name}.toml")
    assert report.passed, report.as_text()


@pytest.mark.slow
def test_a_part_of_a_real_folder_predicts_a_size_that_it_lacks(measured_data):
    files = sorted((measured_data / "ihp-sg13g2/nmosHV").glob("*dc_idv[dg]~300K*"))
    sweeps = read_measurements(files).sweeps
    unseen = held_out(sweeps, {"w": "2u", "l": "3u"})
    fit = mosforge.fit("halo", [sweep for sweep in sweeps if sweep not in unseen])
    assert_meets_the_table(fit.score, IHP["sg13g2_hv_nmos"][1])
    # Release 0.1.0 has 12.1 % on the sizes that are held out of this folder.
    assert mosforge.score(fit.card, unseen).overall.on < 0.121
    assert fit.card.fitted == {
        "w": (3e-7, 1e-5), "l": (5e-7, 1e-5), "vgs": (-0.5, 3.6), "vds": (0, 3.6),
        "vbs": (-3.6, 0), "temp": (27, 27),
    }  # fmt: skip


def test_leakage_is_recovered_from_the_gate_and_body_currents():
    known = {"jg": 3.0, "jgov": 2e-6, "bg": 2, "aii": 2, "bii": 18, "agidl": 0.05, "bgidl": 25}
    card, sweeps = PLAIN.updated(known | {"vii": 0.3, "vgidl": 0}), []
    for sweep in measure(card, lengths(0.5, 4, w=1e-5), 3.3, noise=1e-4):
        op = mosforge.load(card, **sweep.geometry).dc(*sweep.voltages.values())
        sweeps.append(replace(sweep, origin=f"a:{len(sweeps)}", others={"g": op.ig, "b": op.ib}))
    fit = mosforge.fit("rseries", sweeps)
    assert max(fit.score.overall.ig, fit.score.overall.ib) < 0.03
    values = {name: fit.card.values[name] for name in ("jg", "jgov", "bg", "bii")}
    assert values == pytest.approx({name: known[name] for name in values}, rel=0.1)
    assert fit.card.values["agidl"] > 0


def test_noise_in_the_gate_and_body_currents_switches_no_leakage_on():
    random = np.random.default_rng(1)
    sweeps = [
        replace(s, others={t: 2e-9 * random.normal(1, 1, s.values.size) for t in "gb"})
        for s in measure(PLAIN, lengths(1, w=1e-5), 3.3)
    ]
    assert {"jg", "aii", "agidl"} <= set(mosforge.fit("rseries", sweeps).held)


def test_the_new_errors_are_those_defined():
    """With no other effect, 10 % more current is 10 % more gm and gds, and alignment removes it."""
    card = PLAIN.updated({"rss": 0, "rsd": 0, "ec": 0, "theta": 0, "gamma": 0, "delta": 0})
    sweeps = measure(card, lengths(10, w=1e-5), 3.3, noise=0)
    score = mosforge.score(card.updated({"u0": 0.044}), sweeps)
    assert score.overall.gds == pytest.approx(np.log10(1.1), rel=1e-3)
    assert 0.07 < score.overall.gm < 0.1
    moved = mosforge.score(card.updated({"u0": 0.044, "vt0": 0.63}), sweeps)
    assert moved.alignments[moved.sweeps[0]] == pytest.approx((-0.03, 1 / 1.1), rel=2e-3)
    assert moved.overall.on > 0.05 and moved.overall.aligned_on < 1e-3
