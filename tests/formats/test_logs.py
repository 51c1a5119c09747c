import json
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st
from scipy.signal import lfilter

from racesim import InputError, Policy, load_replay, load_scenario, run_race, save_replay
from racesim.formats.logs.reading import read_wind_log
from racesim.physics.wind import wind_deg
from racesim.scenario.inspection import inspect_file
from tests.crew import Holds
from tests.formats.outing import sentence

EXAMPLE = Path(__file__).parents[2] / "examples" / "evening-breeze.csv"


def nmea(*bodies):
    return "".join(f"{sentence(body)}\n" for body in bodies)


def across_midnight(first, second):
    return nmea("GPRMC,235958,A,,,,,5,0,311224,10,E", *first, "GPZDA,000002,,,,00,", *second)


def table(heading, *times):
    return f"{heading}\n{times[0]},350,10\n{times[1]},10,10\n"


# Each is 10 kn from 350°, then from 10° four seconds later.
DIALECTS = {
    "MWD": across_midnight(["WIMWD,350,T,340,M,10,N,,"], ["WIMWD,,T,0,M,,,5.1444,M"]),
    "MWV": across_midnight(["IIHDG,20,,,,", "IIMWV,320,T,10,N,A"], ["IIMWV,340,T,18.52,K,A"]),
    "VWT": across_midnight(["IIHDT,0,T", "IIVWT,10,L,10,N,,,,"], ["IIVWT,10,R,10,N,,,,"]),
    "apparent": across_midnight(
        ["IIVHW,260,T,,,10,N,,", "IIMWV,45,R,14.142,N,A"], ["IIHDT,10,T", "IIMWV,0,R,20,N,A"]
    ),
    "ISO": table("Time,TWD,TWS", "2024-12-31T23:59:58Z", "2025-01-01T01:00:02+01:00"),
    "day first": table(
        "date,time,Wind Direction (deg),Wind speed [kn]", "31/01/24,23:59:58", "01/02/24,00:00:02"
    ),
    "month first": table("Timestamp,wind_dir,tws", "2/1/2024 11:59:58 PM", "2/2/2024 12:00:02 AM"),
    "clock": "A title\n\n" + table("TIME,TWD,TWS", "23:59:58", "00:00:02").replace(",", ";"),
    "Expedition": table("Utc,Twd,Tws", 45000.5, 45000.5 + 4 / 86400),
    "sparse": "!Boat,Utc,TWS,TWD\n!boat,0,5,6\n!v11\n"
    "0,45000.5,5,10,6,350\n0,45000.5000463,6,10,5,10\n",
    "sparse, with a blank row": "!Boat,Utc,TWS,TWD\n\n !boat , 0 , 5 , 6\n"
    "0,45000.5,5,10,6,350\n0,45000.5000463,6,10,5,10\n",
    "a row of units": "time,twd,tws\ns,deg,km/h\n0,350,18.52\n4,10,18.52\n",
    "short MWD": across_midnight(["WIMWD,350,T,10,N,5.1,M"], ["WIMWD,0,M,10,N,5.1,M"]),
    "a log's empty compass": across_midnight(
        ["IIHDT,20,T", "VWVHW,0,T,0,M,6,N,,", "IIMWV,330,T,10,N,A"], ["IIMWV,350,T,10,N,A"]
    ),
    "one line, timed by GGA": nmea(
        "GPGGA,120000,,,,,1", "WIMWD,350,T,,,10,N", "GPGGA,120004,,,,,1", "WIMWD,10,T,,,10,N"
    ).replace("\n", ""),
    "a second clock": across_midnight(
        ["IIZDA,015958,,,,00,", "WIMWD,350,T,,,10,N"], ["IIZDA,020002,,,,00,", "WIMWD,10,T,,,10,N"]
    ),
    "units between spaces": "# Time TWS (kn) TWD (deg) HDG\n2024-06-05 12:55:00 10 350 1\n"
    "2024-06-05 12:55:04 10 10 1\n",
    "a comma in a heading": '"Position (lat, lon)",UTC Time,Avg Wind Dir,Wind Speed (m/sec)\n'
    '"1,2",12.55.00,350,5.1444\n"1,2",12.55.04,10,5.1444\n',
    "a title like a heading": "Wind direction against time\n" + table("t,twd,tws", 0, 4),
    "radians": "time,twd,tws\ns,rad,kn\n0,6.10865,10\n4,0.17453,10\n",
    "a dropout": "secs,twd,tws\n0,350,10\n2,0,0\n3,-1,-1\n4,10,10\n",
    "new channels and another boat": "!Boat,Utc,TWD,TWS\n0,45000.5,350,10\n1,45000.50002,90,3\n"
    "!Boat,Utc,BSP,TWS,TWD\n0,45000.5000463,6,10,10\n",
    "hhmmss": table("time (hhmmss),twd,tws", 125958, 130002),
    "ISO basic": table("time,twd,tws", "20241231T235958Z", "20250101T000002Z"),
    "minutes and seconds": table("time,twd,tws", "59:58.0", "00:02.0"),
    "ctime": table("time,twd,tws", "Tue Dec 31 23:59:58 2024", "Wed Jan  1 00:00:02 2025"),
    "a named zone": table("time,twd,tws", "2024-06-05 23:59:58 CEST", "2024-06-06 00:00:02 CEST"),
    "microseconds": table("epoch,twd,tws", 1717592100000000, 1717592104000000),
    "seconds past midnight": table("secs,twd,tws", 86398, 2),
    "metres a second": "secs\tdirection\tspeed m/s\n0\t350,0\t5,1444\n4\t10°\t5,1444\n",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_wind(write, dialect):
    log = read_wind_log(write("log", DIALECTS[dialect]))
    assert log.times_s == pytest.approx([0, 4], abs=0.01)
    assert log.directions_deg == pytest.approx([350, 10], abs=0.01)
    assert (log.mean_speed_kn, log.direction_sd_deg) == pytest.approx((10, 10), abs=0.01)


def test_what_is_skipped_is_counted(write):
    noise = "$WIMWD,99,T,,,9,N,,*00\n!AIVDM,1,1,,A,x,0*00\n" + nmea("IIMWV,1,T,1,N,V")
    log = read_wind_log(write("log", DIALECTS["MWD"] + noise))
    assert len(log.times_s) == 2
    assert log.warnings == [
        f"skipped 1: {why}" for why in ("bad checksums", "AIS sentences", "void sentences")
    ]


def test_a_sentence_of_any_other_kind_is_passed_over(write):
    others = nmea(*(f"GP{kind},1,2,3" for kind in ("ADD", "GSV", "XDR")))
    assert read_wind_log(write("log", others + DIALECTS["MWD"])).warnings == []


def test_a_boats_speed_is_not_taken_for_the_winds(write):
    log = read_wind_log(write("log", "secs,TWD,Speed\n0,350,6\n4,10,6\n"))
    assert (log.source, log.mean_speed_kn) == ("secs, TWD", None)
    vague = read_wind_log(write("track", "secs,direction,speed kn\n0,350,6\n4,10,6\n"))
    assert vague.warnings == ["the column 'direction' is taken to be the wind's"]


@pytest.mark.parametrize(
    ("dates", "days", "warnings"),
    [
        (("2024-01-02", "2024-02-02"), 31, []),
        (("13/01/2024", "14/01/2024"), 1, []),
        (("01/02/2024", "02/02/2024"), 1, ["dates are taken to have the day first"]),
        (("02/01/2024", "02/02/2024"), 1, ["dates are taken to have the month first"]),
    ],
)
def test_a_guess_at_the_order_of_a_date_is_told(write, dates, days, warnings):
    log = read_wind_log(write("log", "time,twd\n{} 12:00,1\n{} 12:00,2\n".format(*dates)))
    assert (log.times_s[-1], log.warnings) == (days * 86_400, warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time Boat Speed TWD TWS\n0 6 350 10\n", "line 2: 4 cells under 5 titles"),
        ("Time,TWD\n0,350,5\n", "line 2: 3 cells under 2 titles"),
        ("Time,TWD\n0,SW\n", "line 2 is '0 SW'"),
        (
            "secs,twd\n" + "".join(f"{t % 600},5\n" for t in range(1200)),
            "same times more than once",
        ),
        (" \n", "is empty"),
    ],
    ids=range(5),
)
def test_what_is_ambiguous_is_refused_with_the_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_wind_log(write("log", text))


