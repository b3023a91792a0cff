import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import mosforge
from support import ROOT

DATA = ROOT / "docs/example/measurements"
ONE = (DATA, "--where", "l=10u", "lld_over_l=0")


@pytest.mark.slow
def test_from_a_folder_to_a_circuit(cli):
    status, text, progress = cli("fit", "gcsoi", DATA, "-o", "out/soi.toml", "--json", "fit.json")
    assert status == 0 and "all together" in progress and "The data cannot determine" in text
    fitted = json.loads(Path("fit.json").read_text())
    assert fitted["errors"]["on"] < 0.03 and len(fitted["devices"]) == 6
    assert mosforge.load_card("out/soi.toml").values["na_high"] == pytest.approx(1e23, rel=0.1)

    assert cli("score", "out/soi.toml", DATA, "--json", "score.json")[0] == 0
    assert json.loads(Path("score.json").read_text())["errors"] == fitted["errors"]

    assert cli("generate", "out/soi.toml", "-o", "out")[0] == 0
    deck = Path("docs/example/mirror.cir")
    deck.parent.mkdir(parents=True)
    deck.write_text((ROOT / deck).read_text())
    said = subprocess.run(["ngspice", "-b", deck], capture_output=True, text=True, timeout=60)
    assert float(re.search(r"copied = (\S+)", said.stdout)[1]) == pytest.approx(5e-6, rel=0.02)


def test_fixed_values_a_description_and_a_plot(cli):
    options = ("--fix", "tox=30nm", "theta", "--description", 'a "b"\nc', "--plot", "p.png", "-q")
    status, _, progress = cli("fit", "gcsoi", *ONE, *options)
    card = mosforge.load_card("fitted.toml")
    assert status == 0 and "all together" not in progress
    assert (card.values["tox"], card.values["theta"], card.description) == (3e-8, 0, 'a "b" c')
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("fit", "gcsoi", "nowhere"), "nowhere"),
        (("fit", "gcsoi", DATA, "--fix", "tox=30"), "outside its range"),
        (("fit", "gcsoi", DATA, "--plot", "p.doc"), "must end in"),
        (("fit", "gcsoi", DATA, "-o", "data.csv"), "must end in .toml"),
        (("score", "gcsoi", DATA, "--set", "type=pmos"), "is of an nMOS"),
    ],
)
def test_bad_input_leaves_an_earlier_card(cli, arguments, cause):
    Path("fitted.toml").write_text("earlier")
    status, _, errors = cli(*arguments)
    assert status == 2 and cause in errors
    assert Path("fitted.toml").read_text() == "earlier"


def test_a_poor_card_gets_a_loud_verdict_and_max_error_fails(cli):
    status, text, errors = cli("score", "gcsoi", DATA, "--set", "u0=0.1", "--max-error", "15%")
    assert status == 1 and "warning: POOR FIT: the on-current error is" in errors
    verdict = text.split("\n\n")[-1]
    assert "VERDICT: POOR" in verdict and "Likely cause" in verdict and "FAILED" in verdict
    assert cli("score", "gcsoi", DATA, "--set", "u0=0.1")[0] == 0
    assert cli("score", "gcsoi", DATA, "--max-error", "0.2")[0] == 0
    assert "write it as 15%" in cli("score", "gcsoi", DATA, "--max-error", "15")[2]


def test_a_damaged_file_is_listed_unless_strict(cli):
    shutil.copytree(DATA, "lab")
    Path("lab/cut.mdm").write_text("BEGIN_HEADER\n ICCAP_INPUTS\n")
    status, text, _ = cli("score", "gcsoi", "lab")
    assert status == 0 and re.search(
        r"could not be understood:\n  lab/cut.mdm:\d: .*cut short", text
    )
    assert "1 file could not be understood" in text.split("\n\n")[-1]
    assert cli("score", "gcsoi", "lab", "--strict")[0] == 2


def test_a_holdout_states_the_error_on_unseen_sizes(cli):
    options = "--where", "lld_over_l=0", "--json", "fit.json", "--holdout", "l=4u"
    status, text, _ = cli("fit", "gcsoi", DATA, *options)
    found = json.loads(Path("fit.json").read_text())["holdout"]
    assert status == 0 and "all that were held out" in text
    assert all("L = 4 µm" in label for label in found["devices"])
    assert found["errors_when_fitted"]["on"] < found["errors"]["on"]
    assert "no measured size" in cli("fit", "gcsoi", DATA, "--holdout", "l=7u")[2]


def test_a_whole_process_is_plotted_by_size(cli, measured_data):
    card, folder = ROOT / "netlists/cards/sg13g2_hv_nmos.toml", measured_data / "ihp-sg13g2/nmosHV"
    status, text, _ = cli("score", card, folder, "--where", "temp=27", "--plot", "sizes.svg")
    assert status == 0 and "junction of 37500 µm² and 850 µm" in text and "W = 1 µm" not in text
    drawn = Path("sizes.svg").read_text()
    assert all(words in drawn for words in ("W of one finger", "Gain gm/gds", "On-current error"))
