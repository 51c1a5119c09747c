"""What racesim makes of a polar or a wind log: read, assumed and skipped."""

from pathlib import Path
from typing import Any

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.reading import SIGNS_OF_A_LOG, NotALogError, read_wind_log
from racesim.formats.logs.wind_log import WindLog
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.reading import LIMIT_MB, NotAPolarError, read_polar
from racesim.formats.polars.running import best_run
from racesim.scenario import own_boat, own_wind


def inspect_file(path: Path, wind_kn: float | None, drawing: Path | None) -> dict[str, Any]:
    if drawing and drawing.suffix.lower() != ".png":
        raise InputError(f"cannot draw to {drawing}: its name must end in .png")
    found = _read(path)
    if wind_kn is None:
        usual_kn = own_boat.USUAL_WIND_KN
        wind_kn = found.nearest_wind_kn(usual_kn) if isinstance(found, Polar) else usual_kn
    facts = _of_a_log(found) if isinstance(found, WindLog) else _of_a_polar(found, wind_kn)
    if drawing:
        from racesim.formats.plots import plot_log, plot_polar  # matplotlib is slow to import

        figure = plot_log(found) if isinstance(found, WindLog) else plot_polar(found, wind_kn)
        with files.replacing(drawing, "inspection") as file:
            figure.savefig(file, format="png")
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
            f"{path} is neither a polar nor a wind log: it has no row of wind speeds, no"
            f" {SIGNS_OF_A_LOG}"
        ) from None


def _of_a_polar(polar: Polar, wind_kn: float) -> dict[str, Any]:
    beat, run = polar.beat(wind_kn), best_run(polar, wind_kn)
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
