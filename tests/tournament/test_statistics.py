import numpy as np
import pytest
from scipy.special import expit

from racesim.tournament.statistics import ELO_PER_LOGIT, ratings, score_interval, sequential_test

THREE = [(0, 1), (0, 2), (1, 2)]


def pair_scores(rng, chances, winds, shared):
    """As `[wind, pairing]`. With chance `shared`, a race turns on its wind's one throw of dice."""
    own, winds_own = rng.random((winds, len(chances), 2)), rng.random((winds, 1, 1))
    throws = np.where(rng.random(own.shape) < shared, winds_own, own)
    return (throws < np.array(chances)[:, np.newaxis]).mean(axis=2)


@pytest.mark.parametrize("pairs", [10, 200])
@pytest.mark.parametrize("chances", [(0.1, 0.6, 0.3), (0.45, 0.1, 0.45), (0, 0.04, 0.96)])
def test_the_interval_covers_the_true_score(pairs, chances):
    truth, covered = np.dot(chances, [0, 0.5, 1]), 0
    for scores in np.random.default_rng(0).choice([0, 0.5, 1], (2000, pairs), p=chances):
        low, high = score_interval(scores)
        covered += low <= truth <= high
    assert covered / 2000 > 0.935


def test_three_wins_in_four_is_191_elo():
    elo, _ = ratings([(0, 1)], np.array([[75_000.0]]), np.array([100_000.0]))
    assert elo == pytest.approx([95.4, -95.4], abs=0.1)


@pytest.mark.parametrize("score", [0.0, 0.5, 1.0])
def test_ratings_are_finite_for_a_clean_sweep_and_for_all_draws(score):
    elo, intervals = ratings(THREE, np.full((50, 3), score), np.ones(50))
    assert np.abs(intervals).max() < 3000
    assert (intervals[:, 0] < intervals[:, 1]).all()
    assert np.sign(round(elo[0], 6)) == np.sign(score - 0.5)


@pytest.mark.parametrize(("winds", "shared"), [(15, 0.0), (15, 0.9), (150, 0.9)])
def test_the_elo_intervals_cover_though_pairings_share_their_luck(winds, shared):
    rng = np.random.default_rng(0)
    truth = np.array([120.0, -20.0, -100.0])
    chances = [expit((truth[a] - truth[b]) / ELO_PER_LOGIT) for a, b in THREE]
    covered = []
    for _ in range(400):
        _, intervals = ratings(THREE, pair_scores(rng, chances, winds, shared), np.ones(winds))
        covered.append((intervals[:, 0] <= truth) & (truth <= intervals[:, 1]))
    assert (np.mean(covered, axis=0) > 0.92).all()
    assert np.mean(covered) < 0.985


@pytest.mark.parametrize("elos", [(0, 20), (-10, 100)])
@pytest.mark.parametrize("shared", [0.0, 0.9])
@pytest.mark.parametrize("truth", [0, 1])
def test_the_sequential_test_keeps_its_error_rates(elos, shared, truth):
    rng, errors = np.random.default_rng(1), 0
    for _ in range(1500):
        scores, chance = np.empty(0), expit(elos[truth] / ELO_PER_LOGIT)
        while not (accepted := sequential_test(scores, *elos)["accepted"]):
            scores = np.append(scores, pair_scores(rng, [chance], 400, shared))
        errors += accepted != f"H{truth}"
    assert errors / 1500 < 0.05 + 2 * 0.0056  # two standard errors
