"""Signal K: a JSON "delta" on each line, which gives new values by their paths, in SI units."""

import math
from collections import defaultdict
from typing import Any

import msgspec

from racesim.formats.cells import json_number
from racesim.formats.logs.clocks import iso_time, unix_s
from racesim.formats.logs.sources import ANGLES, WIND_SPEED_FOR, Feed, Gauge, Recording
from racesim.formats.units import METRES_A_SECOND, RADIAN_DEG

_GAUGES = {  # the best first
    "environment.wind.directionTrue": Gauge.WIND_DIRECTION,
    "environment.wind.directionMagnetic": Gauge.WIND_DIRECTION,
    "environment.wind.angleTrueWater": Gauge.TRUE_WIND_ANGLE,
    "environment.wind.angleTrueGround": Gauge.TRUE_WIND_ANGLE,
    "environment.wind.angleApparent": Gauge.APPARENT_WIND_ANGLE,
    "environment.wind.speedTrue": Gauge.TRUE_WIND_SPEED,
    "environment.wind.speedOverGround": Gauge.TRUE_WIND_SPEED,
    "environment.wind.speedApparent": Gauge.APPARENT_WIND_SPEED,
    "navigation.headingTrue": Gauge.HEADING,
    "navigation.headingMagnetic": Gauge.HEADING,
    "navigation.courseOverGroundTrue": Gauge.COURSE,
    "navigation.magneticVariation": Gauge.VARIATION,
    "navigation.speedThroughWater": Gauge.BOAT_SPEED,
    "navigation.speedOverGround": Gauge.GROUND_SPEED,
}
_SCALES = {gauge: RADIAN_DEG if gauge in ANGLES else METRES_A_SECOND.kn for gauge in Gauge}
FEEDS = {
    path: Feed(gauge, path.split(".")[-1] + "{}", rank, path.endswith("Magnetic"), _SCALES[gauge])
    for rank, (path, gauge) in enumerate(_GAUGES.items())
}
# Each source may stamp its updates by a clock of its own.
_CLOCK_OF_THE_WIND = Feed(Gauge.CLOCK, "timestamps{}")
_OTHER_CLOCK = _CLOCK_OF_THE_WIND._replace(rank=1)


class _Value(msgspec.Struct):
    path: str = ""
    value: Any = None


class _Update(msgspec.Struct):
    timestamp: str | None = None
    source: dict[str, Any] | str | None = None
    source_name: str | None = msgspec.field(name="$source", default=None)
    values: list[_Value] | None = None

    @property
    def device(self) -> str:
        name = self.source_name or self.source
        if isinstance(name, dict):
            parts = (name.get(key) for key in ("label", "src", "talker", "sentence"))
            name = ".".join(str(part) for part in parts if isinstance(part, str | int))
        return f" from {name}" if name else ""


class _Delta(msgspec.Struct):
    context: str | None = None
    updates: list[_Update] | None = None
    own_vessel: str | None = msgspec.field(name="self", default=None)
    """In the greeting with which a server begins."""


class SignalK:
    name = "Signal K"

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._named_vessels = defaultdict[str, Recording](lambda: Recording(recording.notes))
        self._own_vessel: str | None = None

    def take(self, message: dict[str, Any]) -> bool:
        """Whether it is a delta or a greeting."""
        try:
            delta = msgspec.convert(message, _Delta)
        except msgspec.ValidationError:
            return False
        if delta.own_vessel:
            self._own_vessel = delta.own_vessel.removeprefix("vessels.")
        for update in delta.updates or ():
            self._take_update(update, (delta.context or "").removeprefix("vessels."))
        return delta.updates is not None or bool(delta.own_vessel)

    def finish(self) -> None:
        """A server also relays other vessels. If it has not said which is ours, the wind tells."""
        recording, vessels, own = self._recording, self._named_vessels, self._own_vessel
        if own is None and vessels and not recording.wind_readings:
            own = max(vessels, key=lambda name: vessels[name].wind_readings)
            if len(vessels) > 1:
                recording.notes.assumed.add(f"the boat is taken to be {own!r:.80}, by its wind")
        if own and own in vessels:
            for (feed, device), series in vessels.pop(own).series.items():
                is_taken = (feed, device) in recording.series
                recording.series[feed, device + ", by the boat's name" * is_taken] = series
        recording.notes.skip("other vessels", len(vessels))

    def _take_update(self, update: _Update, vessel: str) -> None:
        known = [each for each in update.values or () if each.path in FEEDS]
        readings = [(FEEDS[each.path], json_number(each.value)) for each in known]
        if not readings:
            return
        is_own = vessel in ("", "self", self._own_vessel)
        recording = self._recording if is_own else self._named_vessels[vessel]
        recording.place = self._recording.place = self._recording.place + 1
        has_wind = any(feed.gauge in WIND_SPEED_FOR for feed, _ in readings)
        clock = _CLOCK_OF_THE_WIND if has_wind else _OTHER_CLOCK
        device, moment = update.device, iso_time(update.timestamp or "")
        recording.note(clock, device, unix_s(moment) if moment else None)
        for feed, value in readings:
            recording.note(feed, device, math.nan if value is None else value)
