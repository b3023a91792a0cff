"""A device's curves at some sizes, and the file that keeps them for a later comparison."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...extract.thresholds.threshold import peak_gm
from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.base.files import read_text
from ...reference.base.version import VERSION
from ...reference.cards.card import POLARITIES, Card
from ...reference.language.model import Model
from ...simulate.benches.plan import Bias, Plan, Sweep
from ...simulate.foreign.device import AnyDevice, device_of
from ...simulate.foreign.model import no_equations
from ..comparison.compare import swept_arguments

__all__ = ["Curves", "Snapshot", "curves_of", "is_snapshot", "read_snapshot", "snapshot_text"]

_KIND, _FORMAT = "mosforge snapshot", 1
_SIZE_LIMIT = 200_000_000
_MOSFET_QUANTITIES = (
    "id",
    "ig",
    "ib",
    "gm",
    "gds",
    "gmb",
    "cgg",
    "cgd",
    "cgs",
    "cdd",
    "cdg",
    "css",
)
_NOISE_HERTZ = {"10Hz": 10.0, "1MHz": 1e6}
_LINEAR_DRAIN = 0.05


class Curves(NamedTuple):
    """Each quantity is by sweep and point, with an n-type device's signs, and NaN if missing."""

    size: Mapping[str, float]
    quantities: Mapping[str, Array]
    threshold: float | None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Snapshot:
    """`own` is the size that each of the `curves` changes."""

    origin: str
    type: str
    plan: Plan
    own: Mapping[str, float]
    curves: Sequence[Curves]
    has_equations = False


def curves_of(card: Card, plan: Plan, size: Mapping[str, float]) -> Curves:
    declared = card.model.declared
    sized = card.updated({n: v for n, v in size.items() if n in declared and declared[n].instance})
    notes, sign, ours = list[str](), card.polarity, card.model.terminals
    device = device_of(sized, None if card.has_equations else notes.append)
    swept = swept_arguments(plan)
    *theirs, _ = plan.card.model.terminals
    names = dict(zip(plan.card.model.terminals, ours, strict=True))
    bias = {f"v{names[n[1:]]}": sign * v for n, v in swept.items() if n != "temp"}
    bias["temp"] = swept["temp"]
    found = device.dc(**bias).quantities
    pairs = {
        pattern.format(t): pattern.format(names[t])
        for t in theirs
        for pattern in ("i{0}", "g{0}{0}", "c{0}{0}")
    }
    if card.model.is_mosfet:
        pairs = {name: name for name in _MOSFET_QUANTITIES}
    blank = np.zeros_like(bias["temp"])
    quantities = {n: blank + found[own] * (sign if n[0] == "i" else 1) for n, own in pairs.items()}
    noise = device.noise(np.reshape([*_NOISE_HERTZ.values()], (-1, 1, 1)), **bias)[ours[0]]
    quantities |= {
        f"si{theirs[0]}@{f}": blank + s for f, s in zip(_NOISE_HERTZ, noise, strict=True)
    }
    threshold = _threshold(device, plan.card.supply) if card.model.is_mosfet else None
    return Curves(size, quantities, threshold, notes)


def _threshold(device: AnyDevice, supply: float) -> float:
    gate, sign = np.arange(-supply, supply, max(0.005, supply / 2000)), device.card.polarity
    current = sign * device.dc(vd=sign * _LINEAR_DRAIN, vg=sign * gate).id
    return peak_gm(gate, current, _LINEAR_DRAIN) if np.isfinite(current).all() else np.nan


def is_snapshot(source: str) -> bool:
    return source.lower().endswith(".json")


def snapshot_text(snapshot: Snapshot) -> str:
    """JSON, with a line for each quantity. It holds the sweeps, which a release may change."""
    model = snapshot.plan.card.model
    head = {"kind": _KIND, "format": _FORMAT, "mosforge": VERSION, "device": snapshot.origin}
    head |= {"type": snapshot.type, "terminals": model.terminals, "supply": model.supply}
    head |= {"size": snapshot.own}
    head["sweeps"] = [
        [s.bias.volts, s.bias.temp, s.terminal, s.step, s.grounded, s.count]
        for s in snapshot.plan.sweeps
    ]

    def lines(entries: Mapping[str, object]) -> str:
        return ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())

    def entry(each: Curves) -> str:
        threshold = None if each.threshold is None or np.isnan(each.threshold) else each.threshold
        rounded = {
            name: [[None if np.isnan(x) else float(f"{x:.12g}") for x in row] for row in values]
            for name, values in each.quantities.items()
        }
        return f"{{{lines({'size': each.size, 'threshold': threshold} | rounded)}}}"

    listed = ",\n".join(map(entry, snapshot.curves))
    return f'{{{lines(head)},\n"curves": [\n{listed}]}}\n'


def read_snapshot(path: Path) -> Snapshot:
    try:
        stored = json.loads(read_text(path, _SIZE_LIMIT))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a snapshot") from None
    if not isinstance(stored, dict) or stored.get("kind") != _KIND:
        raise InputError(f"{path}: is not a snapshot; 'mosforge snapshot' writes one")
    if stored.get("format") != _FORMAT:
        raise InputError(f"{path}: has the format {stored.get('format')!r}; update mosforge")
    try:
        return _snapshot(stored)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: is a damaged snapshot: {cause}") from None


def _snapshot(stored: Mapping[str, Any]) -> Snapshot:
    def numbers(entries: Mapping[str, Any]) -> dict[str, float]:
        return {name: float(value) for name, value in entries.items()}

    terminals = tuple(map(str, stored["terminals"]))
    model = Model("snapshot", "", "", (), no_equations, terminals, supply=float(stored["supply"]))
    sweeps = [
        Sweep(Bias(numbers(volts), float(temp)), terminal, float(step), grounded, int(count))
        for volts, temp, terminal, step, grounded, count in stored["sweeps"]
    ]
    if stored["type"] not in POLARITIES or any({*s.bias.volts} - {*terminals} for s in sweeps):
        raise ValueError("its type or its terminals make no sense")
    plan = Plan(Card("snapshot", model), [], sweeps, [], (sweeps[0].bias, sweeps[0].bias))
    curves = []
    for entry in stored["curves"]:
        size, threshold = numbers(entry.pop("size")), entry.pop("threshold")
        quantities = {name: np.array(values, float) for name, values in entry.items()}
        shapes = {values.shape for values in quantities.values()}
        if shapes != {(len(sweeps), sweeps[0].count)} or np.isinf([*quantities.values()]).any():
            raise ValueError("its curves do not fit its sweeps")
        found = float("nan" if threshold is None else threshold)
        curves.append(Curves(size, quantities, found if model.is_mosfet else None))
    if not curves:
        raise ValueError("it has no curves")
    return Snapshot(str(stored["device"]), stored["type"], plan, numbers(stored["size"]), curves)
