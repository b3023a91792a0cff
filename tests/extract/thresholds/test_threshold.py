from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mosforge.extract.thresholds.shift_ratio import Curve, shift_and_ratio
from mosforge.extract.thresholds.threshold import constant_current, peak_gm
from mosforge.extract.thresholds.threshold_table import threshold_table
from mosforge.reference.base.errors import InputError
from sweeps import GATE, square_law, sweep_of

WEAK = 1e-7 * 10 ** ((GATE - 0.413) / 0.08)
UP = np.arange(GATE.size)
ORDERS = [UP, UP[::-1], np.r_[UP, UP[::-1]], np.random.default_rng(0).permutation(UP)]


@pytest.mark.parametrize("order", ORDERS)
def test_the_order_of_the_readings_does_not_matter(order):
    assert constant_current(GATE[order], WEAK[order], 1e-7) == approx(0.413)
    assert peak_gm(GATE[order], square_law(GATE, 0.413, 1e-6)[order], 0.05) == approx(0.413)


def test_hysteresis_gives_the_middle():
    assert constant_current(np.r_[GATE, GATE], np.r_[WEAK * 3, WEAK / 3], 1e-7) == approx(0.413)


def test_constant_current_ignores_noise_leakage_and_stray_readings():
    current = WEAK + np.where(GATE < 0.3, np.random.default_rng(1).normal(0, 5e-9, GATE.size), 0)
    current[[0, 1, 5, 30, 40]] = 1e-6, 3e-7, 2e-7, np.nan, 0
    assert constant_current(GATE, current, 1e-7) == approx(0.413)


@pytest.mark.parametrize("current", [WEAK + 1e-6, 0 * WEAK, -WEAK, WEAK[::-1], WEAK * np.nan])
def test_a_level_that_is_not_crossed_gives_nan(current):
    assert np.isnan(constant_current(GATE, current, 1e-7))


def test_peak_gm_of_a_rounded_curve_with_noise():
    # The steepest tangent of tanh((v − 0.7)/0.3) + 1 meets zero at 0.4 V.
    vg = np.linspace(0, 1.8, 1801)
    current = np.tanh((vg - 0.7) / 0.3) + 1 + np.random.default_rng(2).normal(0, 1e-3, vg.size)
    assert peak_gm(vg, current, 0.1) == approx(0.35, abs=0.01)


@pytest.mark.parametrize(
    ("current", "vds"),
    [
        (WEAK, 0.05),
        (square_law(GATE, -1, 1e-6, theta=0.5), 0.05),
        (square_law(GATE, 0.4, 1e-6), 1.2),
        (np.random.default_rng(3).normal(0, 1e-9, GATE.size), 0.05),
        (0 * GATE, 0.05),
    ],
    ids=["never on", "never off", "saturated", "noise", "open"],
)
def test_peak_gm_needs_a_peak_in_the_linear_region(current, vds):
    assert np.isnan(peak_gm(GATE, current, vds))


def pair(shift, rsd=40, theta=0.3, noise=0.0):
    scatter = 1 + np.random.default_rng(4).normal(0, noise, (2, GATE.size))
    return [
        Curve(length, GATE, square_law(GATE, vth, length - 40e-9, rsd, theta) * factor)
        for length, vth, factor in zip((10e-6, 0.2e-6), (0.4, 0.4 + shift), scatter, strict=True)
    ]


@pytest.mark.parametrize(("shift", "rsd", "theta"), [(0.137, 40, 0.3), (-0.09, 300, 0), (0, 0, 1)])
def test_shift_and_ratio_recovers_the_square_law(shift, rsd, theta):
    found = shift_and_ratio(*pair(shift, rsd, theta), 0.05)
    assert found.shift == approx(shift, abs=1e-4)
    assert found.leff == approx(160e-9, rel=1e-3)
    assert found.rsd == approx(rsd, abs=0.05)
    assert found.spread < 1e-4


def test_shift_and_ratio_bears_noise():
    found = shift_and_ratio(*pair(0.137, noise=3e-4), 0.05)
    assert found.shift == approx(0.137, abs=0.01)
    assert found.leff == approx(160e-9, rel=0.03)


def test_shift_and_ratio_needs_overdrive_and_a_longer_device():
    long, short = pair(0.1)
    cut = Curve(short.length, GATE[:33], short.current[:33])
    assert np.isnan(shift_and_ratio(long, cut, 0.05)).all()
    assert np.isnan(shift_and_ratio(short, long, 0.05)).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_table_has_real_signs_and_compares_like_with_like(sign):
    sweeps = [
        sweep_of(
            m * square_law(GATE, vth - vb / 5, length - 40e-9, vds=vds),
            sign,
            size={"w": 10e-6, "l": length, "m": m},
            d=vds,
            b=vb,
        )
        for length, vth, m in ((10e-6, 0.4, 1), (0.2e-6, 0.5, 8))
        for vds in (1.2, 0, 0.1)
        for vb in (-1, 0)
    ]
    _, table = threshold_table(sweeps)
    assert sign * table["vth_gm_v"] == approx([0.5, 0.7, 0.4, 0.6])
    assert sign * table["shift_v"] == approx([0.1, 0.1, np.nan, np.nan], abs=1e-4, nan_ok=True)
    assert table["leff_m"][:2] == approx([160e-9] * 2, rel=1e-3)


def test_level_scales_with_size_and_compliance_is_left_out():
    sweep = sweep_of(WEAK, -1, size={"w": 5e-6, "l": 1e-6, "m": 2})
    assert threshold_table([sweep])[1]["vth_current_v"] == approx(-0.493)
    assert np.isnan(threshold_table([replace(sweep, limited=GATE > 0.3)])[1]["vth_current_v"])


def test_output_curves_alone_are_refused():
    with pytest.raises(InputError, match="against the gate voltage"):
        threshold_table([sweep_of(WEAK, swept="d")])
