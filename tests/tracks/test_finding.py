import json
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from racesim import InputError, load_replay
from racesim.formats.tracks.chart import Chart
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from racesim.tracks.report import facts
from tests.tracks.water import (
    BEAT_DEG,
    BOTTOM,
    CHART,
    RUN_DEG,
    TOP,
    Boat,
    a_day,
    fixes,
    gpx,
    written,
)

SAMPLES = Path(__file__).parents[3] / "shared" / "samples" / "races"
GUN = Known(gun="12:05:00")


def found(paths, known=GUN):
    return facts(import_race(paths, known), known)


def assert_is_the_race(told, boats, gun_s=300, chart=CHART):
    assert told["legs"] == ["beat", "run"] * (len(boats[0].roundings_s) // 2)
    assert told["wind_from_deg"] == pytest.approx(chart.up_deg, abs=3)
    for seat, boat in enumerate(boats):
        times_s = [*told["roundings_s"][seat], told["finishes_s"][seat]]
        assert times_s == pytest.approx(np.subtract(boat.roundings_s, gun_s), abs=8)
    marks_m = chart.places_m(*np.transpose(told["marks"]))
    assert np.abs(marks_m - (TOP, BOTTOM)[: len(marks_m)]).max() < 12


@pytest.mark.parametrize(("every_s", "noise_m"), [(0.2, 1), (5, 3)])
def test_the_wind_the_marks_and_the_boats_are_found(tmp_path, every_s, noise_m):
    chart, boats = Chart(-17.0, 179.999, 355.0), a_day()  # on the date line
    told = found(written(tmp_path, boats, chart=chart, every_s=every_s, noise_m=noise_m))
    assert_is_the_race(told, boats, chart=chart)
    assert told["tacks"] == (4, 6)
    assert told["limits"] == ()
    for boat in told["boats"]:
        assert (boat["beat_deg"], boat["run_deg"]) == pytest.approx((BEAT_DEG, RUN_DEG), abs=3)
        assert (boat["beat_mps"], boat["run_mps"]) == pytest.approx((2.5, 3.2), abs=0.1)


def test_the_race_is_found_among_hours_of_sailing_out_and_home(tmp_path):
    boats = Boat(-2500 - 4000j), Boat(-2500 - 3990j)
    for boat, side, start in zip(boats, (-1, 1), (-10j, -15 + 10j), strict=True):
        boat.reach_to(-2000 + 0j).zigzag_to(-40 + 0j, side, 6).roundings_s.clear()
        boat.mill(3600, start).race(side).sail(180, 2.5, 8).mill(boat.time_s + 300, -10 + 0j)
        boat.reach_to(-2500 - 4000j)
    told = found(written(tmp_path, boats, every_s=3, noise_m=1), Known())
    assert told["gun"] == "2026-06-20 13:00:00"
    assert_is_the_race(told, boats, 3600)
    assert "gun" in told["guessed"]


def test_a_reach_to_the_line_together_is_no_leg(tmp_path):
    boats = Boat(-150 + 150j), Boat(-160 + 160j)
    for boat, start in zip(boats, (-10j, -10 + 0j), strict=True):
        boat.mill(255, start - 58 + 160j).reach_to(start, 3.8).sail(-30, 2.5, 14)
        boat.race(-1).mill(boat.time_s + 200)
    assert_is_the_race(found(written(tmp_path, boats), Known()), boats)


def test_of_several_races_the_times_are_told_and_the_gun_chooses(tmp_path):
    boats = a_day(laps=1)
    for boat, side in zip(boats, (1, -1), strict=True):
        boat.roundings_s.clear()
        boat.mill(1800, 10j * side).race(side)
    paths = written(tmp_path, boats, every_s=2)
    with pytest.raises(
        InputError, match=r"2 races, from about 12:05:00 to .*; 12:30:00 to .*--gun"
    ):
        found(paths, Known())
    assert found(paths)["legs"] == ["beat", "run"]
    assert len(found(paths, Known(gun="2026-06-20T14:30:00+02:00"))["legs"]) == 4


def test_jumps_gaps_repeats_and_another_zone_do_no_harm(tmp_path):
    paths = written(tmp_path, boats := a_day())
    rows = fixes(boats[1], noise_m=0.5)
    rows[400:404] = [(time, 0.0, 0.0) for time, *_ in rows[400:404]]
    rows[500] = (rows[500][0], rows[500][1] + 0.003, rows[500][2])
    rows = rows[900:] + rows[:320] + rows[350:905]
    lines = (f"{time + timedelta(hours=10):%d/%m/%Y %H:%M:%S},{n},{e}\n" for time, n, e in rows)
    (table := tmp_path / "local.csv").write_text("time,lat,lon\n" + "".join(lines))
    told = found([paths[0], table])
    assert_is_the_race(told, boats)
    for words in ("+10 h", "1 fixes that jump", "5 fixes that repeat", "the longest 31 s"):
        assert words in " ".join(told["warnings"])


def test_options_override_the_guesses(tmp_path):
    paths, top = written(tmp_path, a_day(laps=1)), tuple(map(float, CHART.degrees(TOP + 5)))
    polar = Path(__file__).parents[2] / "examples" / "dayboat.pol"
    known = Known("12:05:00", "12:13:00", 75.0, [top], polar=polar, length_m=7.5)
    told = facts(imported := import_race(paths, known), known)
    assert (told["wind_from_deg"], told["length_m"]) == (75, 7.5)
    assert told["marks"] == [pytest.approx(top, abs=1e-6)]
    assert min(told["finishes_s"]) == pytest.approx(480, abs=1)
    boat = imported.race.scenario.boat.a
    assert (boat.beat_deg, boat.run_share) == (42, 0.98)  # the polar's


def test_instruments_give_the_wind_unless_they_are_far_out(tmp_path):
    def logged(from_deg):
        rows = enumerate(fixes(a_day(laps=1)[0]))
        lines = (f"{t},{n},{e},{from_deg + 5 * np.sin(row / 40)}\n" for row, (t, n, e) in rows)
        (path := tmp_path / "log.csv").write_text("time,lat,lon,TWD\n" + "".join(lines))
        return import_race([path, written(tmp_path, a_day(laps=1))[1]], GUN)

    assert np.ptp(logged(72).race.track.wind_deg) == pytest.approx(10, abs=0.5)
    assert "is not used" in logged(160).warnings[0]


def bicycles():
    rider, rng = Boat(), np.random.default_rng(1)
    for course_deg in np.cumsum(rng.normal(0, 50, 60)):
        rider.sail(course_deg, 7, 25)
    return [rider]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t, n, e: (t + timedelta(hours=2), n, e), "do not overlap.*--clock-ahead"),
        (lambda t, n, e: (t + timedelta(days=7), n, e), "2026-06-20.*2026-06-27"),
        (lambda t, n, e: (t, n + 1, e), "far apart, by 11. km"),
    ],
)
def test_tracks_of_different_races_are_refused(tmp_path, change, cause):
    paths = written(tmp_path, boats := a_day(laps=1), every_s=3)
    paths[1].write_text(gpx([change(*row) for row in fixes(boats[1], every_s=3)]))
    with pytest.raises(InputError, match=cause):
        found(paths)
    if "clock" in cause:
        assert_is_the_race(found(paths, GUN._replace(clock_ahead_h=2)), boats)


