"""The thresholds of measured sweeps by each method, with real signs."""

from collections.abc import Collection, Sequence

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError, suggestion
from ..measured.grouping import LINEAR_DRAIN, SIZES, bias, grouped, size_label, transfer_curves
from ..measured.regions import THRESHOLD_CURRENT
from ..measured.sweep import Sweep
from .shift_ratio import Comparison, Curve, shift_and_ratio
from .threshold import constant_current, peak_gm

METHODS = ("constant-current", "peak-gm", "shift-and-ratio")


def threshold_table(
    sweeps: Sequence[Sweep],
    methods: Collection[str] = METHODS,
    current: float = THRESHOLD_CURRENT,
    vds: float = LINEAR_DRAIN,
) -> tuple[list[Sweep], dict[str, Array]]:
    """The thresholds of measured devices.

    Args:
        sweeps: Measured curves, of which the gate sweeps count.
        methods: Any of "constant-current", "peak-gm" and "shift-and-ratio".
        current: The constant current for each square, in A.
        vds: The magnitude of Vds, in volts. Of each device's sweeps, the nearest is taken.

    Returns:
        The sweeps used, and columns whose names end in their units, with NaN for no result.
    """
    for method in methods:
        if method not in METHODS:
            raise InputError(f"there is no method {method!r}; {suggestion(method, METHODS)}")
    curves = [sweeps[index] for index in transfer_curves(sweeps, vds)]
    if not curves:
        raise InputError(
            "a threshold needs a sweep of the drain current against the gate voltage, with the "
            "drain above the source (below it in a pMOS), and the files have none"
        )
    signs = np.array([sweep.polarity for sweep in curves])
    columns = {}
    if "constant-current" in methods:
        columns["vth_current_v"] = np.array([threshold_at(sweep, current) for sweep in curves])
    if "peak-gm" in methods:
        columns["vth_gm_v"] = signs * [peak_gm(*_curve(s)[1:], _drain(s)) for s in curves]
    if "shift-and-ratio" in methods:
        shift, leff, rsd, spread = np.transpose(_against_longest(curves))
        columns |= {"shift_v": signs * shift, "leff_m": leff, "rsd_ohm": rsd, "spread": spread}
    return curves, columns


def conditions(curves: Sequence[Sweep]) -> dict[str, Array]:
    """Columns that say what each curve is: its sizes in SI units, its biases and its source."""
    names = dict.fromkeys(["w", "l", *(n for s in curves for n in SIZES if n in s.geometry)])
    columns: dict[str, list[float] | list[str]] = {
        name: [s.geometry.get(name, 1 if name in ("m", "nf") else np.nan) for s in curves]
        for name in names
    }
    columns["temp_c"] = [sweep.temp for sweep in curves]
    columns |= {f"v{name}s_v": [bias(sweep, name) for sweep in curves] for name in "db"}
    columns["origin"] = [sweep.origin for sweep in curves]
    return {name: np.array(column) for name, column in columns.items()}


def threshold_at(sweep: Sweep, current: float = THRESHOLD_CURRENT) -> float:
    """Vgs at a drain current of `current`·m·W/L."""
    _, vg, each = _curve(sweep)
    level = current * sweep.squares / sweep.geometry.get("m", 1)
    return sweep.polarity * constant_current(vg, each, level)


def _against_longest(curves: Sequence[Sweep]) -> list[Comparison]:
    """Each curve against that of the longest device that is otherwise like it."""
    found: dict[Sweep, Comparison] = {}
    for family in grouped(
        (sweep for sweep in curves if "l" in sweep.geometry),
        lambda s: (s.polarity, s.temp, size_label(s, ("l", "m")), bias(s, "d"), bias(s, "b")),
    ).values():
        longest = _curve(max(family, key=lambda sweep: sweep.geometry["l"]))
        found |= {sweep: shift_and_ratio(longest, _curve(sweep), _drain(sweep)) for sweep in family}
    return [found.get(sweep, Comparison()) for sweep in curves]


def _curve(sweep: Sweep) -> Curve:
    """Of one of the `m` devices, without the readings at compliance."""
    each = sweep.polarity * sweep.values / sweep.geometry.get("m", 1)
    is_free = ~sweep.limited
    return Curve(sweep.geometry.get("l", np.nan), sweep.across("g")[is_free], each[is_free])


def _drain(sweep: Sweep) -> float:
    return float(np.median(sweep.across("d")))