def test_ndbc_is_newest_first_and_too_coarse_to_race(write):
    head = "#YY  MM DD hh mm WDIR WSPD\n#yr  mo dy hr mn degT m/s\n"
    path = write(
        "buoy", head + "2024 01 02 00 10 20 5\n2024 01 02 00 00 MM MM\n2024 01 01 23 50 10 5\n"
    )
    log = read_wind_log(path)
    assert (log.directions_deg.tolist(), log.mean_speed_kn) == (
        [10, 20],
        pytest.approx(9.72, abs=0.01),
    )
    with pytest.raises(InputError, match="too coarse"):
        load_scenario(wind_log=path)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    text=st.sampled_from(list(DIALECTS.values())),
    at=st.integers(0, 130),
    cut=st.integers(0, 9),
    junk=st.text('0189.,;:-e \t\n"$*/', max_size=4),
)
def test_a_spoilt_log_gives_a_result_or_a_clear_error(write, text, at, cut, junk):
    try:
        facts = inspect_file(write("spoilt", text[:at] + junk + text[at + cut :]), None, None)
    except InputError:
        return
    assert json.dumps(facts, allow_nan=False)


def exact(true_deg, rng):
    return true_deg


def noisy(true_deg, rng):
    return true_deg + rng.normal(0, 4, len(true_deg))


