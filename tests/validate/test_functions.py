"""`validate`, `check` and `diff` as functions."""

from pathlib import Path

import pytest

import mosforge
from mosforge.validate import check, validate
from support import ROOT

CARD = 'model = "elt"\n[corners.ff]\ntox = "3n"\n'


def test_validate_takes_a_corner_and_parameters_and_sees_a_wrong_library(tmp_path):
    (path := tmp_path / "ring.toml").write_text(CARD)
    mosforge.generate(mosforge.load_card(path, corner="ff", sides=8), output=tmp_path)
    given = {"netlists": tmp_path, "forms": "verilog-a", "sides": 8}
    assert validate(path, corner="ff", **given).passed
    assert not validate(path, corner="nominal", **given).passed


def test_check_takes_a_model_file_and_names_its_tests():
    report = check(ROOT / "docs/example/diode.py", area=2, only="zero-bias")
    assert report.passed and [verdict.test for verdict in report.verdicts] == ["zero-bias"]


@pytest.mark.parametrize("function", [validate, check])
@pytest.mark.parametrize(
    ("source", "given", "cause"),
    [("halo", {"vthalo": 1}, "did you mean 'vt_halo'"), (["halo", "elt"], {}, "one card")],
)
def test_bad_input_is_an_error_and_no_report(function, source, given, cause):
    with pytest.raises(mosforge.InputError, match=cause):
        function(source, **given)


def test_diff_of_two_cards_follows_its_tolerance():
    card, one_size = mosforge.load_card("elt"), [{"l": "1u"}]
    assert mosforge.diff("elt", card, sizes=one_size).passed
    doubled = card.updated({"m": 2})
    report = mosforge.diff(card, doubled, sizes=one_size, curves_only=True)
    assert not report.passed
    assert [row.worst_error for row in report.rows] == pytest.approx([0.5] * 4)
    assert mosforge.diff(card, doubled, sizes=one_size, tolerance="60%", curves_only=True).passed
    assert not mosforge.diff(card, doubled, sizes=one_size, tolerance=0.6).passed


def test_diff_takes_a_snapshot_and_a_foreign_device(cli):
    Path("n.lib").write_text(
        ".model a nmos level=1 kp=1e-4 is=0\n.model b nmos level=1 kp=1.25e-4 is=0\n"
    )
    assert cli("snapshot", "n.lib:a", "--size", "w=1u", "l=1u", "-o", "a.json")[0] == 0
    assert mosforge.diff(Path("a.json"), "n.lib:a").passed
    [dc] = (row for row in mosforge.diff("a.json", "n.lib:b").rows if row.analysis == "dc")
    assert (dc.status, dc.worst_error) == ("FAIL", pytest.approx(0.2, rel=1e-4))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": -1}, "cannot be negative"),
        ({"tolerance": float("nan")}, "tolerance"),
        ({"supply": 0}, "supply"),
        ({"sizes": [{"tox": "4n"}]}, "not an instance parameter"),
    ],
)
def test_diff_refuses_bad_options(options, message):
    with pytest.raises(mosforge.InputError, match=message):
        mosforge.diff("elt", "elt", **options)
