import copy
import pickle
import threading
import tracemalloc

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded

from racesim import InputError, load_scenario
from racesim.learning import FEATURES, RaceEnv, RaceParallelEnv, RaceVectorEnv
from tests.crew import AllHold, Holds

TIME = FEATURES.index("time")


def sailed(env, action, steps):
    return np.array([env.step(action)[0] for _ in range(steps)])


@pytest.mark.parametrize("opponent", ["router", "random"])
def test_a_mask_restarts_its_races_and_leaves_the_rest(opponent):
    many, alone = RaceVectorEnv(2, opponent), [RaceEnv(opponent), RaceEnv(opponent)]
    many.reset(seed=1)
    alone[0].reset(seed=1)
    sailed(many, [0, 0], 5)
    sailed(alone[0], 0, 5)
    many.reset(seed=[None, 7], options={"reset_mask": np.array([False, True])})
    alone[1].reset(seed=7)
    expected = np.stack([sailed(each, 0, 5) for each in alone], axis=1)
    assert np.array_equal(sailed(many, [0, 0], 5), expected)


def test_a_race_that_a_mask_restarts_does_not_restart_again():
    many = RaceVectorEnv(2, AllHold, load_scenario("match", {"race.time_limit_s": 1}))
    many.reset()
    sailed(many, [0, 0], 2)
    many.reset(options={"reset_mask": np.array([True, False])})
    assert many.step([0, 0])[0][:, TIME].tolist() == [0.5, 0]


def test_none_among_the_seeds_is_a_new_race_each_time():
    many, runs = RaceVectorEnv(2, AllHold), []
    for _ in range(3):
        many.reset(seed=[4, None])
        runs.append(sailed(many, [0, 0], 3))
    assert [len({run[:, race].tobytes() for run in runs}) for race in (0, 1)] == [1, 3]


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"options": {"reset_mask": [0, 1]}}, InputError, "2 booleans"),
        ({"options": {"reset_mask": [True]}}, InputError, "2 booleans"),
        ({"options": {"reset_mask": [True, False]}}, ResetNeeded, "every race"),
        ({"seed": [1, 2.5]}, InputError, "whole number or None"),
        ({"seed": [None]}, InputError, "expected 2 seeds"),
    ],
)
def test_a_bad_reset_is_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        RaceVectorEnv(2, AllHold).reset(**arguments)


@pytest.mark.parametrize("opponent", ["level-4", "random,mean_interval_s=5"])
@pytest.mark.parametrize("races", [None, 2])
def test_a_copy_sails_on_as_the_original_would_and_apart_from_it(opponent, races):
    settings = {"opponent": opponent, "render_mode": "rgb_array"}
    env = (
        RaceVectorEnv(races, **settings) if races else gymnasium.make("racesim/Race-v0", **settings)
    )
    hold = [0] * races if races else 0
    env.reset(seed=2)
    sailed(env, hold, 20)
    env.render()
    twin = copy.deepcopy(env)
    assert np.array_equal(sailed(twin, hold, 80), sailed(env, hold, 80))
    assert np.shape(twin.render()) == np.shape(env.render())


def test_a_copy_of_two_learners_is_drawn_too():
    (env := RaceParallelEnv("paper", "rgb_array")).reset(seed=1)
    env.render()
    twin, orders = copy.deepcopy(env), {"a": 1, "b": 0}
    assert np.array_equal(twin.step(orders)[0]["a"], env.step(orders)[0]["a"])
    assert twin.render().any()


def test_a_copy_shares_the_solved_tables():
    (env := RaceEnv("level-4")).reset(seed=1)
    tracemalloc.start()
    twin = copy.deepcopy(env)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    twin.step(0)
    assert peak_bytes < 300_000


def test_with_an_opponent_that_cannot_be_copied_the_copy_must_be_reset():
    class Locks(Holds):
        def start(self, scenario, rng):
            self.lock = threading.Lock()

    (env := RaceEnv(Locks)).reset()
    with pytest.warns(UserWarning, match="cannot be copied"):
        twin = copy.deepcopy(env)
    with pytest.raises(ResetNeeded):
        twin.step(0)


def test_a_pickle_keeps_the_render_mode():
    assert pickle.loads(pickle.dumps(RaceEnv(render_mode="rgb_array"))).render_mode == "rgb_array"
