import math

import numpy as np
import pytest

from racesim import Action, InputError, Seat, load_scenario, toolbox
from racesim.engine.kind import kind_of
from racesim.engine.observation import race_by_race
from tests.crew import starts


def position(a, b=(-300, 0, "starboard"), seat=Seat.A):
    scenario = load_scenario("match", {"start": starts(a, b)})
    return scenario, kind_of(scenario).batch([0]).observe(seat)


def test_every_name_is_documented():
    assert all(getattr(toolbox, name).__doc__ for name in toolbox.__all__)


@pytest.mark.parametrize(
    ("a", "wish", "tacks"),
    [
        ((0, 1000, "port"), False, False),
        ((0, 1000, "port"), True, True),
        ((469, 1000, "port"), False, False),
        ((471, 1000, "port"), False, True),  # the layline to the foot of the ring is at 470 m
        ((400, 1000, "starboard"), True, False),  # she would soon have to tack back
    ],
)
def test_the_laylines_overrule_a_wish_alike_in_one_race_and_in_a_batch(a, wish, tacks):
    scenario, seen = position(a)
    laylines, (one,) = toolbox.Laylines(scenario), race_by_race(seen)
    assert [laylines.should_tack(one, wish), *laylines.should_tack(seen, wish)] == [tacks, tacks]


def test_the_distances_on_each_tack_are_the_sides_of_a_rectangle():
    scenario, seen = position((170, 1000, "port"))
    distances_m = toolbox.Laylines(scenario).distances_m(*race_by_race(seen))
    assert distances_m == pytest.approx((300 / math.sqrt(2), 640 / math.sqrt(2)))


def test_on_the_layline_the_time_to_go_is_the_distance_at_her_speed():
    scenario, seen = position((-100, 1400, "port"), (200, 1300, "starboard"))
    time_to_go = toolbox.TimeToGo(scenario)
    (holding_s,), (tacking_s,) = time_to_go.mine_s(seen)
    assert holding_s == pytest.approx((100 * math.sqrt(2) - 30) / 5, abs=0.5)
    assert tacking_s > holding_s + 8
    assert time_to_go.opponents_s(seen) == pytest.approx((200 * math.sqrt(2) - 30) / 5, abs=1)


def test_theta_star_and_a_tacks_time_are_the_known_ones(paper, match):
    assert toolbox.theta_star_deg(paper, Seat.A) == pytest.approx(math.degrees(0.0857223))
    assert (toolbox.tack_time_s(match, Seat.A), toolbox.tack_time_s(paper, Seat.A)) == (8, 0)


def test_the_evaluator_tacks_to_cover_and_the_two_boats_chances_add_up():
    a, b = (30, 545, "port"), (0, 500, "starboard")
    (scenario, by_a), (_, by_b) = position(a, b), position(a, b, Seat.B)
    evaluator = toolbox.evaluator_for(scenario)
    assert evaluator.orders[evaluator.order_values(by_a).argmax()] is Action.TACK
    assert evaluator.best_orders(by_a) == [Action.TACK]
    assert evaluator.best_orders(by_a, least_gain=2.0) == [Action.HOLD]
    assert evaluator.chance(by_a) > 0.8
    assert evaluator.chance(by_a) + evaluator.chance(by_b) == pytest.approx(np.ones(1), abs=0.01)


def test_what_the_papers_game_lacks_is_refused_with_the_cause(paper):
    seen = kind_of(paper).batch([0]).observe(Seat.A)
    for ask, cause in (
        (lambda: toolbox.TimeToGo(paper), "no mark"),
        (lambda: toolbox.Laylines(paper).distances_m(*race_by_race(seen)), "no mark"),
        (lambda: toolbox.evaluator_for(paper).chance(seen), "chance to win"),
        (lambda: toolbox.evaluator_for(paper, kind="beat"), "cannot be sailed as"),
    ):
        with pytest.raises(InputError, match=cause):
            ask()
