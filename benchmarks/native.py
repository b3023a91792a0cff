"""The native form in the ring oscillator of `ring`, and the time that its fit takes."""

import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import mosforge
from mosforge.simulate.jobs.workers import Cores
from mosforge.simulate.simulators.process import SimulationError
from mosforge.validate.native.building import build_native

from . import Row
from .ring import FITTED, NATIVE, RANGES, generated, in_turns, peers

_REPEATS = 7
_MINUTE = 60  # s
_LONG = RANGES | {"l": "0.5u:5u"}


def rows() -> Iterator[Row]:
    fitted = mosforge.load_card(FITTED)
    sections = replace(mosforge.load_card("halo", l=1.5e-6), name="sections")
    with tempfile.TemporaryDirectory(prefix="mosforge-") as temporary:
        folder = Path(temporary)
        with patch.dict(os.environ, MOSFORGE_CACHE=temporary):
            start = time.perf_counter()
            build_native([fitted], RANGES, workers=Cores(2))
            seconds = time.perf_counter() - start
            ours = {
                "sg13g2_nmos": generated(fitted, NATIVE, folder),
                "three sections": generated(sections, NATIVE, folder, "w=2u l=0.5u", _LONG),
            }
        if (folder / f"sections.{NATIVE}").read_text().count("\n.model ") != 3:
            raise SimulationError("the long halo's native form does not have three sections")
        runs = in_turns({"BSIM4": peers()["BSIM4"]} | ours, folder, _REPEATS)
    for name, must_reach, aim in (("sg13g2_nmos", 1.5, 1.1), ("three sections", 4, 3)):
        a, b = runs[name], runs["BSIM4"]
        detail = f"{a.seconds:.2f} / {b.seconds:.2f} s, {a.iterations} / {b.iterations} iterations"
        yield Row(f"Ring, {name}, native", "BSIM4", a.seconds / b.seconds, must_reach, aim, detail)
    work = "Fitting sg13g2_nmos over a decade of L and W"
    yield Row(work, "a minute on two cores", seconds / _MINUTE, 3, 0.5, f"{seconds:.0f} s")
