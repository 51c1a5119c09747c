"""NMEA 2000 as canboat writes it: raw bytes, or decoded by its analyzer as JSON or as text.

A message is known by a number, the PGN, and its fields have fixed places and units.
"""

import re
import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from racesim.formats.cells import bare, json_number
from racesim.formats.logs.sources import ANGLES, WIND_SPEED_FOR, Feed, Gauge, Recording
from racesim.formats.units import METRES_A_SECOND, RADIAN_DEG

Fields = Mapping[str, float]
"""By canboat's names, made `bare`. Speeds are in m/s, and those that are missing are left out."""

_WIND, _HEADING, _VARIATION, _SPEED, _COURSE = 130306, 127250, 127258, 128259, 129026

# After the time: priority, PGN, sender, receiver, length and bytes.
RAW = re.compile(r",\s?[0-7],(\d{5,6}),(\d{1,3}),\d{1,3},\d{1,3},((?:[\da-f]{2},?)++)\s*$", re.I)
# After the time: priority, sender, receiver, PGN, the message's name and its fields.
TEXT = re.compile(r" [0-7] {1,3}(\d{1,3}) {1,3}\d{1,3} {1,2}(\d{5,6}) [^:]{1,80}: ")

_ANGLE_SCALES = {"si": RADIAN_DEG, "std": 1.0}
_REFERENCES = {
    "true": 0,
    "truegroundreferencedtonorth": 0,
    "magnetic": 1,
    "magneticgroundreferencedtomagneticnorth": 1,
    "apparent": 2,
    "trueboatreferenced": 3,
    "truewaterreferenced": 4,
}

# Each field's format for `struct`, which skips the bytes before it, and its resolution.
_ANGLE_RAD, _SPEED_MPS = 1e-4, 0.01
_LAYOUTS: dict[int, dict[str, tuple[str, float]]] = {
    _WIND: {"windspeed": ("<xH", _SPEED_MPS), "windangle": ("<3xH", _ANGLE_RAD)},
    _HEADING: {
        "heading": ("<xH", _ANGLE_RAD),
        "deviation": ("<3xh", _ANGLE_RAD),
        "variation": ("<5xh", _ANGLE_RAD),
    },
    _VARIATION: {"variation": ("<4xh", _ANGLE_RAD)},
    _SPEED: {"speedwaterreferenced": ("<xH", _SPEED_MPS)},
    _COURSE: {"cog": ("<2xH", _ANGLE_RAD), "sog": ("<4xH", _SPEED_MPS)},
}
_REFERENCE_BYTE_AND_MASK = {_WIND: (5, 0b111), _HEADING: (7, 0b11), _COURSE: (1, 0b11)}
_LEAST_MISSING = {"H": 0xFFFD, "h": 0x7FFD}

_TRUE, _MAGNETIC = 0, 1
_WINDS = {  # by their reference, the best first
    _TRUE: (Gauge.WIND_DIRECTION, "wind direction"),
    _MAGNETIC: (Gauge.WIND_DIRECTION, "magnetic wind direction"),
    4: (Gauge.TRUE_WIND_ANGLE, "true wind (water referenced)"),
    3: (Gauge.TRUE_WIND_ANGLE, "true wind (boat referenced)"),
    2: (Gauge.APPARENT_WIND_ANGLE, "apparent wind"),
}


