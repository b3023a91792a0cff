"""Measurement files of every supported format, read into sweeps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import MappingProxyType

from ...reference.base.errors import InputError
from ...reference.language.model import MOSFET_TERMINALS
from ...reference.language.parameters import Parameter
from ...reference.language.registry import get_model, model_names
from ..measured.repeats import with_repeats
from ..measured.spectrum import Spectrum
from ..measured.sweep import Sweep
from .assembly import Assembly
from .folders import SETTINGS_NAME, FolderSettings, in_folder_names
from .formats import find_files, read_tables
from .headings import Vocabulary
from .selection import Selection
from .spectra import spectra_of
from .statements import in_file_name, parse_given
from .table import Notes, NotMeasurementError

_NOTHING: Mapping[str, object] = MappingProxyType({})


@dataclass(frozen=True)
class Measurements:
    """`notes` say what was assumed and skipped, and `unread` why each file was not understood."""

    sweeps: list[Sweep]
    notes: list[str]
    unread: list[str] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)


def read_measurements(
    paths: Iterable[str | Path] | str | Path,
    given: Mapping[str, object] = _NOTHING,
    terminals: Sequence[str] = MOSFET_TERMINALS,
    instance_parameters: Sequence[Parameter] | None = None,
    where: Mapping[str, object] = _NOTHING,
    strict: bool = False,
    with_spectra: bool = False,
    columns: Mapping[str, str] | None = None,
) -> Measurements:
    """The sweeps in files and folders.

    Args:
        paths: A file or a folder, or several.
        given: What files do not state: instance parameters in SI units, `type`, `temp` in °C, and
            biases such as `vd` in volts.
        terminals: Those of the device.
        instance_parameters: The sizes that a file may state. The default is those of the built-in
            models.
        where: Keeps only the rows in which a column has a value.
        strict: Whether a file in a folder that is not understood is an error, or only left out.
        with_spectra: Whether to read noise spectra too.
        columns: What a column holds, by its heading or its position, as in `{"I2": "-id_mA"}`.

    Returns:
        The `sweeps` and `spectra` in SI units, with `notes` on what was assumed and what is
        `unread`.
    """
    paths = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    if instance_parameters is None:
        instance_parameters = _built_in_parameters()
    words, notes = Vocabulary(terminals, instance_parameters), Notes()
    options, selection = parse_given(given, words), Selection(where, words)
    columns = {str(name).lower(): meaning for name, meaning in (columns or {}).items()}
    words.with_columns(columns)
    settings, unused = FolderSettings(words), list(columns)
    named_in_settings: dict[str, bool] = {}  # columns, and whether a file has each
    sweeps, spectra, faults = list[Sweep](), list[Spectrum](), list[InputError]()
    for path, is_named in find_files(paths, notes).items():
        notes.file = str(path)
        own = settings.of(path, notes)
        assembly = Assembly(words, own.given | options, selection, notes)
        renamed = words.with_columns(own.columns | columns)
        try:
            tables = read_tables(path, renamed, notes)
            named = in_file_name(path.stem, words)
            folders = in_folder_names(path, paths, words, notes)
            noises = [table for table in tables if table.measured.kind == "s"]
            if noises and not with_spectra:
                raise NotMeasurementError(
                    f"{path}: holds noise spectra, which only fit and score take"
                )
            found = assembly.sweeps([t for t in tables if t.measured.kind != "s"], named, folders)
            heard = [
                spectrum
                for table in noises
                for spectrum in spectra_of(
                    table, named, assembly.given, words, selection, notes, folders
                )
            ]
            if not (found or heard or where):
                raise InputError(f"{path}: holds no readings")
            sweeps += found
            spectra += heard
        except InputError as error:
            is_other = isinstance(error, NotMeasurementError)
            if is_named or (strict and not is_other):
                raise
            notes.forget_file()
            if is_other:
                notes.add(f"skipped: {str(error).removeprefix(str(path)).partition(': ')[2]}")
            else:
                faults.append(error)
        unused = [name for name in unused if not renamed.renames.was_used(name)]
        named_in_settings |= {
            name: named_in_settings.get(name, False) or renamed.renames.was_used(name)
            for name in own.columns
        }
    settings.warn_of_idle_tables(notes)
    notes.file = SETTINGS_NAME
    for name in (name for name, was_used in named_in_settings.items() if not was_used):
        notes.warn(f"no file has the column {name!r} that it names")
    for name, value in given.items():
        if isinstance(value, str) and "," in value:
            notes.file = f"{name}={value}"
            notes.warn("the comma is taken as a decimal mark, as only one value can be given")
    if faults and not (sweeps or spectra):
        raise faults[0]
    unread = [str(fault) for fault in faults]
    places = ", ".join(map(str, paths[:3]))
    if not (sweeps or spectra):
        fate = "matches --where" if where else "was found"
        hints = [line for line in notes.lines() if "--column" in line]
        raise InputError("\n".join([f"{places}: no measurement {fate}", *hints[:1]]))
    for option, names in (("--where", selection.unused), ("--column", unused)):
        if names:
            raise InputError(f"{option}: no file has a column {names[0]!r}")
    sweeps = with_repeats(_with_polarity(sweeps, notes))
    lines = notes.lines() + [f"left out: {line}" for line in unread]
    return Measurements(sweeps, sorted(lines, key=Notes.is_warning), unread, spectra)


def _built_in_parameters() -> list[Parameter]:
    """Each with the widest range that a model gives it."""
    found: dict[str, Parameter] = {}
    for name in model_names():
        for new in get_model(name).declared.values():
            if new.instance:
                old = found.get(new.name, new)
                found[new.name] = replace(
                    old, low=min(old.low, new.low), high=max(old.high, new.high)
                )
    first = [found.pop(name) for name in ("w", "l", "m", "nf")]
    return first + list(found.values())


def _with_polarity(sweeps: list[Sweep], notes: Notes) -> list[Sweep]:
    """A capacitance does not show its polarity, so it takes that of all the other sweeps."""
    known = {sweep.polarity for sweep in sweeps} - {0}
    for sweep in sweeps:
        if not sweep.polarity:
            if len(known) != 1:
                raise InputError(f"{sweep.origin}: the polarity is not stated; give --type")
            notes.file = sweep.origin.rpartition(":")[0]
            notes.add("the polarity is not stated and is taken as that of the other sweeps")
    return [sweep if sweep.polarity else replace(sweep, polarity=min(known)) for sweep in sweeps]
