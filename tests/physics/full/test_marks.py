"""Rules 18 and 31, and rounding. The mark is at (0, 400), and its zone reaches 16 m."""

import numpy as np
import pytest

from docs.figures.situations import (
    FAR_AWAY,
    PORT,
    STARBOARD,
    Placed,
    beside,
    gives,
    sail,
    stands_on,
)
from racesim import Action, Seat
from tests.physics.full.calls import duties, fouls, told

AT_THE_MARK = Placed(0, 400, PORT)
LAYING = beside(AT_THE_MARK, -26, -5.6)


def given_room(race):
    return [boat for boat, _ in told(race, "mark-room")]


@pytest.mark.parametrize(("ahead_m", "expected"), [(3, "a"), (7.5, "a"), (8.5, "b"), (-8.5, "a")])
def test_18_room_is_the_inside_boats_if_they_overlap_and_else_the_leaders(ahead_m, expected):
    inside = beside(LAYING, -8, 0)
    assert given_room(sail(inside, beside(inside, ahead_m, -4.5), 10)) == [expected]


@pytest.mark.parametrize(("from_the_mark_m", "has_room"), [(19.9, True), (20.1, False)])
def test_18_the_zone_is_two_lengths_from_her_bow(from_the_mark_m, has_room):
    boats = sail(beside(AT_THE_MARK, -from_the_mark_m, 0), FAR_AWAY, 1).track.boats
    assert boats["has_mark_room"][0, Seat.A] == has_room


def test_18_an_overlap_made_inside_the_zone_earns_nothing():
    slow = beside(AT_THE_MARK, -14, -11, speed_mps=0.3)
    race = sail(beside(slow, -10, 5.5), slow, 6)
    assert given_room(race) == ["b"]
    assert duties(race)[:2] == [("a", 12), ("a", 18)]


def test_18_room_survives_a_tack_and_ends_once_she_is_round_and_on_her_course():
    inside = beside(Placed(0, 400, STARBOARD), -24, -5.6)
    boats = sail(inside, beside(inside, -4, -6), 40).track.boats[:, Seat.A]
    has_room = boats[boats["has_mark_room"]]
    assert (has_room["tacks"][0], has_room["tacks"][-1], has_room["leg"][-1]) == (0, 1, 2)
    assert has_room["heading_deg"][-1] > 120
    assert np.hypot(has_room["x_m"][-1], has_room["y_m"][-1] - 400) < 12


@pytest.mark.parametrize(("squeezes", "expected"), [(False, []), (True, [("b", 18)])])
def test_18_the_outside_boat_must_give_room_though_she_is_to_leeward(squeezes, expected):
    inside = beside(Placed(0, 400, STARBOARD), -21, -5.6)
    luffs = gives(Action.LUFF if squeezes else Action.HOLD, 1.5, 2)
    race = sail(inside, beside(inside, -1, -5, luffs), 30)
    assert duties(race)[:2] == [("a", 11), ("b", 18)]
    assert fouls(race) == expected
    assert race.result.roundings_s[Seat.A]


def test_18_there_is_no_room_at_the_committee_boat():
    barging = beside(Placed(37.5, 0, STARBOARD), -24, -3)
    changes = {"race.prestart_s": 60, "race.time_limit_s": 70}
    race = sail(barging, beside(barging, 0, -4.5), 70, changes)
    assert (given_room(race), duties(race)[0], fouls(race)) == ([], ("a", 11), [])


@pytest.mark.parametrize(("aside_m", "expected"), [(-1, [("a", 31)]), (-5, [])])
def test_31_touching_a_mark_is_a_foul(aside_m, expected):
    race = sail(beside(AT_THE_MARK, -12, aside_m, stands_on(PORT)), FAR_AWAY, 8)
    assert fouls(race) == expected


@pytest.mark.parametrize("end_m", [-37.5, 39.3])
def test_31_so_is_touching_an_end_of_the_line(end_m):
    race = sail(beside(Placed(end_m, 0, PORT), -14, 0, stands_on(PORT)), FAR_AWAY, 8)
    assert fouls(race) == [("a", 31)]


@pytest.mark.parametrize("heading_deg", [PORT, STARBOARD])
@pytest.mark.parametrize("aside_m", [-25, -6, 0, 6, 25])
def test_the_helm_rounds_to_starboard_without_touching(heading_deg, aside_m):
    race = sail(beside(Placed(0, 400, heading_deg), -40, aside_m), FAR_AWAY, 70)
    boat = race.track.boats[:, Seat.A]
    rounded = np.argmax(boat["leg"] == 2)
    assert boat["x_m"][rounded - 1] <= 0 < boat["x_m"][rounded]
    assert 400 < boat["y_m"][rounded] < 420
    assert not told(race, "contact")


@pytest.mark.parametrize("preset", ["short-match", "club-match"])
@pytest.mark.parametrize("heading_deg", [PORT, STARBOARD, 100, -90])
@pytest.mark.parametrize(("x_m", "y_m"), [(2, 390), (8, 394), (10, 404), (14, 386)])
def test_on_the_wrong_side_she_goes_back_and_rounds_once(preset, heading_deg, x_m, y_m):
    boat = Placed(x_m, y_m, heading_deg, fields={"leg": 1})
    assert sail(boat, FAR_AWAY, 50, preset=preset).result.roundings_s[Seat.A]


def test_passing_the_mark_on_the_wrong_side_does_not_count():
    wrong_way = Placed(10, 406, -90, gives(Action.BEAR_AWAY, 0, 0, stands_on(-90)))
    boat = sail(wrong_way, FAR_AWAY, 8).track.boats[-1, Seat.A]
    assert (boat["x_m"] < -5, boat["leg"]) == (True, 1)


def test_two_boats_luffed_to_a_standstill_at_the_mark_get_away():
    a, b = (
        Placed(-5.2, 398, 2, fields={"speed_mps": 0}),
        Placed(-2.3, 399, -2, fields={"speed_mps": 0}),
    )
    assert all(sail(a, b, 120).result.roundings_s)


def test_a_boat_pinned_past_her_layline_slows_and_tacks_behind():
    pinned = Placed(-120, 260, STARBOARD)
    race = sail(pinned, beside(pinned, 0, 6, stands_on(STARBOARD), speed_mps=3.3), 40)
    assert race.tacks == (1, 0)
    assert race.track.boats["eased"][:, Seat.A].any()
