"""The W that a layout extractor reports for a ring, and the ring that has such a W."""

import numpy as np

from ...language.parameters import Parameter, Values
from ...language.values import Value
from .outline import outline_of

__all__ = ["WIDTH", "api_for", "extracted_width"]

WIDTH = Parameter("w", 0, "m", 0, 0.02, "W as a layout extractor reports it; 0 to use api")


def extracted_width(p: Values) -> Value:
    """The mean of the gate's inner and outer edge, which is also its area over its length."""
    return outline_of(p).perimeter(p.l / 2)


def api_for(p: Values, width: Value) -> Value:
    """The `api` at which the shape of `p` is extracted with this `width`."""
    w_without_api = extracted_width(Values(vars(p) | {"api": 0.0}))
    return (width - w_without_api) / (2 * p.sides * np.tan(np.pi / p.sides))
