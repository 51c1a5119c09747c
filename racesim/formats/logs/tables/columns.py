"""Finding a table's row of titles, and from it, the columns that hold the time and the wind."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from racesim.formats.cells import bare, number
from racesim.formats.logs.clocks import SECONDS_IN
from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Gauge
from racesim.formats.logs.tables import titles as known
from racesim.formats.logs.tables.titles import Column

MOST_COLUMNS = 2_000

_ROWS_TO_CONFIRM = 20
# Between titles parted by spaces, one also comes after a comment's mark, and before a unit.
_SPACE_WITHIN_A_TITLE = re.compile(r"^\s*#\s+|(?<=\S)\s+(?=[(\[])|(?<=\b[Ww]ind) (?=\w)")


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
    delimiters: list[str | None] = [each for each in "\t;,|" if each in line]
    for delimiter in delimiters or [None]:
        cells = cells_of(line if delimiter else _SPACE_WITHIN_A_TITLE.sub("", line), delimiter)
        titles = [cell.strip() for cell in cells]
        while titles and not titles[-1] and len(titles) > MOST_COLUMNS:
            titles.pop()
        if len(titles) <= MOST_COLUMNS and (title_row := _title_row(titles, delimiter)):
            yield title_row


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
    gauges = known.gauges_in(titles)
    has_a_heading = Gauge.HEADING in gauges or Gauge.COURSE in gauges
    has_an_angle = Gauge.TRUE_WIND_ANGLE in gauges or Gauge.APPARENT_WIND_ANGLE in gauges
    vague = None
    if Gauge.WIND_DIRECTION not in gauges and not (has_an_angle and has_a_heading):
        if vague := known.VAGUE_DIRECTION.column_in(titles):
            gauges[Gauge.WIND_DIRECTION] = vague
            if speed := known.VAGUE_SPEED.column_in(titles):
                gauges.setdefault(Gauge.TRUE_WIND_SPEED, speed)
        elif not has_an_angle:
            return None
    boat = known.BOAT.column_in(titles) if dialect == "Expedition" else None
    spares = known.spares_in(titles, gauges)
    return TitleRow(delimiter, titles, dialect, time, date, boat, gauges, spares, bool(vague))


def _time_and_date(titles: list[str], dialect: str) -> tuple[Column | None, Column | None]:
    if dialect == "NDBC":
        return Column(0, "the date", ""), None
    if dialect == "Expedition":  # it may have "GPS time" too, but not in every row
        return known.TIME.column_in(titles[:2]), None
    time, date = known.TIME.column_in(titles), known.DATE.column_in(titles)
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
