"""Jobs run side by side, travel as values, and leave no process behind."""

import os
import pickle
import signal
import subprocess
import sys
import time

import pytest

import mosforge
from mosforge.simulate.jobs.cores import run_jobs
from mosforge.simulate.simulators.process import SimulationError
from mosforge.validate.comparison.equivalence import Job
from mosforge.validate.comparison.netlists import FORMS, VERILOG_A, subjects_of
from mosforge.validate.reports.report import Report
from support import MODELS, SLOW_DECK, simulate

DIVIDER = "v1 a 0 3\nr1 a b 2\nr2 b 0 1"
ENDLESS = """
import sys
from pathlib import Path
from mosforge.validate import jobs
from mosforge.simulate.drivers.ngspice import find_ngspice

def run(name):
    find_ngspice().run(["source slow.cir", f"shell . ./{name}", "tran 1p 1 0.999"], Path())

jobs.usable_cores = lambda: 2
jobs.run_jobs(run, sys.argv[1])
"""


def test_jobs_run_at_once_and_results_keep_their_order(two_cores, tmp_path):
    def meet(name):
        deadline = time.monotonic() + 30
        while name == "first" and not (tmp_path / "seen").exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return name

    def progress(*arguments):
        seen.append(arguments)
        (tmp_path / "seen").touch()

    seen = []
    assert run_jobs(meet, ["first", "second"], progress) == ["first", "second"]
    assert seen == [(1, 2, "second"), (2, 2, "first")]
    assert run_jobs(meet, []) == []


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
def test_only_the_allowed_cores_are_used(own_cores):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert set(run_jobs(lambda _: os.getpid(), range(4))) == {os.getpid()}
    finally:
        os.sched_setaffinity(0, allowed)


def test_an_error_or_a_dead_worker_stops_the_other_jobs(two_cores):
    with pytest.raises(mosforge.InputError, match="no model 'absent'"):
        run_jobs(lambda job: job(), [signal.pause, lambda: mosforge.load("absent")])
    with pytest.raises(mosforge.ToolError, match="stopped with status 3"):
        run_jobs(lambda job: job(), [signal.pause, lambda: os._exit(3)])


def test_a_pickled_job_runs_in_another_process_and_folder(tmp_path):
    for card in map(mosforge.load_card, MODELS):
        assert pickle.loads(pickle.dumps(card)).values == card.values
    subject = subjects_of([mosforge.load_card("rseries")], FORMS[:1], None)[0]
    code = (
        "import pickle, sys; from mosforge.validate.comparison.equivalence import run_job;"
        "pickle.dump(run_job(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    )
    answer = subprocess.check_output(
        [sys.executable, "-c", code],
        input=pickle.dumps(Job(subject, "ngspice")),
        cwd=tmp_path,
        env=os.environ | {"MOSFORGE_CACHE": "off"},
    )
    outcome = pickle.loads(answer)
    assert (outcome.form, Report([outcome]).passed) == (VERILOG_A, True)
    assert outcome.simulator_seconds > 0 and outcome.compiler_seconds > 0


def test_ngspice_starts_afresh_and_outlives_a_crash(tmp_path):
    simulate(DIVIDER, "set remembered=yes")
    assert "yes" not in simulate(DIVIDER, "echo $remembered", strict=False)[1].log
    (tmp_path / "crash").write_text("kill -SEGV $PPID")
    with pytest.raises(SimulationError, match="ngspice crashed with SIGSEGV"):
        simulate(DIVIDER, "shell . ./crash", "op", folder=tmp_path)
    assert simulate(DIVIDER, "op")[0].vectors["b"] == pytest.approx(1)


@pytest.mark.parametrize("names", ["a", "ab"], ids=["alone", "in workers"])
def test_interrupting_leaves_no_ngspice_running(names, tmp_path):
    (tmp_path / "slow.cir").write_text(SLOW_DECK)
    for name in names:
        (tmp_path / name).write_text(f"echo $PPID > {name}.new; mv {name}.new {name}.pid")
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, names],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(list(tmp_path.glob("*.pid"))) < len(names) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith(b"KeyboardInterrupt\n")
    for name in names:
        with pytest.raises(ProcessLookupError):
            os.kill(int((tmp_path / f"{name}.pid").read_text()), 0)
