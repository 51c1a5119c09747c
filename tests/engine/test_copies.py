"""A race is one value, and a skipper's trials hold all of its present and none of its future."""

import gc
import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from racesim import Action, InputError, Policy, Seat, load_scenario, run_race
from racesim.engine.course import Course, Leg, Mark, table_of
from racesim.engine.kind import kind_of
from racesim.engine.observation import race_by_race
from racesim.physics.races import Orders, roll_dice
from racesim.toolbox import evaluator_for

SMALL = {
    "paper": {"race.time_limit_s": 100},
    "match": {"course.length_m": 150},
    "short-match": {"course.length_m": 120, "race.prestart_s": 70},
}
NO_SHIFTS = {"wind.sigma_deg": 0}


def small(preset, changes=None):
    return load_scenario(preset, SMALL[preset] | (changes or {}))


def step_by_the_dice(state):
    """Orders that follow from each boat's dice, so that a copy with other dice would part."""
    dice = (roll_dice(state.dice_keys, seat, state.steps_sailed) for seat in range(2))
    return state.advance(*(Orders.of(np.where(it < 0.06, it * 100, 0)) for it in dice))


def finish(state):
    results = {}
    while state.racing.any():
        results |= {race: state.result(race, how) for race, how in step_by_the_dice(state).items()}
    return results


def after(steps, scenario, seeds):
    state = kind_of(scenario).batch(seeds)
    for _ in range(steps):
        step_by_the_dice(state)
    return state


def winds_in(trials, steps=20):
    holding, winds_deg = np.zeros(len(trials.racing), int), []
    for _ in range(steps):
        trials.step(holding, holding)
        winds_deg.append(trials.seen(Seat.A).wind_deg)
    return np.array(winds_deg)


@pytest.mark.parametrize("preset", SMALL)
@settings(max_examples=12)
@given(seed=st.integers(0, 2**62), share=st.floats(0, 0.99), race=st.integers(0, 2))
def test_a_copy_from_any_moment_finishes_exactly_as_the_original(preset, seed, share, race):
    scenario, seeds = small(preset), range(seed, seed + 3)
    whole = after(0, scenario, seeds)
    result = finish(whole)[race]
    original = after(int(share * whole.steps_sailed[race]), scenario, seeds)
    copies = original.copy([race], copies=2)
    assert finish(copies) == {0: result, 1: result}
    assert (copies.boats == whole.boats[race]).all()
    assert finish(original)[race] == result  # which its copies left alone


@pytest.mark.parametrize("preset", SMALL)
@settings(max_examples=12)
@given(seed=st.integers(0, 2**62), steps=st.integers(0, 20), veer_deg=st.floats(5, 40))
def test_trials_tell_nothing_of_the_shifts_to_come(preset, seed, steps, veer_deg):
    state = after(steps, small(preset), [seed])
    veering = state.copy()
    veering.winds_deg[:, steps + 1 :] += veer_deg
    veering.dice_keys[:, Seat.B] += np.uint64(1)
    seen, seen_veering = state.observe(Seat.A), veering.observe(Seat.A)
    assert pickle.dumps(seen) == pickle.dumps(seen_veering)
    assert np.array_equal(winds_in(seen.trials(3)), winds_in(seen_veering.trials(3)))


def test_their_shifts_are_as_large_as_real_ones_and_unrelated_to_them(match):
    state = after(10, match, range(2000))
    drawn_deg = winds_in(state.observe(Seat.A).trials(1))[-1] - state.wind_deg
    real_deg = state.winds_deg[:, 30] - state.wind_deg
    assert drawn_deg.std() == pytest.approx(real_deg.std(), rel=0.07)
    pull = np.polyfit(state.wind_deg, real_deg, 1)[0] * state.wind_deg  # which both share
    assert abs(np.corrcoef(drawn_deg - pull, real_deg - pull)[0, 1]) < 0.07


def test_nothing_that_a_skipper_holds_leads_to_a_logged_wind():
    scenario = load_scenario("match", {"wind.log_deg": [[it % 40 for it in range(2000)]]})
    waiting, met = [kind_of(scenario).batch([0]).observe(Seat.A)], set()
    while waiting:
        if id(part := waiting.pop()) not in met and not callable(part):
            assert part is not scenario.wind.log_deg
            met.add(id(part))
            waiting += gc.get_referents(part)
    assert scenario.wind.log_deg


@pytest.mark.parametrize("preset", SMALL)
def test_with_no_shifts_a_trial_sails_as_the_race_does(preset):
    state = after(15, small(preset, NO_SHIFTS), range(3))
    trials = state.observe(Seat.B).trials(2)
    for orders in np.random.default_rng(0).choice([0] * 9 + [1, 2, 3, 4], (20, 2, 3)):
        state.advance(*map(Orders.of, orders))
        trials.step(*orders.repeat(2, axis=1))
    for real, tried in zip(state.observe(Seat.A).me, trials.seen(Seat.A).me, strict=True):
        assert np.array_equal(real.repeat(2), tried)


