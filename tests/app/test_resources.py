"""Memory, room and processes: what runs out is named, and nothing stays behind."""

import errno
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from mosforge.commands import sweep

GIGABYTES = 2**30


def start(folder, *arguments, limits=()):
    def limit():
        for kind, size in limits:
            resource.setrlimit(kind, (size, size))
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)

    command = [sys.executable, "-m", "mosforge", *arguments]
    return subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, preexec_fn=limit
    )


@pytest.mark.parametrize(
    ("error", "said"),
    [(MemoryError(), "the memory ran out"), (OSError(errno.ENOSPC, "No space"), "set TMPDIR")],
)
def test_what_runs_out_is_named(error, said, cli, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(sweep, "bias_grid", fail)
    status, _, errors = cli("sweep", "halo")
    assert status == 2 and said in errors


@pytest.mark.parametrize("form", ["verilog-a", "subcircuit"])
def test_a_full_scratch_folder_is_no_failed_check(form, tmp_path, monkeypatch):
    monkeypatch.setenv("MOSFORGE_CACHE", "off")
    arguments = ("validate", "rseries", "--form", form, "-q")
    process = start(tmp_path, *arguments, limits=[(resource.RLIMIT_FSIZE, 20_000)])
    errors = process.communicate()[1]
    assert process.returncode == 2 and "TMPDIR" in errors and "Traceback" not in errors, errors


@pytest.mark.slow
def test_nine_million_points_fit_into_two_gigabytes(tmp_path):
    limits = [(resource.RLIMIT_AS, 2 * GIGABYTES)]
    fine = ("--vgs", "0:2.99:0.01", "--vds", "0:2.99:0.01", "--vsb", "0:0.99:0.02")
    table = start(tmp_path, "lookup", "elt", "--l", "1u,2u", *fine, "-o", "t.npz", limits=limits)
    assert (table.communicate()[1].count("error"), table.returncode) == (0, 0)
    assert np.load(tmp_path / "t.npz")["ID"].shape == (2, 300, 300, 50)
    (tmp_path / "t.npz").unlink()
    fine = ("--vd", "0:2.999:0.001", "--vg", "0:2.999:0.001", "--show", "id,cgg")
    curves = start(tmp_path, "sweep", "elt", *fine, "-o", "t.csv", limits=limits)
    assert (curves.communicate()[1], curves.returncode) == ("", 0)
    with (tmp_path / "t.csv").open("rb") as stream:
        assert sum(1 for _ in stream) == 9_000_001
    (tmp_path / "t.csv").unlink()


def test_too_many_draws_and_biases_are_refused(cli):
    Path("c.toml").write_text('model = "halo"\n[sigma]\nvt_halo = 0.01\n')
    status, _, errors = cli(
        "montecarlo", "c.toml", "--draws", 1_000_000, "--vd", 1, "--vg", "0:3:0.01"
    )
    assert status == 2 and "301,000,000 operating points" in errors


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_command(number, tmp_path):
    fine = ("--vgs", "0:3:0.01", "--vds", "0:3:0.01", "--vsb", "0:1:0.1", "--l", "1u:9u:1u")
    with start(tmp_path, "lookup", "halo", *fine, "-j", "2", "-o", "t.npz") as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while len(children.read_text().split()) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        process.communicate(timeout=20)  # which returns when all have closed their stderr
    assert process.returncode in (128 + signal.SIGTERM, -signal.SIGKILL)
    assert not list(tmp_path.iterdir())
