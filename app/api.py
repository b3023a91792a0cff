"""The top-level functions."""

import os
import warnings
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from numpy.typing import ArrayLike

from .codegen.sources import Source, card_of, cards_of
from .codegen.sources import load_card as load_card
from .codegen.sources import load_model as load_model
from .reference.base.errors import DataWarning, InputError, ModelWarning
from .reference.base.safeguards import one_run
from .reference.base.units import parse_labelled
from .reference.cards.card import Card
from .reference.language.model import Model as Model
from .reference.language.parameters import Parameter as Parameter
from .reference.solving.device import Device
from .simulate.foreign.device import device_of
from .simulate.foreign.naming import any_device_card, with_foreign_settings
from .simulate.foreign.opening import ForeignOptions, is_foreign, open_foreign

if TYPE_CHECKING:
    from .extract.fitting import Fit
    from .extract.measured.spectrum import Spectrum
    from .extract.measured.sweep import Sweep
    from .extract.scoring.scores import Score

Measured: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str] | Sweep | Spectrum]"


def load(source: Source, /, *, corner: str | None = None, **parameters: object) -> Device:
    """A device to evaluate: `load("nch.toml", w=10e-6)`, or `load("halo", type="pmos", lhd=0)`.

    Args:
        source: A card's path, a model's name or `.py` file, a `Card` or a `Model`. It may also be
            a foreign device "FILE:NAME", which a simulator then evaluates.
        corner: One of the card's corners, or the section of a foreign library.
        **parameters: Changes to the card, in SI units or as text such as "2u".

    Returns:
        The device, whose `dc`, `ac` and `noise` take volts, hertz and °C.
    """
    device = device_of(any_device_card(source, corner, parameters), _warn_of_bias)
    for message in device.advice:
        warnings.warn(message, ModelWarning, stacklevel=2)
    return cast(Device, device)


def load_foreign(
    source: str, /, parameters: Mapping[str, object] | None = None, **options: Any
) -> Card:
    """The device FILE:NAME, as a card that `load`, `lookup`, `score` and `check` take.

    Args:
        source: "FILE:NAME", for a `.subckt` or `.model` in a SPICE file or a module in a `.va` or
            `.osdi` file.
        parameters: Its parameters by name. Sizes are in metres.
        **options: `section` of a library; `supply`, its largest voltage in volts; `modules`, the
            `.osdi` or `.va` files that it needs; `includes` and `defines` for the compiler;
            `scale`, the unit of the file's sizes in metres; and ngspice's compatibility `mode`.

    Returns:
        A card that has no equations, and that only a simulator can evaluate.
    """
    if not is_foreign(source):
        raise InputError(f"{source}: a foreign device is written FILE:NAME")
    for name in options.keys() & {"modules", "includes"}:
        options[name] = list(map(Path, options[name]))
    card = open_foreign(source, ForeignOptions(**options))
    return with_foreign_settings(card, parameters or {})


def _warn_of_bias(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=4)


def generate(
    *sources: Source,
    output: str | os.PathLike[str],
    dialect: str | Iterable[str] = "ngspice",
    native: bool = False,
    ranges: Mapping[str, object] | None = None,
    scale: object = None,
    force: bool = False,
) -> list[Path]:
    """Write the netlists of some cards.

    Args:
        *sources: Each is a card's path, a model's name or `.py` file, a `Card` or a `Model`.
        output: The folder to write into.
        dialect: The simulator to write for, or several: "ngspice", "xyce", "ltspice", "hspice",
            "spectre" or "vacask".
        native: Whether to add the form that is made of built-in transistors, which needs ngspice.
        ranges: The sizes that this form covers, in metres, such as `{"l": (0.13e-6, 1e-5)}`.
        scale: The unit of an instance's sizes, such as "1u", if that is not the metre.
        force: Whether to replace netlists that mosforge did not write.

    Returns:
        The paths of the files written.
    """
    from .codegen.library import write_library
    from .codegen.scaling import parse_scale
    from .codegen.spice.dialects import dialect_names
    from .simulate.local_modules import local_compiler
    from .validate.siblings import warnings_of_siblings

    unit = parse_scale(scale)
    if ranges and not native:
        raise InputError("ranges works only with native=True")
    cards, dialects, texts = cards_of(sources), dialect_names(dialect), dict[str, str]()
    if native:
        from .validate.native.building import build_native

        texts, misses = build_native(cards, ranges, dialects)
        for message in misses:
            warnings.warn(message, ModelWarning, stacklevel=2)
    tool = local_compiler(dialects)
    with one_run(force):
        written = write_library(
            cards, Path(output), None, tool.exists, dialects, texts, "", unit, tool.compile
        )
    stale = warnings_of_siblings(cards, Path(output), written.paths, unit)
    for message in (*written.advice, *tool.warnings, *stale):
        warnings.warn(message, ModelWarning, stacklevel=2)
    return written.paths


