import json
import math

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from racesim import InputError
from tests.formats.outing import MPS_PER_KN

WINDS_KN = [8, 12, 16]
SPEEDS_KN = {52: [5.8, 6.6, 7.0], 90: [6.4, 7.4, 7.9], 135: [5.8, 7.1, 8.1], 180: [4.0, 5.6, 6.9]}
BEAT_DEG, BEAT_KN = [43, 40, 39], [5.2, 6.0, 6.4]
RUN_DEG, RUN_KN = [144, 150, 160], [5.3, 6.5, 7.3]
WITH_A_BEAT = {40: [5.0, 6.0, 6.4]} | SPEEDS_KN


def vmgs(angles_deg, speeds_kn):
    pairs = zip(angles_deg, speeds_kn, strict=True)
    return [round(abs(math.cos(math.radians(angle))) * speed, 3) for angle, speed in pairs]


BEAT_VMG, RUN_VMG = vmgs(BEAT_DEG, BEAT_KN), vmgs(RUN_DEG, RUN_KN)


def scaled(values, per_kn):
    return [round(value * per_kn, 4) for value in values]


def grid(*labelled, rows=SPEEDS_KN, corner="TWS", wind=1, boat=1, between=";"):
    body = [(angle, scaled(speeds, boat)) for angle, speeds in rows.items()]
    lines = [(corner, scaled(WINDS_KN, wind)), *labelled, *body]
    return "".join(between.join(map(str, [label, *values])) + "\n" for label, values in lines)


def in_units(corner, wind, boat):
    return grid(rows=WITH_A_BEAT, corner=corner, wind=wind, boat=boat)


def matrix(angles=tuple(WITH_A_BEAT), per_kn=1, turned=False, keys=("tws", "twa", "stw"), **more):
    rows = [scaled(WITH_A_BEAT[angle], per_kn) for angle in angles]
    values = (scaled(WINDS_KN, per_kn), angles, list(zip(*rows, strict=True)) if turned else rows)
    return json.dumps(dict(zip(keys, values, strict=True)) | more, indent=1)