@pytest.mark.parametrize(
    ("boats", "known", "cause"),
    [
        (bicycles(), Known(), "bicycle.*--wind-from"),
        (bicycles(), GUN, "bicycle"),
        ([Boat().sail(0, 0.01, 900)], GUN, "hardly moves"),
        (
            a_day(laps=1),
            Known(gun="15:00:00"),
            "outside the tracks, which run from 2026-06-20 12:00",
        ),
        (a_day(laps=1), Known(gun="noon"), "takes a time"),
        (a_day(laps=1), GUN._replace(marks=[(1, 1)]), "do not both round"),
        (a_day(laps=1)[:1] * 2, GUN, "give it once"),
    ],
)
def test_what_holds_no_race_is_refused_with_a_way_out(tmp_path, boats, known, cause):
    with pytest.raises(InputError, match=cause):
        found(written(tmp_path, boats, every_s=2), known)


def test_the_command_tells_draws_and_overwrites_nothing(tmp_path, racesim):
    written(tmp_path, a_day(laps=1), every_s=3)
    Path("race.json").write_text("mine")
    ran = racesim("import me.gpx them.gpx -o race.json")
    assert "left to port" in ran.out
    assert ("12:05:00" in ran.out, ran.err) == (True, "")
    assert Path("race.json").read_text() == "mine"
    assert load_replay("race-2.json").skippers == ("me", "them")
    assert Path("race-2.png").read_bytes().startswith(b"\x89PNG")
    for wrong in ("-o me.gpx", "-o a.json --mark 50", "-o a.json --length nan"):
        assert racesim(f"import me.gpx {wrong}").status == 2


