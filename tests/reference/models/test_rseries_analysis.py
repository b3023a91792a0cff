import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import least_squares

import mosforge
from mosforge.reference.models.rseries import analysis, paper, process
from mosforge.reference.models.rseries.process import Junction

Q = 1.602176634e-19
J = Junction()


def test_eq_3_is_the_integral_of_eq_1():
    def resistivity(x):
        return 1 / (Q * J.bulk_mobility * (J.edge_doping + J.gradient * (2e-8 + x)))

    integral = quad(lambda x: 0.64 * resistivity(x) / x, 0.64 * 5e-9, 0.64 * 2e-7)[0]
    # Eq. 3 neglects the rise of the doping across the accumulation layer's thickness.
    neglected = np.log(1 + 0.64 * 5e-9 * J.gradient / (J.edge_doping + J.gradient * 2e-8))
    exact = process.spreading_resistance(J, 2e-8) * (1 + neglected / process.crowding(J, 2e-8))
    assert exact == approx(integral, rel=1e-8)


def test_eq_4_balances_the_slopes_and_eq_5_follows():
    xa = process.accumulation_length(J)
    spreading = process.spreading_resistance(J, xa)
    falling = spreading * J.gradient / (J.edge_doping + J.gradient * xa)
    assert falling == approx(process.accumulation_resistance(J, 1.0), rel=1e-6)
    assert process.optimal_spreading_resistance(J) == approx(spreading, rel=1e-6)


def test_the_gradient_matters_and_the_doping_level_hardly_does():
    parts = process.series_resistance(J)
    steeper = process.series_resistance(J._replace(gradient=4 * J.gradient))
    doped = process.series_resistance(J._replace(edge_doping=2 * J.edge_doping))
    assert 0.35 < steeper.spreading / parts.spreading < 0.5
    assert doped.total == approx(parts.total, rel=0.06)
    assert parts.contact + parts.sheet < 0.3 * parts.spreading


def test_contact_resistance_has_its_two_limits():
    long, short = (process.contact_resistance(J._replace(contact_length=x)) for x in (1e-4, 1e-9))
    assert (long, short) == approx((np.sqrt(50 * 2e-11), 2e-11 / 1e-9), rel=1e-5)


def test_slopes_recover_the_resistances_from_the_devices_curves():
    lengths, fits = 1e-6 * np.array([0.5, 0.7, 1, 2, 5]), []
    vgs, vds = np.meshgrid(np.linspace(2, 5, 7), np.linspace(0.2, 5, 15))
    for length in lengths:
        current = mosforge.load("rseries", l=length, dibl=0, delta=0).dc(vds, vgs).id

        def error(x, current=current):
            return (paper.drain_current(paper.Transistor(*x), vgs - 0.7, vds) / current - 1).ravel()

        fits.append(least_squares(error, [1e-3, 0.3, 0.1], x_scale=[1e-3, 1, 1]).x)
    found = analysis.resistances_from_slopes(lengths, *np.transpose(fits), 4e-6, 4.186e6)
    assert (found.rss, found.rsd, found.theta0) == approx((680e-6, 560e-6, 0.1012), rel=0.01)


def test_resistance_lowers_the_current_less_than_theta_a_alone_and_raises_vdsat():
    result = analysis.drive(mosforge.load_card("rseries", l=0.7e-6), 5, 5)
    theta_a = 0.1012 + 1.48e-3 / 1.4 * 310
    assert (1 + 0.1012 * 4.3) / (1 + theta_a * 4.3) < result["id_ratio"] < 0.8
    assert result["vdsat"] > result["vdsat_conventional"]


def test_commands(cli, tmp_path):
    plain = "--set", "delta=0", "dibl=0"
    last_row = cli("rseries", "error", "--vg", "5", "--vd", "5", *plain)[1].split()[-1]
    assert float(last_row.split(",")[-1]) == approx(-0.136, abs=5e-4)
    rows = [f"{l}u;{0.74e-3 / l};{0.1 + 0.2294 / l};{0.13529 / l - 0.05}" for l in (0.5, 1, 2)]
    (tmp_path / "t.csv").write_text("\n".join(["Lot 7", "L;Beta;Theta A;theta_c", *rows]))
    slopes = "rseries", "slopes", "t.csv", "--width", "4u", "--ec", "4.186meg"
    found = [float(cell) for cell in cli(*slopes)[1].split()[1].split(",")]
    assert found[:2] == approx([680e-6, 560e-6], rel=1e-3)
    for arguments in (slopes, ("rseries", "process"), ("rseries", "drive"), ("rseries", "error")):
        assert cli(*arguments, "-o", "plot.png")[0] == 0


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("process --set dept=1u", "did you mean 'depth'"),
        ("process --gradient 0", "above 0"),
        ("error --vg 0.5", "above vt0"),
        ("drive halo", "not of rseries"),
        ("slopes t.csv --width 4u --ec 4meg", "t.csv, line 2: 'x' is not a number"),
    ],
)
def test_bad_input(arguments, cause, cli, tmp_path):
    (tmp_path / "t.csv").write_text("l,beta,theta_a,theta_c\n1u,x,1,1\n")
    status, _, errors = cli("rseries", *arguments.split())
    assert (status, cause in errors) == (2, True)
