import argparse
import csv
import importlib
import io
import json
import re
import subprocess
import sys

import pytest
from pytest import approx

import mosforge
from mosforge.commands import COMMANDS
from support import FORMS, MODELS, ROOT, TIGHT, drain_current, simulate

CARD = 'model = "halo"\ntype = "pmos"\n[parameters]\nlhd = 0\nvt_halo = "450m"\nl = "0.3u"\n'


def test_a_card_goes_into_a_deck_in_another_folder(cli, tmp_path):
    (tmp_path / "2p_ch.toml").write_text(CARD)
    assert cli("generate", "2p_ch.toml", "-o", "my models")[0] == 0
    names = sorted(path.name for path in (tmp_path / "my models").iterdir())
    assert names == ["2p_ch.lib", "2p_ch.sub", "halo.osdi", "halo.va"]
    (tmp_path / "my circuit").mkdir()
    expected = mosforge.load(tmp_path / "2p_ch.toml", w=5e-6, m=2).dc(vd=-1, vg=-1.2).id
    for form in FORMS:
        deck = f'.include "../my models/2p_ch.{form}"\n{TIGHT}\nvd d 0 -1\nvg g 0 -1.2\n'
        [op] = simulate(deck + "X1 d g 0 0 2p_ch w=5u m=2", "op", folder=tmp_path / "my circuit")
        assert drain_current(op) == approx(expected, rel=1e-7)


@pytest.mark.slow
def test_stored_netlists_are_checked_against_their_card(cli, tmp_path, two_cores):
    cli("generate", "elt", "--set", "sides=8", "tox=5n")
    status, output, progress = cli("validate", "--netlists", "out", "--json", "report.json")
    assert status == 0 and "PASSED" in output and re.search(r"\[(\d+)/\1\]", progress)
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["passed"] and {"ngspice", "openvaf"} <= report["tools"].keys()
    assert all(row["worst_error"] < row["tolerance"] for row in report["results"])
    seconds = report["cpu_seconds"]
    assert seconds["total"] > seconds["simulators"] + seconds["compiler"] > seconds["compiler"] >= 0
    assert cli("validate", "elt", "--netlists", "out", "--form", "verilog-a")[0] == 1


@pytest.mark.slow
def test_output_is_the_same_in_every_process(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "mosforge", "generate", *MODELS, "-o", tmp_path / seed]
        options = ["--no-osdi", "--osdi-dir", "."]
        subprocess.run(command + options, env={"PYTHONHASHSEED": seed}, check=True)
    first, second = ({p.name: p.read_bytes() for p in (tmp_path / s).iterdir()} for s in "12")
    assert len(first) == 3 * len(MODELS)
    assert first == second


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["generate", "hallo"], "did you mean 'halo'"),
        (["generate", "absent.toml"], "absent.toml: cannot be read"),
        (["generate", "halo", "--set", "lhs=0.06"], "--set lhs=0.06: lhs = 0.06 is outside"),
        (["generate", "halo", "--set", "lhs"], "NAME=VALUE"),
        (["generate", "gcsoi", "--set", "lld=1m"], "lld must be less than l"),
        (["generate", "my card.toml"], "cannot name a subcircuit"),
        (["generate", "halo", "-o", "it's"], "cannot load a module from a path"),
        (["generate", "halo", "-o", "my card.toml/out"], "cannot be written"),
        (["sweep", "halo", "--vg", "0:1"], "START:STOP:STEP"),
        (["sweep", "halo", "--vg", "0:1:1e-12"], "more than"),
        (["sweep", "halo", "--show", "gmm"], "did you mean 'gm'"),
        (["sweep", "halo", "-o", "plot.doc"], "must end in"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, cause, cli, tmp_path):
    (tmp_path / "my card.toml").write_text(CARD)
    status, _, errors = cli(*arguments)
    assert status == 2
    assert cause in errors
    assert [path.name for path in tmp_path.iterdir()] == ["my card.toml"]


def test_list_show_and_doctor(cli, tmp_path):
    assert all(model in cli("list")[1] for model in MODELS)
    assert "Length of the source halo" in cli("show", "halo")[1]
    (tmp_path / "starter.toml").write_text(cli("show", "gcsoi", "--card")[1])
    starter = mosforge.load_card("starter.toml")
    assert starter.values == mosforge.load_card("gcsoi").with_typical_effects().values
    assert starter.values["swsmooth"] == 1
    status, output, _ = cli("doctor")
    assert (status, "checked in ngspice" in output) == (0, True)


def test_sweep_prints_csv_or_draws(cli, tmp_path):
    arguments = "sweep", "rseries", "--vd", "-1:5:0.5", "--vg", "2,5", "--set", "delta=0", "dibl=0"
    rows = list(csv.DictReader(io.StringIO(cli(*arguments)[1])))
    assert len(rows) == 26
    assert [float(rows[-1][name]) for name in ("vd", "vg", "id")] == approx([5, 5, 3.1805e-3], 1e-3)
    assert cli(*arguments, "-o", "curves.png")[0] == 0
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_figures_redraws_every_figure_of_the_manual(cli, tmp_path):
    assert cli("figures", "--format", "svg")[0] == 0
    drawn = {path.stem for path in (tmp_path / "figures").iterdir()}
    pages = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    assert drawn == {path.stem for path in (ROOT / "docs" / "figures").iterdir()}
    assert drawn == set(re.findall(r"figures/(\w+)\.png", pages))
    assert {name.partition("_")[0] for name in drawn} == set(MODELS)
    # Labels are drawn as written, so mathematics would show its dollar signs.
    assert not [
        p.name for p in (tmp_path / "figures").iterdir() if re.search(r"\$\w", p.read_text())
    ]


def test_help_does_not_import_numpy():
    assert "numpy" not in modules_after("--help")


@pytest.mark.parametrize("command", ["generate", "validate", "check", "fit", "sweep", "diff"])
def test_a_command_imports_no_other_and_no_plotting(command):
    imported = modules_after(command, "--help")
    assert f"mosforge.commands.{command}" in imported
    assert not {"mosforge.commands.doctor", "matplotlib"} & imported


def modules_after(*arguments):
    code = "import atexit, sys, mosforge.cli; atexit.register(lambda: print(*sys.modules))\n"
    command = [sys.executable, "-c", code + "mosforge.cli.main()", *arguments]
    return set(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())


def test_the_table_lists_every_command():
    def registered(module):
        commands = argparse.ArgumentParser().add_subparsers()
        getattr(module, "register", lambda _: None)(commands)
        return commands.choices

    found = {
        command: path.stem
        for path in (ROOT / "app/commands").glob("[a-z]*.py")
        for command in registered(importlib.import_module(f"mosforge.commands.{path.stem}"))
    }
    assert found == {command: module for command, (module, _) in COMMANDS.items()}
