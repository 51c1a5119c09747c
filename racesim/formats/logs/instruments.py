"""What a boat's instruments last said: the time, her heading and her speed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Literal

from racesim.formats.cells import number
from racesim.formats.logs.wind_log import DAY_S

Gauge = Literal[
    "HDT", "HDG or HDM", "VHW true", "VHW magnetic", "course", "boat speed", "ground speed"
]

# The best first. A speed log that has no compass may fill VHW's headings with zeros.
_COMPASSES: dict[Gauge, bool] = {
    "HDT": True,
    "HDG or HDM": False,
    "VHW true": True,
    "VHW magnetic": False,
}
"""With whether each is true."""

_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")
_STALE_S = 10.0
_CLOCKS_AGREE_S = 60.0
_TICKS_TO_TAKE_OVER = 30
_UNDER_WAY_KN = 2.0


class Instruments:
    """Where one gauge stands in for another, a line is added to `assumed`."""

    def __init__(self) -> None:
        self.time_s: float | None = None
        self.variation_deg: float | None = None
        self._timekeeper, self._ticks_overruled = "", 0
        self._first_day: int | None = None
        self._latest: dict[Gauge, tuple[float, float | None]] = {}

    def set_clock(self, sentence: str, hhmmss: str, today: Sequence[str] = ("", "", "")) -> None:
        """`today` is day, month and year. A second clock that disagrees with the first is ignored,
        unless the first falls silent."""
        if not (found := _HHMMSS.fullmatch(hhmmss)):
            return
        time_s = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
        time_s += DAY_S * self._days_since_the_first(time_s, _day_number(*today))
        if self.time_s is None or sentence == self._timekeeper:
            self._timekeeper, self._ticks_overruled = sentence, 0
        elif abs(time_s - self.time_s) > _CLOCKS_AGREE_S:
            self._ticks_overruled += 1
            if self._ticks_overruled < _TICKS_TO_TAKE_OVER:
                return
            self._timekeeper = sentence
        self.time_s = time_s

    def note(self, gauge: Gauge, cell: str, correction: float = 0.0) -> None:
        if cell and (value := number(cell)) is not None:
            self._latest[gauge] = (value + correction, self.time_s)

    def heading_deg(self, assumed: set[str]) -> float | None:
        for gauge, is_true in _COMPASSES.items():
            if (heading_deg := self._fresh(gauge)) is not None:
                return heading_deg if is_true else self.made_true_deg(heading_deg, assumed)
        has_a_compass = not self._latest.keys().isdisjoint(_COMPASSES)
        if has_a_compass or (course_deg := self._fresh("course")) is None:
            return None
        assumed.add("course over the ground stands in where the heading is missing")
        return course_deg

    def speed_kn(self, assumed: set[str]) -> float | None:
        speed_kn, ground_kn = self._fresh("boat speed"), self._fresh("ground speed")
        is_fouled = speed_kn == 0 and (ground_kn or 0.0) > _UNDER_WAY_KN
        if speed_kn is not None and not is_fouled:
            return speed_kn
        assumed.add("speed over the ground stands in where boat speed is missing")
        return ground_kn

    def made_true_deg(self, magnetic_deg: float, assumed: set[str]) -> float:
        if self.variation_deg is None and self.time_s is not None:
            assumed.add("directions are magnetic where the log gives no variation")
        return magnetic_deg + (self.variation_deg or 0.0)

    def _days_since_the_first(self, time_s: float, today: int | None) -> int:
        """With no date, it is the day that keeps the clock nearest to what it was."""
        nearest = 0 if self.time_s is None else round((self.time_s - time_s) / DAY_S)
        if today is None:
            return nearest
        self._first_day = self._first_day or today - nearest
        return today - self._first_day

    def _fresh(self, gauge: Gauge) -> float | None:
        value, then_s = self._latest.get(gauge, (None, None))
        is_stale = then_s is not None and (self.time_s or 0.0) - then_s > _STALE_S
        return None if is_stale else value


@lru_cache(maxsize=8)
def _day_number(day: str, month: str, year: str) -> int | None:
    with suppress(ValueError, OverflowError):
        return date(2000 + int(year) % 100, int(month), int(day)).toordinal()
    return None
