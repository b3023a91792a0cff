"""From a file's tables to sweeps: completing what it states, and cutting it into devices."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...reference.base.arrays import Array
from ..measured.sweep import Bridge, Sweep
from .compliance import at_compliance
from .curves import split_curves
from .devices import describe_device, identity_of, repeats_in, split_devices
from .facts import Facts, gather_facts
from .folders import InFolders
from .headings import Vocabulary
from .names import capacitance_in_name
from .potentials import terminal_voltages
from .selection import Selection, check_labels, check_steps, only_rows
from .signs import check_source, with_real_signs
from .statements import Stated
from .table import DIODES, MOST_SWEEPS, OXIDE, SWEEP, Notes, Table

_ACROSS = ("v", "d", "s"), ("v", "s", "d")
_LARGEST = {"i": (100.0, "A", "Id (mA)"), "c": (1e-5, "F", "Cgg (pF)")}


@dataclass
class Assembly:
    words: Vocabulary
    given: Stated
    selection: Selection
    notes: Notes

    def sweeps(
        self, tables: list[Table], named: Stated, folders: InFolders | None = None
    ) -> list[Sweep]:
        """`named` is what the file's name states. A polarity that is still unknown is left 0."""
        found: list[Sweep] = []
        kept = [each for table in tables if (each := self._chosen(table, named, folders))]
        check_steps([table for table, _ in kept], self.notes)
        states_source = any(q[:2] == ("v", "s") and not q.other for _, facts in kept for q in facts)
        is_across = any(q[:3] in _ACROSS for _, facts in kept for q in facts)
        for table, facts in kept:
            found += self._of_table(table, facts)
            if len(found) > MOST_SWEEPS:
                raise table.error(f"has more than the limit of {MOST_SWEEPS:,} sweeps")
        if all(SWEEP in table.columns for table in tables):  # keep the order of the rows
            found.sort(key=lambda sweep: int(sweep.origin.rpartition(":")[2]))
        devices: dict[object, list[int]] = {}
        for index, sweep in enumerate(found):
            if self.words.is_mosfet and sweep.is_main_current:
                device = *sweep.geometry.items(), sweep.polarity, sweep.repeat
                devices.setdefault(device, []).append(index)
        for indices in devices.values():
            if not states_source:
                check_source([found[index] for index in indices], is_across)
            signed = with_real_signs([found[index] for index in indices], self.notes)
            for index, sweep in zip(indices, signed, strict=True):
                found[index] = sweep
        return found

    def _chosen(
        self, table: Table, named: Stated, folders: InFolders | None
    ) -> tuple[Table, Facts] | None:
        facts = gather_facts(table, named, self.given, self.words, self.notes, folders)
        keep = ~np.isnan(table.values) & self.selection.keeps(
            table, facts | table.columns, self.notes
        )
        if not keep.any():
            return None
        return only_rows(table, keep), {q: value[keep] for q, value in facts.items()}

    def _of_table(self, table: Table, facts: Facts) -> list[Sweep]:
        voltages = terminal_voltages(table, facts, self.words, self.notes)
        repeats = repeats_in(table)
        identity = [*identity_of(table), np.unique(repeats, return_inverse=True)[1].astype(float)]
        check_labels(table, identity + [np.round(v, 3) for v in voltages.values()], self.notes)
        bridge = self._bridge(table, voltages)
        values = self._values(table, voltages)
        matrix = np.column_stack(list(voltages.values()))
        sweeps: list[Sweep] = []
        for device in split_devices(table, identity):
            geometry, polarity, temp = describe_device(
                table, facts, device, self.given, self.words, self.notes
            )
            scale = geometry["w"] * geometry.get("m", 1) / table.per_width if table.per_width else 1
            curves = split_curves(matrix[device])
            if len(curves) + len(sweeps) > MOST_SWEEPS:
                raise table.error(f"has more than the limit of {MOST_SWEEPS:,} sweeps")
            lengths = [len(rows) for _, rows in curves]
            if len(curves) > 2 and len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0] - 1:
                self.notes.add("the last sweep is shorter than the others; is the file cut short?")
            for column, within in curves:
                rows = device[within]
                sweeps.append(
                    Sweep(
                        f"{table.place}:{table.lines[rows[0]]}",
                        geometry,
                        polarity,
                        temp,
                        self.words.terminals[column],
                        {terminal: voltage[rows] for terminal, voltage in voltages.items()},
                        values[rows] * scale,
                        at_compliance(table, rows, self.notes),
                        bridge,
                        table.measured.name if table.measured in DIODES else "",
                        {
                            t: i[rows] * scale
                            for t, i in table.others.items()
                            if not np.isnan(i[rows]).all()
                        },
                        str(repeats[rows[0]]),
                    )
                )
        return [_without_gate(sweep) for sweep in sweeps]

    def _values(self, table: Table, voltages: dict[str, Array]) -> Array:
        values, (kind, name, _) = table.values, table.measured
        largest, unit, example = _LARGEST[kind]
        row = int(np.abs(values).argmax())
        if abs(values[row]) * (1e-6 / (table.per_width or 1e-6)) > largest:
            raise table.error(
                f"a reading of {values[row]:g} {unit}; give the unit, as in {example}", row
            )
        if kind == "i" and abs(values[row]) > 0.5 and not table.per_width:
            self.notes.add("some currents are above 0.5 A; if they are in mA, head them Id (mA)")
        if table.measured in DIODES:  # whichever way the meter was connected
            return values * (np.sign(np.sum(values * (voltages[name] - voltages["b"]))) or 1) + 0.0
        if kind == "i" and name != self.words.terminals[0]:
            self.notes.add(f"there is no I{self.words.terminals[0]}, so -I{name} is used for it")
            return -values
        if kind == "c" and values.max() < 0:
            self.notes.add("negative capacitances are taken by their magnitude")
            return -values
        return values

    def _bridge(self, table: Table, voltages: dict[str, Array]) -> Bridge | None:
        kind, high, low = table.measured
        if kind != "c":
            return None
        if len(self.words.terminals) == 2:
            return Bridge(self.words.terminals[:1], self.words.terminals[1:])
        if table.measured == OXIDE:
            return Bridge(("g",), ("b",), has_channel=False)
        if not high:
            if any(np.ptp(voltages[terminal]) > 0.01 for terminal in "dsb"):
                raise table.error("the terminals of C cannot be told; head it Cgg, Cgc, Cbd or so")
            named = capacitance_in_name(Path(table.place).stem)
            _, high, low = named or ("c", "g", "dsb")
            self.notes.add(
                f"C is taken as {named}, by the file's name"
                if named
                else "C is taken as Cgg, the gate against all other terminals"
            )
        return Bridge(tuple(high), tuple(low))


def _without_gate(sweep: Sweep) -> Sweep:
    """A junction of a stated area is no transistor, whatever W and L its file had to fill in."""
    if not sweep.junction or not all(f"a{side}" in sweep.geometry for side in sweep.junction):
        return sweep
    geometry = {n: v for n, v in sweep.geometry.items() if n not in ("w", "l", "nf")}
    return replace(sweep, geometry=geometry)
