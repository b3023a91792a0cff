import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.plotting.figures.elt import FIGURES
from mosforge.reference.base.errors import InputError
from mosforge.reference.models.elt.calculator import Layout, layout_for
from mosforge.reference.models.elt.finite_elements import sector_squares
from mosforge.reference.models.elt.roll_off import roll_off_table

UM = 1e-6
RECTANGLE = Layout(api=0.5 * UM, l=0.3 * UM, stretch=UM, cut=0.1 * UM)


def closed_form_error(layout):
    return abs(layout.aspect_ratio("closed") / layout.aspect_ratio() - 1)


@pytest.mark.parametrize("l, value", [(0.25, 34.235), (0.5, 18.235), (1, 10.234), (3, 4.844)])
def test_exact_square_and_the_excess_of_eq_2(l, value):
    square = Layout(UM, l * UM)
    assert square.aspect_ratio() == approx(value, abs=5e-4)
    assert replace(square, stretch=1e-15).aspect_ratio() == approx(value, rel=2e-4)
    assert 5 <= round(100 * square.report()["eq2_excess"]) <= 19


def test_many_sides_make_a_circle():
    assert Layout(UM, UM, 1000).aspect_ratio() == approx(2 * np.pi / np.log(2), rel=1e-7)


@pytest.mark.parametrize("sides", [3, 5, 8, 40])
@pytest.mark.parametrize("ratio", [0.01, 0.2, 2, 10])
def test_conformal_map_agrees_with_finite_elements(sides, ratio):
    edge = np.array([[1, 0], [1, np.tan(np.pi / sides)]])
    meshed = 2 * sides * sector_squares(edge, edge * (1 + ratio))
    assert Layout(UM, ratio * UM, sides).aspect_ratio() == approx(meshed, rel=5e-4)


def test_a_square_cut_to_an_octagon_is_one():
    cut, octagon = Layout(UM, UM, cut=(2 - 2**0.5) * UM), Layout(UM, UM, 8)
    for name in ("wl_exact", "wl_closed", "wl_eq2", "gate_area", "ad", "as", "pd", "ps"):
        assert cut.report()[name] == approx(octagon.report()[name], rel=1e-4, abs=0)


def test_stretching_adds_two_straight_transistors():
    longer = replace(RECTANGLE, stretch=4 * UM)
    assert longer.aspect_ratio() - RECTANGLE.aspect_ratio() == approx(2 * 3 / 0.3, rel=1e-4)


@pytest.mark.parametrize("layout", [RECTANGLE, Layout(stretch=UM), Layout(sides=5)])
def test_areas_and_perimeters_are_those_of_the_drawing(layout):
    def measured(distance):
        x, y = layout.vertices(distance).T / UM
        dx, dy = np.roll(x, -1) - x, np.roll(y, -1) - y
        return np.sum(x * dy - y * dx) / 2, np.hypot(dx, dy).sum()

    inner, gate, ring = map(measured, (0, layout.l, layout.l + layout.ldif))
    report = layout.report()
    areas = [report[name] / UM**2 for name in ("ad", "gate_area", "as")]
    assert areas == approx([inner[0], gate[0] - inner[0], ring[0] - gate[0]])
    assert [report["pd"] / UM, report["ps"] / UM] == approx([inner[1], gate[1] + ring[1]])


def test_closed_form_holds_for_every_polygon():
    random = np.random.default_rng(1)
    worst = max(
        closed_form_error(Layout(0.1 * UM * max(1, 1 / ratio), 0.1 * UM * max(1, ratio), sides))
        for sides in (*range(3, 17), 25, 64, 333, 1000)
        for ratio in 10 ** np.append(random.uniform(-4, 4, 40), random.uniform(-1, 1, 60))
    )
    assert worst < 0.005


def test_closed_form_holds_for_rectangles():
    random = np.random.default_rng(2)
    for index in range(80):
        l, stretch = random.uniform(0.02, 2), 10 ** random.uniform(-2, 2)
        cut = random.uniform(0, 1) ** 2 if index % 5 else 0
        assert closed_form_error(Layout(UM, l * UM, 4, stretch * UM, cut * UM)) < 0.005


@pytest.mark.parametrize("dl", [0, 0.1 * UM])
def test_device_takes_the_exact_ratio_only_when_asked(dl):
    sizes = {"api": UM - dl / 2, "l": UM + dl, "dl": dl}
    default = mosforge.load("elt", **sizes).dc(vd=0.1, vg=1.5).id
    exact = mosforge.load("elt", swexact=1, **sizes).dc(vd=0.1, vg=1.5).id
    assert exact / default == approx(10.234 / 11.542, rel=1e-3)


def test_device_takes_a_rectangle():
    def current(**sizes):
        return mosforge.load("elt", swexact=1, l=0.3 * UM, **sizes).dc(vd=0.1, vg=1.5).id

    ratio = current(api=0.5 * UM, stretch=UM, cut=0.1 * UM) / current(api=0.3 * UM)
    assert ratio == approx(RECTANGLE.aspect_ratio() / 10.234, rel=0.005)
    with pytest.raises(InputError, match="at most 2 times api"):
        current(api=0.1 * UM, stretch=UM)


def test_layout_for_a_wanted_ratio():
    assert layout_for(20, method="eq2").api / UM == approx(0.2 / np.expm1(8 / 20))
    assert layout_for(10.234, Layout(l=UM)).api / UM == approx(1, rel=1e-4)
    assert layout_for(18.3, Layout(l=UM), grid="50n").api == 2 * UM
    assert layout_for(40, RECTANGLE, "stretch").aspect_ratio() == approx(40)


