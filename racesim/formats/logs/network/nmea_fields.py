"""The values in the fields of an NMEA 0183 sentence."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache, reduce
from operator import xor

from racesim.formats import units
from racesim.formats.cells import number
from racesim.formats.logs.wind_log import DAY_S

Fields = list[str]

_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")
_HEX = [f"{byte:02X}" for byte in range(256)]
_UNITS = {
    "N": units.KNOTS,
    "M": units.METRES_A_SECOND,
    "K": units.KILOMETRES_AN_HOUR,
    "S": units.MILES_AN_HOUR,
}


def checksum_of(content: str) -> str:
    return _HEX[reduce(xor, content.encode(errors="replace"))]


def value_of(field: str) -> float | None:
    return number(field) if field else None  # many are empty, and this is quicker


def time_of_day_s(hhmmss: str) -> float | None:
    found = _HHMMSS.fullmatch(hhmmss)
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) if found else None


@lru_cache(maxsize=8)
def midnight_s(day: str, month: str, year: str) -> int:
    """In Unix time, or 0 if there is no date. GPS began in 1980."""
    with suppress(ValueError, OverflowError):
        today = date(1980 + (int(year[-2:]) - 80) % 100, int(month[:4]), int(day[:4]))
        return DAY_S * (today - date(1970, 1, 1)).days
    return 0


def eastward_deg(field: str, side: str) -> float | None:
    degrees = value_of(field)
    return -degrees if degrees and side == "W" else degrees


def first_speed_kn(fields: Fields, first_unit: str = "") -> float | None:
    """Of pairs of a value and its unit. `first_unit` serves if the first pair lacks its own."""
    for place in range(0, len(fields) - 1, 2):
        unit = _UNITS.get(fields[place + 1] or ("" if place else first_unit))
        if unit and (speed := value_of(fields[place])) is not None:
            return speed * unit.kn
    return None
