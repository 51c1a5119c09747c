"""The outing's moments as NMEA 0183, Signal K and NMEA 2000 messages."""

import json
import math
import struct
from datetime import timedelta

from tests.formats.outing import MPS_PER_KN, sentence


def rmc(talker="GP", **ahead):
    def line(m):
        time = m.time + timedelta(**ahead)
        motion = f"{m.boat_kn:.2f},{m.heading_deg + 4:.1f}"
        return sentence(f"{talker}RMC,{time:%H%M%S},A,,,,,{motion},{time:%d%m%y},,")

    return line


def hdt(talker="II", error_deg=0):
    return lambda m: sentence(f"{talker}HDT,{m.heading_deg + error_deg:.1f},T")


def vhw(talker="II"):
    return lambda m: sentence(f"{talker}VHW,,T,,M,{m.boat_kn:.2f},N,,K")


def mwd(talker="WI", error_deg=0):
    return lambda m: sentence(
        f"{talker}MWD,{m.direction_deg + error_deg:.1f},T,,M,{m.wind_kn:.2f},N"
    )


def mwv_true(talker="II"):
    return lambda m: sentence(f"{talker}MWV,{m.angle_deg % 360:.1f},T,{m.wind_kn:.2f},N,A")


def mwv_apparent(talker="II"):
    return lambda m: sentence(f"{talker}MWV,{m.apparent[0] % 360:.1f},R,{m.apparent[1]:.2f},N,A")


def always(body):
    return lambda m: sentence(body)


def delta(values_of, context=None, source=None, **ahead):
    def line(m):
        update = {
            "timestamp": (m.time + timedelta(**ahead)).isoformat(),
            "values": [{"path": path, "value": value} for path, value in values_of(m).items()],
        } | (source or {})
        return json.dumps({"updates": [update]} | ({"context": context} if context else {}))

    return line


def wind_paths(angle_path, angle_deg, speed_path, speed_kn):
    return {
        f"environment.wind.{angle_path}": math.radians(angle_deg),
        f"environment.wind.{speed_path}": speed_kn * MPS_PER_KN,
    }


def direction_paths(m):
    return wind_paths("directionTrue", m.direction_deg, "speedTrue", m.wind_kn)


def apparent_paths(m):
    return wind_paths("angleApparent", m.apparent[0], "speedApparent", m.apparent[1])


def boat_paths(m):
    return {
        "navigation.headingMagnetic": math.radians(m.heading_deg + 7),
        "navigation.magneticVariation": math.radians(-7),
        "navigation.speedThroughWater": m.boat_kn * MPS_PER_KN,
    }


def raw(m, pgn, device, layout, *values):
    payload = struct.pack(layout, *map(round, values)).ljust(8, b"\xff")
    return f"{m.iso},2,{pgn},{device},255,8,{payload.hex(',')}"


def raw_wind(m, angle_deg, speed_kn, reference, device=105):
    angle, speed = 1e4 * math.radians(angle_deg % 360), 100 * speed_kn * MPS_PER_KN
    return raw(m, 130306, device, "<BHHB", 0, speed, angle, 0xF8 | reference)


def raw_direction(m):
    return raw_wind(m, m.direction_deg, m.wind_kn, 0)


def raw_heading(m):
    """Magnetic, with no deviation, and a variation of 7° west."""
    heading, variation = 1e4 * math.radians(m.heading_deg + 7), 1e4 * math.radians(-7)
    return raw(m, 127250, 36, "<BHhhB", 0, heading, 0x7FFF, variation, 0xFD)


def raw_speed(m):
    return raw(m, 128259, 35, "<BH", 0, 100 * m.boat_kn * MPS_PER_KN)


def analyzed(m, pgn, fields):
    return {"timestamp": m.iso, "prio": 2, "src": 105, "dst": 255, "pgn": pgn, "fields": fields}


def analyzed_wind(in_units, reference, names=("Wind Speed", "Wind Angle", "Reference"), wrap=""):
    def line(m):
        values = (round(m.wind_kn * MPS_PER_KN, 2), in_units(m.direction_deg), reference)
        message = analyzed(m, 130306, dict(zip(names, values, strict=True)))
        return json.dumps({wrap: message} if wrap else message)

    return line


def in_degrees(angle_deg):
    return round(angle_deg % 360, 1)


def in_radians(angle_deg):
    return round(math.radians(angle_deg % 360), 4)
