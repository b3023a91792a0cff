"""What every format is reduced to before it is cut into sweeps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ..measured.sweep import GATE_CHARGE, IONISATION

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
MOST_CELLS = 20_000_000
MOST_COLUMNS = 2_000
MOST_SWEEPS = 50_000
MOST_TITLE_ROWS = 1_000

_WARNING = "WARNING: "

Row = tuple[int, Sequence[str]]


class WithUnit(float):
    """A value that was stated with its unit, so that it cannot have been meant in another."""


class NotMeasurementError(InputError):
    """The file is something else, rather than a damaged measurement."""


class Quantity(NamedTuple):
    """A voltage "v" of `name` against `other` (or ground), a current "i" into `name` (through
    a junction to `other`), a capacitance "c" between two groups of terminals, a charge "q", a
    "size" or its "share" of L, a "fact", or the noise "s" of a current or a voltage.
    """

    kind: str
    name: str = ""
    other: str = ""

    def __str__(self) -> str:
        if self.kind in ("v", "i", "c", "q", "s"):
            return self.kind.upper() + self.name + self.other
        return f"{self.name}/l" if self.kind == "share" else self.name


TEMP, TYPE, SWEEP, LIMITED = (Quantity("fact", n) for n in ("temp", "type", "sweep", "limited"))
OXIDE = Quantity("c", "ox")
DIODES = Quantity("i", "d", "b"), Quantity("i", "s", "b")
DRAIN_NOISE, GATE_NOISE = Quantity("s", "id"), Quantity("s", "vg")
READINGS = ("i", "c", "q", "s")  # the kinds of quantity that are measured rather than set
# What may be read beside a transistor's current, by its key in `others`.
BESIDE = {
    "g": Quantity("i", "g"),
    "b": Quantity("i", "b"),
    IONISATION: Quantity("i", IONISATION),
    GATE_CHARGE: Quantity("q", "g"),
}
FREQUENCY = re.compile(r"(?:f|freq|frequency)(?:[\W_]*(?:in )?([kmg]?)hz)?\W*", re.I)  # a heading
REPEAT = "repeat"  # the heading of a column that tells apart the devices of one size


@dataclass
class Table:
    """The readings of one quantity, with what the file says of each or, in `stated`, of all.

    `labels` are the columns that mean nothing to us. `per_width` is the width in metres to which
    the readings are normalised, and `group` the number in a heading such as DrainI(2). `stepped`
    names the labels that the instrument set, and `unplaced` the voltages that it applied, of which
    the terminal or the value is not known.
    """

    place: str
    lines: NDArray[np.int64]
    measured: Quantity
    values: Array
    columns: dict[Quantity, Array]
    stated: dict[Quantity, float] = field(default_factory=dict)
    labels: Mapping[str, NDArray[np.object_]] = field(default_factory=dict)
    compliance: float | None = None
    per_width: float | None = None
    group: int = 1
    others: Mapping[str, Array] = field(default_factory=dict)  # by the keys of `BESIDE`
    stepped: Sequence[str] = ()
    unplaced: list[str] = field(default_factory=list)
    temp_has_unit: bool = False  # of its column of temperatures
    remarks: str = ""  # its titles and the like, which may state more than is understood

    def error(self, cause: str, row: int = 0) -> InputError:
        return InputError(f"{self.place}:{self.lines[row]}: {cause}")


class Notes:
    """Remarks on files. One that holds for several files is said once."""

    def __init__(self) -> None:
        self.file = ""
        self._files: dict[str, dict[str, None]] = {}

    def add(self, text: str) -> None:
        self._files.setdefault(text, {})[self.file] = None

    def warn(self, text: str) -> None:
        """A guess that the data cannot confirm. It is said loudly."""
        self.add(_WARNING + text)

    @staticmethod
    def is_warning(text: str) -> bool:
        return text.startswith(_WARNING)

    def forget_file(self) -> None:
        """Drop the remarks on the present file."""
        for files in self._files.values():
            files.pop(self.file, None)

    def lines(self) -> list[str]:
        def subject(first: str, *others: str) -> str:
            if len(others) > 1:
                return f"{first} and {len(others)} more files"
            return " and ".join((first, *others))

        return [
            f"{_WARNING * self.is_warning(text)}{subject(*files)}: {text.removeprefix(_WARNING)}"
            for text, files in self._files.items()
            if files
        ]
