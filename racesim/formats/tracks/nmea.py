"""The positions in an NMEA 0183 log."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from racesim.formats.cells import number
from racesim.formats.logs import nmea_0183
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes

# The fields of the time, of the latitude and of the flag, and the flag's value with no fix.
_LAYOUTS = {"RMC": (0, 2, 1, "V"), "GGA": (0, 1, 5, "0"), "GLL": (4, 0, 5, "V")}
_DATE = 8  # in RMC
_KINDS = {*_LAYOUTS, *nmea_0183.OF_THE_WIND}


def read_nmea(lines: Iterable[str]) -> tuple[Fixes, bool]:
    """From the sender with most fixes, since two aerials would zigzag. And whether it has wind."""
    notes, has_wind = Notes(), False
    senders: dict[tuple[str, str], Collector] = defaultdict(lambda: Collector(notes))
    dated: set[tuple[str, str]] = set()
    for line in lines:
        for talker, kind, fields in nmea_0183.sentences_in(line, _KINDS, notes):
            if kind not in _LAYOUTS:
                has_wind = True
                continue
            time, place, flag, void = _LAYOUTS[kind]
            if fields[flag] == void or (time_s := nmea_0183.time_of_day_s(fields[time])) is None:
                notes.skipped["sentences with no fix"] += 1
                continue
            date = fields[_DATE]
            if kind == "RMC" and (day_s := nmea_0183.midnight_s(date[:2], date[2:4], date[4:])):
                time_s += day_s
                dated.add((talker, kind))
            north, east = fields[place : place + 2], fields[place + 2 : place + 4]
            senders[talker, kind].add(time_s, _degrees(*north), _degrees(*east))

    # One with a date is worth more, unless it is far sparser.
    best = max(senders, key=lambda it: len(senders[it]) * (1 + 2 * (it in dated)), default=("", ""))
    fixes = senders[best].fixes("NMEA 0183", FileClock(has_date=best in dated))
    if best not in dated:
        fixes.times_s = np.unwrap(fixes.times_s, period=DAY_S)
    return fixes, has_wind


def _degrees(ddmm: str, hemisphere: str) -> float | None:
    if (value := number(ddmm)) is None:
        return None
    whole, minutes = divmod(value, 100)
    return (whole + minutes / 60) * (-1 if hemisphere in ("S", "W") else 1)
