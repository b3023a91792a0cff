import fcntl
import gc
import os
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

import mosforge
from mosforge.cli import main
from mosforge.reference.language import registry
from mosforge.simulate.jobs import cores
from mosforge.simulate.jobs.cores import usable_cores
from mosforge.validate import runner
from support import MODELS


def pytest_configure(config):
    """Each run has a cache of compiled modules, which its workers inherit, and not the user's."""
    if not hasattr(config, "workerinput"):
        cache = tempfile.TemporaryDirectory(prefix="mosforge-cache-")
        config.add_cleanup(cache.cleanup)
        os.environ["MOSFORGE_CACHE"] = cache.name


def pytest_collection_finish():
    """The imported libraries hold no garbage, and need not be searched again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def no_models_loaded(monkeypatch):
    monkeypatch.setattr(registry, "_own", {})


@pytest.fixture(autouse=True)
def one_core(request, monkeypatch):
    """Tests already fill the cores, so only slow ones start workers, each with its own ngspice."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(cores, "usable_cores", lambda: 1)


@pytest.fixture(autouse=True)
def regular_sweeps(request, monkeypatch):
    """Most tests of `validate` are about something else than its search, and are spared it."""
    if not request.node.get_closest_marker("searching"):
        monkeypatch.setattr(runner, "searched", lambda job, search: job)


@pytest.fixture
def two_cores(one_core, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)


@pytest.fixture
def own_cores(one_core, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", usable_cores)


@pytest.fixture(scope="session")
def library(tmp_path_factory, pytestconfig):
    """Every model as `NAME`, and with every effect on as `NAME_all`; `_p` for the p-types."""
    cards = [mosforge.load_card(model) for model in MODELS]
    cards += [replace(card.with_every_effect(), name=f"{card.name}_all") for card in cards]
    cards += [replace(card.mirrored(), name=f"{card.name}_p") for card in cards]
    # The first worker to come writes it for all, in the folder of this run.
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if hasattr(pytestconfig, "workerinput") else own) / "library"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (done := folder.with_suffix(".done")).exists():
            mosforge.generate(*cards, output=folder)
            done.touch()
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder; returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def measured_data():
    if not os.environ.get("MOSFORGE_DATA"):
        pytest.skip("MOSFORGE_DATA does not name the third-party measurements")
    return Path(os.environ["MOSFORGE_DATA"])
