"""A penalty is a real turn, which can be carried, cancelled or forced."""

import numpy as np
import pytest

from docs.figures.situations import (
    FAR_AWAY,
    PORT,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    gives,
    sail,
    stands_on,
)
from racesim import Action, Seat
from tests.physics.full.calls import fouls, told

ONE = {"penalties_owed": 1}


def crossing_on_port(owed_by_port=0, owed_by_starboard=0, seconds=12):
    def stands_on_until_called(seen):
        return Action.HOLD if seen.me.penalties else stands_on(PORT)(seen)

    a = Placed(-10, 200, PORT, stands_on_until_called, {"penalties_owed": owed_by_port})
    b = Placed(10, 200, STARBOARD, fields={"penalties_owed": owed_by_starboard})
    return sail(a, b, seconds)


@pytest.mark.parametrize(("heading_deg", "through_deg"), [(STARBOARD, 180), (STARBOARD_RUN, 0)])
def test_it_is_a_gybe_on_a_beat_and_a_tack_on_a_run(heading_deg, through_deg):
    race = sail(Placed(0, 200, heading_deg, gives(Action.PENALTY), ONE), FAR_AWAY, 35)
    boat = race.track.boats[:, Seat.A]
    changed = np.argmax(boat["tack"] != boat["tack"][0])
    assert abs(boat["heading_deg"][changed]) == pytest.approx(through_deg, abs=12)
    assert (boat["heading_deg"][-1], boat["penalties_owed"][-1]) == (pytest.approx(-heading_deg), 0)


@pytest.mark.parametrize("heading_deg", [STARBOARD, STARBOARD_RUN])
def test_it_costs_four_to_six_lengths(heading_deg):
    def y_m(order):
        boat = Placed(-70, 300 if abs(heading_deg) > 90 else 30, heading_deg, gives(order), ONE)
        return sail(boat, FAR_AWAY, 70, {"course.length_m": 900}).track.boats["y_m"][-1, Seat.A]

    assert 4 < abs(y_m(Action.PENALTY) - y_m(Action.HOLD)) / 8 < 6


def test_with_none_owed_the_order_does_nothing():
    boats = sail(Placed(0, 200, STARBOARD, gives(Action.PENALTY)), FAR_AWAY, 5).track.boats
    assert boats["heading_deg"][:, Seat.A] == pytest.approx(STARBOARD)


@pytest.mark.parametrize(("y_m", "refusals"), [(385, [("a", 7)]), (375, [])])
def test_it_may_not_be_taken_in_the_zone(y_m, refusals):
    race = sail(Placed(0, y_m, STARBOARD, gives(Action.PENALTY), ONE), FAR_AWAY, 1)
    assert told(race, "order refused") == refusals
    assert len(told(race, "penalty turn")) == 1 - len(refusals)


def test_nor_before_she_has_started():
    boat = Placed(0, -50, STARBOARD, gives(Action.PENALTY), ONE)
    race = sail(boat, FAR_AWAY, 41, {"race.prestart_s": 40})
    assert told(race, "order refused") == [("a", 7)]


def test_one_is_carried_until_the_helm_takes_it_before_the_finish():
    race = sail(Placed(0, 330, PORT, fields=ONE), Placed(-900, 0, STARBOARD), 300)
    boat = race.track.boats[:, Seat.A]
    turning = boat[boat["penalty_left_s"] > 0]
    assert (set(turning["leg"]), turning["y_m"].max() < 100) == ({2}, True)
    assert (race.winner, race.result.ending) == ("a", "finish")


def test_she_cannot_finish_while_she_owes_one():
    race = sail(Placed(0, 4.5, STARBOARD_RUN, fields=ONE), FAR_AWAY, 90)
    assert race.result.ending == "finish"
    assert told(race, "penalty turn") == [("a", None)]
    assert race.track.boats["penalties_owed"][-1, Seat.A] == 0
    assert race.duration_s > 10


def test_the_other_boats_penalty_cancels_it():
    race = crossing_on_port(owed_by_starboard=1)
    assert fouls(race) == [("a", 10)]
    assert told(race, "penalty cancelled") == [("b", None)]
    assert race.track.boats["penalties_owed"][-1].tolist() == [0, 0]


@pytest.mark.parametrize(("owed", "turns"), [(0, 0), (1, 1)])
def test_with_two_she_takes_one_at_once(owed, turns):
    race = crossing_on_port(owed, seconds=50)
    assert len(told(race, "penalty turn")) == turns
    assert race.track.boats["penalties_owed"][-1, Seat.A] == 1


def test_a_third_loses_the_race():
    # She owes two, and has no room to turn one off.
    a = Placed(-3, 200, 60, gives(Action.BEAR_AWAY, 0, 9), {"penalties_owed": 2})
    result = sail(a, Placed(-1, 196, PORT), 10).result
    assert (result.winner, result.ending) == ("b", "disqualification")


@pytest.mark.parametrize(("x_m", "y_m"), [(-14, 100), (-15, 101), (-16, 101)])
def test_a_foul_that_leaves_both_head_to_wind_is_one_incident_however_long(x_m, y_m):
    """An exploiter won second penalties so, from a boat that had long since let go."""
    luffs_late = gives(Action.LUFF, 0.5, 1.5, gives(Action.BEAR_AWAY))
    race = sail(Placed(x_m, y_m, 85, luffs_late), Placed(2, 97, STARBOARD), 16)
    assert fouls(race) == [("a", 10)]


def test_scraping_along_the_committee_boat_is_one_incident():
    race = sail(beside(Placed(39.3, 0, PORT), -14, 0, stands_on(PORT)), FAR_AWAY, 25)
    assert np.ptp(race.track.time_s[race.track.boats["touching_mark"][:, 0] != 0]) > 16
    assert fouls(race) == [("a", 31)]
