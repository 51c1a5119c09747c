"""Angles in degrees, one or an array of them. Kernels have their own, in `physics/geometry.py`."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats

_Angles = TypeVar("_Angles", float, Floats, NDArray[np.floating])


def wrapped_deg(angles_deg: _Angles) -> _Angles:
    """The same direction, from −180° to 180°. So a difference is the short way round."""
    wrapped: _Angles = (angles_deg + 180) % 360 - 180
    return wrapped
