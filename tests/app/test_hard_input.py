"""Cards, names and files as people really have them, given to the command."""

import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

import mosforge
from mosforge.validate.comparison.stored_modules import module_faults
from support import FORMS, ROOT, TIGHT, bias_deck, simulate

DIODE = ROOT / "docs" / "example" / "diode.py"
OLD_CARDS = ROOT / "tests" / "data" / "cards_0.1"
CARD = 'format = 1\nmodel = "rseries"\n\n[parameters]\ntox = 6e-8  # µ\n'
ODD = (
    "=1;=2 \"q\" 'r' $^$ ${HOME} <b> `x` {y} 5%d é😀 \x7f\x1b \\\n.control\necho ESCAPED\r.endc \\"
)
# A file's name can hold even a byte that is not UTF-8.
ODD_NAME = "=1;=2\r=3\n$^$ \"é' <b>\udcff"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def diode_data(cli):
    Path("iv.csv").write_text("V,I\n" + "".join(f"0.{n},1e{2 * n - 16}\n" for n in range(1, 8)))
    return "iv.csv"


def test_a_card_gives_the_same_netlist_however_it_was_saved(cli):
    micro = CARD.replace("6e-8", '"0.06µ"')
    saved = [
        CARD.encode(),
        micro.encode("utf-8-sig"),
        micro.replace("\n", "\r\n").encode("utf-16"),
        micro.encode("cp1252"),
        micro.encode("cp1251"),
        CARD.replace("6e-8", '"60nm"').upper().encode(),
        CARD.replace("= 1", '= "1"').replace(" =", "\N{NO-BREAK SPACE}=").encode(),
    ]
    for index, data in enumerate(saved):
        Path("nch.toml").write_bytes(data)
        assert cli("generate", "nch.toml", "-o", index, "--no-osdi", "--osdi-dir", ".")[0] == 0
        assert contents(str(index)) == contents("0")
    assert b"+ tox=6e-8\n" in contents("0")["nch.lib"]


def test_a_bad_card_exits_2_and_leaves_earlier_output(cli):
    cli("generate", "rseries", "--set", "tox=9n", "--no-osdi")
    before = contents("out")
    for old, new, cause in [
        ("tox", "toxx", "did you mean 'tox'"),
        ("6e-8", "nan", "not a finite number"),
        ("6e-8", "-1", "outside its range"),
        ("6e-8", "0.06", "for 0.06 µm write 6e-8"),
        ("6e-8", '"1M"', "ambiguous"),
        ("format = 1", "format = 2", "needs a newer mosforge"),
        ("format = 1", "format = 0", "there is no format 0"),
    ]:
        Path("nch.toml").write_text(CARD.replace(old, new))
        status, _, errors = cli("generate", "rseries", "nch.toml")
        assert status == 2
        assert re.search(rf"nch.toml, line \d: .*{cause}", errors)
        assert contents("out") == before


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "instance, message",
    [
        ("rseries l=-1u", "l.(is.out.of|must.be.greater)"),
        ("rseries m=0", "m(ult)?.is.out.of"),
        ("rseries nf=1.5", "nf.(is.out.of|must.be.a.whole)"),
        ("elt sides=4.5", "sides.(is.out.of|must.be.a.whole)"),
    ],
)
def test_an_impossible_geometry_gives_a_message_and_no_current(form, instance, message, library):
    deck = bias_deck(library / f"{instance.split()[0]}.{form}", instance, 1, 2)
    replies = simulate(deck, "op", strict=False)
    assert re.search(message, "\n".join(reply.log for reply in replies))
    assert not any(len(reply.vectors.get("vd#branch", ())) for reply in replies)


@pytest.mark.parametrize("name", [ODD_NAME, "a b", "é", "gnd", "0", "Temper"], ids=ascii)
@pytest.mark.parametrize("command", ["generate", "validate", "symbols"])
def test_a_name_that_a_netlist_cannot_hold_is_refused(command, name, cli):
    Path(f"{name}.toml").write_text(CARD)
    status, _, errors = cli(command, f"{name}.toml")
    assert (status, "rename the card's file" in errors, Path("out").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "folder", ["a\nb", 'a"b', "a'b", "$a", "a;b", "a  b", "a\udcff"], ids=ascii
)
def test_a_folder_that_ngspice_would_misread_is_refused(folder, cli):
    for command in ("generate", "symbols"):
        status, _, errors = cli(command, DIODE, "-o", folder)
        assert (status, "choose another folder" in errors) == (2, True)
    assert not Path(folder).exists()


def test_a_name_too_long_for_a_file_is_bad_input(cli):
    status, _, errors = cli("generate", "x" * 300)
    assert (status, "too long" in errors) == (2, True)


