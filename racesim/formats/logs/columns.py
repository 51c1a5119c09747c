"""What each column of a table holds, and in what unit, going by its row of titles."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, bare
from racesim.formats.logs.clocks import SECONDS_IN
from racesim.formats.logs.signal_k import FEEDS
from racesim.formats.logs.sources import ANGLES, WIND_SPEED_FOR, Gauge
from racesim.formats.units import BARE_SPEED_UNIT, DEGREES, RADIANS, speed_unit

_MAGNETIC = ("m", "degm", "mag", "magnetic", "degmag", "degmagnetic")
_ANGLE_UNITS = ("o", "ot", "t", "degt", "degtrue", "degreestrue", *DEGREES, *_MAGNETIC, *RADIANS)
_TIME_UNITS = (*SECONDS_IN, "hhmmss", "mmss")

_MOST_SPARES = 3
_ASIDES = (
    "(?:true|avg|average|mean|course|gps|local|unix|iso|utc|gmt|cet|cest|bst|[ecmp][sd]t"
    r"|\d\d?m(?:in)?|d1|s?wvt){0,4}"  # a height or a period, and Campbell loggers' vector means
)

MOST_COLUMNS = 2_000

_ROWS_TO_CONFIRM = 20
# Between titles parted by spaces, one also comes after a comment's mark, and before a unit.
_SPACE_WITHIN_A_TITLE = re.compile(r"^\s*#\s+|(?<=\S)\s+(?=[(\[])|(?<=\b[Ww]ind) (?=\w)")

Row = list[str]


class Column(NamedTuple):
    place: int
    title: str
    unit: str
    """Empty if the title gives none."""

    @property
    def is_magnetic(self) -> bool:
        name = _name_of(self.title)
        return self.unit in _MAGNETIC or "magnetic" in name or name.startswith("hdm")


class TitlePattern:
    """Its title is one of `names`, the best first, or two, as in "TWD - True Wind Direction". It
    may also have a unit, words such as "avg", and a device's number, as in "TWD 2"."""

    def __init__(self, names: str, units: str = "", is_of_a_device: bool = False) -> None:
        self._names = names.split()
        name = "|".join(self._names)
        device = "(?P<device>[1-9])??" if is_of_a_device else "(?P<device>)"
        self._pattern = re.compile(
            f"{_ASIDES}({name}){device}{_ASIDES}(?:(?:{name}){_ASIDES})??({units})?{_ASIDES}"
        )

    def column_in(self, titles: Sequence[str]) -> Column | None:
        return next(iter(self.columns_in(titles)), None)

    def columns_in(self, titles: Sequence[str]) -> list[Column]:
        """The best first."""
        columns = []
        for place, title in enumerate(titles):
            if found := self._pattern.fullmatch(name := _name_of(title)):
                # "True" is the surest of those words, and "local" the least.
                doubt = ("local" in name, "true" not in name)
                rank = (found["device"] or "", self._names.index(found[1]), *doubt)
                columns.append((rank, Column(place, title, found[3] or "")))
        return [column for _, column in sorted(columns)]


