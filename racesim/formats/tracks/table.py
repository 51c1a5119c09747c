"""Any table with a time and a position: a logger's CSV, a fleet's, or a spreadsheet's."""

import math
import re
from array import array
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.errors import InputError
from racesim.formats import units
from racesim.formats.cells import LONGEST_CELL, bare, number
from racesim.formats.logs.clocks import Clock, unix_s
from racesim.formats.logs.columns import Column, TitlePattern, Titles, cells_of, titles_in
from racesim.formats.logs.sources import Gauge
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks.fixes import (
    MOST_BOATS,
    SEMICIRCLE_DEG,
    FileClock,
    Fixes,
    MeasuredWind,
    Series,
    coordinate,
    name_key,
)

_UNITS = "|".join((*units.DEGREES, "semicircles", "dd", "ns?", "ew?", "wgs84", "1?e[67]"))
_LATITUDE = TitlePattern("latitude lat positionlat breitengrad breite latitud latitudine", _UNITS)
_LONGITUDE = TitlePattern(
    "longitude lon lng long positionlong langengrad lange longitud longitudine", _UNITS
)
_POSITION = TitlePattern("gps position pos location coordinates coords latlon latlng latlong")
_HEMISPHERE = re.compile(r"(l[aon]\w*)?(ns|ew|we|hem\w*)|l[aon]\w*(dir|direction|ref)")
_PAIR = re.compile(r"(.+?[NS]|[^\s;]+?)(?:\s*[;/]\s*|,?\s+)(\S.*)|([^,]+),([^,]+)", re.IGNORECASE)
_BOAT = TitlePattern(
    "boat boatname boatid sailnumber sailno vessel vesselname yacht mmsi boot bateau barca barco"
)
_MAYBE_BOAT = TitlePattern(
    "name team skipper helm sailor competitor athlete sail device deviceid tracker trackerid"
    " trackname track trackid user id"
)
_GAUGES = (
    Gauge.WIND_DIRECTION,
    Gauge.TRUE_WIND_SPEED,
    Gauge.HEADING,
    Gauge.VARIATION,
    Gauge.BOAT_SPEED,
)

_UNIX_TIMES_S, _SPREADSHEET_TIMES_S = (6e8, 3e9), (3e9, 7e9)
_SPREADSHEET_EPOCH_S = 25_569 * DAY_S
_MOST_DDMM = 18_000
_FEWEST_ROWS, _STRAY_SHARE = 20, 0.1  # of a boat's usual number of rows
_FASTEST_KN = 80


def has_positions(titles: Titles) -> bool:
    return bool(_position_columns(titles))


def _position_columns(titles: Titles) -> tuple[Column, Column] | None:
    """The latitude's and the longitude's, which may be one."""
    latitude, longitude = _LATITUDE.column_in(titles.cells), _LONGITUDE.column_in(titles.cells)
    if latitude and longitude:
        return latitude, longitude
    return (both, both) if titles.time and (both := _POSITION.column_in(titles.cells)) else None


def read_table(titles: Titles, lines: Iterable[str], notes: Notes) -> list[Fixes]:
    """One for each boat that it names."""
    if titles.time is None:
        raise InputError(f"{notes.path} has positions but no times: title their column 'time'")
    rows = _Rows(titles, Clock(titles.time.unit), notes)
    for line in lines:
        rows.take(line)
    if not rows.places:
        raise notes.refusal(f"{notes.path}: no row has a time and a position{rows.first_skipped}")
    times_s, clock = _dated(rows.clock, notes)
    if titles.dialect == "Expedition":
        clock = clock._replace(zone_s=0.0)
    places_deg = _in_degrees(np.asarray(rows.places).reshape(-1, 2), rows.latitude, notes)
    on_the_globe = np.flatnonzero((np.abs(places_deg) <= (90, 360)).all(axis=1))
    notes.skip("positions that are not on the globe", len(times_s) - len(on_the_globe))
    readings, boats = np.asarray(rows.readings).reshape(-1, len(_GAUGES)), []
    for name, own in rows.by_boat(on_the_globe, times_s).items():
        north_deg, east_deg = places_deg[own].T
        boat = Fixes(name, "table", times_s[own], north_deg, east_deg, clock, notes)
        _add_instruments(boat, titles, readings[own])
        boats.append(boat)
    return boats


