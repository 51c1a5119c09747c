"""One short track, written in each format by the format's own specification."""

import gzip
import io
import struct
import zipfile
from datetime import timedelta, timezone

from racesim.formats.logs.nmea_0183 import checksum_of
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.reading import read_tracks
from tests.tracks.water import NOON, Boat, fixes

ROWS = fixes(Boat().sail(40, 3, 30), Chart(-33.85, -70.25))
NOON_S = NOON.timestamp()
FIT_EPOCH_S = 631_065_600


def read(folder, content):
    (path := folder / "track.dat").write_bytes(as_bytes(content))
    return read_tracks(path)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def semicircles(*degrees):
    return [round(each * 2**31 / 180) for each in degrees]


def fit_file(body, size=None):
    header = struct.pack("<BBHI4s", 12, 0x10, 2100, len(body) if size is None else size, b".FIT")
    return header + body + b"\0\0" * (size is None)


def fit_records(rows, order="<", epoch_s=FIT_EPOCH_S):
    fields = (253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85)
    layout = struct.pack(f"{order}BBBHB9B", 0x40, 0, order == ">", 20, 3, *fields)
    return layout + b"".join(
        struct.pack(f"{order}BIii", 0, int(t.timestamp() - epoch_s), *semicircles(*at))
        for t, *at in rows
    )


def fit(rows):
    return fit_file(fit_records(rows))


def vkx_row(key, after_noon_s, layout, *values):
    return struct.pack(f"<BQ{layout}", key, round(1000 * (NOON_S + after_noon_s)), *values)


def vkx_page(*rows):
    return b"\xff\x05" + bytes(6) + b"".join(rows) + b"\xfe\0\0"


def vkx_fixes(rows, attitude=lambda count: (0, 0, 0, 0)):
    return b"".join(
        vkx_row(2, t.timestamp() - NOON_S, "ii12x4f", round(n * 1e7), round(e * 1e7), *attitude(at))
        for at, (t, n, e) in enumerate(rows)
    )


def vkx(rows, *more):
    return vkx_page(b"\x08" + bytes(13), *more, vkx_fixes(rows))


def sentence(content):
    return f"${content}*{checksum_of(content)}\r\n"


def ddmm(degrees, signs):
    whole, part = divmod(abs(degrees), 1)
    return f"{100 * whole + 60 * part:.5f},{signs[degrees < 0]}"


def nmea(rows, more="", layout="GPRMC,{t:%H%M%S},A,{at},5,40,{t:%d%m%y},,"):
    return "".join(
        sentence(layout.format(t=t, at=f"{ddmm(north, 'NS')},{ddmm(east, 'EW')}")) + more
        for t, north, east in rows
    )


def tcx(rows):
    points = "".join(
        f"<Trackpoint><Time>{t.isoformat()}</Time><Position><LatitudeDegrees>{north}"
        f"</LatitudeDegrees><LongitudeDegrees>{east}</LongitudeDegrees></Position></Trackpoint>\n"
        for t, north, east in rows
    )
    lap = f"<Activity><Lap><Track>{points}</Track></Lap></Activity>"
    return f"<TrainingCenterDatabase><Activities>{lap}</Activities></TrainingCenterDatabase>"


def kml(rows):
    whens = "".join(f"<when>{t.isoformat()}</when>" for t, _, _ in rows)
    coords = "".join(f"<gx:coord>{east} {north} 0</gx:coord>" for _, north, east in rows)
    return f"<kml><Placemark><gx:Track>{whens}{coords}</gx:Track></Placemark></kml>"


def kml_points(rows):
    points = "".join(
        f"<Placemark><TimeStamp><when>{t.isoformat()}</when></TimeStamp>"
        f"<Point><coordinates>\n {east},{north},0</coordinates></Point></Placemark>"
        for t, north, east in rows
    )
    return f"<kml><Document><Folder>{points}</Folder></Document></kml>"


def table(titles, layout, rows=ROWS):
    return "\n".join([titles, *(layout(*row) for row in rows)])


def vakaros(t, north, east):
    local = t.astimezone(timezone(timedelta(hours=-4)))
    return f"{local:%Y-%m-%dT%H:%M:%S}.000-0400,{north},{east},5.8,40,{t.second},12,1"


def gzipped(content):
    return gzip.compress(as_bytes(content), mtime=0)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()
