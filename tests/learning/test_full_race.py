import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import Discrete
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test

from racesim import Action, Policy, Seat, load_scenario, run_race
from racesim.controller.race import Overlays, RaceController
from racesim.engine.kind import kind_of
from racesim.learning import (
    FEATURES,
    FULL_FEATURES,
    RaceEnv,
    RaceParallelEnv,
    RaceVectorEnv,
    features,
)
from racesim.viewer.drawing.picture import Stills
from tests.crew import AllHold, Holds
from tests.learning.test_rendering import assert_alike

BRIEF = {"race.prestart_s": 50, "course.length_m": 120, "race.step_s": 1}


@pytest.fixture(scope="module")
def brief():
    return load_scenario("short-match", BRIEF)


class learner(Policy):  # noqa: N801 - as the scoreboard names it
    phases = ("prestart", "beat", "run")

    def start(self, scenario, rng):
        self.scenario = scenario

    def decide_batch(self, seen):
        return np.zeros(len(seen.racing), int)


@pytest.mark.parametrize(
    ("preset", "actions", "names"),
    [("paper", 4, FEATURES), ("match", 4, FEATURES), ("full-match", 6, FULL_FEATURES)],
)
def test_only_the_full_race_has_more_to_see_and_do(preset, actions, names):
    one, many, two = (
        RaceEnv(Holds, preset),
        RaceVectorEnv(2, Holds, preset),
        RaceParallelEnv(preset),
    )
    assert (
        one.action_space == many.single_action_space == two.action_space("b") == Discrete(actions)
    )
    assert one.observation_space.shape == two.observation_space("a").shape == (len(set(names)),)


def test_the_environments_pass_their_libraries_checkers(brief):
    check_env(gymnasium.make("racesim/Race-v0", scenario=brief).unwrapped)
    parallel_api_test(RaceParallelEnv(brief), num_cycles=100)


@pytest.mark.parametrize(("opponent", "seat"), [(Holds, Seat.A), (AllHold, Seat.B)])
def test_an_episode_is_the_race_of_its_seed_with_the_opponent_relieved(brief, opponent, seat):
    race = run_race(*(learner, opponent)[:: 1 - 2 * seat], brief, seed=3)
    env, ended = RaceEnv(opponent, brief, seat), False
    env.reset(seed=3)
    for _ in range(20):
        env.step(Action.HOLD)
    env = copy.deepcopy(env)
    while not ended:
        seen, _, ended, _, info = env.step(Action.HOLD)
        assert env.observation_space.contains(seen)
    assert info["margin_m"] == race.margin_m * (1 - 2 * seat)


def test_a_race_that_starts_anew_has_its_own_gusts(brief):
    many, one = RaceVectorEnv(2, Holds, brief), RaceEnv(Holds, brief)
    many.reset(seed=1)
    many.step([Action.EASE, Action.PENALTY])
    many.reset(seed=8, options={"reset_mask": np.array([False, True])})
    one.reset(seed=9)
    assert np.array_equal(many.step([0, 4])[0][1], one.step(4)[0])


def test_a_skipper_trained_on_one_beat_is_shown_what_it_was_trained_on(brief):
    widths = set()

    class Trained(learner):
        phases = ("beat",)

        def decide_batch(self, seen):
            widths.add(features(seen, self.scenario).shape[1])
            return super().decide_batch(seen)

    assert run_race(Trained, "textbook", brief, seed=1).result.ending == "finish"
    assert widths == {len(FEATURES)}


@pytest.mark.parametrize("tack", [0, 1])
def test_the_features_of_a_boat_on_the_layline_to_the_finish(brief, tack):
    batch, side = kind_of(brief).batch([0]), 2 * tack - 1
    place = {"x_m": -side * 80 * np.tan(np.radians(27)), "y_m": 80, "wind_deg": 0, "tack": tack}
    for field, value in (place | {"leg": 2, "penalties_owed": 1}).items():
        batch.boats[field][0, Seat.A] = value
    seen = batch.observe(Seat.A)
    seen.upwind_mps = np.full((1, 3, 3), 6.0)
    seen.upwind_mps[0, 1, 2 * tack] = 6.6
    seen.upwind_deg = np.full((1, 3, 3), side * 5.0)
    expected = {
        "running": 1,
        "mark_bearing": 27 / 45,
        "mark_to_windward": -2,
        "to_layline": 2 / np.cos(np.radians(27)),
        "pin_forward": (-side * 37.5 + abs(place["x_m"])) / 40,
        "to_gun": 50 / 60,
        "to_burn": 0,
        "opponent_to_burn": (50 - seen.opponent.to_line_s[0]) / 10,
        "penalties_owed": 1,
        "legs_left": 0,
        "opponent_legs_left": 2,
        "gust_25s_forward": 1,
        "gust_25s_aft": 0,
        "header_45s_windward": 0.5,
    }
    shown = dict(zip(FULL_FEATURES, features(seen, brief)[0], strict=True))
    assert {name: shown[name] for name in expected} == pytest.approx(expected, abs=1e-5)


def test_an_episode_looks_as_its_race_does_in_the_window():
    scenario = load_scenario("short-match", BRIEF | {"race.time_limit_s": 60})
    race = run_race(learner, Holds, scenario, seed=3)
    (env := RaceEnv(Holds, scenario, render_mode="rgb_array")).reset(seed=3)
    stills = Stills(RaceController(race, Overlays()), (800, 600))
    for _ in range(60):
        env.step(Action.HOLD)
    assert_alike(env.render(), stills.rgb(60, 6))
