"""From files to each boat's fixes: in order, and on one clock."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dateutil.parser import isoparse

from racesim import progress
from racesim.errors import InputError
from racesim.formats.logs.clocks import unix_s
from racesim.formats.logs.wind_log import DAY_S
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import Fixes, zone_s
from racesim.formats.tracks.fleet import read_boats
from racesim.tracks.trails import LEAST_FIXES

_CALENDAR_S = (-DAY_S, 1e10)
_ZONES_S = np.arange(-14, 14.1, 0.25) * 3600
_LEAST_SHARED_S = 120
_TOGETHER_M = 1000.0
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Clock(NamedTuple):
    """The first file's, with the span of time that every track covers."""

    has_date: bool
    zone_s: float
    first_s: float
    last_s: float
    has_zone: bool = True

    @classmethod
    def of(cls, boats: list[Fixes]) -> "Clock":
        first_s = max(boat.times_s[0] for boat in boats)
        last_s = min(boat.times_s[-1] for boat in boats)
        has_date, ahead_s, _ = boats[0].clock
        return cls(has_date, ahead_s or 0.0, first_s, last_s, has_zone=ahead_s is not None)

    def shown(self, time_s: float, with_date: bool = False) -> str:
        time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(time_s + self.zone_s))
        return f"{time:%Y-%m-%d %H:%M:%S}" if with_date and self.has_date else f"{time:%H:%M:%S}"

    def span(self) -> str:
        return f"{self.shown(self.first_s, with_date=True)} to {self.shown(self.last_s)}"

    def read(self, text: str, option: str, earliest_s: float) -> float:
        """A time from `earliest_s` before the tracks begin, up to their end."""
        local_s = 0.0
        if found := _TIME_OF_DAY.fullmatch(text.strip()):
            hours, minutes, seconds = map(float, found.groups("0"))
            time_s, is_dated = 3600 * hours + 60 * minutes + seconds - self.zone_s, False
        else:
            try:
                time = isoparse(text.strip())
            except (ValueError, OverflowError):
                examples = "14:05:00 or 2025-06-21T14:05:00+02:00"
                raise InputError(
                    f"{option} takes a time such as {examples}, not {text!r}"
                ) from None
            time_s = unix_s(time) - (self.zone_s if zone_s(time) is None else 0.0)
            is_dated = self.has_date
            local_s = 0.0 if self.has_zone else zone_s(time) or 0.0
        from_s = self.first_s - earliest_s
        # Tracks that state no zone are in UTC, or else in the zone that this time states.
        readings_s = [
            each if is_dated else from_s + (each - from_s) % DAY_S
            for each in dict.fromkeys((time_s, time_s + local_s))
        ]
        if not (within_s := [each for each in readings_s if from_s <= each <= self.last_s]):
            raise InputError(
                f"{option} {text} is outside the tracks, which run from {self.span()} on their own"
                " clock. That is usually UTC, and not the time on your watch"
            )
        if len(within_s) > 1:
            progress.notify(
                "warning: the tracks state no zone, and are taken to be in UTC; if they are in"
                f" local time, give {option} without its zone"
            )
        return within_s[0]


def load_boats(
    files: Sequence[Path],
    clock_ahead_h: float | None,
    names: Sequence[str] = (),
    gun: str | None = None,
) -> tuple[list[Fixes], Chart]:
    """One boat or two, and a chart of where they were, with north up."""
    boats = read_boats(files, names, gun, clocks_agree=clock_ahead_h is None)
    for boat in boats:
        _tidy(boat)
    chart = _chart_around(boats[0])
    if len(boats) == 2:
        ahead_s = None if clock_ahead_h is None else 3600 * clock_ahead_h
        boats[1] = _synchronised(boats[0], boats[1], chart, ahead_s)
    return boats, chart


