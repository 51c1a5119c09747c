import json

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from racesim import InputError
from tests.formats import messages as say
from tests.formats.outing import MPS_PER_KN, assert_is_the_outing, sentence, told, written

NORTH = "True (ground referenced to North)"
OURS, THEIRS = "vessels.urn:mrn:imo:mmsi:200000001", "vessels.urn:mrn:imo:mmsi:200000002"


def stamped(prefix):
    return written(
        *(lambda m, part=part: prefix(m) + part(m) for part in (say.hdt(), say.mwv_true()))
    )


def her_neighbours_wind(m):
    return say.wind_paths("directionTrue", m.heading_deg, "speedTrue", 3)


def as_text(m):
    return (
        f"{m.iso} 2 105 255 130306 Wind Data:  SID = 0; Wind Speed = {m.wind_kn * MPS_PER_KN:.2f}"
        f" m/s; Wind Angle = {m.direction_deg:.1f} deg; Reference = {NORTH}"
    )


def analyzed_heading(m):
    fields = {"Heading": say.in_radians(m.heading_deg), "Reference": "True"}
    return json.dumps(say.analyzed(m, 127250, fields))


def analyzed_angle(m):
    fields = {"Wind Speed": m.wind_kn * MPS_PER_KN, "Wind Angle": say.in_radians(m.angle_deg)}
    return json.dumps(say.analyzed(m, 130306, fields | {"Reference": "True (boat referenced)"}))


DIALECTS = {
    "tag block in seconds": stamped(lambda m: f"\\s:mast,c:{m.unix_s}*00\\"),
    "tag block in milliseconds": stamped(lambda m: f"\\c:{m.unix_s}000,n:7*00\\"),
    "Unix prefix": stamped(lambda m: f"{m.unix_s}.250 "),
    "elapsed prefix": stamped(lambda m: f"({m.unix_s % 10_000}.25) "),
    "multiplexed": stamped(lambda m: f"{m.unix_s}123;N;"),
    "ISO prefix": stamped(lambda m: f"{m.iso},"),
    "clock in brackets": stamped(lambda m: f"[{m.time:%H:%M:%S}.120] (COM3) "),
    "local date prefix": stamped(lambda m: f"{m.time:%d/%m/%Y %I:%M:%S %p}\t"),
    "time after the checksum": written(lambda m: f"{say.mwd()(m)},r1,{m.unix_s}"),
    "quoted in a table": written(
        lambda m: f'{m.iso},NMEA0183,COM1,"{say.mwd()(m)}"', top="timestamp,type,id,message"
    ),
    "talkers with digits": written(say.rmc("03"), say.hdt("24"), say.mwv_true("U1")),
    "boat speed in km/h": written(
        lambda m: sentence(f"GPZDA,{m.time:%H%M%S},,,,,"),
        say.hdt(),
        lambda m: sentence(f"IIVHW,,T,,M,,N,{m.boat_kn * 1.852:.2f},K"),
        say.mwv_apparent(),
    ),
    "ground speed in km/h": written(
        lambda m: sentence(f"GPZDA,{m.time:%H%M%S},,,,,"),
        say.hdt(),
        lambda m: sentence(f"GPVTG,,T,,M,,N,{m.boat_kn * 1.852:.2f},K"),
        say.mwv_apparent(),
    ),
    "an invalid THS": written(say.rmc(), say.hdt(), say.always("IITHS,0.0,V"), say.mwv_true()),
    "Signal K": written(say.delta(say.direction_paths)),
    "Signal K, apparent": written(say.delta(say.boat_paths), say.delta(say.apparent_paths)),
    "Signal K, a list": "[\n" + written(lambda m: say.delta(say.direction_paths)(m) + ",") + "]",
    "Signal K, greeted": written(
        say.delta(her_neighbours_wind, THEIRS),
        say.delta(her_neighbours_wind, THEIRS),
        say.delta(say.direction_paths, OURS),
        top=json.dumps({"name": "server", "version": "2.0", "self": OURS}),
    ),
    "Signal K, among other vessels": written(
        say.delta(say.boat_paths, OURS),
        say.delta(lambda m: {"navigation.headingTrue": m.boat_kn / 6}, THEIRS, hours=-1),
        say.delta(say.apparent_paths, OURS),
    ),
    "Signal K, all three multiplexed": written(
        lambda m: f"{m.unix_s}000;A;{say.raw_heading(m)}",
        lambda m: f"{m.unix_s}000;N;{say.vhw()(m)}",
        lambda m: f"{m.unix_s}000;I;{say.delta(say.apparent_paths, 'vessels.self')(m)}",
    ),
    "canboat raw": written(
        say.raw_direction,
        lambda m: f"{m.iso},3,129029,2,255,43," + ",".join(["0a"] * 43),
        lambda m: f"{m.iso},2,130306,105,255,8,00,ff,ff,ff,ff,f8,ff,ff",
        top="# format=FAST",
    ),
    "canboat raw, apparent": written(
        say.raw_heading, say.raw_speed, lambda m: say.raw_wind(m, *m.apparent, 2)
    )
    .replace("T", "-")
    .replace("Z", ""),
    "canboat raw, true off the bow": written(
        say.raw_heading, lambda m: say.raw_wind(m, m.angle_deg, m.wind_kn, 4)
    ),
    "analyzer": written(say.analyzed_wind(say.in_degrees, NORTH)),
    "analyzer, numbers in quotes": written(
        say.analyzed_wind(lambda angle_deg: str(say.in_degrees(angle_deg)), NORTH)
    ).replace("130306", '"130306"'),
    "analyzer -si": written(
        say.analyzed_wind(say.in_radians, NORTH), top='{"version":"5.0.0","units":"si"}'
    ),
    "analyzer -si, with no banner": written(analyzed_heading, analyzed_angle),
    "analyzer -nv": written(say.analyzed_wind(say.in_degrees, {"value": 0, "name": NORTH})),
    "analyzer -camel": written(
        say.analyzed_wind(
            say.in_degrees, NORTH, ("windSpeed", "windAngle", "reference"), "windData"
        )
    ),
    "analyzer as text": written(as_text),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_wind(log_of, dialect):
    assert_is_the_outing(log_of(DIALECTS[dialect]))


@pytest.mark.parametrize(
    ("dialect", "words"),
    [
        ("multiplexed", "the logger's time stamps"),
        ("an invalid THS", "skipped 30: void sentences"),
        ("Signal K, among other vessels", f"the boat is taken to be {OURS[8:]!r}"),
        ("analyzer -si, with no banner", "taken to be radians"),
        ("canboat raw", "skipped 30: readings of wind direction from device 105"),
    ],
)
def test_what_is_assumed_is_told(log_of, dialect, words):
    assert words in told(log_of(DIALECTS[dialect]))


def test_the_analyzers_banner_settles_small_angles(log_of):
    wind = say.analyzed_wind(lambda angle_deg: 3.5, NORTH)
    log = log_of(written(wind, top='{"version":"5.0.0","units":"std"}'))
    assert log.mean_direction_deg == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (written(say.mwd()), "has no time"),
        (written(say.delta(say.boat_paths)), "has no wind direction or wind angle"),
        (written(lambda m: say.raw_wind(m, 40, 10, 4)), "30 readings of .* without a heading"),
    ],
    ids=range(3),
)
def test_a_log_that_lacks_something_is_refused_with_the_cause(log_of, text, cause):
    with pytest.raises(InputError, match=cause):
        log_of(text)