_ANGLE = "|".join(_ANGLE_UNITS)
_GAUGE_NAMES = {
    Gauge.WIND_DIRECTION: (
        "twd twdir twdirection winddirection windfromdirection winddir wdir wd gwd windrichtung"
        " windrichting vindriktning vindretning directionduvent directionvent direzionevento"
        " direzionedelvento direccionviento direcciondelviento"
    ),
    Gauge.TRUE_WIND_SPEED: (
        "tws twspeed windspeed windspd wspd ws gws windavg windaverage windmean avgwind averagewind"
        " meanwind windvelocity windgeschwindigkeit windsnelheid vindhastighet vitesseduvent"
        " vitessevent velocitavento velocitadelvento velocidadviento velocidaddelviento"
    ),
    Gauge.TRUE_WIND_ANGLE: "twa twangle truewindangle windangletrue",
    Gauge.APPARENT_WIND_ANGLE: "awa awangle apparentwindangle windangleapparent",
    Gauge.APPARENT_WIND_SPEED: "aws awspeed apparentwindspeed windspeedapparent",
    Gauge.HEADING: "hdt hdg heading hdm compass compassheading magneticheading cap",
    Gauge.COURSE: "cog courseoverground course",
    Gauge.VARIATION: "variation magvar magneticvariation",
    Gauge.BOAT_SPEED: "bsp stw boatspeed speedthroughwater speedthroughthewater",
    Gauge.GROUND_SPEED: "sog speedoverground",
}
_GAUGE_TITLES = {
    gauge: TitlePattern(names, _ANGLE if gauge in ANGLES else BARE_SPEED_UNIT, is_of_a_device=True)
    for gauge, names in _GAUGE_NAMES.items()
}
TIME = TitlePattern(
    "datetime timestamp time secs seconds elapsed elapsedtime epoch utc zeit uhrzeit heure t",
    "|".join(_TIME_UNITS),
)
DATE = TitlePattern("date datum day", "ddmmyyyy|mmddyyyy|yyyymmdd")
BOAT = TitlePattern("boat")
# These could as well be something else, so they serve only where no better title does.
_VAGUE_DIRECTION = TitlePattern("direction dir", _ANGLE)
_VAGUE_SPEED = TitlePattern("speed", BARE_SPEED_UNIT)
_JUST_WIND = TitlePattern("wind", BARE_SPEED_UNIT)


@lru_cache(maxsize=4096)
def _name_of(title: str) -> str:
    return bare(title) if len(title) <= LONGEST_CELL else ""


