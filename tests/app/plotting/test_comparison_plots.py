import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mosforge.extract.measured.sweep import Bridge
from mosforge.plotting.comparison_plots import comparison_figures, overview_figure, write_comparison
from mosforge.reference.base.errors import InputError
from sweeps import GATE, sweep_of

SIZE = {"w": 1e-6, "l": 1e-6}


def inputs(*sweeps, factor=2):
    """A model that is `factor` too high, and a fit that left out the first ten points."""
    used = [np.arange(sweep.values.size) >= 10 for sweep in sweeps]
    return "a $_$ card", sweeps, [factor * sweep.values for sweep in sweeps], used


def panels_of(figure):
    return {axes.get_ylabel(): axes for axes in figure.axes}


@pytest.mark.parametrize(("sign", "current"), [(1, "Id (A)"), (-1, "−Id (A)")])
def test_slopes_are_the_same_differences_of_both_sides(sign, current):
    x = np.r_[GATE[:40], GATE[39::-1]]
    transfer, output = (sweep_of(3 * x**2, sign, swept, x) for swept in "gd")
    [figure] = comparison_figures(*inputs(transfer, output)).values()
    shown = panels_of(figure)
    assert set(shown) == {current, "|Id| (A)", "gm (S)", "|gds| (S)"}
    assert np.nanmax(shown[current].lines[-1].get_ydata()) == approx(6 * x.max() ** 2)
    for name in ("gm (S)", "|gds| (S)"):
        *_, markers, line = shown[name].lines
        assert markers.get_ydata()[1:-1] == approx(6 * sign * markers.get_xdata()[1:-1])
        assert line.get_ydata()[1:-2] == approx(12 * sign * line.get_xdata()[1:-2])


def test_points_left_out_are_pale_and_so_are_the_slopes_beside_them():
    [figure] = comparison_figures(*inputs(sweep_of(GATE[:40], x=GATE[:40]))).values()
    for name, count in (("Id (A)", 10), ("gm (S)", 11)):
        pale, kept, _ = panels_of(figure)[name].lines
        assert pale.get_alpha() < kept.get_alpha()
        assert pale.get_xdata() == approx(GATE[:count])


def test_threshold_against_length():
    weak = 1e-7 * 10 ** ((GATE - 0.5) / 0.1)
    sweeps = [sweep_of(weak, -1, size=SIZE | {"l": length}) for length in (10e-6, 1e-6)]
    figures = comparison_figures(*inputs(*sweeps, factor=10))
    assert list(figures) == ["01_threshold", "02_pmos_w1u_l1u_27c", "03_pmos_w1u_l10u_27c"]
    markers, line = figures["01_threshold"].axes[0].lines
    assert markers.get_xydata() == approx(np.array([[1, -0.5], [10, -0.4]]))
    assert line.get_ydata()[:2] == approx([-0.4, -0.3])


def test_capacitors_other_terminals_and_degenerate_curves():
    sweep = sweep_of(GATE)
    meter = replace(sweep, bridge=Bridge(("g",), ("d", "s")))
    diode = replace(sweep, swept="a", voltages={"a": GATE, "k": 0 * GATE})
    lone = sweep_of(np.zeros(1), swept="d", x=np.zeros(1), temp=85.0)
    figure = overview_figure(*inputs(meter, diode, lone))
    assert {"I (A)", "|I| (A)", "C, g to d+s (F)", "Id (A)"} <= set(panels_of(figure))
    figure.draw_without_rendering()


def test_files_without_sizes_are_kept_apart():
    origins = ("lab/a.xls:2", "lab/b.xls:2", "lab/a.xls:90")
    sweeps = [replace(sweep_of(GATE, swept="d"), origin=origin) for origin in origins]
    assert list(comparison_figures(*inputs(*sweeps))) == ["01_a.xls_27c", "02_b.xls_27c"]


def test_overview_says_what_it_leaves_out():
    sweeps = [sweep_of(GATE, swept="b", temp=float(temp)) for temp in range(11)]
    figure = overview_figure(*inputs(*sweeps))
    assert "8 of 11 rows" in figure.get_suptitle()
    assert len(figure.axes) == 16


def test_the_ending_chooses_what_is_written(tmp_path):
    given = inputs(*(sweep_of(GATE, swept="d", temp=temp) for temp in (27.0, 85.0)))
    [pdf] = write_comparison(tmp_path / "fit.PDF", *given)
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 2
    images = write_comparison(tmp_path / "fit", *given)
    images += write_comparison(tmp_path / "fit.png", *given)
    assert [path.name for path in images] == ["01_27c.png", "02_85c.png", "fit.png"]
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in images)
    with pytest.raises(InputError, match="must end in"):
        write_comparison(tmp_path / "fit.jpg", *given)
