"""NMEA 0183. Most wind sentences are relative to the bow, so the heading is followed too."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial, reduce
from operator import xor

from racesim.errors import InputError
from racesim.formats.cells import KNOTS_IN, number
from racesim.formats.logs.instruments import Instruments
from racesim.formats.logs.wind_log import Readings, WindLog

SENTENCE = re.compile(r"[$!]([A-Z]{2}([A-Z]{3}),([^*$!]*))(?:\*(\w\w))?", re.I)

Fields = list[str]

_UNITS = {"N": "kn", "M": "ms", "K": "kmh", "S": "mph"}
_SOURCES = ("MWD", "MWV true", "VWT", "MDA", "MWV apparent", "VWR")  # the best first
_APPARENT = ("MWV apparent", "VWR")
_PADDING = [""] * 20  # talkers leave off the last fields


def read_nmea(lines: Iterable[str], path: str) -> WindLog:
    """From the best kind of sentence that covers most of the log."""
    bus = _Bus()
    for line in lines:
        bus.take(line)
    if not (most := max(map(len, bus.sources.values()))):
        raise InputError(f"{path} has no wind that can be placed and timed ({bus.excuses()})")
    name, readings = next(each for each in bus.sources.items() if 2 * len(each[1]) > most)
    readings.skipped.update(bus.skipped)
    return WindLog(path, "NMEA 0183", f"{name} sentences", readings)


class _Bus:
    def __init__(self) -> None:
        self.sources = {name: Readings() for name in _SOURCES}
        self.skipped: Counter[str] = Counter()
        self._boat = Instruments()
        self._readers: dict[str, Callable[[Fields], None]] = {
            "RMC": self._rmc,
            "ZDA": self._zda,
            "GGA": self._gga,
            "GLL": self._gll,
            "VTG": self._vtg,
            "HDT": self._hdt,
            "THS": self._hdt,
            "HDM": self._hdm,
            "HDG": self._hdg,
            "VHW": self._vhw,
            "MWD": self._mwd,
            "MDA": self._mda,
            "MWV": self._mwv,
            "VWT": partial(self._left_or_right, "VWT"),
            "VWR": partial(self._left_or_right, "VWR"),
        }

    def take(self, line: str) -> None:
        if not (sentences := SENTENCE.findall(line)) and line.strip():
            self.skipped["lines that are no sentence"] += 1
        for content, kind, body, checksum in sentences:
            if read := self._readers.get(kind.upper()):
                if checksum and checksum.upper() != _checksum_of(content):
                    self.skipped["bad checksums"] += 1
                else:
                    read(body.upper().strip().split(",") + _PADDING)
            elif kind.upper() in ("VDM", "VDO"):
                self.skipped["AIS sentences"] += 1

    def excuses(self) -> str:
        skipped = sum((each.skipped for each in self.sources.values()), self.skipped)
        reasons = (f"{count:,} {why}" for why, count in skipped.most_common(3))
        return ", ".join(reasons) or "no MWD, MWV, VWT, VWR or MDA"

    def _rmc(self, fields: Fields) -> None:
        if fields[1] != "A":
            self.skipped["void sentences"] += 1
            return
        ddmmyy = fields[8]
        self._boat.set_clock("RMC", fields[0], (ddmmyy[:2], ddmmyy[2:4], ddmmyy[4:]))
        self._boat.note("ground speed", fields[6])
        self._boat.note("course", fields[7])
        self._note_variation(fields[9], fields[10])

    def _zda(self, fields: Fields) -> None:
        self._boat.set_clock("ZDA", fields[0], fields[1:4])

    def _gga(self, fields: Fields) -> None:
        if fields[5] != "0":  # no fix
            self._boat.set_clock("GGA", fields[0])

    def _gll(self, fields: Fields) -> None:
        if fields[5] != "V":
            self._boat.set_clock("GLL", fields[4])

    def _vtg(self, fields: Fields) -> None:
        self._boat.note("course", fields[0])
        self._boat.note("ground speed", fields[4])

    def _hdt(self, fields: Fields) -> None:
        self._boat.note("HDT", fields[0])

    def _hdm(self, fields: Fields) -> None:
        self._boat.note("HDG or HDM", fields[0])

    def _hdg(self, fields: Fields) -> None:
        deviation_deg = _eastward_deg(fields[1], fields[2]) or 0.0
        self._boat.note("HDG or HDM", fields[0], deviation_deg)
        self._note_variation(fields[3], fields[4])

    def _vhw(self, fields: Fields) -> None:
        self._boat.note("VHW true", fields[0])
        self._boat.note("VHW magnetic", fields[2])
        self._boat.note("boat speed", fields[4])

    def _mda(self, fields: Fields) -> None:
        self._mwd(fields[12:], "MDA")  # after the weather, it is the same

    def _mwd(self, fields: Fields, source: str = "MWD") -> None:
        speeds_from = 2 if fields[3] == "N" else 4  # the short form has only one direction
        directions = {fields[at + 1]: number(fields[at]) for at in range(0, speeds_from, 2)}
        true_deg, magnetic_deg = directions.get("T"), directions.get("M")
        if true_deg is None and magnetic_deg is not None:
            true_deg = self._boat.made_true_deg(magnetic_deg, self.sources[source].assumed)
        self._add(source, true_deg, _first_speed_kn(fields[speeds_from:8]))

    def _mwv(self, fields: Fields) -> None:
        if fields[4] == "V":
            self.skipped["void sentences"] += 1
        elif fields[1] in ("T", "R"):
            source = "MWV true" if fields[1] == "T" else "MWV apparent"
            self._off_the_bow(source, number(fields[0]), _first_speed_kn(fields[2:4]))

    def _left_or_right(self, source: str, fields: Fields) -> None:
        angle_deg = number(fields[0]) if fields[1] in ("L", "R") else None
        if angle_deg and fields[1] == "L":
            angle_deg = -angle_deg
        self._off_the_bow(source, angle_deg, _first_speed_kn(fields[2:8]))

    def _off_the_bow(self, source: str, angle_deg: float | None, speed_kn: float | None) -> None:
        readings = self.sources[source]
        if angle_deg is not None and source in _APPARENT:
            if speed_kn is None or (boat_kn := self._boat.speed_kn(readings.assumed)) is None:
                readings.skipped[f"{source} without speeds"] += 1
                return
            true_kn = cmath.rect(speed_kn, math.radians(angle_deg)) - boat_kn
            angle_deg = math.degrees(cmath.phase(true_kn))
            speed_kn = abs(true_kn)
            readings.assumed.add("true wind is worked out from apparent wind, with no leeway")
        if (heading_deg := self._boat.heading_deg(readings.assumed)) is None:
            readings.skipped[f"{source} without a heading"] += 1
        else:
            self._add(source, None if angle_deg is None else heading_deg + angle_deg, speed_kn)

    def _add(self, source: str, direction_deg: float | None, speed_kn: float | None) -> None:
        readings = self.sources[source]
        if direction_deg is None or not -720 <= direction_deg <= 720:
            readings.skipped[f"{source} with no direction"] += 1
        elif self._boat.time_s is None:
            readings.skipped[f"{source} before any time from RMC, ZDA, GGA or GLL"] += 1
        elif not readings.is_a_dropout(direction_deg, speed_kn):
            readings.add(self._boat.time_s, direction_deg, speed_kn)

    def _note_variation(self, cell: str, side: str) -> None:
        variation_deg = _eastward_deg(cell, side)
        if variation_deg or self._boat.variation_deg is None:  # 0 is often only a placeholder
            self._boat.variation_deg = variation_deg


def _checksum_of(content: str) -> str:
    return f"{reduce(xor, content.encode(errors='replace')):02X}"


def _eastward_deg(cell: str, side: str) -> float | None:
    degrees = number(cell)
    return -degrees if degrees and side == "W" else degrees


def _first_speed_kn(fields: Fields) -> float | None:
    """Of pairs of a value and its unit."""
    for place in range(0, len(fields) - 1, 2):
        if (unit := _UNITS.get(fields[place + 1])) and (speed := number(fields[place])) is not None:
            return speed * KNOTS_IN[unit]
    return None
