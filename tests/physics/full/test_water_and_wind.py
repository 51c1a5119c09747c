"""Current, a biased line, a skewed beat and patterns of shifts, against their known answers."""

import math

import numpy as np
import pytest

from benchmarks.full_race_rivals import LeftToTheHelm
from docs.figures.situations import PORT, SQUARE_CLUB, STARBOARD, Placed, gives, sail
from racesim import Action, Seat, load_scenario, run_race
from racesim.engine.kind import kind_of
from racesim.physics.races import Orders
from racesim.toolbox import Laylines

LONG = {"course.length_m": 3000}
ASTERN = Placed(-2000, -2000, STARBOARD)


def current(speed_mps, toward_deg, gradient=0):
    return {
        "water.current_mps": speed_mps,
        "water.toward_deg": toward_deg,
        "water.gradient": gradient,
    }


def club(a, b, seconds, changes):
    return sail(a, b, seconds, changes, preset="club-match")


@pytest.mark.parametrize(
    ("toward_deg", "wind_deg", "wind_mps"),
    [(0, 0, 6.5), (180, 0, 5.5), (90, math.degrees(math.atan(0.5 / 6)), math.hypot(6, 0.5))],
)
def test_her_wind_is_the_wind_over_the_ground_less_the_current(toward_deg, wind_deg, wind_mps):
    seen = club(Placed(0, 100, PORT), ASTERN, 2, current(0.5, toward_deg)).seen(1, Seat.A)
    assert (seen.wind_deg, seen.wind_speed_mps) == pytest.approx((wind_deg, wind_mps))
    toward_rad = math.radians(toward_deg)
    assert seen.current_mps == pytest.approx((math.sin(toward_rad) / 2, math.cos(toward_rad) / 2))


def test_her_place_is_over_the_ground_and_her_heading_and_speed_are_through_the_water():
    boats = club(Placed(0, 100, PORT), ASTERN, 90, LONG | current(0.6, 270)).track.boats[:, Seat.A]
    (then, now), heading_rad = boats[[-21, -1]], math.radians(boats["heading_deg"][-1])
    over_the_ground_mps = (now["x_m"] - then["x_m"]) / 10, (now["y_m"] - then["y_m"]) / 10
    through_mps = now["speed_mps"] * np.array([math.sin(heading_rad), math.cos(heading_rad)])
    assert over_the_ground_mps == pytest.approx(np.add(through_mps, (-0.6, 0)), abs=1e-3)


@pytest.mark.parametrize(("x_m", "expected_mps"), [(0, 0.4), (100, 0.48), (-200, 0.24), (-900, 0)])
def test_a_gradient_makes_it_stronger_on_the_right(x_m, expected_mps):
    race = club(Placed(x_m, 100, PORT), ASTERN, 2, current(0.4, 0, 0.2))
    assert race.track.boats["current_y_mps"][0, Seat.A] == pytest.approx(expected_mps)


def split(changes, seconds=100):
    """A goes left and B right; both tack half way, and come back. Returns A's lead."""
    tacks = gives(Action.TACK, seconds / 2 - 5)
    a, b = Placed(-30, 100, STARBOARD, tacks), Placed(30, 100, PORT, tacks)
    margins_m = club(a, b, seconds, LONG | changes).track.margin_m
    return margins_m[-1] - margins_m[0]


@pytest.mark.parametrize("toward_deg", [0, 60, 90, 200, 270])
def test_a_current_that_is_the_same_everywhere_favours_neither_side(toward_deg):
    assert split(current(0.6, toward_deg)) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(("toward_deg", "sign"), [(180, 1), (0, -1)])
def test_the_side_with_less_foul_current_or_more_fair_gains(toward_deg, sign):
    assert sign * split(current(0.4, toward_deg, 0.3)) > 10


