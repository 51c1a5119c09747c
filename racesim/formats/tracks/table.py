"""Any table with a time, a latitude and a longitude: Vakaros's CSV, or a spreadsheet's."""

import math
import re
from array import array
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

import numpy as np
from dateutil.parser import isoparse

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.formats import units
from racesim.formats.cells import bare, number
from racesim.formats.logs.clocks import Clock, unix_s
from racesim.formats.logs.columns import TitlePattern, Titles, cells_of, titles_in
from racesim.formats.logs.sources import Gauge
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks import fixes
from racesim.formats.tracks.fixes import FileClock, Fixes, MeasuredWind, coordinate, zone_s

_UNITS = "|".join((*units.DEGREES, "semicircles", "dd", "n", "e", "wgs84"))
_LATITUDE = TitlePattern("latitude lat positionlat breitengrad breite latitud latitudine", _UNITS)
_LONGITUDE = TitlePattern(
    "longitude lon lng long positionlong langengrad lange longitud longitudine", _UNITS
)
_BOAT = TitlePattern("boat boatname boatid sailnumber sailno vessel")
_WIND = (Gauge.WIND_DIRECTION, Gauge.TRUE_WIND_SPEED)
_UNIX_TIMES_S = (6e8, 3e9)  # a spreadsheet's days come out later than that
_DATE_WITH_THE_YEAR_LAST = re.compile(r"^(\d\d?)[-/.:](\d\d?)[-/.:](20\d\d)\b")
_MOST_BOATS, _MOST_DDMM = 200, 18_000
_STRAY = 0.1  # of a boat's usual number of rows
_STATED_ZONE = re.compile(r"\d\s*(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)\s*$", re.IGNORECASE)


def has_positions(titles: Titles) -> bool:
    return bool(_LATITUDE.column_in(titles.cells) and _LONGITUDE.column_in(titles.cells))


def read_table(titles: Titles, lines: Iterable[str], path: str) -> list[Fixes]:
    """One for each boat that it names."""
    if titles.time is None:
        raise InputError(f"{path} has positions but no times: title their column 'time'")
    rows = _Rows(titles, Clock(titles.time.unit), notes := Notes(path))
    for line in lines:
        rows.take(line)
    if not rows.values:
        raise notes.refusal(f"{path}: no row has a time and a position{rows.first_skipped}")

    values = np.asarray(rows.values).reshape(-1, 5)
    times_s, clock = _anchored(rows.clock.times_s(notes), rows.first_time)
    places_deg, boats = _in_degrees(values[:, :2], notes.assumed), []
    is_a_place = (np.abs(places_deg) <= (90, 360)).all(axis=1)
    notes.skip("positions that are not on the globe", np.count_nonzero(~is_a_place))
    for name, boat in rows.boats.items():
        is_own = is_a_place & (values[:, 4] == boat)
        is_a_stray = is_own.sum() < _STRAY * is_a_place.sum() / len(rows.boats)
        if is_a_stray or (titles.dialect == "Expedition" and name not in ("0", "")):  # 0 is hers
            notes.skip(f"rows of {name!r:.30}", np.count_nonzero(is_own))
            continue
        wind = _wind(titles, times_s[is_own], *values[is_own, 2:4].T)
        place_deg = (places_deg[is_own, 0], places_deg[is_own, 1])
        boats.append(Fixes(name, "table", times_s[is_own], *place_deg, clock, notes, wind))
    return boats