DIALECTS = {
    "Swedish": grid(("Kryssvinkel", BEAT_DEG), ("Kryssfart", BEAT_VMG)),
    "French, between spaces": grid(
        ("Angle au près", BEAT_DEG), ("Vitesse au près", BEAT_KN), between=" "
    ),
    "Russian, the run first": grid(
        ("Попутный", RUN_VMG), ("Угол", RUN_DEG), ("Лавировка", BEAT_VMG), ("Угол", BEAT_DEG)
    ),
    "angles together": grid(("a1", BEAT_DEG), ("a2", RUN_DEG), ("v2", RUN_KN), ("v1", BEAT_KN)),
    "labelled like winds": grid(
        ("TWA", BEAT_DEG), ("Windward VMG", BEAT_VMG), ("TWA", RUN_DEG), ("VMG", RUN_VMG)
    ),
    "among other rows": grid(
        ("Up AWA", [26, 26, 27]), ("Up", BEAT_DEG), ("Heel", [9, 17, 21]), ("Up kn", BEAT_KN)
    ),
    "colons": grid(("Beat angle:", BEAT_DEG), ("Beat VMG", BEAT_VMG), between=",")
    .replace("VMG,", "VMG:")
    .replace("52,", "52:,"),
    "lost degree signs": grid(rows=WITH_A_BEAT, between="\t").replace("0\t5.0", "0?\t5.0"),
    "mangled degree signs": grid(rows=WITH_A_BEAT)
    .replace("40;", "40Â°;")
    .replace("52;", "52\ufffd;"),
    "an empty column": grid(rows=WITH_A_BEAT, between=";;"),
    "m/s in a title": "Wind and boat speeds in m/s\n" + in_units("TWA", MPS_PER_KN, MPS_PER_KN),
    "m/s in a comment": "# metres per second\n" + in_units("TWA", MPS_PER_KN, MPS_PER_KN),
    "m/s in the corner": in_units("twa/tws (m/s)", MPS_PER_KN, MPS_PER_KN),
    "m/s for the wind alone": in_units("twa/tws (m/s)", MPS_PER_KN, 1),
    "two units in a footnote": in_units("TWA", MPS_PER_KN, 1.852) + "TWS in m/s and BSP in km/h",
    "Expedition in m/s": "!speeds in m/s\n4.116 40 2.6 90 3.3\n6.173 40 3.0867 90 3.8\n",
    "a blank": "twa/tws;8;12;20\n40;5.5;;7\n60;6;7;7.5\n",
    "a column of dashes": "twa/tws 8 12 16\n40 5.5 - 6.5\n60 6 - 7.5\n",
    "matrix": matrix(),
    "matrix by wind": matrix(turned=True, keys=("windSpeeds", "windAngles", "boatSpeeds")),
    "square matrix": matrix((40, 90, 180)),
    "square matrix by wind": matrix((40, 90, 180), turned=True),
    "matrix in m/s": matrix(per_kn=MPS_PER_KN, units="m/s"),
    "matrix with units in its keys": matrix(per_kn=1.852, keys=("tws_kmh", "twa_deg", "stw_kmh")),
    "matrix in radians": json.dumps(
        {
            "units": {"tws": "m/s", "twa": "rad", "boatSpeed": "m/s"},
            "axes": {"tws": [4.1156, 8.2311], "twa": [0.6981, 1.5708, 3.1416]},
            "values": {"boatSpeedMatrix": [[2.8294, 3.3, 2.1], [3.3439, 4.1, 3.5]]},
        }
    ),
    "matrix with a null": '{"tws":[8,12,16],"twa":[40,60],"stw":[[5.5,null,6.5],[6,7,7.5]]}',
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_beat(polar_of, dialect):
    beat = polar_of(DIALECTS[dialect]).beat(12)
    assert (beat.angle_deg, beat.speed_kn) == pytest.approx((40, 6), abs=0.002)


@pytest.mark.parametrize("dialect", ["Russian, the run first", "angles together"])
def test_the_run_is_read_as_well(polar_of, dialect):
    assert polar_of(DIALECTS[dialect]).curves[12][150] == pytest.approx(6.5, abs=0.002)


@pytest.mark.parametrize(
    ("dialect", "words"),
    [
        ("Swedish", "'Kryssfart' is taken for her VMG"),
        ("French, between spaces", "is taken for her boat speed"),
        ("among other rows", "'Heel' is no beat or run"),
        ("m/s in the corner", "boat speeds in m/s; the file gives no unit for boat speeds"),
        ("a column of dashes", "blank cells filled in from the winds on either side: 2"),
    ],
)
def test_what_is_assumed_is_told(polar_of, dialect, words):
    assert words in "\n".join(polar_of(DIALECTS[dialect]).warnings)


def test_neither_a_zero_nor_a_blank_at_the_edge_is_filled_in(polar_of):
    polar = polar_of("twa/tws;8;12;16\n30;4;0;5\n35;;5;6\n60;6;7;7.5\n")
    assert (list(polar.curves[8]), list(polar.curves[12])) == ([30, 60], [35, 60])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (grid(("a", BEAT_DEG), ("v", BEAT_KN), rows={}), "line 3: 'v' could be VMG or boat speed"),
        (grid(("Beat VMG", BEAT_VMG)), "line 2: this VMG has no row of angles"),
        (grid(("4O", BEAT_KN)), "line 2: '4O' is not an angle"),
        (in_units("tws m/s", MPS_PER_KN, 0.7), "line 1: boat speeds could be in m/s too"),
        ("from m/s to knots\n" + grid(), "line 1: wind speeds are said to be in both"),
        (matrix((40, 52, 90)), "its rows could be either"),
        (matrix(units="furlongs"), "'furlongs' is no unit of speed"),
        (matrix().replace("7.4", '"fast"'), "'stw': 'fast' is not a number"),
        (matrix().replace("7.4,", ""), "5 rows of 3 speeds"),
        ('{"tws":[4,6],"twa":[0.7,1.5,3],"stw":[[2,3],[3,4],[2,3]]}', "these are radians"),
    ],
    ids=range(10),
)
def test_what_is_ambiguous_is_refused_with_the_cause(polar_of, text, cause):
    with pytest.raises(InputError, match=cause):
        polar_of(text)


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    dialect=st.sampled_from(list(DIALECTS)),
    at=st.integers(0, 200),
    cut=st.integers(0, 9),
    junk=st.text('0189.,;:-e \t\n"{[]?', max_size=4),
)
def test_a_spoilt_polar_gives_a_result_or_a_clear_error(polar_of, dialect, at, cut, junk):
    text = DIALECTS[dialect]
    try:
        beat = polar_of(text[:at] + junk + text[at + cut :]).beat(12)
    except InputError:
        return
    assert 25 <= beat.angle_deg <= 70
    assert 0 < beat.speed_kn <= 70
