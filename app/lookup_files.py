"""A gm/Id table as a file."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .reference.base.errors import InputError
from .reference.base.files import check_writable, write_files
from .simulate.lookup import AXES

__all__ = ["check_destinations", "is_chart", "write_table"]

_CHARTS = (".png", ".pdf", ".svg")
_ENDINGS = (".npz", ".mat", ".csv", *_CHARTS)
_ROWS_AT_ONCE = 20_000
_HAIR = 1e-6  # V or µm


def is_chart(path: Path) -> bool:
    return path.suffix.lower() in _CHARTS


def check_destinations(paths: Sequence[Path]) -> None:
    for path in paths:
        if path.suffix.lower() not in _ENDINGS:
            raise InputError(f"{path}: must end in {', '.join(_ENDINGS)}")
        check_writable(path)


def write_table(table: Mapping[str, Any], paths: Sequence[Path], polarity: int) -> None:
    write_files({path: partial(_write, table, path.suffix.lower(), polarity) for path in paths})


def _write(table: Mapping[str, Any], ending: str, polarity: int, stream: BinaryIO) -> None:
    if ending in _CHARTS:
        from .plotting.design_charts import design_figure
        from .plotting.plots import image_bytes

        stream.write(image_bytes(design_figure(table), ending))
    elif ending == ".npz":
        np.savez(stream, **table)
    elif ending == ".mat":
        from scipy.io import savemat

        savemat(stream, {"nch" if polarity > 0 else "pch": _unsqueezable(table)}, oned_as="column")
    else:
        columns = dict(zip(AXES, np.ix_(*(table[name] for name in AXES)), strict=True))
        columns |= {"W": table["W"]} | {n: v for n, v in table.items() if np.ndim(v) == len(AXES)}
        stream.write(f"{','.join(columns)}\n".encode())
        arrays = np.broadcast_arrays(*columns.values())
        for start in range(0, arrays[0].size, _ROWS_AT_ONCE):
            rows = np.column_stack([each.flat[start : start + _ROWS_AT_ONCE] for each in arrays])
            np.savetxt(stream, rows, "%.9g", ",")


def _unsqueezable(table: Mapping[str, Any]) -> dict[str, Any]:
    """pygmid loses an axis that has one value, so it gets that value again, a hair further on."""
    axes = {n: table[n] if len(table[n]) > 1 else table[n] + [0, _HAIR] for n in AXES}
    shape = tuple(map(len, axes.values()))
    sheets = {n: np.broadcast_to(v, shape) for n, v in table.items() if np.ndim(v) == len(AXES)}
    return {**table, **axes, **sheets}
