"""Other simulators' files, in VACASK and in ngspice's compatibility modes."""

import json
import re
import shutil
from pathlib import Path

import pytest

import mosforge
from mosforge.codegen.spice.dialects import other_dialects
from mosforge.simulate.simulators.process import SimulationError
from mosforge.simulate.simulators.vacask.driver import find_vacask
from support import ROOT, simulate

DIODE, SMALL = (ROOT / f"docs/example/{name}.py" for name in ("diode", "small_mosfet"))
CARD = 'model = "rseries"\ntype = "pmos"\n[corners.slow]\nvt0 = 0.9\n'


def results():
    rows = json.loads(Path("report.json").read_text())["results"]
    return {(row["form"], row["analysis"]): row["status"] for row in rows}


@pytest.mark.parametrize(
    ("dialect", "form", "ending", "right", "wrong"),
    [
        ("ltspice", "subcircuit", "sub", " I=", " I=1.00001*"),
        ("hspice", "subcircuit", "sub", "cur='", "cur='1.00001*"),
        ("vacask", "verilog-a", "lib", "mult=m", "mult=1"),
    ],
)
def test_a_stored_file_matches_the_reference_until_it_is_edited(
    cli, dialect, form, ending, right, wrong
):
    assert cli("generate", SMALL, "--dialect", dialect, "--set", "type=pmos")[0] == 0
    check = ("validate", SMALL, "--set", "type=pmos", "--netlists", "out", "--json", "report.json")
    check += ("--dialect", dialect, "--form", form, "--jobs", 1)
    assert cli(*check)[0] == 0
    analyses = {"dc", "ac", "charge"} | ({"noise"} if form == "verilog-a" else set())
    assert results() == {(f"{dialect}-{form}", analysis): "pass" for analysis in analyses}
    path = Path(f"out/small.{dialect}.{ending}")
    text = path.read_text().replace(right, wrong)
    path.write_text(text)
    assert cli(*check)[0] == 1
    assert results()[f"{dialect}-{form}", "dc"] == "fail"


def test_a_corrupt_module_beside_a_vacask_card_is_reported(cli):
    assert cli("generate", DIODE, "--dialect", "vacask")[0] == 0
    Path("out/diode.osdi").write_bytes(b"not a module")
    status, out, _ = cli("validate", DIODE, "--netlists", "out", "--dialect", "vacask", "--jobs", 1)
    assert status == 1
    assert "diode.osdi is stale, foreign or corrupt" in out


def test_a_simulator_that_is_not_driven_is_never_a_pass(cli):
    Path("pch.toml").write_text(CARD)
    assert cli("generate", "pch.toml", "--dialect", "spectre")[0] == 0
    status, out, _ = cli("validate", "--netlists", "out", "--dialect", "spectre", "--jobs", 1)
    assert status == 2
    assert "NOT RUN pch, spectre-subcircuit: it needs Spectre" in out


@pytest.mark.parametrize("name", ["ltspice", "hspice"])
def test_an_impossible_instance_has_no_operating_point(name, tmp_path):
    dialect = other_dialects()[name]
    mosforge.generate(DIODE, output=tmp_path, dialect=name)
    (tmp_path / ".spiceinit").write_text(f"set ngbehavior={dialect.ngspice_mode}\n")
    deck = dialect.for_ngspice((tmp_path / f"diode.{name}.sub").read_text())
    deck += "va a 0 0.6\nx1 a 0 diode area="
    [reply] = simulate(deck + "2", "op", folder=tmp_path)
    assert -reply.vectors["va#branch"] == pytest.approx(
        mosforge.load(DIODE, area=2).dc(0.6).ia, 1e-3
    )
    with pytest.raises(SimulationError, match="did not converge"):
        simulate(deck + "1e-4", "op", folder=tmp_path)


def test_the_xyce_wrapper_does_not_stop_a_valid_m(tmp_path):
    """ngspice passes m on to B sources as Xyce does. It cannot run the plugin, so that is cut."""
    mosforge.generate(DIODE, output=tmp_path, dialect="xyce")
    wrapper = re.sub(r"^(Y|\.model).*", "", (tmp_path / "diode.xyce.lib").read_text(), flags=re.M)
    deck = other_dialects()["ltspice"].for_ngspice(wrapper) + "va a 0 0.6\nx1 a 0 diode "
    for count in ("mult=2", "m=2"):
        assert simulate(deck + count, "op")[0].vectors["a"] == pytest.approx(0.6)


def test_vacask_takes_two_cards_of_one_model_from_a_folder_that_moved(tmp_path):
    cards = [tmp_path / f"{name}.toml" for name in ("Fast", "slow")]
    for card, ohms in zip(cards, (1, 1000), strict=True):
        card.write_text(f'model = "diode"\n[parameters]\nrs = {ohms}\n')
    mosforge.generate(DIODE, *cards, output=tmp_path / "out", dialect="vacask")
    shutil.move(tmp_path / "out", tmp_path / "my models")
    deck = tmp_path / "deck.sim"
    text = """two cards
include "my models/Fast.vacask.lib"
include "my models/slow.vacask.lib"
model vsource vsource
va (a 0) vsource dc=0.8
x1 (a 0) Fast m=2
x2 (a 0) slow area=3
control
  abort always
  options reltol=1e-9 rawfile="binary"
  analysis point op
endc
"""
    deck.write_text(text)
    expected = mosforge.load(cards[0], m=2).dc(0.8).ia + mosforge.load(cards[1], area=3).dc(0.8).ia
    assert -find_vacask().run(deck)["point"]["va:flow(br)"] == pytest.approx(expected, rel=1e-6)
    deck.write_text(text.replace("area=3", "area=-3"))
    with pytest.raises(SimulationError):
        find_vacask().run(deck)


def test_each_dialect_and_corner_has_files_of_its_own(cli):
    Path("pch.toml").write_text(CARD)
    status, out, _ = cli(
        "generate", "pch.toml", "--dialect", "ngspice,LTspice", "--dialect", "xyce", "--no-osdi"
    )
    assert status == 0
    assert {Path(line).name for line in out.splitlines()} == {
        *("pch.sub", "pch.lib", "pch.sub.corners", "pch.lib.corners", "rseries.va"),
        *("pch.ltspice.sub", "pch.slow.ltspice.sub", "rseries.nolimit.va"),
        *("pch.xyce.sub", "pch.slow.xyce.sub", "pch.xyce.lib", "pch.slow.xyce.lib"),
    }
    assert ".param vt0=0.9\n" in Path("out/pch.slow.ltspice.sub").read_text()
    assert ".param vt0=0.9\n" not in Path("out/pch.ltspice.sub").read_text()
    assert "$limit" not in Path("out/rseries.nolimit.va").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--dialect", "hspise"], "no dialect 'hspise'.*hspice"),
        (["--dialect", "spectre", "--set", "m=2"], "Spectre applies m itself"),
        (["--dialect", "hspice", "-o", "a'b"], "HSPICE cannot load a module from a path"),
    ],
)
def test_what_a_dialect_cannot_hold_is_refused(cli, arguments, message):
    status, _, errors = cli("generate", DIODE, *arguments)
    assert status == 2
    assert re.search(message, errors)
    assert not list(Path().iterdir())
