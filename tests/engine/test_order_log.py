import numpy as np
import pytest
from hypothesis import given, strategies as st

from racesim import Action, load_scenario
from racesim.engine import order_log
from racesim.engine.runner import sail_and_log
from racesim.skippers.finding import find_skipper

RUNS = st.lists(st.tuples(st.sampled_from(Action), st.integers(1, 70)), min_size=1, max_size=8)


@given(RUNS, st.lists(st.integers(1, 100), min_size=1, max_size=4))
def test_each_race_of_a_batch_gets_back_its_own_orders(runs, steps):
    actions = np.resize(np.repeat(*np.transpose(runs)), (len(steps), 2, 100)).astype(np.uint8)
    boats = np.zeros((len(steps), 2), [("x_m", float), ("y_m", float)])
    angles_deg = np.random.default_rng(0).uniform(-30, 180, actions.shape).round(2)
    angles_deg[(angles_deg < 0) | (actions != Action.STEER)] = np.nan
    is_kept = (actions == Action.STEER).any(axis=0)
    kept_deg = [list(angles_deg[:, seat, is_kept[seat]].T) for seat in (0, 1)]
    logs = order_log.encode(actions, kept_deg, np.array(steps), boats)
    for race, (log, its_steps) in enumerate(zip(logs, steps, strict=True)):
        expected = np.stack([actions[race], angles_deg[race]], axis=1)[..., :its_steps]
        assert np.array_equal(order_log.decode(log), expected, equal_nan=True)


def test_a_log_is_the_same_alone_and_in_a_batch():
    skippers = find_skipper("level-3"), find_skipper("random")
    scenario = load_scenario("drill-last-cross")
    together = sail_and_log(skippers, scenario, range(4))
    alone = [sail_and_log(skippers, scenario, [seed])[0] for seed in range(4)]
    assert [race[:2] for race in together] == [race[:2] for race in alone]


def test_a_short_match_takes_under_a_kilobyte():
    skippers = find_skipper("optimal"), find_skipper("textbook")
    sailed = sail_and_log(skippers, load_scenario("short-match"), range(8))
    assert np.mean([len(race.log) for race in sailed]) < 1000


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (b"\x02" + bytes(18), "in format 2"),
        (b"\x01" + bytes(9), "not whole"),
        (b"\x01" + bytes(17), "not whole"),
        (b"\x01" + bytes(16) + b"\xe0\x00", "not whole"),
        (b"\x01" + bytes(16) + b"\xc1\xe0\x00", "not whole"),
    ],
)
def test_a_bad_log_is_refused(log, cause):
    with pytest.raises(ValueError, match=cause):
        order_log.decode(log)
