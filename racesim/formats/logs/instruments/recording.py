"""Everything that the instruments said, kept compactly until the whole log has been seen."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.logs.instruments.gauges import ANGLES, WIND_SPEED_FOR, Feed, Gauge, Source
from racesim.formats.logs.instruments.missing import in_our_units, plausible_angles
from racesim.formats.logs.wind_log import Notes, Values
from racesim.formats.units import RADIAN_DEG

_MOST_SOURCES = 500
_ENOUGH_TO_TELL_RADIANS = 30
_MOST_RADIANS = 6.56  # above 2π, since NMEA 2000's mark for a missing angle can come out as 6.5535


class Track(NamedTuple):
    """What one device has sent of one feed so far."""

    places: "array[int]"
    values: "array[float]"


class Recording:
    """A reader moves `place` on for each message or row, then notes what that holds."""

    def __init__(self, path: str) -> None:
        self.path, self.place, self.notes = path, 0, Notes()
        self._tracks: dict[tuple[Feed, str], Track] = {}

    def note(self, feed: Feed, device: str, value: float | None) -> None:
        if value is not None:
            places, values = self._tracks.get((feed, device)) or self.track(feed, device)
            places.append(self.place)
            values.append(value)

    def track(self, feed: Feed, device: str) -> Track:
        """For a reader to keep and append to, where `note` would be too slow."""
        if len(self._tracks) >= _MOST_SOURCES:
            raise InputError(f"{self.path}: more than the limit of {_MOST_SOURCES} sources")
        precision = "d" if feed.gauge is Gauge.CLOCK else "f"
        return self._tracks.setdefault((feed, device), Track(array("I"), array(precision)))

    @property
    def wind_readings(self) -> int:
        tracks = self._tracks.items()
        return sum(len(each.places) for (feed, _), each in tracks if feed.gauge in WIND_SPEED_FOR)

    def adopt(self, other: "Recording", name: str) -> None:
        """`name` sets its devices apart from any of ours that are called the same."""
        for (feed, device), track in other._tracks.items():
            is_taken = (feed, device) in self._tracks
            self._tracks[feed, f"{device}, {name}" if is_taken else device] = track

    def take_sources(self) -> Iterator[Source]:
        """In degrees, knots and seconds, in the order that they first spoke. It is left empty."""
        unstated_scale = RADIAN_DEG if self._is_in_radians() else 1.0
        for feed, device in list(self._tracks):
            places, values = self._tracks.pop((feed, device))
            source = Source(feed, device, np.asarray(places), np.asarray(values))
            yield in_our_units(source, feed.scale or unstated_scale)

    def _is_in_radians(self) -> bool:
        """Of all the angles that have no stated unit."""
        unstated = [
            plausible_angles(np.asarray(values))
            for (feed, _), (_, values) in self._tracks.items()
            if feed.gauge in ANGLES and feed.scale is None
        ]
        if is_in_radians := bool(unstated) and _look_like_radians(np.concatenate(unstated)):
            self.notes.assumed.add("angles are taken to be radians, since none passes 2π")
        return is_in_radians


def _look_like_radians(angles: Values) -> bool:
    """A few small angles could well be degrees, unless they are given to three places."""
    if np.any(np.abs(angles) > _MOST_RADIANS):
        return False
    places = 0 if len(angles) >= _ENOUGH_TO_TELL_RADIANS else 2
    return bool(np.any(np.abs(angles - angles.round(places)) > 1e-5))
