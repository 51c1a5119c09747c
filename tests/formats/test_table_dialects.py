import math

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from racesim import InputError
from tests.formats.outing import MPS_PER_KN, OUTING, assert_is_the_outing, told, written


def table(titles, values_of):
    return written(
        lambda m: ",".join([m.iso, *(f"{each:.4f}" for each in values_of(m))]), top=titles
    )


def with_speeds(titles, per_kn):
    return table(titles, lambda m: (m.direction_deg, m.wind_kn * per_kn))


DIALECTS = {
    "a name after its abbreviation": with_speeds(
        "time,TWD - True Wind Direction,TWS - True Wind Speed", 1
    ),
    "an abbreviation after its name": with_speeds(
        "time,True Wind Direction (TWD) [°],True Wind Speed (TWS) [km/h]", 1.852
    ),
    "meters/second": with_speeds("time,WindDir,WindSpeed\nTS,degrees,meters/second", MPS_PER_KN),
    "miles per hour": with_speeds("time,WindDir,WindSpeed\n,deg,Miles per Hour", 1.852 / 1.609344),
    "m s-1": with_speeds("time,wind_from_direction,wind_speed\nUTC,degree,m s-1", MPS_PER_KN),
    "a unit in the caption": with_speeds("Speeds in m/s\ntime,TWD,TWS", MPS_PER_KN),
    "a unit in each cell": written(
        lambda m: f"{m.iso},{m.direction_deg:.1f},{m.wind_kn * 1.852:.2f} km/h", top="time,TWD,TWS"
    ),
    "an average beside a gust": table(
        "time,Wind Gust (m/s),Wind Avg (m/s),Wind Direction (°)",
        lambda m: (20, m.wind_kn * MPS_PER_KN, m.direction_deg),
    ),
    "a height": with_speeds("time,wind_direction_10m (°),wind_speed_10m (km/h)", 1.852),
    "Spanish": with_speeds("time,Dirección del viento,Velocidad del viento (nudos)", 1),
    "Signal K's paths": table(
        "time,environment.wind.directionTrue,environment.wind.speedTrue",
        lambda m: (math.radians(m.direction_deg), m.wind_kn * MPS_PER_KN),
    ),
    "Signal K's paths in capitals": table(
        "TIME,ENVIRONMENT.WIND.DIRECTIONTRUE,ENVIRONMENT.WIND.SPEEDTRUE",
        lambda m: (math.radians(m.direction_deg), m.wind_kn * MPS_PER_KN),
    ),
    "an angle and a heading": table(
        "time,TWA,HDG,TWS", lambda m: (m.angle_deg, m.heading_deg, m.wind_kn)
    ),
    "an angle to 360° and a magnetic heading": table(
        "time,True Wind Angle,Heading (mag),Variation,TWS",
        lambda m: (m.angle_deg % 360, m.heading_deg + 1, -1, m.wind_kn),
    ),
    "an unused column of directions": table(
        "time,TWD,TWA,HDT - Heading True,TWS", lambda m: (0, m.angle_deg, m.heading_deg, m.wind_kn)
    ),
    "apparent wind": table(
        "time,AWA,AWS,HDG,Boat speed (km/h)",
        lambda m: (*m.apparent, m.heading_deg, m.boat_kn * 1.852),
    ),
    "Expedition, with GPS time in some rows": written(
        lambda m: f"0,{m.unix_s / 86400 + 25569:.8f},{m.direction_deg},{m.wind_kn},",
        top="!Boat,Utc,TWD,TWS,GPS time",
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_wind(log_of, dialect):
    assert_is_the_outing(log_of(DIALECTS[dialect]))


def test_units_hold_again_under_repeated_titles(log_of):
    titles, units, *rows = DIALECTS["meters/second"].splitlines()
    assert_is_the_outing(log_of("\n".join([titles, units, *rows[:9], titles, units, *rows[9:]])))


def test_full_width_digits_are_read(log_of):
    wide = {ord(each): ord(each) + 0xFEE0 for each in "0123456789.-"}
    log = log_of("secs,twd,tws\n" + "0,230.5,12\n10,-128.5°,14\n".translate(wide))
    assert (log.times_s.tolist(), log.directions_deg.tolist()) == ([0, 10], [230.5, 231.5])
    assert log.mean_speed_kn == 13


@pytest.mark.parametrize(
    ("stuck", "live"),
    [("TWD", "Wind Direction"), ("TWD", "TWD"), ("TWD 1", "TWD 2"), ("wdir", "wdir.1")],
)
def test_of_two_columns_of_directions_the_live_one_is_read(log_of, stuck, live):
    log = log_of(table(f"time,{stuck},{live},TWS", lambda m: (291, m.direction_deg, m.wind_kn)))
    assert_is_the_outing(log)
    assert f"and not from {stuck} (stuck)" in told(log)


@pytest.mark.parametrize(
    "text",
    [
        written(lambda m: f"{m.iso},,{m.direction_deg},{m.wind_kn}", top="time,TWD,WindDir,TWS"),
        table(
            "time,TWD,TWS,WindDir,WindSpeed\n,deg,kn,rad,m/s",
            lambda m: (291, 3, math.radians(m.direction_deg), m.wind_kn * MPS_PER_KN),
        ),
        table("time,TWA,HDT,Compass,TWS", lambda m: (m.angle_deg, 9, m.heading_deg, m.wind_kn)),
        table(
            "time,WindDir,TWD,TWS",
            lambda m: (m.angle_deg, math.radians(m.direction_deg), m.wind_kn),
        ),
    ],
    ids=["empty", "a masthead with its own units", "a compass", "both live"],
)
def test_a_second_column_serves_only_if_the_first_is_dead(log_of, text):
    assert_is_the_outing(log_of(text))


def of_directions(directions):
    return "secs,twd\n" + "".join(f"{at},{each}\n" for at, each in enumerate(directions))


@pytest.mark.parametrize("mark", [-1, -99, -99.9, -9, -999, 999, 6999])
@pytest.mark.parametrize("real", [[230, 232, 229], [358, 2, 359], [60, 62, 61]], ids=str)
def test_a_mark_for_a_missing_direction_is_no_bearing(log_of, mark, real):
    log = log_of(of_directions([real[0], mark, mark, real[1], mark, real[2]]))
    assert log.directions_deg.tolist() == real
    assert "skipped 3" in told(log)


def test_any_negative_that_recurs_among_bearings_to_360_is_a_mark(log_of):
    assert log_of(of_directions([230, -88, 232, -88])).directions_deg.tolist() == [230, 232]


@pytest.mark.parametrize(
    ("written_deg", "real_deg"),
    [
        ([3, -1, -4, -1, 2], [3, 359, 356, 359, 2]),
        ([-97, -99, -102, -99], [263, 261, 258, 261]),
        ([-97, -1, -99, -102, -1], [263, 261, 258]),
    ],
)
def test_signed_bearings_are_real(log_of, written_deg, real_deg):
    assert log_of(of_directions(written_deg)).directions_deg.tolist() == real_deg


def test_marks_are_found_in_headings_and_speeds_too(log_of):
    log = log_of("secs,twa,hdg,tws km/h\n0,-40,240,18.52\n20,-40,-1,18.52\n40,-40,242,99.9\n")
    assert (log.directions_deg.tolist(), log.mean_speed_kn) == ([200, 202], pytest.approx(10))


def test_a_speed_in_an_unknown_unit_is_told_and_not_read(log_of):
    log = log_of(with_speeds("time,TWD,Wind speed (Bft)", 0.3))
    assert log.mean_speed_kn is None
    assert "'Wind speed (Bft)'" in told(log)


def test_angles_with_no_side_are_told_if_she_never_tacks(log_of):
    text = "\n".join(DIALECTS["an angle and a heading"].splitlines()[:15])
    assert "on her starboard side" in told(log_of(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_speeds("time,TWD,TWS\n,deg,Beaufort", 0.3), "line 2: 'Beaufort' is no unit"),
        (table("time,TWA,HDG", lambda m: (abs(m.angle_deg), m.heading_deg)), "never negative"),
        (table("time,TWA", lambda m: [m.angle_deg]), f"{len(OUTING)} readings of TWA without a"),
    ],
    ids=range(3),
)
def test_what_cannot_be_told_is_refused_with_the_cause(log_of, text, cause):
    with pytest.raises(InputError, match=cause):
        log_of(text)


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    dialect=st.sampled_from(list(DIALECTS)),
    at=st.integers(0, 200),
    cut=st.integers(0, 9),
    junk=st.text('0189.,;:-e \t\n"#', max_size=4),
)
def test_a_spoilt_table_gives_a_result_or_a_clear_error(log_of, dialect, at, cut, junk):
    text = DIALECTS[dialect][:400]
    try:
        log = log_of(text[:at] + junk + text[at + cut :])
    except InputError:
        return
    assert 0 <= log.mean_direction_deg <= 360
    assert 0 <= (log.mean_speed_kn or 0) < 200
