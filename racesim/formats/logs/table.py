"""Any table with a time and a wind direction: Expedition's, NDBC's or a spreadsheet's."""

import math
from collections.abc import Iterable

import numpy as np

from racesim.errors import InputError
from racesim.formats.cells import KNOTS_IN, bare, number
from racesim.formats.logs import columns
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.columns import Column, TitleRow, cells_of
from racesim.formats.logs.wind_log import Readings, WindLog

Row = list[str]

_ENOUGH_TO_TELL_RADIANS = 30


def read_table(titles: TitleRow, lines: Iterable[tuple[int, str]], path: str) -> WindLog:
    """`lines` are those after the heading, with their numbers."""
    table = _Table(titles, path)
    for line_number, line in lines:
        table.take(line_number, line)
    return table.log()


class _Table:
    def __init__(self, titles: TitleRow, path: str) -> None:
        self._titles, self._path = titles, path
        self._readings, self._clock = Readings(), Clock(titles.time.unit)
        self._channels: Row = []
        """In a sparse log, the number of each heading."""
        self._first_skipped = 0
        self._example = "there are none"

    def take(self, line_number: int, line: str) -> None:
        row = cells_of(line, self._titles.delimiter)
        if not any(row):
            return
        when = "".join(row[self._titles.time.place :][:1]).strip()
        is_a_remark = row[0].lstrip().startswith(("!", "#"))
        if is_a_remark or not any(map(str.isdigit, when)):
            if not (self._take_preamble(line, row) or is_a_remark):
                self._skip(line_number, row)
        elif not self._take_reading(self._under_the_titles(line_number, row)):
            self._skip(line_number, row)

    def log(self) -> WindLog:
        titles, readings = self._titles, self._readings
        if not readings:
            raise InputError(f"{self._path}: no row has a time and a direction; {self._example}")
        np.asarray(readings.times_s)[:] = self._clock.times_s(self._path, readings.assumed)
        if self._is_in_radians():
            np.asarray(readings.directions_deg)[:] *= math.degrees(1)
        if titles.is_vague:
            readings.assumed.add(f"the column {titles.direction.title!r} is taken to be the wind's")
        if titles.direction.unit in columns.MAGNETIC:
            readings.assumed.add("directions are magnetic")
        if titles.dialect == "table" and titles.speed and not titles.speed.unit:
            readings.assumed.add("wind speeds are taken to be knots")
        read = [each.title for each in (titles.time, titles.direction, titles.speed) if each]
        dialect = f"{titles.dialect}, sparse" if self._channels else titles.dialect
        return WindLog(self._path, dialect, ", ".join(read), readings)

    def _take_preamble(self, line: str, row: Row) -> bool:
        """A new heading, as Expedition writes when its channels change; their numbers; or units."""
        titles = self._titles
        if titles.dialect == "Expedition" and "".join(row[1:2]).strip() == "0":
            self._channels = [cell.strip() for cell in row]
        elif new_titles := next(columns.title_rows_in(line), None):
            self._titles, self._channels = new_titles, []
        elif self._readings:
            return False
        else:
            self._titles = titles._replace(
                time=_with_unit(titles.time, row, columns.TIME_UNITS),
                direction=_with_unit(titles.direction, row, columns.ANGLE_UNITS),
                speed=titles.speed and _with_unit(titles.speed, row, KNOTS_IN),
            )
            self._clock = Clock(self._titles.time.unit)
            return self._titles != titles
        return True

    def _under_the_titles(self, line_number: int, row: Row) -> Row:
        titles, time = self._titles, self._titles.time.place
        if self._channels:  # after the time come pairs of channel and value
            values = dict(zip(map(str.strip, row[2::2]), row[3::2], strict=False))
            row = row[:2] + [values.get(channel, "") for channel in self._channels[2:]]
        elif titles.dialect == "NDBC" and len(row) == titles.width:
            minute = row[4] if titles.direction.place > 4 else "00"
            row[0] = f"{row[0]}-{row[1]}-{row[2]} {row[3]}:{minute}"
        elif titles.delimiter is None and len(row) > titles.width and ":" in row[time + 1]:
            row[time : time + 2] = [" ".join(row[time : time + 2])]  # a date, then its time
        # With only spaces between cells, there is no telling which one is missing.
        if any(row[titles.width :]) or (titles.delimiter is None and len(row) < titles.width):
            if not self._readings:
                cause = f"{len(row)} cells under {titles.width} headings"
                raise InputError(f"{self._path}, line {line_number}: {cause}")
            row = []  # one spoilt row among sound ones is only skipped
        return row + [""] * (titles.width - len(row))

    def _take_reading(self, row: Row) -> bool:
        """Whether the row is accounted for."""
        titles, readings = self._titles, self._readings
        if titles.boat and row[titles.boat.place].strip() not in ("0", ""):
            readings.skipped["rows of other boats"] += 1
            return True
        angle = number(row[titles.direction.place])
        speed_kn = self._speed_kn(row)
        if angle is None or not -180 <= angle <= 360:
            readings.add_speed(speed_kn)
            return False
        if readings.is_a_dropout(angle, speed_kn):
            return True
        date = row[titles.date.place] if titles.date else ""
        if not self._clock.take(row[titles.time.place], date):
            return False
        if titles.speed and speed_kn is None and not self._channels:
            readings.skipped["speeds that are missing or unreadable"] += 1
        readings.add(0.0, angle, speed_kn)  # times are settled at the end
        return True

    def _speed_kn(self, row: Row) -> float | None:
        column = self._titles.speed
        if column is None or (speed := number(row[column.place])) is None:
            return None
        return speed * KNOTS_IN[column.unit or ("ms" if self._titles.dialect == "NDBC" else "kn")]

    def _skip(self, line_number: int, row: Row) -> None:
        self._first_skipped = self._first_skipped or line_number
        why = f"rows with no time or no direction, first at line {self._first_skipped}"
        self._readings.skipped[why] += 1
        if line_number == self._first_skipped:
            self._example = f"line {line_number} is {' '.join(row)!r:.60}"

    def _is_in_radians(self) -> bool:
        unit, angles = self._titles.direction.unit, np.asarray(self._readings.directions_deg)
        if unit or len(angles) < _ENOUGH_TO_TELL_RADIANS:
            return unit in columns.RADIANS
        if is_small := np.abs(angles).max() < 6.2832 and (angles % 1).any():
            self._readings.assumed.add("directions are taken to be radians, since none passes 2π")
        return bool(is_small)


def _with_unit(column: Column, row: Row, units: Iterable[str]) -> Column:
    unit = bare(row[column.place]) if len(row) > column.place else ""
    return column._replace(unit=unit) if not column.unit and unit in units else column
