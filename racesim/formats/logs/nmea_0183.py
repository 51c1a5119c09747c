"""NMEA 0183: sentences such as `$IIMWV,31,R,20,N,A*3F`, where II is the talker that sent it."""

import math
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache, reduce
from operator import xor

from racesim.formats import units
from racesim.formats.cells import number
from racesim.formats.logs.sources import WIND_SPEED_FOR, Feed, Gauge, Recording
from racesim.formats.logs.wind_log import DAY_S, Notes

Fields = list[str]
Sentence = tuple[str, str, Fields]
"""Its talker, its kind and its fields."""

_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")
_UNITS = {
    "N": units.KNOTS,
    "M": units.METRES_A_SECOND,
    "K": units.KILOMETRES_AN_HOUR,
    "S": units.MILES_AN_HOUR,
}

SENTENCE = re.compile(r'[$!](([A-Za-z0-9]{2})([A-Za-z]{3}),([^*$!"\\]*+))(?:\*(\w\w))?')
_AIS = re.compile(r"[$!]\w\wVD[MO],")

_PADDING = [""] * 20  # talkers leave off the last fields
# The kinds of sentence that are read, each group with the best first.
OF_THE_WIND = ("MWD", "MWV", "VWT", "MDA", "VWR")
_OF_THE_GPS = ("RMC", "ZDA", "GGA", "GLL", "VTG", "GNS")
_OF_THE_BOAT = ("HDT", "THS", "HDG", "HDM", "VHW", "VBW")
_GROUPS = (OF_THE_WIND, _OF_THE_GPS, _OF_THE_BOAT)
_RANKS = {kind: rank for group in _GROUPS for rank, kind in enumerate(group)}


def checksum_of(content: str) -> str:
    return f"{reduce(xor, content.encode(errors='replace')):02X}"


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


def _eastward_deg(field: str, side: str) -> float | None:
    degrees = number(field)
    return -degrees if degrees and side == "W" else degrees


def _first_speed_kn(fields: Fields, first_unit: str = "") -> float | None:
    """Of pairs of a value and its unit. `first_unit` serves if the first pair lacks its own."""
    for place in range(0, len(fields) - 1, 2):
        unit = _UNITS.get(fields[place + 1] or ("" if place else first_unit))
        if unit and (speed := number(fields[place])) is not None:
            return speed * unit.kn
    return None


def sentences_in(text: str, kinds: Container[str], notes: Notes) -> Iterator[Sentence]:
    """Those of these kinds whose checksum, if they have one, is right."""
    for content, talker, kind, body, checksum in SENTENCE.findall(text):
        if (kind := kind.upper()) not in kinds:
            continue
        if checksum and checksum.upper() != checksum_of(content):
            notes.skipped["bad checksums"] += 1
        else:
            yield talker.upper(), kind, body.upper().strip().split(",") + _PADDING


