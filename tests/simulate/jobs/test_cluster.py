"""A Dask cluster on loopback, whose workers share no folder with the client."""

import json
import os
import pickle
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import dask
import psutil
import pytest
from distributed import LocalCluster

import mosforge
from mosforge.simulate.jobs import cluster, workers
from mosforge.simulate.jobs.transport import pack
from mosforge.simulate.jobs.workers import open_workers
from mosforge.simulate.simulators.ngspice.driver import find_ngspice
from mosforge.simulate.simulators.process import run_process
from support import SLOW_DECK

CARD = 'model = "rseries"\n[sigma]\nvt0 = "10m"\n[corners.ff]\nvt0 = 0.5\n'


@contextmanager
def scheduler():
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.work-stealing": False}),
        LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as started,
    ):
        yield started


@contextmanager
def worker(started, folder, **environment):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", started.scheduler_address]
    command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    environment |= {"TMPDIR": str(folder), "MOSFORGE_CACHE": str(folder / "cache")}
    known = set(started.scheduler.workers)
    with subprocess.Popen(
        [*command, "--no-nanny", "--nthreads=2"], cwd=folder, env=os.environ | environment
    ) as process:
        try:
            until(lambda: {each.address for each in list(started.scheduler.running)} - known)
            yield process
        finally:
            process.kill()
    until(lambda: set(started.scheduler.workers) <= known)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with scheduler() as started, worker(started, tmp_path_factory.mktemp("worker")):
        yield started


def stalling(folder):
    """A job that, the first time, stays in ngspice or in a program, and leaves its process id."""

    def job(name):
        script = f"echo $1 > {name}.new; mv {name}.new {name}.pid"
        if (folder / f"{name}.pid").exists():
            return name
        if name == "program":
            command = ["sh", "-c", f"set $$; {script}; exec sleep 100"]
            return run_process(name, command, folder, 100)
        (folder / "slow.cir").write_text(SLOW_DECK)
        (folder / "tell").write_text(f"set $PPID; {script}")
        commands = ["source slow.cir", "shell . ./tell", "tran 1p 1 0.999"]
        return find_ngspice().run(commands, folder, 100)

    return job


def stalled(folder):
    until(lambda: len(list(folder.glob("*.pid"))) == 2)
    return [int(path.read_text()) for path in folder.glob("*.pid")]


@pytest.mark.slow
def test_a_client_without_a_simulator_gets_the_local_report(running, cli, monkeypatch):
    Path("nch.toml").write_text(CARD)
    assert cli("generate", "nch.toml", "-o", "out", "--no-osdi")[0] == 0
    corners = Path("out/nch.lib.corners")
    corners.write_text(corners.read_text().replace("vt0=0.5", "vt0=0.51"))
    command = "validate", "nch.toml", "--netlists", "out", "--form", "verilog-a", "-q", "--json"
    here = cli(*command, "here.json", "--html", "here.html", "-j", 1)
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "absent.so")
    remote = "--html", "there.html", "--scheduler", running.scheduler_address
    there = cli(*command, "there.json", *remote)
    page = Path("there.html").read_text()
    assert "<svg" in page and page == Path("here.html").read_text()
    assert Path("mosforge-failures/nch-verilog-a-ngspice-dc/run.cir").exists()
    assert here == there and here[0] == 1 and "FAIL nch, verilog-a: corner ff" in here[1]
    here, there = (json.loads(Path(f"{n}.json").read_text()) for n in ("here", "there"))
    assert there.pop("cpu_seconds")["simulators"] > 0 and "ngspice" in there["tools"]
    assert there.items() <= here.items()


