"""Choosing sizes to leave out of a fit, so that they can show how well it predicts."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...reference.base.errors import InputError, suggestion
from ...reference.base.units import parse_labelled
from ..measured.grouping import SIZES, grouped, size_key
from ..measured.sweep import Sweep

__all__ = ["held_out"]

_ONE_IN = 4
_FEWEST_SIZES = 3


def held_out(sweeps: Sequence[Sweep], chosen: Mapping[str, object]) -> list[Sweep]:
    """The sweeps of every size that matches all of `chosen`, such as {"l": "0.5u,1u"}.

    If that is empty, they are those of every fourth size, but not of the corners of the range.
    """
    sizes = dict(sorted(grouped((s for s in sweeps if s.is_main_current), size_key).items()))
    if chosen:
        picked = [own for own in sizes.values() if _matches(own[0], chosen)]
        if not 0 < len(picked) < len(sizes):
            raise InputError(f"--holdout: {'every' if picked else 'no'} measured size matches it")
    elif len(sizes) < _FEWEST_SIZES:
        raise InputError(f"--holdout needs {_FEWEST_SIZES} sizes, and there are {len(sizes)}")
    else:
        logs = np.log([[own[0].geometry.get(n, 1) for n in "wl"] for own in sizes.values()])
        corners = {int(np.argmax(logs @ way)) for way in ((1, 1), (1, -1), (-1, 1), (-1, -1))}
        inner = [own for place, own in enumerate(sizes.values()) if place not in corners]
        inner = inner or list(sizes.values())[1:-1]
        count = min(max(round(len(sizes) / _ONE_IN), 1), len(inner))
        picked = [inner[int((step + 0.5) * len(inner) / count)] for step in range(count)]
    return [sweep for own in picked for sweep in own]


def _matches(sweep: Sweep, chosen: Mapping[str, object]) -> bool:
    for name in chosen.keys() - set(SIZES):
        raise InputError(f"--holdout: {name!r} is not a size; {suggestion(name, SIZES)}")
    size = {"m": 1, "nf": 1, **sweep.geometry}
    for name, values in chosen.items():
        listed = values if isinstance(values, list | tuple) else str(values).split(",")
        wanted = [parse_labelled(f"--holdout {name}", value, "m") for value in listed]
        if not np.isclose(size.get(name, np.nan), wanted, rtol=1e-3, atol=0).any():
            return False
    return True
