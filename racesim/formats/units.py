"""Units of speed and of angle, however they are spelt."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from racesim.formats.cells import bare

KNOT_MPS = 1852 / 3600
RADIAN_DEG = math.degrees(1)
RADIANS = ("rad", "radian", "radians")
DEGREES = ("deg", "degs", "degree", "degrees", "grad", "degres", "gradi", "grados")


class SpeedUnit(NamedTuple):
    name: str
    kn: float


KNOTS = SpeedUnit("knots", 1.0)
METRES_A_SECOND = SpeedUnit("m/s", 1 / KNOT_MPS)
KILOMETRES_AN_HOUR = SpeedUnit("km/h", 1 / 1.852)
MILES_AN_HOUR = SpeedUnit("mph", 1.609344 / 1.852)
_FEET_A_SECOND = SpeedUnit("ft/s", 0.3048 / KNOT_MPS)

_METRES = "m(?:et(?:er|re|ri|ro)s?)?"
_PER = "(?: ?/ ?|[ _]?(?:per|pro|par|por)[ _]?)"
_SECOND = "s(?:e[ckg](?:[ou]nd[eo]?)?s?)?"
_HOUR = "(?:h(?:r|our|eure|ora)?|stunde|u|t)"
# With `_PER` as a gap to fill, since a bare name has lost its slash.
_SPELLINGS = {
    KNOTS: "kn|kts?|knots?|knoten|knop(?:en)?|knob|nds|noeuds|nodi|nudos",
    METRES_A_SECOND: f"{_METRES}{{per}}{_SECOND}|mps|m[ .·]?s\\^?-?1",
    KILOMETRES_AN_HOUR: f"k(?:ilo)?{_METRES}{{per}}{_HOUR}|km ?h(?:-?1)?|km?ph",
    MILES_AN_HOUR: f"mi(?:les?)?{{per}}{_HOUR}|mph",
    _FEET_A_SECOND: f"(?:ft|feet){{per}}{_SECOND}|fps",
}
_BARE = {unit: spelling.format(per=f"{_PER}?") for unit, spelling in _SPELLINGS.items()}

BARE_SPEED_UNIT = "|".join(_BARE.values())
"""A pattern for any unit's `bare` name."""
SPEED_UNIT = f"(?:{'|'.join(_SPELLINGS.values()).format(per=_PER)})(?![a-z])"
"""A pattern for any unit amid other words."""

_MENTION = re.compile(f"(?<![a-z]){SPEED_UNIT}", re.IGNORECASE)


def speed_unit(name: str) -> SpeedUnit | None:
    return next((unit for unit, names in _BARE.items() if re.fullmatch(names, bare(name))), None)


def speed_units_in(text: str) -> Iterator[tuple[str, SpeedUnit]]:
    """Each unit that the text mentions, after the words that lead up to it."""
    start = 0
    for found in _MENTION.finditer(text):
        if unit := speed_unit(found[0]):
            yield text[start : found.start()], unit
        start = found.end()
