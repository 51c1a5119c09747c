import struct
from contextlib import suppress
from datetime import timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, strategies as st

from racesim import InputError
from racesim.formats.logs.nmea_0183 import checksum_of
from racesim.formats.tracks import reading
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import coordinate
from racesim.formats.tracks.reading import read_tracks
from tests.tracks.water import NOON, Boat, fixes, gpx

ROWS = fixes(Boat().sail(40, 3, 30), Chart(-33.85, -70.25))


def fit(rows):
    layout = struct.pack("<BBBHB9B", 0x40, 0, 0, 20, 3, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    body = layout + b"".join(
        struct.pack(
            "<BIii", 0, int(t.timestamp()) - 631065600, *(round(it * 2**31 / 180) for it in at)
        )
        for t, *at in rows
    )
    return struct.pack("<BBHI4s", 12, 0x10, 2100, len(body), b".FIT") + body + b"\0\0"


def vkx(rows):
    timer = struct.pack("<BQBi", 4, int(NOON.timestamp() + 5) * 1000, 3, 0)
    body = b"".join(
        struct.pack("<BQii28x", 2, int(t.timestamp() * 1000), *(round(it * 1e7) for it in at))
        for t, *at in rows
    )
    return b"\xff\x04" + bytes(6) + b"\x08" + bytes(13) + timer + body + b"\xfe\0\0"


def sentence(content):
    return f"${content}*{checksum_of(content)}\r\n"


def nmea(rows, more=""):
    def ddmm(degrees, signs):
        whole, part = divmod(abs(degrees), 1)
        return f"{100 * whole + 60 * part:.5f},{signs[degrees < 0]}"

    return "".join(
        sentence(f"GPRMC,{t:%H%M%S},A,{ddmm(north, 'NS')},{ddmm(east, 'EW')},5,40,{t:%d%m%y},,")
        + more
        for t, north, east in rows
    )


def table(titles, layout, rows=ROWS):
    return "\n".join([titles, *(layout(*row) for row in rows)])


def vakaros(t, north, east):
    local = t.astimezone(timezone(timedelta(hours=-4)))
    return f"{local:%Y-%m-%dT%H:%M:%S}.000-0400,{north},{east},5.8,40,41,12,1"


DATED = {
    "GPX": gpx(ROWS[:10], ROWS[10:]),
    "GPX in UTF-16": gpx(ROWS).encode("utf-16"),
    "FIT": fit(ROWS),
    "VKX": vkx(ROWS),
    "NMEA": nmea(ROWS),
    "Vakaros": table("timestamp,latitude,longitude,sog_kts,cog,hdg_true,heel,trim", vakaros),
    "milliseconds": table(
        "lng\tlat\ttime", lambda t, n, e: f"{e}\t{n}\t{t.timestamp() * 1000:.0f}"
    ),
    "semicircles": table(
        "timestamp,position_lat,position_long",
        lambda t, n, e: f"{t},{n * 2**31 / 180:.0f},{e * 2**31 / 180:.0f}",
    ),
}
UNDATED = {
    "a spreadsheet": table(
        "My race\n\nDatum;Zeit;Breite;Länge",
        lambda t, n, e: f"{t:%d.%m.%Y;%H:%M:%S};" + f"{n};{e}".replace(".", ","),
    ),
    "hemispheres": table("time,lat,lon", lambda t, n, e: f"{t:%H:%M:%S},{-n} S,W{-e}"),
    "Expedition, sparse": table(
        "!Boat,Utc,BSP,TWD,Lat,Lon\n!boat,0,1,6,48,49",
        lambda t, n, e: f"0,{25569 + t.timestamp() / 86400},48,{n},49,{e}",
    ),
    "seconds": table("t_s lat lon", lambda t, n, e: f"{t.timestamp() % 86400} {n} {e}"),
}


def read(tmp_path, content):
    (path := tmp_path / "track.dat").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_tracks(path)


@pytest.mark.parametrize("name", [*DATED, *UNDATED])
def test_every_format_gives_the_same_track_whatever_its_name(tmp_path, name):
    (boat,) = read(tmp_path, (DATED | UNDATED)[name])
    times_s = np.array([row[0].timestamp() for row in ROWS])
    assert boat.clock.has_date == (name in DATED)
    assert boat.times_s == pytest.approx(times_s if name in DATED else times_s % 86400, abs=1e-3)
    places = np.transpose([boat.latitudes_deg, boat.longitudes_deg])
    assert places == pytest.approx(np.array([row[1:] for row in ROWS]), abs=3e-7)


def test_a_file_tells_its_zone_its_gun_and_its_wind(tmp_path):
    assert read(tmp_path, DATED["Vakaros"])[0].clock.zone_s == -4 * 3600
    assert read(tmp_path, DATED["VKX"])[0].guns_s == [NOON.timestamp() + 5]
    (boat,) = read(tmp_path, nmea(ROWS, sentence("IIMWD,210,T,,M,12,N,,M")))
    assert (boat.wind.from_deg[0], boat.wind.mean_kn) == (210, 12)
    assert boat.wind.times_s[0] == NOON.timestamp()


def test_tracks_in_one_file_are_one_boats_unless_they_overlap(tmp_path):
    rows = fixes(Boat().sail(40, 3, 400))

    def joined(first, second):
        return gpx(first).replace("</gpx>", "") + gpx(second, name="other").partition("<gpx>")[2]

    assert [len(it.times_s) for it in read(tmp_path, joined(rows[:200], rows[200:]))] == [400]
    assert [it.name for it in read(tmp_path, joined(rows, rows))] == ["track", "other"]


def test_a_table_may_name_two_boats_loosely(tmp_path):
    names = ["Vim", "Wren"] * 14 + ["vim.", "Wren"]
    lines = (f"{name},{t},{n},{e}" for name, (t, n, e) in zip(names, ROWS, strict=True))
    boats = read(tmp_path, "\n".join(["boat,time,lat,lon", *lines]))
    assert [(it.name, len(it.times_s)) for it in boats] == [("Vim", 15), ("Wren", 15)]


@pytest.mark.parametrize("name", ["GPX", "FIT", "VKX"])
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
        (b"PK\x03\x04....", "unzip"),
        ("time,lat,lon\n12:00:00,north,west\n", "12:00:00 north west"),
    ],
)
def test_what_is_no_track_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.gpx").open("wb") as file:
        file.truncate(reading.LIMIT_MB * 10**6 + 1)
    with pytest.raises(InputError, match=f"limit of {reading.LIMIT_MB} MB"):
        read_tracks(path)


@pytest.mark.parametrize("name", ["GPX", "FIT", "VKX", "NMEA", "Vakaros"])
@given(
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9), st.binary(max_size=6)), max_size=4)
)
def test_damage_gives_places_on_the_globe_or_a_clear_error(tmp_path_factory, name, damage):
    content = bytearray(DATED[name].encode() if isinstance(DATED[name], str) else DATED[name])
    for at, length, instead in damage:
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
