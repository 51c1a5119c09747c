"""Means, ratings and a sequential test. Every interval is 95%.

The unit is a wind, not a race: the two races of a pair share theirs, so they are not independent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from scipy.special import expit, ndtri, stdtrit

from racesim.arrays import Floats

Interval = tuple[float, float]

ELO_PER_LOGIT = 400 / math.log(10)
_Z = float(ndtri(0.975))
_RESAMPLES = 1000
_PRIOR_PAIRS = 0.25  # won and lost by each side of every pairing, so that a clean sweep is finite
_SPRT_ERROR_RATE = 0.05
_LLR_BOUND = math.log((1 - _SPRT_ERROR_RATE) / _SPRT_ERROR_RATE)
_PADDING = 2.0  # pairs won and lost that widen a test's variance, or a few alike would decide it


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


def ratings(
    pairings: Sequence[tuple[int, int]], points: Floats, winds: Floats
) -> tuple[Floats, Floats]:
    """Bradley–Terry ratings in Elo, averaging 0, and their intervals as `[skipper, low or high]`.

    `points[block, pairing]` is the first skipper's total score, out of 1 a pair, over the
    `winds[block]` winds of a block. A resample weights a block alike in every pairing, since they
    share its luck. This is Rubin's Bayesian bootstrap.
    """
    total = points.sum(axis=0, keepdims=True)
    (elo,) = _fitted(pairings, total + _PRIOR_PAIRS, winds.sum() - total + _PRIOR_PAIRS)

    rng = np.random.default_rng(0)
    weights = rng.exponential(size=(_RESAMPLES, len(winds)))
    # Results not yet seen are possible too, or a few pairs would look like certainty.
    unseen_wins, unseen_losses = rng.gamma(0.7, size=(2, _RESAMPLES, len(pairings))) + 1e-3
    won, lost = weights @ points, weights @ (winds[:, np.newaxis] - points)
    resampled = _fitted(pairings, won + unseen_wins, lost + unseen_losses)
    low, high = np.percentile(resampled, (2.5, 97.5), axis=0)
    # A bootstrap of a few winds is too narrow, by about what Student's interval allows for.
    freedom = max(len(winds) - 1, 2)
    widening = stdtrit(freedom, 0.975) / _Z * math.sqrt(1 + 1 / freedom)
    spare = (widening - 1) * (high - low) / 2
    return elo, np.column_stack([np.minimum(low - spare, elo), np.maximum(high + spare, elo)])


def elo_difference(points: Floats, winds: Floats) -> tuple[float, Floats]:
    """The first skipper's lead in one pairing, and its interval: `ratings` of those two alone."""
    elos, intervals = ratings([(0, 1)], points[:, np.newaxis], winds)
    return 2 * float(elos[0]), 2 * intervals[0]


def _fitted(pairings: Sequence[tuple[int, int]], won: Floats, lost: Floats) -> Floats:
    """The most likely ratings for each row of results, by Newton's method."""
    firsts, seconds = np.transpose(pairings)
    skippers = seconds.max() + 1
    sides = np.eye(skippers)[firsts] - np.eye(skippers)[seconds]
    strengths = np.zeros((len(won), skippers))
    for _ in range(200):
        expected = expit(strengths @ sides.T)
        slope = (won - (won + lost) * expected) @ sides
        information = np.zeros((len(won), skippers, skippers))
        information[:, firsts, seconds] = -(won + lost) * expected * (1 - expected)
        information += information.swapaxes(1, 2)
        information -= np.eye(skippers) * information.sum(axis=2, keepdims=True)
        # Adding ones fixes the mean at 0, which the results leave free.
        step = np.linalg.solve(information + 1, slope[..., np.newaxis])[..., 0]
        strengths += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        if np.abs(step).max() < 1e-9:
            break
    return ELO_PER_LOGIT * strengths


class Verdict(TypedDict):
    elo0: float
    elo1: float
    llr: float
    bounds: list[float]
    accepted: Literal["H0", "H1"] | None
    pairs: int


@dataclass
class Sprt:
    """A sequential test of "the first skipper is `elo1` better" against "only `elo0` better".

    It is the generalised likelihood ratio test on a pair's five possible scores, in the normal
    approximation that chess engine testing uses.
    """

    elo0: float
    elo1: float
    pairs: int = 0
    llr: float = 0.0
    _total: float = 0.0
    _total_of_squares: float = 0.0

    @property
    def is_decided(self) -> bool:
        return abs(self.llr) >= _LLR_BOUND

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
        decided = np.abs(llrs) >= _LLR_BOUND
        last = int(decided.argmax()) if decided.any() else len(scores) - 1
        self.pairs, self.llr = int(pairs[last]), float(llrs[last])
        self._total, self._total_of_squares = totals[last], squares[last]
        return last + 1

    def verdict(self) -> Verdict:
        return Verdict(
            elo0=self.elo0,
            elo1=self.elo1,
            llr=self.llr,
            bounds=[-_LLR_BOUND, _LLR_BOUND],
            accepted=None if not self.is_decided else "H1" if self.llr > 0 else "H0",
            pairs=self.pairs,
        )
