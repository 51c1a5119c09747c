"""A real race's own start line, sailing its own course again, and doing so from the window."""

import numpy as np
import pygame
import pytest

from racesim import InputError, Seat, files, load_replay, save_replay
from racesim.coach.review import review
from racesim.controller.live import LiveController, Session
from racesim.controller.setup import second_try
from racesim.formats.tracks.fixes import LineMark
from racesim.tracks.finding import Known, race_in
from racesim.tracks.importing import import_race
from racesim.tracks.loading import load_boats
from racesim.tracks.stand_in import ends_of
from racesim.viewer.app import App
from racesim.viewer.screens.menu import Backdrop
from racesim.viewer.screens.reviewing import ReviewScreen
from racesim.viewer.screens.start import Menus
from tests.tracks.water import BEAT_DEG, CHART, NOON, TOP, Boat, a_day, fixes, gpx, written
from tests.viewer.hands import canvas, next_screen, press

GUN = Known(gun="12:05:00")
LINE = [tuple(map(float, CHART.degrees(end_m))) for end_m in (6 - 40j, 6 + 80j)]
"""Square to the wind, and 6 m to windward of A at the gun."""


def test_with_the_line_there_is_a_start_report(tmp_path, racesim):
    written(tmp_path, a_day(laps=1))
    ends = " ".join("{:.7f},{:.7f}".format(*end) for end in LINE)
    assert not racesim(f"import me.gpx them.gpx -o race.json --gun 12:05:00 --line {ends}").status
    report, made_good_mps = (
        racesim("review race.json --json").json["at_the_gun"],
        2.5 * np.cos(np.radians(BEAT_DEG)),
    )
    assert report["a"]["late_s"] == pytest.approx(6 / made_good_mps, abs=1)
    assert report["b"]["late_s"] == pytest.approx(21 / made_good_mps, abs=1)
    assert report["b"]["behind_m"] - report["a"]["behind_m"] == pytest.approx(15, abs=2)
    assert (report["a"]["end"], report["b"]["end"]) == ("pin", "middle")
    assert review(import_race([tmp_path / "me.gpx"], GUN).race)[0].at_the_gun is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (LINE[::-1], "pin first"),
        ([LINE[0]] * 2, "0 m apart"),
        ([(10, 10), (10, 10.001)], "m from it"),
    ],
)
def test_a_line_that_cannot_be_the_races_is_refused(tmp_path, line, cause):
    with pytest.raises(InputError, match=cause):
        import_race(written(tmp_path, a_day(laps=1)), GUN._replace(line=line))


def test_the_line_is_the_last_that_was_marked_before_the_gun(tmp_path):
    boats, chart = load_boats(written(tmp_path, a_day(laps=1)), None)
    noon_s, elsewhere = NOON.timestamp(), tuple(map(float, CHART.degrees(-100j)))
    marks = [
        (50, True, elsewhere),
        (100, True, LINE[0]),
        (150, False, LINE[1]),
        (900, True, elsewhere),
    ]
    boats[0].line_marks = [LineMark(noon_s + at_s, *mark) for at_s, *mark in marks]
    assert race_in(boats, chart, GUN).line == tuple(LINE)


def test_a_triangle_is_sailed_again_round_its_own_marks(tmp_path):
    def triangle(boat, side):
        boat.zigzag_to(TOP, side, 3 if side < 0 else 4).reach_to(300 - 380j).reach_to(50 - 20j)
        return (
            boat.zigzag_to(TOP, -1).zigzag_to(0j, -1, 2).sail(180, 2.5, 8).mill(boat.time_s + 200)
        )

    boats = (
        triangle(Boat(-30 + 0j).mill(300, -10j), -1),
        triangle(Boat(-40 + 10j).mill(300, -15 + 10j), 1),
    )
    real = import_race(written(tmp_path, boats), GUN).race
    assert [leg.kind for leg in real.course.legs[1:]] == ["beat", "reach", "reach", "beat", "run"]
    network = "optimal,think=0"
    again = LiveController(
        second_try(real, 300, Seat.A, network, network), Session(has_a_coach=False)
    )
    race = load_replay(save_replay(again.race.finish(), "again.json"))
    assert ends_of(race.course)[:-1] == pytest.approx(ends_of(real.course)[:-1], abs=0.1)
    assert all(mark.berth_m < 0 for mark in race.course.marks)
    assert (race.result.ending, race.track.boats["leg"].max()) == ("finish", 5)


def dropped(*paths, on=None):
    menu = on or Menus(App(has_a_coach=False), Backdrop()).start()
    for path in paths:
        menu.handle(pygame.Event(pygame.DROPFILE, file=str(path)))
    menu.handle(pygame.Event(pygame.DROPCOMPLETE))
    return next_screen(menu)


def test_tracks_that_are_dropped_on_the_window_lead_to_the_review(tmp_path):
    mine, theirs = written(tmp_path, a_day(laps=1))
    alone = dropped(mine)
    assert "Drop the other boat's track" in alone.items[0].note
    (both := dropped(theirs, on=alone)).frame(canvas(), 0.1)
    press(both, pygame.K_RETURN)
    assert isinstance(next_screen(both), ReviewScreen)
    (kept,) = files.replays_folder().glob("*.json")
    assert load_replay(kept).scenario.rival == "track"


def test_two_boats_are_chosen_from_a_fleet_that_is_dropped(tmp_path):
    for name, boat in zip(
        ("Ann", "Bob", "Cy"), [*a_day(laps=1), a_day(1, beat_mps=2.3)[1]], strict=True
    ):
        (tmp_path / f"{name}.gpx").write_text(gpx(fixes(boat), name=name))
    menu = dropped(*sorted(tmp_path.glob("*.gpx")))
    for offered in (["Ann", "Bob", "Cy"], ["Bob", "Cy"]):
        assert [it.label for it in menu.items] == offered
        press(menu, pygame.K_RETURN)
        menu = next_screen(menu)
    assert menu.title == "Your race"
