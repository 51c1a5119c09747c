"""Each rule as a situation, on both sides of its edge. The wind is from the top of the page."""

import math

import numpy as np
import pytest

from racesim import Action, Policy, run_race
from racesim.physics.terms import HelmState
from tests.crew import Holds, Hunts, Steers, TacksAt, Weaves, situation

ORIGIN = (0, 0, "starboard")


def off_starboard_boat(ahead_m, to_windward_m, tack="starboard"):
    """A start, measured from a boat at the origin that heads up and to the left."""
    return (
        (to_windward_m - ahead_m) / math.sqrt(2),
        (to_windward_m + ahead_m) / math.sqrt(2),
        tack,
    )


class FoulsOnce(Policy):
    def decide(self, seen):
        return Action.HOLD if seen.me.penalties else Weaves().decide(seen)


def giving_way(race, row=0):
    boats = race.track.boats[row]
    (seat,) = np.flatnonzero(boats["gives_way"])
    return "ab"[seat], boats["rule"][seat]


def told(race, kind):
    return [(event.boat, event.rule) for event in race.events if event.kind == kind]


@pytest.mark.parametrize(
    ("a", "expected"),
    [
        ((-60, 0, "port"), ("a", 10)),
        ((-60, 90, "port"), ("a", 10)),
        (off_starboard_boat(0, 10), ("a", 11)),
        (off_starboard_boat(0, -10), ("b", 11)),
        (off_starboard_boat(-19.9, -10), ("b", 11)),  # her bow just overlaps B's stern
        (off_starboard_boat(-20.1, -10), ("a", 12)),
        (off_starboard_boat(19.9, 10), ("a", 11)),
        (off_starboard_boat(20.1, 10), ("b", 12)),
    ],
)
def test_who_gives_way_to_a_boat_on_starboard(a, expected):
    assert giving_way(run_race(Holds, Holds, situation(a, ORIGIN, seconds=1))) == expected


def test_on_port_tack_windward_is_to_the_left():
    race = run_race(Holds, Holds, situation((-7, 7, "port"), (0, 0, "port"), seconds=1))
    assert giving_way(race) == ("a", 11)


def test_rule_13_holds_from_head_to_wind_until_close_hauled():
    race = run_race(TacksAt(0), Holds, situation((0, 0, "port"), (-300, 0, "port")))
    assert [giving_way(race, row) for row in (8, 9, 15, 16)] == [
        ("b", 11),
        ("a", 13),
        ("a", 13),
        ("b", 10),
    ]


def test_of_two_boats_tacking_the_one_on_the_left_keeps_clear():
    race = run_race(TacksAt(0), TacksAt(0), situation((0, 0, "starboard"), (200, 0, "port")))
    assert giving_way(race, 12) == ("a", 13)


#   A ↗   ↖ B
@pytest.mark.parametrize(
    ("lead_m", "must_duck"), [(0, True), (-12, True), (15, True), (19, False), (-19, False)]
)
def test_rule_10_the_helm_on_port_ducks_only_if_she_must(lead_m, must_duck):
    race = run_race(Holds, Holds, situation((-60, lead_m, "port"), (60, 0, "starboard")))
    assert bool(told(race, "keeping clear")) == must_duck
    assert (race.track.boats["helm"][:, 1] == HelmState.ON_COURSE).all()
    assert not race.track.boats["touching"].any()


@pytest.mark.parametrize(("lead_m", "calls"), [(5, [("a", 10)]), (35, [])])
def test_rule_10_by_hand_she_fouls_unless_she_crosses_clear(lead_m, calls):
    race = run_race(FoulsOnce, Holds, situation((-60, lead_m, "port"), (60, 0, "starboard")))
    assert told(race, "penalty") == calls


#   ↖ A bears away
#  ↖ B
@pytest.mark.parametrize(("apart_m", "calls"), [(9, [("a", 11)]), (40, [])])
def test_rule_11_windward_may_not_bear_down_on_leeward(apart_m, calls):
    scenario = situation(off_starboard_boat(0, apart_m), ORIGIN)
    assert told(run_race(Steers(Action.BEAR_AWAY, 1, 4), Holds, scenario), "penalty") == calls