def lookup(
    source: Source,
    /,
    *,
    output: str | os.PathLike[str] | None = None,
    l: ArrayLike | None = None,
    vgs: ArrayLike | None = None,
    vds: ArrayLike | None = None,
    vsb: ArrayLike | None = None,
    temp: float = 27,
    mismatch: bool = False,
    corner: str | None = None,
    **parameters: object,
) -> dict[str, Any]:
    """The gm/Id table of a device, as `mosforge lookup` makes it.

    Args:
        source: What `load` takes.
        output: A file to write too: a table as .npz, .mat or .csv, or charts as .png, .pdf or .svg.
        l: The lengths, in metres. Each axis has a default that suits the device.
        vgs, vds, vsb: The voltages, in volts, as magnitudes for a pMOS.
        temp: The temperature, in °C.
        mismatch: Whether to add the spread that the card's mismatch gives.
        corner: One of the card's corners, or the section of a foreign library.
        **parameters: Changes to the card, in SI units or as text such as "2u".

    Returns:
        The arrays by name, over the axes L, VGS, VDS and VSB. L is in µm, and the rest is SI.
    """
    from .lookup_files import check_destinations, write_table
    from .simulate.lookup import lookup_table

    check_destinations(paths := [] if output is None else [Path(output)])
    card = any_device_card(source, corner, parameters)
    axes = {"l": l, "vgs": vgs, "vds": vds, "vsb": vsb}
    table = lookup_table(
        card,
        axes,
        parse_labelled("temp", temp, "°C"),
        mismatch,
        corner or "nominal",
        warn=_warn_of_bias,
    )
    write_table(table, paths, card.polarity)
    return table


def fit(
    start: Source,
    measurements: Measured,
    /,
    *,
    fix: Mapping[str, object | None] | None = None,
    free: Collection[str] = (),
    keep_all: bool = False,
    strict: bool = False,
    holdout: bool | Mapping[str, object] = False,
    columns: Mapping[str, str] | None = None,
    **given: object,
) -> "Fit":
    """Fit one card to measurements of any number of devices.

    Args:
        start: A model, or a card whose values are the starting point, named as for `load`.
        measurements: A file or a folder, or a list of files, folders, sweeps and spectra.
        fix: The parameters to hold, each at a value in SI units, or with None where it is.
        free: Further parameters to fit.
        keep_all: Whether to keep devices that disagree with the others.
        strict: Whether a file in a folder that is not understood is an error.
        holdout: True, or sizes such as `{"l": "0.5u"}`, for a second fit that is scored on
            sizes which it did not see.
        columns: What some columns hold, such as `{"I2": "id"}`.
        **given: What the files do not state, such as `w="10u"`, or `temp=85` in °C.

    Returns:
        The fit, with its `card`, its `score` and the `estimates` of its parameters.
    """
    from .extract import fitting

    card = card_of(start)
    sweeps = _sweeps(card, measurements, given, strict, columns)
    sizes = holdout if isinstance(holdout, Mapping) else {} if holdout else None
    result = fitting.fit(card, sweeps, fix, free, keep_all=keep_all, holdout=sizes)
    _warn_of_data(result.score)
    return result


def score(
    source: Source,
    measurements: Measured,
    /,
    *,
    keep_all: bool = False,
    strict: bool = False,
    columns: Mapping[str, str] | None = None,
    **given: object,
) -> "Score":
    """The errors of a device against measurements.

    Args:
        source: What `load` takes.
        measurements: A file or a folder, or a list of files, folders, sweeps and spectra.
        keep_all: Whether to keep devices that disagree with the others.
        strict: Whether a file in a folder that is not understood is an error.
        columns: What some columns hold, such as `{"I2": "id"}`.
        **given: What the files do not state, such as `w="10u"`, or `temp=85` in °C.

    Returns:
        The score. Its `overall` errors are RMS fractions, decades or volts, as `Errors` says.
    """
    from .extract.scoring import scores

    card = any_device_card(source, None, {})
    result = scores.score(card, _sweeps(card, measurements, given, strict, columns), keep_all)
    _warn_of_data(result)
    return result


def _warn_of_data(result: "Score") -> None:
    from .extract.scoring.verdict import POOR, verdict_of

    screening, verdict = result.screening, verdict_of(result)
    fate = "kept" if screening.keeps_all else "left out"
    messages = [f"{fate}: {', '.join(s.files)}: {s.evidence}" for s in screening.suspects]
    if verdict.grade == POOR:
        messages.append(" ".join([f"POOR FIT: {', and '.join(verdict.faults)}.", *verdict.causes]))
    for message in (*messages, *screening.camps):
        warnings.warn(message, DataWarning, stacklevel=3)


def _sweeps(
    card: Card,
    measurements: Measured,
    given: Mapping[str, object],
    strict: bool,
    columns: Mapping[str, str] | None,
) -> list["Sweep | Spectrum"]:
    from .extract.measured.spectrum import Spectrum
    from .extract.measured.sweep import Sweep
    from .extract.readers import read_measurements

    items = [measurements] if isinstance(measurements, str | os.PathLike) else list(measurements)
    sweeps = [item for item in items if isinstance(item, Sweep | Spectrum)]
    if paths := [Path(item) for item in items if not isinstance(item, Sweep | Spectrum)]:
        sizes = [parameter for parameter in card.model.declared.values() if parameter.instance]
        found = read_measurements(
            paths,
            given,
            card.model.terminals,
            sizes,
            strict=strict,
            with_spectra=True,
            columns=columns,
        )
        for note in found.notes:
            warnings.warn(note, DataWarning, stacklevel=3)
        sweeps += [*found.sweeps, *found.spectra]
    return sweeps
