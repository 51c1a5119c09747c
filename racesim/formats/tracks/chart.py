"""A flat chart of a few miles of the globe."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim.angles import wrapped_deg
from racesim.arrays import Floats, Places

_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84


class Chart(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    up_deg: float = 0.0
    """The bearing that is up the chart."""

    def places_m(self, latitudes_deg: ArrayLike, longitudes_deg: ArrayLike) -> Places:
        north_m, east_m = self._metres_a_degree()
        north_deg = np.subtract(latitudes_deg, self.latitude_deg)
        east_deg = wrapped_deg(np.subtract(longitudes_deg, self.longitude_deg))
        return np.asarray((north_deg * north_m + 1j * east_deg * east_m) / self._turn())

    def degrees(self, places_m: ArrayLike) -> tuple[Floats, Floats]:
        """The latitudes and the longitudes."""
        (north_m, east_m), turned = self._metres_a_degree(), np.multiply(places_m, self._turn())
        longitudes_deg = wrapped_deg(self.longitude_deg + turned.imag / east_m)
        return self.latitude_deg + turned.real / north_m, longitudes_deg

    def _turn(self) -> complex:
        return cmath.rect(1, math.radians(self.up_deg))

    def _metres_a_degree(self) -> tuple[float, float]:
        latitude_rad = math.radians(self.latitude_deg)
        squash = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude_rad) ** 2
        across_m = math.radians(_EQUATOR_M) / math.sqrt(squash)
        return across_m * (1 - _ECCENTRICITY_SQUARED) / squash, across_m * math.cos(latitude_rad)
