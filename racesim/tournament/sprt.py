"""A sequential test of "the first skipper is `elo1` better" against "only `elo0` better".

It is the generalised likelihood ratio test on a pair's five possible scores, in the normal
approximation that chess engine testing uses.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from scipy.special import expit

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.tournament.ratings import ELO_PER_LOGIT

ERROR_RATE = 0.05
BOUND = math.log((1 - ERROR_RATE) / ERROR_RATE)

# Two pairs won and two lost are added to the spread, or a few alike would decide the test.
_PADDING = 2.0


class Verdict(TypedDict):
    elo0: float
    elo1: float
    llr: float
    bounds: list[float]
    accepted: Literal["H0", "H1"] | None
    pairs: int


@dataclass
class Sprt:
    elo0: float
    elo1: float
    pairs: int = 0
    llr: float = 0.0
    _total: float = 0.0
    _total_of_squares: float = 0.0

    def __post_init__(self) -> None:
        if not -1000 <= self.elo0 < self.elo1 <= 1000:
            raise InputError(
                f"--sprt needs ELO0 below ELO1, both within ±1000, not {self.elo0:g},{self.elo1:g}"
            )

    @property
    def is_decided(self) -> bool:
        return abs(self.llr) >= BOUND

    def add(self, scores: Floats) -> int:
        """Take pairs' scores in turn, until the test is decided. Returns how many it took."""
        if self.is_decided or not len(scores):
            return 0
        pairs = self.pairs + np.arange(1, len(scores) + 1)
        totals = self._total + np.cumsum(scores)
        squares = self._total_of_squares + np.cumsum(scores**2)
        padded = pairs + 2 * _PADDING
        variance = (squares + _PADDING) / padded - ((totals + _PADDING) / padded) ** 2
        variance *= padded / pairs  # a short run's is too often too small
        score0, score1 = expit(np.array([self.elo0, self.elo1]) / ELO_PER_LOGIT)
        llrs = (score1 - score0) * (totals - pairs * (score0 + score1) / 2) / variance
        decided = np.abs(llrs) >= BOUND
        last = int(decided.argmax()) if decided.any() else len(scores) - 1
        self.pairs, self.llr = int(pairs[last]), float(llrs[last])
        self._total, self._total_of_squares = totals[last], squares[last]
        return last + 1

    def verdict(self) -> Verdict:
        return Verdict(
            elo0=self.elo0,
            elo1=self.elo1,
            llr=self.llr,
            bounds=[-BOUND, BOUND],
            accepted=None if not self.is_decided else "H1" if self.llr > 0 else "H0",
            pairs=self.pairs,
        )
