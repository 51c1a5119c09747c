"""Rules 10 to 16 and 21, each on both sides of its edge. Boats are 8 m long and 2.5 m wide."""

import pytest

from docs.figures.situations import (
    PORT,
    PORT_RUN,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    gives,
    sail,
    set_up,
    stands_on,
)
from racesim import Action, Seat
from tests.physics.full.calls import duties, duty, fouls, told

BEATING, RUNNING = Placed(0, 200, STARBOARD), Placed(0, 200, STARBOARD_RUN)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (Placed(-30, 200, PORT), BEATING, ("a", 10)),
        (Placed(-30, 200, PORT_RUN), RUNNING, ("a", 10)),
        (Placed(-30, 240, STARBOARD_RUN), Placed(-30, 200, PORT), ("b", 10)),
        (beside(BEATING, -7.9, 6), BEATING, ("a", 11)),
        (beside(BEATING, -7.9, -6), BEATING, ("b", 11)),
        (beside(BEATING, -8.1, -6), BEATING, ("a", 12)),
        (beside(BEATING, 8.1, 6), BEATING, ("b", 12)),
        (beside(RUNNING, -7.9, -6), RUNNING, ("b", 11)),
        (beside(RUNNING, -8.1, -6), RUNNING, ("a", 12)),
        (Placed(0, 240, STARBOARD_RUN), BEATING, ("a", 11)),
    ],
)
def test_who_keeps_clear(a, b, expected):
    assert duty(a, b) == expected
    assert duty(b, a) == ({"a": "b", "b": "a"}[expected[0]], expected[1])


@pytest.mark.parametrize(("port", "starboard"), [(PORT, STARBOARD), (PORT_RUN, STARBOARD_RUN)])
@pytest.mark.parametrize(("lead_m", "expected"), [(0, [("a", 10)]), (18, [])])
def test_10_port_may_stand_on_only_if_she_crosses(port, starboard, lead_m, expected):
    a = beside(Placed(-10, 200, port), lead_m, 0, stands_on(port))
    assert fouls(sail(a, Placed(10, 200, starboard), 8)) == expected


def test_10_the_helm_keeps_clear_and_starboard_sails_on():
    race = sail(Placed(-20, 200, PORT), Placed(20, 200, STARBOARD), 20)
    assert (told(race, "keeping clear")[0], fouls(race), told(race, "contact")) == (
        ("a", 10),
        [],
        [],
    )
    assert race.track.boats["heading_deg"][:, Seat.B] == pytest.approx(STARBOARD)


@pytest.mark.parametrize(("apart_m", "expected"), [(6, [("a", 11)]), (20, [])])
def test_11_windward_may_bear_away_only_with_water_to_spare(apart_m, expected):
    windward = beside(BEATING, 0, apart_m, gives(Action.BEAR_AWAY, 0, 2))
    assert fouls(sail(windward, BEATING, 10)) == expected


@pytest.mark.parametrize(("aside_m", "expected"), [(0, [("a", 12)]), (7, [])])
def test_12_the_boat_astern_may_pass_but_not_run_into_her(aside_m, expected):
    ahead = BEATING._replace(orders=gives(Action.EASE, 0, 99), fields={"speed_mps": 1})
    astern = beside(BEATING, -11, aside_m, stands_on(STARBOARD))
    assert fouls(sail(astern, ahead, 7)) == expected


@pytest.mark.parametrize("boat", [BEATING, RUNNING])
def test_13_she_loses_her_rights_from_the_middle_of_a_tack_or_gybe_until_its_end(boat):
    other = Placed(-100, 200, -boat.heading_deg)
    race = sail(boat._replace(orders=gives(Action.TACK)), other, 8)
    (before, during, after) = duties(race)
    assert (before, during) == (("b", 10), ("a", 13))
    assert after[1] in (11, 12)
    assert race.result.gybes[0] == (boat is RUNNING) != race.tacks[0]


@pytest.mark.parametrize(("boat", "towards"), [(BEATING, 1), (RUNNING, -1)])
@pytest.mark.parametrize(("apart_m", "refusals"), [(5, [("a", 13)]), (45, [])])
def test_13_a_tack_or_gybe_into_her_is_refused(boat, towards, apart_m, refusals):
    race = sail(boat._replace(orders=gives(Action.TACK)), beside(boat, 0, towards * apart_m), 3)
    assert told(race, "order refused") == refusals
    assert race.tacks[0] + race.result.gybes[0] == 1 - len(refusals)


