"""What racesim makes of a polar or a wind log: read, assumed and skipped."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.reading import NotALogError, read_wind_log
from racesim.formats.logs.wind_log import WindLog
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.reading import LIMIT_MB, NotAPolarError, read_polar
from racesim.pages import png_of
from racesim.scenario import own_boat, own_wind

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def inspect_file(path: Path, wind_kn: float | None, drawing: Path | None) -> dict[str, Any]:
    if drawing and drawing.suffix.lower() != ".png":
        raise InputError(f"cannot draw to {drawing}: its name must end in .png")
    wind_kn = own_boat.USUAL_WIND_KN if wind_kn is None else wind_kn
    found = _read(path)
    facts = _of_a_log(found) if isinstance(found, WindLog) else _of_a_polar(found, wind_kn)
    if drawing:
        with files.replacing(drawing) as file:
            file.write(png_of(_drawn(found, wind_kn)))
    return facts


def _read(path: Path) -> WindLog | Polar:
    try:
        return read_wind_log(path)
    except NotALogError:
        if path.stat().st_size > LIMIT_MB * 10**6:
            raise
    try:
        return read_polar(path)
    except NotAPolarError:
        raise InputError(
            f"{path} is neither a polar nor a wind log: it has no row of wind speeds, no NMEA"
            " sentences, and no headings such as time and TWD"
        ) from None


def _of_a_polar(polar: Polar, wind_kn: float) -> dict[str, Any]:
    beat, (length_m, beam_m) = polar.beat(wind_kn), own_boat.size_m(polar)
    assumed = [] if polar.size_m else ["length and beam are estimated from her speed"]
    return {
        "kind": "polar",
        "dialect": polar.dialect,
        "wind_speed_kn": wind_kn,
        "beat_twa_deg": beat.angle_deg,
        "beat_speed_kn": beat.speed_kn,
        "beat_vmg_kn": beat.vmg_kn,
        "length_m": length_m,
        "beam_m": beam_m,
        "warnings": [*polar.warnings, *beat.warnings, *assumed],
    }


def _of_a_log(log: WindLog) -> dict[str, Any]:
    warnings, model = log.warnings, {}
    try:
        model = own_wind.fitted(log)._asdict()
        own_wind.raceable_deg(log)
    except InputError as error:
        if not any(warning.startswith("too coarse") for warning in warnings):
            warnings.append(
                str(error).replace("to fit a model to", "to race on or to fit a model to")
            )
    return {
        "kind": "wind log",
        "dialect": log.dialect,
        "samples": len(log.times_s),
        "duration_s": float(log.times_s[-1]),
        "mean_direction_deg": log.mean_direction_deg,
        "direction_sd_deg": log.direction_sd_deg,
        "mean_speed_kn": log.mean_speed_kn,
        **model,
        "warnings": warnings,
    }


def _drawn(found: WindLog | Polar, wind_kn: float) -> "Figure":
    from matplotlib.figure import Figure  # slow to import

    figure = Figure(figsize=(9, 6), dpi=100, layout="constrained")
    if isinstance(found, WindLog):
        plot, every = figure.add_subplot(), slice(None, None, 1 + len(found.times_s) // 20_000)
        plot.plot(found.times_s[every] / 60, found.offsets_deg[every], ".", markersize=2)
        plot.set(
            xlabel="minutes", ylabel=f"degrees right of the mean, {found.mean_direction_deg:.0f}°"
        )
        return figure
    plot, beat = figure.add_subplot(projection="polar"), found.beat(wind_kn)
    plot.set(theta_offset=np.pi / 2, theta_direction=-1, thetamin=0, thetamax=180, title="knots")
    for curve in found.curves.values():
        plot.plot(
            np.radians(sorted(curve)),
            [curve[each] for each in sorted(curve)],
            color="0.75",
            linewidth=1,
        )
    angles_rad = np.radians(np.linspace(beat.angle_deg, 180, len(beat.shares)))
    plot.plot(
        angles_rad, beat.speed_kn * np.array(beat.shares), "o-", label=f"as raced in {wind_kn:g} kn"
    )
    figure.legend(frameon=False)
    return figure
