"""Any table with a time, a latitude and a longitude: Vakaros's CSV, or a spreadsheet's."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np
from dateutil.parser import isoparse

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.formats import units
from racesim.formats.cells import bare, number
from racesim.formats.logs import columns
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.columns import Column, Layout, TitlePattern
from racesim.formats.logs.sources import Gauge
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks.fixes import (
    FileClock,
    Fixes,
    MeasuredWind,
    coordinate,
    in_degrees,
    unix_s,
    zone_s,
)

_UNITS = "|".join((*units.DEGREES, "semicircles", "dd", "n", "e", "wgs84"))
_LATITUDE = TitlePattern("latitude lat positionlat breitengrad breite latitud latitudine", _UNITS)
_LONGITUDE = TitlePattern(
    "longitude lon lng long positionlong langengrad lange longitud longitudine", _UNITS
)
_BOAT = TitlePattern("boat boatname boatid sailnumber sailno vessel")
_UNIX_TIMES_S = (6e8, 3e9)  # a spreadsheet's days come out later than that
_DATE_WITH_THE_YEAR_LAST = re.compile(r"^(\d\d?)[-/.:](\d\d?)[-/.:](20\d\d)\b")
_MOST_BOATS = 200
_STRAY = 0.1  # of a boat's usual number of rows
_STATED_ZONE = re.compile(r"\d\s*(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)\s*$", re.IGNORECASE)


class Titles(NamedTuple):
    delimiter: str | None
    width: int
    latitude: Column
    longitude: Column
    time: Column | None
    date: Column | None
    boat: Column | None
    wind_direction: Column | None
    wind_speed: Column | None
    expedition: Layout | None
    """Its sparse logs number their channels."""


def find_titles(lines: Sequence[str]) -> tuple[int, Titles] | None:
    """With their place among the lines. A caption may name a latitude too, but has no time."""
    timeless = None
    for place, line in enumerate(lines):
        for delimiter in columns.delimiters_in(line):
            if titles := _titles_in(line, delimiter):
                if titles.time:
                    return place, titles
                timeless = timeless or (place, titles)
    return timeless


def _titles_in(line: str, delimiter: str | None) -> Titles | None:
    cells = [cell.strip() for cell in columns.cells_of(line, delimiter)[: columns.MOST_COLUMNS]]
    latitude, longitude = _LATITUDE.column_in(cells), _LONGITUDE.column_in(cells)
    if not (latitude and longitude):
        return None
    time, date = columns.TIME.column_in(cells), columns.DATE.column_in(cells)
    gauges = columns.gauges_in(cells)
    expedition = (Layout(it) for it in columns.title_rows_in(line) if it.dialect == "Expedition")
    return Titles(
        delimiter,
        len(cells),
        latitude,
        longitude,
        time=time or date,
        date=time and date,
        boat=_BOAT.column_in(cells),
        wind_direction=gauges.get(Gauge.WIND_DIRECTION),
        wind_speed=gauges.get(Gauge.TRUE_WIND_SPEED),
        expedition=next(expedition, None),
    )


def read_table(titles: Titles, lines: Iterable[str], path: str) -> list[Fixes]:
    """One for each boat that it names."""
    if titles.time is None:
        raise InputError(f"{path} has positions but no times: title their column 'time'")
    rows = _Rows(titles, titles.time, path)
    for line in lines:
        rows.take(line)
    notes = rows.notes
    if not rows.values:
        raise notes.refusal(f"{path}: no row has a time and a position{rows.first_skipped}")

    values = np.asarray(rows.values).reshape(-1, 5)
    times_s, clock = _anchored(rows.clock.times_s(path, notes.assumed), rows.first_time)
    places_deg, boats = in_degrees(values[:, :2], notes.assumed), []
    is_a_place = (np.abs(places_deg) <= (90, 360)).all(axis=1)
    notes.skip("positions that are not on the globe", np.count_nonzero(~is_a_place))
    for name, boat in rows.boats.items():
        is_own = is_a_place & (values[:, 4] == boat)
        is_a_stray = is_own.sum() < _STRAY * is_a_place.sum() / len(rows.boats)
        if is_a_stray or (titles.expedition and name not in ("0", "")):  # there 0 is her own
            notes.skip(f"rows of {name!r:.30}", np.count_nonzero(is_own))
            continue
        wind = _wind(titles, times_s[is_own], *values[is_own, 2:4].T)
        place_deg = (places_deg[is_own, 0], places_deg[is_own, 1])
        boats.append(Fixes(name, "table", times_s[is_own], *place_deg, clock, notes, wind))
    return boats


class _Rows:
    def __init__(self, titles: Titles, time: Column, path: str) -> None:
        self._titles, self._time_place, self._path = titles, time.place, path
        self.notes, self.clock, self.values = Notes(), Clock(time.unit), array("d")
        self.boats: dict[str, int] = {}
        self._by_spelling: dict[str, int] = {}
        self.first_time = self.first_skipped = ""

    def take(self, line: str) -> None:
        titles, at = self._titles, self._time_place
        row = columns.cells_of(line, titles.delimiter)
        if layout := titles.expedition:
            if line.startswith("!"):  # new titles, their numbers, or a remark
                self._titles = _titles_in(line, titles.delimiter) or titles
                layout.take_channels(row)
                return
            row = layout.under_the_titles(row) or []
        if titles.delimiter is None and len(row) > titles.width and ":" in row[at + 1]:
            row[at : at + 2] = [" ".join(row[at : at + 2])]  # a date and a time
        row += [""] * (titles.width - len(row))
        north = coordinate(row[titles.latitude.place])
        east = coordinate(row[titles.longitude.place])
        date = row[titles.date.place] if titles.date else ""
        if north is None or east is None or not self.clock.take(row[at], date):
            if any(map(str.strip, row)):
                self.notes.skipped["rows with no time or no position"] += 1
                self.first_skipped = self.first_skipped or f"; one is {' '.join(row)!r:.60}"
            return
        self.first_time = self.first_time or f"{date} {row[at]}".strip()
        name = row[titles.boat.place].strip() if titles.boat else ""
        wind = (_value(row, titles.wind_direction), _value(row, titles.wind_speed))
        if (boat := self._by_spelling.get(name)) is None:
            same = (it for known, it in self.boats.items() if bare(known) == bare(name) != "")
            boat = self._by_spelling[name] = next(same, len(self.boats))
            self.boats |= {name: boat} if boat == len(self.boats) else {}
            if len(self._by_spelling) > _MOST_BOATS:
                raise InputError(f"{self._path} names more than the limit of {_MOST_BOATS} boats")
        self.values.extend((north, east, *wind, boat))


def _value(row: list[str], column: Column | None) -> float:
    value = number(row[column.place]) if column else None
    return math.nan if value is None else value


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
    return times_s - times_s[0] // DAY_S * DAY_S, FileClock(
        False, ahead_s, _likely_days(first_cell)
    )


def _likely_days(cell: str) -> tuple[int, ...]:
    days = []
    if found := _DATE_WITH_THE_YEAR_LAST.search(cell):
        first, second, year = map(int, found.groups())
        for day, month in ((first, second), (second, first)):
            with suppress(ValueError):
                days.append(int(unix_s(datetime(year % 2000 + 2000, month, day)) // DAY_S))
    return tuple(days)


def _wind(titles: Titles, times_s: Floats, from_deg: Floats, speeds: Floats) -> MeasuredWind | None:
    if titles.wind_direction and titles.wind_direction.unit in units.RADIANS:
        from_deg = np.degrees(from_deg)
    is_known, has_speed = np.abs(from_deg) <= 360, (speeds > 0) & (speeds < 200)
    if not is_known.any() or not np.ptp(from_deg[is_known]):  # an unused column holds zeros
        return None
    unit = (titles.wind_speed and units.speed_unit(titles.wind_speed.unit)) or units.KNOTS
    mean_kn = float(speeds[has_speed].mean() * unit.kn) if has_speed.any() else None
    return MeasuredWind(times_s[is_known], from_deg[is_known], mean_kn)
