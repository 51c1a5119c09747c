"""The numbers that loggers write when they have no reading, such as −1, −99 and 999."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from racesim.angles import wrapped_deg
from racesim.formats.logs.instruments.gauges import ANGLES, Gauge, Source
from racesim.formats.logs.wind_log import Values

_ANGLE_MARKS = np.array([-1, -9, -9.9, -9.99, -99, -99.9, -99.99], np.float32)
_SPEED_MARKS = np.array([99, 99.9, 99.99], np.float32)
_FULL_CIRCLE_DEG = 360.1  # 2π, rounded up
_STRONGEST_KN = 99
_NEAR_DEG = 15
_MOST_ODD_MARKS = 3


def in_our_units(source: Source, scale: float) -> Source:
    """Missing angles are left out. Missing speeds are NaN, or the one before would stand in."""
    gauge, written = source.feed.gauge, source.values
    if gauge is Gauge.CLOCK:
        return source
    with np.errstate(over="ignore"):
        values = written if scale == 1 else written * scale
    if gauge not in ANGLES:
        is_missing = np.isin(written, _SPEED_MARKS) | (values < 0) | (values >= _STRONGEST_KN)
        values[is_missing] = np.nan
        return replace(source, values=values, missing=int(is_missing.sum()))
    is_real = np.abs(values) <= _FULL_CIRCLE_DEG
    if gauge is not Gauge.VARIATION and np.any(values < 0):
        is_real[is_real] = ~_are_marks(written[is_real], values[is_real])
    return replace(source, values=values, missing=int(np.count_nonzero(~is_real))).only(is_real)


def plausible_angles(written: Values) -> Values:
    """Those that are surely readings, whatever their unit."""
    return written[(np.abs(written) <= _FULL_CIRCLE_DEG) & ~np.isin(written, _ANGLE_MARKS)]


def _are_marks(written: Values, angles_deg: Values) -> NDArray[np.bool_]:
    """Angles may run from −180° to 180°, so −1 is real if the readings beside it are near it."""
    negatives, counts = np.unique(written[written < 0], return_counts=True)
    is_usual = np.isin(negatives, _ANGLE_MARKS)
    runs_to_360 = angles_deg.max(initial=0) > 181
    if runs_to_360 and len(negatives) <= _MOST_ODD_MARKS:
        return np.isin(written, negatives[is_usual | (counts > 1)])
    are_marks = np.isin(written, negatives[is_usual])
    if len(sound := np.flatnonzero(~are_marks)):
        for mark in negatives[is_usual]:
            at = np.flatnonzero(written == mark)
            after = sound.searchsorted(at)
            beside_deg = angles_deg[sound.take([after - 1, after], mode="clip")]
            off_deg = np.abs(wrapped_deg(beside_deg - angles_deg[at])).min(axis=0)
            are_marks[at] = np.median(off_deg) > _NEAR_DEG
    return are_marks
