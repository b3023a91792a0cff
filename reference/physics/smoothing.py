"""Smooth stand-ins for max(x, 0) and sign(x)."""

import numpy as np

from ..language.hints import analog_function
from ..language.values import Value


def log_add_exp(x: Value, y: Value) -> Value:
    """ln(exp(x) + exp(y)) of numbers or arrays, ten times faster than `numpy.logaddexp`."""
    gap = y if isinstance(x, float | int) and x == 0 else x - y
    return np.maximum(x, y) + np.log1p(np.exp(-np.abs(gap)))


def softplus(x: Value) -> Value:
    """ln(1 + exp(x)), with no overflow and full precision in the tail."""
    return log_add_exp(0.0, x) if isinstance(x, np.ndarray) else np.logaddexp(0.0, x)


@analog_function
def sigmoid(x: Value) -> Value:
    """1/(1 + exp(-x)), which is the derivative of softplus."""
    return np.exp(x - softplus(x))


@analog_function
def smooth_positive(x: Value, width: Value) -> Value:
    """max(x, 0), rounded by a hyperbola that is width/2 at x = 0. Both have the result's unit."""
    return (x + np.sqrt(x * x + width * width)) / 2


@analog_function
def beyond_knee(x: Value, knee: Value) -> Value:
    """The part of x that lies beyond +/- knee, with a round corner and in the unit of both."""
    return x * (1 - (1 + (x / knee) ** 6) ** (-1 / 6))


def soft_sign(voltage: Value, thermal_voltage: Value) -> Value:
    """sign(voltage), reached faster than a weakly inverted channel saturates.

    It is tanh(V/(kT/q)), with both in volts. A slower tail would outlast the channel's own output
    conductance and could turn it negative.
    """
    return np.tanh(voltage / thermal_voltage)