class Canboat:
    name = "NMEA 2000"

    def __init__(self, recording: Recording, take_time: Callable[[str], object]) -> None:
        self._recording, self._take_time = recording, take_time
        self._angle_scale: float | None = None
        """Older analyzers do not say whether they write degrees or radians."""

    def take_line(self, line: str) -> bool:
        """Whether it is a message, raw or as text."""
        if found := RAW.search(line):
            if (pgn := int(found[1])) in _LAYOUTS:
                fields = _unpack(pgn, bytes.fromhex(found[3].replace(",", "")))
                self._take(line[: found.start()], pgn, found[2], fields, RADIAN_DEG)
        elif (found := TEXT.search(line)) and (pgn := int(found[2])) in _LAYOUTS:
            pairs = (each.partition("=") for each in line[found.end() :].split(";"))
            fields = _decoded({name: value for name, _, value in pairs})
            scale = RADIAN_DEG if " rad" in line else 1.0
            self._take(line[: found.start()], pgn, found[1], fields, scale)
        return bool(found)

    def take_json(self, message: dict[str, Any], is_stamped: bool) -> bool:
        """Whether it is a message, or the banner with which the analyzer begins."""
        if "version" in message and isinstance(units := message.get("units"), str):
            self._angle_scale = _ANGLE_SCALES.get(units)
            return True
        if len(message) == 1 and isinstance(inner := next(iter(message.values())), dict):
            message = inner  # with -camel, it is wrapped in its name
        if (pgn := json_number(message.get("pgn"))) is None:
            return False
        if pgn in _LAYOUTS and isinstance(fields := message.get("fields", message), dict):
            time = "" if is_stamped else _text(message.get("timestamp"))
            device = _text(message.get("src"))
            self._take(time, int(pgn), device, _decoded(fields), self._angle_scale)
        return True

    def _take(self, time: str, pgn: int, device: str, fields: Fields, scale: float | None) -> None:
        def note(gauge: Gauge, value: float | None, reference: float = _TRUE) -> None:
            self._recording.note(_feed(gauge, reference, scale), device, value)

        self._take_time(time)
        self._recording.place += 1
        reference = fields.get("reference", fields.get("cogreference"))
        if pgn == _WIND and reference in _WINDS:
            gauge = _WINDS[int(reference)][0]
            note(gauge, fields.get("windangle", float("nan")), reference)
            note(WIND_SPEED_FOR[gauge], fields.get("windspeed"), reference)
        elif pgn == _HEADING and reference in (_TRUE, _MAGNETIC) and "heading" in fields:
            heading = fields["heading"]
            if reference == _MAGNETIC and scale:  # without it, there is no telling a full circle
                heading = (heading + fields.get("deviation", 0)) % (360 / scale)
            note(Gauge.HEADING, heading, reference)
        elif pgn == _COURSE and reference in (_TRUE, _MAGNETIC):
            note(Gauge.COURSE, fields.get("cog"), reference)
            note(Gauge.GROUND_SPEED, fields.get("sog"))
        elif pgn == _SPEED:
            note(Gauge.BOAT_SPEED, fields.get("speedwaterreferenced"))
        note(Gauge.VARIATION, fields.get("variation"))


def _unpack(pgn: int, payload: bytes) -> Fields:
    """With angles in radians. Each of these messages fits in one frame of eight bytes."""
    fields = {}
    for name, (code, resolution) in _LAYOUTS[pgn].items():
        with suppress(struct.error):  # the message is cut short
            if (whole := struct.unpack_from(code, payload)[0]) < _LEAST_MISSING[code[-1]]:
                fields[name] = whole * resolution
    with suppress(LookupError):
        byte, mask = _REFERENCE_BYTE_AND_MASK[pgn]
        fields["reference"] = payload[byte] & mask
    return fields


@lru_cache
def _feed(gauge: Gauge, reference: float, angle_scale: float | None) -> Feed:
    is_of_the_wind = gauge in (*WIND_SPEED_FOR, *WIND_SPEED_FOR.values())
    what = _WINDS[int(reference)][1] if is_of_the_wind else gauge
    rank = list(_WINDS).index(int(reference))
    scale = angle_scale if gauge in ANGLES else METRES_A_SECOND.kn
    return Feed(gauge, f"{what} from device {{}}", rank, reference == _MAGNETIC, scale)


def _decoded(fields: dict[str, Any]) -> Fields:
    decoded = {}
    for name, value in fields.items():
        if isinstance(value, dict):  # with -nv or -debug
            value = value.get("value", value.get("name"))
        if isinstance(value, str):
            value = _REFERENCES.get(bare(value), value.strip().partition(" ")[0])
        if (value := json_number(value)) is not None:
            decoded[bare(name)] = value
    return decoded


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str) or json_number(value) is not None else ""
