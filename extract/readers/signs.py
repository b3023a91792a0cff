"""The polarity of a device, and the real signs of readings saved in another convention."""

from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ..measured.sweep import Sweep
from .table import Notes

# Below these, in amperes, noise or leakage may have any sign and follow the gate either way.
_ABOVE_NOISE, _CONDUCTING = 1e-8, 1e-7
_NO_BIAS = 1e-3  # V
_SMALL_SHARE = 0.25  # of the gate's voltage; up to this, Vd may have either sign
_GIVE_VS = "if it is at the supply, give that and the body's voltage, as in --bias vs=1.8 vb=1.8"
_NAMES = {1: "nMOS", -1: "pMOS"}


def check_source(sweeps: list[Sweep], is_across: bool = False) -> None:
    """Refuse currents that cannot flow if the source, whose voltage is not stated, is at 0 V.

    A current that sags is no such evidence if the voltage `is_across` the device by its heading,
    or if the current stops at 0 V.
    """
    largest = max(float(np.abs(sweep.values).max()) for sweep in sweeps)
    may_sag = is_across or any(map(_stops_at_zero, sweeps))
    for sweep in sweeps:
        vds, size = np.abs(sweep.voltages["d"] - sweep.voltages["s"]), np.abs(sweep.values)
        leakage = sum(np.abs(np.nan_to_num(sweep.others.get(terminal, 0))) for terminal in "gb")
        flows = (size > max(10 * _CONDUCTING, 0.3 * largest)) & (size > 3 * leakage)
        low, high = vds.argmin(), vds.argmax()
        if np.any(flows & (vds < _NO_BIAS)):
            evidence = "current flows at Vd = 0"
        elif sweep.swept == "d" and _only_drain_moves(sweep) and flows[low] and not may_sag:
            if size[high] > 0.5 * size[low]:
                continue
            evidence = "the current falls as Vd rises"
        else:
            continue
        raise InputError(f"{sweep.origin}: {evidence}, so the source cannot be at 0 V; {_GIVE_VS}")


def _stops_at_zero(sweep: Sweep) -> bool:
    at_zero = np.abs(sweep.values)[np.abs(sweep.voltages["d"] - sweep.voltages["s"]) < _NO_BIAS]
    peak = np.abs(sweep.values).max()
    return sweep.swept == "d" and peak > _CONDUCTING and bool(np.any(at_zero < 0.05 * peak))


def _only_drain_moves(sweep: Sweep) -> bool:
    return all(np.ptp(sweep.voltages[terminal]) < 0.01 for terminal in "gsb")


def with_real_signs(sweeps: list[Sweep], notes: Notes) -> list[Sweep]:
    """The current sweeps of one MOSFET in one file, whose polarity is 0 if nothing states it."""
    place, polarity = sweeps[0].origin, sweeps[0].polarity
    vd, vg, vs, vb = (np.concatenate([s.voltages[t] for s in sweeps]) for t in "dgsb")
    current = np.concatenate([sweep.values for sweep in sweeps])
    vds, vgs, vbs = vd - vs, vg - vs, vb - vs
    current = _along(vds, current, place, notes)
    drain = int(vds.max() > 5e-3) - int(vds.min() < -5e-3)
    gate = _gate_control(vgs, vds, vbs, np.abs(current))
    if vs.any():
        notes.add("the source is not at 0 V; voltages are taken against ground, as they stand")
    if not polarity:
        polarity = gate or drain
        if not polarity:
            raise InputError(f"{place}: the polarity cannot be told; give --type nmos or pmos")
        taken = f"taken as {_NAMES[polarity]}, by the signs of its sweeps"
        if polarity > 0:
            notes.warn(
                f"the type is not stated, and is {taken}. A pMOS saved as magnitudes looks the "
                "same: give --type pmos for that, or --type nmos to confirm"
            )
        else:
            notes.add(taken)
    if polarity < 0 and drain > 0 and not vs.any() and (gate > 0 or (not gate and vgs.mean() > 0)):
        notes.add("a pMOS saved as magnitudes: the signs of voltages and current are restored")
        if vbs.min() >= 0 and vbs.any():
            notes.add("the body voltage of a pMOS saved as magnitudes is taken as reverse bias")
        vd, vg, vb, current = -vd, -vg, vb if vbs.min() >= 0 else -vb, -current
    elif gate == -polarity:
        raise InputError(
            f"{place}: is stated to be {_NAMES[polarity]}, but its current follows the gate as "
            f"in {_NAMES[gate]}; correct the signs or give --type"
        )
    elif drain == -polarity and not vs.any():
        if np.abs(vds).max() > _SMALL_SHARE * (polarity * vgs).max():
            raise InputError(
                f"{place}: the gate acts as in {_NAMES[polarity]}, but Vd has the other sign "
                "throughout; give real signs, or magnitudes for every voltage. Or the source is "
                f"not at 0 V: {_GIVE_VS}"
            )
        notes.add(
            f"Vd is small and has the other sign than usual in {_NAMES[polarity]}; it is kept"
        )
    elif (polarity * vbs).max() > 0.8:
        notes.add("the body is forward biased by over 0.8 V; if the file means Vsb, head it so")
    ends = np.cumsum([len(sweep.values) for sweep in sweeps])[:-1]
    parts = zip(sweeps, *(np.split(a + 0.0, ends) for a in (current, vd, vg, vs, vb)), strict=True)
    return [
        replace(sweep, polarity=polarity, values=values, voltages=dict(zip("dgsb", v, strict=True)))
        for sweep, values, *v in parts
    ]


def _along(vds: Array, current: Array, place: str, notes: Notes) -> Array:
    """The current into the drain, which has the sign of Vds."""
    biased = np.abs(vds) > 5e-3
    sizes = np.abs(current[biased])
    if not sizes.size or not sizes.any():
        return current
    agreement = np.sum(current[biased] * np.sign(vds[biased])) / sizes.sum()
    if agreement < -0.8 and (sizes.max() > _ABOVE_NOISE or agreement < -0.999):
        notes.add("the drain current runs against Vds, so its sign is reversed")
        return -current
    if agreement < 0.999 and current.min() >= 0 and sizes.max() > _ABOVE_NOISE:
        notes.add("the drain current is a magnitude, and is given the sign of Vds")
        return np.where(vds < 0, -current, current)
    if agreement < 0.8 and sizes.max() > _CONDUCTING:
        raise InputError(f"{place}: the drain current has the sign of Vds in only some of the rows")
    return current


def _gate_control(vgs: Array, vds: Array, vbs: Array, size: Array) -> int:
    """1 if the current grows with Vgs at fixed Vds and Vbs, -1 if it falls, 0 if it is unclear."""
    _, group = np.unique(np.round(vds, 2) + 1j * np.round(vbs, 2), return_inverse=True)
    count = np.bincount(group)
    x, y = (a - (np.bincount(group, a) / count)[group] for a in (vgs, size))
    if size.max() < _CONDUCTING or np.abs(x).max() < 0.01:
        return 0
    covariance = np.sum(x * y)
    return int(np.sign(covariance)) if covariance**2 > 0.1 * np.sum(x * x) * np.sum(y * y) else 0