class _Rows:
    def __init__(self, titles: Titles, clock: Clock, notes: Notes) -> None:
        self.clock, self.first_skipped = clock, ""
        self.places, self.readings = array("d"), array("f")
        self._notes, self._name_of_row = notes, array("H")
        self._names: dict[str, int] = {}
        self._names_are_sure = bool(_BOAT.column_in(titles.cells))
        self._set_titles(titles)

    def _set_titles(self, titles: Titles) -> None:
        cells, position = titles.cells, _position_columns(titles)
        assert position
        boat = _BOAT.column_in(cells) or _MAYBE_BOAT.column_in(cells)
        columns = (titles.date, titles.time, boat, *position, *_gauge_columns(titles))
        self._titles, self.latitude = titles, position[0]
        self._cells = itemgetter(*(column.place if column else -1 for column in columns))
        self._is_a_pair = position[0] == position[1]
        beside = {column.place + 1 for column in position}
        self._hemispheres = [
            place
            for place, title in enumerate(cells)
            if _HEMISPHERE.fullmatch(bare(title)) or (place in beside and not title)
        ]

    def take(self, line: str) -> None:
        titles = self._titles
        row = cells_of(line, titles.delimiter)
        if titles.dialect == "Expedition" and line.startswith("!"):
            titles.take_channels(row)  # or else it is new titles, or a remark
            self._set_titles(next(filter(has_positions, titles_in(line)), titles))
            return
        row = [*titles.padded(titles.aligned(row)), ""]  # the last stands for any missing column
        day, time, name, latitude, longitude, *readings = self._cells(row)
        if self._is_a_pair:
            latitude, longitude = _halves(latitude)
        north, east = coordinate(latitude), coordinate(longitude)
        if north is None or east is None or not ((north or east) and self.clock.take(time, day)):
            if any(map(str.strip, row)):
                self._notes.skipped["rows with no time or no position"] += 1
                self.first_skipped = self.first_skipped or f"; one is {' '.join(row[:-1])!r:.60}"
            return
        for place in self._hemispheres:
            letter = row[place].strip()[:1].upper()
            north = -abs(north) if letter == "S" else north
            east = -abs(east) if letter == "W" else east
        self.places.extend((north, east))
        self.readings.extend([math.nan if it is None else it for it in map(number, readings)])
        if len(self._names) <= MOST_BOATS:
            self._name_of_row.append(self._names.setdefault(name.strip(), len(self._names)))
        elif self._names_are_sure:
            raise InputError(f"{self._notes.path} names more than the limit of {MOST_BOATS} boats")

    def by_boat(self, rows: Integers, times_s: Floats) -> dict[str, Integers]:
        """A column such as `name` tells boats apart only if two of its names sail at once."""
        if len(self._name_of_row) < len(times_s) or not len(rows):
            return {"": rows}
        spellings: dict[str, list[str]] = {}
        for name in self._names:
            spellings.setdefault(name_key(name), []).append(name)
        names = np.asarray(self._name_of_row)[rows]
        boats = {
            alike[0]: rows[np.isin(names, [self._names[name] for name in alike])]
            for alike in spellings.values()
        }
        fewest = min(_FEWEST_ROWS, _STRAY_SHARE * len(rows) / len(boats))
        kept = {name: own for name, own in boats.items() if len(own) >= fewest}
        if self._titles.dialect == "Expedition":  # where 0 is the boat that keeps the log
            kept = {name: own for name, own in kept.items() if name in ("0", "")}
        named = [times_s[own] for name, own in kept.items() if name and len(own) >= _FEWEST_ROWS]
        if not (self._names_are_sure or _sail_at_once(named)):
            return {"": rows}
        for name in (name for name in boats if name not in kept):
            self._notes.skip(f"rows of {name!r:.30}", len(boats[name]))
        return kept


def _halves(cell: str) -> tuple[str, ...]:
    """Of a latitude and a longitude in one cell."""
    found = _PAIR.fullmatch(cell.strip(' ()[]"')) if len(cell) <= LONGEST_CELL else None
    return tuple(filter(None, found.groups())) if found else ("", "")


def _sail_at_once(tracks_s: list[Floats]) -> bool:
    """Whether their fixes take turns, and do not come in spells."""
    if len(counts := list(map(len, tracks_s))) < 2:
        return False
    owners = np.repeat(np.arange(len(counts)), counts)
    turns = np.count_nonzero(np.diff(owners[np.concatenate(tracks_s).argsort(kind="stable")]))
    return bool(turns >= max(sorted(counts)[-2], _FEWEST_ROWS))


