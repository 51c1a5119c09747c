"""A race for other programs: as a replay, a table, plots, or GPX for a track viewer."""

import csv
import io
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from gpxpy import gpx
from msgspec.structs import astuple

from racesim import files
from racesim.engine.kind import kind_of
from racesim.engine.policy import Policy
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.formats.tracks.chart import Chart
from racesim.pages import png_of
from racesim.physics.terms import SEAT_NAMES, Action, HelmState, Seat
from racesim.replay.storage import by_field, encoded
from racesim.replay.wording import seats_of, shown_names
from racesim.scenario.real import if_real

_COLUMNS = ("x_m", "y_m", "heading_deg", "speed_mps", "tack")
_FULL_RACE_COLUMNS = ("leg", "wind_deg", "wind_speed_mps")
_UNDATED_GUN = datetime(2026, 1, 1, 12, tzinfo=UTC)  # track viewers need a date
_ENDS_OF_THE_START = ("pin", "committee boat")


def export(race: Race, path: Path, position: str = "0,0", bearing_deg: float = 0.0) -> None:
    """In the format that the suffix names.

    For GPX, `position` is the origin as "latitude,longitude", and `bearing_deg` the way up the
    course. A race that has a chart of its own ignores both.
    """
    match path.suffix.lower():
        case ".csv":
            contents = _csv(race).encode()
        case ".json":
            contents = encoded(race)
        case ".gpx":
            contents = _gpx(race, position, bearing_deg).encode()
        case ".png":
            from racesim.replay.plots import four_plots  # matplotlib is slow to import

            contents = png_of(four_plots(race))
        case _:
            endings = ".json, .csv, .png, .gpx, .html, .gif or .mp4"
            raise InputError(f"cannot export to {path}: its name must end in {endings}")
    with files.replacing(path, "export") as file:
        file.write(contents)


def _csv(race: Race) -> str:
    track = race.track
    columns = {"time_s": track.time_s.tolist(), "wind_deg": track.wind_deg.tolist()}
    seats = list(zip(SEAT_NAMES, map(by_field, track.boats.T), strict=True))
    for name, boat in seats:
        columns |= {f"{name}_{field}": boat[field] for field in _COLUMNS}
    columns["margin_m"] = track.margin_m.tolist()
    # Last, so that the other columns are in the same places in every race.
    for field in _FULL_RACE_COLUMNS if race.course.has_legs else ():
        columns |= {f"{name}_{field}": boat[field] for name, boat in seats}
    for seat, name in zip(Seat, SEAT_NAMES, strict=True):
        columns |= {f"{name}_{field}": values for field, values in _how_sailed(race, seat).items()}

    text = io.StringIO()
    csv.writer(text).writerows([columns.keys(), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def _how_sailed(race: Race, seat: Seat) -> dict[str, list[Any]]:
    """A boat's orders, who gave them, what its helm did, and its bad air. Empty where unknown."""
    rows, boat = np.arange(len(race.track)), race.track.boats[:, seat]
    given = [Action(each).name.lower() for each in race.orders[seat]] if race.orders else []
    orders = [*[""] * (len(rows) - 1 - len(given)), *given, ""]
    givers = ["skipper" if race.phases else ""] * len(rows)
    if race.phases:
        (skipper := Policy()).phases = race.phases[seat]
        if fallback := kind_of(race.scenario).fallback_for(skipper):
            is_own = fallback.leaves_to_the_skipper(race.state_at(rows).observe(seat))
            givers = np.where(is_own, "skipper", "textbook").tolist()
    has_legs = race.course.has_legs
    bad_air = boat["bad_air"] if has_legs else race.state_after_orders(rows).bad_air(seat)
    return {
        "order": orders,
        "ordered_by": [order and giver for order, giver in zip(orders, givers, strict=True)],
        "helm": [HelmState(each).name.lower() for each in boat["helm"]],
        "bad_air": bad_air.tolist(),
    }


def _gpx(race: Race, position: str, bearing_deg: float) -> str:
    try:
        latitude_deg, longitude_deg = map(float, position.split(","))
    except ValueError:
        raise InputError(f"--position takes LAT,LON in degrees, not {position!r}") from None
    if not (abs(latitude_deg) <= 85 and abs(longitude_deg) <= 180 and abs(bearing_deg) <= 360):
        raise InputError("--position must be within ±85 and ±180, and --bearing within ±360")
    kind, real = kind_of(race.scenario), if_real(race.scenario)
    chart = Chart(*astuple(real.chart)) if real else Chart(latitude_deg, longitude_deg, bearing_deg)

    def placed(x_m: float, y_m: float) -> tuple[float, float]:
        north_deg, east_deg = chart.degrees(complex(y_m, x_m))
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
