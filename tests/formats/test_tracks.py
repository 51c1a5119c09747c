import math
import struct
from contextlib import suppress
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, strategies as st

from racesim import InputError
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import coordinate
from tests.formats import track_files as made
from tests.formats.track_files import NOON_S, ROWS, nmea, read, sentence, table, vkx, vkx_row
from tests.tracks.water import Boat, fixes, gpx

TIMES_S = [row[0].timestamp() for row in ROWS]
RECORDS = made.fit_records(ROWS)


def fit_with_short_times(own_time):
    """After one whole time come five bits of each, which roll over, and a developer's field."""
    fields = (0, 4, 0x85, 1, 4, 0x85, *(253, 4, 0x86) * bool(own_time))
    layout = struct.pack("<BBBHB", 0x61, 0, 0, 20, len(fields) // 3) + bytes([*fields, 1, 0, 2, 0])
    return made.fit_file(
        made.fit_records(ROWS[:1])
        + layout
        + b"".join(
            struct.pack("<Bii", 0xA0 | int(t.timestamp()) % 32, *made.semicircles(*at))
            + own_time
            + b"ab"
            for t, *at in ROWS[1:]
        )
    )


ROUTE = gpx(ROWS[::2]).replace("trkpt", "rtept").replace("trk>", "rte>").partition("<gpx>")[2]
GGA, GNS = "GPGGA,{t:%H%M%S},{at},1,8", "GNGNS,{t:%H%M%S}.00,{at},NA,8"
DATED = {
    "GPX": gpx(ROWS[:10], ROWS[10:]),
    "GPX in UTF-16": gpx(ROWS).encode("utf-16"),
    "GPX after blanks, with a bare ampersand": "\n  " + gpx(ROWS, name="Tom & Jo\x01"),
    "GPX with unpadded times": gpx(ROWS).replace("-06-", "-6-").replace(":00:0", ":0:"),
    "GPX with a timed route": gpx(ROWS).replace("</gpx>", ROUTE),
    "TCX": made.tcx(ROWS),
    "KML": made.kml(ROWS),
    "KML of points": made.kml_points(ROWS),
    "KMZ": made.zipped({"doc.kml": made.kml(ROWS), "files/icon.png": "png"}),
    "gzip": made.gzipped(gpx(ROWS)),
    "FIT": made.fit(ROWS),
    "FIT, big-endian": made.fit_file(made.fit_records(ROWS, ">")),
    "FIT, chained": made.fit(ROWS[:10]) + made.fit(ROWS[10:]),
    "FIT, never closed": made.fit_file(RECORDS, size=0),
    "FIT, with an old size": made.fit_file(RECORDS, size=15 + 13 * 10),
    "FIT, with short times": fit_with_short_times(b""),
    "FIT, with short times and void ones": fit_with_short_times(b"\xff" * 4),
    "VKX": vkx(ROWS),
    "VKX with an unknown row": made.vkx_page(made.vkx_fixes(ROWS[:9]), b"\x77ab") + vkx(ROWS[9:]),
    "NMEA": nmea(ROWS),
    "NMEA after a zero byte": "\0" + nmea(ROWS),
    "NMEA, by two talkers in turn": nmea(ROWS[:20]) + nmea(ROWS[20:], "", GNS),
    "NMEA, by two at once": "".join(nmea([it]) + nmea([(it[0], 1, 1)], "", GGA) for it in ROWS),
    "NMEA, dated late by ZDA": nmea(ROWS[:5], "", GGA)
    + sentence("GPZDA,120004,20,06,2026,,")
    + nmea(ROWS[5:], "", GGA),
    "Vakaros": table("timestamp,latitude,longitude,sog_kts,cog,hdg_true,heel,trim", made.vakaros),
    "milliseconds": table(
        "lng\tlat\ttime", lambda t, n, e: f"{e}\t{n}\t{t.timestamp() * 1000:.0f}"
    ),
    "semicircles": table(
        "timestamp,position_lat,position_long",
        lambda t, n, e: f"{t},{n * 2**31 / 180:.0f},{e * 2**31 / 180:.0f}",
    ),
    "degrees times 1e7": table("time,lat,lon", lambda t, n, e: f"{t},{n * 1e7:.0f},{e * 1e7:.0f}"),
    "hemispheres in columns": table("time,lat,N/S,lon,E/W", lambda t, n, e: f"{t},{-n},S,{-e},W"),
    "a position in one cell": table("time;GPS", lambda t, n, e: f"{t};{n} {e}"),
    "rows at 0, 0": table("time,lat,lon", lambda t, n, e: f"{t},0,0\n{t},0.0,0\n{t},{n},{e}"),
    "points with names": table("name,time,lat,lon", lambda t, n, e: f"{t.second},{t},{n},{e}"),
    "a German spreadsheet": table(
        "My race\n\nDatum;Zeit;Breite;Länge",
        lambda t, n, e: f"{t:%d.%m.%Y;%H:%M:%S};" + f"{n};{e}".replace(".", ","),
    ),
    "American dates": table("time,lat,lon", lambda t, n, e: f"{t:%m/%d/%Y %I:%M:%S %p},{n},{e}"),
    "a spreadsheet's days": table("date,time,lat,lon", lambda t, n, e: f"46193,{t:%X},{n},{e}"),
    "Expedition, sparse": table(
        "!Boat,Utc,BSP,TWD,Lat,Lon\n!boat,0,1,6,48,49",
        lambda t, n, e: f"0,{25569 + t.timestamp() / 86400},48,{n},49,{e}",
    ),
}
UNDATED = {
    "GGA": nmea(ROWS, "", GGA),
    "hemispheres": table("time,lat,lon", lambda t, n, e: f"{t:%H:%M:%S},{-n} S,W{-e}"),
    "seconds": table("t_s lat lon", lambda t, n, e: f"{t.timestamp() % 86400} {n} {e}"),
    "FIT, from power-on": made.fit_file(made.fit_records(ROWS, epoch_s=NOON_S - 43_200)),
}


@pytest.mark.parametrize("name", [*DATED, *UNDATED])
def test_every_format_gives_the_same_track_whatever_its_name(tmp_path, name):
    (boat,) = read(tmp_path, (DATED | UNDATED)[name])
    assert boat.clock.has_date == (name in DATED)
    expected_s = TIMES_S if name in DATED else np.mod(TIMES_S, 86400)
    assert boat.times_s == pytest.approx(expected_s, abs=1e-3, rel=0)
    places = np.transpose([boat.latitudes_deg, boat.longitudes_deg])
    assert places == pytest.approx(np.array([row[1:] for row in ROWS]), abs=3e-7)
    assert "cut off" not in "".join(boat.notes.assumed)


def test_a_date_that_could_be_two_is_not_guessed(tmp_path):
    (boat,) = read(tmp_path, DATED["American dates"].replace("/20/", "/07/"))
    assert not boat.clock.has_date
    assert "could be 2026-06-07 or 2026-07-06" in "".join(boat.notes.assumed)


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = gpx(ROWS, name="Чайка &#233;").replace("?>", ' encoding="windows-1251"?>')
    assert read(tmp_path, text.encode("cp1251"))[0].name == "Чайка é"


@pytest.mark.parametrize(
    "void",
    [
        *(GGA.replace(",1,", f",{quality},") for quality in "0678"),
        *("GPRMC,{t:%H%M%S},A,{at},5,40,,,," + mode for mode in "NE"),
        "GPGLL,{at},{t:%H%M%S},V",
        GNS.replace("NA", "NN"),
    ],
)
def test_a_position_that_is_no_fix_leaves_a_gap(tmp_path, void):
    (boat,) = read(tmp_path, nmea(ROWS[:10]) + nmea(ROWS[10:20], "", void) + nmea(ROWS[20:]))
    assert boat.times_s.tolist() == TIMES_S[:10] + TIMES_S[20:]


def test_a_file_tells_its_zone_and_its_wind(tmp_path):
    assert read(tmp_path, DATED["Vakaros"])[0].clock.zone_s == -4 * 3600
    (boat,) = read(tmp_path, nmea(ROWS, sentence("IIMWD,210,T,,M,12,N,,M")))
    assert (boat.wind.from_deg[0], boat.wind.mean_kn) == (210, 12)
    assert boat.wind.times_s[0] == NOON_S


RESET, START, GUN, END = 0, 1, 3, 4


@pytest.mark.parametrize(
    ("events", "guns_s"),
    [
        ({0: START, 300: GUN, 3000: END, 3010: RESET}, [300]),
        ({300: GUN, 330: RESET}, []),
        ({300: GUN, 330: RESET, 400: START, 700: GUN}, [700]),
        ({300: GUN, 900: GUN}, [900]),
        ({300: GUN, 3000: RESET, 3100: START, 3400: GUN}, [300, 3400]),
    ],
)
def test_a_start_that_was_recalled_is_no_gun(tmp_path, events, guns_s):
    timer = (vkx_row(4, time_s, "Bi", event, 0) for time_s, event in events.items())
    assert read(tmp_path, vkx(ROWS, *timer))[0].guns_s == [NOON_S + each for each in guns_s]


def test_the_line_is_as_it_was_last_marked(tmp_path):
    marks = [(1, 0, 50.5, 1.25), (2, 1, 50.5, 1.5), (9, 0, 50.75, 1.25), (12, 1, 0, 0)]
    (boat,) = read(tmp_path, vkx(ROWS, *(vkx_row(5, at, "Bff", *mark) for at, *mark in marks)))
    assert boat.line_at(NOON_S + 1.5) is None
    assert boat.line_at(NOON_S + 5) == ((50.5, 1.25), (50.5, 1.5))
    assert boat.shifted(3600).line_at(NOON_S + 3620) == ((50.75, 1.25), (50.5, 1.5))


def heeled(count):
    """A turn of `count` × 10° about the vertical, then 25° of heel, as a quaternion."""
    (cy, sy), (cr, sr) = ((math.cos(it), math.sin(it)) for it in np.radians([5 * count, 12.5]))
    return cy * cr, cy * sr, sy * sr, sy * cr


KNOT_MPS = 1852 / 3600
WITH_INSTRUMENTS = {
    "VKX": made.vkx_page(
        made.vkx_fixes(ROWS, heeled),
        *(vkx_row(0x0B, at, "ff", at / 10 * KNOT_MPS, 0) for at in range(30)),
    ),
    "NMEA": "".join(
        nmea([row], sentence(f"IIHDG,{(10 * at - 4) % 360},,,4,E"))
        + sentence(f"IIVHW,,,,,{at / 10},N")
        for at, row in enumerate(ROWS)
    ),
    "a table, newest first": table(
        "time,lat,lon,HDM,variation,STW (km/h)",
        lambda t, n, e: f"{t},{n},{e},{10 * t.second + 3},-3,{t.second * 0.1852}",
        ROWS[::-1],
    ),
}


@pytest.mark.parametrize("name", WITH_INSTRUMENTS)
def test_true_headings_and_speeds_through_the_water_are_read(tmp_path, name):
    (boat,) = read(tmp_path, WITH_INSTRUMENTS[name])
    headings, speeds = boat.headings_deg, boat.water_speeds_mps
    assert headings.times_s.tolist() == speeds.times_s.tolist() == TIMES_S
    assert not headings.is_magnetic
    assert headings.values == pytest.approx(10 * np.arange(30), abs=1e-3)
    assert speeds.values == pytest.approx(np.arange(30) / 10 * KNOT_MPS, abs=1e-5)


def test_a_heading_with_no_variation_is_magnetic_and_an_unused_column_is_none(tmp_path):
    text = table("time,lat,lon,HDM,BSP", lambda t, n, e: f"{t},{n},{e},{t.second},0")
    (boat,) = read(tmp_path, text)
    assert (boat.headings_deg.is_magnetic, boat.water_speeds_mps) == (True, None)


def test_tracks_in_one_file_are_one_boats_unless_they_overlap(tmp_path):
    rows = fixes(Boat().sail(40, 3, 400))

    def joined(first, second):
        return gpx(first).replace("</gpx>", "") + gpx(second, name="other").partition("<gpx>")[2]

    assert [len(it.times_s) for it in read(tmp_path, joined(rows[:200], rows[200:]))] == [400]
    assert [it.name for it in read(tmp_path, joined(rows, rows))] == ["track", "other"]


def test_a_table_may_name_two_boats_loosely(tmp_path):
    names = ["Vim", "Wren"] * 14 + ["\uff56im.", "Wren"]
    lines = (f"{name},{t},{n},{e}" for name, (t, n, e) in zip(names, ROWS, strict=True))
    boats = read(tmp_path, "\n".join(["boat,time,lat,lon", *lines]))
    assert [(it.name, len(it.times_s)) for it in boats] == [("Vim", 15), ("Wren", 15)]


@pytest.mark.parametrize("title", ["name", "boat"])
def test_a_boat_with_a_slow_logger_is_kept(tmp_path, title):
    fast = [("A", t + timedelta(seconds=at / 20), *place) for t, *place in ROWS for at in range(20)]
    rows = sorted([*fast, *(("B", *row) for row in ROWS)], key=lambda row: row[1])
    boats = read(tmp_path, table(f"{title},time,lat,lon", "{},{},{},{}".format, rows))
    assert [(it.name, len(it.times_s)) for it in boats] == [("A", 600), ("B", 30)]


@pytest.mark.parametrize("name", ["GPX", "TCX", "FIT", "VKX"])
def test_a_file_that_is_cut_off_gives_what_it_has_and_says_so(tmp_path, name):
    (boat,) = read(tmp_path, DATED[name][: 2 * len(DATED[name]) // 3])
    assert 15 < len(boat.times_s) < 22
    assert "cut off" in "".join(boat.notes.assumed)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Dear crew, well sailed", "is not a track"),
        ("lat,lon\n50,1\n", "no times"),
        ('<gpx><rte><rtept lat="50" lon="1"/></rte></gpx>', "no times"),
        ('<gpx><wpt lat="50" lon="1"/></gpx>', "no track points"),
        ('<!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx>&a;</gpx>', "entities"),
        ("<gpx>" + "<a>" * 99, "levels of tags"),
        ("<kml><LineString><coordinates>1,50 2,50</coordinates></LineString></kml>", "no times"),
        (made.kml(ROWS).replace("<when>", "<when/><when>", 1), "31 times for 30 positions"),
        (made.fit([]), "has no positions"),
        ("time,lat,lon\n12:00:00,north,west\n", "12:00:00 north west"),
    ],
    ids=lambda it: it[:20] if isinstance(it, str) else "bytes",
)
def test_what_is_no_track_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


DAMAGE = st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=6))


