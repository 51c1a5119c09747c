import numpy as np
import pytest

from racesim import InputError, Policy, run_race, run_tournament
from racesim.tournament.round_robin import SEED_STRIDE
from racesim.tournament.statistics import Tally


def test_a_pair_is_one_wind_sailed_from_both_seats(paper):
    (pairing,) = run_tournament(["optimal", "random"], paper, pairs=3, seed=7)["pairings"]
    seeds = [7 + pair * SEED_STRIDE for pair in range(3)]
    margins_m = [run_race("optimal", "random", paper, seed).margin_m for seed in seeds]
    margins_m += [-run_race("random", "optimal", paper, seed).margin_m for seed in seeds]
    assert pairing["races"] == 6
    assert pairing["mean_margin_m"] == pytest.approx(np.mean(margins_m))
    assert pairing["a_score"] == pytest.approx(np.mean(np.array(margins_m) > 0))


def test_pairings_come_in_the_order_named_and_standings_by_merit(paper):
    summary = run_tournament(["random", "hysteresis", "optimal"], paper, pairs=100)
    assert [(each["a"], each["b"]) for each in summary["pairings"]] == [
        ("random", "hysteresis"),
        ("random", "optimal"),
        ("hysteresis", "optimal"),
    ]
    assert [each["skipper"] for each in summary["standings"]] == ["optimal", "hysteresis", "random"]


def test_forfeits_are_counted_and_have_no_margin(paper):
    class Sinks(Policy):
        def decide(self, seen):
            raise RuntimeError("glug")

    (pairing,) = run_tournament(["hysteresis", Sinks], paper, pairs=2)["pairings"]
    assert (pairing["a_score"], pairing["forfeits"], pairing["mean_margin_m"]) == (1, [0, 4], None)
    assert "glug" in pairing["first_forfeit"]["reason"]


@pytest.mark.parametrize(("skippers", "pairs"), [(["random"], 5), (["random", "optimal"], 0)])
def test_a_tournament_needs_two_skippers_and_a_pair(paper, skippers, pairs):
    with pytest.raises(InputError):
        run_tournament(skippers, paper, pairs)


@pytest.mark.parametrize("pairs", [10, 200])
@pytest.mark.parametrize("chances", [(0.1, 0.6, 0.3), (0.45, 0.1, 0.45), (0, 0.04, 0.96)])
def test_the_interval_covers_the_true_score(pairs, chances):
    truth, covered = np.dot(chances, [0, 0.5, 1]), 0
    for scores in np.random.default_rng(0).choice([0, 0.5, 1], (2000, pairs), p=chances):
        (tally := Tally()).add(scores)
        low, high = tally.score_interval()
        covered += low <= truth <= high
    assert covered / 2000 > 0.935
