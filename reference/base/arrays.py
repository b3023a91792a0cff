"""The types of an array of real numbers, and of one that selects among them."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["Array", "Mask"]

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
