"""The exact W/L of a regular polygonal gate, by a Schwarz-Christoffel map.

Symmetry cuts the gate into 2n trapezoids. Each is the image of a half-plane whose points 0, m, 1
and ∞ go to its corners, so it conducts as a rectangle of K(m)/K(1 − m) squares. Its inner and
outer edges are hypergeometric functions of m, and their ratio fixes m.
"""

import math

from scipy.optimize import brentq
from scipy.special import betaln, digamma, ellipk, ellipkm1, hyp2f1

# Beyond these, m is too near 1 or 0 for a float, and the limits are good to 1e-8.
_NEAR_ONE = 1e-8
_LOG_NEAR_ZERO = -30.0


def polygon_aspect_ratio(sides: float, length: float, apothem: float) -> float:
    """W/L between two concentric regular polygons, from Laplace's equation."""
    turn = 1 / sides  # half the angle of a corner, over π
    wanted = math.log1p(length / apothem)

    def log_edge(bend: float, m: float) -> float:
        return betaln(0.5, 0.5 + bend) + math.log(hyp2f1(0.5 + bend, 0.5, 1 + bend, m))

    def excess(log_m: float) -> float:
        m = math.exp(log_m)
        return log_edge(-turn, m) - log_edge(turn, m) - turn * log_m - wanted

    if excess(-_NEAR_ONE) > 0:
        corner = (digamma(0.5 + turn) - digamma(0.5)) / math.pi
        squares = math.tan(math.pi * turn) * apothem / length + corner
    elif excess(_LOG_NEAR_ZERO) < 0:
        log_m = (log_edge(-turn, 0) - log_edge(turn, 0) - wanted) / turn
        squares = math.pi / (math.log(16) - log_m)
    else:
        m = math.exp(brentq(excess, _LOG_NEAR_ZERO, -_NEAR_ONE, xtol=1e-16))
        squares = ellipk(m) / ellipkm1(m)
    return float(2 * sides * squares)
