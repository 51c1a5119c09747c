"""Names for NumPy arrays, by what they hold."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Bools = NDArray[np.bool_]

Places = NDArray[np.complex128]
"""On the water. The real part is north or upwind, so that the angle of a vector is its bearing."""
