"""The times that a logger writes, however they are spelt."""

import re
from array import array
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
from dateutil import parser

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, number
from racesim.formats.logs.wind_log import DAY_S, Notes

SECONDS_IN = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}

_TIME_OF_DAY = re.compile(
    r"""(?<![\d:]) (\d\d?) : (\d\d) (?: : (\d\d) )? ([.,]\d+)? (?![\d:]) (?! \s+ \d\d?: )
    \s* (?: ([ap]) \.? \s* m \b \.? )?
    \s* ( z\b | utc | gmt )? (?: ([-+]) (\d\d) :? (\d\d)? )?""",
    re.IGNORECASE | re.VERBOSE,
)
_WITHOUT_COLONS = {  # 20240605T125500 and 12.55.00
    re.compile(r"^\s*(20\d\d)(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d)(?!\d)"): r"\1-\2-\3 \4:\5:\6",
    re.compile(r"(?<!\S)(\d\d?)\.(\d\d)\.(\d\d)\s*$"): r"\1:\2:\3",
}
# By the least that such a number can be: Unix nanoseconds, Windows' ticks, Unix microseconds,
# milliseconds and seconds.
_UNITS_OF_LARGE_NUMBERS_S = {1e18: 1e-9, 1e16: 1e-7, 1e14: 1e-6, 1e11: 1e-3, 1e8: 1.0}
_LONE_DIGIT = re.compile(r"(?<![\d.,])(?=\d(?!\d))")
_LARGEST = 1e20
_MOST_DATES = 10_000
_DEFAULTS = (datetime(2024, 1, 1), datetime(2028, 3, 3))


def iso_time(text: str) -> datetime | None:
    """Also as some loggers write it, such as 2026-6-20 9:05:0 UTC."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        with suppress(ValueError):
            return datetime.fromisoformat(_LONE_DIGIT.sub("0", text.upper().replace(" UTC", "Z")))
    return None


def unix_s(time: datetime) -> float:
    """One with no zone is taken to be in UTC."""
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


class Clock:
    """Takes each row's time. What they mean is settled once all have been seen."""

    def __init__(self, unit: str) -> None:
        self._unit, self._values = unit, array("d")
        self._dates: dict[str, int] = {}
        self._date_of_row = array("i")
        self._has_seconds = self._has_fractions = False
        self.first_date = ""
        self.first_zone_s: float | None = None
        """How far the first time is ahead of UTC, if it says."""

    def take(self, cell: str, date: str) -> bool:
        """Whether it is a time. `date` is from a column of its own, if there is one."""
        if len(cell) > LONGEST_CELL or len(date) > LONGEST_CELL:
            return False
        if ":" not in cell:
            for spelling, usual in _WITHOUT_COLONS.items():
                cell = spelling.sub(usual, cell)
        if found := _TIME_OF_DAY.search(cell):
            date = f"{cell[: found.start()]} {cell[found.end() :]}".strip() or date
            self._date_of_row.append(self._dates.setdefault(date, len(self._dates)))
            self._values.append(self._since_midnight_s(found))
        elif not self._dates and (value := number(cell)) is not None and abs(value) < _LARGEST:
            self._values.append(value)
        else:
            return False
        if len(self._values) == 1:
            self.first_date, self.first_zone_s = date.strip(), _zone_s(found) if found else None
        return True

    def first_days(self) -> list[datetime]:
        """What the first date may mean: one day, several if its order is unclear, or none."""
        if (serial := number(self.first_date)) and 20_000 < serial < 80_000:  # a spreadsheet's
            return [datetime(1899, 12, 30) + timedelta(int(serial))]
        orders = ["year"] if _is_iso(self.first_date) else ["day", "month"]
        if not re.search(r"\d{4}", self.first_date):
            orders.append("year")
        spans = {first: _days(self._dates or [self.first_date], first) for first in orders}
        shortest = min((max(days) for days in spans.values() if days), default=0)
        likely = [first for first, days in spans.items() if days and max(days) == shortest]
        # A part that is left out is filled in from the default, and so differs between two.
        readings = [{_date(self.first_date, first, it) for it in _DEFAULTS} for first in likely]
        return sorted({day for days in readings if len(days) == 1 for day in days})

    def times_s(self, notes: Notes) -> Floats:
        values: Floats = np.asarray(self._values)
        if not self._dates:
            return _past_midnight(_numbers_in_seconds(values, self._unit, notes))
        if len(self._date_of_row) != len(values):
            raise InputError(f"{notes.path}: some times are numbers and some are clock times")
        if len(self._dates) > 1:
            return np.asarray(values + DAY_S * self._days(notes)[self._date_of_row])
        if not self._has_seconds and "" in self._dates:
            if self._unit == "mmss" or self._has_fractions or values.max() > DAY_S:
                return np.unwrap(values / 60, period=3600)
            notes.assumed.add(
                "times are taken to be hours and minutes; if not, title them 'time mm:ss'"
            )
        return _past_midnight(values)

    def _since_midnight_s(self, time: re.Match[str]) -> float:
        """In UTC, if it has a zone."""
        hours, minutes, seconds, fraction, half, *_ = time.groups()
        hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
        time_s = 3600.0 * hour + 60 * int(minutes)
        if seconds:
            self._has_seconds = True
            time_s += int(seconds)
        if fraction:
            self._has_fractions = True
            time_s += float(f".{fraction[1:]}") * (1 if seconds else 60)
        return time_s - (_zone_s(time) or 0.0)

    def _days(self, notes: Notes) -> Floats:
        """A log is of one outing, so the order of day and month that makes it shortest is right."""
        if len(self._dates) > _MOST_DATES:
            raise InputError(
                f"{notes.path}: more than the limit of {_MOST_DATES:,} different dates"
            )
        is_iso = all(map(_is_iso, self._dates))
        orders = ("year",) if is_iso else ("day", "month", "year")
        readings = {first: days for first in orders if (days := _days(self._dates, first))}
        if not readings:
            odd = next((date for date in self._dates if not _days([date], "day")), "")
            raise InputError(f"{notes.path}: cannot read dates such as {odd!r:.30}")
        first = min(readings, key=lambda first: max(readings[first]))
        if any(days != readings[first] for days in readings.values()):
            notes.assumed.add(f"dates are taken to have the {first} first")
        return np.array(readings[first], dtype=float)


