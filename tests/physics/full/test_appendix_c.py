"""The umpire's calls at marks, at the committee boat and between legs, on both sides of each edge.

The situations are those of the manual's figures.
"""

import pytest

from docs.figures import incidents
from docs.figures.situations import (
    FAR_AWAY,
    PORT,
    PORT_RUN,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    gives,
    sail,
)
from racesim import Action, Seat
from tests.physics.full.calls import duties, fouls, told


def given_room(race):
    return [boat for boat, _ in told(race, "mark-room")]


def test_18_once_she_is_round_the_windward_boat_keeps_clear_again_inside_the_zone():
    boats = incidents.after_the_mark().track.boats[:, Seat.A]
    rounding, away = boats[boats["leg"] == 3][[0, 14]]
    assert (rounding["has_mark_room"], rounding["gives_way"]) == (True, False)
    assert (away["was_in_zone"], away["has_mark_room"], away["rule"]) == (True, False, 11)


@pytest.mark.parametrize(("strays_s", "expected"), [(0, ["a"]), (3, ["a", "b"])])
def test_18_a_boat_that_leaves_the_zone_is_judged_afresh(strays_s, expected):
    assert given_room(incidents.leaving_the_zone(strays_s)) == expected


@pytest.mark.parametrize(("x_m", "has_room"), [(18, True), (-8, False)])
def test_18_there_is_room_at_an_end_of_the_finish_and_none_in_its_middle(x_m, has_room):
    race = incidents.at_the_finish(x_m)
    assert duties(race)[0] == ("a", 11)
    assert (given_room(race)[:1] == ["a"]) == (("b", 18) in fouls(race)) == has_room


@pytest.mark.parametrize(("sails_on_s", "expected"), [(9, []), (25, [("a", 18)])])
def test_18_3_the_inside_boat_must_gybe(sails_on_s, expected):
    assert fouls(incidents.late_gybe(sails_on_s)) == expected


def test_18_3_alone_she_may_sail_on():
    assert fouls(incidents.late_gybe(25, outside_m=40)) == []


def test_18_there_is_room_between_opposite_tacks():
    race = sail(Placed(-1, 58, PORT_RUN), Placed(16, 60, STARBOARD_RUN), 2, {"course.laps": 2})
    assert duties(race)[0] == ("b", 18)


def test_21_in_a_penalty_on_a_run_she_keeps_her_rights_until_past_head_to_wind():
    boats = incidents.penalty_on_a_run().track.boats[1:, Seat.A]
    turning = boats[boats["penalty_left_s"] > 0]
    assert (turning["gives_way"] == (turning["heading_deg"] > 0)).all()
    assert set(turning["rule"]) == {0, 21}


@pytest.mark.parametrize(("x_m", "refusals"), [(21, [("a", 7)]), (45, [])])
def test_7_a_penalty_turn_that_would_enter_the_zone_is_refused(x_m, refusals):
    boat = Placed(x_m, 40, -106, gives(Action.PENALTY), {"penalties_owed": 1})
    race = sail(boat, FAR_AWAY, 1, {"course.laps": 2})
    assert not race.track.boats["was_in_zone"][0, Seat.A]
    assert told(race, "order refused") == refusals


@pytest.mark.parametrize(("luffs_s", "expected"), [(0, []), (3, [("b", 16)])])
def test_16_room_includes_room_not_to_touch_the_committee_boat(luffs_s, expected):
    race = incidents.luffed_at_the_committee_boat(luffs_s)
    assert fouls(race) == expected
    assert race.result.mark_touches[Seat.A] >= len(expected)


@pytest.mark.parametrize(("to_gun_s", "expected"), [(90, ("b", 19)), (10, ("a", 31))])
def test_19_she_must_give_room_at_the_committee_boat_unless_they_are_starting(to_gun_s, expected):
    assert fouls(incidents.squeezed_at_the_committee_boat(to_gun_s))[0] == expected


@pytest.mark.parametrize(("angle_deg", "expected"), [(39, []), (90, [("a", 23)])])
def test_23_off_her_course_she_may_not_hinder_a_boat_on_another_leg(angle_deg, expected):
    assert fouls(incidents.on_other_legs(angle_deg)) == expected


def test_23_on_the_same_leg_she_may():
    assert fouls(incidents.on_other_legs(90, others_leg=1)) == []


@pytest.mark.parametrize(("angle_deg", "expected"), [(39, []), (75, [("b", 16)])])
def test_16_2_on_a_beat_starboard_may_not_bear_away_at_a_boat_that_ducks(angle_deg, expected):
    assert fouls(incidents.dial_down(angle_deg)) == expected


def test_contact_between_two_helms_is_the_fault_of_the_boat_that_had_to_keep_clear():
    race = sail(Placed(-3, 200, PORT), Placed(3, 200, STARBOARD), 6)
    assert (race.result.contacts, fouls(race)) == (1, [("a", 10)])