def test_the_words_of_a_model_and_a_card_stay_words(cli):
    source = DIODE.read_text()
    for word in ("Junction diode", "Shockley", "Relative area", "Series resistance", "Ohm", "shot"):
        source = source.replace(f'"{word}"', repr(ODD))
    source = source.replace('"""The junction and its series resistance."""', repr(ODD))
    extra = f"""net.require(p.area < 9, {"big " + ODD!r})
    net.output("amps", current, {ODD!r}, {ODD!r})
    net.part({ODD!r}, lambda: net.noise(x, "c", p.isat * 1e-20, "", 1), p.tt > 0)
    net.charge("""
    Path("odd.py").write_text(source.replace("net.charge(", extra))
    card = cli("show", "odd.py", "--card")[1]
    assert tomllib.loads(card)["parameters"]["rs"] == 10
    Path("d1.toml").write_text(f"description = '| rs = 5 \"${{HOME}}\" \\'\n{card}")
    folder, own = Path("=my <é> & (1), 5%").resolve(), ("--model-file", "odd.py")
    for command in ("generate", "symbols"):
        assert cli(command, "d1.toml", *own, "-o", folder)[::2] == (0, "")
    assert "\"| rs = 5 '$ {HOME}' \"" in (folder / "d1.kicad_sym").read_text()
    for form in FORMS:
        deck = f'.include "{folder}/d1.{form}"\n{TIGHT}\nva a 0 0.7\nx1 a 0 d1 area='
        replies = simulate(deck + "2", "op", strict=False)
        assert "escaped" not in replies[0].log.lower()
        assert -replies[1].vectors["va#branch"] == approx(mosforge.load(DIODE, area=2).dc(0.7).ia)
        refused = "".join(reply.log for reply in simulate(deck + "10", "op", strict=False))
        assert re.search("big.*5.percentd", refused)
    # The card comes from the header, where the description looks like one of its lines.
    assert cli("validate", "--model-file", "odd.py", "--netlists", folder, "-q")[0] == 0


def test_a_fitted_card_keeps_its_description_and_states_its_format(cli, diode_data):
    output = f"{ODD_NAME}.toml"
    options = ("-o", output, "--description", ODD + "\udcff", "--plot", "fit.pdf", "-q")
    assert cli("fit", DIODE, diode_data, *options)[0] == 0
    words = "=1;=2 \"q\" 'r' $^$ ${HOME} <b> `x` {y} 5%d é😀 ?? \\ .control echo ESCAPED .endc \\?"
    assert mosforge.load_card(output).description == words
    cli("generate", DIODE, "--no-osdi")
    assert "\n* | format = 1\n" in Path("out/diode.sub").read_text()
    for card in (Path(output).read_text(), cli("show", "elt", "--card")[1]):
        assert tomllib.loads(card)["format"] == 1


def test_a_name_is_plotted_as_written_and_stays_a_comment(cli):
    Path(card := f"{ODD_NAME}.toml").write_text(CARD)
    assert cli("sweep", card, "--vg", "1,2", "--show", "gm", "-o", "plot.svg")[0] == 0
    assert "$^$" in Path("plot.svg").read_text()
    assert ElementTree.parse("plot.svg").find(".//b") is None
    options = ("--form", "reference", "--only", "zero-bias", "-o", "plots", "--qaspec", "qa")
    assert cli("check", card, *options)[0] == 0
    above = Path("qa/qaSpec").read_text().partition("\nverilogaFile rseries.va\n")[0]
    assert all(line.startswith("//") for line in above.splitlines())


def test_a_file_name_never_becomes_a_formula(cli):
    rows = "".join(f"{n / 10},0.05,1e{n - 12}\n" for n in range(9))
    Path(name := f"{ODD_NAME}.csv").write_text(f"Vg,Vd,Id\n{rows}")
    assert cli("threshold", name, "-o", "vth.csv")[0] == 0
    for delimiter in ",;":
        with Path("vth.csv").open(newline="") as stream:
            _, row = csv.reader(stream, delimiter=delimiter)
        assert "$^$" in "".join(row)
        assert not [cell for cell in row if cell.startswith("=")]


