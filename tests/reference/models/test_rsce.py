import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import mosforge
from mosforge.reference.models.rsce import earlier, paper
from mosforge.reference.models.rsce.doping import Profile
from mosforge.reference.models.rsce.inverse import extract_profile
from mosforge.reference.models.rsce.shape import describe
from support import EPS_OXIDE, ROOT

UM = 1e-6
TABLE, CURVES = (
    np.loadtxt(ROOT / f"tests/data/tcad/rsce_{name}.csv", delimiter=",", skiprows=1)
    for name in ("vth", "idvg")
)
SIMULATED = Profile(TABLE[:, 0] * 1e6, TABLE[:, 1], TABLE[:, 2] * UM)
LENGTH, VTH_CC, VTH_EXTRAP = TABLE[:, 3] * UM, TABLE[:, 4], TABLE[:, 5]
VGS = np.arange(21) / 20


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def transfer(profile, length, vg=VGS, **changes):
    device = mosforge.load("rsce", **profile._asdict(), l=length, w=UM, **changes)
    return device.dc(vd=0.05, vg=vg, temp=26.85).id


def constant_current_threshold(current, length):
    return np.interp(np.log(1e-7 * UM / length), np.log(current), VGS)


def test_device_follows_the_simulations():
    currents = np.array(
        [transfer(Profile(*p), l) for *p, l in zip(*SIMULATED, LENGTH, strict=True)]
    )
    vth = np.array(list(map(constant_current_threshold, currents, LENGTH)))
    assert rms(vth - VTH_CC) < 0.004
    errors = np.log(currents / CURVES[:, 5].reshape(currents.shape))
    assert rms(errors[:, VGS >= 0.7]) < 0.05
    assert rms(errors) < 0.15


@pytest.mark.parametrize(
    "profile, tox",
    [(Profile(8e22, 3, 0.15 * UM), 7.5e-9), (Profile(2e23, 1, 0.2 * UM), 5e-9)],
)
def test_device_rolls_up_like_the_thesis_on_other_profiles(profile, tox):
    lengths = np.array([0.35, 1, 10]) * UM
    vth = np.array([constant_current_threshold(transfer(profile, l, tox=tox), l) for l in lengths])
    assert vth == approx(paper.threshold(profile, lengths, paper.Setup(tox=tox)), abs=0.016)


def test_device_is_finite_at_the_corners_of_its_ranges():
    corners = (1e21, 1e25), (0, 20), (0, 1e-5), (1e-8, 5e-3), (5e-10, 5e-7)
    for *profile, length, tox in itertools.product(*corners):
        current = transfer(Profile(*profile), length, [-1, 0.5, 3], tox=tox, tnom=-200)
        assert np.all(np.isfinite(current) & (current > 0))


def test_thesis_follows_the_simulations_and_needs_its_decay_factor():
    assert rms(paper.threshold(SIMULATED, LENGTH) - VTH_EXTRAP) < 0.010
    assert rms(paper.threshold(SIMULATED, LENGTH, paper.Setup(decay_factor=1)) - VTH_EXTRAP) > 0.04
    swing, beyond_roll_off = paper.subthreshold(SIMULATED, LENGTH).swing, LENGTH > 0.4 * UM
    assert swing[beyond_roll_off] * 1e3 == approx(TABLE[beyond_roll_off, 7], rel=0.05)


def test_long_uniform_channel_has_the_depletion_approximations_potential():
    gamma = np.sqrt(2 * 1.602177e-19 * 3 * EPS_OXIDE * 1e23) * 7.5e-9 / EPS_OXIDE
    expected = (np.sqrt(0.1 + 0.9767 + gamma**2 / 4) - gamma / 2) ** 2
    ends_and_middle = np.array([0, 5, 10]) * UM
    phi = paper.surface_potential(Profile(amp=0), 10 * UM, ends_and_middle, 0.1)
    built_in = 0.025852 * np.log(1e20 * 1e17 / 1e20)
    assert phi == approx([built_in, expected, built_in + 0.05], abs=5e-5)


def test_threshold_has_no_pole_where_the_doping_decays_like_the_potential():
    vth = paper.threshold(Profile(ld=np.geomspace(5e-9, 5e-8, 40)), 0.5 * UM)
    assert np.abs(np.diff(vth)).max() < 0.005


def test_barrier_holds_the_off_current_and_makes_vth_linear_in_log_length():
    lengths = np.array([2.5, 5, 10]) * UM
    plain, doped = (paper.subthreshold(Profile(amp=a, ld=0.3 * UM), lengths) for a in (0, 2))
    assert plain.off_current[1] / plain.off_current[2] == approx(2, rel=0.05)
    assert doped.off_current[1] / doped.off_current[2] == approx(1, abs=0.15)
    assert np.diff(doped.threshold) == approx(-doped.swing[1] * np.log10(2), rel=0.15)


