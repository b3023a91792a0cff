"""A library that a release stored is still validated, although its model has grown."""

import shutil

import pytest

from support import ROOT


@pytest.mark.slow
def test_a_library_without_the_output_iii(cli):
    shutil.copytree(ROOT / "tests/data/library_5e0d47d", "old")
    status, out, _ = cli("validate", "--netlists", "old")
    assert status == 0 and out.count(" outputs ") == 2, out
