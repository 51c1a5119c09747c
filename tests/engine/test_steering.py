"""`Action.STEER`: a tiller for skippers."""

import numpy as np
import pytest

from racesim import Action, InputError, Policy, Seat, load_scenario, run_race
from racesim.angles import wrapped_deg
from racesim.engine import order_log
from racesim.engine.race import LiveRace
from racesim.engine.runner import sail_and_log
from racesim.physics.terms import PHASES, HelmState
from racesim.skippers.finding import find_skipper
from tests.crew import Holds

APART = {"start.a.x_m": -150, "start.a.tack": "starboard", "start.b.tack": "port"}
FULL = load_scenario("short-match", {"race.prestart_s": 0, "race.time_limit_s": 40, **APART})
BEAT = load_scenario("match", {"race.time_limit_s": 40, **APART})


class Answers(Policy):
    phases = PHASES

    def __init__(self, answer):
        self.answer = answer

    def decide(self, seen):
        return self.answer(seen) if callable(self.answer) else self.answer


class Weaves(Policy):
    phases = PHASES

    def decide(self, seen):
        return Action.HOLD if seen.time_s % 8 > 5 else (Action.STEER, 60 + seen.wind_deg / 3)


class WeavesInABatch(Policy):
    phases = PHASES

    def decide_batch(self, seen):
        return np.where(seen.time_s % 8 > 5, Action.HOLD, Action.STEER), 60 + seen.wind_deg / 3


def angles_deg(race):
    boat = race.track.boats[:, Seat.A]
    wind_deg = boat["wind_deg"] if race.course.has_legs else race.track.wind_deg
    return np.abs(wrapped_deg(boat["heading_deg"] - wind_deg))


@pytest.mark.parametrize("scenario", [FULL, BEAT], ids=["full", "beat"])
@pytest.mark.parametrize("angle_deg", [33.5, 120])
def test_she_turns_to_the_angle_and_holds_it_through_the_shifts(scenario, angle_deg):
    race = run_race(Answers((Action.STEER, angle_deg)), Holds, scenario, 1)
    assert angles_deg(race)[20:] == pytest.approx(angle_deg)
    assert (race.track.boats["helm"][:-1, Seat.A] == HelmState.BY_HAND).all()
    assert race.tacks[Seat.A] == 0


@pytest.mark.parametrize("scenario", [FULL, BEAT], ids=["full", "beat"])
def test_with_no_angle_she_holds_the_one_that_she_has(scenario):
    skipper = Answers(lambda seen: Action.BEAR_AWAY if seen.time_s < 2 else Action.STEER)
    held_deg = angles_deg(run_race(skipper, Holds, scenario, 1))[4:]
    assert held_deg[0] > 60
    assert held_deg == pytest.approx(held_deg[0])


def test_pinching_and_footing_both_cost_ground_to_windward():
    steady = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0, **APART}
    scenario = load_scenario(
        "short-match", {"race.prestart_s": 0, "race.time_limit_s": 60, **steady}
    )
    pinched, best, footed = (
        run_race(Answers((Action.STEER, it)), Holds, scenario, 1).track.boats[-1, Seat.A]
        for it in (30, 39, 50)
    )
    assert pinched["speed_mps"] < best["speed_mps"] < footed["speed_mps"]
    assert max(pinched["y_m"], footed["y_m"]) < best["y_m"]


def test_a_batch_steers_as_one_race_does_and_its_log_sails_again():
    alone = run_race(Weaves, "textbook", FULL, 3)
    skippers = find_skipper(WeavesInABatch), find_skipper("textbook")
    result, log, *_ = sail_and_log(skippers, FULL, [2, 3])[1]
    assert result == alone.result
    played = [order_log.Playback("", orders, None) for orders in order_log.decode(log)]
    assert LiveRace(played, FULL, 3).finish().track == alone.track


def test_either_way_of_deciding_gives_the_other():
    race = run_race(Holds, Holds, FULL, 1)
    assert WeavesInABatch().decide(race.seen(0, Seat.A))[0] is Action.STEER
    trials = race.trials(0, 2)
    for _ in range(8):
        trials.step(*(it.decide_batch(trials.seen(Seat.A)) for it in (Weaves(), WeavesInABatch())))
    seen = trials.seen(Seat.A)
    assert np.abs(seen.me.heading_deg - seen.wind_deg) == pytest.approx(60, abs=4)


@pytest.mark.parametrize("angle", [float("nan"), float("inf"), -5, 181, "50", None, True, [1, 2]])
def test_a_bad_angle_is_a_forfeit(angle):
    race = run_race(Answers((Action.STEER, angle)), Holds, FULL, 1)
    assert (race.result.ending, race.winner) == ("forfeit", "b")
    assert "which is not a number from 0 to 180" in race.result.faults[Seat.A]


def test_a_bad_angle_in_a_trial_is_refused_and_an_unused_one_is_not():
    trials, holds = run_race(Holds, Holds, FULL, 1).trials(0, 2), [Action.HOLD] * 2
    trials.step(([Action.HOLD, Action.STEER], [np.nan, 50]), holds)
    with pytest.raises(InputError, match="not a number from 0 to 180"):
        trials.step(([Action.STEER, Action.HOLD], [np.nan, 50]), holds)
