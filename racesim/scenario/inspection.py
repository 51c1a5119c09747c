"""What racesim makes of a polar or a wind log, in figures and in a drawing."""

from pathlib import Path
from typing import Any

import numpy as np

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.reading import SIGNS_OF_A_LOG, NotALogError, read_wind_log
from racesim.formats.logs.wind_log import WindLog
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.reading import LIMIT_MB, NotAPolarError, read_polar
from racesim.pages import new_figure, png_of
from racesim.scenario import own_boat, own_wind

_MOST_POINTS = 20_000
_BLUE, _ORANGE = "#1d6fa5", "#e8541e"


def inspect_file(path: Path, wind_kn: float | None, drawing: Path | None) -> dict[str, Any]:
    if drawing and drawing.suffix.lower() != ".png":
        raise InputError(f"cannot draw to {drawing}: its name must end in .png")
    found = _read(path)
    if wind_kn is None:
        usual_kn = own_boat.USUAL_WIND_KN
        wind_kn = found.nearest_wind_kn(usual_kn) if isinstance(found, Polar) else usual_kn
    facts = _of_a_log(found) if isinstance(found, WindLog) else _of_a_polar(found, wind_kn)
    if drawing:
        png = _plot_log(found) if isinstance(found, WindLog) else _plot_polar(found, wind_kn)
        with files.replacing(drawing, "inspection") as file:
            file.write(png)
    return facts


def _read(path: Path) -> WindLog | Polar:
    try:
        return read_wind_log(path)
    except NotALogError as error:
        if path.stat().st_size > LIMIT_MB * 10**6:
            raise InputError(f"{error}. Nor can it be a polar, at over {LIMIT_MB} MB") from None
    try:
        return read_polar(path)
    except NotAPolarError:
        raise InputError(
            f"{path} is neither a polar nor a wind log: it has no row of wind speeds, no"
            f" {SIGNS_OF_A_LOG}"
        ) from None


def _of_a_polar(polar: Polar, wind_kn: float) -> dict[str, Any]:
    beat, run = polar.beat(wind_kn), polar.run(wind_kn)
    length_m, beam_m = own_boat.size_m(polar)
    assumed = [] if polar.size_m else ["length and beam are estimated from her speed"]
    return {
        "kind": "polar",
        "dialect": polar.dialect,
        "wind_speed_kn": wind_kn,
        "beat_twa_deg": beat.angle_deg,
        "beat_speed_kn": beat.speed_kn,
        "beat_vmg_kn": beat.vmg_kn,
        "run_twa_deg": run.angle_deg,
        "run_speed_kn": run.speed_kn,
        "run_vmg_kn": run.vmg_kn,
        "length_m": length_m,
        "beam_m": beam_m,
        "warnings": [*polar.warnings, *beat.warnings, *run.warnings, *assumed],
    }


def _of_a_log(log: WindLog) -> dict[str, Any]:
    warnings, fit = own_wind.warnings(log), None
    try:
        fit = own_wind.fitted(log)
        own_wind.raceable_deg(log)
    except InputError as error:
        warnings.append(str(error))
    return {
        "kind": "wind log",
        "dialect": log.dialect,
        "source": log.source,
        "samples": len(log.times_s),
        "duration_s": float(log.times_s[-1]),
        "mean_direction_deg": log.mean_direction_deg,
        "direction_sd_deg": log.direction_sd_deg,
        "mean_speed_kn": log.mean_speed_kn,
        "sigma_deg": fit and fit.sigma_deg,
        "memory_s": fit and fit.memory_s,
        "noise_deg": fit and fit.noise_deg,
        "warnings": warnings,
    }


def _plot_log(log: WindLog) -> bytes:
    figure = new_figure(10, 5)
    plot = figure.add_subplot()
    shown = slice(None, None, 1 + len(log.times_s) // _MOST_POINTS)
    size = 2 if len(log.times_s) > 500 else 5
    plot.plot(log.times_s[shown] / 60, log.offsets_deg[shown], ".", color=_BLUE, markersize=size)
    plot.axhline(0, color="grey", linewidth=0.8)
    plot.set_title(f"The wind about its mean, which is from {log.mean_direction_deg:.0f}°")
    plot.set(xlabel="minutes", ylabel="degrees to the right")
    plot.spines[["top", "right"]].set_visible(False)
    return png_of(figure)


def _plot_polar(polar: Polar, wind_kn: float) -> bytes:
    figure = new_figure(6, 8)
    plot = figure.add_subplot(projection="polar")
    beat, run = polar.beat(wind_kn), polar.run(wind_kn)
    plot.set(theta_offset=np.pi / 2, theta_direction=-1, thetamin=0, thetamax=180)
    plot.grid(color="0.92")
    for curve in polar.curves.values():
        angles_deg, speeds_kn = zip(*sorted(curve.items()), strict=True)
        (grey,) = plot.plot(np.radians(angles_deg), speeds_kn, color="0.55", linewidth=1)
    grey.set_label(f"the file's, in {min(polar.curves):g} to {max(polar.curves):g} kn of wind")
    angles_rad = np.radians(np.linspace(beat.angle_deg, 180, len(beat.shares)))
    beats = f"she beats at {beat.angle_deg:.0f}°, {beat.speed_kn:.1f} kn"
    raced = f"as raced in {wind_kn:g} kn: {beats}"
    plot.plot(angles_rad, beat.speed_kn * np.array(run.shares), "o-", color=_BLUE, label=raced)
    runs = f"and runs at {run.angle_deg:.0f}°, {run.speed_kn:.1f} kn"
    plot.plot(np.radians(run.angle_deg), run.speed_kn, "D", color=_ORANGE, label=runs)
    figure.suptitle("Boat speed in knots, by true wind angle")
    figure.legend(loc="outside lower center", frameon=False)
    return png_of(figure)
