"""Devices that mosforge did not write, in every command that takes one."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import mosforge
from support import EPS_OXIDE, ROOT, thermal_voltage

KP = 0.04 * EPS_OXIDE / 1e-8
KIT = f"""A title, as in a deck
.lib tt
.param vt=0.5
.lib "kit.lib" devices
.endl
.lib ss
.param vt=0.52
.lib kit.lib devices
.endl ss
.lib devices
.model square nmos (level=1 vto={{vt}} $ a remark
* a comment
+ kp={KP} tox=1e-8)
.model hole pmos level=1 vto=-0.5 kp={KP}
.subckt turned gate bulk source drain w=2u l=1u
m1 drain gate source bulk hole w={{w}} l={{l}}
.ends
.subckt three a b c
r1 a b 1k
r2 b c 1k
.ends
.model bsim3 nmos level=49 version=3.3.0
.model bsim4.1 nmos level=54 version=4.8 lmin=1e-7 lmax=2e-6 wmin=1e-7 wmax=1e-4 vth0=0.4
.model bsim4.2 nmos level=54 version=4.8 lmin=2e-6 lmax=1e-4 wmin=1e-7 wmax=1e-4 vth0=0.4
.model psp psp103va type=1
.model bulk bsimbulk type=-1
.options temp=100
.control
shell touch {{ran}}
.endc
*#shell touch {{ran}}
.endl
"""
DIODE = """`include "disciplines.vams"
`include "own.inc"
module diode(p, n);
    inout p, n; electrical p, n;
    parameter real ISAT = 1e-14;
    analog I(p, n) <+ `GAIN*ISAT*(limexp(V(p, n)/(`K_OVER_Q*$temperature)) - 1.0);
endmodule
"""
NUMPY_DIODE = """import numpy as np
from mosforge import Model
def build(net, p):
    drive = net.voltage("a", "c") / (8.617333262e-5 * net.kelvin)
    net.current("a", "c", 6e-14 * (np.exp(drive) - 1))
