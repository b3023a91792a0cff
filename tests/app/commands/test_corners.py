from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.extract.corners import from_sigmas
from mosforge.validate import runner
from support import simulate

SIGNS = {"tt": (0, 0), "ff": (1, 1), "ss": (-1, -1), "fs": (1, -1), "sf": (-1, 1)}


def write_pair(tables=""):
    for name, kind in (("nch", "nmos"), ("pch", "pmos")):
        Path(f"{name}.toml").write_text(f'model = "elt"\ntype = "{kind}"\n{tables}\n')


def pair_of(**sigmas):
    cards = (mosforge.load_card("elt", type=kind).with_sigma(sigmas) for kind in ("nmos", "pmos"))
    return [replace(card, name=card.type) for card in cards]


def test_stated_shifts_arrive_in_ngspice_from_one_line(cli):
    write_pair()
    status, out, _ = cli("corners", "pch.toml", "nch.toml", "--vth", "40mV,50m", "--current", "10%")
    assert status == 0
    assert "fs      -40.0 mV    +10.0 %          +50.0 mV    -10.0 %" in out
    nominal = mosforge.load("elt").dc(2, 2)
    for corner, signs in SIGNS.items():
        body = f".lib {Path('out/process.lib.corners').resolve()} {corner}\nvn n 0 2\nvp p 0 -2\n"
        body += "xn n n 0 0 nch\nxp p p 0 0 pch\n.save all @n.xn.n1[vth] @n.xp.n1[vth]"
        [reply] = simulate(body, "op")
        for kind, sign, volts in zip("np", signs, (0.04, 0.05), strict=True):
            amperes, vth = (reply.vectors[n][0] for n in (f"v{kind}#branch", f"@n.x{kind}.n1[vth]"))
            assert abs(amperes) == approx(nominal.id * (1 + 0.1 * sign), rel=1e-5)
            assert vth == approx(nominal.vth - sign * volts, abs=1e-6)


def test_one_sigma_gives_corners_at_three_times_it():
    n, p = from_sigmas(pair_of(vfb="10mV"))
    for corner, signs in list(SIGNS.items())[1:]:
        found = n.corners[corner]["vfb"], p.corners[corner]["vfb"]
        assert found == approx(-0.8 - 0.03 * np.array(signs))


def test_several_sigmas_move_the_current_by_as_many_of_its_own_deviations():
    n, _ = from_sigmas(pair_of(vfb="10mV", u0="1%"), 1)
    point = mosforge.load("elt").dc(2, 2)
    by_u0 = np.log(mosforge.load("elt", u0=0.0404).dc(2, 2).id / point.id)
    moved = np.log(mosforge.load(n, corner="ff").dc(2, 2).id / point.id)
    assert moved == approx(np.hypot(0.01 * point.gm / point.id, by_u0), rel=0.02)


@pytest.mark.parametrize(("correlation", "skew"), [(0.6, 0.5), (1, 0)])
def test_correlation_draws_the_skewed_corners_in(correlation, skew):
    n, p = pair_of(vfb="10mV")
    n, p = from_sigmas((n.with_shared("a", {"vfb": 1}), p.with_shared("a", {"vfb": correlation})))
    assert [n.corners["ff"]["vfb"], p.corners["ff"]["vfb"]] == approx([-0.83, -0.83])
    assert p.corners["fs"]["vfb"] == approx(-0.8 + 0.03 * skew)


def test_the_cards_own_corners_are_paired(cli):
    write_pair("[corners.ff]\nvfb = -0.9\n[corners.ss]\nvfb = -0.7")
    assert cli("corners", "nch.toml", "pch.toml", "--no-osdi")[0] == 0
    assert mosforge.load_card("out/cards/pch.toml", corner="fs").values["vfb"] == -0.7


@pytest.mark.slow
def test_an_edited_pair_is_found(cli):
    write_pair('[sigma]\nvfb = "10mV"')
    assert cli("corners", "nch.toml", "pch.toml", "--name", "kit", "--no-osdi")[0] == 0
    check = "generate", "out/cards/nch.toml", "out/cards/pch.toml", "--check", "--leftovers"
    assert cli(*check)[0] == 0
    path = Path("out/kit.sub.corners")
    path.write_text(path.read_text().replace("0.01*mc_pch", "0.02*mc_pch"))
    status, out, _ = cli(*check)
    assert (status, "kit.sub.corners: differs from nch.sub.corners and" in out) == (1, True)
    report = runner.validate([], Path("out"))
    assert [row.card for row in report.rows if row.status == "FAIL"] == ["kit.sub.corners"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nch.toml", "elt"], "one nmos and one pmos, but nch is nmos and elt is nmos"),
        (["nch.toml", "pch.toml"], "nch has no [sigma] table"),
        (["nch.toml", "pch.toml", "--current", "10"], "is written like 10% or 0.1"),
        (["nch.toml", "pch.toml", "--vth", "40"], "--vth = 40 is outside its range"),
        (["nch.toml", "pch.toml", "--vth", "40m", "--sigmas", "2"], "give either"),
        (["nch.toml", "pch.toml", "--vth", "40m", "--name", "../x"], "use letters"),
    ],
)
def test_refusals(cli, arguments, message):
    write_pair()
    status, _, errors = cli("corners", *arguments)
    assert (status, message in errors, Path("out").exists()) == (2, True, False)