class Titles:
    """A line read as a row of titles, and how the rows below it are laid out."""

    def __init__(self, cells: Row, delimiter: str | None) -> None:
        self.cells, self.delimiter, self.dialect = cells, delimiter, "table"
        names, time, date = list(map(bare, cells[:4])), TIME.column_in(cells), DATE.column_in(cells)
        if names[1:] == ["mm", "dd", "hh"] and names[0] in ("yy", "yyyy"):
            self.dialect, time, date = "NDBC", Column(0, "the date", ""), None
        elif names[:2] in (["boat", "utc"], ["utc", "bsp"]):
            # It may have "GPS time" too, but not in every row.
            self.dialect, time, date = "Expedition", TIME.column_in(cells[:2]), None
        elif time and bare(time.title) in SECONDS_IN:
            time = time._replace(unit="s")
        self.time: Column | None = time or date
        self.date: Column | None = date if time else None
        self.is_vague = False
        self.channels: dict[str, int] = {}
        """In a sparse Expedition log, the place of each channel's title."""

    @cached_property
    def gauges(self) -> dict[Gauge, list[Column]]:
        """The best column of each, then any spares."""
        cells, names = self.cells, list(map(_name_of, self.cells))
        found = {gauge: each.columns_in(cells) for gauge, each in _GAUGE_TITLES.items()}
        if (wind := _JUST_WIND.column_in(cells)) and wind.unit:
            found[Gauge.TRUE_WIND_SPEED] = found[Gauge.TRUE_WIND_SPEED] or [wind]
        for path, feed in FEEDS.items():
            if not found[feed.gauge] and bare(path) in names:
                place = names.index(bare(path))
                unit = "rad" if feed.gauge in ANGLES else "ms"  # as Signal K's always are
                found[feed.gauge] = [Column(place, cells[place], unit)]
        return {gauge: columns[: 1 + _MOST_SPARES] for gauge, columns in found.items() if columns}

    @property
    def vanes(self) -> list[Column]:
        return [column for gauge in WIND_SPEED_FOR for column in self.gauges.get(gauge, ())]

    def find_a_wind(self) -> bool:
        """Whether they have a time and a wind, if need be under a vague title."""
        if not self.time:
            return False
        gauges = self.gauges
        has_a_heading = Gauge.HEADING in gauges or Gauge.COURSE in gauges
        is_enough = Gauge.WIND_DIRECTION in gauges or (self.vanes and has_a_heading)
        if not is_enough and (vague := _VAGUE_DIRECTION.column_in(self.cells)):
            gauges[Gauge.WIND_DIRECTION], self.is_vague = [vague], True
            if speed := _VAGUE_SPEED.column_in(self.cells):
                gauges.setdefault(Gauge.TRUE_WIND_SPEED, [speed])
        return bool(self.vanes)

    def take_channels(self, row: Row) -> bool:
        """Whether it is the row in which a sparse Expedition log numbers its titles."""
        if self.dialect != "Expedition" or "".join(row[1:2]).strip() != "0":
            return False
        channels = enumerate(row[2 : len(self.cells)], start=2)
        self.channels = {channel.strip(): place for place, channel in channels}
        return True

    def take_units(self, row: Row, where: str) -> bool:
        """Whether the row gives units to titles that lacked them."""
        row, before = self.padded(row), (self.time, self.gauges.copy())
        under_vanes = [row[vane.place].strip() for vane in self.vanes]
        is_of_units = any(cell == "°" or bare(cell) in _ANGLE_UNITS for cell in under_vanes)
        for gauge, columns in self.gauges.items():
            kept = self.gauges[gauge] = []
            for column in columns:
                unit = bare(cell := row[column.place].strip())
                if unit in _ANGLE_UNITS if gauge in ANGLES else speed_unit(unit):
                    column = column._replace(unit=column.unit or unit)
                elif is_of_units and cell and kept and gauge not in ANGLES:
                    continue  # a spare in some other unit
                elif is_of_units and unit and gauge is Gauge.TRUE_WIND_SPEED:
                    raise InputError(
                        f"{where}: {cell!r:.30} is no unit of speed that racesim knows; give the"
                        " speeds in knots, m/s, km/h or mph"
                    )
                kept.append(column)
        if self.time and (unit := bare(row[self.time.place])) in _TIME_UNITS:
            self.time = self.time._replace(unit=self.time.unit or unit)
        return (self.time, self.gauges) != before

    def aligned(self, row: Row) -> Row:
        """The cells under their titles, in dialects where they are not there already."""
        width, at = len(self.cells), self.time.place if self.time else 0
        if self.channels:  # after the boat and the time come pairs of channel and value
            pairs, row = zip(row[2::2], row[3::2], strict=False), self.padded(row[:2])
            for channel, value in pairs:
                if place := self.channels.get(channel.strip()):
                    row[place] = value
        elif self.dialect == "NDBC" and len(row) == width:
            minute = row[4] if self.vanes[0].place > 4 else "00"
            row[0] = f"{row[0]}-{row[1]}-{row[2]} {row[3]}:{minute}"
        elif self.delimiter is None and len(row) > width and ":" in row[at + 1]:
            row = [*row[:at], " ".join(row[at : at + 2]), *row[at + 2 :]]  # a date and a time
        return row

    def padded(self, row: Row) -> Row:
        return row + [""] * (len(self.cells) - len(row))


def find_titles(
    lines: Sequence[str],
    is_possible: Callable[[Titles], object],
    is_sure: Callable[[Titles, Sequence[str]], object],
) -> tuple[int, Titles] | None:
    """With their place. A caption can look like them, so `is_sure` also sees the lines below."""
    first = None
    for place, line in enumerate(lines):
        for titles in filter(is_possible, titles_in(line)):
            if is_sure(titles, lines[place + 1 : place + 1 + _ROWS_TO_CONFIRM]):
                return place, titles
            first = first or (place, titles)
    return first


def titles_in(line: str) -> Iterator[Titles]:
    """One for each delimiter that may part its cells. None stands for white space."""
    for delimiter in [each for each in "\t;,|" if each in line] or (None,):
        cells = cells_of(line if delimiter else _SPACE_WITHIN_A_TITLE.sub("", line), delimiter)
        if not any(map(str.strip, cells[MOST_COLUMNS:])):
            yield Titles([cell.strip() for cell in cells[:MOST_COLUMNS]], delimiter)


def cells_of(line: str, delimiter: str | None) -> list[str]:
    if not (delimiter and '"' in line):
        return line.rstrip().split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return ["unreadable"]