def _zone_s(time: re.Match[str]) -> float | None:
    utc, sign, hours, minutes = time.groups()[-4:]
    if sign:
        return (3600.0 * int(hours) + 60 * int(minutes or 0)) * (1 if sign == "+" else -1)
    return 0.0 if utc else None


def _is_iso(date: str) -> bool:
    return bool(re.match(r"\s*\d{4}", date))


def _date(text: str, first: str, default: datetime = _DEFAULTS[0]) -> datetime:
    order = parser.parserinfo(dayfirst=first == "day", yearfirst=first == "year")
    text = re.sub(r"T?\s+[A-Z]{3,4}$|T$", "", text.strip(" ,_")).replace(":", "/")
    day: datetime = parser.parse(text, order, default=default, ignoretz=True)
    return day


def _days(dates: Iterable[str], first: str) -> list[int] | None:
    """Counted from the earliest. None unless all can be read."""
    with suppress(ValueError, ArithmeticError):
        days = [_date(date, first).toordinal() for date in dates]
        earliest = min(days)
        return [day - earliest for day in days]
    return None


def _past_midnight(times_s: Floats) -> Floats:
    """A clock with no date starts again each day."""
    has_wrapped = times_s.max() <= DAY_S and np.any(np.abs(np.diff(times_s)) > 0.8 * DAY_S)
    return np.unwrap(times_s, period=DAY_S) if has_wrapped else times_s


def _numbers_in_seconds(values: Floats, unit: str, notes: Notes) -> Floats:
    """Without a unit, by their size and their steps."""
    if unit in SECONDS_IN:
        return values * SECONDS_IN[unit]
    typical = np.median(values)
    step = np.median(np.abs(np.diff(values))) if len(values) > 1 else 0
    for least, unit_s in _UNITS_OF_LARGE_NUMBERS_S.items():
        if typical > least:
            return values * unit_s
    if (20_000 < typical < 80_000 and step < 0.045) or (typical < 1 and step < 0.001):
        return values * DAY_S  # a spreadsheet's days since 1900, or its time of day
    hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
    could_be_hhmmss = hours.max() < 24 and minutes.max() < 60 and seconds.max() < 60
    if unit == "hhmmss" or (could_be_hhmmss and step < 40 and len(np.unique(minutes)) > 2):
        return 3600 * hours + 60 * minutes + seconds
    notes.assumed.add("times are taken to be seconds")
    return values
