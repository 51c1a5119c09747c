"""NMEA 0183. Most wind sentences are relative to the bow, so the heading is followed too."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import lru_cache, reduce
from operator import xor

from racesim.formats.cells import KNOT_MPS, number
from racesim.formats.logs.wind_log import DAY_S, Readings, WindLog

SENTENCE = re.compile(r"[$!]([A-Z]{2}([A-Z]{3})),([^*]*)(?:\*(\w\w))?", re.I)

_KNOTS_IN = {"N": 1.0, "M": 1 / KNOT_MPS, "K": 1 / 1.852, "S": 0.868976}
_SOURCES = ("MWD", "MWV true", "VWT", "MWV apparent", "VWR")  # the best first
_STALE_S = 10.0


def read_nmea(lines: Iterable[str]) -> WindLog | str:
    """The log, or why there is none."""
    bus = _Bus()
    for line in lines:
        if found := SENTENCE.search(line):
            bus.take(found)
        elif line.strip():
            bus.skipped["not a sentence"] += 1
    most = max(len(each.times_s) for each in bus.readings.values())
    if not most:
        reasons = ", ".join(f"{count:,} {why}" for why, count in bus.skipped.most_common(3))
        return (
            f"it has no wind that can be placed and timed ({reasons or 'no MWD, MWV, VWT or VWR'})"
        )
    source = next(name for name in _SOURCES if 2 * len(bus.readings[name].times_s) > most)
    skipped = Counter(
        {
            why: n
            for why, n in bus.skipped.items()
            if why.startswith(source) or not why.startswith(_SOURCES)
        }
    )
    return WindLog(
        f"NMEA 0183, {source}", bus.readings[source], sorted(bus.assumed[source]), skipped
    )


class _Bus:
    """The latest word of each instrument."""

    def __init__(self) -> None:
        self.readings = {name: Readings() for name in _SOURCES}
        self.assumed: dict[str, set[str]] = {name: set() for name in _SOURCES}
        self.skipped: Counter[str] = Counter()
        self._time_s: float | None = None
        self._first_day: int | None = None
        self._variation_deg: float | None = None
        self._latest: dict[str, tuple[float, float | None]] = {}

    def take(self, found: re.Match[str]) -> None:
        address, kind, body, checksum = found.groups()
        if (kind := kind.upper()) in ("VDM", "VDO"):
            self.skipped["AIS sentences"] += 1
        elif read := getattr(self, f"_{kind.lower()}", None):
            total = reduce(xor, f"{address},{body}".encode(errors="replace"))
            if checksum and f"{total:02X}" != checksum.upper():
                self.skipped["bad checksums"] += 1
            else:
                read(body.upper().strip().split(",") + [""] * 12)

    def _rmc(self, fields: list[str]) -> None:
        if fields[1] != "A":
            self.skipped["void sentences"] += 1
            return
        self._set_clock(fields[0], _day(fields[8][:2], fields[8][2:4], fields[8][4:]))
        self._note("ground speed", fields[6])
        self._note("course", fields[7])
        self._set_variation(fields[9], fields[10])

    def _zda(self, fields: list[str]) -> None:
        self._set_clock(fields[0], _day(*fields[1:4]))

    def _vtg(self, fields: list[str]) -> None:
        self._note("course", fields[0])
        self._note("ground speed", fields[4])

    def _hdt(self, fields: list[str]) -> None:
        self._note("true", fields[0])

    def _hdm(self, fields: list[str]) -> None:
        self._note("magnetic", fields[0])

    def _hdg(self, fields: list[str]) -> None:
        self._note("magnetic", fields[0], _eastward_deg(fields[1], fields[2]) or 0.0)
        self._set_variation(fields[3], fields[4])

    def _vhw(self, fields: list[str]) -> None:
        self._note("true", fields[0])
        self._note("magnetic", fields[2])
        self._note("speed", fields[4])

    def _mwd(self, fields: list[str]) -> None:
        pairs = {
            mark: number(value) for value, mark in zip(fields[:4:2], fields[1:4:2], strict=True)
        }
        speed_kn = _knots(*fields[4:6]) if fields[4] else _knots(*fields[6:8])
        if not speed_kn and fields[3] == "N":  # the short form, with one direction
            speed_kn = number(fields[2])
        if (true_deg := pairs.get("T")) is None and (magnetic_deg := pairs.get("M")) is not None:
            true_deg = self._made_true(magnetic_deg, "MWD")
        self._add("MWD", true_deg, speed_kn)

    def _mwv(self, fields: list[str]) -> None:
        if fields[4] == "V":
            self.skipped["void sentences"] += 1
        elif fields[1] in ("T", "R"):
            source = "MWV true" if fields[1] == "T" else "MWV apparent"
            self._off_the_bow(source, number(fields[0]), _knots(fields[2], fields[3]))

    def _vwt(self, fields: list[str], source: str = "VWT") -> None:
        angle_deg = number(fields[0]) if fields[1] in ("L", "R") else None
        speed_kn = _knots(*fields[2:4]) if fields[2] else _knots(*fields[4:6])
        self._off_the_bow(
            source, angle_deg and angle_deg * (-1 if fields[1] == "L" else 1), speed_kn
        )

    def _vwr(self, fields: list[str]) -> None:
        self._vwt(fields, "VWR")

    def _off_the_bow(self, source: str, angle_deg: float | None, speed_kn: float | None) -> None:
        if angle_deg is not None and source in ("MWV apparent", "VWR"):
            if (boat_kn := self._fresh("speed")) is None:
                boat_kn = self._fresh("ground speed")
                self.assumed[source].add(
                    "speed over the ground stands in where boat speed is missing"
                )
            if boat_kn is None or speed_kn is None:
                self.skipped[f"{source} without speeds"] += 1
                return
            true_kn = cmath.rect(speed_kn, math.radians(angle_deg)) - boat_kn
            angle_deg, speed_kn = math.degrees(cmath.phase(true_kn)), abs(true_kn)
            self.assumed[source].add("true wind is worked out from apparent wind, with no leeway")
        if (heading_deg := self._heading_deg(source)) is None:
            self.skipped[f"{source} without a heading"] += 1
        else:
            self._add(source, None if angle_deg is None else heading_deg + angle_deg, speed_kn)

    def _heading_deg(self, source: str) -> float | None:
        if (true_deg := self._fresh("true")) is not None:
            return true_deg
        if (magnetic_deg := self._fresh("magnetic")) is not None:
            return self._made_true(magnetic_deg, source)
        if (
            "true" in self._latest
            or "magnetic" in self._latest
            or (course_deg := self._fresh("course")) is None
        ):
            return None
        self.assumed[source].add("course over the ground stands in where the heading is missing")
        return course_deg

    def _made_true(self, magnetic_deg: float, source: str) -> float:
        if self._variation_deg is None and self._time_s is not None:
            self.assumed[source].add("directions are magnetic where the log gives no variation")
        return magnetic_deg + (self._variation_deg or 0.0)

    def _add(self, source: str, direction_deg: float | None, speed_kn: float | None) -> None:
        if direction_deg is None or not -720 <= direction_deg <= 720:
            self.skipped[f"{source} with no direction"] += 1
        elif self._time_s is None:
            self.skipped[f"{source} before any time from RMC or ZDA"] += 1
        else:
            self.readings[source].add(self._time_s, direction_deg, speed_kn)

    def _note(self, what: str, cell: str, correction: float = 0.0) -> None:
        if cell and (value := number(cell)) is not None:
            self._latest[what] = (value + correction, self._time_s)

    def _fresh(self, what: str) -> float | None:
        value, then_s = self._latest.get(what, (None, None))
        return None if then_s is not None and (self._time_s or 0) - then_s > _STALE_S else value

    def _set_variation(self, cell: str, side: str) -> None:
        if (variation_deg := _eastward_deg(cell, side)) is not None:
            self._variation_deg = variation_deg

    def _set_clock(self, hhmmss: str, day: int | None) -> None:
        if not re.fullmatch(r"([01]\d|2[0-3])[0-5]\d[0-6]\d(\.\d*)?", hhmmss):
            return
        time_s = 3600 * int(hhmmss[:2]) + 60 * int(hhmmss[2:4]) + float(hhmmss[4:])
        # With no date, it is the day that keeps the clock nearest to what it was.
        days = 0 if self._time_s is None else round((self._time_s - time_s) / DAY_S)
        if day is not None:
            self._first_day = self._first_day or day - days
            days = day - self._first_day
        self._time_s = time_s + DAY_S * days


@lru_cache(maxsize=8)
def _day(day: str, month: str, year: str) -> int | None:
    with suppress(ValueError, OverflowError):
        return date(2000 + int(year) % 100, int(month), int(day)).toordinal()
    return None


def _eastward_deg(cell: str, side: str) -> float | None:
    return (
        value * (-1 if side == "W" else 1) if cell and (value := number(cell)) is not None else None
    )


def _knots(cell: str, unit: str) -> float | None:
    return (
        value * _KNOTS_IN[unit]
        if unit in _KNOTS_IN and (value := number(cell)) is not None
        else None
    )
