"""The entry, the start and the finish. The line reaches 37.5 m to each side of (0, 0)."""

import numpy as np
import pytest

from benchmarks.full_race_rivals import LeftToTheHelm
from docs.figures.situations import (
    FAR_AWAY,
    STARBOARD,
    STARBOARD_RUN,
    STEADY,
    Placed,
    beside,
    gives,
    sail,
    stands_on,
)
from racesim import Action, Policy, Seat, load_scenario, run_race
from racesim.engine.runner import sail_races
from racesim.physics.terms import PHASES
from racesim.skippers.finding import find_skipper
from tests.physics.full.calls import fouls, told

GUN_S = 40
PRESTART = {"race.prestart_s": GUN_S}
# How far her bow reaches up the course from her middle, close-hauled; and her speed that way.
BOW_M, VMG_MPS = 3.387, 2.3314
WAITING = Placed(-200, -200, STARBOARD)


class Always(Policy):
    phases = PHASES

    def __init__(self, *orders):
        self.orders = orders

    def decide(self, seen):
        return self.orders[int(seen.time_s) % len(self.orders)]


def test_a_enters_on_port_from_the_pin_and_b_on_starboard_from_the_other_end():
    boats = run_race(Always(0), Always(0), load_scenario("short-match"), 1).track.boats
    assert (boats["x_m"][0, 0] < -37.5, boats["x_m"][0, 1] > 37.5) == (True, True)
    assert (boats["tack"][0].tolist(), boats["has_entered"][0].any()) == ([1, 0], False)
    assert boats["has_entered"][40].all()


@pytest.mark.parametrize(("above_m", "expected"), [(55, []), (65, [("a", 4)])])
def test_she_must_enter_in_the_first_half_of_the_prestart(above_m, expected):
    entering = Placed(25, above_m, STARBOARD_RUN, fields={"has_entered": False})
    assert fouls(sail(entering, WAITING, GUN_S + 1, PRESTART)) == expected


def test_going_round_an_end_is_no_entry():
    outside = Placed(-45, 5, STARBOARD_RUN, stands_on(STARBOARD_RUN), {"has_entered": False})
    assert fouls(sail(outside, WAITING, GUN_S + 1, PRESTART)) == [("a", 4)]


def timed_run(late_s, crossing_x_m=0):
    """Her bow reaches the line that long after the gun, if nobody steers."""
    return beside(Placed(crossing_x_m, -BOW_M, STARBOARD), -3 * (GUN_S + late_s), 0)


def test_a_start_is_timed_within_the_step():
    result = sail(timed_run(0.2), WAITING, GUN_S + 5, PRESTART).result
    assert result.starts_s == (pytest.approx(0.2, abs=0.01), None)
    assert result.over_early == (False, False)


def test_a_boat_that_is_just_over_at_the_gun_must_go_back_wholly_behind_the_line():
    race = sail(timed_run(-0.2), WAITING, GUN_S + 50, PRESTART)
    boat = race.track.boats[:, Seat.A]
    assert race.result.over_early == (True, False)
    assert told(race, "over early") == [("a", None)]
    assert boat["y_m"][np.flatnonzero(boat["over_early"])[-1] + 1] < -1.25
    assert 10 < race.result.starts_s[Seat.A] < 50


@pytest.mark.parametrize(("x_m", "leg"), [(-20, 1), (-45, 0)])
def test_she_starts_only_between_the_ends(x_m, leg):
    def by_hand_after_the_gun(seen):
        return stands_on(STARBOARD)(seen) if seen.to_gun_s < 0 else Action.STEER

    boat = timed_run(1, x_m)._replace(orders=by_hand_after_the_gun)
    last = sail(boat, WAITING, GUN_S + 8, PRESTART).track.boats[-1, Seat.A]
    assert (last["y_m"] > 4, last["leg"]) == (True, leg)


