"""A table's times, however they are spelt."""

import re
from array import array
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from dateutil import parser

from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.logs.wind_log import DAY_S, Floats

SECONDS_IN = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}

_TIME_OF_DAY = re.compile(
    r"""(?<![\d:]) (?P<hours>\d\d?) : (?P<minutes>\d\d) (?: : (?P<seconds>\d\d(?:[.,]\d+)?) )?
    (?![\d:]) \s* (?P<half>[ap]m)?
    \s* (?: z | utc | gmt | (?P<sign>[-+]) (?P<zone_hours>\d\d) :? (?P<zone_minutes>\d\d)? )? \s*$
    """,
    re.IGNORECASE | re.VERBOSE,
)


class Clock:
    """Takes each row's time. What they mean is settled once all have been seen."""

    def __init__(self, unit: str) -> None:
        self._unit, self._values = unit, array("d")
        self._dates: dict[str, int] = {}
        self._date_of_row = array("i")

    def take(self, cell: str) -> bool:
        """Whether it is a time."""
        if found := _TIME_OF_DAY.search(cell):
            date = cell[: found.start()]
            self._date_of_row.append(self._dates.setdefault(date, len(self._dates)))
            self._values.append(_since_midnight_s(found))
        elif not self._dates and (value := number(cell)) is not None:
            self._values.append(value)
        else:
            return False
        return True

    def times_s(self, path: str, assumed: set[str]) -> Floats:
        values: Floats = np.asarray(self._values)
        if not self._dates:
            return values * (SECONDS_IN.get(self._unit) or _likely_unit_s(values, assumed))
        if len(self._date_of_row) != len(values):
            raise InputError(f"{path}: some times are numbers and some are clock times")
        if len(self._dates) == 1:
            return np.unwrap(values, period=DAY_S) if np.ptp(values) > DAY_S / 2 else values
        return np.asarray(values + DAY_S * self._days(path, assumed)[self._date_of_row])

    def _days(self, path: str, assumed: set[str]) -> Floats:
        """A log is of one outing, so the order of day and month that makes it shortest is right."""
        is_iso = all(re.match(r"\s*\d{4}", date) for date in self._dates)
        orders = ("year",) if is_iso else ("day", "month", "year")
        readings = {first: days for first in orders if (days := _days(self._dates, first))}
        if not readings:
            odd = next((date for date in self._dates if not _days([date], "day")), "")
            raise InputError(f"{path}: cannot read dates such as {odd!r:.30}")
        first = min(readings, key=lambda first: max(readings[first]))
        if any(days != readings[first] for days in readings.values()):
            assumed.add(f"dates are taken to have the {first} first")
        return np.array(readings[first], dtype=float)


def _since_midnight_s(time: re.Match[str]) -> float:
    """In UTC, if it has a zone."""
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = time.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    time_s = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    if sign:
        ahead_s = 3600 * int(zone_hours) + 60 * int(zone_minutes or 0)
        time_s -= ahead_s if sign == "+" else -ahead_s
    return time_s


def _days(dates: Iterable[str], first: str) -> list[int] | None:
    """Counted from the earliest. None unless all can be read."""
    order = parser.parserinfo(dayfirst=first == "day", yearfirst=first == "year")
    with suppress(ValueError, ArithmeticError):
        texts = (date.strip(" T,_").replace(":", "/") for date in dates)
        days = [parser.parse(text, order, ignoretz=True).toordinal() for text in texts]
        earliest = min(days)
        return [day - earliest for day in days]
    return None


def _likely_unit_s(values: Floats, assumed: set[str]) -> float:
    """Of bare numbers, by their size."""
    typical = np.median(values)
    step = np.median(np.abs(np.diff(values))) if len(values) > 1 else 0
    if 20_000 < typical < 80_000 and step < 0.045:
        return DAY_S  # a spreadsheet's days since 1900
    if typical > 1e16:
        return 1e-7  # Windows' ticks, in newer Expedition logs
    if typical > 1e11:
        return 0.001  # Unix milliseconds
    if typical < 1e8:
        assumed.add("times are taken to be seconds")
    return 1.0
