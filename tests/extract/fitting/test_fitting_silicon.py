"""The accuracy that docs/fitting.md promises on measured silicon."""

from dataclasses import replace

import pytest

import mosforge
from mosforge.extract.readers import read_measurements
from support import ROOT


@pytest.fixture(scope="module")
def ihp(measured_data):
    return read_measurements(measured_data / "ihp-sg13g2-nmos").sweeps


@pytest.fixture(scope="module")
def dc(ihp):
    return [sweep for sweep in ihp if not sweep.bridge and sweep.temp == 27]


def assert_within(errors, on, subthreshold, vth):
    assert errors.on <= on and errors.subthreshold <= subthreshold and errors.vth <= vth, errors


def assert_meets_every_target(card, ihp, dc):
    assert_within(mosforge.score(card, dc).overall, 0.06, 0.10, 0.008)
    score = mosforge.score(card, ihp)
    assert [round(temp) for temp in score.by_temperature] == [-40, 27, 125]
    assert all(errors.on <= 0.10 for errors in score.by_temperature.values())
    gates = [errors.cgg for _, errors in score.devices if errors.cgg is not None]
    assert len(gates) == 3 and max(gates) <= 0.05


@pytest.mark.slow
def test_temperature_and_capacitance(ihp, dc):
    assert_meets_every_target(mosforge.fit("halo", ihp).card, ihp, dc)


def test_the_committed_card(ihp, dc):
    assert_meets_every_target(ROOT / "netlists/cards/sg13g2_nmos.toml", ihp, dc)


@pytest.mark.slow
def test_all_lengths_mirrored_into_a_pmos(dc):
    mirrored = [
        replace(s, polarity=-1, values=-s.values, voltages={t: -v for t, v in s.voltages.items()})
        for s in dc
    ]
    result = mosforge.fit("halo", mirrored)
    assert len(result.estimates) <= 40
    assert_within(result.score.overall, 0.06, 0.10, 0.008)


@pytest.mark.parametrize("microns", [0.13, 5, 0.15, 0.5, 1.2])
@pytest.mark.slow
def test_a_length_left_out(dc, microns):
    unseen = [sweep for sweep in dc if sweep.geometry["l"] == pytest.approx(microns * 1e-6)]
    card = mosforge.fit("halo", [sweep for sweep in dc if sweep not in unseen]).card
    assert_within(mosforge.score(card, unseen).overall, 0.08, 0.14, 0.010)


def test_the_floor_takes_no_reading_that_the_errors_are_defined_on(dc):
    score = mosforge.score("halo", dc)
    for sweep, used in zip(dc, score.used, strict=True):
        least = max(1e-9, 1e-11 * sweep.geometry["w"] / sweep.geometry["l"])
        assert used[(abs(sweep.values) >= least) & (sweep.voltages["d"] >= 0.04)].all()


def test_skywater(measured_data):
    sweeps = read_measurements(measured_data / "sky130-nfet").sweeps
    result = mosforge.fit("halo", sweeps)
    assert any("m = 1680" in note and "wiring" in note for note in result.notes)
    for card in (result.card, ROOT / "netlists/cards/sky130_nfet.toml"):
        assert_within(mosforge.score(card, sweeps).overall, 0.06, 0.14, 0.010)


def test_keithley(measured_data):
    sweeps = read_measurements(measured_data / "keithley-4200/nmos2 pattern3 chip19.xls").sweeps
    score = mosforge.fit("rseries", sweeps).score
    for sweep, model in zip(sweeps[2:], score.modelled[2:], strict=True):
        assert model[-1] == pytest.approx(sweep.values[-1], rel=0.1)
