import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.reference.models.halo import paper
from mosforge.reference.models.halo.paper import Region
from support import EPS_OXIDE

LH, VTH, VTC = 0.08, 0.4, 0.1  # lengths in µm, so that results are in 1/µm
GAIN = 0.04 * EPS_OXIDE / 8e-9 * 10  # µ·Cox·W, with W in µm
CHECK_VALUES = [
    # L, Vg, Id/Vd by eq. 1-3 and eq. 11, gm/Vd by eq. 1-3, eq. 12 and eq. 15
    (0.4, 0.5, 0.452735, 0.454545, 3.62080, 3.6157, 4.54545),
    (0.4, 1, 1.873698, 1.875, 2.60431, 2.60417, 3.125),
    (1.5, 1, 0.569280, 0.56962, 0.681003, 0.680981, 0.949367),
    (20, 3, 0.144841, 0.144866, 0.0500053, 0.0500053, 0.0557178),
]


def regions(length, source=LH, drain=LH):
    layout = Region(source, VTH), Region(length - source - drain, VTC), Region(drain, VTH)
    return [region for region in layout if region.length]


def numerical_gm(layout, vg, vd=1e-3):
    above, below = (paper.solve_regions(layout, vg + step, vd)[0] for step in (1e-5, -1e-5))
    return (above - below) / 2e-5 / vd


@pytest.mark.parametrize("length, vg, current, eq11, gm, eq12, eq15", CHECK_VALUES)
def test_check_values(length, vg, current, eq11, gm, eq12, eq15):
    arguments = vg, LH, length - 2 * LH, VTH, VTC
    assert paper.solve_regions(regions(length), vg, 1e-3)[0] / 1e-3 == approx(current, rel=4e-6)
    assert numerical_gm(regions(length), vg) == approx(gm, rel=4e-6)
    assert paper.conductance(*arguments) == approx(eq11, rel=4e-6)
    assert paper.symmetric_transconductance(*arguments) == approx(eq12, rel=2e-5)
    assert paper.short_transconductance(*arguments) == approx(eq15, rel=4e-6)
    assert paper.transconductance(regions(length), vg, 1e-3) == approx(gm, rel=5e-3)


def test_solved_voltages_carry_one_current_through_every_region():
    layout = [Region(0.08, 0.4), Region(0.5, 0.1, body=0.2), Region(0.1, 0.35, body=0.3)]
    current, ends = paper.solve_regions(layout, 1.5, 0.2)
    assert ends[-1] == approx(0.2)
    for region, left, right in zip(layout, [0, *ends], ends, strict=False):
        assert paper.region_current(region, 1.5, left, right) == approx(current, rel=1e-10)


def test_limiting_forms():
    assert paper.halo_share(1, LH, 0.24, VTH, VTC) == approx(0.25)
    assert paper.long_transconductance(1, LH, 10, VTH, VTC) == approx(1 / 10.24)
    assert paper.long_transconductance_bound(LH, 10) == approx(1 / 10.16)
    one_sided = regions(0.4, drain=0)
    gm = paper.unilateral_transconductance(*one_sided, 0.8, 1e-4)
    assert gm == approx(numerical_gm(one_sided, 0.8, 1e-4), rel=1e-3)


@pytest.mark.parametrize(
    "vg, peak, at", [(0.42, 4.51, 2.73), (0.45, 2.28, 1.28), (0.5, 1.56, 0.80)]
)
def test_peakiness_is_greatest_at_a_middle_length(vg, peak, at):
    lengths = np.arange(0.17, 20, 0.002)
    peakiness = paper.peakiness(vg, LH, lengths - 2 * LH, VTH, VTC)
    assert peakiness.max() == approx(peak, abs=0.006)
    assert lengths[peakiness.argmax()] == approx(at, abs=0.012)


def test_variance_terms_are_the_squared_slopes_of_eq_15():
    nominal = {"lh": LH, "lc": 1.34, "vth": VTH, "vtc": VTC}
    terms = paper.gm_variances(0.5, **nominal, sigmas=dict.fromkeys(nominal, 1e-6))
    for name, term in terms.items():
        moved = paper.short_transconductance(0.5, **nominal | {name: nominal[name] + 1e-6})
        change = moved / paper.short_transconductance(0.5, **nominal) - 1
        assert term == approx(change**2, rel=1e-3, abs=0)


def test_gm_near_its_peak_varies_less_in_the_shorter_device():
    sigmas = {"lh": 0.002, "lc": 0.01, "vth": 0.015, "vtc": 0.01}
    short, long = (
        sum(paper.gm_variances(0.5, LH, length - 2 * LH, VTH, VTC, sigmas).values())
        for length in (0.4, 1.5)
    )
    assert short < long


@pytest.mark.parametrize("length", [0.2, 0.25, 0.4, 1.5, 20])
@pytest.mark.parametrize("source, drain", [(LH, LH), (LH, 0), (0, LH), (0, 0)])
def test_device_is_within_1_percent_of_the_paper(length, source, drain):
    device = mosforge.load("halo", l=length * 1e-6, lhs=source * 1e-6, lhd=drain * 1e-6)
    vg, vd = np.linspace(0.8, 3, 12), np.array([[1e-3], [0.05], [0.15]])
    layout, op = regions(length, source, drain), device.dc(vd=vd, vg=vg)
    assert op.id / GAIN == approx(paper.solve_regions(layout, vg, vd)[0], rel=0.01)
    assert op.gm[0, 1:] / GAIN / 1e-3 == approx(numerical_gm(layout, vg[1:]), rel=0.01)


def test_merged_halos_become_a_uniform_device_smoothly():
    lengths = np.linspace(0.05e-6, 0.3e-6, 251)
    scaled = np.array([mosforge.load("halo", l=l).dc(vd=0.05, vg=0.8).id * l for l in lengths])
    assert scaled[:50] == approx(GAIN * 1e-6 * (0.4 - 0.025) * 0.05, rel=2e-3)
    steps = np.diff(scaled) / scaled[1:]
    assert steps.min() > -1e-4
    assert np.abs(np.diff(steps)).max() < 0.2 * steps.max()


def test_unilateral_device_has_a_peak_in_cgd_and_unequal_capacitances():
    bare = {"cgdo": 0, "cgso": 0, "cfringe": 0, "l": 1.5e-6}
    vg = np.linspace(-0.2, 2, 221)
    op = mosforge.load("halo", lhd=0, **bare).dc(vg=vg)
    assert 0.1 < vg[op.cgd.argmax()] < 0.5
    assert op.cgd.max() > 1.5 * op.cgd[-1]
    assert op.cgs[op.cgd.argmax()] < 0.2 * op.cgd.max()
    both = mosforge.load("halo", **bare).dc(vg=vg)
    assert both.cgs == approx(both.cgd, rel=1e-6, abs=1e-24)
