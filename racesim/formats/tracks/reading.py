"""Telling a track's format from its content."""

from contextlib import closing
from itertools import chain
from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.columns import find_titles
from racesim.formats.logs.nmea_0183 import SENTENCE
from racesim.formats.logs.reading import head_of, read_wind_log
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks import fit, vkx
from racesim.formats.tracks.fixes import Fixes, MeasuredWind
from racesim.formats.tracks.gpx import read_gpx
from racesim.formats.tracks.nmea import read_nmea
from racesim.formats.tracks.table import has_positions, read_table

LIMIT_MB = 400
_PACKED = (b"PK\x03\x04", b"\x1f\x8b")


def read_tracks(path: Path) -> list[Fixes]:
    """One for each boat in the file, with at least one fix."""
    with files.reading(path) as file:
        head = file.peek(12)
        if head.startswith(_PACKED):
            raise InputError(f"{path} is packed, or is a workbook: unzip it, or save it as CSV")
        limit_mb = fit.LIMIT_MB if fit.is_fit(head) else LIMIT_MB
        files.require_within(limit_mb, path.stat().st_size, path)
        if fit.is_fit(head):
            boats = [fit.read_fit(file)]
        else:
            boats = [vkx.read_vkx(file)] if vkx.is_vkx(head) else _read_text(path)
    if not any(len(boat.times_s) for boat in boats):
        notes = boats[0].notes if boats else Notes()
        raise notes.refusal("; ".join([f"{path} has no positions", *sorted(notes.assumed)]))
    return [boat for boat in boats if len(boat.times_s)]


def _read_text(path: Path) -> list[Fixes]:
    with closing(files.read_lines(path, LIMIT_MB)) as lines:
        head = head_of(lines)
        if not (text := "".join(head).strip()):
            raise InputError(f"{path} is empty")
        if text.startswith("<") and ("gpx" in text or "<!DOCTYPE" in text):
            return read_gpx(chain(head, lines), str(path))
        if found := find_titles(head, has_positions, lambda titles, _: titles.time):
            place, titles = found
            return read_table(titles, chain(head[place + 1 :], lines), str(path))
        if not SENTENCE.search(text):
            raise InputError(
                f"{path} is not a track: it is not GPX, FIT, VKX or NMEA, nor a table with titles"
                " such as 'time', 'lat' and 'lon'"
            )
        fixes, has_wind = read_nmea(chain(head, lines))
    if has_wind and len(fixes.times_s):
        _add_the_wind(fixes, path)
    return [fixes]


def _add_the_wind(fixes: Fixes, path: Path) -> None:
    try:
        log = read_wind_log(path)
    except InputError as error:
        fixes.notes.assumed.add(f"its wind is not used: {error}")
    else:
        from_deg = log.directions_deg.astype(float)
        # One sentence may have a date where another has none.
        days_s = DAY_S * round((fixes.times_s[0] - log.began_s) / DAY_S)
        fixes.wind = MeasuredWind(log.began_s + days_s + log.times_s, from_deg, log.mean_speed_kn)