@pytest.mark.parametrize("toward_deg", [0, 90, 180, 270])
def test_it_moves_the_laylines_and_she_lays_the_mark_from_the_new_ones(toward_deg):
    scenario = load_scenario("club-match", SQUARE_CLUB | current(0.6, toward_deg))
    laylines = Laylines(scenario)

    def tacks_on_the_layline(seen):
        is_due = seen.me.tacks == 0 and laylines.distances_m(seen)[0] < 2
        return Action.TACK if is_due else Action.HOLD

    race = club(
        Placed(0, 200, STARBOARD, tacks_on_the_layline), ASTERN, 170, current(0.6, toward_deg)
    )
    boat = race.track.boats[:, Seat.A]
    fetching = boat[
        (boat["tacks"] == 1) & (boat["turn_way"] == 0) & (boat["y_m"] < 380) & (boat["leg"] == 1)
    ]
    assert boat["tacks"][np.argmax(boat["leg"] == 2)] == 1
    assert np.abs(fetching["heading_deg"] - fetching["wind_deg"] - PORT).max() < 6
    still = club(Placed(0, 200, STARBOARD), ASTERN, 1, {}).seen(0, Seat.A)
    moved_m = laylines.distances_m(race.seen(0, Seat.A))[0] - laylines.distances_m(still)[0]
    assert abs(moved_m) > 20


@pytest.mark.parametrize("toward_deg", [0, 90, 180, 270])
def test_the_time_to_the_line_allows_for_it(toward_deg):
    prestart = {"race.prestart_s": 0.5, "race.has_entry": False}
    race = club(Placed(35, -50, STARBOARD), ASTERN, 60, prestart | current(0.6, toward_deg))
    assert race.seen(0.5, Seat.A).me.to_line_s == pytest.approx(race.result.starts_s[0], abs=1)


@pytest.mark.parametrize("bias_deg", [5, 10, -10])
def test_the_favoured_end_is_the_lines_length_times_the_sine_of_the_bias_to_windward(bias_deg):
    bias = {"course.line_bias_deg": bias_deg, **LONG}
    pin_m, committee_m = club(Placed(0, 99, PORT), ASTERN, 1, bias).seen(0, Seat.A).line
    assert math.dist(pin_m, committee_m) == pytest.approx(75)
    a, b = (Placed(x_m, y_m + 20, STARBOARD) for x_m, y_m in (pin_m, committee_m))
    assert club(a, b, 1, bias).margin_m == pytest.approx(75 * math.sin(math.radians(bias_deg)))


def rounding_s(orders, tack, changes, seeds):
    """For A, alone."""
    alone = {"start.a": {"x_m": 0, "y_m": 10, "tack": tack}, "start.b.x_m": -3000}
    settings = SQUARE_CLUB | alone | {"race.prestart_s": 0} | changes
    state = kind_of(load_scenario("club-match", settings)).batch(seeds)
    while (state.boats["leg"][:, Seat.A] < 2).any():
        state.advance(orders, Orders.holding(len(seeds)))
    return state.scoresheets["legs_began_s"][:, Seat.A, 2]


def tacks_when_headed(threshold_deg):
    def orders(seen):
        is_headed = (2 * seen.me.tack - 1) * seen.wind_deg > threshold_deg
        return Orders.of(is_headed & (seen.me.y_m < seen.mark[1] - 80))

    return orders


def test_a_skew_puts_the_mark_to_the_right_and_the_long_tack_first_is_right():
    skewed = {"course.skew_deg": 20, "wind.sigma_deg": 0.8, "wind.memory_s": 0}
    mark_m = club(Placed(0, 99, PORT), ASTERN, 1, skewed).seen(0, Seat.A).mark
    assert mark_m == pytest.approx(
        (400 * math.sin(math.radians(20)), 400 * math.cos(math.radians(20)))
    )
    long_s, short_s = (
        rounding_s(tacks_when_headed(90), tack, skewed, range(100))
        for tack in ("port", "starboard")
    )
    assert (short_s - long_s).mean() > 2 * (short_s - long_s).std() / 10


def test_in_an_oscillation_tacking_on_the_headers_beats_holding_on():
    swinging = {"wind.swing_deg": 10, "wind.swing_s": 240, "course.length_m": 1000}
    tacking_s, holding_s = (
        rounding_s(tacks_when_headed(each), "port", swinging, range(20)) for each in (2, 90)
    )
    assert (holding_s - tacking_s).min() > 0
    assert (holding_s - tacking_s).mean() > 20


