"""What a person's taps, held keys and stick do to the boat."""

import numpy as np
import pytest

from racesim import Seat, load_scenario
from racesim.physics.terms import HelmState
from tests.controller.races import boat, happened, live, on_the_beat, penalise, sail
from tests.crew import Holds, starts

pytestmark = pytest.mark.usefixtures("no_coach")


def angle_deg(race):
    return abs(float(dict(race.frame().boats[Seat.A].readings)["wind angle"].rstrip("°")))


def hold(race, move, for_s):
    race.steering[Seat.A].press(move)
    for _ in range(round(for_s * 50)):
        race.advance(0.02)
    race.steering[Seat.A].release()


@pytest.fixture
def race():
    return live(on_the_beat((-150, 0, "port"), (600, 0, "starboard")))


@pytest.mark.parametrize(("move", "to_deg"), [("left", 33), ("right", 45), ("luff", 33)])
def test_each_tap_turns_her_two_degrees_and_she_stays_there(race, move, to_deg):
    for _ in range(3):
        hold(race, move, 0.1)
    sail(race, 30)
    assert (angle_deg(race), race.frame().boats[0].echo) == (to_deg, f"you steer {to_deg}°")
    hold(race, "helm", 0.1)
    sail(race, 5)
    assert (angle_deg(race), race.frame().boats[0].echo) == (39, "the helm steers")


def test_a_held_key_turns_ever_faster_and_she_stops_turning_when_it_is_let_go(race):
    race.steering[Seat.A].press("bear_away")
    angles_deg = []
    for _ in range(4):
        angles_deg.append(race.race.tillers_deg[Seat.A])
        for _ in range(15):
            race.advance(0.02)
    assert np.all(np.diff(angles_deg, 2) > 0)
    race.steering[Seat.A].release()
    let_go_deg = abs(boat(race)["heading_deg"])
    sail(race, 10)
    assert angle_deg(race) == pytest.approx(let_go_deg, abs=2.5)
    assert 45 < let_go_deg < 65


def test_she_keeps_her_angle_as_the_wind_shifts():
    race = live(on_the_beat(**{"wind.sigma_deg": 2}))
    hold(race, "bear_away", 0.1)
    wanted_deg = race.race.tillers_deg[Seat.A]
    sail(race, 40)
    rows = race.race.track.boats[4:-1, Seat.A]
    assert np.ptp(rows["heading_deg"]) > 2
    assert rows["heading_deg"] - rows["wind_deg"] == pytest.approx(wanted_deg)


@pytest.mark.parametrize("move", ["luff", "bear_away"])
def test_pinching_and_footing_change_her_speed_and_cost_ground(race, move):
    for _ in range(4):
        hold(race, move, 0.1)
    sail(race, 30)
    shown = {name: int(it.rstrip("%")) for name, it in race.frame().boats[0].readings[-2:]}
    assert (shown["of target"] > 100) == (move == "bear_away")
    assert shown["VMG"] < 100


def test_a_stick_turns_her_the_faster_the_further_it_leans():
    turned_deg = []
    for share in (0.3, 0.6):
        race = live(on_the_beat())
        race.steering[Seat.A].lean(share)
        sail(race, 2)
        race.steering[Seat.A].lean(0.0)
        sail(race, 5)
        turned_deg.append(angle_deg(race) - 39)
    assert 3 < turned_deg[0] < turned_deg[1] / 2


def test_she_is_still_the_persons_while_her_sails_are_eased_and_after_a_tack(race):
    hold(race, "bear_away", 1.5)
    sail(race, 2)
    before_deg = angle_deg(race)
    hold(race, "ease", 6)
    assert (angle_deg(race), boat(race)["eased"]) == (before_deg, 1)
    hold(race, "tack", 0.1)
    sail(race, 15)
    assert (happened(race), boat(race)["helm"]) == (["tack"], HelmState.BY_HAND)
    assert angle_deg(race) == 39


def test_with_the_assist_off_nothing_rounds_the_mark_or_takes_a_penalty_for_her():
    placed = starts((0, 60, "port"), (300, 0, "port"))
    placed["a"]["leg"] = 2
    race = live(on_the_beat(start=placed))
    race.set_assist(False)
    penalise(race)
    hold(race, "helm", 0.1)
    sail(race, 40)
    assert np.ptp(race.race.track.boats["heading_deg"][2:, Seat.A]) < 1e-6
    assert (happened(race), boat(race)["y_m"] < -20) == ([], True)


def test_a_race_upwind_has_a_tiller_too():
    race = live(load_scenario("match", {"wind.sigma_deg": 0}), b=Holds)
    before_deg = angle_deg(race)
    for _ in range(3):
        hold(race, "bear_away", 0.1)
    sail(race, 10)
    assert angle_deg(race) == before_deg + 6