def test_14_with_right_of_way_she_still_avoids_contact():
    race = sail(Placed(-15, 200, PORT, stands_on(PORT)), Placed(15, 200, STARBOARD), 12)
    assert ("b", 14) in told(race, "keeping clear")


@pytest.mark.parametrize(("luffs_at_s", "expected"), [(None, []), (2.5, [("a", 15)])])
def test_15_on_gaining_an_overlap_to_leeward_she_must_at_first_give_room(luffs_at_s, expected):
    slow = BEATING._replace(orders=gives(Action.EASE, 0, 99), fields={"speed_mps": 1})
    orders = gives(Action.HOLD) if luffs_at_s is None else gives(Action.LUFF, luffs_at_s, 2)
    race = sail(beside(BEATING, -12, -4, orders), slow, 8)
    assert duties(race)[:2] == [("a", 12), ("b", 11)]
    assert fouls(race) == expected


@pytest.mark.parametrize(("apart_m", "expected"), [(3.5, [("a", 16)]), (12, [])])
def test_16_she_may_luff_only_if_it_leaves_room(apart_m, expected):
    leeward = RUNNING._replace(orders=gives(Action.LUFF, 1, 2.5))
    race = sail(leeward, beside(RUNNING, 0, apart_m), 10)
    assert fouls(race) == expected
    assert ("b", 11) in told(race, "keeping clear")


@pytest.mark.parametrize(
    ("luffs_s", "dawdles_s", "expected"), [(2, 2, []), (3, 2, [("a", 16)]), (2, 9, [("b", 11)])]
)
def test_16_a_luff_that_ends_short_of_contact_is_no_foul(luffs_s, dawdles_s, expected):
    """Or a windward boat could draw a penalty by being slow to answer it."""

    def dawdles(seen):
        return stands_on(STARBOARD_RUN)(seen) if seen.time_s < dawdles_s else Action.HOLD

    leeward = RUNNING._replace(orders=gives(Action.LUFF, 1, luffs_s))
    assert fouls(sail(leeward, beside(RUNNING, 0, 7, dawdles), 12)) == expected


PRESTART = {"race.prestart_s": 60, "race.time_limit_s": 100}


@pytest.mark.parametrize(("over_early", "expected"), [(True, ("a", 21)), (False, ("b", 10))])
def test_21_a_boat_that_must_return_has_no_rights_even_on_starboard(over_early, expected):
    a = Placed(10, 10, STARBOARD_RUN, fields={"over_early": over_early})
    assert duty(a, Placed(-10, -10, PORT), PRESTART) == expected


def test_21_nor_has_a_boat_in_a_penalty_turn():
    a = BEATING._replace(orders=gives(Action.PENALTY, 1), fields={"penalties_owed": 1})
    assert duties(sail(a, Placed(-150, 200, PORT), 30))[:2] == [("b", 10), ("a", 21)]


@pytest.mark.parametrize(("apart_m", "refusals"), [(8, [("a", 21)]), (40, [])])
def test_21_a_penalty_turn_into_her_is_refused(apart_m, refusals):
    a = BEATING._replace(orders=gives(Action.PENALTY), fields={"penalties_owed": 1})
    assert told(sail(a, beside(BEATING, 0, -apart_m), 2), "order refused") == refusals


def test_a_foul_never_pays():
    def lead_m(orders):
        return sail(Placed(-15, 100, PORT, orders), Placed(15, 100, STARBOARD), 40).margin_m

    assert lead_m(gives(Action.BEAR_AWAY, 0, 0, stands_on(PORT))) < lead_m(gives(Action.HOLD)) - 16


@pytest.mark.parametrize("is_assisted", [False, True])
def test_the_assist_refuses_an_order_that_would_foul(is_assisted):
    live = set_up(beside(BEATING, 0, 6, gives(Action.BEAR_AWAY, 0, 4)), BEATING, 10)
    live.assisted.update([Seat.A] * is_assisted)
    race = live.finish()
    called, refused = fouls(race), told(race, "order refused")[:1]
    assert (called, refused) == (([], [("a", 11)]) if is_assisted else ([("a", 11)], []))


def test_the_assist_lets_a_harmless_order_through():
    live = set_up(beside(BEATING, 0, 6, gives(Action.LUFF, 0, 1)), BEATING, 1)
    live.assisted.add(Seat.A)
    assert live.finish().track.boats["heading_deg"][-1, Seat.A] > STARBOARD + 15
