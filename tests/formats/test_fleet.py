from datetime import timedelta

import pytest

from racesim import InputError
from racesim.formats.tracks.fleet import read_boats
from racesim.tracks.loading import Clock, load_boats
from tests.formats.track_files import NOON_S, table, zipped
from tests.tracks.water import Boat, a_day, fixes, gpx

ONE, TWO, THREE = (fixes(Boat(400j * at).sail(40, 3, 600), every_s=5) for at in range(3))


def later(rows, **by):
    return [(time + timedelta(**by), *place) for time, *place in rows]


def boats(paths, *names, **how):
    return [(it.name, len(it.times_s)) for it in read_boats(paths, names, **how)]


@pytest.fixture
def tracks(write):
    return lambda **rows: [write(f"{name}.gpx", gpx(each)) for name, each in rows.items()]


def test_each_boats_files_are_joined_by_where_they_end_and_begin(tracks):
    paths = tracks(w=ONE[:50], x=TWO[50:], y=TWO[:50], z=ONE[50:])
    first, second = read_boats(paths)
    assert first.latitudes_deg == pytest.approx([row[1] for row in ONE], abs=1e-7)
    assert second.latitudes_deg == pytest.approx([row[1] for row in TWO], abs=1e-7)
    assert "w.gpx, z.gpx follow each other" in "".join(first.notes.assumed)


def test_two_files_stay_two_boats_if_a_clock_may_be_wrong(tracks):
    assert len(boats(tracks(a=ONE, b=later(TWO, hours=2)))) == 2
    assert len(boats(tracks(a=ONE[:50], b=ONE[50:]), clocks_agree=False)) == 2


def test_a_fleet_is_listed_and_two_are_picked_in_the_order_asked(write):
    fleet = {"Wren": ONE, "Blue Jay": TWO[:100], "Blue Tit": THREE[:80]}
    rows = [(name, *row) for name, own in fleet.items() for row in own]
    paths = [write("fleet.csv", table("boat,time,lat,lon", "{},{},{},{}".format, rows))]
    assert boats(paths, "tit", "WREN") == [("Blue Tit", 80), ("Wren", 120)]
    assert boats(paths, "blue-jay") == [("Blue Jay", 100)]
    for names, cause in (
        ((), "these are 3: Wren, Blue Jay, Blue Tit. Choose with --boat"),
        (("blue",), "could be any of Blue Jay, Blue Tit"),
        (("Swift",), "is none of the boats: Wren"),
        (("Wren", "wren"), "names Wren twice"),
        (fleet, "given 3 times"),
    ):
        with pytest.raises(InputError, match=cause):
            boats(paths, *names)


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    members = {"ann/race.gpx": ONE, "bo/race.gpx": TWO[:100], "cy/race.gpx": THREE}
    (path := tmp_path / "day.zip").write_bytes(zipped({k: gpx(it) for k, it in members.items()}))
    assert boats([path], "bo", "ann") == [("bo/race", 100), ("ann/race", 120)]


def test_the_day_is_the_one_that_two_boats_share(tracks):
    paths = tracks(old=later(ONE, days=-7), me=ONE + later(ONE, days=3), them=TWO)
    assert boats(paths) == [("me", 120), ("them", 120)]


def test_of_several_days_the_gun_chooses(tracks):
    paths = tracks(me=[row for days in range(5) for row in later(ONE, days=days)])
    with pytest.raises(InputError, match="5 outings: 2026-06-20, 2026-06-21"):
        read_boats(paths)
    (boat,) = read_boats(paths, gun="2026-06-24T12:01:00Z")
    assert (boat.times_s[0], len(boat.times_s)) == (NOON_S + 4 * 86400, 120)


def test_a_gun_with_a_zone_is_in_tracks_that_keep_that_zone_unsaid(write):
    rows = later(ONE, hours=2)
    path = write("local.csv", table("time,lat,lon", "{:%Y-%m-%d %H:%M:%S},{},{}".format, rows))
    clock = Clock.of(load_boats([path], None)[0])
    assert clock.shown(clock.read("2026-06-20T14:05:00+02:00", "--gun", 0)) == "14:05:00"


def test_the_command_imports_two_boats_of_a_folder(write, racesim):
    for name, boat in zip(("ann", "bo", "cy"), [*a_day(laps=1), Boat().mill(900, 0j)], strict=True):
        write(f"club/{name}.gpx", gpx(fixes(boat, every_s=3)))
    assert "ann, bo, cy" in racesim("import club -o race.json").err
    told = racesim("import club --boat bo --boat ann --gun 12:05:00 -o race.json --json").json
    assert [boat["name"] for boat in told["boats"]] == ["bo", "ann"]
