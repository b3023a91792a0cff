"""The Coalition's variants: the same device flipped, of the other polarity, or multiplied."""

from functools import cached_property

import numpy as np

from ...reference.base.arrays import Array
from .device_under_test import Specimen
from .finding import Finding, Measure, NotApplicable, Panel
from .matching import AC, DC, NOISE, matches, relative_difference
from .probe import D, G, Probe, Sweep, gate_sweep

NAMES = ("Flip_N", "noFlip_P", "Flip_P", "m")
_TOLERANCES = {"DC": DC, "AC": AC, "noise": NOISE}
_HERTZ = 1e3
# Of a quantity's largest value: what a leakage loses to rounding behind a series resistance.
_ROUNDING = 1e-14


class Variants:
    """Compares each variant with the standard device, which is simulated once."""

    def __init__(self, specimen: Specimen) -> None:
        self.specimen = specimen

    @property
    def sweeps(self) -> list[Sweep]:
        if not self.specimen.is_mosfet:
            return list(self.specimen.terminal_sweeps(10).values())
        low, supply = self.specimen.threshold - 0.2, self.specimen.supply
        cold, room, hot = self.specimen.temperatures
        return [
            gate_sweep(low, low + supply, 9, temp, d=d, b=b)
            for temp, d, b in ((room, 0.1, 0), (cold, supply, 0), (hot, supply / 2, -0.2 * supply))
        ]

    def check(self, name: str) -> Finding:
        if name.startswith("Flip") and self.specimen.asymmetry:
            raise NotApplicable(self.specimen.asymmetry)
        if name.endswith("_P") and self.specimen.unequal_polarities:
            raise NotApplicable(self.specimen.unequal_polarities)
        if name not in self.specimen.variants:
            raise NotApplicable("a variant tests a netlist, and this form has none")
        found = self._results(self.specimen.variants[name])
        measures, curves = [], {}
        for analysis, tolerance in _TOLERANCES.items():
            a, b = self._standard[analysis], found[analysis]
            same = matches(a, b, tolerance)
            if not self.specimen.is_mosfet and analysis != "noise":
                same |= np.abs(a - b) <= _ROUNDING * np.abs(a).max((0, 1))
            conducted = {"DC": slice(None), "AC": slice(2)}.get(analysis, slice(0))
            same[..., conducted] |= np.abs(a - b)[..., conducted] <= self.specimen.rounding
            differing = int(np.sum(~same))
            measures.append(Measure(f"{analysis} values that differ, of {a.size}", differing, 0))
            worst = relative_difference(a, b, tolerance.clip).max((0, 2))
            curves[analysis] = self.sweeps[0].moving, np.maximum(worst, np.finfo(float).eps)
        panel = Panel(
            "Vg (V)" if self.specimen.is_mosfet else "V",
            "relative difference",
            curves,
            log_y=True,
            levels=(DC.relative,),
        )
        return Finding(measures, [panel])

    @cached_property
    def _standard(self) -> dict[str, Array]:
        return self._results(self.specimen.variants["standard"])

    def _results(self, probe: Probe) -> dict[str, Array]:
        """Axes: sweep, point, quantity."""
        y = np.array(probe.admittances(self.sweeps, _HERTZ))
        c = y.imag.reshape(*y.shape[:2], -1) / (2 * np.pi * _HERTZ)
        return {
            "DC": np.array(probe.currents(self.sweeps)),
            "AC": np.concatenate([y.real[..., D, [D, G]], c], -1),
            "noise": np.array(probe.noise(self.sweeps, _HERTZ))[..., None],
        }
