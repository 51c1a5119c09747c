"""In a tack or a gybe, instruments report wild swings that the wind never made."""

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats

_AROUND_S = 61
_LEAST_SPIKE_DEG = 15.0
_MEDIAN_DEVIATIONS = 6.0  # about four standard ones, so that a wild wind keeps its own swings
_FLANK_S = 4


def in_a_spike(stretch_deg: Floats) -> NDArray[np.bool_]:
    """For each second, whether it is in or beside a swing far from the minute around it."""
    from scipy import ndimage  # slow to import

    off_deg = np.abs(stretch_deg - ndimage.median_filter(stretch_deg, _AROUND_S, mode="mirror"))
    is_wild = off_deg > max(_LEAST_SPIKE_DEG, _MEDIAN_DEVIATIONS * np.median(off_deg))
    return np.asarray(ndimage.binary_dilation(is_wild, iterations=_FLANK_S))


def without_spikes(stretch_deg: Floats) -> Floats:
    sound_s = np.flatnonzero(~in_a_spike(stretch_deg))
    if not len(sound_s):
        return stretch_deg
    return np.interp(np.arange(len(stretch_deg)), sound_s, stretch_deg[sound_s])
