"""Which columns of a table hold the time and the wind, going by their headings."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from racesim.formats.cells import KNOTS_IN, bare, number
from racesim.formats.logs.clocks import SECONDS_IN

MAGNETIC = ("m", "degm", "mag", "magnetic", "degmag", "degmagnetic")
RADIANS = ("rad", "radians")
ANGLE_UNITS = ("o", "ot", "t", "deg", "degt", "degrees", *MAGNETIC, *RADIANS)
TIME_UNITS = (*SECONDS_IN, "hhmmss", "mmss")

_ASIDES = "(?:true|avg|average|mean|course|gps|local|unix|iso|utc|gmt|cet|cest|bst|[ecmp][sd]t)*"
_ROWS_TO_CONFIRM = 20


class Column(NamedTuple):
    place: int
    title: str
    unit: str
    """Empty if the heading gives none."""


class _Quantity(NamedTuple):
    """A heading is one of `names`, the best first, with perhaps a unit and a word such as "avg"."""

    names: str
    units: Sequence[str] = ()

    def column_in(self, titles: Sequence[str]) -> Column | None:
        # "True" is the surest of those words, and "local" the least.
        ranked = sorted(
            enumerate(map(bare, titles)),
            key=lambda each: ("local" in each[1], "true" not in each[1]),
        )
        for name in self.names.split():
            pattern = re.compile(f"{_ASIDES}{name}{_ASIDES}({'|'.join(self.units)})?{_ASIDES}")
            for place, title in ranked:
                if found := pattern.fullmatch(title):
                    return Column(place, titles[place], found[1] or "")
        return None


_DIRECTION = _Quantity(
    "twd twdir twdirection winddirection windfromdirection winddir wdir wd gwd windrichtung",
    ANGLE_UNITS,
)
_SPEED = _Quantity("tws twspeed windspeed windspd wspd ws gws windgeschwindigkeit", list(KNOTS_IN))
_TIME = _Quantity(
    "datetime timestamp time secs seconds elapsed elapsedtime epoch utc zeit uhrzeit heure t",
    TIME_UNITS,
)
_DATE = _Quantity("date datum day", ("ddmmyyyy", "mmddyyyy", "yyyymmdd"))
_BOAT = _Quantity("boat")
# These could as well be the boat's, so they serve only where no heading speaks of the wind.
_VAGUE_DIRECTION, _VAGUE_SPEED = (
    _Quantity("direction dir", ANGLE_UNITS),
    _Quantity("speed", list(KNOTS_IN)),
)


class TitleRow(NamedTuple):
    delimiter: str | None
    """None for white space."""
    width: int
    dialect: str
    time: Column
    date: Column | None
    boat: Column | None
    direction: Column
    speed: Column | None
    is_vague: bool


def find_title_row(lines: Sequence[str]) -> tuple[int, TitleRow] | None:
    """Its place among the lines too. A title can look like one, so the rows below have a say."""
    found = [(place, each) for place, line in enumerate(lines) for each in title_rows_in(line)]
    confirmed = (each for each in found if _has_rows(each[1], lines[each[0] + 1 :]))
    return next(confirmed, found[0] if found else None)


def title_rows_in(line: str) -> Iterator[TitleRow]:
    """One for each delimiter by which it could be read as a heading."""
    delimiters: list[str | None] = [each for each in "\t;,|" if each in line]
    for delimiter in delimiters or [None]:
        if title_row := _title_row(_titles(line, delimiter), delimiter):
            yield title_row


def cells_of(line: str, delimiter: str | None) -> list[str]:
    if not (delimiter and '"' in line):
        return line.rstrip().split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return ["unreadable"]


def _titles(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:  # a space also comes after a comment's mark, and before a unit
        line = re.sub(r"^\s*#\s+|\s+(?=[(\[])|(?<=\b[Ww]ind) (?=\w)", "", line)
    return [title.strip() for title in cells_of(line, delimiter)]


def _title_row(titles: list[str], delimiter: str | None) -> TitleRow | None:
    direction, speed = _DIRECTION.column_in(titles), _SPEED.column_in(titles)
    if is_vague := direction is None:
        direction = _VAGUE_DIRECTION.column_in(titles)
        speed = speed or _VAGUE_SPEED.column_in(titles)
    if direction is None:
        return None
    time, date, dialect = _TIME.column_in(titles), _DATE.column_in(titles), _dialect(titles)
    if time and bare(time.title) in SECONDS_IN:
        time = time._replace(unit="s")
    if dialect == "NDBC":
        time, date = Column(0, "the date", ""), None
    elif time is None:
        time, date = date, None
    boat = _BOAT.column_in(titles) if dialect == "Expedition" else None
    return time and TitleRow(
        delimiter, len(titles), dialect, time, date, boat, direction, speed, is_vague
    )


def _dialect(titles: list[str]) -> str:
    names = list(map(bare, titles))
    if names[0] in ("yy", "yyyy") and names[1:4] == ["mm", "dd", "hh"]:
        return "NDBC"
    return "Expedition" if names[:2] in (["boat", "utc"], ["utc", "bsp"]) else "table"


def _has_rows(title_row: TitleRow, lines_below: Sequence[str]) -> bool:
    rows = (cells_of(line, title_row.delimiter) for line in lines_below[:_ROWS_TO_CONFIRM])
    place = title_row.direction.place
    return any(len(row) > place and number(row[place]) is not None for row in rows)
