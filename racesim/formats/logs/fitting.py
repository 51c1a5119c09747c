"""The Brownian or mean-reverting wind that is most like a log.

It is fitted to the mean square change of direction over each lag. The wind's part goes on growing
with the lag. The instrument adds noise, and damps both, but all of that is over in a few seconds.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats

_SHORTEST_LAG_S, _LONGEST_LAG_S, _LAGS = 4, 600, 24
_MEMORIES_S = np.geomspace(20, 1500, 80).tolist()
_DAMPINGS_S = (0.1, 1.0, 2.0, 3.0, 5.0, 8.0)
_SHARE_OF_MISFIT = 0.5  # a short log can look reverting by chance, so that must fit far better


class WindFit(NamedTuple):
    sigma_deg: float
    memory_s: float
    """0 for a wind that does not revert."""
    noise_deg: float


def fit_wind(
    stretches_deg: Sequence[Floats], interval_s: float, reverting: bool | None = None
) -> WindFit:
    """From the wind at each second. With `reverting` None, the log decides."""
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
    from scipy.optimize import nnls  # slow to import

    damped = _growth(lags_s, damping_s)
    wind = (_growth(lags_s, memory_s) - damped) / (1 - (damping_s / (memory_s or math.inf)) ** 2)
    terms = np.column_stack([wind, 2 * damped / damping_s])
    weights = 1 / (squares * np.sqrt(lags_s))  # a long lag has fewer independent samples
    (wind_deg2, noise_deg2), misfit = nnls(terms * weights[:, np.newaxis], squares * weights)
    # Noise that only restores what damping hides cannot be told from an instrument with neither.
    noise_deg2 = max(noise_deg2 - wind_deg2 * damping_s / 2, 0.0)
    return misfit, WindFit(math.sqrt(wind_deg2), memory_s, math.sqrt(noise_deg2))


def _growth(lags_s: Floats, memory_s: float) -> Floats:
    """The mean square change of a walk with a σ of 1 and this memory."""
    return -memory_s * np.expm1(-lags_s / memory_s) if memory_s else lags_s
