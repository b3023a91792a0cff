import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.reference.models.rseries import paper

BETA, THETA0, THETA_CO, RSS, RSD = 1.48e-3, 0.1012, 1 / (4.186 * 0.5), 170, 140
FIGURE_3 = paper.Transistor(BETA, theta_a=0.56, theta_c=0.22)
INNER = paper.with_resistors(BETA, THETA0, THETA_CO, 0, 0)
SATURATION = [(2, 1.207226, 0.624116), (3, 2.089996, 1.412754), (5, 3.827219, 3.180525)]


def test_eq_8_gives_the_values_of_figure_3():
    assert paper.with_resistors(BETA, THETA0, THETA_CO, RSS, RSD) == approx(FIGURE_3, rel=1e-4)


@pytest.mark.parametrize("vgs, vdss, milliamps", SATURATION)
def test_check_values(vgs, vdss, milliamps):
    assert paper.saturation_voltage(FIGURE_3, vgs - 0.7) == approx(vdss, rel=1e-6)
    assert paper.drain_current(FIGURE_3, vgs - 0.7, 5) == approx(milliamps * 1e-3, rel=1e-6)
    device = mosforge.load("rseries", delta=0, dibl=0)
    assert device.dc(vd=5, vg=vgs).id == approx(milliamps * 1e-3, rel=1e-3)
    assert device.dc(vd=5, vg=vgs).vdsat == approx(vdss, rel=0.01)


@pytest.mark.parametrize("vgs, vds, percent", [(2, 0.05, 0.5), (2, 5, 5.2), (5, 5, 13.6)])
def test_eq_7_lies_below_eq_6(vgs, vds, percent):
    exact = paper.exact_drain_current(INNER, vgs - 0.7, vds, RSS, RSD)
    shortfall = 1 - paper.drain_current(FIGURE_3, vgs - 0.7, vds) / exact
    assert 100 * shortfall == approx(percent, abs=0.05)


@pytest.mark.filterwarnings("ignore::mosforge.ModelWarning")
@pytest.mark.parametrize(
    "microns, rss, rsd, vsb",
    [(0.5, 680, 560, 0), (0.5, 680, 560, 2), (5, 680, 560, 0), (5, 3000, 9000, 0), (1, 0, 0, 1)],
)
def test_device_is_within_1_percent_of_eq_7(microns, rss, rsd, vsb):
    device = mosforge.load("rseries", l=microns * 1e-6, rss=rss * 1e-6, rsd=rsd * 1e-6, thetab=0.05)
    beta, theta_co = BETA * 0.5 / microns, THETA_CO * 0.5 / microns
    vgs, vds = np.linspace(1.3, 4, 10), np.linspace(0.05, 5, 100)[:, None]
    overdrive = vgs - 0.7 - 0.1 * (np.sqrt(0.7 + vsb) - np.sqrt(0.7)) + 0.13 * vds
    for sign, resistors in ((1, (rss / 4, rsd / 4)), (-1, (rsd / 4, rss / 4))):
        transistor = paper.with_resistors(beta, THETA0, theta_co, *resistors, delta=0.06)
        expected = paper.drain_current(transistor._replace(theta_b=0.05), overdrive, vds, vsb)
        ends = {"vd": vds} if sign > 0 else {"vs": vds}
        assert sign * device.dc(vg=vgs, vb=-vsb, **ends).id == approx(expected, rel=0.01)


def test_exact_device_is_within_1_percent_of_eq_6():
    device = mosforge.load("rseries", exact=1, gamma=0)
    vgs, vds = np.linspace(1.3, 5, 10), np.linspace(0.05, 5, 50)[:, None]
    inner = INNER._replace(delta=0.06)
    expected = paper.exact_drain_current(inner, vgs - 0.7, vds, RSS, RSD, dibl=0.13)
    assert device.dc(vd=vds, vg=vgs).id == approx(expected, rel=0.01)


def test_large_resistance_warns_and_keeps_the_root_of_eq_9_real():
    with pytest.warns(mosforge.ModelWarning, match="exact = 1"):
        device = mosforge.load("rseries", rss=0, rsd=0.02, ec=0, dibl=0)
    current = device.dc(vd=np.linspace(0, 20, 201), vg=np.array([[1], [3], [20]])).id
    assert np.diff(current).min() > -1e-9 * current.max()
    assert mosforge.load("rseries", rss=0, rsd=0.02, exact=1).advice == []