def test_trends_of_table_4_1():
    base = Profile(1e23, 2, 0.2 * UM)
    middle = describe(base)
    for change in ({"nb": 3e23}, {"amp": 3}):
        more = describe(base._replace(**change))
        assert more.peak_length < middle.peak_length
        assert more.roll_up > middle.roll_up and more.long_rise > middle.long_rise
        assert more.sharpness == approx(middle.sharpness, rel=0.3)
    narrow, wide = (describe(base._replace(ld=ld * UM)) for ld in (0.1, 0.4))
    assert narrow.peak_length < middle.peak_length < wide.peak_length
    assert narrow.long_rise < middle.long_rise < wide.long_rise
    assert narrow.sharpness > middle.sharpness > wide.sharpness
    assert narrow.roll_up < 0.7 * middle.roll_up
    assert wide.roll_up == approx(middle.roll_up, rel=0.1)


@pytest.mark.parametrize("nb", [1e21, 1e22, 1e23])
def test_uniform_channel_has_no_peak_even_where_it_punches_through(nb):
    assert describe(Profile(nb, 0)).roll_up == 0


@pytest.mark.parametrize(
    "nb, amp, roll_up, miss, peak",
    [(1.3e23, 0.5, 0.04, 0.02, 0.6), (1.5e23, 0.75, 0.09, 0.012, 0.5)],
)
def test_roll_up_of_the_wafers(nb, amp, roll_up, miss, peak):
    """The thesis fitted by eye, and its profile for wafer 18 rolls up 19 mV more than the wafer."""
    found = describe(Profile(nb, amp, 0.4 * UM))
    assert found.roll_up == approx(roll_up, abs=miss)
    assert found.peak_length == approx(peak * UM, rel=0.05)


@pytest.mark.parametrize("first", [0, 8, 16, 24])
def test_inverse_recovers_the_simulated_profiles(first):
    rows = slice(first, first + 8)
    found, true = extract_profile(LENGTH[rows], VTH_EXTRAP[rows]), [v[first] for v in SIMULATED]
    assert list(found.profile) == approx(true, rel=0.07)
    assert np.all(np.abs(np.subtract(found.profile, true)) < 3 * np.array(found.sigma))
    assert found.sigma.nb < 0.15 * true[0]
    assert bool(found.advice) == (true[1] == 0)


@pytest.mark.parametrize(
    "length, vth, cause",
    [([UM] * 5, [0.3] * 5, "4 lengths"), ([1, 2, 3, 4], [0.3] * 4, "metres"), ([UM], [], "size")],
)
def test_inverse_refuses_bad_data(length, vth, cause):
    with pytest.raises(mosforge.InputError, match=cause):
        extract_profile(length, vth)


def test_averages_are_the_integrals_of_their_profiles():
    profile, cox = Profile(1e23, 2, 0.3 * UM), EPS_OXIDE / 7.5e-9
    assert profile.average(UM) == approx(quad(lambda u: profile.at(u * UM, UM), 0, 1)[0])
    tail = quad(lambda u: np.exp(-((u / 0.3) ** 1.2)), 0, 1)[0]
    assert earlier.brut_doping(profile, UM, 1.2) == approx(1e23 * (1 + 4 * tail))
    charge = 2e-3 * quad(lambda u: np.exp(-u / 0.3), 0, 1)[0]
    assert earlier.arora_threshold(1e23, 1e-3, 0.3 * UM, UM, 0) == approx(
        0.218 + charge / cox, abs=1e-3
    )


def test_hsu_is_resistances_in_series():
    assert earlier.hsu_current(1e-3, 0.5, 0.05, 1e-2, 100) == approx(0.05 / (2000 + 200 + 100))
    per_decade = np.diff(earlier.hsu_threshold(1e23, 1e-2, np.array([10, 1]) * UM, 0))
    assert per_decade == approx(0.025852 * 1.2167 * np.log(10), rel=2e-3)


def test_averaging_models_fit_a_curve_but_not_from_its_true_profile():
    matches = earlier.best_matches(LENGTH[24:], VTH_CC[24:], Profile(1.5e23, 0.75, 0.4 * UM))
    for name in ("average", "brut", "arora"):
        assert rms(matches[name] - VTH_CC[24:]) < 0.005
    for sharing in (0, 0.3, 0.6):
        assert np.std(earlier.average_threshold(SIMULATED, LENGTH, sharing) - VTH_CC) > 0.012