def test_an_oscillation_has_its_amplitude_and_period():
    swinging = {"wind.swing_deg": 8, "wind.swing_s": 100}
    wind_deg = club(Placed(0, 99, PORT), ASTERN, 150, LONG | swinging).track.wind_deg
    assert (wind_deg.min(), wind_deg.max()) == pytest.approx((-8, 8), abs=0.01)
    assert wind_deg[200:] == pytest.approx(wind_deg[:-200])


def test_in_a_persistent_shift_the_inside_boat_gains_the_separation_times_its_sine():
    inside, outside = Placed(100, 100, PORT), Placed(-100, 100, PORT)
    race = club(inside, outside, 60, LONG | {"wind.trend_deg_per_min": 10})
    assert race.track.wind_deg[-1] == pytest.approx(10)
    assert race.margin_m == pytest.approx(200 * math.sin(math.radians(10)), rel=0.01)


def test_a_swing_and_a_trend_go_on_in_a_trial():
    patterned = {"wind.swing_deg": 8, "wind.swing_s": 100, "wind.trend_deg_per_min": 4}
    race = club(Placed(0, 99, PORT), ASTERN, 60, LONG | patterned | current(0.4, 70, 0.2))
    trials = race.seen(10, Seat.A).trials(1)
    for _ in range(60):
        trials.step([Action.HOLD], [Action.HOLD])
    then, now = race.seen(40, Seat.A), trials.seen(Seat.A)
    assert (now.wind_deg[0], now.me.x_m[0]) == pytest.approx((then.wind_deg, then.me.x_m))


def test_each_seed_draws_its_own_conditions_within_the_ranges():
    scenario = load_scenario("club-match")
    seen = kind_of(scenario).batch(range(200)).observe(Seat.A)
    (pin_x_m, pin_y_m), _ = seen.line
    bias_deg = np.degrees(np.arctan2(pin_y_m, -pin_x_m))
    assert (bias_deg.min(), bias_deg.max()) == pytest.approx(scenario.course.line_bias_deg, abs=0.5)
    assert len({*np.sign(seen.current_mps[0])}) == len({*np.sign(seen.current_mps[1])}) == 2
    square = kind_of(load_scenario("club-match", SQUARE_CLUB)).batch(range(2)).observe(Seat.A)
    assert square.line == ((-37.5, 0), (37.5, 0))


@pytest.mark.parametrize(
    "marks",
    [
        [(60, 350, "starboard")],
        [(0, 300, "port"), (-170, 160, "port"), (20, 50, "port")],
        [(30, 250, "port"), (0, 60, 40), (30, 250, "port")],
    ],
)
def test_a_mirrored_course_and_wind_give_the_mirrored_track(marks):
    def track(way):
        other = {"port": "starboard", "starboard": "port"} if way < 0 else {}
        laid = [
            {"x_m": way * x_m, "y_m": y_m}
            | ({"gate_m": how} if how == 40 else {"leave": other.get(how, how)})
            for x_m, y_m, how in marks
        ]
        changes = {
            "course.marks": laid,
            "course.line_m": 200,
            "wind.trend_deg_per_min": way * 1.5,
            "race.prestart_s": 0,
            "start.a": {"x_m": way * 15, "y_m": 10, "tack": other.get("port", "port")},
            "start.b.y_m": -9000,
        }
        scenario = load_scenario(
            "club-match", SQUARE_CLUB | changes | current(0.4, way * 70, way * 0.2)
        )
        race = run_race(LeftToTheHelm, LeftToTheHelm, scenario, 0)
        assert race.result.ending == "finish"
        return race.track.boats[:, Seat.A]

    right, left = track(1), track(-1)
    assert left["x_m"] == pytest.approx(-right["x_m"], abs=1e-3)
    assert left["y_m"] == pytest.approx(right["y_m"], abs=1e-3)
