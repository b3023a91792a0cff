"""Imports run one way, as docs/architecture.md lists them, and modules say what they offer."""

import ast
import re

import pytest

from mosforge.released import current_path
from support import ROOT

# Each row imports only from itself and the rows above. A folder covers those below it that have no
# row of their own.
ORDER = [
    ["reference/base"],
    ["reference/language"],
    ["reference/cards"],
    ["reference/physics"],
    ["reference/solving"],
    ["reference/models", "reference"],
    ["templates"],
    ["codegen/tracing"],
    ["codegen/printing"],
    ["codegen/verilog_a"],
    ["codegen/spice"],
    ["codegen/native"],
    ["codegen"],
    ["simulate/simulators"],
    ["simulate/benches", "simulate/jobs"],
    ["simulate"],
    ["extract", "extract/measured"],
    ["extract/readers", "extract/thresholds", "extract/native"],
    ["extract/screening"],
    ["extract/scoring"],
    ["extract/fitting"],
    ["validate/comparison"],
    ["validate/native"],
    ["validate/reports"],
    ["validate/checks", "validate/differences"],
    ["validate"],
    ["app/plotting"],
    ["app", "app/released"],
]
RANK = {ROOT / folder: rank for rank, row in enumerate(ORDER) for folder in row}
TOP = [folder for folder in RANK if folder.parent == ROOT]
FILES = sorted(path for folder in TOP for path in folder.rglob("*.py"))
FIRST_RELEASE = (ROOT / "tests/data/released/61cc668.txt").read_text()
RELEASED_PATHS = {current_path(path) or path for path in re.findall(r"^\S+", FIRST_RELEASE, re.M)}


def dotted(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["mosforge", *(part for part in parts if part not in ("app", "__init__"))])


MODULES = {dotted(path): path for path in FILES}


def rank(path):
    return next(RANK[folder] for folder in path.parents if folder in RANK)


def our_imports(path):
    """The module of each import from mosforge, and the name taken from it, if any."""
    package = dotted(path.with_name("__init__.py")).split(".")
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = ".".join(base + ([node.module] if node.module else []))
            for alias in node.names if module.startswith("mosforge") else ():
                whole = f"{module}.{alias.name}"
                yield (whole, "") if whole in MODULES else (module, alias.name)
        elif isinstance(node, ast.Import):
            yield from ((a.name, "") for a in node.names if a.name.startswith("mosforge"))


def offered(path):
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and ast.unparse(node).startswith("__all__"):
            return ast.literal_eval(node.value)
    return None


@pytest.mark.parametrize("folder", TOP, ids=lambda folder: folder.name)
def test_imports_run_one_way_and_use_no_old_path(folder):
    against = [
        f"{dotted(path)} imports {module}"
        for path in folder.rglob("*.py")
        for module, _ in our_imports(path)
        if module not in MODULES or rank(MODULES[module]) > rank(path)
    ]
    assert against == []


def test_a_new_module_says_what_it_offers():
    new = [p for name, p in MODULES.items() if name not in RELEASED_PATHS and p.stem[0] != "_"]
    assert new
    assert [dotted(path) for path in new if offered(path) is None] == []


def test_modules_take_only_what_is_offered():
    offers = {module: offered(path) for module, path in MODULES.items()}
    taken = {(module, name) for path in FILES for module, name in our_imports(path) if name}
    assert [(m, name) for m, name in taken if offers[m] is not None and name not in offers[m]] == []


def test_nothing_imports_the_adapters_for_released_classes():
    used = {module for path in FILES for module, _ in our_imports(path)}
    assert {module for module in used if module.startswith("mosforge.released.")} == {
        "mosforge.released.paths"
    }
