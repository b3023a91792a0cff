"""Ways in which a circuit could give a wrong answer with no warning, or stop for no reason."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mosforge
from mosforge.codegen.scaling import in_metres, in_units
from mosforge.codegen.verilog_a.module import verilog_a
from mosforge.reference.solving.small_signal import CAPACITANCES
from mosforge.simulate.simulators.process import SimulationError
from support import FORMS, MODELS, ROOT, bias_deck, drain_current, simulate

FITTED = ROOT / "netlists/cards/sg13g2_nmos.toml"
NATIVE = ROOT / "netlists/sg13g2_nmos.native.sub"
CONDUCTANCE = """from mosforge import Model
def build(net, p):
    net.current("a", "c", {} * net.voltage("a", "c"))
MODEL = Model("cond", "", "", [], build, ("a", "c"), supply=1)
"""


def current(includes, instance, **more):
    deck = f"{includes}\nvd d 0 1\nvg g 0 1\nx1 d g 0 0 {instance}"
    return drain_current(simulate(deck, "op", **more)[0])[0]


@pytest.mark.parametrize("name", ["halo_all_p", "gcsoi", "rseries_all"])
def test_uic_keeps_a_charge_and_then_shares_it_as_the_module_does(name, library):
    """The gate floats, and at 1 ns a step is coupled into it."""
    volts, found = -1.0 if name.endswith("_p") else 1.0, []
    for form in FORMS:
        deck = f""".include {library}/{name}.{form}
x1 0 n 0 0 {name}
c1 n step 20f
v1 step 0 pwl(0 0 1n 0 1.2n {volts})
.ic v(n)={volts}"""
        vectors = simulate(deck, "tran 20p 2n uic")[0].vectors
        found.append(np.interp([0.9e-9, 2e-9], vectors["time"], vectors["n"]))
    assert found[1][0] == approx(volts, rel=0.02) and abs(found[1][1]) > 1.02
    assert found[1] == approx(found[0], rel=0.02)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", [m + tail for m in MODELS for tail in ("_p", "_all")])
def test_uic_keeps_a_charge_wherever_the_source_is(name, form, library):
    gate, sign = (0.3, -1) if name.endswith("_p") else (3.0, 1)
    body = 1.8 - 0.4 * sign
    deck = f""".include {library}/{name}.{form}
