"""Settings from a sailor's wind log: the log itself, and a model of it for skippers to solve."""

from typing import Any

import numpy as np

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.formats.logs.fitting import WindFit, fit_wind
from racesim.formats.logs.spikes import in_a_spike, without_spikes
from racesim.formats.logs.wind_log import LONGEST_GAP_S, WindLog

SHORTEST_TO_RACE_S = 600
SHORTEST_TO_FIT_S = 120
MOST_S = 100_000
REVERTING = {"log": None, "fitted": None, "brownian": False, "reverting": True}
"""By wind model. With None, the log decides."""

_SMOOTHED_S = 5
_WILDEST_SIGMA_DEG = 10.0


def wind_settings(log: WindLog, model: str) -> dict[str, Any]:
    stretches_deg = list(map(smoothed, raceable_deg(log))) if model == "log" else []
    fit = fitted(log, model)
    # Rounded, so that logs much alike share their solved tables.
    return {
        "wind.sigma_deg": min(float(f"{fit.sigma_deg:.2g}"), _WILDEST_SIGMA_DEG),
        "wind.memory_s": float(f"{fit.memory_s:.2g}"),
        "wind.log_deg": stretches_deg,
    }


def fitted(log: WindLog, model: str = "fitted") -> WindFit:
    stretches_deg = _stretches_deg(log, SHORTEST_TO_FIT_S, "to race on or to fit a model to")
    return fit_wind(stretches_deg, log.interval_s, REVERTING[model])


def raceable_deg(log: WindLog) -> list[Floats]:
    return _stretches_deg(log, SHORTEST_TO_RACE_S, "to race on")


def smoothed(stretch_deg: Floats) -> list[float]:
    """A vane's jitter is no shift."""
    window = np.full(_SMOOTHED_S, 1 / _SMOOTHED_S)
    seconds_deg: list[float] = np.convolve(stretch_deg, window, "valid").round(2).tolist()
    return seconds_deg


def warnings(log: WindLog) -> list[str]:
    """The log's own, and what is done to it before a race."""
    stretches_deg = log.stretches_deg(SHORTEST_TO_FIT_S, MOST_S)
    spiky_s = sum(np.count_nonzero(in_a_spike(each)) for each in stretches_deg)
    spikes = f"{spiky_s:,} s of sudden swings, as in a tack, are taken for the instrument's"
    return [*log.warnings, spikes] if spiky_s else log.warnings


def _stretches_deg(log: WindLog, shortest_s: int, purpose: str) -> list[Floats]:
    if log.is_too_coarse:
        raise InputError(
            f"too coarse {purpose}: it has a reading every {log.interval_s:,.0f} s, and"
            f" needs one every {LONGEST_GAP_S:g}"
        )
    if not (stretches_deg := log.stretches_deg(shortest_s, MOST_S)):
        hint = f"; --wind-model fitted takes {SHORTEST_TO_FIT_S}" * (shortest_s > SHORTEST_TO_FIT_S)
        raise InputError(f"too short {purpose}: that takes {shortest_s} s without a gap{hint}")
    return list(map(without_spikes, stretches_deg))