class Nmea0183:
    name = "NMEA 0183"

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._device = self._kind = ""
        """Of the sentence in hand."""

    def take(self, text: str, port: str) -> bool:
        """Whether it holds any sentence. `port` is where the logger heard it, if it says."""
        recording = self._recording
        if "VD" in text:
            recording.notes.skip("AIS sentences", len(_AIS.findall(text)))
        for talker, kind, fields in sentences_in(text, _RANKS, recording.notes):
            recording.place += 1
            self._device, self._kind = f"{port}:{talker}" if port else talker, kind
            self._read(kind, fields)
        return bool(SENTENCE.search(text))

    def _read(self, kind: str, fields: Fields) -> None:
        match kind:
            case "RMC" if self._is_valid(fields[1] == "A" and fields[11] != "N"):
                ddmmyy = fields[8]
                self._note_time(fields[0], midnight_s(ddmmyy[:2], ddmmyy[2:4], ddmmyy[4:]))
                self._note(Gauge.GROUND_SPEED, number(fields[6]))
                self._note(Gauge.COURSE, number(fields[7]))
                self._note(Gauge.VARIATION, _eastward_deg(fields[9], fields[10]))
            case "ZDA":
                self._note_time(fields[0], midnight_s(*fields[1:4]))
            case "GGA" if fields[5] != "0":  # no fix
                self._note_time(fields[0])
            case "GNS" if fields[5].strip("N"):
                self._note_time(fields[0])
            case "GLL" if fields[5] != "V":
                self._note_time(fields[4])
            case "VTG" if self._is_valid(fields[8] != "N"):
                self._note(Gauge.COURSE, number(fields[0]))
                self._note(Gauge.GROUND_SPEED, _first_speed_kn(fields[4:8], "N"))
            case "HDT" | "HDM":
                self._note(Gauge.HEADING, number(fields[0]), is_magnetic=kind == "HDM")
            case "THS" if self._is_valid(fields[1] not in ("V", "S")):  # void, or simulated
                self._note(Gauge.HEADING, number(fields[0]))
            case "HDG":
                if (sensor_deg := number(fields[0])) is not None:
                    if deviation_deg := _eastward_deg(fields[1], fields[2]):
                        sensor_deg = (sensor_deg + deviation_deg) % 360
                    self._note(Gauge.HEADING, sensor_deg, is_magnetic=True)
                self._note(Gauge.VARIATION, _eastward_deg(fields[3], fields[4]))
            case "VHW":
                self._note(Gauge.HEADING, number(fields[0]))
                self._note(Gauge.HEADING, number(fields[2]), is_magnetic=True)
                self._note(Gauge.BOAT_SPEED, _first_speed_kn(fields[4:8], "N"))
            case "VBW" if fields[2] == "A":
                self._note(Gauge.BOAT_SPEED, number(fields[0]))
            case "MWD":
                self._read_direction(fields)
            case "MDA":  # after the weather, it is the same as MWD
                self._read_direction(fields[12:])
            case "MWV" if self._is_valid(fields[4] != "V") and fields[1] in ("T", "R"):
                gauge = Gauge.TRUE_WIND_ANGLE if fields[1] == "T" else Gauge.APPARENT_WIND_ANGLE
                self._note_wind(gauge, number(fields[0]), fields[2:4])
            case "VWT" | "VWR":
                gauge = Gauge.TRUE_WIND_ANGLE if kind == "VWT" else Gauge.APPARENT_WIND_ANGLE
                angle_deg = number(fields[0]) if fields[1] in ("L", "R") else None
                if angle_deg and fields[1] == "L":
                    angle_deg = 360 - angle_deg
                self._note_wind(gauge, angle_deg, fields[2:8])

    def _read_direction(self, fields: Fields) -> None:
        speeds_from = 2 if fields[3] == "N" else 4  # the short form has only one direction
        directions = {fields[at + 1]: number(fields[at]) for at in range(0, speeds_from, 2)}
        is_magnetic = directions.get("T") is None
        direction_deg = directions.get("M" if is_magnetic else "T")
        self._note_wind(Gauge.WIND_DIRECTION, direction_deg, fields[speeds_from:8], is_magnetic)

    def _note_wind(
        self, gauge: Gauge, angle_deg: float | None, speeds: Fields, is_magnetic: bool = False
    ) -> None:
        self._note(gauge, math.nan if angle_deg is None else angle_deg, is_magnetic)
        self._note(WIND_SPEED_FOR[gauge], _first_speed_kn(speeds))

    def _note_time(self, hhmmss: str, day_began_s: int = 0) -> None:
        if (time_s := time_of_day_s(hhmmss)) is not None:
            self._note(Gauge.CLOCK, day_began_s + time_s)

    def _note(self, gauge: Gauge, value: float | None, is_magnetic: bool = False) -> None:
        self._recording.note(_feed(gauge, self._kind, is_magnetic), self._device, value)

    def _is_valid(self, is_valid: bool) -> bool:
        self._recording.notes.skip("void sentences", not is_valid)
        return is_valid


@cache
def _feed(gauge: Gauge, kind: str, is_magnetic: bool) -> Feed:
    if gauge in (Gauge.APPARENT_WIND_ANGLE, Gauge.APPARENT_WIND_SPEED):
        return Feed(gauge, f"{{}}{kind} apparent", len(_RANKS) + _RANKS[kind])
    return Feed(gauge, f"{{}}{kind}" + " magnetic" * is_magnetic, _RANKS[kind], is_magnetic)