def _dated(clock: Clock, notes: Notes) -> tuple[Floats, FileClock]:
    """A date that could be read two ways is left for the other boat's track to settle."""
    times_s, days, zone_s = clock.times_s(notes), clock.first_days(), clock.first_zone_s
    if _UNIX_TIMES_S[0] < (middle_s := np.median(times_s)) < _UNIX_TIMES_S[1]:
        return times_s, FileClock()
    if _SPREADSHEET_TIMES_S[0] < middle_s < _SPREADSHEET_TIMES_S[1]:
        return times_s - _SPREADSHEET_EPOCH_S, FileClock(zone_s=None)
    times_s = times_s - (times_s[0] + (zone_s or 0)) // DAY_S * DAY_S
    unix_days = tuple(int(unix_s(day) // DAY_S) for day in days)
    if len(days) == 1:
        return times_s + DAY_S * unix_days[0], FileClock(True, zone_s)
    if clock.first_date:
        either = " or ".join(str(day.date()) for day in days)
        why = f"could be {either}" if days else "is no whole date"
        notes.assumed.add(f"{clock.first_date!r:.30} {why}, so only its times are used")
    return times_s, FileClock(False, zone_s, unix_days)


def _in_degrees(places: Floats, latitude: Column, notes: Notes) -> Floats:
    """As `[fix, latitude or longitude]`. Numbers too large for degrees are in another unit."""
    north, east = np.median(np.abs(places), axis=0)
    if max(north, east) <= 360:
        return places
    if max(north, east) <= _MOST_DDMM:
        notes.assumed.add("positions are taken to be degrees and minutes, as ddmm.mm")
        whole, minutes = np.divmod(np.abs(places), 100)
        return np.asarray(np.sign(places) * (whole + minutes / 60))
    is_from_fit = latitude.unit == "semicircles" or bare(latitude.title).startswith("positionlat")
    if is_from_fit or north > 90e7 or east > 180e7:
        notes.assumed.add("positions are taken to be semicircles, as in a FIT file")
        return places * SEMICIRCLE_DEG
    power = 7 if latitude.unit.endswith("e7") or north > 90e6 or east > 180e6 else 6
    if not latitude.unit.endswith(f"e{power}"):
        notes.assumed.add(
            f"positions are taken to be degrees times 1e{power}; if they are semicircles, title"
            " them 'lat (semicircles)' and 'lon (semicircles)'"
        )
    return np.asarray(places / 10.0**power)


def _gauge_columns(titles: Titles) -> list[Column | None]:
    """For each of `_GAUGES`. A true heading is better than a magnetic one."""
    found = (titles.gauges.get(gauge, ()) for gauge in _GAUGES)
    return [min(columns, key=lambda it: it.is_magnetic, default=None) for columns in found]


def _add_instruments(boat: Fixes, titles: Titles, readings: Floats) -> None:
    columns = dict(zip(_GAUGES, _gauge_columns(titles), strict=True))

    def read(gauge: Gauge) -> Floats:
        """In degrees or knots."""
        unit = column.unit if (column := columns[gauge]) else ""
        speed_kn = (units.speed_unit(unit) or units.KNOTS).kn
        scale = units.RADIAN_DEG if unit in units.RADIANS else speed_kn
        return np.asarray(readings[:, _GAUGES.index(gauge)] * scale, float)

    if winds := Series.of(boat.times_s, read(Gauge.WIND_DIRECTION), 360):
        speeds_kn = read(Gauge.TRUE_WIND_SPEED)
        speeds_kn = speeds_kn[(speeds_kn > 0) & (speeds_kn < 200)]
        mean_kn = float(speeds_kn.mean()) if len(speeds_kn) else None
        boat.wind = MeasuredWind(winds.times_s, winds.values, mean_kn)
    headings_deg, variations_deg = read(Gauge.HEADING), read(Gauge.VARIATION)
    variations_deg = variations_deg[(np.abs(variations_deg) <= 180) & (variations_deg != 0)]
    by_compass = bool((compass := columns[Gauge.HEADING]) and compass.is_magnetic)
    if headings := Series.of(boat.times_s, headings_deg, 360):
        variation_deg = np.median(variations_deg) if by_compass and len(variations_deg) else 0.0
        values_deg = (headings.values + variation_deg) % 360
        boat.headings_deg = Series(headings.times_s, values_deg, by_compass and not variation_deg)
    speeds_mps = read(Gauge.BOAT_SPEED) * units.KNOT_MPS
    speeds_mps[speeds_mps < 0] = np.nan  # as loggers write for no reading
    boat.water_speeds_mps = Series.of(boat.times_s, speeds_mps, _FASTEST_KN * units.KNOT_MPS)
