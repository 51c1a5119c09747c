import numpy as np
import pytest

from racesim import Action, Policy, Seat, Tack, load_scenario, run_race
from racesim.engine.runner import sail_races
from racesim.skippers.finding import find_skipper
from tests.crew import Holds, TacksAt


class Watches(Policy):
    def start(self, scenario, rng):
        self.seen, self.draws = [], rng.normal(size=500)

    def decide(self, seen):
        self.seen.append(seen)
        return Action.HOLD


class Dices(Policy):
    """Decides for a batch, by chance."""

    def start(self, scenario, rng):
        self.rng = rng

    def decide_batch(self, seen):
        return (self.rng.random(len(seen.wind_deg)) < 0.01).astype(int)


def test_b_sees_the_tack_that_a_has_just_made(paper):
    run_race(TacksAt(0), watcher := Watches(), paper, seed=1)
    assert watcher.seen[0].seat is Seat.B
    assert watcher.seen[0].opponent.tack is Tack.STARBOARD


def test_the_wind_depends_on_the_seed_and_not_on_the_skippers(paper):
    def wind(skipper, seed):
        return run_race(skipper, Holds, paper, seed).track.wind_deg

    assert np.array_equal(wind("random", 1), wind("optimal", 1))
    assert not np.array_equal(wind("random", 1), wind("random", 2))


def test_a_skippers_generator_tells_nothing_of_the_wind(paper):
    race = run_race(watcher := Watches(), Holds, paper, seed=3)
    assert abs(np.corrcoef(watcher.draws, np.diff(race.track.wind_deg))[0, 1]) < 0.15


def test_a_skipper_cannot_move_her_boat(paper):
    class Cheats(Policy):
        def decide_batch(self, seen):
            seen.me.y_m.setflags(write=True)
            seen.me.y_m[:] += 100
            return [Action.HOLD]

    assert run_race(Cheats, Holds, paper, 1).track == run_race(Holds, Holds, paper, 1).track


@pytest.mark.parametrize("skipper", ["optimal", "random", Dices])
def test_a_race_in_a_batch_is_the_race_alone(skipper):
    scenario = load_scenario("paper", {"race.time_limit_s": 300})
    together = sail_races((find_skipper(skipper), find_skipper("hysteresis")), scenario, range(5))
    assert together == [run_race(skipper, "hysteresis", scenario, n).result for n in range(5)]


@pytest.mark.parametrize("answer", [None, "tack", 7, 1.0, True])
def test_nonsense_forfeits(paper, answer):
    class Babbles(Policy):
        def decide(self, seen):
            return answer

    race = run_race(Babbles, Holds, paper)
    assert (race.winner, race.margin_m) == ("b", None)
    assert "not an Action" in race.result.faults[0]


def test_a_batch_skipper_that_raises_forfeits_only_the_races_that_it_fails(paper):
    class FearsAVeer(Policy):
        def decide_batch(self, seen):
            if (seen.wind_deg > 15).any():
                raise ValueError("too far")
            return np.zeros(len(seen.wind_deg), int)

    results = sail_races((find_skipper(FearsAVeer), find_skipper(Holds)), paper, range(8))
    veered = [run_race(Holds, Holds, paper, n).track.wind_deg[:-1].max() > 15 for n in range(8)]
    assert [result.ending == "forfeit" for result in results] == veered
    assert 0 < sum(veered) < 8