#  ↖ B, slow
#    ↖ A
@pytest.mark.parametrize(("skipper", "calls"), [(Weaves, [("a", 12)]), (Holds, [])])
def test_rule_12_the_boat_astern_may_not_run_into_the_one_ahead(skipper, calls):
    scenario = situation(off_starboard_boat(-30, 0), ORIGIN, 10, **{"boat.b.speed_mps": 2})
    race = run_race(skipper, Holds, scenario)
    assert told(race, "penalty") == calls


#  A ↗ would tack into the path of B ↖
@pytest.mark.parametrize(("astern_m", "refusals"), [(30, [("a", 13)]), (60, [("a", 15)]), (70, [])])
def test_rules_13_and_15_the_helm_refuses_a_tack_too_close(astern_m, refusals):
    starts = (-3, 0, "port"), off_starboard_boat(-astern_m, 3)
    race = run_race(
        TacksAt(0),
        Holds,
        situation(
            *starts, **{"boat.b.speed_mps": 5, "boat.a.speed_mps": 3, "boat.a.tack_loss_m": 12}
        ),
    )
    assert told(race, "tack refused") == refusals
    assert race.tacks[0] == (0 if refusals else 1)
    assert race.penalties == (0, 0)


#   A ↗ fouls   ↖ B
@pytest.mark.parametrize(("rams", "calls"), [(True, [("a", 10), ("b", 14)]), (False, [("a", 10)])])
def test_rule_14_being_fouled_is_no_licence_to_collide(rams, calls):
    class Aggrieved(Policy):
        def decide(self, seen):
            return Hunts().decide(seen) if rams and seen.opponent.penalties else Action.HOLD

    race = run_race(FoulsOnce, Aggrieved, situation((-40, 3, "port"), (40, 0, "starboard"), 14))
    assert told(race, "penalty") == calls


#  ↖ B
#   ↖ A comes from astern to leeward, and luffs
@pytest.mark.parametrize(("luffs_at_s", "calls"), [(2, [("a", 15)]), (99, [])])
def test_rule_15_a_new_leeward_boat_must_give_room(luffs_at_s, calls):
    scenario = situation(off_starboard_boat(-24, -6.2), ORIGIN, 12, **{"boat.b.speed_mps": 1})
    assert (
        told(run_race(Steers(Action.LUFF, luffs_at_s, luffs_at_s + 3), Holds, scenario), "penalty")
        == calls
    )


@pytest.mark.parametrize(("apart_m", "calls"), [(5, [("a", 16)]), (16, [])])
def test_rule_16_leeward_may_luff_only_if_windward_can_answer(apart_m, calls):
    scenario = situation(off_starboard_boat(0, -apart_m), ORIGIN, 12)
    assert told(run_race(Steers(Action.LUFF, 1), Holds, scenario), "penalty") == calls


def test_a_penalty_costs_about_five_lengths():
    scenario = situation((-60, 5, "port"), (60, 0, "starboard"), seconds=80)
    fouled, ducked = (run_race(skipper, Holds, scenario) for skipper in (FoulsOnce, Holds))
    assert fouled.penalties == (1, 0)
    assert -115 < fouled.margin_m < -80 < -30 < ducked.margin_m


def test_a_foul_at_the_ring_is_still_paid():
    scenario = situation((-60, 1412, "port"), (55, 1408, "starboard"), seconds=80)
    race = run_race(FoulsOnce, Holds, scenario)
    assert (race.penalties, race.winner) == ((1, 0), "b")
    assert race.margin_m < -60


def test_a_third_penalty_disqualifies():
    scenario = situation(off_starboard_boat(-30, 0), ORIGIN, 300, **{"boat.b.speed_mps": 0.3})
    race = run_race(Hunts, Holds, scenario)
    assert (race.result.ending, race.winner, race.margin_m) == ("disqualification", "b", None)
    assert race.penalties == (3, 0)
