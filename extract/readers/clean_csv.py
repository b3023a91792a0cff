"""Sweeps as one long table, which reads back as the same sweeps."""

from collections.abc import Sequence

import numpy as np

from ...reference.base.tables import csv_table
from ..measured.sweep import Sweep
from .table import BESIDE, REPEAT


def reading_name(sweep: Sweep) -> str:
    """The heading of a sweep's readings, without their unit."""
    if sweep.terminal:
        return f"i{sweep.terminal}{'b' * bool(sweep.junction)}"
    if not sweep.bridge:
        return f"i{next(iter(sweep.voltages))}"
    if not sweep.bridge.has_channel:
        return "cox"
    return f"c{''.join(sweep.bridge.high)}_{''.join(sweep.bridge.low)}"


def _heading_beside(key: str) -> str:
    quantity = BESIDE[key]
    return f"{quantity.kind}{quantity.name}_{'c' if quantity.kind == 'q' else 'a'}"


def clean_csv(sweeps: Sequence[Sweep]) -> str:
    """SI values and °C. A cell is blank where its column does not apply."""
    parts = [
        {"sweep": number, "type": "nmos" if sweep.polarity > 0 else "pmos", "temp_c": sweep.temp}
        | ({REPEAT: sweep.repeat} if sweep.repeat else {})
        | dict(sweep.geometry)
        | {f"v{terminal}_v": voltage for terminal, voltage in sweep.voltages.items()}
        | {f"{reading_name(sweep)}_{'f' if sweep.bridge else 'a'}": sweep.values}
        | {_heading_beside(key): values for key, values in sweep.others.items()}
        | {"limited": sweep.limited.astype(int)}
        for number, sweep in enumerate(sweeps, 1)
    ]
    return csv_table(
        {
            name: np.concatenate(
                [
                    np.broadcast_to(np.array(part.get(name, ""), dtype=object), len(sweep.values))
                    for part, sweep in zip(parts, sweeps, strict=True)
                ]
            )
            for name in dict.fromkeys(name for part in parts for name in part)
        }
    )