def assert_is_sound(log_of, text):
    try:
        log = log_of(text)
    except InputError:
        return
    assert 0 <= log.mean_direction_deg <= 360
    assert 0 <= log.times_s[-1] < 1e20
    assert 0 <= (log.mean_speed_kn or 0) < 200


FUZZ = settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
ANY_JSON = st.sampled_from([None, True, -1, 1e308, 10**400, "", "x", [], [[]], {}, {"value": []}])


@FUZZ
@given(
    dialect=st.sampled_from(list(DIALECTS)),
    at=st.integers(0, 500),
    cut=st.integers(0, 9),
    junk=st.text('0189f.,;:-e \n"$*\\{}[]', max_size=4),
)
def test_a_spoilt_log_gives_a_result_or_a_clear_error(log_of, dialect, at, cut, junk):
    text = DIALECTS[dialect][:1200]
    assert_is_sound(log_of, text[:at] + junk + text[at + cut :])


@FUZZ
@given(
    dialect=st.sampled_from(["Signal K, greeted", "analyzer -nv", "analyzer -si"]),
    path=st.lists(st.integers(0, 5), min_size=1, max_size=5),
    value=ANY_JSON,
)
def test_json_of_any_shape_gives_a_result_or_a_clear_error(log_of, dialect, path, value):
    def replaced(node, path):
        if not (path and node and isinstance(node, dict | list)):
            return value
        key = list(node if isinstance(node, dict) else range(len(node)))[path[0] % len(node)]
        node[key] = replaced(node[key], path[1:])
        return node

    lines = DIALECTS[dialect].splitlines()[:5]
    spoilt = [json.dumps(replaced(json.loads(line), path)) for line in lines]
    assert_is_sound(log_of, "\n".join(spoilt + lines))
