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
    """A device to evaluate: `load("nch.toml", w=10e-6)`, or `load("halo", type="pmos", lhd=0)`."""
    device = device_of(any_device_card(source, corner, parameters), _warn_of_bias)
    for message in device.advice:
        warnings.warn(message, ModelWarning, stacklevel=2)
    return cast(Device, device)


def load_foreign(
    source: str, /, parameters: Mapping[str, object] | None = None, **options: Any
) -> Card:
    """The device FILE:NAME, as a card that `load`, `lookup`, `score` and `check` take.

    The options are `section`, `supply`, `modules`, `includes`, `defines`, `scale` and `mode`.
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
) -> list[Path]:
    """Write the library of these cards into the folder `output`, and return the files written.

    `native` adds the form of built-in transistors, over `ranges` like `{"l": (0.13e-6, 1e-5)}`.
    `scale` is the unit of an instance's sizes, like "1u", if that is not the metre.
    """
    from .codegen.library import write_library
    from .codegen.scaling import parse_scale
    from .codegen.spice.dialects import dialect_names

    unit = parse_scale(scale)
    if ranges and not native:
        raise InputError("ranges works only with native=True")
    cards, dialects, texts = cards_of(sources), dialect_names(dialect), dict[str, str]()
    if native:
        from .validate.native.building import build_native

        texts, misses = build_native(cards, ranges, dialects)
        for message in misses:
            warnings.warn(message, ModelWarning, stacklevel=2)
    written = write_library(cards, Path(output), dialects=dialects, beside=texts, scale=unit)
    for message in written.advice:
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
    """The gm/Id table of `mosforge lookup`, by name. It is also written to `output`, if given."""
    from .lookup_files import check_destinations, write_table
    from .simulate.lookup import lookup_table

    check_destinations(paths := [] if output is None else [Path(output)])
    card = any_device_card(source, corner, parameters)
    axes = {"l": l, "vgs": vgs, "vds": vds, "vsb": vsb}
    table = lookup_table(card, axes, temp, mismatch, corner or "nominal", warn=_warn_of_bias)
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
    """Fit a model or a card to files, folders or sweeps; the result is in `.card`.

    `fix` holds parameters at values, or with None where they are. `given` supplies what files do
    not state, such as `w="10u"` or `temp=85`. The other keywords are the command's options.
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
    """The errors of a card against files, folders or sweeps."""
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
