"""What each column of a table holds, and in what unit, going by its row of titles."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, bare, number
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
_BOAT = TitlePattern("boat")
# These could as well be something else, so they serve only where no better title does.
_VAGUE_DIRECTION = TitlePattern("direction dir", _ANGLE)
_VAGUE_SPEED = TitlePattern("speed", BARE_SPEED_UNIT)
_JUST_WIND = TitlePattern("wind", BARE_SPEED_UNIT)


def gauges_in(titles: Sequence[str]) -> dict[Gauge, Column]:
    columns = {gauge: each.column_in(titles) for gauge, each in _GAUGE_TITLES.items()}
    if not columns[Gauge.TRUE_WIND_SPEED] and (wind := _JUST_WIND.column_in(titles)) and wind.unit:
        columns[Gauge.TRUE_WIND_SPEED] = wind
    names = list(map(_name_of, titles))
    for path, feed in FEEDS.items():
        if not columns[feed.gauge] and bare(path) in names:
            place = names.index(bare(path))
            unit = "rad" if feed.gauge in ANGLES else "ms"  # as Signal K's always are
            columns[feed.gauge] = Column(place, titles[place], unit)
    return {gauge: column for gauge, column in columns.items() if column}


def _spares_in(titles: Sequence[str], gauges: Mapping[Gauge, Column]) -> list[tuple[Gauge, Column]]:
    """Further columns of the same things, the best first."""
    return [
        (gauge, column)
        for gauge in gauges
        for column in _GAUGE_TITLES[gauge].columns_in(titles)[1 : 1 + _MOST_SPARES]
    ]


def is_magnetic(column: Column) -> bool:
    name = _name_of(column.title)
    return column.unit in _MAGNETIC or "magnetic" in name or name.startswith("hdm")


@lru_cache(maxsize=4096)
def _name_of(title: str) -> str:
    return bare(title) if len(title) <= LONGEST_CELL else ""


class TitleRow(NamedTuple):
    delimiter: str | None
    """None for white space."""
    titles: list[str]
    dialect: str
    time: Column
    date: Column | None
    boat: Column | None
    gauges: dict[Gauge, Column]
    spares: list[tuple[Gauge, Column]]
    is_vague: bool

    @property
    def vanes(self) -> list[Column]:
        return [self.gauges[gauge] for gauge in WIND_SPEED_FOR if gauge in self.gauges]


def find_title_row(lines: Sequence[str]) -> tuple[int, TitleRow] | None:
    """Its place among the lines too. A caption can look like one, so the rows below have a say."""
    first = None
    for place, line in enumerate(lines):
        for title_row in title_rows_in(line):
            if _has_rows(title_row, lines[place + 1 : place + 1 + _ROWS_TO_CONFIRM]):
                return place, title_row
            first = first or (place, title_row)
    return first


def title_rows_in(line: str) -> Iterator[TitleRow]:
    """One for each delimiter by which it could be read as a row of titles."""
    for delimiter in delimiters_in(line):
        cells = cells_of(line if delimiter else _SPACE_WITHIN_A_TITLE.sub("", line), delimiter)
        titles = [cell.strip() for cell in cells]
        while titles and not titles[-1] and len(titles) > MOST_COLUMNS:
            titles.pop()
        if len(titles) <= MOST_COLUMNS and (title_row := _title_row(titles, delimiter)):
            yield title_row


def delimiters_in(line: str) -> Sequence[str | None]:
    """Those that may part its cells. None stands for white space."""
    return [each for each in "\t;,|" if each in line] or [None]


def cells_of(line: str, delimiter: str | None) -> list[str]:
    if not (delimiter and '"' in line):
        return line.rstrip().split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return ["unreadable"]


def _title_row(titles: list[str], delimiter: str | None) -> TitleRow | None:
    dialect = _dialect(titles)
    time, date = _time_and_date(titles, dialect)
    if time is None:
        return None
    gauges = gauges_in(titles)
    has_a_heading = Gauge.HEADING in gauges or Gauge.COURSE in gauges
    has_an_angle = Gauge.TRUE_WIND_ANGLE in gauges or Gauge.APPARENT_WIND_ANGLE in gauges
    vague = None
    if Gauge.WIND_DIRECTION not in gauges and not (has_an_angle and has_a_heading):
        if vague := _VAGUE_DIRECTION.column_in(titles):
            gauges[Gauge.WIND_DIRECTION] = vague
            if speed := _VAGUE_SPEED.column_in(titles):
                gauges.setdefault(Gauge.TRUE_WIND_SPEED, speed)
        elif not has_an_angle:
            return None
    boat = _BOAT.column_in(titles) if dialect == "Expedition" else None
    spares = _spares_in(titles, gauges)
    return TitleRow(delimiter, titles, dialect, time, date, boat, gauges, spares, bool(vague))


def _time_and_date(titles: list[str], dialect: str) -> tuple[Column | None, Column | None]:
    if dialect == "NDBC":
        return Column(0, "the date", ""), None
    if dialect == "Expedition":  # it may have "GPS time" too, but not in every row
        return TIME.column_in(titles[:2]), None
    time, date = TIME.column_in(titles), DATE.column_in(titles)
    if time and bare(time.title) in SECONDS_IN:
        time = time._replace(unit="s")
    return (time, date) if time else (date, None)


def _dialect(titles: list[str]) -> str:
    names = list(map(bare, titles[:4]))
    if names[1:] == ["mm", "dd", "hh"] and names[0] in ("yy", "yyyy"):
        return "NDBC"
    return "Expedition" if names[:2] in (["boat", "utc"], ["utc", "bsp"]) else "table"


def _has_rows(title_row: TitleRow, lines_below: Sequence[str]) -> bool:
    rows = (cells_of(line, title_row.delimiter) for line in lines_below)
    spares = [column for gauge, column in title_row.spares if gauge in WIND_SPEED_FOR]
    places = [column.place for column in title_row.vanes + spares]
    return any(len(row) > at and number(row[at]) is not None for row in rows for at in places)


def with_units_from(row: list[str], titles: TitleRow, where: str) -> TitleRow:
    """The titles with the units that `row` gives. They are unchanged if it is no row of units."""

    def under(column: Column) -> str:
        return row[column.place].strip() if column.place < len(row) else ""

    def with_unit(column: Column, is_known: bool) -> Column:
        return column._replace(unit=bare(under(column))) if is_known and not column.unit else column

    def has_a_unit(gauge: Gauge, column: Column) -> bool:
        unit = bare(under(column))
        return unit in _ANGLE_UNITS if gauge in ANGLES else bool(speed_unit(unit))

    gauges = {}
    is_of_units = any(under(c) == "°" or bare(under(c)) in _ANGLE_UNITS for c in titles.vanes)
    for gauge, column in titles.gauges.items():
        unit, is_known = bare(under(column)), has_a_unit(gauge, column)
        if gauge is Gauge.TRUE_WIND_SPEED and is_of_units and unit and not is_known:
            raise InputError(
                f"{where}: {under(column)!r:.30} is no unit of speed that racesim knows; give the"
                " speeds in knots, m/s, km/h or mph"
            )
        gauges[gauge] = with_unit(column, is_known)
    time = with_unit(titles.time, bare(under(titles.time)) in _TIME_UNITS)
    spares = [
        (gauge, with_unit(column, has_a_unit(gauge, column)))
        for gauge, column in titles.spares
        if gauge in ANGLES or has_a_unit(gauge, column) or not (is_of_units and under(column))
    ]
    return titles._replace(time=time, gauges=gauges, spares=spares)


class Layout:
    """Puts a row's cells under their titles, in dialects where they are not there already."""

    def __init__(self, titles: TitleRow) -> None:
        self._titles, self._width = titles, len(titles.titles)
        self._place_of_channel: dict[str, int] = {}

    @property
    def is_sparse(self) -> bool:
        return bool(self._place_of_channel)

    def take_channels(self, row: Row) -> bool:
        """Whether it is the row in which a sparse Expedition log numbers its titles."""
        if self._titles.dialect != "Expedition" or "".join(row[1:2]).strip() != "0":
            return False
        channels = enumerate(row[2 : self._width], start=2)
        self._place_of_channel = {channel.strip(): place for place, channel in channels}
        return True

    def under_the_titles(self, row: Row) -> Row | None:
        """None if there is no telling which cell is under which."""
        titles, width, time = self._titles, self._width, self._titles.time.place
        if self._place_of_channel:
            return self._spread_out(row)
        if titles.dialect == "NDBC" and len(row) == width:
            minute = row[4] if titles.vanes[0].place > 4 else "00"
            row[0] = f"{row[0]}-{row[1]}-{row[2]} {row[3]}:{minute}"
        elif titles.delimiter is None and len(row) > width and ":" in row[time + 1]:
            row = [*row[:time], " ".join(row[time : time + 2]), *row[time + 2 :]]  # date and time
        if len(row) == width:
            return row
        # With only spaces between cells, an empty one leaves no trace.
        if any(row[width:]) or titles.delimiter is None:
            return None
        return row + [""] * (width - len(row))

    def _spread_out(self, row: Row) -> Row:
        """After the boat and the time come pairs of channel and value."""
        cells = row[:2] + [""] * (self._width - len(row[:2]))
        for channel, value in zip(row[2::2], row[3::2], strict=False):
            if place := self._place_of_channel.get(channel.strip()):
                cells[place] = value
        return cells
