"""An axis of a table, with its nodes closest together near zero."""

import math
from typing import NamedTuple, Self

import numpy as np

from racesim.arrays import Floats
from racesim.physics.geometry import clamped
from racesim.physics.kernel import kernel


class Axis(NamedTuple):
    """Nodes are evenly spaced within about `scale` of zero, and spread in proportion beyond."""

    scale: float
    growth: float
    zero: int
    """The node at zero."""
    size: int

    @classmethod
    def up_to(cls, end: float, scale: float, intervals: float) -> Self:
        steps = max(round(intervals), 2)
        return cls(scale, math.asinh(end / scale) / steps, 0, steps + 1)

    @classmethod
    def either_side(cls, end: float, scale: float, intervals: float) -> Self:
        half = cls.up_to(end, scale, intervals / 2)
        return cls(scale, half.growth, half.size - 1, 2 * half.size - 1)

    @classmethod
    def of_winds(cls, sigma_deg: float, memory_s: float, intervals: int) -> Self:
        """The wind's offset from its mean. Brownian wind has no mean, and gets a single node."""
        if not (spread_deg := sigma_deg * math.sqrt(memory_s / 2)):
            return cls(1.0, 1.0, 0, 1)
        return cls.either_side(2.4 * spread_deg, 2 * spread_deg, intervals)

    @property
    def nodes(self) -> Floats:
        # NumPy's sinh differs by processor in its last bit, which decides the ties at some nodes.
        stretched = [math.sinh(self.growth * (index - self.zero)) for index in range(self.size)]
        return np.array([self.scale * each for each in stretched])


@kernel
def place_on(axis: Axis, value: float) -> float:
    """A fractional index, which has a node after it unless it is whole."""
    scaled = abs(value) / axis.scale
    nodes = math.log(scaled + math.sqrt(scaled**2 + 1.0)) / axis.growth  # asinh, but faster
    return clamped(axis.zero + math.copysign(nodes, value), 0.0, max(axis.size - 1.0001, 0.0))


@kernel
def between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)