def test_a_stale_foreign_or_corrupt_module_is_never_passed(cli):
    check = ("validate", DIODE, "--netlists", "out", "--form", "verilog-a", "-j", 1)
    Path("other.py").write_text(DIODE.read_text().replace("4 * BOLTZMANN", "2 * BOLTZMANN"))
    cli("generate", "other.py", "elt", "-o", "other")
    cli("generate", DIODE)
    module = Path("out/diode.osdi")
    good, others = module.read_bytes(), contents("other")
    card = mosforge.load_card(DIODE)
    for wrong in (others["elt.osdi"], good[:-1] + b"?", b"", others["diode.osdi"]):
        module.write_bytes(wrong)
        [fault], _ = module_faults([card], Path("out"))
        assert "out/diode.osdi is stale, foreign or corrupt" in fault.failure
    status, output, _ = cli(*check)
    assert (status, "--rebuild replaces it" in output, "PASSED" in output) == (1, True, False)
    assert (cli(*check, "--rebuild")[0], module.read_bytes()) == (0, good)

    # A copied library still loads the module of the original.
    copy = Path(shutil.copytree("out", "copy"))
    module.write_bytes(b"")
    assert f"{module.resolve()} is stale" in module_faults([card], copy)[0][0].failure
    module.unlink()
    [fault], _ = module_faults([card], copy)
    assert f"cannot load its module, {module.resolve()}" in fault.failure


def processes_in(session):
    found = []
    for path in Path("/proc").glob("[0-9]*"):
        try:
            state, _, _, owner = (path / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(owner) == session and state != "Z":
                found.append((path / "cmdline").read_text())
        except OSError:
            continue
    return found


@pytest.mark.parametrize(
    "arguments",
    [
        ["validate", DIODE, "--json", "report.json"],
        ["check", DIODE, "--json", "report.json"],
        ["fit", "gcsoi", ROOT / "docs" / "example" / "measurements"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_ctrl_c_leaves_nothing_running_or_written(arguments, tmp_path):
    (work := tmp_path / "work").mkdir()
    log = tmp_path / "log"
    with log.open("w") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", "mosforge", *arguments],
            cwd=work,
            env={**os.environ, "TMPDIR": str(work)},
            stderr=errors,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def is_busy():
        return log.read_text() if arguments[0] == "fit" else list(work.glob("*/*.cir"))

    while not is_busy() and process.poll() is None:
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert process.wait(60) == 130
    assert log.read_text().endswith("mosforge: interrupted\n")
    assert "Traceback" not in log.read_text()
    assert processes_in(process.pid) == []
    assert list(work.iterdir()) == []


@pytest.mark.parametrize("path", sorted(OLD_CARDS.glob("*.toml")), ids=lambda path: path.stem)
def test_a_card_of_an_earlier_version_gives_the_currents_that_it_gave(path):
    with (OLD_CARDS / "currents.csv").open() as stream:
        rows = [row[1:] for row in csv.reader(stream) if row[0] == path.stem]
    vd, vg, vb, temp, current = (list(map(float, column)) for column in zip(*rows, strict=True))
    assert mosforge.load(path).dc(vd, vg, 0, vb, temp).id == approx(current, rel=1e-9, abs=0)


def test_a_percentage_of_zero_is_named(cli):
    Path("c.toml").write_text('model = "halo"\n[sigma]\ndl = "10%"\n[mismatch]\ndw = "1%"\n')
    errors = cli("generate", "c.toml", "--no-osdi")[2]
    assert "dl never varies" in errors and "dw never varies" in errors


def test_a_ring_is_not_fitted_to_a_width(cli):
    Path("k.lib").write_text(".model nch nmos level=1 vto=0.4 kp=1e-4\n")
    Path("a.csv").write_text("W,L,Vd,Vg,Id\n20u,1u,1,1,1e-4\n20u,1u,1,2,4e-4\n")
    for source in (["k.lib:nch", "--w", "20u", "--l", "0.5u"], ["a.csv"]):
        status, _, errors = cli("fit", "elt", *source)
        assert status == 2 and "sized by api" in errors


@pytest.mark.slow
def test_a_graded_native_form_of_a_card_whose_own_size_is_uniform(cli):
    ranges = ("l=4u", "w=10u", "lld=1u")
    assert (
        cli("generate", "gcsoi", "--set", "lld=0", "l=4u", "--native", "--range", *ranges)[0] == 0
    )
    assert cli("validate", "--netlists", "out", "--form", "native")[0] == 0


@pytest.mark.searching
@pytest.mark.slow
def test_a_large_gate_leakage_is_no_false_failure(cli):
    settings = ("type=pmos", "jgov=0.04679", "bg=8.212")
    assert cli("validate", "rseries", "--set", *settings, "--form", "verilog-a")[0] == 0


def test_symbols_take_the_unit_of_their_library(cli):
    assert cli("generate", "halo", "--scale", "1u", "--set", "ad=2e-12", "--no-osdi")[0] == 0
    for options in ([], ["--scale", "1u", "--netlists", "elsewhere"]):
        assert cli("symbols", "halo", "--set", "ad=2e-12", *options)[0] == 0
        assert "w=10 l=0.4 nf=1 ad=2 as=-1" in Path("out/halo.sym").read_text()
        assert "w=10 l=0.4" in Path("out/halo.kicad_sym").read_text()
    assert "units of 1e-6 m" in cli("symbols", "halo", "--scale", "1")[2]
