"""Finding the readings that say nothing about the channel: noise, leakage and limits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...reference.base.arrays import Array, Mask
from .grouping import bias, device_key, grouped, transfer_curves
from .sweep import Sweep, ascending

_MARGIN = 5  # times the floor, above which a reading counts
_STALLED = 0.3  # of the steepest slope of log Id, below which a turning-off curve has met a floor
_ROUGH = 0.1  # scatter over size, above which a whole sweep is noise
_NO_DRIVE = 4e-3  # V; below this the meter's offset rivals the current
_FLOOR_DEPTH = 1e-2  # of the largest current, above which nothing is taken for a floor
_GATED = 0.25  # the gate's share of the resistance, below which something else sets it
_DIFFUSION_LIMIT = 2e-2  # Ω·m
_WIRING_LIMIT = 500  # Ω
_LEAST_DIODE_CURRENT = 1e-10  # A
_IDEAL_SHARE = 0.85  # of a diode's steepest slope of log I
_QUIET_SHARE = 0.1  # of a device's biases, at least, have no leakage to speak of
_QUIETER_THAN_METERS = 1e-5  # relative noise
_WIRING_SHARE = 0.05  # of the drain voltage, up to 0.2 V


def usable(sweeps: Sequence[Sweep]) -> list[Mask]:
    """For each sweep, the readings above its device's noise floor that nothing else limits."""
    currents = grouped((sweep for sweep in sweeps if sweep.is_main_current), device_key)
    floors = {
        device: float(np.median([noise for noise in map(_noise, own) if noise] or 0))
        for device, own in currents.items()
    }
    knees = {
        device: [(s, knee) for s in own if (knee := _knee(s))] for device, own in currents.items()
    }

    def counts(sweep: Sweep) -> Mask:
        if sweep.bridge:
            return sweep.values > 0
        if sweep.terminal:
            return np.abs(sweep.values) > _LEAST_DIODE_CURRENT
        is_off = (
            sweep.swept == "d"
            and sweep.is_mosfet
            and _is_below_knees(sweep, knees[device_key(sweep)])
        )
        return _above(sweep, floors[device_key(sweep)]) & (not is_off)

    return [~limit & counts(sweep) for sweep, limit in zip(sweeps, limited(sweeps), strict=True)]


def leakage_of(sweeps: Sequence[Sweep], least: Mapping[str, float]) -> dict[Sweep, Mask]:
    """Sweeps of the gate and body currents, with their readings above the noise and the `least`."""
    found = {}
    limits = dict(zip(sweeps, limited(sweeps), strict=True))
    for terminal, amperes in least.items():
        for own in grouped((s for s in sweeps if terminal in s.others), device_key).values():
            sizes = [np.abs(np.nan_to_num(sweep.others[terminal])) for sweep in own]
            peaks = [part.max() for each in sizes for part in np.array_split(each, 3) if part.size]
            floor = max(_MARGIN * np.quantile(peaks, _QUIET_SHARE), amperes)
            for sweep, size in zip(own, sizes, strict=True):
                if (mask := (size > floor) & ~limits[sweep]).any():
                    values = sweep.others[terminal]
                    found[replace(sweep, values=values, terminal=terminal, others={})] = mask
    return found


def limited(sweeps: Sequence[Sweep]) -> list[Mask]:
    """Readings at the compliance, or with too much of their voltage lost in the wiring."""
    ohms = {device_key(sweep): value for sweep, value in wiring_resistances(sweeps).items()}

    def is_starved(sweep: Sweep) -> Mask | bool:
        if sweep.terminal:
            return _is_ohmic(sweep)
        if sweep.bridge or device_key(sweep) not in ohms:
            return False
        lost = ohms[device_key(sweep)] * np.abs(sweep.values)
        return is_driven(sweep) & (lost > _WIRING_SHARE * np.minimum(np.abs(drive(sweep)), 0.2))

    return [sweep.limited | is_starved(sweep) for sweep in sweeps]


def wiring_resistances(sweeps: Sequence[Sweep]) -> dict[Sweep, float]:
    """For very wide devices, a series resistance far beyond any that a diffusion could have."""
    found = {}
    for sweep in (sweeps[index] for index in transfer_curves(sweeps)):
        gate, current = ascending(sweep.across("g"), _forward(sweep))
        if (
            "w" not in sweep.geometry
            or len(gate) < 10
            or not 0 < bias(sweep, "d") * sweep.polarity <= 0.2
        ):
            continue
        top, lower = len(gate) - 1, int(0.85 * len(gate)) - 1
        overdrive = gate[top] - gate[np.argmax(current > current[top] / 10)]
        if current[top] > 0:
            gated = (1 - current[lower] / current[top]) * overdrive / (gate[top] - gate[lower])
            ohms = (1 - max(gated, 0)) * abs(bias(sweep, "d")) / current[top]
            width = sweep.geometry["w"] * sweep.geometry.get("m", 1)
            if gated < _GATED and _DIFFUSION_LIMIT / width < ohms < _WIRING_LIMIT:
                found[sweep] = float(ohms)
    return found


def drive(sweep: Sweep) -> Array:
    """The voltage that drives the measured current, signed as in an n-type device."""
    if sweep.terminal and sweep.junction:
        return sweep.across(sweep.junction, "b")
    first, *others = sweep.voltages
    return sweep.across("d") if sweep.is_mosfet else sweep.across(first, others[-1])


