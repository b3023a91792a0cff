"""`generate --check`, the pytest helper and the workflow, on a team's small repository."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from mosforge import InputError
from mosforge.testing import assert_current, assert_equivalent
from support import ROOT

GENERATE = ("generate", "cards/diode.py", "cards/fast.toml", "-o", "netlists")
CARD = 'model = "diode"\n[parameters]\nrs = 5\n[corners.slow]\nrs = 7\n'
WORKFLOW = ROOT / "docs/example/models.yml"
USERS_TESTS = """
from mosforge.testing import assert_current, assert_equivalent

def test_current():
    assert_current("cards/diode.py", "netlists")

def test_module():
    assert_equivalent("cards/diode.py", netlists="netlists", forms="verilog-a")

def test_edited():
    assert_equivalent(["cards/diode.py"], netlists="netlists", forms=["subcircuit"])
"""


@pytest.fixture(autouse=True)
def clone(cli, monkeypatch, tmp_path):
    """A checkout with CRLF line ends, of files generated in another directory."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    (tmp_path / "origin/cards").mkdir(parents=True)
    monkeypatch.chdir("origin")
    shutil.copy(ROOT / "docs/example/diode.py", "cards")
    Path("cards/fast.toml").write_text(CARD)
    assert cli(*GENERATE, "--no-osdi")[0] == 0
    monkeypatch.chdir((tmp_path / "origin").rename(tmp_path / "a clone"))
    for path in Path("netlists").iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def test_a_fresh_clone_is_current_unless_the_modules_folder_is_stated(cli):
    status, output, _ = cli(*GENERATE, "--check", "--leftovers")
    assert (status, "Not compared" in output, "origin/netlists" in output) == (0, True, True)
    status, output, _ = cli(*GENERATE, "--check", "--osdi-dir", "netlists")
    assert (status, "fast.lib: is stale" in output, "fast.sub" in output) == (1, True, False)


def test_stale_and_missing_files_are_named_and_nothing_is_written(cli):
    edit("cards/fast.toml", "rs = 5", "rs = 6")
    edit("netlists/diode.lib", "diode.osdi", "other.osdi")
    Path("netlists/diode.va").unlink()
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    status, output, _ = cli(*GENERATE, "--check")
    assert status == 1
    for line in (
        "fast.sub: is stale",
        "diode.lib: is stale",
        "diode.va: is missing",
        "+* | rs = 6",
    ):
        assert line in output
    assert "diode.sub" not in output
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_leftovers_count_only_if_asked_for(cli):
    Path("netlists/old").mkdir()
    shutil.copy("netlists/fast.sub", "netlists/old")
    for name in ("gone.lib", "diode.osdi", "README.md", "old/deck.cir"):
        Path("netlists", name).touch()
    assert cli(*GENERATE, "--check")[0] == 0
    status, output, _ = cli(*GENERATE, "--check", "--leftovers")
    named = [line.partition(":")[0] for line in output.splitlines() if "left over" in line]
    assert (status, named) == (1, ["netlists/gone.lib", "netlists/old/fast.sub"])


def test_the_helper_in_a_users_pytest():
    edit("netlists/diode.sub", "n=1.05", "n=1.06")
    Path("test_models.py").write_text(USERS_TESTS)
    command = [sys.executable, "-m", "pytest", "-rA", "test_models.py"]
    alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    output = subprocess.run(command, env=alone, capture_output=True, text=True, timeout=120).stdout
    for line in ("PASSED test_models.py::test_module", "2 failed, 1 passed", "diode.sub: is stale"):
        assert line in output
    assert "mosforge-failures/diode-subcircuit-ngspice-dc" in output


def test_the_helper_fails_when_nothing_was_checked(monkeypatch):
    with pytest.raises(InputError, match="no card"):
        assert_current(Path("cards").glob("*.misspelt"), "netlists")
    with pytest.raises(InputError, match="did you mean 'verilog-a'"):
        assert_equivalent("elt", forms="veriloga")
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/nowhere/libngspice.so")
    with pytest.raises(AssertionError, match="INCOMPLETE"):
        assert_equivalent("cards/diode.py", forms="verilog-a")


@pytest.mark.slow
def test_the_workflows_checks_run_as_the_manual_prints_them():
    assert WORKFLOW.read_text() in (ROOT / "docs/ci.md").read_text()
    steps = yaml.safe_load(WORKFLOW.read_text())["jobs"]["equivalence"]["steps"]
    _install, *checks = [step["run"] for step in steps if "run" in step]
    for check in checks:
        subprocess.run(["sh", "-ec", check], check=True, timeout=120)
    kept = Path(steps[-1]["with"]["path"])
    assert sorted(path.name for path in kept.iterdir()) == ["junit.xml", "report.html"]