# In µm: api, l, stretch and cut of a drawn ring, and the W of KLayout 0.28.5's MOS extractor.
# Magic 8.3.105 gave the same for the first three.
EXTRACTED = [
    (1, 1, 0, 0, 12),
    (0.4, 0.2, 0, 0, 4),
    (0.5, 0.3, 1, 0, 7.2),
    (0.5, 0.3, 1, 0.1, 6.758),
    (0.3, 0.5, 0, 0.1, 3.822),
]


@pytest.mark.parametrize("api, l, stretch, cut, w", EXTRACTED)
def test_width_is_that_of_a_layout_extractor(cli, api, l, stretch, cut, w):
    drawn = Layout(api * UM, l * UM, 4, stretch * UM, cut * UM)
    assert drawn.report()["w_extracted"] == approx(w * UM, rel=5e-4)
    shape = [f"--l={l}u", f"--stretch={stretch}u", f"--cut={cut}u"]
    assert cli("elt", "ratio", f"--w-extracted={w}u", *shape, "-o", "a.csv")[0] == 0
    [row] = csv.DictReader(Path("a.csv").read_text().split())
    assert float(row["api"]) == approx(api * UM, rel=1e-3)


def test_enclosed_gate_rolls_off_less_at_every_length_and_process():
    for xj in (2e-8, 1.5e-7, 1e-6):
        card = mosforge.load_card("elt").updated({"xj": xj})
        table = roll_off_table(card, np.geomspace(0.1, 10, 9) * UM)
        assert np.all((table["straight"] < table["enclosed"]) & (table["enclosed"] < 0))
        assert np.all(np.diff(table["enclosed"]) > 0)


@pytest.mark.parametrize("shape", [{}, {"sides": 8}, {"api": 3 * UM}, {"stretch": UM}])
def test_barrier_lowering_is_linear_whatever_the_layout(shape):
    vds = np.array([0.3, 0.9, 1.8])
    vth = mosforge.load("elt", dibl=0.03, **shape).dc(vd=vds, vg=1).vth
    assert np.diff(vth) == approx(-0.03 * np.diff(vds), rel=0.01)


def test_fig_4_scales_with_the_aspect_ratio():
    peaks = [axes.lines[-1].get_ydata()[-1] for axes in FIGURES["fig4_output_curves"]().axes]
    assert np.array(peaks) / peaks[1] == approx([15 / 20, 1, 30 / 20], rel=1e-4)


@pytest.mark.parametrize("name", ["fig5_transconductance", "fig6_drain_conductance"])
def test_device_follows_eq_3_and_4_in_the_figures(name):
    lines = FIGURES[name]().axes[0].lines
    for equation, device in zip(lines[::2], lines[1::2], strict=True):
        x, y = equation.get_xydata()[len(equation.get_xdata()) // 2]
        assert np.interp(x, *device.get_data()) == approx(y, rel=0.02)


def test_commands_write_tables_and_plots(cli):
    def column(name):
        return [float(row[name]) for row in csv.DictReader(Path("a.csv").read_text().split())]

    cli("elt", "ratio", "--api", "1u", "--l", "1u,3u", "-o", "a.csv")
    assert column("wl_exact") == approx([10.234, 4.844], rel=1e-4)
    cli("elt", "size", "10.234,18.235", "--l", "1u", "-o", "a.csv")
    assert column("api") == approx([UM, 2 * UM], rel=1e-4)
    cli("elt", "rolloff", "--l", "0.2u", "-o", "a.csv")
    assert column("enclosed") + column("straight") == approx([-0.0782, -0.0940], abs=1e-4)
    assert "9.5613" in cli("elt", "ratio", "--api", "1u", "--l", "1u", "--sides", "8")[1]
    for index, tool in enumerate(["ratio", "size 20,30", "rolloff"]):
        assert cli("elt", *tool.split(), "-o", f"{index}.svg")[0] == 0
        assert "<svg" in Path(f"{index}.svg").read_text()


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("ratio --l 0.2", "write 2e-7"),
        ("ratio --sides 4.5", "whole number"),
        ("ratio --sides 6 --cut 0.1u", "sides must be 4"),
        ("ratio --cut 1u", "less than api"),
        ("size 0.5", "it runs from"),
        ("size nan", "not a number"),
        ("size 20 --api 1u", "being found"),
        ("size 20 --grid=-1n", "negative"),
        ("rolloff halo", "not of elt"),
        ("wrap nch --l 1u,2u", "not a list"),
        ("wrap nch --l 2u --stretch 1u", "--fixed"),
        ("wrap nch --finger 10", "write 1e-5"),
        ("wrap nch --multiplier m", "--subcircuit"),
        ("wrap fet --subcircuit --multiplier m,w", "cannot name a multiplier"),
        ("wrap fet --subcircuit --multiplier m={x}", "cannot name a multiplier"),
        ("wrap fet --subcircuit --multiplier m,none", "cannot name a multiplier"),
        ("ratio --w-extracted 3u --l 1u", "too short"),
        ("ratio --w-extracted 3u --api 1u", "drop one"),
        ("size 20 --contact 0.2u", "give both"),
        ("size 20 --spacing 0.2u", "give both"),
        ("size 20 --contact 0.2 --spacing 0.1u", "write 2e-7"),
        ("ratio --api 0.2u --contact 0.2u --spacing 0.15u", "raise it to 2.5e-07"),
        ("wrap nch --api 0.2u --contact 0.2u --spacing 0.15u", "raise it to 2.5e-07"),
        ("size 40 --vary stretch --api 0.2u --contact 0.2u --spacing 0.15u", "to 2.5e-07"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    status, output, errors = cli("elt", *arguments.split())
    assert (status, output) == (2, "")
    assert message in errors
