"""A race as GPX, for sailors' own track viewers."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

from gpxpy import geo, gpx
from msgspec.structs import astuple

from racesim import files
from racesim.angles import wrapped_deg
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.formats.tracks.chart import Chart
from racesim.replay.names import seats_of, shown_names
from racesim.scenario.real import if_real

_START = datetime(2026, 1, 1, 12, tzinfo=UTC)  # of a race with no date, as viewers want one
_ENDS_OF_THE_START = ("pin", "committee boat")


def write_gpx(race: Race, path: Path, position: str, bearing_deg: float) -> None:
    """`position` is the origin as "latitude,longitude", and `bearing_deg` the way up the course.

    A real race has its own.
    """
    try:
        latitude_deg, longitude_deg = map(float, position.split(","))
    except ValueError:
        raise InputError(f"--position takes LAT,LON in degrees, not {position!r}") from None
    if not (abs(latitude_deg) <= 85 and abs(longitude_deg) <= 180 and abs(bearing_deg) <= 360):
        raise InputError("--position must be within ±85 and ±180, and --bearing within ±360")
    sine = math.sin(math.radians(bearing_deg))
    cosine = math.cos(math.radians(bearing_deg))

    real = if_real(race.scenario)
    chart = Chart(*astuple(real.chart)) if real else None

    def placed(x_m: float, y_m: float) -> tuple[float, float]:
        if chart:
            north, east = chart.degrees(complex(y_m, x_m))
            return round(float(north), 8), round(float(east), 8)
        north_m, east_m = y_m * cosine - x_m * sine, y_m * sine + x_m * cosine
        north_deg = latitude_deg + north_m / geo.ONE_DEGREE
        east_deg = longitude_deg + east_m / geo.ONE_DEGREE / math.cos(math.radians(latitude_deg))
        return round(north_deg, 8), round(wrapped_deg(east_deg), 8)

    document = gpx.GPX()
    document.creator = "racesim"
    kind = kind_of(race.scenario)
    marks, lines, _ = kind.course
    for mark in marks:
        document.waypoints.append(gpx.GPXWaypoint(*placed(*mark.position_m), name=mark.name))
    for name, ends_m in lines:
        names = _ENDS_OF_THE_START if kind.leg_ends else (name, name)
        for end, end_m in zip(names, ends_m, strict=True):
            document.waypoints.append(gpx.GPXWaypoint(*placed(*end_m), name=end))
    gun = datetime.fromtimestamp(real.gun_unix_s, UTC) if real and real.gun_unix_s else _START
    began = gun - timedelta(seconds=kind.gun_s)
    for seat in seats_of(race.skippers):
        skipper = "".join(filter(str.isprintable, shown_names(race.skippers)[seat]))
        track = gpx.GPXTrack(f"{seat.name}: {skipper}")
        points_m = race.track.boats[["x_m", "y_m"]][:, seat].tolist()
        points = [
            gpx.GPXTrackPoint(*placed(*point_m), time=began + timedelta(seconds=time_s))
            for time_s, point_m in zip(race.track.time_s.tolist(), points_m, strict=True)
        ]
        track.segments.append(gpx.GPXTrackSegment(points))
        document.tracks.append(track)
    with files.replacing(path, "export") as file:
        file.write(document.to_xml().encode())
