"""What model equations compute with."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

__all__ = ["Value", "either", "hold", "when"]

# A number, an array, a dual number or a traced symbol: anything that NumPy's ufuncs accept.
Value: TypeAlias = Any


def when(condition: Value, compute: Callable[[], Value], otherwise: Value = 0.0) -> Value:
    """`compute()` where a parameter switches an effect on; an effect that is off costs nothing."""
    if isinstance(condition, bool | np.bool_):
        return compute() if condition else otherwise
    return np.where(condition, compute(), otherwise)


def either(condition: Value, first: Callable[[], Value], second: Callable[[], Value]) -> Value:
    """`first()` where a parameter chooses it, and else `second()`. The other one costs nothing."""
    if isinstance(condition, bool | np.bool_):
        return first() if condition else second()
    return np.where(condition, first(), second())


def hold(value: Value, positive: bool = False, start: float = 0.0) -> Value:
    """Return `value`, and let a subcircuit keep it on a node instead of repeating its expression.

    Between Newton iterations such a node takes any value, beginning at `start`, so what is computed
    from the result must stay finite for all of them: or for all from zero up, if it is `positive`.
    `hints.subcircuit_aids` says the same from outside the equations.
    """
    return value.held(positive, start) if hasattr(value, "held") else value
