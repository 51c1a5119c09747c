import subprocess
import sys

import gymnasium
import numpy as np
import pygame
import pytest
from gymnasium.error import ResetNeeded

from racesim import Action, InputError, Seat, load_scenario, run_race
from racesim.controller.race import Overlays, RaceController
from racesim.learning import RaceEnv, RaceParallelEnv, RaceVectorEnv
from racesim.viewer.drawing.picture import Stills
from tests.crew import Holds, TacksAt


class learner(TacksAt):  # noqa: N801 - as the scoreboard names it
    pass


def assert_alike(image, expected):
    """pygame smooths the ends of a few lines differently from one call to the next."""
    assert (image.shape, image.dtype) == ((600, 800, 3), np.uint8)
    assert np.count_nonzero((image != expected).any(axis=2)) < 40


@pytest.mark.parametrize("preset", ["match", "paper"])
@pytest.mark.parametrize("seat", Seat)
def test_an_episode_looks_as_its_race_does_in_the_window(preset, seat):
    scenario = load_scenario(preset, {"race.time_limit_s": 10})
    race = run_race(*(learner(0), Holds)[:: 1 - 2 * seat], scenario, seed=3)
    env = gymnasium.make(
        "racesim/Race-v0", opponent=Holds, scenario=scenario, seat=seat, render_mode="rgb_array"
    )
    env.reset(seed=3)
    stills, steps = Stills(RaceController(race, Overlays()), (800, 600)), scenario.race.steps
    for step in range(steps - 1):
        env.step(Action.HOLD if step else Action.TACK)
    so_far, recorded = env.render().copy(), stills.rgb(race.track.time_s[-2], (steps - 1) / 10)
    instruments = np.s_[:200, :140]  # in a record, they read the speed of the step to come
    so_far[instruments] = recorded[instruments]
    assert_alike(so_far, recorded)
    env.step(Action.HOLD)
    assert_alike(env.render(), stills.rgb(10, 0.1))


def test_the_vector_draws_each_race_and_a_new_one_afresh():
    scenario = load_scenario("match", {"race.time_limit_s": 1})
    settings = {"opponent": Holds, "scenario": scenario, "render_mode": "rgb_array"}
    many, one = gymnasium.make_vec("racesim/Race-v0", 2, **settings), RaceEnv(**settings)
    many.reset(seed=5)
    many.step([1, 1])
    many.render()
    many.reset(seed=8, options={"reset_mask": np.array([False, True])})
    one.reset(seed=9)
    first, second = many.render()
    assert_alike(second, one.render())
    assert (first != second).mean() > 0.01


def test_two_learners_are_drawn():
    env = RaceParallelEnv("paper", render_mode="rgb_array")
    race = run_race(learner(), learner(0), "paper", seed=2)
    with pytest.raises(ResetNeeded):
        env.render()
    env.reset(seed=2)
    env.step({"a": Action.HOLD, "b": Action.TACK})
    stills = Stills(RaceController(race, Overlays()), (800, 600))
    assert_alike(env.render(), stills.rgb(race.track.time_s[1], 0.1))


def test_pictures_go_on_after_another_environment_shuts_pygame_down():
    (env := RaceEnv(Holds, "paper", render_mode="rgb_array")).reset(seed=1)
    env.render()
    pygame.quit()
    env.step(Action.TACK)
    assert env.render().any()


@pytest.mark.parametrize("make", [RaceEnv, RaceParallelEnv, lambda **it: RaceVectorEnv(2, **it)])
def test_no_mode_draws_nothing_and_an_unknown_one_is_refused(make):
    with pytest.warns(UserWarning, match="render_mode='rgb_array'"):
        assert make(render_mode=None).render() is None
    with pytest.raises(InputError, match="'rgb_array' or None, not 'ansi'"):
        make(render_mode="ansi")


def test_the_viewer_is_not_loaded_until_a_picture_is_wanted():
    code = """
import sys, racesim.learning
env = racesim.learning.RaceParallelEnv("paper", render_mode="rgb_array")
env.reset(), env.step({"a": 0, "b": 0})
sys.exit("pygame" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
