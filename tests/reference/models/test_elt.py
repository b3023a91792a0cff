import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import mosforge
from mosforge.reference.models.elt import paper
from mosforge.reference.physics import silicon
from support import EPS_OXIDE

PHI_F, VW, COX = 0.45252, 0.40156, EPS_OXIDE / 4e-9
VT = -0.8 + 2 * PHI_F + VW - 0.0782
VGX = 11.7 / 3.9 * 4e-9 * 2 * np.sqrt(6e14 / 0.04)


def test_process_check_values():
    phi_f = silicon.fermi_potential(4e23)
    depth = silicon.depletion_depth(4e23, 2 * phi_f)
    vw = paper.depletion_voltage(4e23, depth, COX)
    assert (phi_f, depth * 1e9, vw) == approx((PHI_F, 54.09, VW), rel=1e-4)
    assert paper.roll_off(vw, 0.2e-6, depth, 0.15e-6) == approx(-0.0782, abs=5e-5)
    assert paper.straight_roll_off(vw, 0.2e-6, depth, 0.15e-6) == approx(-0.0940, abs=5e-5)


@pytest.mark.parametrize("vds, value", [(0.05, 0.0634752), (0.3, 0.335510), (1.103367, 0.710077)])
def test_eq_1_check_values(vds, value):
    assert paper.linear_current(1, 1.3, vds, VW, PHI_F) == approx(value, rel=3e-6)
    integral = quad(lambda v: paper.drain_conductance(1, 1.3, v, VW, PHI_F), 0, vds)[0]
    assert integral == approx(value, rel=3e-6)


def test_saturation_begins_where_eq_4_reaches_zero():
    assert paper.saturation_voltage(1.3, VW, PHI_F) == approx(1.103367, rel=3e-6)


def test_eq_3_is_the_slope_of_eq_1():
    def current(overdrive):
        gain = paper.effective_mobility(1, overdrive, VGX)
        return paper.linear_current(gain, overdrive, 0.3, VW, PHI_F)

    slope = (current(1.3 + 1e-6) - current(1.3 - 1e-6)) / 2e-6
    assert paper.transconductance(1, 1.3, 0.3, VW, PHI_F, VGX) == approx(slope, rel=1e-7)


@pytest.mark.parametrize(
    "sides, ratio, value",
    [(4, 1.25, 35.851), (4, 1.5, 19.730), (4, 2, 11.542), (4, 4, 5.771), (8, 2, 9.5613),
     (10**6, 2, 9.0647), (4, 1 + 0.2 / 0.40665, 20)],
)  # fmt: skip
def test_eq_2_check_values(sides, ratio, value):
    assert paper.aspect_ratio(sides, ratio - 1, 1) == approx(value, rel=1e-4)


@pytest.mark.parametrize("dibl", [0, 0.05])
def test_device_is_within_1_percent_of_the_paper(dibl):
    device = mosforge.load("elt", lclm=0, dibl=dibl)
    vgs, vds = np.linspace(0.8, 3, 12), np.linspace(0.05, 3, 60)[:, None]
    overdrive = vgs - paper.threshold(VT + 0.0782, -0.0782, dibl, vds)
    gain = 20 * COX * paper.effective_mobility(0.04, overdrive, VGX)
    clamped = np.minimum(vds, paper.saturation_voltage(overdrive, VW, PHI_F))
    expected = paper.linear_current(gain, overdrive, clamped, VW, PHI_F)
    off_knee = np.abs(vds - paper.saturation_voltage(overdrive, VW, PHI_F)) > 0.16
    assert device.dc(vd=vds, vg=vgs).id[off_knee] == approx(expected[off_knee], rel=0.01)


def test_channel_shortens_only_beyond_saturation():
    vds = np.array([0.05, 0.5, 0.9, 2.0])
    modulated, plain = (
        mosforge.load("elt", lclm=lclm).dc(vd=vds, vg=VT + 1.3).id for lclm in (1e-8, 0)
    )
    assert modulated[:3] == approx(plain[:3], rel=1e-3)
    shortening = 1e-8 * np.log(1 + (2 - 1.1034) / 0.3)
    assert modulated[3] == approx(
        paper.saturation_current(plain[3], 1.1, shortening, 2e-7), rel=0.01
    )


def test_body_bias_raises_the_threshold():
    gamma = VW / np.sqrt(2 * PHI_F)
    expected = paper.long_threshold(-0.8, PHI_F, gamma, 1.5) - 0.0782
    device = mosforge.load("elt", ksr=0)
    assert device.dc(vb=-1.5).vth == approx(expected, abs=1e-3)
    conductance = device.dc(vg=2, vb=-1.5).gds
    assert conductance == approx(20 * COX * 0.04 * (2 - expected), rel=0.01)


@pytest.mark.parametrize("inner_drain", [0, 1])
def test_inner_and_outer_diffusions_differ(inner_drain):
    bare = {"swcharge": 0, "cjsw": 0, "cgdo": 0, "cgso": 0, "cfringe": 0}
    op = mosforge.load("elt", api=1e-6, l=0.5e-6, inner_drain=inner_drain, **bare).dc()
    inner, outer = (op.cdd, op.css) if inner_drain else (op.css, op.cdd)
    assert (inner * 1e15, outer * 1e15) == approx((2**2, 4**2 - 3**2), rel=3e-3)
