"""Series resistance from the process (Klaassen et al., section 2). All results are in Ω·m."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import fixed_point

from ...language.values import Value
from ...physics.constants import ELEMENTARY_CHARGE

_SPREAD = 0.64  # 1/tan(1): the current fans out over one radian


class Junction(NamedTuple):
    """A graded junction. The paper gives no numbers, so the defaults are typical, not its own."""

    gradient: Value = 3e31  # k, lateral doping gradient in 1/m⁴
    edge_doping: Value = 1e23  # N0, at the undepleted end, in 1/m³
    depth: Value = 2e-7  # yj
    layer_thickness: Value = 5e-9  # yc, of the accumulation layer
    layer_density: Value = 5e16  # Nac, in 1/m²
    layer_mobility: Value = 0.025  # µac
    bulk_mobility: Value = 0.02  # µs
    sheet: Value = 50.0  # Ω per square, between contact and gate
    spacing: Value = 5e-7  # from contact to gate
    contact_resistivity: Value = 2e-11  # Ω·m²
    contact_length: Value = 1e-6


class Resistance(NamedTuple):
    accumulation: Value
    spreading: Value
    sheet: Value
    contact: Value

    @property
    def total(self) -> Value:
        return sum(self)


def accumulation_resistance(j: Junction, xa: Value) -> Value:
    """Rac·W of an accumulation layer of length `xa` (eq. 2)."""
    return xa / (j.layer_mobility * ELEMENTARY_CHARGE * j.layer_density)


def crowding(j: Junction, xa: Value) -> Value:
    """The logarithm c of eq. 3 and 4."""
    doping = j.edge_doping + j.gradient * xa
    return np.log(j.depth / j.layer_thickness * doping / (doping + _SPREAD * j.gradient * j.depth))


def spreading_resistance(j: Junction, xa: Value) -> Value:
    """Rsp·W (eq. 3, which as printed lacks the 1/W)."""
    doping = j.edge_doping + j.gradient * xa
    return _SPREAD * crowding(j, xa) / (ELEMENTARY_CHARGE * j.bulk_mobility * doping)


def accumulation_length(j: Junction) -> Value:
    """xa, which minimises Rac + Rsp while c is held (eq. 4). It cannot be negative."""

    def improved(scaled: Value) -> Value:
        c = np.maximum(crowding(j, scaled * j.depth), 0)
        ratio = j.layer_mobility / j.bulk_mobility
        doping = np.sqrt(_SPREAD * ratio * j.layer_density * j.gradient * c)
        return np.maximum(doping - j.edge_doping, 0) / (j.gradient * j.depth)

    start = np.ones(np.broadcast(*j).shape)
    return j.depth * fixed_point(improved, start, method="iteration", maxiter=10_000)


def optimal_spreading_resistance(j: Junction) -> Value:
    """Rsp·W at that length, which falls as the root of the doping gradient (eq. 5)."""
    c = crowding(j, accumulation_length(j))
    transport = j.layer_mobility * j.bulk_mobility * j.layer_density * j.gradient
    return np.sqrt(_SPREAD * c / transport) / ELEMENTARY_CHARGE


def contact_resistance(j: Junction) -> Value:
    """Rco·W, from the transmission-line model."""
    transfer_length = np.sqrt(j.contact_resistivity / j.sheet)
    return j.sheet * transfer_length / np.tanh(j.contact_length / transfer_length)


def series_resistance(j: Junction) -> Resistance:
    """The four parts of one side's resistance (Fig. 1). Their total is `rss` or `rsd`.

    Args:
        j: The junction's process and layout, in SI units.

    Returns:
        Each part times the width, in Ω·m.
    """
    xa = accumulation_length(j)
    return Resistance(
        accumulation_resistance(j, xa),
        spreading_resistance(j, xa),
        j.sheet * j.spacing,
        contact_resistance(j),
    )
