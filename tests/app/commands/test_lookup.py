from pathlib import Path

import numpy as np
import pytest
from pygmid import Lookup
from pytest import approx

import mosforge
from support import ROOT, bias_deck, drain_current, simulate

NMOS = ROOT / "netlists/cards/sg13g2_lv_nmos.toml"
SMALL = "--l", "0.5u,1u", "--vgs", "0:1.2:0.4", "--vds", "0.1,0.6,1.2", "--vsb", "0,0.5"
CAPACITANCES = "cgg", "cgs", "csg", "cgd", "cdg", "cgb", "cdd", "css"


@pytest.mark.parametrize(("kind", "sign"), [("nmos", 1), ("pmos", -1)])
@pytest.mark.parametrize("model", ["halo", "rseries"])
def test_a_table_holds_the_devices_own_analyses_with_the_signs_of_an_nmos(model, kind, sign):
    card = mosforge.load_card(model, type=kind).with_every_effect().updated({"m": 2, "w": "3u"})
    table = mosforge.lookup(
        card, l=[1e-6, 0.5e-6], vgs=[0.5, 1.5], vds=[0.2, 1, 2], vsb=[0, 0.4], temp=85
    )
    assert table["ID"].shape == (2, 2, 3, 2)
    assert (table["W"], table["TEMP"], list(table["L"])) == (6, 358.15, [0.5, 1])
    bias, device = (sign * 2, sign * 1.5, 0, -sign * 0.4, 85), mosforge.load(card, l="1u")
    point, noise = device.dc(*bias), device.noise(1, *bias)
    expected = {name.upper(): getattr(point, name) for name in ("gm", "gmb", "gds", *CAPACITANCES)}
    expected |= {"ID": sign * point.id, "VT": point.vth}
    expected |= {"STH": noise.white["d"], "SFL": noise.flicker["d"]}
    assert {name: table[name][1, 1, 2, 1] for name in expected} == approx(expected, rel=1e-8, abs=0)
    assert (table["IGD"] + table["IGS"])[1, 1, 2, 1] == approx(sign * point.ig, rel=1e-8, abs=0)
    assert table["IGD"][1, 1, 2, 1] < 0 < table["IGS"][1, 1, 2, 1]


def test_the_three_kinds_of_file_agree(cli):
    files = [
        word for ending in ("npz", "mat", "csv", "png", "pdf") for word in ("-o", f"t.{ending}")
    ]
    assert cli("lookup", NMOS, *SMALL, *files)[0] == 0
    table, rows = np.load("t.npz"), np.genfromtxt("t.csv", delimiter=",", names=True)
    assert np.array_equal(Lookup("t.mat")["GDS"], table["GDS"])
    assert rows["GDS"] == approx(table["GDS"].ravel(), rel=1e-8)
    assert list(rows[-1])[:5] == [1, 1.2, 1.2, 0.5, 10]
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "sign"), [("sg13g2_lv_nmos", 1), ("sg13g2_lv_pmos", -1)])
def test_a_device_that_pygmid_sizes_meets_its_aim_in_ngspice(cli, name, sign):
    card = NMOS.with_stem(name)
    assert (
        cli("lookup", card, "--l", "0.4u,0.5u", "--vsb", "0,0.1", "--w", "5u", "-o", "t.mat")[0]
        == 0
    )
    table, aim = Lookup("t.mat"), {"GM_ID": 15, "L": 0.5, "VDS": 0.6}
    width = 1e-3 / 15 / float(table.look_up("ID_W", **aim))
    vgs = float(table.look_upVGS(**aim))
    mosforge.generate(card, output="out")
    instance = f"{name} w={width}u l=0.5u nf={round(width / 5)}"
    deck = bias_deck(Path(f"out/{name}.lib").resolve(), instance, sign * 0.6, sign * vgs)
    dc, ac = simulate(deck, "op", "ac lin 1 1 1")
    assert abs(drain_current(ac)[0]) == approx(1e-3, rel=0.02)
    assert abs(drain_current(dc)[0]) == approx(1e-3 / 15, rel=0.02)
    assert 0.5 < table.gamma(**aim) < 1.2


def test_sigid_is_gm_times_the_threshold_mismatch_of_a_uniform_device():
    card = mosforge.load_card("rseries", w="4u").with_mismatch({"vt0": "6mV"})
    table = mosforge.lookup(card, l=[1e-6, 4e-6], vgs=1.2, vds=1, vsb=0, mismatch=True)
    assert np.ravel(table["SIGID"] / table["GM"]) == approx([3e-3, 1.5e-3], rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["halo", "-o", "t.txt"], "must end in .npz"),
        (["halo", "-o", "t.npz", "--l", "0.5,1"], "for 0.5 µm write 5e-7"),
        (["halo", "-o", "t.npz", "--mismatch"], "has no [mismatch] table"),
        (["halo", "-o", "t.npz", "--vgs", "0:1:1e-3", "--vds", "0:1:1e-3"], "the limit is"),
        (["halo", "-o", "t.npz", "--set", "type=pmos", "--vgs", "0:-1:0.1"], "holds magnitudes"),
        (["halo", "-o", "t.npz", "-o", "t.png", "--vgs", "1"], "needs three values of vgs"),
        ([ROOT / "docs/example/diode.py", "-o", "t.npz"], "needs the terminals d g s b"),
    ],
)
def test_refusals_write_nothing(cli, arguments, message):
    status, _, errors = cli("lookup", *arguments)
    assert (status, message in errors, list(Path().iterdir())) == (2, True, [])


@pytest.mark.parametrize("single", ["l", "vds", "vsb"])
def test_pygmid_reads_a_table_with_an_axis_of_one_value(single, tmp_path):
    from pygmid import Lookup

    axes = {"l": [1e-6, 2e-6], "vds": [0.5, 1], "vsb": [0, 0.5]}
    mosforge.lookup("halo", output=tmp_path / "t.mat", **axes | {single: axes[single][0]})
    found = Lookup(str(tmp_path / "t.mat")).look_up("ID", L=1, VGS=1, VDS=0.5, VSB=0)
    assert found == approx(mosforge.load("halo", l=1e-6).dc(0.5, 1).id, rel=1e-6)