@pytest.mark.parametrize(
    "content",
    [
        *(DATED[it] for it in ("GPX", "TCX", "KML", "KMZ", "gzip", "FIT, with short times")),
        *WITH_INSTRUMENTS.values(),
    ],
    ids=range(9),
)
@given(st.lists(DAMAGE, max_size=4))
def test_damage_gives_places_on_the_globe_or_a_clear_error(tmp_path_factory, content, damage):
    content = bytearray(made.as_bytes(content))
    for share, length, instead in damage:
        at = int(share * len(content))
        content[at : at + length] = instead
    with suppress(InputError):
        for boat in read(tmp_path_factory.getbasetemp(), bytes(content)):
            assert np.isfinite(boat.times_s).all()
            assert np.abs(boat.latitudes_deg).max() <= 90


@pytest.mark.parametrize(
    "text", ["-36.825", "36,825 S", "36.825-", "S36°49.5'", "36°49'30\"S", "36 49 30 s"]
)
def test_a_coordinate_may_be_spelt_many_ways(text):
    assert coordinate(text) == pytest.approx(-36.825)


def test_the_chart_is_true_to_the_globe_and_crosses_the_date_line():
    assert Chart(45, 0).places_m(45 + 1 / 60, 0) == pytest.approx(1852.2, abs=0.1)
    chart = Chart(0, 179.999, 90)
    assert chart.places_m(0, -179.999) == pytest.approx(222.64, abs=0.01)
    assert chart.degrees(222.64)[1] == pytest.approx(-179.999)
