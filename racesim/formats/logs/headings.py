"""Which columns of a table hold the time and the wind, going by their headings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from racesim.formats.cells import KNOTS_IN, bare
from racesim.formats.logs.clocks import SECONDS_IN

# Each in order of preference.
_DIRECTIONS = (
    "twd",
    "truewinddirection",
    "truewinddir",
    "twdir",
    "winddirection",
    "winddir",
    "wdir",
    "wd",
    "coursewinddirection",
)
_SPEEDS = ("tws", "truewindspeed", "twspeed", "windspeed", "wspd", "ws", "coursewindspeed")
_TIMES = ("utc", "datetime", "timestamp", "dateutc", "isotime", "time", "secs", "seconds")
_LESSER_TIMES = ("elapsed", "localtime", "t", "date")
# These could as well be the boat's, so they serve only where no heading speaks of the wind.
_VAGUE_DIRECTIONS, _VAGUE_SPEEDS = ("direction", "dir"), ("speed",)

MAGNETIC = ("m", "degm", "mag", "magnetic")
_ANGLE_UNITS = ("deg", "degt", "degrees", "degreestrue", "true", "t", "rad", *MAGNETIC)
_TIME_UNITS = (*SECONDS_IN, "utc", "local")


class Column(NamedTuple):
    place: int
    title: str
    unit: str
    """Empty if the heading gives none."""


class Heading(NamedTuple):
    line: int
    """Counted from 0."""
    delimiter: str | None
    names: list[str]
    """Each `bare`."""
    time: Column
    direction: Column
    speed: Column | None

    @property
    def is_vague(self) -> bool:
        return self.names[self.direction.place].startswith(_VAGUE_DIRECTIONS)

    @property
    def is_ndbc(self) -> bool:
        return _is_ndbc(self.names)

    @property
    def date_place(self) -> int | None:
        """If the date has a column beside the time's."""
        is_apart = "date" in self.names and self.names[self.time.place] != "date"
        return self.names.index("date") if is_apart else None


def find_heading(lines: Sequence[str]) -> Heading | None:
    return next(filter(None, map(_heading, range(len(lines)), lines)), None)


def _heading(line: int, text: str) -> Heading | None:
    delimiter = max("\t;,|", key=text.count) if re.search("[\t;,|]", text) else None
    titles = [title.strip(' "\n') for title in text.split(delimiter)]
    names = list(map(bare, titles))

    def column(wanted: Sequence[str], units: Sequence[str]) -> Column | None:
        for name in wanted:
            for unit in ("", *units):
                if name + unit in names:
                    return Column(place := names.index(name + unit), titles[place], unit)
        return None

    direction, speed = column(_DIRECTIONS, _ANGLE_UNITS), column(_SPEEDS, list(KNOTS_IN))
    if not direction:
        direction = column(_VAGUE_DIRECTIONS, _ANGLE_UNITS)
        speed = speed or column(_VAGUE_SPEEDS, list(KNOTS_IN))
    time = column(_TIMES + _LESSER_TIMES, _TIME_UNITS)
    if _is_ndbc(names):
        time = Column(0, "the date", "")
        speed = speed and speed._replace(unit="ms")
    return Heading(line, delimiter, names, time, direction, speed) if time and direction else None


def _is_ndbc(names: list[str]) -> bool:
    return len(names) > 4 and names[0] in ("yy", "yyyy") and names[1:4] == ["mm", "dd", "hh"]
