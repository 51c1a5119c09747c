import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

from examples.train_a_skipper import train
from racesim import Action, InputError, Seat, load_scenario, run_race
from racesim.learning import FEATURES, RaceEnv, RaceParallelEnv, RaceVectorEnv
from tests.crew import Holds, TacksAt
from tests.pairs import margins_m


@pytest.mark.parametrize("preset", ["match", "paper"])
def test_the_environments_pass_their_libraries_checkers(preset):
    check_env(gymnasium.make("racesim/Race-v0", scenario=preset).unwrapped)
    parallel_api_test(RaceParallelEnv(preset), num_cycles=2000)
    parallel_seed_test(lambda: RaceParallelEnv(preset))


@pytest.mark.parametrize("opponent", ["optimal", "random"])
@pytest.mark.parametrize("seat", Seat)
def test_an_episode_is_the_race_of_its_seed(opponent, seat):
    race = run_race(*(TacksAt(200), opponent)[:: 1 - 2 * seat], seed=3)
    env, step, ended = RaceEnv(opponent, seat=seat), 0, False
    env.reset(seed=3)
    while not ended:
        _, reward, ended, _, info = env.step(Action.TACK if step == 400 else Action.HOLD)
        step += 1
    assert info["margin_m"] == race.margin_m * (1 - 2 * seat)
    assert reward == np.sign(info["margin_m"])


@pytest.mark.parametrize("opponent", ["router", Holds])
def test_the_vector_is_many_single_races_that_start_anew(opponent):
    scenario = load_scenario("match", {"race.time_limit_s": 5})
    many = gymnasium.make_vec("racesim/Race-v0", 3, opponent=opponent, scenario=scenario)
    one = RaceEnv(opponent, scenario)
    assert isinstance(many, RaceVectorEnv)
    assert np.array_equal(many.reset(seed=5)[0][2], one.reset(seed=7)[0])
    for _ in range(10):
        (observations, rewards, ended, *_) = many.step([0, 1, 3])
        alone = one.step(3)
        assert np.array_equal(observations[2], alone[0])
        assert (rewards[2], ended[2]) == alone[1:3]
    assert ended.all()
    observations, rewards, ended, *_ = many.step([1, 1, 1])
    assert many.observation_space.contains(observations)
    assert not np.any([observations[:, FEATURES.index("time")], rewards, ended])


def test_an_action_out_of_range_is_refused():
    (env := RaceEnv("router")).reset()
    with pytest.raises(InputError, match="from 0 to 3"):
        env.step(4)


@pytest.mark.slow
def test_the_example_learns_to_race(match):
    untrained, trained = train(generations=0), train(generations=2)
    assert np.mean(margins_m(trained, untrained, match, pairs=50) > 0) > 0.9
