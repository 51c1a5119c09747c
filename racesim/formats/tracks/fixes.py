"""One boat's positions as a file gives them: how they are written, and the collecting of them."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple, Self

import numpy as np

from racesim.arrays import Bools, Floats
from racesim.formats.cells import LONGEST_CELL, number
from racesim.formats.logs.wind_log import Notes

SEMICIRCLE_DEG = 180 / 2**31
MOST_BOATS = 200

LatLon = tuple[float, float]

_PART = r"(\d+(?:[.,]\d+)?)"
_SPELT = re.compile(
    rf"([NSEW]?)\s*([-−+]?){_PART}(?:[^\w.,]+{_PART})?(?:[^\w.,]+{_PART})?[^\w.,−-]*([NSEW−-]?)"
)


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


class Series(NamedTuple):
    """What one instrument recorded, in order of time."""

    times_s: Floats
    values: Floats
    is_magnetic: bool = False
    """For headings that the file gives no variation to correct."""

    @classmethod
    def of(
        cls, times_s: Floats, values: Floats, most: float, is_magnetic: bool = False
    ) -> Self | None:
        """Of the values within ±`most`. None if they never change, as in an unused column."""
        real = np.flatnonzero(np.abs(values) <= most)
        if not (len(real) and np.ptp(values[real])):
            return None
        real = real[times_s[real].argsort(kind="stable")]
        return cls(times_s[real], values[real].astype(float), is_magnetic)


class LineMark(NamedTuple):
    """An end of the start line, as the sailor marked it on her instrument."""

    time_s: float
    is_the_pin: bool
    place: LatLon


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
    """When a start timer ran out, and the race was not restarted."""
    line_marks: list[LineMark] = field(default_factory=list)
    headings_deg: Series | None = None
    water_speeds_mps: Series | None = None

    def line_at(self, time_s: float) -> tuple[LatLon, LatLon] | None:
        """The pin and the committee boat, as last marked by then."""
        ends = {it.is_the_pin: it.place for it in sorted(self.line_marks) if it.time_s <= time_s}
        return (ends[True], ends[False]) if len(ends) == 2 else None

    def only(self, kept: Bools) -> Self:
        north_deg, east_deg = self.latitudes_deg[kept], self.longitudes_deg[kept]
        return replace(
            self, times_s=self.times_s[kept], latitudes_deg=north_deg, longitudes_deg=east_deg
        )

    def shifted(self, by_s: float) -> Self:
        """With every time in it later by so much."""

        def later(series: Series | None) -> Series | None:
            return series and series._replace(times_s=series.times_s + by_s)

        return replace(
            self,
            times_s=self.times_s + by_s,
            wind=self.wind and self.wind._replace(times_s=self.wind.times_s + by_s),
            guns_s=[gun_s + by_s for gun_s in self.guns_s],
            line_marks=[mark._replace(time_s=mark.time_s + by_s) for mark in self.line_marks],
            headings_deg=later(self.headings_deg),
            water_speeds_mps=later(self.water_speeds_mps),
        )


def joined(parts: Sequence[Fixes]) -> Fixes:
    """One boat's tracks as one, under the name of the first."""

    def end_to_end(records: Iterable[object], name: str) -> Floats:
        return np.concatenate(list(map(attrgetter(name), records)))

    def series(name: str) -> Series | None:
        """Magnetic headings are left out if there are true ones."""
        if not (found := list(filter(None, map(attrgetter(name), parts)))):
            return None
        is_magnetic = all(each.is_magnetic for each in found)
        alike = [each for each in found if each.is_magnetic == is_magnetic]
        return Series(end_to_end(alike, "times_s"), end_to_end(alike, "values"), is_magnetic)

    notes, wind = Notes(parts[0].notes.path), None
    for of_a_file in {part.notes.path: part.notes for part in parts}.values():
        notes.add(of_a_file)
    if winds := [part.wind for part in parts if part.wind]:
        speeds_kn = [each.mean_kn for each in winds if each.mean_kn]
        mean_kn = float(np.mean(speeds_kn)) if speeds_kn else None
        wind = MeasuredWind(end_to_end(winds, "times_s"), end_to_end(winds, "from_deg"), mean_kn)
    return replace(
        parts[0],
        times_s=end_to_end(parts, "times_s"),
        latitudes_deg=end_to_end(parts, "latitudes_deg"),
        longitudes_deg=end_to_end(parts, "longitudes_deg"),
        notes=notes,
        wind=wind,
        guns_s=[gun_s for part in parts for gun_s in part.guns_s],
        line_marks=[mark for part in parts for mark in part.line_marks],
        headings_deg=series("headings_deg"),
        water_speeds_mps=series("water_speeds_mps"),
    )


def is_a_place(north_deg: float, east_deg: float) -> bool:
    """A receiver with no fix may write 0, 0."""
    return abs(north_deg) <= 90 and abs(east_deg) <= 360 and bool(north_deg or east_deg)


class Collector:
    def __init__(self, notes: Notes, name: str = "") -> None:
        self.name, self._notes, self._values = name, notes, array("d")

    def __len__(self) -> int:
        return len(self._values) // 3

    def add(self, time_s: float, north_deg: float | None, east_deg: float | None) -> bool:
        """Whether it has a position, and so was added."""
        if north_deg is None or east_deg is None or not is_a_place(north_deg, east_deg):
            self._notes.skipped["fixes with no position"] += 1
            return False
        self._values.extend((time_s, north_deg, east_deg))
        return True

    def fixes(self, format_name: str, clock: FileClock) -> Fixes:
        times_s, north_deg, east_deg = np.asarray(self._values).reshape(-1, 3).T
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


def name_key(name: str) -> str:
    """The same for names that differ only in case, spaces and punctuation, in any script."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold())) or name