class _Rows:
    def __init__(self, titles: Titles, clock: Clock, notes: Notes) -> None:
        self.notes, self.clock, self.values = notes, clock, array("d")
        self.boats: dict[str, int] = {}
        self._by_spelling: dict[str, int] = {}
        self.first_time = self.first_skipped = ""
        self._set_titles(titles)

    def _set_titles(self, titles: Titles) -> None:
        named = [each.column_in(titles.cells) for each in (_BOAT, _LATITUDE, _LONGITUDE)]
        winds = [titles.gauges.get(gauge, [None])[0] for gauge in _WIND]
        self._titles, self._columns = titles, (titles.date, titles.time, *named, *winds)

    def take(self, line: str) -> None:
        titles = self._titles
        row = cells_of(line, titles.delimiter)
        if titles.dialect == "Expedition" and line.startswith("!"):
            titles.take_channels(row)  # or else it is new titles, or a remark
            self._set_titles(next(filter(has_positions, titles_in(line)), titles))
            return
        row = titles.padded(titles.aligned(row))
        date, time, name, *cells = [row[it.place].strip() if it else "" for it in self._columns]
        north, east = coordinate(cells[0]), coordinate(cells[1])
        if north is None or east is None or not self.clock.take(time, date):
            if any(map(str.strip, row)):
                self.notes.skipped["rows with no time or no position"] += 1
                self.first_skipped = self.first_skipped or f"; one is {' '.join(row)!r:.60}"
            return
        self.first_time = self.first_time or f"{date} {time}".strip()
        wind = [math.nan if value is None else value for value in map(number, cells[2:])]
        if (boat := self._by_spelling.get(name)) is None:
            same = (it for known, it in self.boats.items() if bare(known) == bare(name) != "")
            boat = self._by_spelling[name] = next(same, len(self.boats))
            self.boats |= {name: boat} if boat == len(self.boats) else {}
            if len(self._by_spelling) > _MOST_BOATS:
                limit = f"the limit of {_MOST_BOATS} boats"
                raise InputError(f"{self.notes.path} names more than {limit}")
        self.values.extend((north, east, *wind, boat))


def _anchored(times_s: Floats, first_cell: str) -> tuple[Floats, FileClock]:
    """Only a date with the year first is trusted. Any other is left for the tracks to settle."""
    if _UNIX_TIMES_S[0] < np.median(times_s) < _UNIX_TIMES_S[1]:
        return times_s, FileClock()
    if ":" in first_cell:
        with suppress(ValueError, OverflowError):
            first = isoparse(first_cell)
            return times_s - times_s[0] + unix_s(first), FileClock(zone_s=zone_s(first))
    ahead_s = None
    if ":" in first_cell and (found := _STATED_ZONE.search(first_cell)):
        sign, hours, minutes = found.groups("0")
        ahead_s = (3600 * int(hours) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
    days = []
    if found := _DATE_WITH_THE_YEAR_LAST.search(first_cell):
        one, other, year = map(int, found.groups())
        for day, month in ((one, other), (other, one)):
            with suppress(ValueError):
                days.append(int(unix_s(datetime(year, month, day)) // DAY_S))
    return times_s - times_s[0] // DAY_S * DAY_S, FileClock(False, ahead_s, tuple(days))


def _wind(titles: Titles, times_s: Floats, from_deg: Floats, speeds: Floats) -> MeasuredWind | None:
    angle_unit, speed_unit = (
        titles.gauges[it][0].unit if it in titles.gauges else "" for it in _WIND
    )
    if angle_unit in units.RADIANS:
        from_deg = np.degrees(from_deg)
    is_known, has_speed = np.abs(from_deg) <= 360, (speeds > 0) & (speeds < 200)
    if not is_known.any() or not np.ptp(from_deg[is_known]):  # an unused column holds zeros
        return None
    unit = units.speed_unit(speed_unit) or units.KNOTS
    mean_kn = float(speeds[has_speed].mean() * unit.kn) if has_speed.any() else None
    return MeasuredWind(times_s[is_known], from_deg[is_known], mean_kn)


def _in_degrees(places: Floats, assumed: set[str]) -> Floats:
    """As `[fix, latitude or longitude]`. Numbers too large for degrees are in another unit."""
    largest = np.median(np.abs(places), axis=0)
    if largest.max() > _MOST_DDMM * 100:
        assumed.add("positions are taken to be semicircles, as in a FIT file")
        return places * fixes.SEMICIRCLE_DEG
    if largest.max() > 360 and largest.max() <= _MOST_DDMM:
        assumed.add("positions are taken to be degrees and minutes, as ddmm.mm")
        whole, minutes = np.divmod(np.abs(places), 100)
        return np.asarray(np.sign(places) * (whole + minutes / 60))
    return places