@pytest.mark.parametrize(
    "command",
    [
        "montecarlo nch.toml --draws 170 --seed 3 -o out.csv",
        "halo montecarlo --draws 20 --seed 3 -o out.csv",
        "check nch.toml --json out.csv --only zero-bias m",
    ],
)
def test_results_equal_the_local_ones(command, running, cli):
    Path("nch.toml").write_text(CARD)
    here = cli(*command.split()), Path("out.csv").read_text()
    Path("out.csv").unlink()
    there = cli(*command.split(), "--scheduler", running.scheduler_address)
    assert here == (there, Path("out.csv").read_text()) and there[0] == 0


def test_a_killed_worker_loses_no_job_and_leaves_no_simulator(running, tmp_path):
    survivors = list(running.scheduler.workers)
    with (
        ThreadPoolExecutor(1) as thread,
        open_workers(running.scheduler_address) as remote,
        worker(running, tmp_path) as doomed,
    ):

        def run():
            with dask.annotate(workers=list(victim), allow_other_workers=True):
                return remote.run(stalling(tmp_path), ["ngspice", "program"])

        victim = set(running.scheduler.workers) - set(survivors)
        results = thread.submit(run)
        simulators = stalled(tmp_path)
        assert {*simulators} <= {p.pid for p in psutil.Process(doomed.pid).children(recursive=True)}
        doomed.kill()
        assert results.result(60) == ["ngspice", "program"]
        until(lambda: all(map(has_ended, simulators)))


def test_an_interrupted_run_stops_its_simulators_and_not_the_worker(running, tmp_path, monkeypatch):
    def interrupt(*_):
        simulators.extend(stalled(tmp_path))
        raise KeyboardInterrupt

    simulators = []
    with open_workers(running.scheduler_address) as remote:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(cluster.Cluster, "_next_answer", interrupt)
            remote.run(stalling(tmp_path), ["ngspice", "program"])
        until(lambda: all(map(has_ended, simulators)))
        assert remote.run(abs, [-1, -2]) == [1, 2]
        with pytest.raises(mosforge.InputError, match="no model 'absent'"):
            remote.run(mosforge.load_card, ["absent"])


def test_another_version_is_reported(running, cli, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "0.0.1")
    status, out, err = cli("validate", "rseries", "--scheduler", running.scheduler_address)
    assert (status, out) == (2, "") and f"has mosforge {mosforge.__version__}; install" in err


def test_no_worker_or_no_simulator_is_never_a_pass(cli, tmp_path, monkeypatch):
    with scheduler() as started:
        command = "validate", "rseries", "--form", "subcircuit"
        command += "--scheduler", started.scheduler_address
        with worker(started, tmp_path, NGSPICE_LIBRARY_PATH="absent.so"):
            status, out, _ = cli(*command, "--json", "out.json")
        assert status == 2 and f"NOT RUN rseries, subcircuit: on {socket.gethostname()}" in out
        assert "ngspice" not in json.loads(Path("out.json").read_text())["tools"]
        monkeypatch.setattr(cluster, "PATIENCE", 1)
        status, _, err = cli(*command)
        assert status == 2 and "has had no worker" in err


def test_a_scheduler_that_cannot_be_used_is_a_clear_error(cli, monkeypatch):
    def error(*options):
        status, out, err = cli("validate", "rseries", *options)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    for address in ("", "127.0.0.1", "tcp://:1", "127.0.0.1:99999", "ftp://127.0.0.1:0"):
        assert "must be like tcp://HOST:8786" in error("--scheduler", address)
    assert "must be 1 or more" in error("-j", 0)
    monkeypatch.setattr(cluster, "PATIENCE", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert "no Dask scheduler answers" in error("--scheduler", address)
        monkeypatch.setattr(workers, "find_spec", lambda _: None)
        assert "[cluster] extra" in error("--scheduler", address)


def test_a_built_in_model_travels_by_name_and_another_with_its_code():
    card = mosforge.load_card("rseries")
    assert pickle.loads(pack(card)).model is card.model
    own = replace(card, model=replace(card.model, build=lambda *_: "own"))
    assert pickle.loads(pack(own)).model.build() == "own"
