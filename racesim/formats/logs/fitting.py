"""The Brownian or mean-reverting wind that is most like a log."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from racesim.formats.logs.wind_log import Floats

_SHORTEST_LAG_S = 4  # instruments damp anything quicker
_LONGEST_LAG_S = 600
_MEMORIES_S = np.geomspace(20, 1500, 80)


class WindFit(NamedTuple):
    sigma_deg: float
    memory_s: float
    """0 for a wind that does not revert."""
    noise_deg: float


def fit_wind(
    stretches_deg: Sequence[Floats], interval_s: float, reverting: bool | None = None
) -> WindFit:
    """From the wind at each second. With `reverting` None, the log decides.

    The mean square change over a lag τ is 2 noise² + σ² memory (1 − e^(−τ / memory)). Noise is the
    same at every lag, so it is told from the wind, which goes on changing.
    """
    stride = max(round(interval_s), 1)  # between readings there is only interpolation
    series = [each[::stride] for each in stretches_deg]
    longest = min(max(map(len, series)) // 4, _LONGEST_LAG_S // stride)
    lags = np.unique(
        np.geomspace(max(_SHORTEST_LAG_S // stride, 1), max(longest, 3), 24).astype(int)
    )
    squares = np.array(
        [
            np.mean(np.concatenate([each[lag:] - each[:-lag] for each in series]) ** 2)
            for lag in lags
        ]
    )
    if not squares.all():
        return WindFit(0.0, 0.0, 0.0)
    lags_s = lags * stride
    brownian = _fit(lags_s, squares, 0.0)
    best = min(
        (_fit(lags_s, squares, memory_s) for memory_s in _MEMORIES_S), key=lambda each: each[0]
    )
    if reverting is None:
        reverting = best[0] < 0.5 * brownian[0] and best[1].memory_s < lags_s[-1]
    return (best if reverting else brownian)[1]


def _fit(lags_s: Floats, squares: Floats, memory_s: float) -> tuple[float, WindFit]:
    from scipy.optimize import nnls  # slow to import

    growth = -memory_s * np.expm1(-lags_s / memory_s) if memory_s else lags_s
    weights = 1 / (squares * np.sqrt(lags_s))  # a long lag has fewer independent samples
    terms = np.column_stack([growth, np.full(len(lags_s), 2.0)]) * weights[:, np.newaxis]
    (wind, noise), misfit = nnls(terms, squares * weights)
    return misfit, WindFit(float(np.sqrt(wind)), float(memory_s), float(np.sqrt(noise)))
