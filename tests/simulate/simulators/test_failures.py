"""A simulator that is absent or misbehaves is never a pass."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from mosforge.simulate.simulators.ngspice import analyses
from mosforge.simulate.simulators.ngspice.driver import Ngspice, find_ngspice
from mosforge.simulate.simulators.process import SimulationError
from support import SLOW_DECK, simulate

QUICK = ("validate", "elt", "--form", "verilog-a", "-q")


def fake_vacask(tmp_path, monkeypatch, script):
    program = tmp_path / "vacask"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("MOSFORGE_VACASK", str(program))


@pytest.mark.parametrize(
    "script, cause",
    [("kill -SEGV $$", "crashed with SIGSEGV"), ("exec sleep 60", "did not finish within 0.5 s"),
     ("echo Homotopy failed; exit 1", "Homotopy failed"), ("true", "returned no values")],
)  # fmt: skip
def test_a_broken_simulator_fails_with_its_cause(script, cause, cli, tmp_path, monkeypatch):
    fake_vacask(tmp_path, monkeypatch, script)
    status, output, _ = cli(*QUICK, "--simulator", "vacask", "--timeout", 0.5)
    assert (status, cause in output, "PASSED" in output) == (1, True, False)


@pytest.mark.parametrize(
    "damage, cause",
    [(lambda v: v * np.nan, "NaN"), (lambda v: v[:-1], " points of v0_b")],
)
def test_nan_and_missing_points_fail(damage, cause, cli, monkeypatch):
    run = Ngspice.run

    def damaged(self, *arguments):
        replies = run(self, *arguments)
        for reply in replies:
            if "v0_b#branch" in reply.vectors:
                reply.vectors["v0_b#branch"] = damage(reply.vectors["v0_b#branch"])
        return replies

    monkeypatch.setattr(Ngspice, "run", damaged)
    status, output, _ = cli(*QUICK)
    assert status == 1
    assert cause in output


def test_ngspice_that_hangs_or_cannot_converge_is_an_error(tmp_path):
    (tmp_path / "slow.cir").write_text(SLOW_DECK)
    with pytest.raises(SimulationError, match="did not finish within 1 s"):
        find_ngspice().run(["source slow.cir", "tran 1p 1 0.999"], tmp_path, time_limit=1)
    with pytest.raises(SimulationError, match="did not converge"):
        simulate("b1 a 0 v=(v(a) > 0.5) ? 0 : 1", "op")


def test_harmless_notes_from_ngspice_are_not_errors():
    [reply] = simulate("v1 a 0 ac 1\nr1 a 0 2\n.options noopiter", "op")
    assert "Note" in reply.log
    assert reply.vectors["a"] == [0]


def test_without_osdi_the_module_runs_in_vacask_and_the_report_says_so(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(analyses, "find_ngspice", lambda: replace(find_ngspice(), has_osdi=False))
    status, output, _ = cli(*QUICK, "--json", "report.json")
    assert status == 0
    assert "NOT run: the Verilog-A in ngspice" in output
    results = json.loads((tmp_path / "report.json").read_text())["results"]
    assert {row["simulator"].split()[0] for row in results} == {"VACASK"}


def test_without_ngspice_the_subcircuit_is_not_a_pass(cli, monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/nowhere/libngspice.so")
    status, output, _ = cli("validate", "elt")
    assert status == 2
    assert "NOT RUN elt, subcircuit" in output
    assert "INCOMPLETE" in output
    status, output, _ = cli("doctor")
    assert (status, "apt-get install" in output) == (2, True)


def test_without_the_compiler_nothing_is_written(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("MOSFORGE_OPENVAF", "/nowhere/openvaf")
    assert cli(*QUICK)[0] == 2
    status, _, errors = cli("generate", "elt")
    assert (status, "OpenVAF was not found" in errors) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_missing_netlist_is_bad_input(cli, library, tmp_path):
    assert cli("validate", "--netlists", ".")[0] == 2
    shutil.copy(library / "elt.sub", tmp_path)
    status, _, errors = cli("validate", "--netlists", ".")
    assert (status, "elt.va: cannot be read" in errors) == (2, True)


def test_interrupting_leaves_no_simulator_running(tmp_path, monkeypatch):
    fake_vacask(tmp_path, monkeypatch, f"echo $$ >> {tmp_path}/pids; exec sleep 60")
    command = [sys.executable, "-m", "mosforge", *QUICK, "--simulator", "vacask"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "pids").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1] == "mosforge: interrupted\n"
    for pid in (tmp_path / "pids").read_text().split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)
