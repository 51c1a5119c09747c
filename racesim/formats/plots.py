"""A polar or a wind log, drawn as it was read."""

import numpy as np
from matplotlib.figure import Figure

from racesim.formats.logs.wind_log import WindLog
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.running import best_run

_MOST_POINTS = 20_000
_BLUE, _ORANGE = "#1d6fa5", "#e8541e"


def plot_log(log: WindLog) -> Figure:
    figure = Figure(figsize=(10, 5), dpi=100, layout="constrained")
    plot = figure.add_subplot()
    shown = slice(None, None, 1 + len(log.times_s) // _MOST_POINTS)
    size = 2 if len(log.times_s) > 500 else 5
    plot.plot(log.times_s[shown] / 60, log.offsets_deg[shown], ".", color=_BLUE, markersize=size)
    plot.axhline(0, color="grey", linewidth=0.8)
    plot.set(
        title=f"The wind about its mean, which is from {log.mean_direction_deg:.0f}°",
        xlabel="minutes",
        ylabel="degrees to the right",
    )
    plot.spines[["top", "right"]].set_visible(False)
    return figure


def plot_polar(polar: Polar, wind_kn: float) -> Figure:
    figure = Figure(figsize=(6, 8), dpi=100, layout="constrained")
    plot = figure.add_subplot(projection="polar")
    beat, run = polar.beat(wind_kn), best_run(polar, wind_kn)
    plot.set(theta_offset=np.pi / 2, theta_direction=-1, thetamin=0, thetamax=180)
    plot.grid(color="0.92")
    for curve in polar.curves.values():
        angles_deg, speeds_kn = zip(*sorted(curve.items()), strict=True)
        (grey,) = plot.plot(np.radians(angles_deg), speeds_kn, color="0.55", linewidth=1)
    grey.set_label(f"the file's, in {min(polar.curves):g} to {max(polar.curves):g} kn of wind")
    angles_rad = np.radians(np.linspace(beat.angle_deg, 180, len(beat.shares)))
    raced = (
        f"as raced in {wind_kn:g} kn: she beats at {beat.angle_deg:.0f}°, {beat.speed_kn:.1f} kn"
    )
    plot.plot(angles_rad, beat.speed_kn * np.array(run.shares), "o-", color=_BLUE, label=raced)
    runs = f"and runs at {run.angle_deg:.0f}°, {run.speed_kn:.1f} kn"
    plot.plot(np.radians(run.angle_deg), run.speed_kn, "D", color=_ORANGE, label=runs)
    figure.suptitle("Boat speed in knots, by true wind angle")
    figure.legend(loc="outside lower center", frameon=False)
    return figure
