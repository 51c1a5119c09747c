"""Bradley–Terry ratings on the Elo scale, with intervals from resampling whole winds."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import expit, ndtri, stdtrit

from racesim.arrays import Floats

ELO_PER_LOGIT = 400 / math.log(10)

_RESAMPLES = 1000
_PRIOR_PAIRS = 0.25  # won and lost by each side of every pairing, so that a clean sweep is finite


def ratings(
    pairings: Sequence[tuple[int, int]], points: Floats, winds: Floats
) -> tuple[Floats, Floats]:
    """Each skipper's Elo, averaging 0, and its 95% interval as `[skipper, low or high]`.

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
    widening = stdtrit(freedom, 0.975) / ndtri(0.975) * math.sqrt(1 + 1 / freedom)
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