def _tidy(fixes: Fixes) -> None:
    """Puts them in order, and drops those that repeat a time or have a wild one."""
    times_s, notes = fixes.times_s, fixes.notes
    kept = np.flatnonzero((_CALENDAR_S[0] < times_s) & (times_s < _CALENDAR_S[1]))
    if len(kept):
        middle_s = np.sort(times_s[kept])[len(kept) // 2]
        kept = kept[np.abs(times_s[kept] - middle_s) < DAY_S]
    notes.skip("fixes more than a day from the middle of the track", len(times_s) - len(kept))
    unique = kept[np.unique(times_s[kept], return_index=True)[1]]
    notes.skip("fixes that repeat a time", len(kept) - len(unique))
    if len(unique) < LEAST_FIXES:
        raise notes.refusal(
            f"{fixes.name} has only {len(unique)} fixes at different times, too few for a race"
        )
    fixes.times_s = times_s[unique]
    fixes.latitudes_deg = fixes.latitudes_deg[unique]
    fixes.longitudes_deg = fixes.longitudes_deg[unique]


def _chart_around(fixes: Fixes) -> Chart:
    """Its origin is a fix of middling latitude, and so not a wild one."""
    middle = np.argsort(fixes.latitudes_deg)[len(fixes.latitudes_deg) // 2]
    return Chart(float(fixes.latitudes_deg[middle]), float(fixes.longitudes_deg[middle]))


def _synchronised(a: Fixes, b: Fixes, chart: Chart, b_is_ahead_s: float | None) -> Fixes:
    """B on A's clock. Where a file leaves its date or zone unsaid, the boats were together."""
    shift_s = -(b_is_ahead_s or 0.0)
    if not (a.clock.has_date and b.clock.has_date):
        days = np.abs(np.subtract.outer(_likely_days(a), _likely_days(b)))
        if days.size and days.min() > 1 and b_is_ahead_s is None:
            raise InputError(
                f"the tracks do not overlap in time: they are {days.min():,} days apart."
                " If only a date is wrong, give --clock-ahead 0"
            )
        shift_s += DAY_S * round((np.median(a.times_s) - np.median(b.times_s) - shift_s) / DAY_S)
    if b_is_ahead_s is None and None in (a.clock.zone_s, b.clock.zone_s):
        apart_m = [_apart_m(a, b, chart, shift_s + each) for each in _ZONES_S]
        if min(apart_m) < min(_TOGETHER_M, _apart_m(a, b, chart, shift_s) / 2):
            shift_s += (zones_s := _ZONES_S[np.argmin(apart_m)])
            b.notes.assumed.add(f"its clock is taken to be {-zones_s / 3600:+g} h from the first's")
    spans = [Clock.of([boat]).span() for boat in (a, b)]
    b = b.shifted(shift_s)
    if (both := Clock.of([a, b])).last_s - both.first_s < _LEAST_SHARED_S:
        raise InputError(
            f"the tracks do not overlap in time: {a.name} runs from {spans[0]}, and {b.name} from"
            f" {spans[1]}. If they are of one race and the second's clock is ahead or behind,"
            " give --clock-ahead HOURS"
        )
    return b


def _likely_days(boat: Fixes) -> tuple[int, ...]:
    return (int(boat.times_s[0] // DAY_S),) if boat.clock.has_date else boat.clock.likely_days


def _apart_m(a: Fixes, b: Fixes, chart: Chart, shift_s: float) -> float:
    """Typically, had B's times been moved by so much."""
    first_s = max(a.times_s[0], b.times_s[0] + shift_s)
    last_s = min(a.times_s[-1], b.times_s[-1] + shift_s)
    if last_s - first_s < max(_LEAST_SHARED_S, min(np.ptp(a.times_s), np.ptp(b.times_s)) / 3):
        return np.inf
    times_s, places_m = np.linspace(first_s, last_s, 200), []
    for boat, its_times_s in ((a, times_s), (b, times_s - shift_s)):
        at = boat.times_s.searchsorted(its_times_s).clip(max=len(boat.times_s) - 1)
        places_m.append(chart.places_m(boat.latitudes_deg[at], boat.longitudes_deg[at]))
    return float(np.median(np.abs(places_m[0] - places_m[1])))
