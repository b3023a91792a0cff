import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.reference.models.gcsoi import paper
from mosforge.reference.physics.silicon import fermi_potential
from support import EPS_OXIDE

STACK = paper.Stack()
HIGH, LOW = (paper.film(STACK, doping) for doping in (1e23, 1e21))
KELVIN_300 = 26.85
GAIN = 0.04 * EPS_OXIDE / 30e-9 * 10e-6  # µ·Cox·W
LONG_CHANNEL = {"lclm": 0, "ldep": 0, "dibl_short": 0, "rolloff": 0, "tnom": KELVIN_300}
LONG_CHANNEL |= {"snt": 0.87, "qstrong": 13}  # as in HIGH and LOW


def test_check_values():
    assert HIGH.n == approx(1.0703, abs=5e-5)
    assert (HIGH.vthfi, LOW.vthfi) == approx((0.8508, -0.3445), abs=1e-4)
    assert HIGH.vthf - HIGH.vthfi == approx(0.07, abs=0.005)


@pytest.mark.parametrize("doping, front, back", [(1e23, -1.0463, -1.047), (1e21, -0.9272, -0.9279)])
def test_flat_band_voltages(doping, front, back):
    phi_f = fermi_potential(doping)
    assert paper.flat_band(0.56, phi_f, 5e14, EPS_OXIDE / 30e-9) == approx(front, abs=1e-4)
    assert paper.flat_band(-0.2976, phi_f, 5e14, EPS_OXIDE / 400e-9) == approx(back, abs=1e-4)


def test_unified_charge_is_the_formula_of_the_slides():
    vg, v, swing = np.linspace(0.2, 3, 29), 0.1, HIGH.n * HIGH.vt
    weak = HIGH.q0 / (swing * HIGH.snt) * np.exp((vg - HIGH.vthfi - HIGH.n * v) / swing)
    strong = np.exp((vg - HIGH.vthf - HIGH.n * v) / (swing * HIGH.snt))
    expected = swing * HIGH.snt * np.log1p(weak + strong)
    assert paper.inversion_charge(HIGH, vg, v) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("lld", [0, 1e-6, 5e-6])
@pytest.mark.parametrize("vb", [0, -3])
def test_device_is_within_1_percent_of_the_paper(lld, vb):
    device = mosforge.load("gcsoi", lld=lld, **LONG_CHANNEL)
    vg, vd = np.linspace(0.9, 3, 15), np.array([[0.05], [0.5], [3]])
    if lld:
        expected = paper.graded_current(HIGH, GAIN / (10e-6 - lld), LOW, GAIN / lld, vg, vd, vb)
    else:
        expected = paper.drain_current(HIGH, GAIN / 10e-6, vg, vd, 0, vb)
    assert device.dc(vd=vd, vg=vg, vb=vb, temp=KELVIN_300).id == approx(expected, rel=0.01, abs=0)


def test_saturation_current_rises_as_if_only_the_doped_part_counted():
    shares = np.array([0, 0.2, 0.5])
    currents = [
        mosforge.load("gcsoi", lld=share * 10e-6, **LONG_CHANNEL).dc(vd=3, vg=1.5).id
        for share in shares
    ]
    assert currents * (1 - shares) == approx(currents[0], rel=1e-3)


def test_early_voltage_is_far_above_the_conventional_one():
    graded, plain = (
        mosforge.load("gcsoi", l=4e-6, lld=lld).dc(vd=2.5, vg=1.2) for lld in (1e-6, 0)
    )
    assert graded.id / graded.gds > 10 * plain.id / plain.gds


def test_gm_over_id_starts_near_its_weak_inversion_limit():
    op = mosforge.load("gcsoi").dc(vd=1.5, vg=np.linspace(0.65, 2, 28), temp=KELVIN_300)
    efficiency = op.gm / op.id
    assert efficiency[0] == approx(1 / (1.0703 * 0.025852), rel=0.02)
    assert np.all(np.diff(efficiency[2:]) < 0)


def test_the_light_part_cannot_be_the_whole_channel():
    with pytest.raises(mosforge.InputError, match="lld must be less than l"):
        mosforge.load("gcsoi", l=1e-6, lld=1e-6)
