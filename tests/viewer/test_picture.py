"""The right thing in the right place, read back from the pixels."""

import numpy as np
import pytest

from racesim import Seat, load_scenario, run_race
from racesim.viewer.drawing import theme
from tests.crew import Holds, Hunts, situation, starts
from tests.frames import Frame


def assert_both_boats_show(frame):
    for boat in frame.boats:
        assert frame.shows(theme.BOATS[boat.seat], boat.position_m, within_px=14)


def test_each_boat_is_drawn_where_she_is_at_every_event_of_a_race():
    race = run_race(Hunts, "router", "drill-port-starboard", seed=0)
    assert {"tack", "keeping clear"} <= {event.kind for event in race.events}
    for time_s in [event.time_s for event in race.events[:8]] + [race.duration_s]:
        assert_both_boats_show(Frame(race, time_s))


def test_the_boats_are_not_mistaken_for_each_other():
    frame = Frame(run_race(Holds, Holds, situation((-80, 0, "port"), (80, 0, "port"), 1)), 0)
    assert not frame.shows(theme.BOATS[Seat.B], (-80, 0), within_px=14)
    assert not frame.shows(theme.BOATS[Seat.A], (80, 0), within_px=14)


@pytest.mark.parametrize(
    "changes",
    [
        {"start.a.x_m": -100_000, "boat.length_m": 1, "boat.speed_mps": 50},
        {"wind.sigma_deg": 10, "boat.speed_mps": 0.1, "boat.beam_m": 40},
    ],
)
def test_in_odd_races_too(changes):
    scenario = load_scenario("paper", changes | {"race.time_limit_s": 100})
    race = run_race("random", "random", scenario, seed=1)
    for time_s in (0, 30, 100):
        assert_both_boats_show(Frame(race, time_s))


def test_of_two_boats_on_one_spot_the_second_shows():
    changes = {"start.a.x_m": 100, "start.a.tack": "starboard", "race.time_limit_s": 2}
    frame = Frame(run_race(Holds, Holds, load_scenario("paper", changes)), 0)
    assert frame.shows(theme.BOATS[Seat.B], (100, 0), within_px=14)


def test_the_water_is_dark_to_leeward_of_a_boat_and_not_to_windward():
    changes = {"start": starts((-80, 0, "port"), (80, 0, "port")), "race.time_limit_s": 1}
    frame = Frame(run_race(Holds, Holds, load_scenario("match", changes), seed=0), 0)
    to_leeward, to_windward = (frame.around((-80, y_m), 6).mean(axis=0) for y_m in (-41, 41))
    assert to_windward == pytest.approx(theme.WATER, abs=15)
    assert to_leeward == pytest.approx(theme.blend(theme.WATER, theme.SHADOW, 0.67), abs=15)


def test_the_mark_its_ring_and_the_laylines_lie_where_they_should():
    frame = Frame(run_race(Holds, Holds, situation((-50, 1400, "port"), (90, 1380, "port"), 1)), 0)
    layline = theme.blend(theme.WATER, theme.MARK, 0.75)
    assert frame.shows(theme.MARK, (0, 1500))
    assert frame.shows(theme.WHITE, (30, 1500))
    assert [frame.shows(layline, (x_m, 1440)) for x_m in (-60, -30, 30, 60)] == [1, 0, 0, 1]


def test_gold_water_is_drawn_on_the_side_that_the_map_says():
    def left_half(*_):
        return np.repeat([[1.0], [0.0]], 32, axis=0).repeat(2, axis=1)

    race = run_race(Holds, Holds, situation((-80, 0, "port"), (80, 0, "port"), 1))
    frame = Frame(race, 0, tacking_region=left_half)
    left, right = (frame.around((x_m, -60), 6).mean(axis=0) for x_m in (-120, 120))
    assert left == pytest.approx(theme.blend(theme.WATER, theme.GOLD, 0.5), abs=15)
    assert right == pytest.approx(theme.WATER, abs=15)
