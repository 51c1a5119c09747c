import numpy as np
import pytest

from benchmarks.real_wind import AsIfBrownian
from racesim import load_scenario, run_race
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.skippers.finding import find_skipper
from racesim.solver.beat.route import route_for
from racesim.tournament.statistics import score_interval
from tests.crew import AllHold, Holds, situation
from tests.pairs import margins_m

ALONE = {"start.a.x_m": 0, "start.b.x_m": -900, "start.b.tack": "starboard"}


def forecast_s(scenario):
    seen = kind_of(scenario).batch([0]).observe(0)
    return route_for(scenario, 0).times_s(seen.me, seen.wind_deg).min()


def test_in_a_steady_wind_the_route_is_the_beat_and_one_tack():
    scenario = situation((0, 0, "port"), (-200, 0, "starboard"), seconds=900)
    race = run_race("router", Holds, scenario)
    expected_s = (1470 + 20) / (5 / 2**0.5)
    assert (race.tacks[0], race.duration_s) == (1, pytest.approx(expected_s, abs=1))
    assert forecast_s(scenario) == pytest.approx(expected_s, rel=0.01)


def test_alone_the_router_takes_the_time_foreseen_and_beats_hysteresis():
    scenario = load_scenario("match", ALONE)

    def mean_time_s(name):
        results = sail_races((find_skipper(name), find_skipper(AllHold)), scenario, range(1000))
        return np.mean([result.duration_s for result in results])

    routed_s = mean_time_s("router")
    assert mean_time_s("hysteresis") - 1 > routed_s
    assert routed_s == pytest.approx(forecast_s(scenario), abs=3)


@pytest.mark.slow
def test_in_a_wind_with_a_mean_the_router_gains_by_knowing_it():
    found_m = margins_m("router", AsIfBrownian("router"), load_scenario("shifty"), 400)
    scores = np.mean(np.sign(found_m.reshape(2, -1)) + 1, axis=0) / 2
    assert score_interval(scores)[0] > 0.5
