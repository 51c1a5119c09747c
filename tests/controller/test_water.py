"""Guide lines, words and zones on any course, and in a current."""

import math

import numpy as np
import pytest

from racesim import Action, Policy, Seat, load_scenario, run_race
from racesim.controller.captions import the_way_round
from racesim.controller.conditions import offered, scenario_in
from racesim.controller.moment import moved_m
from racesim.engine.kind import kind_of
from racesim.replay.plots import four_plots
from racesim.viewer.drawing import theme
from tests.controller.races import CALM, on_the_beat
from tests.crew import starts
from tests.frames import Frame, shown_at


class KeepsHerAngle(Policy):
    phases = ("prestart", "beat", "run")

    def decide(self, seen):
        boat = self.scenario.boat.a
        return Action.STEER, boat.run_deg if seen.leg_kind == "run" else boat.beat_deg

    def start(self, scenario, rng):
        self.scenario = scenario


def in_a_current(toward_deg, gradient=0.0, leg=1, a=(0, 100, "port"), **changes):
    placed = starts(a, (900, 100, "port"))
    placed["a"]["leg"] = placed["b"]["leg"] = leg
    water = {"current_mps": 0.6, "toward_deg": toward_deg, "gradient": gradient}
    changes = {"start": placed, "water": water, "race.time_limit_s": 150} | changes
    return run_race(KeepsHerAngle, KeepsHerAngle, on_the_beat(**changes), seed=1)


@pytest.mark.parametrize("leg", [1, 2], ids=["beat", "run"])
@pytest.mark.parametrize(("toward_deg", "gradient"), [(90, 0), (180, 0.4), (300, -0.4)])
def test_a_boat_that_begins_on_a_layline_comes_to_its_end(toward_deg, gradient, leg):
    laylines = shown_at(in_a_current(toward_deg, gradient, leg), 0).frame().laylines
    outermost = [each for each in laylines if each.is_outermost]
    for tack, (points_m, track_deg) in zip(
        ("starboard", "port"), ((it.points_m, it.track_deg) for it in outermost), strict=True
    ):
        from_m = points_m[3] if gradient else moved_m(points_m[0], track_deg, -200)
        boats = in_a_current(toward_deg, gradient, leg, (*from_m, tack)).track.boats[:, Seat.A]
        # Short of the end itself, which may be the committee boat.
        near_m = points_m[1] if gradient else moved_m(points_m[0], track_deg, -20)
        assert np.hypot(boats["x_m"] - near_m[0], boats["y_m"] - near_m[1]).min() < 2


def test_the_current_shows_on_the_dial_and_downstream_of_a_mark():
    race = in_a_current(90, a=(-25, 375, "port"))
    dial = shown_at(race, 0).frame().boats[Seat.A].dial
    assert (dial.current_deg, dial.captions[-1]) == (pytest.approx(90), "current 1.2 kn")
    frame = Frame(race, 0.0, lines=False, steered=(Seat.A,))
    assert [frame.shows(theme.FOAM, (x_m, 400), 5) for x_m in (-4.5, 4.5)] == [False, True]


def course_named(label):
    row = offered(load_scenario("short-match"), None)["Course"]
    return scenario_in("short-match", [it for it in row if it.label == label])


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("as usual", "Leave the mark to starboard"),
        ("marks to port", "Leave the mark to port"),
        ("leeward gate", "Leave the mark to starboard; go through the gate and round either side"),
        ("trapezoid", "Leave the marks to port; finish at the other line"),
    ],
)
def test_the_briefing_is_true_of_the_course(label, words):
    assert the_way_round(kind_of(course_named(label)).course) == words


def test_the_zones_of_a_gate_turn_opposite_ways_and_the_finish_has_its_own():
    scenario = load_scenario("short-match", CALM | {"course.laps": 2, "course.gate_m": 60})
    race = run_race("textbook", "textbook", scenario, seed=1)
    at_the_gate_s = [it.time_s for it in race.events if it.kind == "rounding"][2]
    zones = shown_at(race, at_the_gate_s).frame().zones
    assert {(it.centre_m[0], it.way) for it in zones if it.centre_m[0]} == {(-30, 1), (30, -1)}
    zones = shown_at(race, race.duration_s - 2).frame().zones
    assert {it.centre_m for it in zones if not it.way} == set(race.course.lines[0].ends_m)


def test_the_plots_show_a_seeds_own_line_and_its_current():
    race = run_race("textbook", "textbook", "club-match", seed=4)
    tracks = four_plots(race).axes[0]
    drawn = [tuple(map(tuple, line.get_xydata())) for line in tracks.lines]
    assert race.course.lines[0].ends_m in drawn
    assert race.course.lines != kind_of(race.scenario).course.lines
    (arrows,) = tracks.collections
    toward = math.atan2(race.conditions.current_x_mps, race.conditions.current_y_mps)
    assert math.atan2(arrows.U.sum(), arrows.V.sum()) == pytest.approx(toward)
