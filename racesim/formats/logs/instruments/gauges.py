"""What a boat's instruments measure, and one instrument's readings of one such thing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from racesim.formats.logs.wind_log import Values

Places = NDArray[np.uint32]
"""Of messages or rows, counted through the log. They rise."""

_LONGEST_NAME = 100
_BATCH = 100_000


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

    def only(self, kept: NDArray[np.bool_]) -> Self:
        if kept.all():
            return self
        return replace(self, places=self.places[kept], values=self.values[kept])


def batches(count: int) -> Iterator[slice]:
    """Working through a long log in these keeps memory down."""
    return (slice(start, start + _BATCH) for start in range(0, count, _BATCH))
