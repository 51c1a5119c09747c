"""How long `racesim import` takes, with its start-up: `python -m benchmarks.long_tracks`."""

import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from benchmarks.commands import run_racesim
from benchmarks.synthetic_tracks import blundering, write_track
from racesim import load_scenario
from racesim.formats.logs.nmea_0183 import checksum_of
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import Fixes
from racesim.formats.tracks.reading import read_tracks

Fix = tuple[datetime, float, float]


def gpx(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield b"<gpx><trk><trkseg>\n"
    for time, north, east in fixes:
        place = f'lat="{north:.7f}" lon="{east:.7f}"'
        yield f"<trkpt {place}><time>{time.isoformat()}</time></trkpt>\n".encode()
    yield b"</trkseg></trk></gpx>"


def csv(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield b"time,latitude,longitude\n"
    for time, north, east in fixes:
        yield f"{time.isoformat()},{north:.7f},{east:.7f}\n".encode()


def nmea(fixes: Iterable[Fix]) -> Iterator[bytes]:
    for time, *place in fixes:
        north, east = (f"{it // 1 * 100 + it % 1 * 60:.5f}" for it in place)
        content = f"GPRMC,{time:%H%M%S.%f},A,{north},N,{east},E,5,40,{time:%d%m%y},,"
        yield f"${content}*{checksum_of(content)}\r\n".encode()


def vkx(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield b"\xff\x04" + bytes(6)
    for time, north, east in fixes:
        numbers = map(round, (1000 * time.timestamp(), 1e7 * north, 1e7 * east))
        yield struct.pack("<BQii28x", 2, *numbers)


def instruments(fixes: Iterable[Fix]) -> Iterator[bytes]:
    """NMEA with a heading, a speed and a wind beside every fix."""
    for count, position in enumerate(nmea(fixes)):
        yield position
        swing = count % 7
        for content in (f"IIVHW,4{swing},T,,M,5.{swing},N,,K", f"IIMWV,3{swing},T,1{swing},N,A"):
            yield f"${content}*{checksum_of(content)}\r\n".encode()


def tcx(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield b"<TrainingCenterDatabase><Activities><Activity><Lap><Track>\n"
    for time, north, east in fixes:
        yield (
            f"<Trackpoint><Time>{time.isoformat()}</Time><Position>"
            f"<LatitudeDegrees>{north:.7f}</LatitudeDegrees>"
            f"<LongitudeDegrees>{east:.7f}</LongitudeDegrees></Position></Trackpoint>\n"
        ).encode()
    yield b"</Track></Lap></Activity></Activities></TrainingCenterDatabase>"


def kml(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield b"<kml><Placemark><gx:Track>\n"
    for time, north, east in fixes:
        place = f"{east:.7f} {north:.7f} 0"
        yield f"<when>{time.isoformat()}</when><gx:coord>{place}</gx:coord>\n".encode()
    yield b"</gx:Track></Placemark></kml>"


def fit(fixes: Iterable[Fix]) -> Iterator[bytes]:
    yield struct.pack("<BBHI4s", 12, 0x10, 2100, 0, b".FIT")
    yield struct.pack("<BBBHB9B", 0x40, 0, 0, 20, 3, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    for time, *place in fixes:
        semicircles = (round(each * 2**31 / 180) for each in place)
        yield struct.pack("<BIii", 0, int(time.timestamp()) - 631_065_600, *semicircles)


def gzipped_gpx(fixes: Iterable[Fix]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, gpx(fixes))
    yield packer.flush()


FORMATS = (gpx, gzipped_gpx, tcx, kml, csv, nmea, instruments, fit, vkx)


def _after_a_wait(track: Fixes, hours: float) -> Iterator[Fix]:
    """At 10 Hz, at her mooring."""
    times_s = [*track.times_s[0] - np.arange(36_000 * hours, 0, -1) / 10 - 60, *track.times_s]
    waiting = len(times_s) - len(track.times_s)
    norths_deg = [*50 + np.arange(waiting) % 97 / 1e7, *track.latitudes_deg]
    easts_deg = [10.001] * waiting + track.longitudes_deg.tolist()
    times = (datetime.fromtimestamp(each, UTC) for each in times_s)
    return zip(times, norths_deg, easts_deg, strict=True)


def _show(what: str, *command: object) -> None:
    taken_s, peak_mb = run_racesim(*command)
    print(f"{what}: {taken_s:.1f} s, {peak_mb:.0f} MB", flush=True)


def measure(folder: Path) -> None:
    hour, _ = blundering("stalls", load_scenario("full-match", {"course.length_m": 2100}), 0)
    mine, hers, day, replay = (folder / it for it in ("a.gpx", "b.gpx", "day", "race.json"))
    for seat, file in enumerate((mine, hers)):
        write_track(hour, seat, Chart(50, 10), file, 1, 1.0, np.random.default_rng(seat))
    _show(f"import of {hour.duration_s / 60:.0f} minutes", "import", mine, hers, "-o", replay)
    _show("its review", "review", replay)
    (track,) = read_tracks(mine)
    for written, hours in ((gpx, 2.4), *((each, 24) for each in FORMATS)):
        with day.open("wb") as stream:
            stream.writelines(written(_after_a_wait(track, hours)))
        what = f"with {hours} hours more, {day.stat().st_size / 1e6:.0f} MB of {written.__name__}"
        _show(what, "import", day, hers, "--gun", "14:00:00", "-o", replay)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        measure(Path(name))
