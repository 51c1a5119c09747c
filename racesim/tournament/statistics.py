"""Means, ratings and a sequential test. Every interval is 95%.

The unit is a wind, not a race: the two races of a pair share theirs, so they are not independent.
"""

import math
from collections.abc import Sequence
from typing import Literal, TypedDict

import numpy as np
from scipy.special import expit, logit, ndtri, stdtrit

from racesim.arrays import Floats
from racesim.engine.result import ELO_PER_LOGIT

_Z = float(ndtri(0.975))
_RESAMPLES, _FEWEST_TO_RESAMPLE = 1000, 20
_PRIOR_PAIRS = 0.25  # won and lost by each side of every pairing, so that a clean sweep is finite
_SPRT_ERROR_RATE = 0.05
_LLR_BOUND = math.log((1 - _SPRT_ERROR_RATE) / _SPRT_ERROR_RATE)
_PADDING = 2.0  # pairs won and lost that widen a test's variance, or a few alike would decide it


def score_interval(scores: Floats) -> list[float]:
    """For scores from 0 to 1: Agresti and Coull's interval, with the scores' own variance.

    It adds z²/2 wins and as many losses, so a clean sweep of a few pairs is not certainty.
    """
    count = len(scores) + _Z**2
    mean, mean_square = (float(np.sum(it) + _Z**2 / 2) / count for it in (scores, scores**2))
    error = _Z * math.sqrt((mean_square - mean**2) / count)
    return [max(mean - error, 0.0), min(mean + error, 1.0)]


def mean_interval(samples: Floats) -> list[float] | None:
    """Student's interval, which takes at least two samples."""
    if (freedom := len(samples) - 1) < 1:
        return None
    error = stdtrit(freedom, 0.975) * np.std(samples) / math.sqrt(freedom)
    return [float(np.mean(samples) - error), float(np.mean(samples) + error)]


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


def rating_interval(elo: float, bootstrapped: Floats, scores: Floats, scale: float) -> Floats:
    """A few winds are too few to resample, so their interval is the score's, turned into Elo.

    `scale` is the rating's share of the skipper's lead over its opponents.
    """
    if len(scores) >= _FEWEST_TO_RESAMPLE:
        return bootstrapped
    edge = _PRIOR_PAIRS / (len(scores) + 2 * _PRIOR_PAIRS)
    middle = edge + (1 - 2 * edge) * scores.mean()
    ends = np.clip(score_interval(scores), edge / 4, 1 - edge / 4)
    leads = ELO_PER_LOGIT * scale * (logit(ends) - logit(middle))
    return np.array([elo + min(leads[0], 0), elo + max(leads[1], 0)])


def _fitted(pairings: Sequence[tuple[int, int]], won: Floats, lost: Floats) -> Floats:
    """The most likely ratings for each row of results, by Newton's method."""
    if list(pairings) == [(0, 1)]:  # as for each pairing of a report, which has hundreds
        return np.asarray(ELO_PER_LOGIT * np.log(won / lost) * (0.5, -0.5))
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


def sequential_test(scores: Floats, elo0: float, elo1: float) -> Verdict:
    """Of "the first skipper is `elo1` better" against "only `elo0` better".

    It takes the pairs' scores in turn until it is decided. It is the generalised likelihood ratio
    test on a pair's five possible scores, in the normal approximation of chess engine testing.
    """
    pairs, totals, squares = np.arange(1, len(scores) + 1), np.cumsum(scores), np.cumsum(scores**2)
    padded = pairs + 2 * _PADDING
    variance = (squares + _PADDING) / padded - ((totals + _PADDING) / padded) ** 2
    variance *= padded / pairs  # a short run's is too often too small
    score0, score1 = expit(np.array([elo0, elo1]) / ELO_PER_LOGIT)
    llrs = np.r_[0, (score1 - score0) * (totals - pairs * (score0 + score1) / 2) / variance]
    taken = int(np.argmax(np.abs(llrs) >= _LLR_BOUND)) or len(scores)
    return Verdict(
        elo0=elo0,
        elo1=elo1,
        llr=(llr := float(llrs[taken])),
        bounds=[-_LLR_BOUND, _LLR_BOUND],
        accepted=None if abs(llr) < _LLR_BOUND else "H1" if llr > 0 else "H0",
        pairs=taken,
    )
