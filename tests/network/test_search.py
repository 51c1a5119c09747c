"""The search: what it finds, what it may know, and that a seed still settles the race."""

import numpy as np
import pytest

from docs.figures.situations import PORT, STARBOARD, Placed, beside, set_up
from racesim import Action, InputError, Seat, load_scenario, run_race
from racesim.engine.kind import kind_of
from racesim.engine.race import LiveRace
from racesim.engine.runner import sail_races
from racesim.network.rollouts import Rollouts, Roots
from racesim.network.search import PLANS
from racesim.network.weights import NETWORK_1
from racesim.physics.races import Orders
from racesim.skippers.finding import find_skipper
from racesim.toolbox import evaluator_for, search_for

A_START = {"race.prestart_s": 50, "race.time_limit_s": 70}


def values_by_plan(a, b, changes=None):
    state = set_up(a, b, 200, changes, "club-match")._state
    values = search_for(state.scenario).plan_values(state.observe(Seat.A), np.arange(1))
    return dict(zip(PLANS, values[0], strict=True))


def test_it_will_not_stand_on_into_a_starboard_boat():
    values = values_by_plan(Placed(-7.5, 200, PORT), Placed(7.5, 200, STARBOARD))
    assert values["stand on"] < max(values.values()) - 0.3


def test_it_will_not_steer_onto_a_mark():
    at_it = beside(Placed(0, 400, PORT), -13, 0)
    values = values_by_plan(at_it, beside(at_it, -26, 0))
    assert values["stand on"] < max(values.values()) - 0.3


def test_on_open_water_it_tries_few_plans():
    values = values_by_plan(Placed(-60, 150, PORT), Placed(60, 150, STARBOARD))
    assert {name for name, it in values.items() if it > -np.inf} == {"sail on", "hold", "tack"}


@pytest.mark.parametrize("preset", ["short-match", "club-match"])
def test_a_race_is_the_same_alone_and_in_a_batch(preset):
    scenario, pair = load_scenario(preset, A_START), ("optimal", "optimal,think=2")
    together = sail_races(tuple(map(find_skipper, pair)), scenario, range(5))
    assert run_race(*pair, scenario, 3).result == together[3]


def test_rollouts_that_share_copies_end_as_each_would_alone():
    kind = kind_of(load_scenario("club-match"))
    kind.random_start(state := kind.batch(range(6)), np.random.default_rng(0))

    def sailed(*names):
        roots = Roots(state.in_steady_wind(), np.tile([8, 12], 3), np.zeros(6, int))
        own = np.repeat([PLANS[it] for it in names], 6, axis=0)
        plans, root_of = np.stack([own, 0 * own + PLANS["sail on"]]), np.tile(range(6), len(names))
        return np.array(Rollouts([kind.evaluator()], Seat.B, roots, root_of, plans).sail())

    names = ("sail on", "hold", "tack later", "luff", "stop")
    np.testing.assert_array_equal(sailed(*names), np.hstack([sailed(it) for it in names]))


@pytest.mark.parametrize(("apart_m", "is_rash"), [(7, True), (16, False), (60, True)])
def test_it_looks_before_steering_by_hand_alongside_or_where_looks_are_seldom(apart_m, is_rash):
    state = set_up(Placed(0, 150, PORT), Placed(apart_m, 150, PORT), 200, None, "club-match")._state
    search, seen = search_for(state.scenario), state.observe(Seat.A)
    assert search._is_rash(seen, np.array([Action.LUFF]))[0] == is_rash
    assert not search._is_rash(seen, np.array([Action.HOLD]))[0]


def test_a_race_is_the_same_if_its_skippers_ponder():
    scenario, pair = load_scenario("club-match", A_START), (find_skipper("optimal"),) * 2
    race = LiveRace(pair, scenario, 3)
    while not race.result:
        race.ponder([*Seat][: len(race.track) % 3])
        race.step()
    assert race.as_race() == LiveRace(pair, scenario, 3).finish()


def test_it_knows_nothing_of_the_shifts_to_come():
    state = kind_of(load_scenario("club-match")).batch(range(8))
    other = state.copy()
    other.winds_deg[:, 1:] += 20
    search = search_for(state.scenario)
    values = [search.plan_values(each.observe(Seat.A), np.arange(8)) for each in (state, other)]
    np.testing.assert_array_equal(*values)


def test_a_copy_has_the_features_that_an_observation_of_it_has():
    kind = kind_of(load_scenario("club-match", {"course.laps": 2, "course.gate_m": 40}))
    kind.random_start(state := kind.batch(range(100)), np.random.default_rng(0))
    races = np.arange(0, 100, 3)
    for seat in Seat:
        seen = kind.encoder().encode(state.observe(seat), races)
        np.testing.assert_array_equal(kind.encoder().encode_state(state, int(seat), races), seen)


def test_with_think_0_it_is_the_network_alone():
    scenario = load_scenario("short-match")
    race = run_race("optimal,think=0", "textbook", scenario, 1)
    seen = kind_of(scenario).batch([1]).observe(Seat.A)
    assert race.track.boats["last_order"][0, Seat.A] == evaluator_for(scenario).best_orders(seen)[0]
    assert Action.STEER not in race.track.boats["last_order"][:, Seat.A]


def test_a_file_of_weights_searches_only_if_told_to():
    scenario = load_scenario("short-match", A_START)
    alone, named, thinking = (
        run_race(skipper, "textbook", scenario, 1).result
        for skipper in (NETWORK_1, "network-1", f"{NETWORK_1},think=1")
    )
    assert alone == named != thinking


@pytest.mark.parametrize("skipper", ["optimal", NETWORK_1])
@pytest.mark.parametrize("think", ["-1", "65", "1.5", "much"])
def test_a_bad_think_is_refused(skipper, think):
    with pytest.raises(InputError, match="think"):
        find_skipper(f"{skipper},think={think}")


def test_in_a_beat_think_changes_nothing_and_there_is_no_search():
    assert (
        run_race("optimal,think=4", "cover", seed=1).result
        == run_race("optimal", "cover", seed=1).result
    )
    with pytest.raises(InputError, match="not the full race"):
        search_for(load_scenario("match"))


@pytest.mark.slow
def test_it_beats_the_first_network():
    pair, scenario = (
        (find_skipper("optimal"), find_skipper("network-1")),
        load_scenario("short-match"),
    )
    as_a, as_b = (sail_races(each, scenario, range(50)) for each in (pair, pair[::-1]))
    assert np.mean([it.winner == "a" for it in as_a] + [it.winner == "b" for it in as_b]) > 0.85


@pytest.mark.parametrize(("rival", "like"), [("optimal,think=0", 0), ("network-1", 1)])
def test_it_finds_out_which_network_the_other_boat_sails_like(rival, like):
    state = kind_of(scenario := load_scenario("short-match")).batch(range(8))
    search, other = search_for(scenario), find_skipper(rival).new_policy()
    other.start(scenario, np.random.default_rng(0))
    for _ in range(160):
        a, b = search.best_orders(state.observe(Seat.A)), other.decide_batch(state.observe(Seat.B))
        state.advance(Orders.of(a), Orders.of(b))
    assert np.mean(search._opponent.drawn(np.arange(8), np.full(8, 0.5)) == like) > 0.7
