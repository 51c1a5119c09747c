"""What a boat's instruments last said: the time, her heading and her speed."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Literal

from racesim.formats.cells import number
from racesim.formats.logs.wind_log import DAY_S

Gauge = Literal["true heading", "magnetic heading", "course", "boat speed", "ground speed"]

_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")
_STALE_S = 10.0


class Instruments:
    """Where one gauge stands in for another, a line is added to `assumed`."""

    def __init__(self) -> None:
        self.time_s: float | None = None
        self.variation_deg: float | None = None
        self._first_day: int | None = None
        self._latest: dict[Gauge, tuple[float, float | None]] = {}

    def set_clock(self, hhmmss: str, day: str, month: str, year: str) -> None:
        if not (found := _HHMMSS.fullmatch(hhmmss)):
            return
        time_s = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
        # With no date, it is the day that keeps the clock nearest to what it was.
        days = 0 if self.time_s is None else round((self.time_s - time_s) / DAY_S)
        if today := _day_number(day, month, year):
            self._first_day = self._first_day or today - days
            days = today - self._first_day
        self.time_s = time_s + DAY_S * days

    def note(self, gauge: Gauge, cell: str, correction: float = 0.0) -> None:
        if cell and (value := number(cell)) is not None:
            self._latest[gauge] = (value + correction, self.time_s)

    def heading_deg(self, assumed: set[str]) -> float | None:
        if (true_deg := self._fresh("true heading")) is not None:
            return true_deg
        if (magnetic_deg := self._fresh("magnetic heading")) is not None:
            return self.made_true_deg(magnetic_deg, assumed)
        has_a_compass = "true heading" in self._latest or "magnetic heading" in self._latest
        if has_a_compass or (course_deg := self._fresh("course")) is None:
            return None
        assumed.add("course over the ground stands in where the heading is missing")
        return course_deg

    def speed_kn(self, assumed: set[str]) -> float | None:
        if (speed_kn := self._fresh("boat speed")) is not None:
            return speed_kn
        assumed.add("speed over the ground stands in where boat speed is missing")
        return self._fresh("ground speed")

    def made_true_deg(self, magnetic_deg: float, assumed: set[str]) -> float:
        if self.variation_deg is None and self.time_s is not None:
            assumed.add("directions are magnetic where the log gives no variation")
        return magnetic_deg + (self.variation_deg or 0.0)

    def _fresh(self, gauge: Gauge) -> float | None:
        value, then_s = self._latest.get(gauge, (None, None))
        is_stale = then_s is not None and (self.time_s or 0.0) - then_s > _STALE_S
        return None if is_stale else value


@lru_cache(maxsize=8)
def _day_number(day: str, month: str, year: str) -> int | None:
    with suppress(ValueError, OverflowError):
        return date(2000 + int(year) % 100, int(month), int(day)).toordinal()
    return None