MODEL = Model("plain", "", "", [], build, ("a", "c"), supply=0.6)
"""
MODULE = ("--include", "inc", "--define", "GAIN=2.0", "--params", "set.txt")


@pytest.fixture(autouse=True)
def files(cli, tmp_path):
    Path("kit.lib").write_text(KIT.replace("{ran}", str(tmp_path / "ran")))
    Path("inc").mkdir()
    Path("inc/own.inc").write_text("`define K_OVER_Q 8.617333262e-5\n")
    Path("d.va").write_text(DIODE)
    Path("set.txt").write_text("* a parameter set\n+ ISAT = 30f\n")


def test_a_square_law_has_its_closed_forms():
    device = mosforge.load("kit.lib:square@ss", w="4u", l="2u", m=3)
    op, beta = device.dc(vd=2, vg=[[1.0], [1.5]], vb=[0, -1]), 6 * KP
    assert op.id == approx(beta / 2 * np.array([[0.48] * 2, [0.98] * 2]) ** 2, rel=1e-6)
    assert op.gm[:, 0] == approx(beta * np.array([0.48, 0.98]), rel=1e-6)
    assert op.cgs[1, 0] == approx(2 / 3 * 24e-12 * EPS_OXIDE / 1e-8, rel=1e-4, abs=0)
    white = 8 / 3 * 1.380649e-23 * 300.15 * beta * 0.98
    assert device.noise(1e4, 2, 1.5).white["d"] == approx(white, rel=1e-4, abs=0)


def test_pins_go_by_their_names_and_the_polarity_is_found():
    device = mosforge.load("kit.lib:turned", corner="tt")
    assert device.card.type == "pmos"
    assert device.dc(-2, -1.5).id == approx(-KP, rel=1e-6)


def test_a_file_in_microns_takes_sizes_either_way():
    Path("small.sp").write_text(f".option scale=1u\n.model m nmos level=1 vto=0.5 kp={KP}\n")
    for size in ({"w": "4u", "l": "2u"}, {"w": 4, "l": 2}):
        assert mosforge.load("small.sp:m", **size).dc(2, 1.5).id == approx(KP, rel=1e-6)


def test_two_sections_differ_in_every_report_and_no_command_runs(cli):
    reports = "--json", "r.json", "--junit", "r.xml", "--html", "r.html", "-o", "r.png"
    sides = "kit.lib:square@tt", "kit.lib:square@ss"
    status, output, _ = cli("diff", *sides, "--set", "l=1u", *reports)
    assert status == 1 and "+20.00 mV" in output and ".control commands were not run" in output
    assert not Path("ran").exists()
    results = json.loads(Path("r.json").read_text())["results"]
    assert {row["analysis"]: row["status"] for row in results} == dict.fromkeys(
        ("dc", "conductance", "capacitance", "noise"), "fail"
    )
    assert ElementTree.parse("r.xml").getroot().get("failures") == "4"
    assert Path("r.html").read_text().count("<svg") == 4


def test_a_snapshot_is_either_side_and_keeps_its_sizes(cli):
    sizes = "--size", "l=1u", "--size", "l=3u", "w=2u"
    assert cli("snapshot", "kit.lib:square@tt", *sizes, "-o", "s.json")[0] == 0
    assert cli("diff", "s.json", "s.json")[0] == 0
    status, output, _ = cli("diff", "kit.lib:square@tt", "s.json", "--set-a", "lambda=0.01")
    assert status == 1 and "l=3e-6 w=2e-6" in output
    Path("s.json").write_text(Path("s.json").read_text().replace('"sweeps"', '"lost"'))
    status, _, errors = cli("diff", "s.json", "halo")
    assert status == 2 and "damaged snapshot: it lacks 'sweeps'" in errors


def test_a_snapshot_of_format_1_still_opens(cli):
    stored = ROOT / "tests/data/snapshot_1.json"
    assert cli("diff", stored, ROOT / "docs/example/diode.py")[0] == 0


def test_a_module_equals_its_numpy_reference_and_itself_in_vacask(cli):
    Path("plain.py").write_text(NUMPY_DIODE)
    _, table, _ = cli("sweep", "d.va:diode", "--bias", "vp=0.5", *MODULE)
    assert float(table.split(",")[-1]) == approx(
        6e-14 * np.expm1(0.5 / thermal_voltage()), rel=1e-6
    )
    assert cli("diff", "plain.py", "d.va:diode", *MODULE)[0] == 0
    assert cli("diff", "plain.py", "d.va:diode", *MODULE, "--set", "isat=30.1f")[0] == 1
    both = "d.va:diode", "d.va:diode", "--simulator", "both", "--supply", "0.6"
    status, output, _ = cli("diff", *both, *MODULE)
    assert status == 0 and "VACASK" in output


@pytest.mark.parametrize("name, status", [("bsim3", 1), ("psp", 0)])
def test_the_gummel_test_agrees_with_the_literature(cli, name, status):
    found, output, _ = cli("check", f"kit.lib:{name}@tt", "--only", "gummel-symmetry")
    assert found == status and "step ratio" in output, output


def test_a_module_with_a_thermal_pin(cli):
    status, output, _ = cli("check", "kit.lib:bulk@tt", "--only", "Flip_N", "zero-bias")
    assert status == 0 and "foreign pmos" in output, output


def test_a_table_of_a_binned_model():
    table = mosforge.lookup("kit.lib:bsim4@tt", l=[1e-6, 5e-6], vgs=[0.8, 0.801], vds=1, vsb=0)
    rise = np.diff(table["ID"], axis=1)[:, 0] / 1e-3
    assert table["GM"].mean(axis=1) == approx(rise, rel=1e-4)
    assert (table["SFL"] > 1e3 * table["STH"]).all() and table["STH"].all()


def test_a_fit_finds_the_square_law_and_score_agrees(cli):
    source = "kit.lib:square@tt"
    assert cli("fit", "rseries", source, "--l", "10u", "--supply", 3, "-o", "r.toml")[0] == 0
    card = mosforge.load("r.toml", w="10u", l="10u")
    assert card.dc(2, 2.5).id == approx(KP / 2 * 4, rel=0.02)
    rows = (f"2,{v},{1.1 * KP / 2 * (v - 0.5) ** 2}" for v in np.linspace(1, 2.4, 15))
    Path("iv.csv").write_text("\n".join(["vd,vg,id", *rows]))
    found = mosforge.score(source, "iv.csv", w="5u", l="5u").overall
    assert found.on == approx(1 - 1 / 1.1, rel=1e-4)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["sweep", "kit.lib:square"], "write square@SECTION: tt, ss, devices"),
        (["sweep", "kit.lib:squar@tt"], "no .subckt or .model named 'squar'.*square"),
        (["sweep", "kit.lib:square@ff"], "has no section 'ff'"),
        (["sweep", "absent.lib:a"], "absent.lib: does not exist"),
        (["sweep", "kit.lib:turned@tt", "--set", "wide=1"], "no parameter 'wide'"),
        (["sweep", "kit.lib:square@tt", "--set", "vtho=1"], r"unrecognized parameter \(vtho\)"),
        (["sweep", "kit.lib:square@devices"], r"Undefined parameter \[vt\]"),
        (["sweep", "d.va:diode", "--include", "inc"], r"(?s)did not accept.*GAIN.*d.va:6"),
        (["sweep", "d.va:triode", *MODULE], "has no module 'triode'"),
        (["sweep", "set.txt:a", "--osdi", "kit.lib"], "no .subckt or .model"),
        (["sweep", "kit.lib:psp@tt", "--osdi", "set.txt"], "is not an OSDI library"),
        (["diff", "kit.lib:three@tt", "halo"], r"three has 3 \(a b c\) and halo has 4"),
        (["lookup", "kit.lib:three@tt", "-o", "t.npz"], "needs the terminals d g s b"),
        (["diff", "halo", "kit.lib:square@tt", "--simulator", "both"], "only a Verilog-A module"),
        (["sweep", "halo", "--define", "A"], "is for a foreign device"),
    ],
)
def test_bad_input_is_explained(cli, arguments, cause):
    status, _, errors = cli(*arguments)
    assert status == 2 and re.search(cause, errors), errors


@pytest.mark.parametrize(
    "text, cause",
    [
        (".include own.lib", "includes itself"),
        (".include none.lib", "own.lib:1: it includes none.lib"),
        ("\n.subckt a p n\nr1 p n 1", "own.lib:2: this .subckt has no .ends"),
        ('.model a d_process(process_file="sh")', "would start another program"),
        (".model a mystery", "name its .osdi or .va file with --osdi"),
    ],
)
def test_a_bad_file_is_explained(cli, text, cause):
    Path("own.lib").write_text(text)
    status, _, errors = cli("check", "own.lib:a")
    assert status == 2 and cause in errors


def test_a_default_that_the_file_does_not_state_is_unknown():
    values = mosforge.load_foreign("kit.lib:psp@tt", {"vfbo": -1.1}).values
    assert (values["type"], values["vfbo"], np.isnan(values["toxo"])) == (1, -1.1, True)


STALLS = """.subckt stalls p n at=0.6
r1 p n 1k
b1 x 0 v=(abs(v(p, n) - at) < 0.02 && v(x) < 0.5) ? 1 : 0
.ends
"""


@pytest.mark.slow
def test_a_bias_that_does_not_converge_is_named_and_stops_nothing(cli):
    Path("s.lib").write_text(STALLS)
    status, table, errors = cli("sweep", "s.lib:stalls", "--bias", "vp=0.5,0.6,0.7")
    currents = [float(line.split(",")[-1] or "nan") for line in table.splitlines()[1:]]
    assert status == 0 and currents == approx([5e-4, np.nan, 7e-4], nan_ok=True)
    assert "the bias Vp=0.6 Vn=0 T=27 is missing" in errors and "did not converge" in errors
    assert cli("snapshot", "s.lib:stalls", "-o", "s.json")[0] == 0
    status, output, _ = cli("diff", "s.json", "s.lib:stalls")
    assert status == 0 and "Biases that were NOT compared, as they did not converge: 3" in output
    status, output, _ = cli("diff", "s.json", "s.lib:stalls", "--set-b", "at=9")
    assert status == 1 and "3 biases converge on one side only; A fails at Vp=0.6" in output
