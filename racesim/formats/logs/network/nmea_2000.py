"""NMEA 2000: messages known by a number, the PGN, whose fields have fixed places and units."""

import struct
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from racesim.formats.logs.instruments.gauges import ANGLES, WIND_SPEED_FOR, Feed, Gauge
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.units import METRES_A_SECOND

Fields = Mapping[str, float]
"""By canboat's names, made `bare`. Speeds are in m/s, and those that are missing are left out."""

WIND, HEADING, VARIATION, SPEED, COURSE = 130306, 127250, 127258, 128259, 129026


class _Field(NamedTuple):
    offset: int
    code: str
    """For `struct`."""
    resolution: float = 1
    mask: int = -1


_ANGLE_RAD, _SPEED_MPS = 1e-4, 0.01
_LAYOUTS = {
    WIND: {
        "windspeed": _Field(1, "<H", _SPEED_MPS),
        "windangle": _Field(3, "<H", _ANGLE_RAD),
        "reference": _Field(5, "B", mask=0b111),
    },
    HEADING: {
        "heading": _Field(1, "<H", _ANGLE_RAD),
        "deviation": _Field(3, "<h", _ANGLE_RAD),
        "variation": _Field(5, "<h", _ANGLE_RAD),
        "reference": _Field(7, "B", mask=0b11),
    },
    VARIATION: {"variation": _Field(4, "<h", _ANGLE_RAD)},
    SPEED: {"speedwaterreferenced": _Field(1, "<H", _SPEED_MPS)},
    COURSE: {
        "cogreference": _Field(1, "B", mask=0b11),
        "cog": _Field(2, "<H", _ANGLE_RAD),
        "sog": _Field(4, "<H", _SPEED_MPS),
    },
}
PGNS = frozenset(_LAYOUTS)

_LEAST_MISSING = {"<H": 0xFFFD, "<h": 0x7FFD, "B": 0x100}
_TRUE, _MAGNETIC = 0, 1
_WINDS = {  # by their reference, the best first
    _TRUE: (Gauge.WIND_DIRECTION, "wind direction"),
    _MAGNETIC: (Gauge.WIND_DIRECTION, "magnetic wind direction"),
    4: (Gauge.TRUE_WIND_ANGLE, "true wind (water referenced)"),
    3: (Gauge.TRUE_WIND_ANGLE, "true wind (boat referenced)"),
    2: (Gauge.APPARENT_WIND_ANGLE, "apparent wind"),
}


def unpack(pgn: int, payload: bytes) -> Fields:
    """With angles in radians. Each of these messages fits in one frame of eight bytes."""
    fields = {}
    for name, (offset, code, resolution, mask) in _LAYOUTS[pgn].items():
        if offset + struct.calcsize(code) <= len(payload):
            (whole,) = struct.unpack_from(code, payload, offset)
            if whole < _LEAST_MISSING[code]:
                fields[name] = (whole & mask) * resolution
    return fields


def record(
    recording: Recording, pgn: int, device: str, fields: Fields, angle_scale: float | None
) -> None:
    def note(gauge: Gauge, value: float | None, what: str = "", reference: float = _TRUE) -> None:
        recording.note(_feed(gauge, what or gauge, reference, angle_scale), device, value)

    recording.place += 1
    reference = fields.get("reference", fields.get("cogreference"))
    if pgn == WIND and reference in _WINDS:
        gauge, what = _WINDS[int(reference)]
        note(gauge, fields.get("windangle", float("nan")), what, reference)
        note(WIND_SPEED_FOR[gauge], fields.get("windspeed"), what, reference)
    elif pgn == HEADING and reference in (_TRUE, _MAGNETIC) and "heading" in fields:
        heading = fields["heading"]
        if reference == _MAGNETIC and angle_scale:  # without it, there is no telling a full circle
            heading = (heading + fields.get("deviation", 0)) % (360 / angle_scale)
        note(Gauge.HEADING, heading, reference=reference)
    elif pgn == COURSE and reference in (_TRUE, _MAGNETIC):
        note(Gauge.COURSE, fields.get("cog"), reference=reference)
        note(Gauge.GROUND_SPEED, fields.get("sog"))
    elif pgn == SPEED:
        note(Gauge.BOAT_SPEED, fields.get("speedwaterreferenced"))
    note(Gauge.VARIATION, fields.get("variation"))


@lru_cache
def _feed(gauge: Gauge, what: str, reference: float, angle_scale: float | None) -> Feed:
    rank = list(_WINDS).index(int(reference))
    scale = angle_scale if gauge in ANGLES else METRES_A_SECOND.kn
    return Feed(gauge, f"{what} from device {{}}", rank, reference == _MAGNETIC, scale)
