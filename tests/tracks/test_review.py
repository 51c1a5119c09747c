import csv
from pathlib import Path

import numpy as np
import pygame
import pytest
from msgspec.structs import asdict

from benchmarks.real_races import RoundTrip
from racesim import InputError, load_replay, load_scenario, rank_orders, run_race, save_replay
from racesim.coach.review import review
from racesim.formats.tracks.reading import read_tracks
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from racesim.viewer.app import App
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen
from tests.controller.races import sail
from tests.tracks.water import BEAT_DEG, TOP, Boat, a_day, fixes, written
from tests.viewer.hands import canvas, next_screen, press

STORED = Path(__file__).parents[1] / "stored"


def imported(folder, boats, **how):
    return import_race(written(folder, boats, **how), Known(gun="12:05:00")).race


@pytest.fixture(scope="module")
def overstood(tmp_path_factory):
    """A stands on for 25 s past the first layline. B is 4% slower upwind, and slow in her tacks."""
    boats = a_day(beyond_s=25, beat_mps=2.4, tack_loss_s=5)
    return boats, imported(tmp_path_factory.mktemp("race"), boats, noise_m=0.3)


def test_each_legs_gain_is_split_into_its_true_causes(overstood):
    _, first, run, second, _ = review(overstood[1])[0].legs
    assert first.gains.overstanding_s < -12 < -1 < second.gains.overstanding_s
    assert second.gains.speed_s == pytest.approx(
        550 / np.cos(np.radians(44)) * (1 / 2.4 - 1 / 2.5), abs=4
    )
    assert second.gains.manoeuvres_s == pytest.approx(3 * 5 - 2 * 3, abs=4)
    assert abs(second.gains.unexplained_s) < 4
    assert abs(run.gains.speed_s) < 2


def made_good_mps(speed_mps=2.5, header_deg=0):
    return speed_mps * np.cos(np.radians(BEAT_DEG + header_deg))


def in_line(beyond_s=0, beat_mps=2.5, tack_loss_s=1):
    """B starts 40 s late, clear of A's bad air, and but for what is planted sails just as A."""
    return [
        Boat(-30 + 0j, tack_loss_s=1).mill(300).race(-1, laps=1),
        Boat(-40 + 10j, beat_mps, tack_loss_s=tack_loss_s)
        .mill(340)
        .race(-1, laps=1, beyond_s=beyond_s),
    ]


def across_a_shift():
    """The wind goes 8° right for a minute, with A on starboard and B on port. Each tacks twice."""
    boats = Boat(-30 + 0j).mill(300, -40j), Boat(-40 + 10j).mill(300, 40j)
    for boat, side in zip(boats, (-1, 1), strict=True):
        for shift_deg, for_s in ((0, 30), (8, 60), (0, 30)):
            boat.sail(side * BEAT_DEG + shift_deg, 2.5, for_s)
        boat.zigzag_to(TOP + 400, side).zigzag_to(0j, -1, 2)
    return boats


@pytest.mark.parametrize(
    ("boats", "cause", "planted_s"),
    [
        (in_line(), "speed_s", 0),
        (in_line(beat_mps=2.4), "speed_s", 600 / made_good_mps(2.4) - 600 / made_good_mps()),
        (in_line(tack_loss_s=5), "manoeuvres_s", 2 * (5 - 1)),
        (
            in_line(beyond_s=25),
            "overstanding_s",
            in_line(beyond_s=25)[1].roundings_s[0] - in_line()[1].roundings_s[0],
        ),
        (
            across_a_shift(),
            "shifts_s",
            60 * (made_good_mps(header_deg=-8) - made_good_mps(header_deg=8)) / made_good_mps(),
        ),
    ],
)
def test_a_planted_loss_is_put_down_to_its_cause_and_no_other(tmp_path, boats, cause, planted_s):
    beat = review(imported(tmp_path, boats, noise_m=0.3))[0].legs[1]
    expected_s = dict.fromkeys(asdict(beat.gains), 0) | {cause: planted_s}
    assert beat.gain_s == pytest.approx(planted_s, abs=2)
    assert asdict(beat.gains) == pytest.approx(expected_s, abs=max(2, 0.15 * planted_s))


def test_each_tack_has_its_own_cost(overstood):
    turns = [it for it in review(overstood[1])[0].turns if it.leg == "beat 2"]
    assert [it.lost_s for it in turns] == pytest.approx(
        [3 + 2 * (it.boat == "b") for it in turns], abs=1
    )
    assert len(turns) == 5


def test_the_missed_layline_is_the_costliest_moment_and_no_foul_is_called(overstood):
    (a, _), race = overstood
    reviewed, chance = review(race)
    worst = reviewed.mistakes[0]
    assert (worst.boat, worst.better) == ("a", "better to tack: past the layline")
    assert worst.time_s - 120 + 300 == pytest.approx(a.turns_s[1] - 25, abs=12)
    assert worst.loss > 0.1
    assert (race.winner, reviewed.result, chance[-1]) == ("a", 1, 1)
    assert race.penalties == (0, 0)
    best, *_ = rank_orders(race, worst.time_s - 30)
    assert best.chance == pytest.approx(chance[round(2 * worst.time_s) - 60], abs=0.1)


def test_a_flurry_of_needless_tacks_is_one_moment_with_their_whole_cost(tmp_path):
    a, b = Boat(-30 + 0j).mill(300, -10j).sail(-44, 2.5, 60), Boat(-40 + 10j).mill(300, -15 + 10j)
    for side in (1, -1, 1, -1):
        a.sail(44 * side, 1.25, 6).sail(44 * side, 2.5, 6)  # each loses 3 s
    worst = review(imported(tmp_path, [a.race(-1), b.race(1)], noise_m=0.3))[0].mistakes[0]
    assert (worst.boat, worst.kind) == ("a", "tack made")
    assert "; 4 turns in 3" in worst.better
    assert (worst.time_s - 120, worst.lost_s) == pytest.approx((58, 12), abs=3)


