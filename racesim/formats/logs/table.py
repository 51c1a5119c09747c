"""Any table with a time and a wind direction: Expedition's, NDBC's or a spreadsheet's."""

import csv
import math
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.cells import KNOT_MPS, bare, number
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.wind_log import Readings, WindLog

# Each in order of preference.
_DIRECTIONS = (
    "twd truewinddirection truewinddir twdir winddirection winddir wdir wd coursewinddirection"
    " direction dir"
)
_SPEEDS = "tws truewindspeed twspeed windspeed wspd ws coursewindspeed speed"
_TIMES = "utc datetime timestamp dateutc isotime time secs seconds elapsed localtime t date"
_UNITS = (
    "|deg|degt|degm|degrees|degreestrue|true|t|mag|rad|kn|kt|kts|knots|ms|mps|kmh|kph|mph"
    "|s|sec|secs|seconds|min|mins|minutes|h|hours|utc|local"
)
_KNOTS_IN = {
    "ms": 1 / KNOT_MPS,
    "mps": 1 / KNOT_MPS,
    "kmh": 1 / 1.852,
    "kph": 1 / 1.852,
    "mph": 0.868976,
}


class Column(NamedTuple):
    place: int
    unit: str


class Heading(NamedTuple):
    line: int
    delimiter: str | None
    names: list[str]
    direction: Column


def find_heading(lines: Sequence[str]) -> Heading | None:
    for line, text in enumerate(lines):
        delimiter = max("\t;,|", key=text.count) if re.search("[\t;,|]", text) else None
        names = [bare(name) for name in text.split(delimiter)]
        direction = _column(names, _DIRECTIONS)
        if direction and (_column(names, _TIMES) or _is_ndbc(names)):
            return Heading(line, delimiter, names, direction)
    return None


def read_table(heading: Heading, lines: Iterable[str], source: str) -> WindLog | str:
    """The log, or why there is none. `lines` are those after the heading."""
    names, direction, lines = heading.names, heading.direction, iter(lines)
    dialect, first_line = "table", next(lines, "")
    rows = _rows(chain([first_line], lines), heading.delimiter)
    time, speed = _column(names, _TIMES) or Column(0, ""), _column(names, _SPEEDS)
    if _is_ndbc(names):
        dialect, speed, rows = (
            "NDBC",
            speed and Column(speed.place, "ms"),
            _with_ndbc_times(rows, names[4] == "mm"),
        )
    elif names[time.place] == "utc":
        dialect = "Expedition"
        if first_line.lower().startswith("!boat"):
            dialect, rows = "Expedition, sparse", _spread_out(rows, time.place)
    has_date = (
        "date" in names and names[time.place] != "date" and not names[time.place].startswith("sec")
    )
    date_place = names.index("date") if has_date else None

    assumed = (
        []
        if not speed or speed.unit or dialect != "table"
        else ["wind speeds are taken to be knots"]
    )
    clock = Clock("s" if names[time.place].startswith("sec") else time.unit)
    readings, skipped, first_skipped = Readings(), Counter[str](), 0
    degrees, knots = (
        180 / math.pi if direction.unit == "rad" else 1.0,
        _KNOTS_IN.get(speed.unit, 1.0) if speed else 0,
    )
    for line, row in enumerate(rows, heading.line + 2):
        if not row or row[0].startswith(("!", "#")) or not any(row):
            continue
        if len(row) > len(names) and any(row[len(names) :]) and dialect == "table":
            raise InputError(f"{source}, line {line}: {len(row)} cells under {len(names)} headings")
        row += [""] * (len(names) - len(row))
        cell = (
            row[time.place]
            if date_place is None or ":" not in row[time.place]
            else f"{row[date_place]} {row[time.place]}"
        )
        value = number(row[direction.place])
        if (
            value is None
            or not -180 <= value * degrees <= 360
            or (time_value := clock.read(cell)) is None
        ):
            first_skipped = first_skipped or line
            skipped[f"rows with no time or no direction, first at line {first_skipped}"] += 1
            continue
        wind_speed = number(row[speed.place]) if speed else None
        if speed and wind_speed is None:
            skipped["speeds that are missing or unreadable"] += 1
        readings.add(time_value, value * degrees, wind_speed and wind_speed * knots)
    if not readings.times_s:
        return f"no row below line {heading.line + 1} has both a time and a direction"
    readings.times_s = array(
        "d", clock.settle(np.asarray(readings.times_s), source, assumed).tobytes()
    )
    return WindLog(dialect, readings, assumed, skipped)


def _column(names: list[str], wanted: str) -> Column | None:
    for name in wanted.split():
        for unit in _UNITS.split("|"):
            if name + unit in names and (len(name) > 2 or len(unit) != 1 or name + unit == "ts"):
                return Column(names.index(name + unit), unit)
    return None


def _is_ndbc(names: list[str]) -> bool:
    return len(names) > 4 and names[0] in ("yy", "yyyy") and names[1:4] == ["mm", "dd", "hh"]


def _rows(lines: Iterable[str], delimiter: str | None) -> Iterator[list[str]]:
    for line in lines:
        if delimiter and '"' in line:
            try:
                yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                yield ["unreadable"]
        else:
            yield line.rstrip().split(delimiter)


def _with_ndbc_times(rows: Iterable[list[str]], has_minutes: bool) -> Iterator[list[str]]:
    for row in rows:
        if len(row) > 4:
            row[0] = f"{row[0]}-{row[1]}-{row[2]} {row[3]}:{row[4] if has_minutes else '00'}"
        yield row


def _spread_out(rows: Iterator[list[str]], time_place: int) -> Iterator[list[str]]:
    """After the time, a sparse row holds pairs of channel and value. The first row lists them."""
    channels = [channel.strip() for channel in next(rows)]
    yield []
    for row in rows:
        values = dict(
            zip(map(str.strip, row[time_place + 1 :: 2]), row[time_place + 2 :: 2], strict=False)
        )
        yield row[: time_place + 1] + [
            values.get(channel, "") for channel in channels[time_place + 1 : 40]
        ]
