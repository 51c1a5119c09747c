"""The full race's picture, read back from its pixels and words. The boats are placed by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pygame
import pytest

from benchmarks.full_race_rivals import LeftToTheHelm
from racesim import Seat, load_scenario, run_race
from racesim.engine.events import Event
from racesim.physics.gusts import gust_map
from racesim.physics.terms import Rule, Tack
from racesim.viewer.app import App
from racesim.viewer.drawing import panels, theme
from racesim.viewer.drawing.boats import CLOTH, sails_of
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.playback import ReplayScreen
from tests.controller.races import CALM
from tests.frames import Frame, shown_at, words_drawn
from tests.viewer.hands import canvas, press

BLUE, YELLOW = (24, 72, 250), (255, 222, 0)
GUN_S, MARK_M, ZONE_M, PIN_M = 120, (0, 400), 16, (-37.5, 0)


@cache
def sailed(is_gusty):
    changes = ({} if is_gusty else CALM) | {"race.time_limit_s": GUN_S + 40}
    return run_race(LeftToTheHelm, LeftToTheHelm, load_scenario("short-match", changes), seed=1)


def placed(x_m, y_m, heading_deg, leg, **more):
    tack = Tack.PORT if heading_deg > 0 else Tack.STARBOARD
    return {"x_m": x_m, "y_m": y_m, "heading_deg": heading_deg, "tack": tack, "leg": leg} | more


def staged(a, b, lead_m=0.0, is_gusty=False, events=()):
    """A race in which both boats stay as they are put, at 3 m/s in a 6 m/s wind from the top."""
    race = sailed(is_gusty)
    boats = np.zeros_like(race.track.boats)
    for seat, fields in zip(Seat, (a, b), strict=True):
        for name, value in (
            {"speed_mps": 3, "wind_speed_mps": 6, "has_entered": 1} | fields
        ).items():
            boats[name][:, seat] = value
    zeros = np.zeros(len(boats))
    track = replace(race.track, boats=boats, wind_deg=zeros, margin_m=zeros + lead_m)
    return replace(race, track=track, events=tuple(events))


def at_the_line(**a):
    return staged(placed(-10, -20, 39, 0) | a, placed(20, -30, -39, 0, to_line_s=34))


def count_of(colour, pixels):
    return int((np.abs(pixels - colour).max(axis=-1) < 12).sum())


def test_the_line_runs_from_the_pin_to_the_committee_boat():
    frame = Frame(at_the_line(), GUN_S - 30)
    assert frame.shows(theme.MARK, PIN_M)
    assert [frame.shows(theme.WHITE, (x_m, 0)) for x_m in (-45, -30, 0, 30, 50)] == [0, 1, 1, 1, 0]
    assert frame.shows(theme.WHITE, (39, 3))  # her bow
    assert not frame.shows(theme.WHITE, (-39, 3))
    assert frame.shows(BLUE, (-10, -20), 6)
    assert frame.shows(YELLOW, (20, -30), 6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"to_line_s": 9}, "21 s to burn"),
        ({"to_line_s": 30}, "on time"),
        ({"has_entered": False}, "enter: sail down through the line"),
        ({"y_m": 10}, "over the line: get below it"),
    ],
)
def test_before_the_gun_each_boat_is_told_how_she_stands(changes, words):
    assert {"0:30 to the gun", words, "4 s late"} <= Frame(at_the_line(**changes), GUN_S - 30).words


def test_the_committee_boat_flies_the_colour_of_a_recalled_boat():
    clear, over = (Frame(at_the_line(over_early=each), GUN_S + 1) for each in (False, True))
    assert [frame.shows(BLUE, (44, 0), 6) for frame in (clear, over)] == [False, True]
    assert "The gun: the line is open" in clear.words - over.words
    assert "Recall: A is over early, and must go back behind the line" in over.words - clear.words


def test_a_boat_shows_a_flag_for_each_penalty_that_she_owes():
    def yellow_px(owed):
        race = staged(placed(-20, 200, 39, 1), placed(20, 200, 39, 1, penalties_owed=owed))
        return count_of(YELLOW, Frame(race, GUN_S + 30).pixels)

    none, one, two = map(yellow_px, range(3))
    assert one - none > 100
    assert two - one == pytest.approx(one - none, rel=0.2)


def test_the_umpires_call_names_the_boat_and_the_rule_and_then_goes():
    call = Event(GUN_S + 10, "b", "penalty", "rule 10: port keeps clear of starboard")
    race = staged(placed(-20, 200, 39, 1), placed(20, 200, 39, 1), events=[call])
    words = "Penalty on B, rule 10: port keeps clear of starboard"
    assert [words in Frame(race, GUN_S + each).words for each in (9, 11, 39)] == [0, 1, 0]


@pytest.mark.parametrize(("holder", "colour"), [(None, None), (Seat.A, BLUE), (Seat.B, YELLOW)])
def test_the_zone_takes_the_colour_of_the_boat_with_mark_room(holder, colour):
    a, b = (placed(12 * seat, 375, -39, 1, has_mark_room=seat == holder) for seat in Seat)
    frame, top_m = Frame(staged(a, b), GUN_S + 30), MARK_M + ZONE_M * np.array([0.6, 0.8])
    assert frame.shows(theme.MARK, MARK_M)
    assert frame.shows(theme.WHITE, top_m)
    assert not frame.shows(theme.WHITE, (6, 408))
    assert [each for each in (BLUE, YELLOW) if frame.shows(each, top_m, 4)] == [colour] * bool(
        colour
    )
    assert ("mark-room" in frame.words) == bool(colour)


def test_the_boat_with_right_of_way_says_why():
    race = staged(placed(-12, 200, 39, 1, rule=Rule.OPPOSITE_TACKS), placed(12, 200, -39, 1))
    assert "right of way: starboard" in Frame(race, GUN_S + 30).words


def test_the_stronger_the_wind_the_darker_the_water():
    race = staged(placed(-150, 200, 39, 1), placed(150, 200, 39, 1), is_gusty=True)
    frame, x_m, y_m = Frame(race, GUN_S), np.linspace(-120, 120, 13), np.linspace(140, 260, 7)
    shares = gust_map(np.array(race.wind_waves), x_m, y_m, 6.0 * GUN_S)
    lightness = np.array([[np.median(frame.around((x, y), 4).sum(1)) for y in y_m] for x in x_m])
    assert np.corrcoef(shares.ravel(), lightness.ravel())[0, 1] < -0.95
    assert np.ptp(lightness) > 40


def test_bad_air_is_paler_than_the_water_and_lies_along_the_apparent_wind():
    frame = Frame(staged(placed(0, 200, 39, 1), placed(50, 170, 39, 1)), GUN_S + 30, lines=False)
    water, shaded, clear = sum(theme.WATER), *(frame.around((x_m, 180), 10) for x_m in (-5, 14))
    assert shaded.sum(1).min() >= water - 6  # never dark, as a gust is
    dots, none = (np.mean(each.sum(1) > water + 90) for each in (shaded, clear))
    assert dots > 0.05 > 3 * none


@pytest.mark.parametrize(("leg", "heading_deg"), [(0, 153), (1, 39), (2, 153), (2, 60)])
def test_the_spinnaker_is_set_only_on_a_run_with_the_wind_astern(leg, heading_deg):
    race = staged(placed(-20, 200, heading_deg, leg), placed(20, 200, heading_deg, leg))
    frame, heading_rad = Frame(race, GUN_S + 30), np.radians(heading_deg + 12)
    ahead_m = (20 + 5.2 * np.sin(heading_rad), 200 + 5.2 * np.cos(heading_rad))
    cloth = theme.livery(frame.boats[Seat.B]).track
    is_set = (leg, heading_deg) == (2, 153)
    assert frame.boats[Seat.B].trim.spinnaker == is_set
    if leg:  # with the line in view too, the hull is enlarged, and reaches that far
        assert frame.shows(cloth, ahead_m, 1) == is_set


@pytest.mark.parametrize(
    ("heading_deg", "eased", "flaps"), [(39, 0, False), (39, 1, True), (3, 0, True)]
)
def test_sails_flap_when_eased_or_head_to_wind(heading_deg, eased, flaps):
    race = staged(placed(0, 200, heading_deg, 1, eased=eased), placed(40, 200, 39, 1))
    frames = (shown_at(race, GUN_S + each).frame() for each in (30, 30.3))
    now, soon = (sails_of(frame, frame.boats[Seat.A]) for frame in frames)
    assert [cloth for _, cloth in now] == [CLOTH, CLOTH]
    assert (np.abs(now[0][0] - soon[0][0]).max() > 0.02) == flaps


def test_the_map_shows_the_boats_between_the_line_and_the_mark():
    race = staged(placed(-100, 300, 39, 1), placed(100, 100, -39, 1))
    sheet = Canvas(pygame.Surface((200, 200)), px_per_unit=2)
    shown, far_away = shown_at(race, GUN_S + 30), View(1e4, 0.0, 1.0, 10, 10)
    panels.draw_course_map(sheet, shown.frame(), shown.moment, far_away)
    pixels = pygame.surfarray.array3d(sheet.surface).astype(int)
    mark, blue, yellow = (
        np.argwhere(np.abs(pixels - colour).max(axis=2) < 12).mean(axis=0)
        for colour in (theme.MARK, BLUE, YELLOW)
    )
    line = np.array([100, (pixels[100].min(axis=1) > 230).nonzero()[0].max()])
    px_per_m = (line[1] - mark[1]) / 400
    assert mark[0] == pytest.approx(100, abs=2)
    assert blue == pytest.approx(line + px_per_m * np.array([-100, -300]), abs=4)
    assert yellow == pytest.approx(line + px_per_m * np.array([100, -100]), abs=4)


def test_an_arrow_points_to_the_next_mark_of_the_boat_that_is_steered():
    race = staged(placed(0, 240, 39, 1), placed(30, 240, 153, 2))
    both, mine = (Frame(race, GUN_S + 30, steered=each).words for each in ((), (Seat.A,)))
    assert "windward mark, 20 lengths" in both & mine
    assert "finish, 30 lengths" in both - mine


def test_it_speaks_in_knots_and_lengths_until_the_key_for_si():
    race = staged(placed(-20, 200, 39, 1), placed(20, 180, 39, 1), lead_m=20)
    screen = ReplayScreen(App(), None, race, GUN_S + 30)
    for lead, speeds, wind in (
        ("2.5 lengths", "5.8, 5.8 kn", "11.7 kn"),
        ("20 m", "3.0, 3.0 m/s", "6.0 m/s"),
    ):
        screen.controller.paused = True
        with words_drawn() as words:
            screen.frame(canvas(), 1.0)
        assert {f"A leads by {lead}", speeds, f"{wind} at A"} <= words
        press(screen, pygame.K_u)


def test_the_help_says_that_dark_water_is_a_gust():
    press(screen := ReplayScreen(App(), None, sailed(False)), pygame.K_h)
    with words_drawn() as words:
        screen.frame(canvas(), 0.0)
    assert "a gust: a boat in it goes faster" in words