def test_a_simulated_race_comes_back_from_noisy_tracks():
    trip = RoundTrip(run_race("textbook", "textbook", "short-match", seed=2), seed=2, every_s=3)
    errors, turns = trip.errors(), trip.turns()
    assert errors["mean wind (°)"] < 3
    assert errors["shifts (° RMS)"] < 4
    assert errors["worst mark (lengths)"] < 2
    assert turns["tacks found"] > 3
    assert set(+turns) == {"tacks found", "gybes found"}


def round_a_triangle():
    return [
        Boat(-30 + 0j).mill(300, start).zigzag_to(TOP, -1).reach_to(500 - 600j).reach_to(0j)
        for start in (0j, -20 + 0j)
    ]


def foilers():
    boats = (Boat(-30 + 0j, speed, 1.3 * speed) for speed in (9, 8.8))
    return [
        boat.mill(300, 20j * side).race(side) for boat, side in zip(boats, (-1, 1), strict=True)
    ]


def in_a_foul_tide():
    """It flows straight down the wind, so that it does not show which way."""
    boats = Boat(-30 + 0j), Boat(-40 + 0j)
    for boat, start in zip(boats, (0j, -20 + 0j), strict=True):
        boat.mill(300, start)
        for _ in range(3):
            boat.sail(-60, 2.0, 70).sail(60, 2.0, 70)
        boat.sail(-160, 3.8, 60).sail(160, 3.8, 60)
    return boats


@pytest.mark.parametrize(
    ("boats", "why"),
    [(round_a_triangle, "reaches"), (foilers, "foilers"), (in_a_foul_tide, "tide")],
)
def test_beyond_the_skipper_only_the_measured_part_is_given(tmp_path, boats, why):
    race = imported(tmp_path, boats())
    reviewed, chance = review(race)
    assert why in reviewed.summary
    assert (chance, reviewed.mistakes, reviewed.start) == (None, [], None)
    assert reviewed.legs[1].gains
    assert reviewed.turns
    screen = ReplayScreen(App(), None, race, race.duration_s - 20)
    screen.frame(canvas(), 0.1)
    press(screen, pygame.K_t)
    assert (screen.successor is screen) == (why != "reaches")


def test_a_lone_boat_is_reviewed_against_how_optimal_would_have_sailed(tmp_path):
    race = imported(tmp_path, a_day(laps=1, beyond_s=40)[:1])
    reviewed, _ = review(race)
    assert (race.skippers, race.winner) == (("me", "optimal"), "b")
    assert 15 < -race.result.margin_s < 50
    assert {it.boat for it in reviewed.mistakes} == {"a"}
    assert "layline" in reviewed.mistakes[0].better
    boat = race.track.boats[:, 1]
    top_m = np.hypot(boat["x_m"] - TOP.imag - 10, boat["y_m"] - TOP.real).min()
    assert top_m < 25


def test_it_can_be_sailed_again_from_any_moment_in_its_own_wind(overstood):
    race, saved = overstood[1], []
    at_s = race.duration_s - 150
    screen = ReplayScreen(App(lambda _, path: saved.append(path)), None, race, at_s)
    ReviewScreen(screen.app, screen, race).frame(canvas(), 0.1)
    press(screen, pygame.K_g)
    again = next_screen(screen).controller
    row, track = len(again.race.track) - 1, again.race.track
    assert again.race.skippers == ("optimal", "optimal")
    assert again.time_s == pytest.approx(at_s, abs=1)
    assert np.diff(track.boats["y_m"][row]) == pytest.approx(
        np.diff(race.track.boats["y_m"][row]), abs=1
    )
    again.speed = 128
    sail(again)
    second = load_replay(saved[0])
    assert second.result.ending == "finish"
    assert second.result.roundings_s == race.result.roundings_s
    assert second.track.wind_deg[row + 20] == race.track.wind_deg[row + 20]


def test_it_is_saved_whole_and_exports_to_where_it_was_sailed(overstood, racesim):
    boats, race = overstood
    assert load_replay(save_replay(race, "race.json")) == race
    for suffix in ("csv", "gpx"):
        assert racesim(f"export race.json -o race.{suffix}").status == 0
    with Path("race.csv").open() as file:
        assert len(list(csv.DictReader(file))) == len(race.track)
    exported, (time, north, east) = read_tracks(Path("race.gpx"))[0], fixes(boats[0])[350]
    row = exported.times_s.searchsorted(time.timestamp())
    assert (exported.latitudes_deg[row], exported.longitudes_deg[row]) == pytest.approx(
        (north, east), abs=1e-5
    )
    assert "shifts and side" in racesim("review race.json").out


def test_a_stored_real_race_still_opens_and_is_no_scenario_to_sail():
    race = load_replay(STORED / "replay-v2-real.json")
    assert [leg.name for leg in review(race)[0].legs] == ["beat", "run"]
    with pytest.raises(InputError, match="is a record"):
        run_race("textbook", "textbook", race.scenario)
    with pytest.raises(InputError, match="racesim import"):
        load_scenario("short-match", {"kind": "real"})


def test_a_long_stop_is_charged_in_full(tmp_path):
    boats = a_day(laps=1)
    boats[0].places[450:450] = [boats[0].places[450]] * 90
    worst = review(imported(tmp_path, boats, every_s=2, noise_m=0.5))[0].mistakes[0]
    assert (worst.boat, worst.kind) == ("a", "slow spell")
    assert (worst.time_s, worst.lost_s) == pytest.approx((270, 90), abs=6)
