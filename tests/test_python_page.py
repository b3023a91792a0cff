"""docs/python.md lists only what exists, and all that the top-level packages offer."""

import ast
import importlib
import inspect
import re

import pytest

import mosforge
from mosforge.extract.fitting import Estimate, Fit
from mosforge.extract.scoring.scores import Errors, Score
from mosforge.validate.checks.verdicts import CheckReport, Verdict
from mosforge.validate.reports.report import Report, Row
from support import ROOT

TABLE = re.compile(r"^\| (.*?) \|.*\n\| ---.*\n((?:\|.*\n)+)", re.M)
CODE = re.compile(r"`([^`]+)`")


def listed():
    """Pairs of an owner and an entry. The owner heads the table, or the row in one of modules."""
    for heading, body in TABLE.findall((ROOT / "docs/python.md").read_text()):
        for row in body.splitlines():
            cells = row.split("|")[1:]
            owner, entries = cells[:2] if heading == "Module" else (heading, cells[0])
            yield from ((CODE.search(owner)[1], entry) for entry in CODE.findall(entries))


LISTED = list(listed())


@pytest.fixture(scope="module")
def results():
    device = mosforge.load("halo")
    objects = (device, device.card, device.dc(), device.ac(1e6), device.noise(1e6))
    classes = (Fit, Estimate, Score, Errors, Report, Row, CheckReport, Verdict)
    return {type(each).__name__: each for each in objects} | {c.__name__: c for c in classes}


@pytest.mark.parametrize("owner", dict(LISTED))
def test_every_listed_name_exists_and_takes_the_listed_arguments(owner, results):
    holder = results[owner] if owner in results else importlib.import_module(owner)
    for entry in (entry for other, entry in LISTED if other == owner):
        name, _, arguments = entry.partition("(")
        assert hasattr(holder, name) or name in getattr(holder, "__dataclass_fields__", ()), entry
        assert name in getattr(holder, "__all__", [name]), entry
        if arguments and not re.search(r"(^| )\.\.\.\)", arguments):
            declared = inspect.signature(getattr(holder, name)).parameters
            shown = re.findall(r"(\w+)(?:=(\(\)|[^,)]+))?[,)]", arguments)
            assert [word for word, _ in shown] == [n for n in declared if n != "self"], entry
            for word, default in shown:
                if default not in ("", "..."):
                    assert ast.literal_eval(default) == declared[word].default, entry


@pytest.mark.parametrize("package", ["mosforge", "mosforge.validate"])
def test_every_offered_name_is_listed(package):
    names = {entry.partition("(")[0] for owner, entry in LISTED if owner == package}
    assert names == set(importlib.import_module(package).__all__)


def test_each_function_for_users_documents_its_arguments():
    """Those for a model's author state their equations instead, which modules take as comments."""
    for owner, entry in LISTED:
        if owner.startswith("mosforge") and not re.search(r"\.(language|physics)\.", owner):
            function = getattr(importlib.import_module(owner), entry.partition("(")[0])
            stated = (function.__doc__ or "").partition("Args:")[2]
            for name in (
                inspect.signature(function).parameters if inspect.isfunction(function) else ()
            ):
                assert re.search(rf"\b{name}[,:]", stated), (entry, name)