def damped(true_deg, rng):
    kept = np.exp(-1 / 5)
    return lfilter([1 - kept], [1, -kept], noisy(true_deg, rng))


def thrown_in_tacks(true_deg, rng):
    swing_deg = 60 * np.sin(np.linspace(0, np.pi, 12))
    return noisy(true_deg, rng) + np.resize(np.pad(swing_deg, (200, 0)), len(true_deg))


@pytest.mark.parametrize("instrument", [exact, noisy, damped, thrown_in_tacks])
@pytest.mark.parametrize(("sigma_deg", "memory_s"), [(0.5, 0), (1.0, 180)])
def test_the_fit_recovers_a_known_wind_through_an_instrument(
    write, sigma_deg, memory_s, instrument
):
    changes = {
        "wind": {"sigma_deg": sigma_deg, "memory_s": memory_s},
        "race": {"time_limit_s": 40_000, "step_s": 1},
    }
    rng = np.random.default_rng(0)
    true_deg = np.unwrap(wind_deg(load_scenario("match", changes), rng), period=360)
    rows = (f"{t},{each % 360:.2f}" for t, each in enumerate(instrument(true_deg, rng)))
    facts = inspect_file(write("log", "\n".join(["secs,twd", *rows])), None, None)
    assert facts["sigma_deg"] == pytest.approx(sigma_deg, rel=0.1)
    assert facts["memory_s"] == pytest.approx(memory_s, rel=0.3)
    if instrument is thrown_in_tacks:
        assert "sudden swings" in facts["warnings"][0]
    if instrument is not damped:
        assert facts["noise_deg"] == pytest.approx(0 if instrument is exact else 4, abs=0.5)


def test_a_race_never_sails_through_a_gap_nor_jumps_at_north(write):
    rows = [f"{t},{(358 + t / 200) % 360}" for t in range(700)] + [
        f"{t},90" for t in range(900, 1600)
    ]
    scenario = load_scenario(wind_log=write("log.csv", "\n".join(["secs,twd", *rows])))
    winds_deg = np.array([wind_deg(scenario, np.random.default_rng(seed)) for seed in range(20)])
    assert 1 < np.abs(winds_deg).max() < 4
    assert len(set(winds_deg[:, 400])) > 3


def test_neither_a_skipper_nor_a_replay_is_given_the_log():
    class Peeks(Holds, Policy):
        def start(self, scenario, rng):
            assert scenario.wind.log_deg == ()

    race = run_race(Peeks, Holds, scenario := load_scenario(wind_log=EXAMPLE), seed=1)
    assert scenario.wind.log_deg
    assert race.result.faults == (None, None)
    assert load_replay(save_replay(race, "race.json")).scenario.wind.log_deg == ()


def test_gpx_places_the_course_on_the_earth(racesim):
    save_replay(run_race("router", "router", seed=1), "race.json")
    assert racesim("export race.json -o race.gpx --position 50,-1 --bearing 90").status == 0
    document = gpxpy.parse(Path("race.gpx").read_text("utf-8"))
    (mark,), origin = document.waypoints, gpxpy.geo.Location(50, -1)
    assert (mark.latitude, mark.longitude > -1, len(document.tracks)) == (50, True, 2)
    assert origin.distance_2d(mark) == pytest.approx(1500, rel=0.005)
