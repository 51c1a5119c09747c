"""Settings from a sailor's wind log: the log itself, and a model of it for skippers to solve."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Bools, Floats
from racesim.errors import InputError
from racesim.formats.logs.wind_log import LONGEST_GAP_S, WindLog

SHORTEST_TO_RACE_S = 600
SHORTEST_TO_FIT_S = 120
MOST_S = 100_000
REVERTING = {"log": None, "fitted": None, "brownian": False, "reverting": True}
"""By wind model. With None, the log decides."""

_SMOOTHED_S = 5
_WILDEST_SIGMA_DEG = 10.0

_SPIKE_WINDOW_S = 61
_LEAST_SPIKE_DEG = 15.0
_MEDIAN_DEVIATIONS = 6.0  # about four standard ones, so that a wild wind keeps its own swings
_SPIKE_FLANK_S = 4

_SHORTEST_LAG_S, _LONGEST_LAG_S, _LAGS = 4, 600, 24
_MEMORIES_S = np.geomspace(20, 1500, 80).tolist()
_DAMPINGS_S = (0.1, 1.0, 2.0, 3.0, 5.0, 8.0)
_SHARE_OF_MISFIT = 0.5  # a short log can look reverting by chance, so that must fit far better


class WindFit(NamedTuple):
    sigma_deg: float
    memory_s: float
    """0 for a wind that does not revert."""
    noise_deg: float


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
    spiky_s = sum(np.count_nonzero(_in_a_spike(each)) for each in stretches_deg)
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
    return list(map(_without_spikes, stretches_deg))


def _in_a_spike(stretch_deg: Floats) -> Bools:
    """For each second, whether it is in or beside a swing far from the minute around it."""
    usual_deg = scipy.ndimage.median_filter(stretch_deg, _SPIKE_WINDOW_S, mode="mirror")
    off_deg = np.abs(stretch_deg - usual_deg)
    is_wild = off_deg > max(_LEAST_SPIKE_DEG, _MEDIAN_DEVIATIONS * np.median(off_deg))
    return np.asarray(scipy.ndimage.binary_dilation(is_wild, iterations=_SPIKE_FLANK_S))


def _without_spikes(stretch_deg: Floats) -> Floats:
    """In a tack or a gybe, instruments report wild swings that the wind never made."""
    sound_s = np.flatnonzero(~_in_a_spike(stretch_deg))
    if not len(sound_s):
        return stretch_deg
    return np.interp(np.arange(len(stretch_deg)), sound_s, stretch_deg[sound_s])


def fit_wind(
    stretches_deg: Sequence[Floats], interval_s: float, reverting: bool | None = None
) -> WindFit:
    """The Brownian or mean-reverting wind most like these stretches, which have a value a second.

    It is fitted to the mean square change of direction over each lag. The wind's part goes on
    growing with the lag, while the instrument's noise and damping are over in a few seconds.
    With `reverting` None, the log decides.
    """
    lags_s, squares = _mean_square_changes(stretches_deg, interval_s)
    if not squares.all():
        return WindFit(0.0, 0.0, 0.0)

    def best_of(memories_s: Sequence[float]) -> tuple[float, WindFit]:
        return min(_fit(lags_s, squares, *each) for each in product(memories_s, _DAMPINGS_S))

    (brownian_misfit, brownian), (misfit, reverted) = best_of([0.0]), best_of(_MEMORIES_S)
    if reverting is None:
        reverting = misfit < _SHARE_OF_MISFIT * brownian_misfit and reverted.memory_s < lags_s[-1]
    return reverted if reverting else brownian


def _mean_square_changes(
    stretches_deg: Sequence[Floats], interval_s: float
) -> tuple[Floats, Floats]:
    """The lags, and the mean square change over each."""
    stride_s = max(round(interval_s), 1)  # between readings there is only interpolation
    series = [each[::stride_s] for each in stretches_deg]
    shortest = max(_SHORTEST_LAG_S // stride_s, 1)
    longest = max(min(max(map(len, series)) // 4, _LONGEST_LAG_S // stride_s), 3)
    lags = np.unique(np.geomspace(shortest, longest, _LAGS).astype(int))
    changes = (np.concatenate([each[lag:] - each[:-lag] for each in series]) for lag in lags)
    return lags * float(stride_s), np.array([np.mean(each**2) for each in changes])


def _fit(
    lags_s: Floats, squares: Floats, memory_s: float, damping_s: float
) -> tuple[float, WindFit]:
    """The misfit, and the σ and noise that make it least."""
    damped = _growth(lags_s, damping_s)
    wind = (_growth(lags_s, memory_s) - damped) / (1 - (damping_s / (memory_s or math.inf)) ** 2)
    terms = np.column_stack([wind, 2 * damped / damping_s])
    weights = 1 / (squares * np.sqrt(lags_s))  # a long lag has fewer independent samples
    (wind_deg2, noise_deg2), misfit = scipy.optimize.nnls((terms.T * weights).T, squares * weights)
    # Noise that only restores what damping hides cannot be told from an instrument with neither.
    noise_deg2 = max(noise_deg2 - wind_deg2 * damping_s / 2, 0.0)
    return misfit, WindFit(math.sqrt(wind_deg2), memory_s, math.sqrt(noise_deg2))


def _growth(lags_s: Floats, memory_s: float) -> Floats:
    """The mean square change of a walk with a σ of 1 and this memory."""
    return -memory_s * np.expm1(-lags_s / memory_s) if memory_s else lags_s
