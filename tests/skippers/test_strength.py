import numpy as np
import pytest

from racesim import load_scenario
from tests.pairs import margins_m


def test_in_the_papers_game_optimal_beats_hysteresis(paper):
    found_m = margins_m("optimal", "hysteresis", paper, pairs=1500)
    assert np.mean(found_m > 0) >= 0.58
    assert found_m.mean() > 30


def test_in_the_papers_game_neither_seat_is_favoured(paper):
    of_seat_a = margins_m("optimal", "optimal", paper, pairs=1000)[:1000]
    assert 0.45 <= np.mean(of_seat_a > 0) <= 0.55


@pytest.mark.parametrize(
    ("rival", "score"), [("hysteresis", 0.59), ("router", 0.58), ("cover", 0.52)]
)
@pytest.mark.slow
def test_in_a_beat_optimal_beats_its_rivals(match, rival, score):
    found_m = margins_m("optimal", rival, match, 200)
    assert np.mean(found_m > 0) > score
    assert found_m.mean() > 10


def test_in_a_wind_with_a_mean_optimal_beats_hysteresis():
    found_m = margins_m("optimal", "hysteresis,threshold_deg=6", load_scenario("shifty"), 150)
    assert np.mean(found_m > 0) > 0.55


@pytest.mark.slow
def test_the_levels_rank_in_order(match):
    """By their margins over one rival in the same winds, which takes far fewer races than Elo."""
    means_m = [margins_m(f"level-{n}", "router", match, 40).mean() for n in range(1, 6)]
    assert means_m == sorted(means_m)
