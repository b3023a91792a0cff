"""A library that a release stored is still validated, although its model has grown."""

import shutil
from pathlib import Path

import pytest

from mosforge.codegen.verilog_a.openvaf import compile_module
from mosforge.reference.base.version import VERSION
from support import ROOT


@pytest.mark.slow
@pytest.mark.searching
def test_a_library_without_the_output_iii(cli):
    shutil.copytree(ROOT / "tests/data/library_5e0d47d", "old")
    status, out, _ = cli("validate", "--netlists", "old")
    assert status == 0 and out.count(" outputs ") == 2, out


@pytest.mark.slow
@pytest.mark.parametrize(("gain", "expected"), [("u0*1.0", 0), ("u0*1.001", 1)])
def test_a_module_that_the_release_compiled_is_run(cli, gain, expected):
    """Its bytes are not those of any text here, so they cannot say whether it is right."""
    shutil.copytree(ROOT / "tests/data/library_5e0d47d", "old")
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
