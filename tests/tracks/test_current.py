"""A current is found where instruments or the tracks show it, and is allowed for."""

import cmath
import math

import numpy as np
import pytest

from racesim import load_replay, load_scenario, save_replay
from racesim.coach.review import review
from racesim.formats.units import KNOT_MPS
from racesim.tracks.conditions import _water
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from racesim.tracks.report import facts, table_rows
from racesim.tracks.stand_in import stand_in
from tests.tracks.water import CHART, Boat, fixes, written

GUN = Known(gun="12:05:00")


def racing_in(current_mps):
    """Each boat's places through the water. Her marks, which are anchored, move through it."""
    boats = Boat(-30 + 0j), Boat(-40 + 0j, 2.45, 3.15)
    for boat, side in zip(boats, (-1, 1), strict=True):
        boat.mill(300, 10j * side)
        for mark in (600, 50, 600, 0):
            for_s = 300.0
            for _ in range(8):
                trial = Boat(boat.places[-1], boat._beat_mps, boat._run_mps)
                to = mark - current_mps * (boat.time_s + for_s - 300)
                for_s = trial.zigzag_to(to, side, 4 if mark > 100 else 2).time_s
            boat.zigzag_to(to, side, 4 if mark > 100 else 2)
        boat.sail(180, 2.5, 8).sail(90, 0.1, 60)
    return boats


def logged(folder, boats, current_mps, has_a_log):
    """The compass is 9° out, the log reads 6% low, and she makes 4° of leeway on a beat."""
    paths = [folder / f"{name}.csv" for name in "ab"]
    for path, boat in zip(paths, boats, strict=True):
        lines = ["time,lat,lon,heading" + ",STW (kn)" * has_a_log]
        rows = fixes(boat, noise_m=1, tide_mps=current_mps)
        for (time, north, east), way in zip(rows, np.diff(boat.places), strict=True):
            course_deg = math.degrees(cmath.phase(way))
            leeway_deg = math.copysign(4, course_deg) * (abs(course_deg) < 60)
            heading_deg = (CHART.up_deg + course_deg - leeway_deg + 9) % 360
            speed = f",{0.94 * abs(way) / KNOT_MPS:.2f}" * has_a_log
            lines.append(f"{time.isoformat()},{north:.7f},{east:.7f},{heading_deg:.1f}{speed}")
        path.write_text("\n".join(lines))
    return paths


def current_told(imported):
    told = facts(imported, GUN)["current"]
    return cmath.rect(told["mps"], math.radians(told["toward_deg"] - CHART.up_deg)), told["from"]


@pytest.mark.parametrize("current_mps", [0.4j, -0.35, 0.25 - 0.25j])
@pytest.mark.parametrize("source", ["log", "compass"])
def test_instruments_give_it_in_spite_of_their_errors(tmp_path, current_mps, source):
    paths = logged(tmp_path, racing_in(current_mps), current_mps, source == "log")
    imported = import_race(paths, GUN)
    assert current_told(imported) == (pytest.approx(current_mps, abs=0.06), source)
    assert imported.performances[0][:2] == pytest.approx((44, 2.5), rel=0.04)


@pytest.fixture(scope="module")
def across(tmp_path_factory):
    folder = tmp_path_factory.mktemp("across")
    return import_race(written(folder, racing_in(0.4j), noise_m=1, tide_mps=0.4j), GUN)


def test_tracks_alone_show_the_part_across_the_wind(across):
    assert current_told(across) == (pytest.approx(0.4j, abs=0.05), "tracks")
    assert across.limits == []
    assert "0.8 kn toward 1" in dict(it[:2] for it in table_rows(across, GUN))["current"]


def test_the_wind_over_the_ground_is_that_which_the_boats_felt_less_the_current(across):
    """They felt 5 m/s from straight ahead, as racesim guesses by their speed."""
    turned_deg = math.degrees(math.atan2(-0.4, 5))
    assert across.found.chart.up_deg == pytest.approx(CHART.up_deg + turned_deg, abs=1.5)
    felt_deg = across.race.track.boats["wind_deg"][across.race.track.boats["leg"] > 0]
    assert felt_deg.mean() == pytest.approx(-turned_deg, abs=1.5)


def test_no_speed_is_put_down_to_the_tack_that_is_set_forward(across):
    reviewed, chance = review(across.race)
    assert chance is not None
    assert not [it for it in reviewed.mistakes if it.kind == "slow spell"]
    assert max(abs(leg.gains.unexplained_s) for leg in reviewed.legs if leg.gains) < 8


def test_it_is_kept_and_is_sailed_again_in(across, tmp_path):
    race = load_replay(save_replay(across.race, tmp_path / "race.json"))
    again = stand_in(race, 400).state_at([800])
    assert again.boats["current_x_mps"][0] == pytest.approx(0.4, abs=0.05)
    felt_deg = again.boats["wind_deg"][0] - again.wind_deg[0]
    assert felt_deg == pytest.approx(math.degrees(math.atan2(0.4, 5)), abs=1)


@pytest.mark.parametrize("source", ["log", "tracks"])
def test_slack_water_is_left_alone(tmp_path, source):
    boats = racing_in(0j)
    paths = logged(tmp_path, boats, 0j, True) if source == "log" else written(tmp_path, boats)
    assert facts(import_race(paths, GUN), GUN)["current"] is None


def test_a_current_that_the_simulated_boats_could_not_stem_is_a_limit():
    water, (limit,) = _water(-3 + 0j, load_scenario("short-match"))
    assert (water.current_mps, "5.8 knots, is too strong" in limit.words) == (0, True)
