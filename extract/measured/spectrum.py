"""One measured noise spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...reference.base.arrays import Array

__all__ = ["Spectrum"]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The noise of one device at one bias, in SI units and with real signs.

    `density` is that of the drain current, in A²/Hz, or if `at_gate` that of the gate voltage
    which would cause it, in V²/Hz. It is of all `m` devices together.
    """

    origin: str
    geometry: Mapping[str, float]
    polarity: int
    temp: float
    voltages: Mapping[str, float]
    hertz: Array
    density: Array
    at_gate: bool = False

    @property
    def device_label(self) -> str:
        sizes = [
            f"{n.upper()} = {1e6 * self.geometry[n]:.4g} µm" for n in "wl" if n in self.geometry
        ]
        return ", ".join(["Svg" if self.at_gate else "Sid", *sizes, f"{self.temp:g} °C"])

    @property
    def bias_label(self) -> str:
        across = {t: self.voltages[t] - self.voltages["s"] for t in "gdb"}
        return ", ".join(f"V{t}s = {v:g} V" for t, v in across.items() if v or t != "b")

    @property
    def label(self) -> str:
        return f"{self.device_label}, {self.bias_label}"
