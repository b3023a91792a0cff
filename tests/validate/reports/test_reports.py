"""JUnit and HTML reports, and the decks that failures leave, which are run here."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import mosforge
from mosforge.simulate.benches import plan
from mosforge.validate import runner
from mosforge.validate.reports.html_page import as_html
from mosforge.validate.reports.junit import as_junit
from mosforge.validate.reports.plots import family_svg
from mosforge.validate.reports.report import Outcome, Report
from support import ROOT

DIODE = ROOT / "docs/example/diode.py"
CHECK = ("validate", DIODE, "--netlists", "out", "-q")
REPORTS = ("--json", "r.json", "--junit", "r.xml", "--html", "r.html")
HOSTILE = '<script>alert(1)</script> & "$\\frac$" ]]> \x00\x1b[31m \udcff'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.words = [], [], []
        self.feed(text)
        self.text = " ".join(self.words)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.words.append(data)


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, Path(path).read_text())
    assert count
    Path(path).write_text(text)


def rows():
    return json.loads(Path("r.json").read_text())["results"]


def run_deck(folder):
    """What the README's first command prints, once the folder has been moved."""
    moved = Path(folder).rename(f"moved {Path(folder).name}")
    command = re.search(r"^    (.*)", (moved / "README.txt").read_text(), re.M)[1]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command.split(), cwd=moved, env=os.environ | {"PATH": path}, capture_output=True, timeout=60
    )
    return (done.stdout + done.stderr).decode()


def assert_reproduced(row):
    printed = dict(re.findall(r"^(\w+) = (\S+)", run_deck(row["deck"]), re.M))
    stated = re.search(r"simulated (\S+), but the reference is (\S+);", row["cause"])
    for name, value in zip(("simulated", "expected"), stated.groups(), strict=True):
        real, _, imaginary = printed[name].partition(",")
        shown = complex(real) + 1j * float(imaginary or 0)
        assert shown == pytest.approx(complex(value), rel=1e-6, abs=0), row
    assert float(printed["deviation"]) == pytest.approx(row["worst_error"], rel=1e-3)


def test_a_failure_is_in_every_report_and_a_pass_then_leaves_nothing(cli):
    cli("generate", DIODE, "-o", "out")
    edit("out/diode.sub", r"\bn=1\.05", "n=1.06")
    status, text, _ = cli(*CHECK, *REPORTS)
    failed = [row for row in rows() if row["status"] == "fail"]
    assert status == 1
    assert [(row["form"], row["analysis"]) for row in failed] == [
        ("subcircuit", analysis) for analysis in ("dc", "ac", "noise")
    ]
    suites, page = ElementTree.parse("r.xml").getroot(), Page(Path("r.html").read_text())
    assert [suites.get(n) for n in ("tests", "failures", "errors")] == ["6", "3", "0"]
    assert len({case.get("name") for case in suites.iter("testcase")}) == 6
    for row, failure in zip(failed, suites.iter("failure"), strict=True):
        assert all(row["deck"] in report for report in (text, failure.text, page.text))
    assert page.tags.index("h1") < page.tags.index("table") < page.tags.index("svg")
    assert page.tags.count("svg") >= 6
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert all(word in page.text for word in ("FAILED: 3 checks passed", "openvaf", "|Ia| (A)"))
    assert_reproduced(failed[0])

    Path(failed[1]["deck"], "mine.txt").touch()
    edit("out/diode.sub", r"\bn=1\.06", "n=1.05")
    assert cli(*CHECK, "--form", "subcircuit")[0] == 0
    assert [path.name for path in Path("mosforge-failures").glob("*/*")] == ["mine.txt"]
    assert cli(*CHECK, "--form", "subcircuit", "--failures", "new")[0] == 0
    assert not Path("new").exists()


def test_each_analysis_is_reproduced_in_both_simulators(cli, monkeypatch):
    instances, subjects = plan._instances, runner.subjects_in
    monkeypatch.setattr(plan, "_instances", lambda card: instances(card)[-2:])
    monkeypatch.setattr(runner, "subjects_in", lambda *given: subjects(*given)[:1])
    cli("generate", "elt", "--set", "type=pmos", "--no-osdi")
    edit("out/elt.lib", r"\+ tox=4e-9", "+ tox=4.1e-9")
    options = (
        "--form",
        "verilog-a",
        "--simulator",
        "both",
        "--failures",
        "decks",
        "--json",
        "r.json",
    )
    assert cli("validate", "--netlists", "out", *options)[0] == 1
    assert len(rows()) == 8
    for row in rows():
        assert_reproduced(row)


@pytest.mark.parametrize("rs", [0.3, 7])
def test_rounding_behind_a_small_resistance_is_no_failure(rs):
    card = mosforge.load_card(DIODE, rs=rs)
    assert runner.validate([card], forms=["verilog-a"], time_limit=30).passed


