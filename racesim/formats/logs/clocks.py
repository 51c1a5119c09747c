"""A table's times, however they are spelt."""

import re
from array import array
from contextlib import suppress

import numpy as np
from dateutil import parser

from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.logs.wind_log import DAY_S, Floats

_TIME_OF_DAY = re.compile(
    r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?![\d:])\s*([ap]m)?\s*(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?\s*$",
    re.I,
)
_SECONDS_IN = {
    "ms": 0.001,
    "min": 60.0,
    "mins": 60.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "h": 3600.0,
}


class Clock:
    """Takes each row's time. What they mean is settled once all have been seen."""

    def __init__(self, unit: str) -> None:
        self._unit, self._is_numeric = unit, True
        self._dates: dict[str, int] = {}
        self._date_of_row = array("i")

    def read(self, cell: str) -> float | None:
        if found := _TIME_OF_DAY.search(cell):
            hours, minutes, seconds, half, zone_hours, zone_minutes = found.groups()
            hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
            value = (
                3600.0 * hour
                + 60 * int(minutes)
                + (float(seconds.replace(",", ".")) if seconds else 0)
            )
            if zone_hours:
                value -= 3600 * int(zone_hours) + 60 * int(zone_hours[0] + (zone_minutes or "0"))
            self._is_numeric = False
            self._date_of_row.append(
                self._dates.setdefault(cell[: found.start()], len(self._dates))
            )
            return value
        return number(cell) if self._is_numeric else None

    def settle(self, values: Floats, source: str, assumed: list[str]) -> Floats:
        """In seconds."""
        if self._is_numeric:
            return values * self._seconds_in_a_unit(values, assumed)
        if len(self._date_of_row) != len(values):
            raise InputError(f"{source}: some times are numbers and some are clock times")
        if len(self._dates) == 1:
            return np.unwrap(values, period=DAY_S) if np.ptp(values) > DAY_S / 2 else values
        # A log is of one outing, so the reading that makes it shortest is the right one.
        readings = [
            days for first in ("day", "month", "year") if (days := self._days(first)) is not None
        ]
        if not readings:
            raise InputError(f"{source}: cannot read dates such as {next(iter(self._dates))!r:.30}")
        shortest = min(readings, key=lambda days: float(np.ptp(days)))
        return np.asarray(values + DAY_S * (shortest - shortest.min())[self._date_of_row])

    def _days(self, first: str) -> Floats | None:
        with suppress(ValueError, OverflowError, ArithmeticError):
            texts = (text.strip(" T,_").replace(":", "/") for text in self._dates)
            dates = (
                parser.parse(
                    each, dayfirst=first == "day", yearfirst=first == "year", ignoretz=True
                )
                for each in texts
            )
            return np.array([each.toordinal() for each in dates], dtype=float)
        return None

    def _seconds_in_a_unit(self, values: Floats, assumed: list[str]) -> float:
        typical, step = (
            np.median(values),
            np.median(np.abs(np.diff(values))) if len(values) > 1 else 0,
        )
        if self._unit in _SECONDS_IN:
            return _SECONDS_IN[self._unit]
        if not self._unit.startswith("s") and 20_000 < typical < 80_000 and step < 0.045:
            return DAY_S  # a spreadsheet's days since 1900
        if typical > 1e16:
            return 1e-7  # Windows' ticks, in newer Expedition logs
        if typical > 1e11:
            return 0.001
        if not self._unit.startswith("s") and typical < 1e8:
            assumed.append("times are taken to be seconds")
        return 1.0
