import mimetypes
import zipfile

import pytest

from racesim import InputError
from racesim.formats.tracks import archives, reading
from racesim.formats.tracks.reading import read_tracks
from tests.formats.track_files import ROWS, fit, gzipped, read, tcx, zipped
from tests.tracks.water import gpx

EXPORT = {
    "activities.csv": b"Activity ID,Activity Date\n1,today\n",
    "activities/1.fit.gz": gzipped(fit(ROWS)),
    "activities/2.tcx.gz": gzipped("   " + tcx(ROWS)),
    "more/part.zip": zipped({"3.gpx": gpx(ROWS)}),
    "media/1.jpg": b"picture",
    "__MACOSX/._1.fit": b"fork",
}


@pytest.mark.parametrize("is_a_folder", [False, True])
def test_an_export_gives_its_tracks_and_names_what_it_passed_over(tmp_path, is_a_folder):
    (path := tmp_path / "export.zip").write_bytes(zipped(EXPORT))
    if is_a_folder:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(path := tmp_path / "export")
    before = set(tmp_path.rglob("*"))
    boats = read_tracks(path)
    assert [(it.format, len(it.times_s)) for it in boats] == [
        (name, 30) for name in ("Garmin FIT", "TCX", "GPX")
    ]
    (note,) = boats[0].notes.assumed
    assert "passed over: 1 (" in note
    assert "activities.csv is not a track" in note
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (gzipped(bytes(1_000_001)), "1 MB"),
        (zipped({"a.gpx": gpx(ROWS), "b": bytes(600_000), "c": bytes(600_000)}), "1 MB"),
        (zipped({"a.gpx": gpx(ROWS), "b.gz": gzipped(bytes(2_000_000))}), "1 MB"),
        (zipped({"a.gpx": gpx(ROWS)} | dict.fromkeys("bcdefg", "")), "5 files"),
        (zipped({"a.gpx": gpx(ROWS), "b": gzipped(zipped({"c": gzipped("")}))}), "3 archives"),
        (bytes(1_000_001), "1 MB"),
    ],
    ids=["gzip", "zip", "gzip in a zip", "count", "depth", "plain"],
)
def test_past_a_limit_nothing_is_read(tmp_path, monkeypatch, content, limit):
    monkeypatch.setattr(archives, "LIMIT_MB", 1)
    monkeypatch.setattr(archives, "MOST_FILES", 5)
    monkeypatch.setattr(reading, "_read_file", lambda *_: pytest.fail("a file was read"))
    with pytest.raises(InputError, match=f"past the limit of {limit}"):
        read(tmp_path, content)


def test_pictures_do_not_count_towards_the_size(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "LIMIT_MB", 1)
    content = zipped({"a.gpx": gpx(ROWS), "a.jpg": bytes(2_000_000)}, zipfile.ZIP_STORED)
    assert len(read(tmp_path, content)) == 1


def test_a_fit_file_is_read_where_the_machine_takes_it_for_a_picture(tmp_path, monkeypatch):
    monkeypatch.setitem(mimetypes.types_map, ".fit", "image/fits")
    assert len(read(tmp_path, zipped({"ACTIVITY.fit": fit(ROWS)}))) == 1


def test_a_binary_file_has_a_lower_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "BINARY_LIMIT_MB", 1)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(tmp_path, fit(ROWS) + bytes(1_000_000))


def with_a_password(content):
    at = content.index(b"PK\x01\x02") + 8
    return content[:at] + b"\x01" + content[at + 1 :]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({}), "holds no track"),
        (zipped({"notes.txt": "well sailed"}), "notes.txt is not a track"),
        (zipped({"xl/workbook.xml": ""}), "save it as CSV"),
        (zipped({"a.gpx": gpx(ROWS)}, zipfile.ZIP_BZIP2), "unusual method"),
        (with_a_password(zipped({"a.gpx": gpx(ROWS)})), "has a password"),
        (zipped({"a.gpx": gpx(ROWS)})[:-30], "cut off or damaged"),
        (gzipped(gpx(ROWS))[:-30], "cut off or damaged"),
    ],
    ids=range(7),
)
def test_an_archive_with_no_track_to_read_says_why(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
