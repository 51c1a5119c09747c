"""A race as GPX, for sailors' own track viewers."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

from gpxpy import geo, gpx

from racesim import files
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import Seat

_START = datetime(2026, 1, 1, 12, tzinfo=UTC)  # a replay holds no date, and viewers want one


def write_gpx(race: Race, path: Path, position: str, bearing_deg: float) -> None:
    """`position` is the origin as "latitude,longitude", and `bearing_deg` the way up the course."""
    try:
        latitude_deg, longitude_deg = map(float, position.split(","))
    except ValueError:
        raise InputError(f"--position takes LAT,LON in degrees, not {position!r}") from None
    if not (abs(latitude_deg) <= 85 and abs(longitude_deg) <= 180 and abs(bearing_deg) <= 360):
        raise InputError("--position must be within ±85 and ±180, and --bearing within ±360")
    sine, cosine = math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))

    def placed(x_m: float, y_m: float) -> tuple[float, float]:
        north_deg, east_deg = (
            (y_m * cosine - x_m * sine) / geo.ONE_DEGREE,
            (y_m * sine + x_m * cosine) / geo.ONE_DEGREE,
        )
        east_deg = (
            longitude_deg + east_deg / math.cos(math.radians(latitude_deg)) + 180
        ) % 360 - 180
        return round(latitude_deg + north_deg, 8), round(east_deg, 8)

    document = gpx.GPX()
    document.creator = "racesim"
    if mark := race.scenario.mark:
        document.waypoints.append(gpx.GPXWaypoint(*placed(*mark), name="mark"))
    for seat in Seat:
        boats = race.track.boats[:, seat]
        rows = zip(
            race.track.time_s.tolist(), boats["x_m"].tolist(), boats["y_m"].tolist(), strict=True
        )
        points = [
            gpx.GPXTrackPoint(*placed(x_m, y_m), time=_START + timedelta(seconds=time_s))
            for time_s, x_m, y_m in rows
        ]
        track = gpx.GPXTrack(
            name=f"{seat.name}: {''.join(filter(str.isprintable, race.skippers[seat]))}"
        )
        track.segments.append(gpx.GPXTrackSegment(points))
        document.tracks.append(track)
    with files.replacing(path) as file:
        file.write(document.to_xml().encode())