def is_driven(sweep: Sweep) -> Mask:
    """False at the readings of a current that nothing drives."""
    return bool(sweep.bridge) | (np.abs(drive(sweep)) >= _NO_DRIVE)


def roughness(sweep: Sweep) -> float:
    """The relative noise of a sweep's larger readings, from their fourth differences."""
    sizes = np.abs(sweep.values)
    logs = np.log(sizes[sizes > 0.2 * sizes.max(initial=0)])
    # For white noise, their median size is 5.64 standard deviations.
    return float(np.median(np.abs(np.diff(logs, 4)))) / 5.64 if len(logs) > 7 else 0.0


def saturated_noise(sweep: Sweep) -> float | None:
    """The relative noise in the upper half of a sweep, where an output curve is nearly straight.

    It takes a mean and not a median, so that the steps of too few digits count as noise.
    """
    sizes = ascending(np.abs(drive(sweep)), np.abs(sweep.values))[1]
    upper = sizes[len(sizes) // 2 :]
    if len(upper) < 7 or not upper.all():
        return None
    # For white noise, the mean size of a fourth difference is 6.68 standard deviations.
    return float(np.mean(np.abs(np.diff(np.log(upper), 4)))) / 6.68


def are_noiseless(sweeps: Sequence[Sweep]) -> bool:
    """Whether the output curves are smoother than any instrument's, and so were simulated."""
    outputs = (s for s in sweeps if s.is_main_current and s.is_mosfet and s.swept == "d")
    noises = [noise for noise in map(saturated_noise, outputs) if noise is not None]
    return bool(noises) and bool(np.median(noises) < _QUIETER_THAN_METERS)


def _is_ohmic(diode: Sweep) -> Mask:
    """A large diode soon loses its forward voltage in the wiring, and its slope then fades."""
    volts, current = ascending(-drive(diode), np.abs(diode.values))
    is_forward = (volts > 0.1) & (current > _LEAST_DIODE_CURRENT)
    if is_forward.sum() < 5:
        return np.zeros(len(diode.values), bool)
    volts = volts[is_forward]
    slopes = np.gradient(np.log(current[is_forward]), volts)
    return -drive(diode) > volts[slopes > _IDEAL_SHARE * slopes.max()].max() + 1e-9


def _forward(sweep: Sweep) -> Array:
    """The current, positive where it flows the way that it is driven."""
    return sweep.polarity * sweep.values * np.where(drive(sweep) < 0, -1, 1)


def _above(sweep: Sweep, noise: float) -> Mask:
    current = _forward(sweep)
    kept = (current > _MARGIN * noise) & is_driven(sweep)
    if (knee := _knee(sweep)) is not None:
        gate, leakage = knee
        kept &= (sweep.across("g") > gate + 1e-9) & (current > _MARGIN * leakage)
    return kept


def _is_below_knees(output: Sweep, knees: Sequence[tuple[Sweep, tuple[float, float]]]) -> bool:
    """Whether the transfer curves show that only leakage flows at an output curve's Vg."""
    gates = [gate for s, (gate, _) in knees if abs(bias(s, "b") - bias(output, "b")) < 0.01]
    return len(gates) > 1 and output.polarity * bias(output, "g") <= min(gates)


def _noise(sweep: Sweep) -> float:
    """The RMS scatter of a sweep's readings where they are only noise, or 0 if they never are."""
    current = _forward(sweep)
    if (knee := _knee(sweep)) is not None:
        return _scatter(current[sweep.across("g") <= knee[0] + 1e-9])
    if np.all(np.diff(sweep.values) > 0) or np.all(np.diff(sweep.values) < 0):
        return 0.0  # steep, perhaps, but not noise
    scatter = _scatter(current)
    return scatter if scatter > _ROUGH * np.max(np.abs(current)) / 2 else 0.0


def _scatter(readings: Array) -> float:
    if len(readings) < 5:
        return 0.0
    # For white noise, the median size of a second difference is 1.65 standard deviations.
    return float(np.median(np.abs(np.diff(readings, 2)))) / 1.65


def _knee(sweep: Sweep) -> tuple[float, float] | None:
    """Where a transfer curve stops turning off: the gate voltage, and the current left there."""
    if not sweep.is_mosfet or sweep.swept != "g":
        return None
    gate, current = ascending(sweep.across("g"), _forward(sweep))
    top, steepest = int(np.argmax(current)), 0.0
    stride = max(1, int(np.searchsorted(gate, gate[0] + 0.035)))  # long enough to outrun noise
    for index in range(top - stride, -1, -1):
        here, above = current[index], current[index + stride]
        slope = np.log(above / here) / (gate[index + stride] - gate[index]) if here > 0 else -1.0
        if here <= 0 or (here < _FLOOR_DEPTH * current[top] and slope < _STALLED * steepest):
            beyond = np.abs(current[max(index - 3 * stride, 0) : index + 1])
            return float(gate[index]), float(np.median(beyond))
        steepest = max(steepest, slope)
    return None


def thinned(masks: Sequence[Mask], most: int) -> list[Mask]:
    """Evenly spaced readings, about `most` in all."""
    joined = np.concatenate(masks)
    if joined.sum() > most:
        # An irrational stride cannot fall in step with the sweeps' lengths.
        joined &= (np.cumsum(joined) * 0.6180339887498949) % 1 < most / joined.sum()
    return np.split(joined, np.cumsum([len(mask) for mask in masks])[:-1])