vs s 0 1.8\nvb b 0 {body}\nx1 s n s b {name} m=20\nc1 n 0 20f
.ic v(n)={gate} v(s)=1.8 v(b)={body}"""
    vectors = simulate(deck, "tran 10p 0.1n uic")[0].vectors
    assert vectors["n"][-1] == approx(gate, abs=0.01)


@pytest.mark.slow
def test_a_ring_of_seven_subcircuits_recovers_from_a_lost_time_step(library):
    stages = "\n".join(
        f"xn{i} n{(i + 1) % 7} n{i} 0 0 halo w=3u l=0.45u\n"
        f"xp{i} n{(i + 1) % 7} n{i} vdd vdd halo_p w=6u l=0.45u\nc{i} n{i} 0 2f"
        for i in range(7)
    )
    waves = []
    for form in FORMS:
        deck = f".include {library}/halo.{form}\n.include {library}/halo_p.{form}\n{stages}"
        vectors = simulate(f"{deck}\nvdd vdd 0 1.5\n.ic v(n0)=0", "tran 2p 0.25n")[0].vectors
        waves.append([vectors[f"n{i}"][-1] for i in range(7)])
    assert waves[1] == approx(waves[0], abs=0.1)


@pytest.mark.parametrize("name", [*MODELS, "rseries_all", "gcsoi lld=0", "halo_op nf=3"])
def test_sens_gives_the_gain(name, library):
    file = f"{library}/{name.split()[0].removesuffix('_op')}.lib"
    deck = f".include {file}\nvdd vdd 0 2\nvg g 0 1.2\nrl vdd d 1k\nx1 d g 0 0 {name}"
    _, tf, sens = simulate(deck, "tf v(d) vg", "sens v(d)", strict=False)
    assert sens.vectors["vg"] == approx(tf.vectors["transfer_function"], rel=2e-3)


def test_a_node_that_the_wrapper_connects_can_still_be_switched_off(library):
    deck = bias_deck(library / "halo.lib", "halo", 1, 1)
    _, op = simulate(re.sub(r"\.options.*", "", deck), "altermod mosforge_halo_halo lhd=0", "op")
    assert drain_current(op) == approx(mosforge.load("halo", lhd=0).dc(1, 1).id, rel=1e-5)


@pytest.mark.parametrize("halo", ["lhs", "lhd"])
def test_a_node_that_collapsed_can_still_be_switched_on(halo, tmp_path):
    mosforge.generate(mosforge.load_card("halo", **{halo: 0}), output=tmp_path)
    deck = re.sub(r"\.options.*", "", bias_deck(tmp_path / "halo.lib", "halo", 1, 1))
    _, op = simulate(deck, f"altermod mosforge_halo_halo {halo}=5e-8", "op")
    assert drain_current(op) == approx(mosforge.load("halo", **{halo: 5e-8}).dc(1, 1).id, rel=1e-3)


def test_the_modules_op_has_nodes_even_where_a_transient_skips_its_outputs(tmp_path):
    mosforge.generate(FITTED, output=tmp_path)
    assert (
        "read nan, because the card has swtranop = 0" in (tmp_path / "sg13g2_nmos.lib").read_text()
    )
    deck = f".include {tmp_path}/sg13g2_nmos.lib\nvd d 0 1\nvg g 0 pwl(0 0.5 1u 1)\nvs s 0 0.1"
    vectors = simulate(f"{deck}\nx1 d g s 0 sg13g2_nmos_op m=2", "tran 20n 1u")[0].vectors
    expected = mosforge.load(FITTED, m=2).dc(1, 1, 0.1, 0)
    for name in ("id", "gm", "gds", "gmb", "vth", "vdsat", *CAPACITANCES):
        assert vectors[f"x1.{name}"][-1] == approx(getattr(expected, name), rel=5e-3, abs=1e-19), (
            name
        )


def test_two_revisions_of_a_module_stop_the_deck(cli):
    for name, siemens in (("one", 1e-3), ("two", 2e-3), ("same", 1e-3)):
        Path(f"{name}.py").write_text(CONDUCTANCE.format(siemens))
        model = mosforge.load_model(f"{name}.py")
        mosforge.generate(replace(mosforge.load_card(model), name=name), output=name)
    old = Path("two/two.lib").read_text().replace(" tranpredict=1", "")
    Path("two/old.lib").write_text(re.sub(r" needs_its\w+=1", "", old))  # as 0.1.0 wrote it

    def run(second, name):
        deck = f".include one/one.lib\n.include {second}\nv1 a 0 1\nx1 a 0 one\nx2 a 0 {name}"
        return simulate(deck, "op", folder=Path.cwd())[0].vectors["v1#branch"][0]

    assert run("same/same.lib", "same") == approx(-2e-3)
    with pytest.raises(SimulationError, match="needs_its_own_revision"):
        run("two/two.lib", "two")
    with pytest.raises(SimulationError):
        run("two/old.lib", "two")


@pytest.mark.parametrize("form", FORMS)
def test_an_include_beside_a_corner_stops_the_deck(form, tmp_path):
    card = replace(mosforge.load_card("elt").with_corner("ss", {"tox": 5e-9}), name="nch")
    mosforge.generate(card, output=tmp_path)
    plain, section = f".include {tmp_path}/nch.{form}", f".lib {tmp_path}/nch.{form}.corners"
    for both in (f"{plain}\n{section} ss", f"{section} ss\n{plain}"):
        with pytest.raises(SimulationError, match="load_only_one_file_or_section_of_nch"):
            current(both, "nch")
    for same in (f"{plain}\n{plain}", f"{plain}\n{section} nominal"):
        assert current(same, "nch") == approx(mosforge.load(card).dc(1, 1).id, rel=1e-3)


def test_a_moved_library_fails_with_the_command_that_mends_it(cli):
    cli("generate", ROOT / "docs/example/diode.py", "-o", "before")
    shutil.move("before", "after")
    arguments = (
        "validate",
        ROOT / "docs/example/diode.py",
        "--netlists",
        "after",
        "--form",
        "verilog-a",
    )
    status, report, _ = cli(*arguments)
    assert status == 1 and "run: mosforge validate --netlists after --rebuild" in report
    assert cli(*arguments, "--rebuild")[0] == 0
    deck = f".include {Path.cwd()}/after/diode.lib\nvd d 0 0.6\nx1 d 0 diode"
    assert drain_current(simulate(deck, "op")[0]) == approx(
        mosforge.load("diode").dc(0.6).ia, rel=1e-3
    )


@pytest.mark.parametrize("name", ["error", "fatal_error_amp"])
def test_a_name_decides_no_verdict(cli, name):
    Path(f"{name}.toml").write_text('model = "diode"')
    assert cli("validate", f"{name}.toml", "--model-file", ROOT / "docs/example/diode.py")[0] == 0
    [reply] = simulate("v1 error 0 1\nr1 error aborted 1\nr2 aborted 0 1", "tran 1n 2n")
    assert reply.vectors["aborted"][-1] == approx(0.5)


@pytest.mark.slow
def test_sizes_in_microns(cli):
    assert cli("generate", FITTED, "elt", "--scale", "1u", "--dialect", "ngspice,vacask")[0] == 0
    scaled = in_units({NATIVE.name: NATIVE.read_text()}, [mosforge.load_card(FITTED)], 1e-6)
    Path("out", NATIVE.name).write_text(scaled[NATIVE.name])
    expected = mosforge.load(FITTED, w="4u", l="0.5u", nf=2, m=3).dc(1, 1).id
    for ending, error in (("lib", 1e-5), ("sub", 1e-5), ("native.sub", 0.05)):
        deck = f".option scale=1u\n.include {Path.cwd()}/out/sg13g2_nmos.{ending}"
        assert current(deck, "sg13g2_nmos w=4 l=0.5 nf=2 m=3 ad=2") == approx(expected, rel=error)
        own = mosforge.load(FITTED).dc(1, 1).id
        assert current(deck, "sg13g2_nmos") == approx(own, rel=error)
    metres = f".include {Path.cwd()}/metres.sub"
    Path("metres.sub").write_text(in_metres(scaled[NATIVE.name]))
    assert current(metres, "sg13g2_nmos") == approx(current(f".include {NATIVE}", "sg13g2_nmos"))
    dialects = "--dialect=ngspice,vacask"
    assert cli("validate", "elt", "--netlists", "out", dialects, "--points=0")[0] == 0
    assert cli("generate", "elt", "--scale", "1u", "--check")[0] == 0
    assert cli("generate", "elt", "--check")[0] == 1


def test_the_wrong_scale_stops_the_deck(library):
    for form in FORMS:
        with pytest.raises(SimulationError, match="for_microns_generate_with_scale_1u"):
            current(f".option scale=1u\n.include {library}/halo.{form}", "halo w=10 l=1")
    with pytest.raises(SimulationError, match="could not find a valid modelname"):
        current(f".option scale=1u\n.include {NATIVE}", "sg13g2_nmos")


@pytest.mark.parametrize("mode", ["ps", "ltpsa"])
def test_a_subcircuit_runs_in_the_pspice_modes_with_a_junction_forward(mode, tmp_path):
    (tmp_path / ".spiceinit").write_text(f"set ngbehavior={mode}\n")
    deck = bias_deck(ROOT / "netlists/sg13g2_nmos.sub", "sg13g2_nmos", 1, 0.2, 0.8)
    [op] = simulate(re.sub(r"\.options.*", ".options reltol=1e-6", deck), "op", folder=tmp_path)
    expected = mosforge.load_card(FITTED).without_variation()
    point = mosforge.load(replace(expected, fitted={})).dc(1, 0.2, 0, 0.8)
    assert [-op.vectors[f"v{t}#branch"][0] for t in "db"] == approx([point.id, point.ib], rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_module_for_other_simulators_keeps_the_coalitions_rules(model):
    model = mosforge.load_card(model).model
    portable, own = verilog_a(model, portable=True), verilog_a(model)
    assert not re.search(r"\$abstime|\$simparam|\$limit|NOT_A_NUMBER|__OPENVAF__", portable)
    assert "sqrt(-" not in own
    for text in (portable, own):
        assert all(line.partition("//")[0].count('"') % 2 == 0 for line in text.splitlines())
    totals = re.findall(r'multiplicity = "multiply" \*\) real (\w+);', portable)
    currents = ["id", "iii"] if model.name == "gcsoi" else ["id"]
    assert sorted(totals) == sorted([*currents, "gm", "gds", "gmb", *CAPACITANCES])
    assert portable.count("$error(") == portable.count("$fatal(") > 0
    assert re.search(r"if \(\(l < .*\) \|\| \(l > .*\)\) begin \$error", portable)


def test_every_spectre_file_opens_with_its_language(cli):
    card = mosforge.load_card("rseries").with_sigma({"vt0": 0.01}).with_shared("lot", {"vt0": 0.5})
    paths = mosforge.generate(card, output="out", dialect="spectre")
    first = {path.read_text().partition("\n")[0] for path in paths if ".spectre." in path.name}
    assert first == {"simulator lang=spectre"}