def test_copy_k_has_the_same_draws_at_every_call_in_a_step_and_new_ones_in_the_next():
    state = after(5, small("short-match"), range(3))
    seen = state.observe(Seat.A)
    four = winds_in(seen.trials(4)).reshape(-1, 3, 4)
    assert len(np.unique(four[-1])) == 12
    assert np.array_equal(winds_in(seen.trials(2)).reshape(-1, 3, 2), four[..., :2])
    assert np.array_equal(winds_in(list(race_by_race(seen))[1].trials(4)), four[:, 1])
    only_the_last = seen._replace(racing=np.array([False, False, True]))
    assert np.array_equal(winds_in(only_the_last.trials(4)), four[:, 2])
    first_dice = seen.trials(1).seen(Seat.A).dice
    step_by_the_dice(state)
    assert np.array_equal(winds_in(seen.trials(4)).reshape(-1, 3, 4), four)  # it is a copy too
    assert not np.isin(state.observe(Seat.A).trials(1).seen(Seat.A).dice, first_dice).any()


def test_trials_go_45_seconds_ahead_and_trials_within_them_no_further():
    scenario = small("short-match")
    trials = after(0, scenario, [0]).observe(Seat.A).trials(1)
    winds_in(trials, round(40 / scenario.race.step_s))
    inner = trials.seen(Seat.B).trials(1)
    winds_in(inner, round(5 / scenario.race.step_s))
    with pytest.raises(InputError, match="at most 45 s ahead"):
        inner.step([0], [0])


@pytest.mark.parametrize("preset", SMALL)
def test_a_recorded_race_says_what_each_skipper_was_shown(preset):
    class Remembers(Policy):
        phases = ("prestart", "beat", "run")

        def start(self, scenario, rng):
            self.shown, self.rng = [], rng

        def decide(self, seen):
            self.shown.append(seen)
            return Action(self.rng.choice([0] * 20 + [1, 2, 3]))

    skippers = Remembers(), Remembers()
    race = run_race(*skippers, small(preset), seed=3)
    for seat, skipper in enumerate(skippers):
        for shown in skipper.shown[:: len(skipper.shown) // 40 + 1]:
            again = race.seen(shown.time_s + 0.01, seat)
            assert (again, vars(again.me)) == (shown, vars(shown.me))
            assert getattr(again, "dice", 0) == getattr(shown, "dice", 0)


def test_a_recorded_race_is_sailed_on_to_its_end_and_scored():
    race = run_race("textbook", "textbook", small("short-match"), seed=1)
    trials, network = race.trials(race.duration_s - 5, 6), evaluator_for(race.scenario)
    assert np.isnan(trials.score_of_a).all()
    while trials.racing.any():
        trials.step(*(network.best_orders(trials.seen(seat)) for seat in Seat))
    assert trials.score_of_a.tolist() == [{"a": 1, "b": 0}[race.winner]] * 6
    steps = round(60 / race.scenario.race.step_s)
    assert np.array_equal(*(winds_in(race.trials(0, 2, seed=5), steps) for _ in range(2)))
    assert not np.array_equal(*(winds_in(race.trials(0, 2, seed)) for seed in range(2)))


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda race: race.trials(0, 0), "copies must be a whole number"),
        (lambda race: race.trials(0, 1.5), "copies must be a whole number"),
        (lambda race: race.trials(1e9, 1), "time_s must be from 0"),
        (lambda race: race.seen(np.nan, Seat.A), "time_s must be from 0"),
        (lambda race: race.seen(0, "a"), "seat must be"),
        (lambda race: race.trials(0, 2).step([0], [0, 0]), "expected 2 actions"),
        (lambda race: race.trials(0, 1).step([0], [99]), "from 0 to"),
    ],
)
def test_misuse_is_told_its_cause(misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(run_race("random", "random", small("paper"), seed=0))


def test_each_race_of_a_batch_sails_its_own_course():
    state = kind_of(small("short-match", {"race.prestart_s": 0})).batch([0, 0])
    line = state.kind.course.lines[0]
    marks_m = [(40.0, 150.0), (-90.0, 80.0)]
    for race, side in enumerate((1, -1)):
        beat = Leg("beat", Mark("mark", marks_m[race], 15.0, side * 5.0))
        state.legs[race] = table_of(Course.of([Leg("start", line), beat, Leg("run", line)]))
    assert np.transpose(state.observe(Seat.A).mark).tolist() == list(map(list, marks_m))
    nearest_m, ended = np.full(2, np.inf), {}
    while state.racing.any():
        ended |= state.advance(Orders.holding(2), Orders.holding(2))
        places_m = np.stack([state.boats["x_m"], state.boats["y_m"]], axis=-1)
        apart_m = np.linalg.norm(places_m - np.array(marks_m)[:, np.newaxis], axis=-1)
        nearest_m = np.minimum(nearest_m, apart_m.min(axis=1))
    assert ended == {0: "finish", 1: "finish"}
    assert (nearest_m < 12).all()


def test_a_skipper_is_shown_less_than_the_coach(match):
    (state := kind_of(match).batch([0])).take_orders(Orders.of([Action.LUFF]), Orders.holding(1))
    assert state.observe(Seat.A, in_full=True).me.answerable_s[0] > 0
    assert not hasattr(state.observe(Seat.A).me, "answerable_s")