@pytest.mark.parametrize(("x_m", "ending"), [(-20, "finish"), (-45, "time limit")])
def test_she_finishes_only_between_the_ends(x_m, ending):
    boat = Placed(x_m, 12, STARBOARD_RUN, stands_on(STARBOARD_RUN))
    assert sail(boat, FAR_AWAY, 10).result.ending == ending


@pytest.mark.parametrize(("lead_m", "winner"), [(0.05, "a"), (-0.05, "b")])
def test_a_finish_is_timed_within_the_step(lead_m, winner):
    a, b = Placed(-10, 20 - lead_m, STARBOARD_RUN), Placed(20, 20, STARBOARD_RUN)
    result = sail(a, b, 10).result
    assert (result.winner, result.margin_m) == (winner, pytest.approx(lead_m, abs=0.005))
    assert result.margin_s == pytest.approx(lead_m / 2.994, abs=0.002)
    assert result.duration_s == pytest.approx((20 - max(lead_m, 0) - 3.70) / 2.994, abs=0.01)


@pytest.mark.parametrize(
    "rival",
    [Always(Action.LUFF), Always(Action.BEAR_AWAY), Always(Action.TACK), Always(Action.EASE)],
    ids=["never starts", "sails away", "turns for ever", "lies with her sails out"],
)
def test_a_boat_that_does_not_race_loses(rival):
    slow = load_scenario("short-match", {"race.time_limit_s": 300})
    result = run_race(rival, Always(Action.HOLD), slow, 1).result
    assert (result.winner, result.ending == "finish") == ("b", False)


def test_with_no_prestart_they_begin_on_the_beat_at_full_speed():
    first = load_scenario("short-match", STEADY | {"race.prestart_s": 0, "race.time_limit_s": 1})
    boats = run_race(Always(0), Always(0), first, 1).track.boats[0]
    assert (boats["x_m"].tolist(), boats["leg"].tolist()) == ([-20, 20], [1, 1])
    assert boats["speed_mps"] == pytest.approx(3)


def test_two_laps_round_three_marks():
    result = run_race("textbook", "textbook", load_scenario("full-match"), 1).result
    assert result.ending == "finish"
    assert len(result.roundings_s["ab".index(result.winner)]) == 3


@pytest.mark.parametrize(("angle_deg", "expected"), [(170, []), (90, [("a", 4)])])
def test_to_enter_she_must_clear_the_line_as_well_as_cross_it(angle_deg, expected):
    """She comes down until her middle is across, and then either sails on or along the line."""

    def orders(seen):
        return Action.STEER, 170 if seen.me.y_m > 7 else angle_deg

    entering = Placed(-30, 41, 170, orders, {"has_entered": False})
    race = sail(entering, FAR_AWAY, 41, {"race.prestart_s": 40})
    assert race.track.boats["y_m"][:40, Seat.A].min() < 0
    assert fouls(race)[:1] == expected


def test_left_to_the_helm_in_the_drill_she_starts_a_little_late():
    helm = find_skipper(LeftToTheHelm)
    results = sail_races((helm, helm), load_scenario("drill-timed-start"), range(1, 41))
    assert all(0 < each.starts_s[Seat.A] < 8 for each in results)


@pytest.mark.parametrize("preset", ["short-match", "club-match"])
@pytest.mark.parametrize("early_s", [2, 4, 6])
def test_let_go_with_time_to_burn_she_slows_along_the_line_and_does_not_spin(preset, early_s):
    lets_go = gives(Action.STEER, 0, 26)
    boat = beside(Placed(20, -4, STARBOARD), -3 * (40 - early_s), 0, lets_go)
    race = sail(boat, FAR_AWAY, 60, {"race.prestart_s": 40}, preset)
    assert (race.tacks[Seat.A], race.result.gybes[Seat.A]) == (0, 0)
    assert not race.result.over_early[Seat.A]
    assert race.result.starts_s[Seat.A] < 8
