"""A race for other programs: as a table, as plots, or as GPX for a sailor's track viewer."""

import csv
import io
import math
from collections.abc import Callable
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
from racesim.pages import png_of
from racesim.physics.terms import SEAT_NAMES, TACK_NAMES
from racesim.replay.wording import seats_of, shown_names
from racesim.scenario.real import if_real

_UNDATED_GUN = datetime(2026, 1, 1, 12, tzinfo=UTC)  # track viewers need a date
_ENDS_OF_THE_START = ("pin", "committee boat")

_Projection = Callable[[float, float], tuple[float, float]]
"""From x and y in metres, to latitude and longitude."""


def export(race: Race, path: Path, position: str = "0,0", bearing_deg: float = 0.0) -> None:
    """In the format that the suffix names.

    For GPX, `position` is the origin as "latitude,longitude", and `bearing_deg` the way up the
    course. A race that has a chart of its own ignores both.
    """
    match path.suffix.lower():
        case ".csv":
            contents = _csv(race).encode()
        case ".gpx":
            contents = _gpx(race, _projection(position, bearing_deg)).encode()
        case ".png":
            from racesim.replay.plots import four_plots  # matplotlib is slow to import

            contents = png_of(four_plots(race))
        case _:
            endings = ".csv, .png, .gpx, .html, .gif or .mp4"
            raise InputError(f"cannot export to {path}: its name must end in {endings}")
    with files.replacing(path, "export") as file:
        file.write(contents)


def _csv(race: Race) -> str:
    track = race.track
    columns = {"time_s": track.time_s.tolist(), "wind_deg": track.wind_deg.tolist()}
    for name, boats in zip(SEAT_NAMES, track.boats.T, strict=True):
        for field in ("x_m", "y_m", "heading_deg", "speed_mps"):
            columns[f"{name}_{field}"] = boats[field].tolist()
        columns[f"{name}_tack"] = [TACK_NAMES[tack] for tack in boats["tack"]]
    columns["margin_m"] = track.margin_m.tolist()
    # Last, so that the other columns are in the same places in every race.
    for field in ("leg", "wind_deg", "wind_speed_mps"):
        if field in (track.boats.dtype.names or ()):
            for name, boats in zip(SEAT_NAMES, track.boats.T, strict=True):
                columns[f"{name}_{field}"] = boats[field].tolist()

    text = io.StringIO()
    csv.writer(text).writerows([columns.keys(), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def _projection(position: str, bearing_deg: float) -> _Projection:
    try:
        latitude_deg, longitude_deg = map(float, position.split(","))
    except ValueError:
        raise InputError(f"--position takes LAT,LON in degrees, not {position!r}") from None
    if not (abs(latitude_deg) <= 85 and abs(longitude_deg) <= 180 and abs(bearing_deg) <= 360):
        raise InputError("--position must be within ±85 and ±180, and --bearing within ±360")
    sine = math.sin(math.radians(bearing_deg))
    cosine = math.cos(math.radians(bearing_deg))

    def project(x_m: float, y_m: float) -> tuple[float, float]:
        north_m, east_m = y_m * cosine - x_m * sine, y_m * sine + x_m * cosine
        north_deg = latitude_deg + north_m / geo.ONE_DEGREE
        east_deg = longitude_deg + east_m / geo.ONE_DEGREE / math.cos(math.radians(latitude_deg))
        return north_deg, wrapped_deg(east_deg)

    return project


def _gpx(race: Race, project: _Projection) -> str:
    kind, real = kind_of(race.scenario), if_real(race.scenario)
    chart = Chart(*astuple(real.chart)) if real else None

    def placed(x_m: float, y_m: float) -> tuple[float, float]:
        north_deg, east_deg = chart.degrees(complex(y_m, x_m)) if chart else project(x_m, y_m)
        return round(float(north_deg), 8), round(float(east_deg), 8)

    document = gpx.GPX()
    document.creator = "racesim"
    for mark in race.course.marks:
        document.waypoints.append(gpx.GPXWaypoint(*placed(*mark.position_m), name=mark.name))
    for name, ends_m in race.course.lines:
        names = _ENDS_OF_THE_START if race.course.has_legs else (name, name)
        for end, end_m in zip(names, ends_m, strict=True):
            document.waypoints.append(gpx.GPXWaypoint(*placed(*end_m), name=end))
    gun = datetime.fromtimestamp(real.gun_unix_s, UTC) if real and real.gun_unix_s else _UNDATED_GUN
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
    return document.to_xml()
