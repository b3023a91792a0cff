"""From a table of noise to spectra, each of one device at one bias."""

import re
from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.units import parse_number
from ..measured.spectrum import Spectrum
from .devices import describe_device, identity_of, split_devices
from .facts import gather_facts
from .folders import InFolders
from .headings import Vocabulary
from .potentials import terminal_voltages
from .selection import Selection, check_labels, only_rows
from .statements import Stated
from .table import FREQUENCY, GATE_NOISE, Notes, Table

__all__ = ["spectra_of"]

_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "m": 1e-3, "G": 1e9, "g": 1e9}
_LOUDEST = {False: 1e-9, True: 1e-2}  # A²/Hz and V²/Hz; more is an amplitude or in decibels


def spectra_of(
    table: Table,
    named: Stated,
    given: Stated,
    words: Vocabulary,
    selection: Selection,
    notes: Notes,
    folders: InFolders | None = None,
) -> list[Spectrum]:
    facts = gather_facts(table, named, given, words, notes, folders)
    keep = ~np.isnan(table.values) & selection.keeps(table, facts | table.columns, notes)
    heading, hertz = _frequencies(table)
    is_usable = (hertz > 0) & (table.values > 0)
    if np.sum(keep & is_usable) < keep.sum() / 2:
        raise table.error(
            f"most of {table.measured} or of its frequencies are not above 0; is it in dB?"
        )
    if np.any(keep & ~is_usable):
        notes.add("rows with no positive frequency or noise are left out")
    if not (keep := keep & is_usable).any():
        return []
    table = replace(table, labels={n: v for n, v in table.labels.items() if n != heading})
    table, hertz, at_gate = only_rows(table, keep), hertz[keep], table.measured == GATE_NOISE
    if np.median(table.values) > _LOUDEST[at_gate]:
        example = "Svg (nV/sqrt(Hz))" if at_gate else "Sid (pA/sqrt(Hz))"
        raise table.error(
            f"{table.measured} is too large for a density; give its unit, as in {example}"
        )
    facts = {quantity: value[keep] for quantity, value in facts.items()}
    voltages = terminal_voltages(table, facts, words, notes)
    identity = identity_of(table) + [np.round(each, 3) for each in voltages.values()]
    check_labels(table, [*identity, hertz], notes)
    spectra = []
    for rows in split_devices(table, identity):
        geometry, polarity, temp = describe_device(table, facts, rows, given, words, notes)
        bias = {terminal: float(each[rows].mean()) for terminal, each in voltages.items()}
        shown = int(np.sign(bias["d"] - bias["s"]) or np.sign(bias["g"] - bias["s"]))
        if polarity < 0 and min(bias["d"], bias["g"]) > bias["s"] == 0:
            notes.add("the voltages of a pmos are positive, and are taken as magnitudes")
            bias = {t: -abs(v) if t in "dg" else abs(v) for t, v in bias.items()}
        origin = f"{table.place}:{table.lines[rows[0]]}"
        place = origin, geometry, polarity or shown or 1, temp, bias
        spectra.append(Spectrum(*place, hertz[rows], table.values[rows], at_gate))
    return spectra


def _frequencies(table: Table) -> tuple[str, Array]:
    """The heading of the column of frequencies, and its values in hertz."""
    for heading, texts in table.labels.items():
        if found := FREQUENCY.fullmatch(heading):
            values = []
            _check_thousands(table, heading, [text.strip() for text in texts])
            for row, text in enumerate(texts):
                try:
                    values.append(parse_number(text.strip().replace(",", ".") or 0, "Hz"))
                except InputError as error:
                    raise table.error(f"{heading}: {error}", row) from None
            return heading, np.array(values) * _PREFIXES[found[1] or ""]
    raise table.error(f"{table.measured} needs a column of frequencies, headed like f (Hz)")


def _check_thousands(table: Table, heading: str, texts: list[str]) -> None:
    """Among whole numbers, 1,000 or 1.000 is as likely a thousand as a one."""
    marked = [row for row, text in enumerate(texts) if text and not text.isdigit()]
    if 0 < len(marked) < len(texts) and all(_GROUPED.fullmatch(texts[row]) for row in marked):
        cause = f"{texts[marked[0]]!r} may have a mark for thousands; write it without one"
        raise table.error(f"{heading}: {cause}", marked[0])
