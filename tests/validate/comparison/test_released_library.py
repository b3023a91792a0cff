"""A library that a release stored is still validated, although its model has grown."""

import shutil
import tarfile
from pathlib import Path

import pytest

import mosforge
from mosforge.codegen.verilog_a.openvaf import compile_module
from mosforge.reference.base.version import VERSION
from mosforge.simulate.benches.search import Search
from mosforge.validate.runner import validate
from support import ROOT

# The headers of these files say that they miss a bound.
ADMITTED = {
    ("5e0d47d", "sky130_nfet"): {("native", "on-current")},
    ("5e0d47d", "sky130_nfet_01v8"): {("native", "leakage")},
}


def stored_cards():
    """Each archive is the folder netlists/ of that release."""
    for archive in sorted(ROOT.glob("tests/data/released/*.tar.xz")):
        with tarfile.open(archive) as stored:
            cards = [Path(name).stem for name in stored.getnames() if name.endswith(".toml")]
        for card in cards:
            yield pytest.param(archive, card, id=f"{archive.name[:7]}-{card}")


@pytest.mark.slow
@pytest.mark.searching
@pytest.mark.parametrize(("archive", "name"), list(stored_cards()))
def test_every_file_of_every_release_is_still_right(archive, name, tmp_path):
    with tarfile.open(archive) as stored:
        stored.extractall(tmp_path, filter="data")
    card = mosforge.load_card(tmp_path / f"netlists/cards/{name}.toml")
    # Only the first release's files were stored before there was a search.
    search = Search(points=150 if archive.name.startswith("61cc668") else 0)
    report = validate([card], tmp_path / "netlists", search=search)
    assert {"verilog-a", "subcircuit"} <= {row.form for row in report.rows if row.status == "pass"}
    failed = {(row.form, row.analysis) for row in report.rows if row.status == "FAIL"}
    assert failed == ADMITTED.get((archive.name[:7], name), set()), report.as_text()


@pytest.mark.slow
@pytest.mark.parametrize(("gain", "expected"), [("u0*1.0", 0), ("u0*1.001", 1)])
def test_a_module_that_the_release_compiled_is_run(cli, gain, expected):
    """Its bytes are not those of any text here, so they cannot say whether it is right."""
    shutil.unpack_archive(ROOT / "tests/data/released/5e0d47d.tar.xz", filter="data")
    Path("old").mkdir()
    for ending in ("lib", "sub", "va"):
        shutil.copy(f"netlists/gcsoi.{ending}", "old")
    text = Path("old/gcsoi.va").read_text().replace("u0*cox", f"{gain}*cox") + "\n"
    assert gain in text
    Path("old/gcsoi.osdi").write_bytes(compile_module(text, "other.va"))
    status, out, _ = cli("validate", "--netlists", "old", "--form", "verilog-a")
    assert status == expected and "stale" not in out, out
    assert not expected or "stored module" in out


def test_a_module_of_another_version_with_the_same_equations_is_run(cli):
    assert cli("generate", "rseries", "-o", "old")[0] == 0
    source = Path("old/rseries.va")
    source.write_text(source.read_text().replace(f"mosforge {VERSION}", "mosforge 0.1.0"))
    status, out, _ = cli("validate", "--netlists", "old", "--form", "verilog-a")
    assert status == 0, out