def test_a_simulator_error_leaves_what_failed(cli):
    cli("generate", DIODE, "-o", "out")
    edit("out/diode.sub", r"(?m)^\.ends", "Xbad a c absent\n.ends")
    edit("out/diode.va", "endmodule", "")
    assert cli(*CHECK, *REPORTS)[0] == 1
    module, subcircuit = rows()
    assert "unknown subckt" in run_deck(subcircuit["deck"])
    assert "openvaf-r diode.va" in Path(module["deck"], "README.txt").read_text()
    assert Path(module["deck"], "diode.va").read_text() == Path("out/diode.va").read_text()


def test_a_check_that_did_not_run_is_an_error(cli, monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/nowhere/libngspice.so")
    assert cli("validate", DIODE, "--simulator", "ngspice", *REPORTS)[0] == 2
    cases = list(ElementTree.parse("r.xml").iter("testcase"))
    assert [[child.tag for child in case] for case in cases] == [["error"], ["error"]]
    assert "INCOMPLETE" in Page(Path("r.html").read_text()).text
    assert not Path("mosforge-failures").exists()


@pytest.mark.parametrize(
    "options",
    [("--html", "."), ("--junit", "file/r.xml"), ("--json", "x" * 300), ("--failures", "file"),
     ("--html", "new/r", "--junit", "new/../new/r")],
)  # fmt: skip
def test_a_bad_destination_is_refused_before_simulating(options, cli):
    Path("file").touch()
    status, output, errors = cli("validate", "elt", *options)
    assert (status, output, errors.startswith("mosforge: error")) == (2, "", True)
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_users_text_stays_text():
    outcome = Outcome(*[HOSTILE] * 5, {}, failure=HOSTILE)
    report = Report([outcome], {HOSTILE: HOSTILE}, [HOSTILE])
    spelt = HOSTILE.replace("\x00\x1b", r"\x00\x1b").replace("\udcff", r"\udcff")
    assert spelt in ElementTree.fromstring(as_junit(report).encode()).find(".//failure").text
    page = Page(as_html(report).encode().decode())
    assert ("script" in page.tags, spelt in page.text) == (False, True)


def test_curves_are_kept_only_if_asked_for_and_mark_the_worst_point():
    card = replace(mosforge.load_card(DIODE), description="<b>bold</b>")
    plain, drawn = (
        runner.validate([card], forms=["verilog-a"], with_curves=w) for w in (False, True)
    )
    assert not any(c.curves for o in plain.outcomes for c in o.comparisons.values())
    for found in drawn.outcomes[0].comparisons.values():
        family = found.curves[-1]
        assert family.errors[family.worst] == np.nanmax(family.errors) == found.worst
        assert family.simulated[family.worst] == pytest.approx(
            abs(found.simulated), abs=0, rel=1e-12
        )
    assert "<b>bold</b>" in Page(as_html(drawn)).text
    svg = family_svg(replace(family, quantity="$\\frac$<i>1.2345"), 1e-6, "salt")
    assert "|$\\frac$<i>1.2345|" in Page(svg).text


def assert_every_report_fails_in(failed, count):
    assert [row["analysis"] for row in rows() if row["status"] == "fail"] == failed
    suites, page = ElementTree.parse("r.xml").getroot(), Page(Path("r.html").read_text())
    assert [suites.get(n) for n in ("tests", "failures")] == [str(count), str(len(failed))]
    assert "FAILED" in page.text and "img" in page.tags
    assert all(link.startswith(("#", "data:")) for link in page.links)


def test_check_gives_every_report_and_keeps_its_keys(cli):
    tests = "gummel-symmetry", "zero-bias"
    assert cli("check", "--peer", "bsim4", "--only", *tests, *REPORTS)[0] == 1
    assert_every_report_fails_in(["gummel-symmetry"], 2)
    assert {"mosforge", "device", "form", "notes"} <= json.loads(Path("r.json").read_text()).keys()
    assert [row["test"] for row in rows() if row["measures"] and not row["reason"]] == [*tests]


def test_score_gives_every_report_and_keeps_its_keys(cli):
    gate = np.linspace(1.5, 5, 30)
    amperes = mosforge.load("rseries").dc(0.1, gate).id / 1.05
    lines = [f"0.1,{volts},{current}" for volts, current in zip(gate, amperes, strict=True)]
    Path("iv.csv").write_text("\n".join(["vd,vg,id", *lines]))
    assert cli("score", "rseries", "iv.csv", "--max-error", "4%", *REPORTS)[0] == 1
    assert_every_report_fails_in(["max-error"], len(rows()))
    assert rows()[0]["worst_error"] == pytest.approx(0.05)
    assert json.loads(Path("r.json").read_text())["errors"]["on"] == pytest.approx(0.05)
