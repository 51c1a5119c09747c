"""What each of a boat's instruments said, in any dialect, as clean series in racesim's units."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from racesim.angles import wrapped_deg
from racesim.arrays import Bools
from racesim.errors import InputError
from racesim.formats.logs.wind_log import Notes, Values
from racesim.formats.units import RADIAN_DEG

Places = NDArray[np.uint32]
"""Of messages or rows, counted through the log. They rise."""

_LONGEST_NAME = 100
_MOST_SOURCES = 500
_ENOUGH_TO_TELL_RADIANS = 30
_MOST_RADIANS = 6.56  # above 2π, since NMEA 2000's mark for a missing angle can come out as 6.5535

_ANGLE_SENTINELS = np.array([-1, -9, -9.9, -9.99, -99, -99.9, -99.99], np.float32)
_SPEED_SENTINELS = np.array([99, 99.9, 99.99], np.float32)
_FULL_CIRCLE_DEG = 360.1  # 2π, rounded up
_STRONGEST_KN = 99
_NEAR_ITS_NEIGHBOURS_DEG = 15
_MOST_ODD_SENTINELS = 3

# What it takes to believe that two devices share a name.
_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS = 10, 0.05
_FEWEST_VALUES = 9  # a vane with only 16 positions jumps about too


class Gauge(StrEnum):
    """A wind's direction is from north, and its angle is clockwise from the bow. The apparent wind
    is what the moving boat feels. Variation is how far magnetic north lies east of true north."""

    CLOCK = "time"
    WIND_DIRECTION = "wind direction"
    TRUE_WIND_ANGLE = "true wind angle"
    TRUE_WIND_SPEED = "wind speed"
    APPARENT_WIND_ANGLE = "apparent wind angle"
    APPARENT_WIND_SPEED = "apparent wind speed"
    HEADING = "heading"
    COURSE = "course over the ground"
    VARIATION = "variation"
    BOAT_SPEED = "boat speed"
    GROUND_SPEED = "speed over the ground"


WIND_SPEED_FOR = {
    Gauge.WIND_DIRECTION: Gauge.TRUE_WIND_SPEED,
    Gauge.TRUE_WIND_ANGLE: Gauge.TRUE_WIND_SPEED,
    Gauge.APPARENT_WIND_ANGLE: Gauge.APPARENT_WIND_SPEED,
}
"""The gauges that say where the wind is from, the most direct first."""

ANGLES = (*WIND_SPEED_FOR, Gauge.HEADING, Gauge.COURSE, Gauge.VARIATION)

_LEAST_JUMP = {  # between readings of two devices that share a name
    **dict.fromkeys((*WIND_SPEED_FOR, Gauge.HEADING), 12.0),
    Gauge.CLOCK: 30.0,
    Gauge.BOAT_SPEED: 1.5,
}


class Feed(NamedTuple):
    """One way in which a dialect gives a gauge."""

    gauge: Gauge
    label: str
    """For the user, with {} for the device that sent it."""
    rank: int = 0
    """Among feeds of one gauge that are as good otherwise, the lowest is chosen."""
    is_magnetic: bool = False
    scale: float | None = 1.0
    """To degrees, knots or seconds. None for an angle that may be in degrees or radians."""


@dataclass(frozen=True, eq=False)
class Source:
    """What one device sent of one feed."""

    feed: Feed
    device: str
    places: Places
    values: Values
    missing: int = 0
    """How many of its messages held no value."""
    twin: str = ""
    """Tells apart two devices that go by one name."""

    @property
    def name(self) -> str:
        device = "".join(filter(str.isprintable, self.device[:_LONGEST_NAME]))
        return self.feed.label.format(device) + self.twin

    def only(self, kept: Bools) -> Self:
        if kept.all():
            return self
        return replace(self, places=self.places[kept], values=self.values[kept])

    def last_at(self, places: Places) -> NDArray[np.intp]:
        """For each of `places`, the index of the last reading up to it, or else of the first."""
        return self.places[1:].searchsorted(places, "right")

    def at(self, places: Places) -> Values:
        return self.values[self.last_at(places)]

    def by_device(self) -> list[Self]:
        """Itself, or two devices under one name if it keeps jumping between their values."""
        if self.feed.gauge not in _LEAST_JUMP:
            return [self]
        jumps = _jumps(self)
        if np.count_nonzero(jumps) < max(_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS * len(jumps)):
            return [self]
        for is_one in (_at_a_stuck_value(self.values, jumps != 0), _on_the_high_side(jumps)):
            is_first = is_one == is_one[0]
            if _are_two_devices(self, is_first):
                return [
                    replace(self.only(is_first), twin=" (the first of two by that name)"),
                    replace(self.only(~is_first), twin=" (the second of two by that name)"),
                ]
        return [self]


class Recording:
    """A reader moves `place` on for each message or row, then notes what that holds."""

    def __init__(self, notes: Notes) -> None:
        self.place, self.notes = 0, notes
        self.series: dict[tuple[Feed, str], tuple[array[int], array[float]]] = {}

    def note(self, feed: Feed, device: str, value: float | None) -> None:
        if value is None:
            return
        if not (series := self.series.get((feed, device))):
            if len(self.series) >= _MOST_SOURCES:
                limit = f"the limit of {_MOST_SOURCES} sources"
                raise InputError(f"{self.notes.path}: more than {limit}")
            precision = "d" if feed.gauge is Gauge.CLOCK else "f"
            series = self.series[feed, device] = (array("I"), array(precision))
        series[0].append(self.place)
        series[1].append(value)

    @property
    def wind_readings(self) -> int:
        series = self.series.items()
        return sum(len(places) for (feed, _), (places, _) in series if feed.gauge in WIND_SPEED_FOR)

    def take_sources(self) -> Iterator[Source]:
        """In degrees, knots and seconds, in the order that they first spoke. This empties it."""
        unstated = [values for (feed, _), (_, values) in self.series.items() if not feed.scale]
        if is_in_radians := bool(unstated) and _look_like_radians(np.concatenate(unstated)):
            self.notes.assumed.add("angles are taken to be radians, since none passes 2π")
        for feed, device in list(self.series):
            places, values = self.series.pop((feed, device))
            source = Source(feed, device, np.asarray(places), np.asarray(values))
            yield _cleaned(source, feed.scale or (RADIAN_DEG if is_in_radians else 1.0))


def _look_like_radians(written: Values) -> bool:
    """A few small angles could well be degrees, unless they are given to three places."""
    angles = written[(np.abs(written) <= _FULL_CIRCLE_DEG) & ~np.isin(written, _ANGLE_SENTINELS)]
    if np.any(np.abs(angles) > _MOST_RADIANS):
        return False
    places = 0 if len(angles) >= _ENOUGH_TO_TELL_RADIANS else 2
    return bool(np.any(np.abs(angles - angles.round(places)) > 1e-5))


def _cleaned(source: Source, scale: float) -> Source:
    """Without the numbers that loggers write for no reading, such as −1, −99 and 999.

    Missing angles are left out. Missing speeds are NaN, or the one before would stand in.
    """
    gauge, written = source.feed.gauge, source.values
    if gauge is Gauge.CLOCK:
        return source
    with np.errstate(over="ignore"):
        values = written if scale == 1 else written * scale
    if gauge not in ANGLES:
        is_missing = np.isin(written, _SPEED_SENTINELS) | (values < 0) | (values >= _STRONGEST_KN)
        values[is_missing] = np.nan
        return replace(source, values=values, missing=int(is_missing.sum()))
    is_real = np.abs(values) <= _FULL_CIRCLE_DEG
    if gauge is not Gauge.VARIATION and np.any(values < 0):
        is_real[is_real] = ~_are_sentinels(written[is_real], values[is_real])
    return replace(source, values=values, missing=int(np.count_nonzero(~is_real))).only(is_real)


def _are_sentinels(written: Values, angles_deg: Values) -> Bools:
    """Angles may run from −180° to 180°, so −1 is real if the readings beside it are near it."""
    negatives, counts = np.unique(written[written < 0], return_counts=True)
    is_usual = np.isin(negatives, _ANGLE_SENTINELS)
    runs_to_360 = angles_deg.max(initial=0) > 181
    if runs_to_360 and len(negatives) <= _MOST_ODD_SENTINELS:
        return np.isin(written, negatives[is_usual | (counts > 1)])
    are_sentinels = np.isin(written, negatives[is_usual])
    if len(sound := np.flatnonzero(~are_sentinels)):
        for sentinel in negatives[is_usual]:
            at = np.flatnonzero(written == sentinel)
            after = sound.searchsorted(at)
            beside_deg = angles_deg[sound.take([after - 1, after], mode="clip")]
            off_deg = np.abs(wrapped_deg(beside_deg - angles_deg[at])).min(axis=0)
            are_sentinels[at] = np.median(off_deg) > _NEAR_ITS_NEIGHBOURS_DEG
    return are_sentinels


def _jumps(source: Source) -> Values:
    """The step from each value to the next, or 0 if that is small."""
    gauge, values = source.feed.gauge, source.values
    steps = wrapped_deg(np.diff(values)) if gauge in ANGLES else np.diff(values)
    steps[~(np.abs(steps) > _LEAST_JUMP[gauge])] = 0
    return steps


def _at_a_stuck_value(values: Values, is_a_jump: Bools) -> Bools:
    """If one device is stuck, nearly every jump is to or from its value."""
    ends, counts = np.unique([values[:-1][is_a_jump], values[1:][is_a_jump]], return_counts=True)
    return np.asarray(values == ends[counts.argmax()])


def _on_the_high_side(jumps: Values) -> Bools:
    """If one device reads higher, the values jump up to its readings and down from them."""
    is_up = jumps[jumps != 0] > 0
    began_up, ends_up = np.append(~is_up[0], is_up), np.append(is_up, ~is_up[-1])
    # Two jumps the same way, as in a tack, tell nothing. There the devices take turns.
    runs = np.arange(len(began_up))
    last_sure = np.maximum.accumulate(np.where(began_up != ends_up, runs, 0))
    is_high = began_up[last_sure] ^ ((runs - last_sure) % 2 == 1)
    return np.asarray(is_high[np.append(0, np.cumsum(jumps != 0))])


def _are_two_devices(source: Source, is_first: Bools) -> bool:
    """Noise would leave jumps in each half. Tacks would not, but come minutes apart."""
    parts = (source, source.only(is_first), source.only(~is_first))
    jumps, first_jumps, second_jumps = (np.count_nonzero(_jumps(each)) for each in parts)
    changes = np.flatnonzero(np.diff(is_first))
    return bool(
        first_jumps + second_jumps < 0.1 * jumps
        and np.count_nonzero(np.diff(changes) == 1) > 0.4 * len(changes)
        and len(np.unique(source.values)) >= _FEWEST_VALUES
    )
