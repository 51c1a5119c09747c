"""A boat that carries her way, in a wind with gusts and shadows."""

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
)
from racesim import Action, Policy, Seat, load_scenario, run_race
from racesim.physics.geometry import Vector
from racesim.physics.gusts import LOOKS_AHEAD_S, draw_waves, gust_and_patch, gust_map

LONG = {"course.length_m": 3000}
BEATING, RUNNING = Placed(0, 200, STARBOARD), Placed(0, 1000, STARBOARD_RUN)


def alone(boat, seconds, changes=None):
    return sail(boat, FAR_AWAY, seconds, LONG | (changes or {})).track.boats[:, Seat.A]


@pytest.mark.parametrize("momentum_s", [5, 15])
def test_she_gathers_way_with_her_time_constant(momentum_s):
    stopped = BEATING._replace(fields={"speed_mps": 0})
    speeds_mps = alone(stopped, momentum_s, {"boat.momentum_s": momentum_s})["speed_mps"]
    assert speeds_mps[-1] == pytest.approx(3 * (1 - 1 / np.e), rel=0.01)


@pytest.mark.parametrize(
    "changes", [{"boat.tack_loss_m": 4}, {"boat.tack_loss_m": 12}, {"race.step_s": 1}]
)
def test_a_tack_loses_what_the_scenario_says(changes):
    tacked, held = (alone(BEATING._replace(orders=gives(it)), 90, changes) for it in (1, 0))
    wanted_m = changes.get("boat.tack_loss_m", 6)
    assert held["y_m"][-1] - tacked["y_m"][-1] == pytest.approx(wanted_m, rel=0.02)
    assert tacked["heading_deg"][-1] == pytest.approx(PORT)


def test_she_turns_more_slowly_when_slow():
    def turned_deg(speed_mps):
        boat = Placed(0, 200, PORT, gives(Action.BEAR_AWAY, 0, 9), {"speed_mps": speed_mps})
        return alone(boat, 1)["heading_deg"][-1] - PORT

    assert turned_deg(0.5) == pytest.approx(7)
    assert turned_deg(3) == pytest.approx(22)


@pytest.mark.parametrize(("order", "heading_deg"), [(Action.LUFF, -2), (Action.EASE, STARBOARD)])
def test_she_stops_head_to_wind_or_with_her_sails_out_and_sails_on_when_let_go(order, heading_deg):
    boat = alone(BEATING._replace(orders=gives(order, 0, 60)), 120)
    assert boat["speed_mps"][10] > 1.5 > 0.1 > boat["speed_mps"][119]
    assert boat["heading_deg"][119] == pytest.approx(heading_deg)
    assert boat["speed_mps"][-1] == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize("boat", [BEATING, RUNNING])
def test_she_is_faster_in_more_wind(boat):
    light, rated, fresh = (
        alone(boat, 60, {"wind.speed_mps": it})["speed_mps"][-1] for it in (4, 6, 8)
    )
    assert light < rated < fresh
    assert rated == pytest.approx(3 if boat is BEATING else 3.36)


def bad_air(boat, caster):
    return sail(boat, caster, 1, {"shadow.strength_per_m": 0.015}).track.boats["bad_air"][0, Seat.A]


def along(bearing_deg, caster, distance_m=20):
    place = beside(caster._replace(heading_deg=bearing_deg), distance_m, 0)
    return place._replace(heading_deg=caster.heading_deg)


@pytest.mark.parametrize(("caster", "apparent_deg"), [(BEATING, -12.8), (RUNNING, -26.9)])
def test_the_shadow_lies_along_the_apparent_wind(caster, apparent_deg):
    bearings_deg = np.arange(120, 220, 4)
    losses = [bad_air(along(each, caster, 30), caster) for each in bearings_deg]
    assert np.average(bearings_deg, weights=losses) == pytest.approx(180 + apparent_deg, abs=2)
    assert 0.05 < max(losses) <= 0.25
    assert bad_air(along(180 + apparent_deg, caster, 80), caster) == 0


def test_on_a_run_the_boat_behind_attacks():
    ahead = along(153, RUNNING)
    assert bad_air(ahead, RUNNING) > 0.1
    assert bad_air(RUNNING, ahead) == 0


def test_a_boat_on_her_lee_bow_backwinds_her_but_only_on_a_beat():
    assert 0.05 < bad_air(beside(BEATING, -9, 7), BEATING) < 0.12
    assert bad_air(beside(BEATING, 9, 7), BEATING) == 0
    assert bad_air(beside(RUNNING, -9, 7), RUNNING) == 0


@pytest.fixture(scope="module")
def waves():
    return draw_waves(load_scenario("short-match").wind, [np.random.default_rng(0)])[0]


def test_gusts_and_patches_have_the_spread_that_is_set(waves):
    shares, turns_deg = np.transpose(
        [gust_and_patch(waves, Vector(0.0, 0.0), 23.0 * n) for n in range(4000)]
    )
    assert (shares.mean(), shares.std()) == pytest.approx((1, 0.12), abs=0.01)
    assert (turns_deg.mean(), turns_deg.std()) == pytest.approx((0, 3.5), abs=0.25)


def test_they_travel_down_the_course_at_the_winds_speed(waves):
    across_m, up_m = np.linspace(-200, 200, 9), np.linspace(0, 400, 9)
    assert gust_map(waves, across_m, up_m - 60, 60.0) == pytest.approx(
        gust_map(waves, across_m, up_m, 0.0)
    )


def test_a_skipper_sees_a_gust_coming():
    class Watches(Policy):
        phases, seen = ("prestart",), []

        def decide(self, seen):
            self.seen.append((seen.wind_speed_mps, seen.upwind_mps[0][1]))
            return Action.LUFF

    still = {"wind.sigma_deg": 0, "race.time_limit_s": 241}
    run_race(Watches(), "textbook", load_scenario("full-match", still), 1)
    here_mps, coming_mps = np.transpose(Watches.seen[150:])  # by when she has stopped
    steps = int(2 * LOOKS_AHEAD_S[0])
    assert here_mps.std() > 0.3
    assert here_mps[steps:] == pytest.approx(coming_mps[:-steps], abs=0.05)
