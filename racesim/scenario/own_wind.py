"""Settings from a sailor's wind log: the log itself, and a model of it for skippers to solve."""

from typing import Any

import numpy as np

from racesim.errors import InputError
from racesim.formats.logs.fitting import WindFit, fit_wind
from racesim.formats.logs.wind_log import LONGEST_GAP_S, Floats, WindLog

SHORTEST_TO_RACE_S = 600
SHORTEST_TO_FIT_S = 120
MOST_S = 100_000
REVERTING = {"log": None, "fitted": None, "brownian": False, "reverting": True}

_SMOOTHED_S = 5


def fitted(log: WindLog, model: str = "fitted") -> WindFit:
    return fit_wind(
        _stretches_deg(log, SHORTEST_TO_FIT_S, "fit a model to"), log.interval_s, REVERTING[model]
    )


def raceable_deg(log: WindLog) -> list[Floats]:
    return _stretches_deg(log, SHORTEST_TO_RACE_S, "race on")


def smoothed(stretch_deg: Floats) -> list[float]:
    """A vane's jitter is no shift."""
    window = np.full(_SMOOTHED_S, 1 / _SMOOTHED_S)
    seconds_deg: list[float] = np.convolve(stretch_deg, window, "valid").round(2).tolist()
    return seconds_deg


def wind_settings(log: WindLog, model: str) -> dict[str, Any]:
    stretches = list(map(smoothed, raceable_deg(log))) if model == "log" else []
    fit = fitted(log, model)
    # Rounded, so that logs much alike share their solved tables.
    return {
        "wind.sigma_deg": min(float(f"{fit.sigma_deg:.2g}"), 10.0),
        "wind.memory_s": float(f"{fit.memory_s:.2g}"),
        "wind.log_deg": stretches,
    }


def _stretches_deg(log: WindLog, shortest_s: int, purpose: str) -> list[Floats]:
    if log.interval_s > LONGEST_GAP_S:
        raise InputError(
            f"too coarse to {purpose}: it has a reading every {log.interval_s:,.0f} s, and"
            f" needs one every {LONGEST_GAP_S:g}"
        )
    if not (stretches := log.stretches_deg(shortest_s, MOST_S)):
        raise InputError(f"too short to {purpose}: that takes {shortest_s} s without a gap")
    return stretches
