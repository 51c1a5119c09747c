"""One boat's positions as a file gives them: how they are written, and the collecting of them."""

import re
from array import array
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.formats.cells import LONGEST_CELL, number
from racesim.formats.logs.wind_log import Notes

_PART = r"(\d+(?:[.,]\d+)?)"
_SPELT = re.compile(
    rf"([NSEW]?)\s*([-−+]?){_PART}(?:[^\w.,]+{_PART})?(?:[^\w.,]+{_PART})?[^\w.,−-]*([NSEW−-]?)"
)
SEMICIRCLE_DEG = 180 / 2**31


class FileClock(NamedTuple):
    """How much a file says of its times."""

    has_date: bool = True
    zone_s: float | None = 0.0
    """How far the times that it shows are ahead of UTC. None if it does not say."""
    likely_days: tuple[int, ...] = ()
    """Since 1970: what a date may mean, if its day and month could be either way round."""


class MeasuredWind(NamedTuple):
    times_s: Floats
    from_deg: Floats
    mean_kn: float | None


@dataclass
class Fixes:
    """In the file's order."""

    name: str
    format: str
    times_s: Floats
    """Unix time, as far as the `clock` allows."""
    latitudes_deg: Floats
    longitudes_deg: Floats
    clock: FileClock
    notes: Notes
    wind: MeasuredWind | None = None
    guns_s: list[float] = field(default_factory=list)
    """When a start timer ran out."""


class Collector:
    def __init__(self, notes: Notes, name: str = "") -> None:
        self.name, self._notes, self.values = name, notes, array("d")

    def __len__(self) -> int:
        return len(self.values) // 3

    def add(self, time_s: float, north_deg: float | None, east_deg: float | None) -> None:
        if north_deg is None or east_deg is None or abs(north_deg) > 90 or abs(east_deg) > 360:
            self._notes.skipped["fixes with no position"] += 1
        else:
            self.values.extend((time_s, north_deg, east_deg))

    def fixes(self, format_name: str, clock: FileClock) -> Fixes:
        times_s, north_deg, east_deg = np.asarray(self.values).reshape(-1, 3).T
        return Fixes(self.name, format_name, times_s, north_deg, east_deg, clock, self._notes)


def zone_s(time: datetime) -> float | None:
    return None if (ahead := time.utcoffset()) is None else ahead.total_seconds()


def coordinate(cell: str) -> float | None:
    """Such as -36.8192, 36.8192 S, S36°49.15' or 36°49'09"S."""
    if (value := number(cell)) is not None or len(cell) > LONGEST_CELL:
        return value
    if not (found := _SPELT.fullmatch(cell.strip().upper().replace("º", "°"))):
        return None
    before, sign, *parts, after = found.groups()
    degrees = sum(float(it.replace(",", ".")) / 60**n for n, it in enumerate(parts) if it)
    return float(-degrees if {sign, before, after} & set("-−SW") else degrees)
