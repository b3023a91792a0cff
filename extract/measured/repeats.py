"""Telling apart the devices of one size, and finding sweeps that are copies of others."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...reference.base.arrays import Array
from .grouping import grouped, size_key
from .sweep import Sweep, ascending

__all__ = ["copies", "with_repeats"]

# These parts of a name give a temperature, a bias or a size, and so do not tell repeats apart.
_CONDITION = re.compile(
    r"(?<![a-z0-9])(?:(?:t|temp)?[-m]?\d+(?:[.p]\d+)? ?[kc]|v[dgsb]{1,2}[_=]?[-m]?[\d.p]+m?v?"
    r"|[wl]=?\d[\d.p]*[un]m?\d*(?:_m\d+)?)(?![a-z0-9])",
    re.I,
)
_MOST_FILES = 400  # of one size; beyond that, only their numbers group them
# Two measurements of a current differ by more, if only in their noise. A capacitance that a lab
# has smoothed, or restated for another pair of terminals, stays within the second.
_SAME_CURRENT, _SAME_CAPACITANCE = 6e-4, 0.025
_COVERED = 0.9  # of a copy's range
_FEWEST_READINGS = 5


def with_repeats(sweeps: Sequence[Sweep]) -> list[Sweep]:
    """The sweeps, named by their `repeat` wherever several files hold the same curves of a size."""
    names: dict[tuple[object, str], str] = {}
    unnamed = (s for s in sweeps if s.is_main_current and not s.repeat)
    for size, alike in grouped(unnamed, size_key).items():
        curves = {file: set(map(_curve, own)) for file, own in grouped(alike, _file_of).items()}
        if len(devices := _devices(curves)) > 1:
            named = zip(devices, _names(devices), strict=True)
            names |= {(size, file): name for files, name in named for file in files}
    return [
        replace(sweep, repeat=name)
        if sweep.is_main_current
        and not sweep.repeat
        and (name := names.get((size_key(sweep), sweep.file)))
        else sweep
        for sweep in sweeps
    ]


def copies(sweeps: Sequence[Sweep]) -> dict[Sweep, Sweep]:
    """Each sweep that only restates one in another file, and that original."""
    found = {}
    for alike in grouped(sweeps, _subject).values():
        originals: list[Sweep] = []
        for sweep in sorted(alike, key=_originality):
            others = (each for each in originals if each.file != sweep.file)
            if original := next((each for each in others if _restates(sweep, each)), None):
                found[sweep] = original
            else:
                originals.append(sweep)
    return found


def _file_of(sweep: Sweep) -> str:
    return sweep.file


def _curve(sweep: Sweep) -> Hashable:
    held = (v for terminal, v in sweep.voltages.items() if terminal != sweep.swept)
    return (
        round(sweep.temp),
        sweep.swept,
        *(round(float(v[len(v) // 2]), 2) for v in held if v.size),
    )


def _devices(curves: dict[str, set[Hashable]]) -> list[list[str]]:
    """The files of each device. Two that hold mostly the same curves are of two devices."""

    def repeat(one: str, other: str) -> bool:
        return 2 * len(curves[one] & curves[other]) > min(len(curves[one]), len(curves[other]))

    words = {file: set(_words(file)) for file in curves}
    numbered = grouped(curves, lambda f: frozenset(w for w in words[f] if re.search(r"\d", w)))
    if len(curves) > _MOST_FILES:
        return list(numbered.values())
    if not any(repeat(*pair) for pair in combinations(curves, 2)):
        return [list(curves)]
    device = {file: [file] for file in curves}
    pairs = (pair for files in numbered.values() for pair in combinations(files, 2))
    for one, other in sorted(pairs, key=lambda pair: len(words[pair[0]] ^ words[pair[1]])):
        joined = device[one] + device[other]
        if not any(repeat(*pair) for pair in combinations(joined, 2)):
            device |= dict.fromkeys(joined, joined)
    return list({files[0]: files for files in device.values()}.values())


def _words(file: str) -> list[str]:
    return re.findall(r"[^\W_]+", _CONDITION.sub(" ", re.sub(r"\.\w+$", "", file)))


def _names(devices: list[list[str]]) -> list[str]:
    """What the names of a device's files share, less what every device's begin and end with."""
    own = [
        [word for word in _words(files[0]) if all(word in _words(other) for other in files)]
        for files in devices
    ]
    for end in (0, -1):
        while all(len(words) > 1 for words in own) and len({words[end] for words in own}) == 1:
            if own[0][end].isdigit() and all(word.isdigit() for word in own[0]):
                break  # a serial number stays whole
            for words in own:
                del words[end]
    names = ["_".join(words) for words in own]
    is_clear = all(names) and len(set(names)) == len(names)
    return names if is_clear else [f"{name}_{n}".lstrip("_") for n, name in enumerate(names, 1)]


def _subject(sweep: Sweep) -> Hashable:
    """What was measured, whichever way round the meter was, and at whichever diffusion."""
    device = size_key(sweep), round(sweep.temp)
    if not sweep.bridge:
        return device, sweep.terminal, _curve(sweep)
    leads = frozenset(map(frozenset, (sweep.bridge.high, sweep.bridge.low)))
    return device, "junction" if sweep.junction else leads, sweep.bridge.has_channel


def _driven(sweep: Sweep) -> Array:
    if sweep.junction:
        return sweep.across(sweep.junction[0], "b")
    return sweep.across("g") if sweep.bridge and sweep.is_mosfet else sweep.voltages[sweep.swept]


def _originality(sweep: Sweep) -> tuple[float, int, bool, int]:
    """The fullest sweep comes first, and then the one that is named most plainly."""
    span = round(float(np.ptp(_driven(sweep))), 3) if sweep.values.size else 0
    return -span, -len(sweep.others), sweep.swept != "g", len(sweep.file)


def _restates(copy: Sweep, original: Sweep) -> bool:
    if min(copy.values.size, original.values.size) < _FEWEST_READINGS:
        return False
    (x, y), (known_x, known_y) = (ascending(_driven(s), s.values) for s in (copy, original))
    inside = (x >= known_x[0] - 1e-6) & (x <= known_x[-1] + 1e-6)
    # Between the original's readings, a straight line would not be near enough.
    shared = inside & (np.abs(x[:, None] - known_x).min(axis=1) < 1e-4)
    if inside.mean() < _COVERED or shared.sum() < _FEWEST_READINGS:
        return False
    gap = np.abs(np.interp(x[shared], known_x, known_y) - y[shared])
    return bool(
        np.all(gap <= (_SAME_CAPACITANCE if copy.bridge else _SAME_CURRENT) * abs(y[shared]))
    )
