"""The project as pip installs it, from a copy of the working tree."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, sampled, thermal_voltage

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
FOLDERS = PROJECT["tool"]["setuptools"]["package-dir"]
# Every file of the product, by the path that it has once installed.
SOURCES = {
    Path(*package.split("."), path.relative_to(ROOT / folder)): path
    for package, folder in FOLDERS.items()
    for path in (ROOT / folder).rglob("[!.]*")
    if path.is_file() and "__pycache__" not in path.parts
}
QUICK = ("--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")


def run(*command, folder, status=0):
    # Git's variables are set inside a hook, and would point at the checkout.
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(
        command, cwd=folder, env=clean, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_every_folder_of_code_is_a_package():
    found = {path.parent for path in SOURCES if path.suffix == ".py"}
    assert found == {path.parent for path in SOURCES if path.name == "__init__.py"}


def test_every_import_is_declared():
    extras = PROJECT["project"]["optional-dependencies"]
    requirements = [*PROJECT["project"]["dependencies"], *extras["cluster"], *extras["verilog-a"]]
    declared = {re.match(r"[\w-]+", line)[0].lower() for line in requirements}
    declared |= {"dask", "markupsafe"}  # distributed and Jinja cannot be without these
    imported = set()
    for path in (path for path in SOURCES.values() if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    owners = packages_distributions()
    for module in imported - sys.stdlib_module_names - {"mosforge"}:
        assert declared & {n.lower().replace("_", "-") for n in owners.get(module, [module])}, (
            module
        )


@pytest.mark.slow
@pytest.mark.parametrize("source", sampled(["wheel", "git"]))
def test_an_installed_copy_fits_generates_and_validates(source, tmp_path):
    tree, home, work = tmp_path / "tree", tmp_path / "venv", tmp_path / "work"
    for folder in FOLDERS.values():
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, tree)
    work.mkdir()

    # The dependencies are borrowed. Python reads no .pth file in a folder that is added this way,
    # so the editable install does not come with them.
    venv.create(home, symlinks=True)
    [site] = home.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, mosforge = home / "bin/python", home / "bin/mosforge"
    assert "No module named" in run(python, "-c", "import mosforge", folder=work, status=1)

    if source == "wheel":
        run(python, "-m", "pip", "wheel", *QUICK, tree, folder=tmp_path)
        [target] = tmp_path.glob("mosforge-*-py3-none-any.whl")
    else:
        settings = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
        for command in (["init"], ["add", "."], ["commit", "-m", "The working tree"]):
            run("git", *settings, *command, folder=tree)
        target = f"git+{tree.as_uri()}"
    options = (*QUICK, "--ignore-installed", "--no-compile")
    run(python, "-m", "pip", "install", *options, target, folder=work)
    shutil.rmtree(tree)
    assert [str(path) for path in SOURCES if not (site / path).is_file()] == []

    shutil.copy(ROOT / "docs/example/diode.py", work)
    amps = np.geomspace(1e-9, 1e-2, 30)
    volts = 1.2 * thermal_voltage() * np.log1p(amps / 3e-13) + 40 * amps
    np.savetxt(work / "iv.csv", np.c_[volts, amps], delimiter=",", header="V,I", comments="")
    run(mosforge, "fit", "diode.py", "iv.csv", "-o", "d1.toml", folder=work)
    fitted = tomllib.loads((work / "d1.toml").read_text())["parameters"]
    assert [fitted["n"], fitted["rs"]] == pytest.approx([1.2, 40], rel=1e-3)
    own = ("--model-file", "diode.py")
    run(mosforge, "generate", "d1.toml", "rseries", *own, folder=work)
    run(mosforge, "validate", "d1.toml", *own, "--netlists", "out", "--json", "r.json", folder=work)
    results = json.loads((work / "r.json").read_text())["results"]
    assert {(row["form"], row["status"]) for row in results} == {
        ("verilog-a", "pass"),
        ("subcircuit", "pass"),
    }
