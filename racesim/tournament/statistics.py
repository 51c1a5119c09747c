"""Means and their 95% intervals, from running sums. The unit is a wind, not a race: the two
races of a pair share their wind, so they are not independent."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from racesim.arrays import Floats

Interval = tuple[float, float]

_Z = float(ndtri(0.975))


@dataclass
class Tally:
    count: float = 0.0
    total: float = 0.0
    total_of_squares: float = 0.0

    def add(self, samples: Floats) -> None:
        self.count += len(samples)
        self.total += float(np.sum(samples))
        self.total_of_squares += float(np.sum(samples**2))

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def variance(self) -> float:
        return max(self.total_of_squares / self.count - self.mean**2, 0.0)

    def score_interval(self) -> Interval:
        """For samples from 0 to 1: Agresti and Coull's interval, with the samples' own variance.

        It adds z²/2 wins and as many losses, so a clean sweep of a few pairs is not certainty.
        """
        extra = _Z**2 / 2
        padded = Tally(self.count + 2 * extra, self.total + extra, self.total_of_squares + extra)
        error = _Z * math.sqrt(padded.variance / padded.count)
        return max(padded.mean - error, 0.0), min(padded.mean + error, 1.0)

    def mean_interval(self) -> Interval | None:
        """Student's interval, which takes at least two samples."""
        if self.count < 2:
            return None
        error = float(stdtrit(self.count - 1, 0.975)) * math.sqrt(self.variance / (self.count - 1))
        return self.mean - error, self.mean + error
