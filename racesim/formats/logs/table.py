"""Any table with a time and a wind direction: Expedition's, NDBC's or a spreadsheet's."""

import csv
import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from racesim.errors import InputError
from racesim.formats.cells import KNOTS_IN, bare, number
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.headings import MAGNETIC, Heading
from racesim.formats.logs.wind_log import Readings, WindLog

Row = list[str]

_ROWS_OF_PREAMBLE = 5


def read_table(heading: Heading, lines: Iterable[str], path: str) -> WindLog:
    """`lines` are those after the heading."""
    rows = _rows(lines, heading.delimiter)
    first_rows = list(islice(rows, _ROWS_OF_PREAMBLE))
    heading = _with_units_from(first_rows, heading)
    dialect, rows = _in_one_form(heading, first_rows, chain(first_rows, rows))
    readings = _readings(heading, rows, path, is_ragged=dialect != "table")
    readings.assumed |= set(_assumptions(heading, dialect))
    columns = [each.title for each in (heading.time, heading.direction, heading.speed) if each]
    return WindLog(dialect, ", ".join(columns), readings)


def _readings(heading: Heading, rows: Iterable[Row], path: str, is_ragged: bool) -> Readings:
    time, direction, speed = heading.time, heading.direction, heading.speed
    width, date_place = len(heading.names), heading.date_place
    degrees = math.degrees(1) if direction.unit == "rad" else 1.0
    knots = KNOTS_IN.get(speed.unit, 1.0) if speed else 1.0
    clock = Clock("s" if heading.names[time.place].startswith("sec") else time.unit)
    readings, unreadable, example = Readings(), "", "there are none"
    for line, row in enumerate(rows, heading.line + 2):
        if not any(row) or row[0].lstrip().startswith(("!", "#")):
            continue
        if any(row[width:]) and not is_ragged:
            raise InputError(f"{path}, line {line}: {len(row)} cells under {width} headings")
        row += [""] * (width - len(row))
        when, angle = row[time.place], number(row[direction.place])
        if date_place is not None and ":" in when:
            when = f"{row[date_place]} {when}"
        has_direction = angle is not None and -180 <= angle * degrees <= 360
        if angle is None or not has_direction or not clock.take(when):
            unreadable = unreadable or f"rows with no time or no direction, first at line {line}"
            readings.skipped[unreadable] += 1
            example = f"line {line} has {when!r:.30} and {row[direction.place]!r:.30}"
            continue
        wind_speed = number(row[speed.place]) if speed else None
        if speed and wind_speed is None:
            readings.skipped["speeds that are missing or unreadable"] += 1
        readings.add(0.0, angle * degrees, wind_speed and wind_speed * knots)
    if not readings:
        raise InputError(f"{path}: no row has both a time and a direction; {example}")
    readings.set_times(clock.times_s(path, readings.assumed))
    return readings


def _assumptions(heading: Heading, dialect: str) -> Iterator[str]:
    if heading.is_vague:
        yield f"the column {heading.direction.title!r} is taken to be the wind's"
    if heading.direction.unit in MAGNETIC:
        yield "directions are magnetic"
    if dialect == "table" and heading.speed and not heading.speed.unit:
        yield "wind speeds are taken to be knots"


def _rows(lines: Iterable[str], delimiter: str | None) -> Iterator[Row]:
    for line in lines:
        if not (delimiter and '"' in line):
            yield line.rstrip().split(delimiter)
            continue
        try:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            yield ["unreadable"]


def _with_units_from(first_rows: list[Row], heading: Heading) -> Heading:
    """Loggers often give the units in a row of their own."""
    if (speed := heading.speed) and not speed.unit:
        for row in first_rows:
            if len(row) > speed.place and (unit := bare(row[speed.place])) in KNOTS_IN:
                return heading._replace(speed=speed._replace(unit=unit))
    return heading


def _in_one_form(
    heading: Heading, first_rows: list[Row], rows: Iterator[Row]
) -> tuple[str, Iterator[Row]]:
    """The dialect, and its rows with each value under its heading."""
    if heading.is_ndbc:
        return "NDBC", _with_times_joined(rows, has_minutes=heading.names[4] == "mm")
    if heading.names[heading.time.place] != "utc":
        return "table", rows
    for row in first_rows:
        channels = [cell.strip() for cell in row[heading.time.place :] if cell.strip()]
        if channels[:1] == ["0"] and all(map(str.isdigit, channels)) and len(channels) > 1:
            return "Expedition, sparse", _spread_out(rows, row, heading)
    return "Expedition", rows


def _with_times_joined(rows: Iterable[Row], has_minutes: bool) -> Iterator[Row]:
    for row in rows:
        if len(row) > 4:
            year, month, day, hour, minute = row[:5]
            row[0] = f"{year}-{month}-{day} {hour}:{minute if has_minutes else '00'}"
        yield row


def _spread_out(rows: Iterable[Row], channels: Row, heading: Heading) -> Iterator[Row]:
    """After the time, a sparse row holds pairs of channel and value. `channels` numbers the
    headings, with 0 for the time."""
    pairs_from = heading.time.place + 1
    last = max(column.place for column in (heading.direction, heading.speed) if column)
    wanted = [channel.strip() for channel in channels[pairs_from : last + 1]]
    for row in rows:
        pairs = zip(map(str.strip, row[pairs_from::2]), row[pairs_from + 1 :: 2], strict=False)
        values = dict(pairs)
        yield [] if row is channels else row[:pairs_from] + [values.get(c, "") for c in wanted]
