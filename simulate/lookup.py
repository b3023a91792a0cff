"""Tables for gm/Id design, in the layout of pygmid and of Murmann's starter kit, as jobs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..reference.base.arrays import Array
from ..reference.base.errors import InputError
from ..reference.base.version import VERSION
from ..reference.cards.card import Card
from ..reference.cards.fitted_range import biases_outside
from ..reference.cards.variation import MISMATCH
from ..reference.physics.constants import ZERO_CELSIUS
from ..reference.solving.sampling import propagated
from .foreign.device import device_of
from .jobs.workers import EVERY_CORE, Workers

__all__ = ["AXES", "lookup_table"]

AXES = ("L", "VGS", "VDS", "VSB")
_MOST_POINTS = 10_000_000
_IN_A_JOB, _IN_MEMORY = 100_000, 600_000  # points; the second are those beside the table
_CURRENTS = ("id", "igd", "igs")
_NAMES = (
    *("id", "vth", "igd", "igs", "gm", "gmb", "gds"),
    *("cgg", "cgs", "csg", "cgd", "cdg", "cgb", "cdd", "css", "sth", "sfl", "vdsat"),
)
_LENGTHS = (1, 1.1, 1.2, 1.3, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7)  # in each decade


@dataclass(frozen=True)
class _Job:
    card: Card
    volts: tuple[Array, Array, Array]
    temp: float
    with_mismatch: bool


def lookup_table(
    card: Card,
    axes: Mapping[str, ArrayLike | None],
    temp: float = 27.0,
    with_mismatch: bool = False,
    corner: str = "nominal",
    workers: Workers = EVERY_CORE,
    warn: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """`axes` has any of l, in metres, and the magnitudes vgs, vds and vsb. `corner` is a label.

    A pMOS has the signs of an nMOS. `with_mismatch` adds SIGID, the standard deviation of ID.
    """
    if not card.model.is_mosfet or "l" not in card.values:
        raise InputError(f"{card.name}: a table needs the terminals d g s b and the parameter l")
    if with_mismatch and not card.mismatches:
        raise InputError(f"{card.name} has no [mismatch] table")
    usual = _usual_axes(card)
    lengths, vgs, vds, vsb = (
        _axis(card, name, usual[name] if axes.get(name) is None else axes[name]) for name in usual
    )
    if (count := math.prod(map(len, (lengths, vgs, vds, vsb)))) > _MOST_POINTS:
        raise InputError(f"the table has {count:,} points, but the limit is {_MOST_POINTS:,}")
    devices = [device_of(card.updated({"l": length})) for length in lengths]
    outside = biases_outside(card.fitted, {"vgs": vgs, "vds": vds, "vbs": -vsb}, temp)
    advice = (*devices[0].advice, *devices[-1].advice, *(f"{card.name}: {x}" for x in outside))
    for message in dict.fromkeys(advice):
        warn(message)
    if "w" not in card.values:
        warn(f"{card.name} has no w, so W is 1 for each device, and ID/W is the current of one")
    shape, sheets = tuple(map(len, (lengths, vgs, vds, vsb))), dict[str, Array]()
    remarks = dict[str, None]()
    rows = max(_IN_A_JOB // (len(vds) * len(vsb)), 1)
    places = [
        (i, slice(n, n + rows)) for i in range(len(lengths)) for n in range(0, len(vgs), rows)
    ]
    at_once = max(_IN_MEMORY // (min(rows, len(vgs)) * len(vds) * len(vsb)), 1)
    for batch in (places[n : n + at_once] for n in range(0, len(places), at_once)):
        jobs = [_Job(devices[i].card, (vgs[at], vds, vsb), temp, with_mismatch) for i, at in batch]
        for place, (sheet, missing) in zip(batch, workers.run(_tabulate, jobs), strict=True):
            remarks |= dict.fromkeys(missing[:1])
            for name in list(sheet):
                if name not in sheets:
                    sheets[name] = np.empty(shape)
                sheets[name][place] = sheet.pop(name)
    for message in remarks:
        warn(message)
    values = card.values
    return {
        "INFO": f"{card.name}, {card.type}, model {card.model.name}, from mosforge {VERSION}",
        "CORNER": corner,
        "TEMP": temp + ZERO_CELSIUS,
        "NFING": values.get("nf", 1.0),
        "W": float(f"{1e6 * values['m'] * values.get('w', 1e-6):.12g}"),
        **dict(zip(AXES, ((1e6 * lengths).round(9), vgs, vds, vsb), strict=True)),
        **sheets,
    }


def _tabulate(job: _Job) -> tuple[dict[str, Array], list[str]]:
    """With what a simulator said of the biases that are missing."""
    sign, (vgs, vds, vsb) = job.card.polarity, np.ix_(*job.volts)
    bias: dict[str, ArrayLike] = {
        "vd": sign * vds,
        "vg": sign * vgs,
        "vb": -sign * vsb,
        "temp": job.temp,
    }
    missing = list[str]()
    warn = None if job.card.has_equations else missing.append
    found = device_of(job.card, warn).design_values(**bias)
    sheet = {
        "VT" if name == "vth" else name.upper(): found[name] * (sign if name in _CURRENTS else 1)
        for name in _NAMES
        if name in found
    }
    if job.with_mismatch:
        rows = propagated(job.card, lambda device: device.dc(**bias).id, MISMATCH)
        sheet["SIGID"] = np.linalg.norm(list(rows.values()), axis=0)
    return sheet, missing


def _axis(card: Card, name: str, given: ArrayLike | None) -> Array:
    try:
        values = np.unique(np.asarray(given, float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a list of numbers") from None
    if not values.size or not np.isfinite(values).all():
        raise InputError(f"{name} needs one value or more, and all must be finite")
    if name in ("vgs", "vds") and card.polarity < 0 and values[0] < 0 >= values[-1]:
        raise InputError(f"{name}: a table holds magnitudes, so give a pmos positive voltages too")
    return values


def _usual_axes(card: Card) -> dict[str, Array]:
    own = card.values["l"]
    least, most = card.fitted.get("l", (own, own))
    most = most if most > least else max(10 * own, 1e-6)
    decades = 10.0 ** np.arange(-8, -2)
    steps = np.array([float(f"{x:.3g}") for x in np.outer(decades, _LENGTHS).ravel()])
    lengths = np.r_[least, steps[(steps > 1.02 * least) & (steps < most / 1.02)], most]
    step = 0.025 if card.supply < 2.1 else 0.05 if card.supply < 7 else card.supply / 100
    if not card.has_equations:  # each bias costs it a simulator's run
        lengths, step = np.r_[lengths[:-1:3], most], 2 * step
    volts = (step * np.arange(int(card.supply / step + 1e-6) + 1)).round(9)
    deepest = -card.fitted["vbs"][0] if card.fitted.get("vbs", (0,))[0] < 0 else card.supply / 2
    body = volts[::4]
    return {"l": lengths, "vgs": volts, "vds": volts, "vsb": body[body <= min(deepest, 40 * step)]}
