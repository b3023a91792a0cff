"""The commands `validate`, `check` and `diff` as functions, which take what `load` takes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..codegen.sources import Source, load_card
from ..reference.base.errors import InputError
from ..reference.base.units import parse_labelled
from ..reference.cards.card import Card
from ..reference.language.parameters import Parameter
from ..simulate.benches.search import Search
from ..simulate.foreign.naming import any_device_card
from . import runner
from .checks import suite
from .checks.cards import specimen_of
from .checks.verdicts import CheckReport
from .comparison.netlists import FORMS, VERILOG_A
from .differences.comparison import compare_devices, parse_tolerance
from .differences.snapshot import Snapshot, is_snapshot, read_snapshot
from .reports.report import Report, printable

__all__ = ["Search", "check", "diff", "validate"]


def validate(
    source: Source,
    /,
    *,
    corner: str | None = None,
    netlists: str | os.PathLike[str] | None = None,
    forms: str | Sequence[str] = FORMS,
    simulator: str = "auto",
    timeout: float = 300,
    search: Search | None = None,
    **parameters: object,
) -> Report:
    """Run the card's generated forms in a simulator, and compare them with the reference.

    Args:
        source: A card's path, a model's name or `.py` file, a `Card` or a `Model`.
        corner: One of the card's corners, which is applied before `parameters`.
        netlists: A folder whose files are checked as they are. Without it, they are generated.
        forms: One or several of "verilog-a", "subcircuit" and "native".
        simulator: What runs the Verilog-A: "auto", "ngspice", "vacask" or "both".
        timeout: The limit for each simulator run, in seconds.
        search: The seed and the number of the scattered points.
        **parameters: Changes to the card, in SI units or as text such as "2u".

    Returns:
        The report. A mismatch raises nothing, so read its `passed`.
    """
    card = load_card(_one(source), corner=corner, **parameters)
    folder = None if netlists is None else Path(netlists)
    return runner.validate([card], folder, forms, simulator, timeout, search=search)


def check(
    source: Source,
    /,
    *,
    corner: str | None = None,
    form: str = VERILOG_A,
    only: str | Sequence[str] = suite.TESTS,
    timeout: float = 300,
    **parameters: object,
) -> CheckReport:
    """Run the Coalition's variants and the benchmark tests on one form of a device.

    Args:
        source: What `mosforge.load` takes, which may be a foreign device "FILE:NAME".
        corner: One of the card's corners, or the section of a foreign library.
        form: "verilog-a", "subcircuit" or "reference".
        only: The name of a test, or several. All run by default.
        timeout: The limit for each simulator run, in seconds.
        **parameters: Changes to the device, in SI units or as text such as "2u".

    Returns:
        The report. A failed test raises nothing, so read its `passed`.
    """
    card = any_device_card(_one(source), corner, parameters)
    names = suite.known_tests([only] if isinstance(only, str) else only)
    return suite.check(specimen_of(card, form, timeout), names)


def diff(
    a: Source,
    b: Source,
    /,
    *,
    tolerance: float | str | None = None,
    curves_only: bool = False,
    sizes: Sequence[Mapping[str, object]] = (),
    supply: float | str | None = None,
) -> Report:
    """Compare the curves of two devices, and the parameters of two cards of one model.

    Args:
        a, b: What `mosforge.load` takes, or the path of a snapshot.
        tolerance: The relative difference allowed, such as 0.01 or "1%". The default is 1e-9
            between two cards, and otherwise 1e-6.
        curves_only: Whether a changed parameter that moves no curve passes.
        sizes: The instances to compare, such as `[{"w": "1u", "l": 0.15e-6}]`, in metres. The
            default is the devices' own size and a few others.
        supply: The largest voltage, in volts. The default is the lower of the devices' own. A
            foreign device has 1.2 V, unless it comes from `mosforge.load_foreign` with another.

    Returns:
        The report, whose `passed` says whether the two are the same. A difference raises nothing.
    """
    share = parse_tolerance("tolerance", tolerance)
    volts = None if supply is None else Parameter("supply", 1, "V", 0.05, 1e4, "").parse(supply)
    stated = [
        {name.lower(): parse_labelled(name, str(value), "m") for name, value in size.items()}
        for size in ([sizes] if isinstance(sizes, Mapping) else sizes)
    ]
    first, second = _side(a), _side(b)
    names = [printable(str(s) if isinstance(s, str | os.PathLike) else s.name) for s in (a, b)]
    return compare_devices(first, second, names, stated, volts, share, curves_only)


def _side(source: Source) -> Card | Snapshot:
    if isinstance(source, str | os.PathLike) and is_snapshot(str(source)):
        return read_snapshot(Path(source))
    return any_device_card(_one(source), None, {})


def _one(source: Source) -> Source:
    if isinstance(source, list | tuple):
        raise InputError("give one card, card file or model at a time")
    return source
