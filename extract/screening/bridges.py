"""Capacitances that cannot be those of the device that their file names."""

from collections.abc import Sequence

import numpy as np

from ..measured.sweep import Sweep, ascending
from .trend import FEWEST, consensus, sizes_of

__all__ = ["odd_capacitances"]

_LIMIT = np.log(1.4)
# Overlaps add to the capacitance of a short gate, and the diffusions take from its channel.
_TRENDS = ((-0.4, 0.7), (-0.05, 0.05), (-0.05, 0.05))
_WELL_ON = 0.7  # of the largest gate voltage of all


def odd_capacitances(sweeps: Sequence[Sweep]) -> dict[Sweep, str]:
    """The evidence against each. When it is on, every gate has about the oxide's capacitance."""
    found = {sweep: fault for sweep in sweeps if sweep.bridge and (fault := _fault(sweep))}
    gates = [s for s in sweeps if s not in found and _sees_oxide(s) and {"w", "l"} <= {*s.geometry}]
    top = max((np.abs(sweep.across("g")).max() for sweep in gates), default=0)
    gates = [s for s in gates if _reach(s) >= _WELL_ON * top]
    if len({tuple(sweep.geometry.items()) for sweep in gates}) >= FEWEST:
        area = np.prod(sizes_of(gates, whole=True), axis=0)
        logs = np.log([sweep.values.max() for sweep in gates] / area)
        for sweep, residual, agrees in zip(
            gates, *consensus(gates, logs, _TRENDS, _LIMIT), strict=True
        ):
            if not agrees:
                found[sweep] = (
                    f"{np.exp(residual):.2g} times the other gates' capacitance for each area: "
                    "are W and L right?"
                )
    return found


def _leads(sweep: Sweep) -> set[frozenset[str]]:
    return {frozenset(sweep.bridge.high), frozenset(sweep.bridge.low)} if sweep.bridge else set()


def _sees_oxide(sweep: Sweep) -> bool:
    if not (sweep.bridge and sweep.is_mosfet and frozenset("g") in _leads(sweep)):
        return False
    return not sweep.bridge.has_channel or any(lead >= {"d", "s"} for lead in _leads(sweep))


def _reach(sweep: Sweep) -> float:
    """How far the gate goes into inversion, or that of a plain capacitor into accumulation."""
    assert sweep.bridge
    return float((sweep.across("g") if sweep.bridge.has_channel else sweep.across("b", "g")).max())


def _fault(sweep: Sweep) -> str:
    if not np.any(sweep.values > 0):
        return "holds no capacitance above 0"
    if _leads(sweep) == {frozenset("g"), frozenset("ds")}:
        gate, farads = ascending(sweep.across("g"), sweep.values)
        if gate[0] < 0 < gate[-1] and farads[0] > 1.5 * farads[-1]:
            return "its channel's capacitance falls as it turns on: is the voltage's sign reversed?"
    return ""
