"""What a column holds, going by its title."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from racesim.formats.cells import LONGEST_CELL, bare
from racesim.formats.logs.clocks import SECONDS_IN
from racesim.formats.logs.instruments.gauges import ANGLES, Gauge
from racesim.formats.logs.network.signal_k import FEEDS
from racesim.formats.units import BARE_SPEED_UNIT, DEGREES, RADIANS

MAGNETIC = ("m", "degm", "mag", "magnetic", "degmag", "degmagnetic")
ANGLE_UNITS = ("o", "ot", "t", "degt", "degtrue", "degreestrue", *DEGREES, *MAGNETIC, *RADIANS)
TIME_UNITS = (*SECONDS_IN, "hhmmss", "mmss")

_MOST_SPARES = 3
_ASIDES = (
    "(?:true|avg|average|mean|course|gps|local|unix|iso|utc|gmt|cet|cest|bst|[ecmp][sd]t"
    r"|\d\d?m(?:in)?|d1|s?wvt){0,4}"  # a height or a period, and Campbell loggers' vector means
)


class Column(NamedTuple):
    place: int
    title: str
    unit: str
    """Empty if the title gives none."""


class Quantity:
    """Its title is one of `names`, the best first, or two, as in "TWD - True Wind Direction". It
    may also have a unit, words such as "avg", and a device's number, as in "TWD 2"."""

    def __init__(self, names: str, units: str = "", is_of_a_device: bool = False) -> None:
        self._names = names.split()
        name = "|".join(self._names)
        device = "(?P<device>[1-9])??" if is_of_a_device else "(?P<device>)"
        self._pattern = re.compile(
            f"{_ASIDES}({name}){device}{_ASIDES}(?:(?:{name}){_ASIDES})??({units})?{_ASIDES}"
        )

    def column_in(self, titles: Sequence[str]) -> Column | None:
        return next(iter(self.columns_in(titles)), None)

    def columns_in(self, titles: Sequence[str]) -> list[Column]:
        """The best first."""
        columns = []
        for place, title in enumerate(titles):
            if found := self._pattern.fullmatch(name := _name_of(title)):
                # "True" is the surest of those words, and "local" the least.
                doubt = ("local" in name, "true" not in name)
                rank = (found["device"] or "", self._names.index(found[1]), *doubt)
                columns.append((rank, Column(place, title, found[3] or "")))
        return [column for _, column in sorted(columns)]


_ANGLE = "|".join(ANGLE_UNITS)
_GAUGES = {
    Gauge.WIND_DIRECTION: (
        "twd twdir twdirection winddirection windfromdirection winddir wdir wd gwd windrichtung"
        " windrichting vindriktning vindretning directionduvent directionvent direzionevento"
        " direzionedelvento direccionviento direcciondelviento"
    ),
    Gauge.TRUE_WIND_SPEED: (
        "tws twspeed windspeed windspd wspd ws gws windavg windaverage windmean avgwind averagewind"
        " meanwind windvelocity windgeschwindigkeit windsnelheid vindhastighet vitesseduvent"
        " vitessevent velocitavento velocitadelvento velocidadviento velocidaddelviento"
    ),
    Gauge.TRUE_WIND_ANGLE: "twa twangle truewindangle windangletrue",
    Gauge.APPARENT_WIND_ANGLE: "awa awangle apparentwindangle windangleapparent",
    Gauge.APPARENT_WIND_SPEED: "aws awspeed apparentwindspeed windspeedapparent",
    Gauge.HEADING: "hdt hdg heading hdm compass compassheading magneticheading cap",
    Gauge.COURSE: "cog courseoverground course",
    Gauge.VARIATION: "variation magvar magneticvariation",
    Gauge.BOAT_SPEED: "bsp stw boatspeed speedthroughwater speedthroughthewater",
    Gauge.GROUND_SPEED: "sog speedoverground",
}
_QUANTITIES = {
    gauge: Quantity(names, _ANGLE if gauge in ANGLES else BARE_SPEED_UNIT, is_of_a_device=True)
    for gauge, names in _GAUGES.items()
}
TIME = Quantity(
    "datetime timestamp time secs seconds elapsed elapsedtime epoch utc zeit uhrzeit heure t",
    "|".join(TIME_UNITS),
)
DATE = Quantity("date datum day", "ddmmyyyy|mmddyyyy|yyyymmdd")
BOAT = Quantity("boat")
# These could as well be something else, so they serve only where no better title does.
VAGUE_DIRECTION = Quantity("direction dir", _ANGLE)
VAGUE_SPEED = Quantity("speed", BARE_SPEED_UNIT)
_JUST_WIND = Quantity("wind", BARE_SPEED_UNIT)


def gauges_in(titles: Sequence[str]) -> dict[Gauge, Column]:
    columns = {gauge: each.column_in(titles) for gauge, each in _QUANTITIES.items()}
    if not columns[Gauge.TRUE_WIND_SPEED] and (wind := _JUST_WIND.column_in(titles)) and wind.unit:
        columns[Gauge.TRUE_WIND_SPEED] = wind
    names = list(map(_name_of, titles))
    for path, feed in FEEDS.items():
        if not columns[feed.gauge] and bare(path) in names:
            place = names.index(bare(path))
            unit = "rad" if feed.gauge in ANGLES else "ms"  # as Signal K's always are
            columns[feed.gauge] = Column(place, titles[place], unit)
    return {gauge: column for gauge, column in columns.items() if column}


def spares_in(titles: Sequence[str], gauges: Mapping[Gauge, Column]) -> list[tuple[Gauge, Column]]:
    """Further columns of the same things, the best first."""
    return [
        (gauge, column)
        for gauge in gauges
        for column in _QUANTITIES[gauge].columns_in(titles)[1 : 1 + _MOST_SPARES]
    ]


def is_magnetic(column: Column) -> bool:
    name = _name_of(column.title)
    return column.unit in MAGNETIC or "magnetic" in name or name.startswith("hdm")


@lru_cache(maxsize=4096)
def _name_of(title: str) -> str:
    return bare(title) if len(title) <= LONGEST_CELL else ""
