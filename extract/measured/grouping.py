"""Which sweeps belong together, and what to call them."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from pathlib import PurePath
from typing import TypeVar

import numpy as np

from .sweep import Sweep

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
LINEAR_DRAIN = 0.05  # V
_LENGTHS = {"w": "W", "l": "L", "lld": "lld", "api": "api", "stretch": "stretch", "cut": "cut"}
_COUNTS = ("sides", "nf", "m")
SIZES = (*_LENGTHS, *_COUNTS, "inner_drain")
USUAL_SIZES = {"m": 1, "nf": 1, "stretch": 0, "cut": 0, "inner_drain": 1}  # if a file is silent


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def size_key(sweep: Sweep) -> tuple[object, ...]:
    """The same for all the repeats of one device; sorts by width and length."""
    size = {**USUAL_SIZES, **sweep.geometry}
    return -sweep.polarity, *(size.get(n, 0) for n in SIZES), _junction(sweep), _file(sweep)


def specimen_key(sweep: Sweep) -> tuple[object, ...]:
    """The same for one device at every temperature."""
    return *size_key(sweep), sweep.repeat


def device_key(sweep: Sweep) -> tuple[object, ...]:
    """The same for one device at one temperature; sorts by temperature, width and length."""
    return -sweep.polarity, sweep.temp, *specimen_key(sweep)


def size_label(sweep: Sweep, without: Sequence[str] = ()) -> str:
    size = {name: value for name, value in sweep.geometry.items() if name not in without}
    unusual = {n: v for n, v in size.items() if v != USUAL_SIZES.get(n)}
    parts = [f"{shown} = {size[n] * 1e6:.4g} µm" for n, shown in _LENGTHS.items() if n in unusual]
    parts += [f"{n} = {size[n]:g}" for n in _COUNTS if n in unusual]
    if "inner_drain" in size:
        parts.append(f"drain {'inside' if size['inner_drain'] else 'outside'}")
    return ", ".join(parts)


def specimen_label(sweep: Sweep) -> str:
    kind = "pMOS" if sweep.polarity < 0 else ""
    parts = _file(sweep), kind, _junction(sweep), size_label(sweep)
    return ", ".join(filter(None, parts)) + f" [{sweep.repeat}]" * bool(sweep.repeat)


def device_label(sweep: Sweep) -> str:
    return ", ".join(filter(None, (specimen_label(sweep), f"{sweep.temp:.4g} °C")))


def _junction(sweep: Sweep) -> str:
    """The size of a junction that belongs to no transistor."""
    if "l" in sweep.geometry or f"a{sweep.junction[:1]}" not in sweep.geometry:
        return ""
    area, edge = (sum(sweep.geometry.get(n + side, 0) for side in sweep.junction) for n in "ap")
    return f"junction of {area * 1e12:.6g} µm²" + f" and {edge * 1e6:.6g} µm" * (edge > 0)


def _file(sweep: Sweep) -> str:
    """The name of the file, if there is no size to tell its device from another file's."""
    return "" if "l" in sweep.geometry or _junction(sweep) else PurePath(sweep.file).name


def bias(sweep: Sweep, terminal: str) -> float:
    """The voltage at which a terminal is held, above any source, to 1 mV and with its real sign."""
    return round(float(np.median(sweep.voltages[terminal] - sweep.voltages.get("s", 0))), 3) + 0.0


def transfer_curves(sweeps: Sequence[Sweep], vds: float = LINEAR_DRAIN) -> list[int]:
    """Indices of the gate sweeps nearest to |Vds| = `vds`, for each device and body bias."""
    drains = {
        index: sweep.polarity * bias(sweep, "d")
        for index, sweep in enumerate(sweeps)
        if sweep.is_main_current and sweep.swept == "g" and sweep.is_mosfet and sweep.values.size
    }
    groups = grouped(
        (index for index, drain in drains.items() if drain > 0),
        lambda i: (device_key(sweeps[i]), -sweeps[i].polarity * bias(sweeps[i], "b")),
    )
    chosen = []
    for _, group in sorted(groups.items()):
        nearest = min((drains[index] for index in group), key=lambda drain: abs(drain - vds))
        chosen += [index for index in group if drains[index] == nearest]
    return chosen


def width_is_lost(declared: Collection[str], stated: Collection[str]) -> str:
    """Why a W cannot be used, if the model has none and would be left at its default size."""
    own = [name for name in _LENGTHS if name in declared and name not in ("l", *USUAL_SIZES)]
    if not own or "w" in declared or any(name in stated for name in own):
        return ""
    return (
        f"states W, but the model has no w and is sized by {own[0]}; state that too, as in "
        f"--geometry {own[0]}=2u, or take a model of a straight gate"
    )