@pytest.mark.skipif(not SAMPLES.exists(), reason="the real races are not beside the checkout")
@pytest.mark.parametrize("name", ["dinghies-2", "ac36-rr1-1", "ac34-19"])
def test_real_races_are_rounded_when_they_are_known_to_have_been(name):
    expected = json.loads((SAMPLES / "expected.json").read_text())[name]
    told = found([SAMPLES / name / it for it in expected["boats"]], Known(gun=expected["gun"]))
    for ours_s, true_s in zip(told["roundings_s"], expected["roundings_s"], strict=True):
        assert len(ours_s) == len(true_s) - name.startswith("ac")  # theirs end with the finish
        assert ours_s == pytest.approx(true_s[: len(ours_s)], abs=10)


def two_that(sail):
    boats = Boat(-30 + 0j).mill(300, -10j), Boat(-40 + 10j, 2.45).mill(300, -15 + 10j)
    for boat, side in zip(boats, (-1, 1), strict=True):
        sail(boat, side)
    return boats


def reach_about(boat, side):
    rng = np.random.default_rng(side + 1)
    boat.race(side, laps=1).sail(180, 2.5, 8)
    for _ in range(8):
        boat.reach_to(complex(rng.uniform(-70, -10), rng.uniform(-150, 150)), 2.5)


def round_an_offset_mark(boat, side):
    boat.zigzag_to(TOP, side, 4).reach_to(TOP - 10 - 120j).zigzag_to(0j, -1, 2).mill(1100)


def finish_up_a_short_beat(boat, side):
    boat.zigzag_to(TOP, side, 4).zigzag_to(-300 + 0j, -1, 2).zigzag_to(0j, side, 2).mill(1400)


def round_a_triangle(boat, side):
    boat.zigzag_to(TOP, side, 4).reach_to(500 - 600j).reach_to(0j)


def b_capsizes(boat, side):
    boat.zigzag_to(TOP, side, 4).zigzag_to(BOTTOM, -1, 2).sail(44, 0.2, 400 * (side > 0))
    boat.race(side, laps=1).mill(2100)


def b_retires(boat, side):
    boat.zigzag_to(TOP, side, 4).zigzag_to(BOTTOM, -1, 2).zigzag_to(TOP, side, 4)
    if side > 0:
        boat.reach_to(300 - 3000j)
    else:
        boat.zigzag_to(BOTTOM, -1, 2).race(side, laps=1).mill(2200)


@pytest.mark.parametrize(
    ("sail", "legs"),
    [
        (reach_about, "beat run"),
        (round_an_offset_mark, "beat run"),
        (finish_up_a_short_beat, "beat run beat"),
        (round_a_triangle, "beat reach reach"),
        (b_capsizes, "beat run beat run"),
    ],
)
def test_the_race_ends_where_it_did_whatever_the_boats_do(tmp_path, sail, legs):
    told = found(written(tmp_path, boats := two_that(sail), every_s=2, noise_m=0.5))
    assert told["legs"] == legs.split()
    for boat, finish_s in zip(boats, told["finishes_s"], strict=True):
        true_s = boat.time_s if "reach" in legs else boat.roundings_s[-1]
        assert finish_s == pytest.approx(true_s - 300, abs=10)


def test_if_one_retires_the_race_ends_at_a_mark_that_both_rounded(tmp_path):
    told = found(written(tmp_path, boats := two_that(b_retires), every_s=2))
    assert "did not sail the whole course" in " ".join(told["warnings"])
    leg = len(told["legs"]) - 1
    assert told["finishes_s"] == pytest.approx([it.roundings_s[leg] - 300 for it in boats], abs=5)
