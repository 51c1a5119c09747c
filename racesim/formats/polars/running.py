"""What the full race also needs of a polar: her best run, and how she answers a gust."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.polars.polar import Curve, Polar, share_made_good
from racesim.formats.polars.targets import TYPICAL_SHAPE

_RUN_ANGLES_DEG = (110.0, 178.0)
_DEEP_ENOUGH_DEG = 140.0  # a table that ends short of this may have left out her best run
_TYPICAL_RUN_DEG = 150.0
_VMG_LOST_PER_DEG = 0.0015  # as she sails deeper than the table goes
_GUST_SHARE = 0.15
_MOST_GAIN = 1.5


class Run(NamedTuple):
    angle_deg: float
    speed_kn: float
    shares: tuple[float, ...]
    """As her `Beat`'s, but falling away past the table's last angle."""
    warnings: tuple[str, ...]

    @property
    def vmg_kn(self) -> float:
        return self.speed_kn * share_made_good(self.angle_deg)


def best_run(polar: Polar, wind_kn: float) -> Run:
    """Between two of the file's winds, it is in proportion."""
    winds_kn = polar.winds_around_kn(wind_kn)
    below, above = (_run_in(polar, each) for each in winds_kn)

    def between(low: float, high: float) -> float:
        return float(np.interp(wind_kn, winds_kn, (low, high)))

    return Run(
        between(below.angle_deg, above.angle_deg),
        between(below.speed_kn, above.speed_kn),
        tuple(map(between, below.shares, above.shares)),
        below.warnings or above.warnings,
    )


def gains(polar: Polar, wind_kn: float) -> tuple[float, float] | None:
    """By how many percent her VMG grows for each percent more wind, on a beat and on a run.

    None if the polar has no other wind to compare.
    """
    lull_kn, gust_kn = (polar.nearest_wind_kn(wind_kn * (1 + it * _GUST_SHARE)) for it in (-1, 1))
    if lull_kn < gust_kn:
        with suppress(InputError):  # a wind in which she has no beat
            lull, gust = (
                np.array([polar.beat(each).vmg_kn, best_run(polar, each).vmg_kn])
                for each in (lull_kn, gust_kn)
            )
            beat, run = (np.log(gust / lull) / math.log(gust_kn / lull_kn)).clip(0, _MOST_GAIN)
            return float(beat), float(run)
    return None


def _run_in(polar: Polar, wind_kn: float) -> Run:
    """`wind_kn` is one of the file's."""
    beat = polar.beat(wind_kn)
    curve = {at: speed for at, speed in polar.curves[wind_kn].items() if at > beat.angle_deg}
    curve[beat.angle_deg], warnings = beat.speed_kn, []
    last_deg = max(curve)
    if last_deg < _DEEP_ENOUGH_DEG and _best_deg(curve) in (None, last_deg):
        warnings.append(
            f"the table ends at {last_deg:g}°, so the run is estimated: {_TYPICAL_RUN_DEG:g}°,"
            " as for a typical keelboat"
        )
        last, run = np.interp((last_deg, _TYPICAL_RUN_DEG), *np.transpose([*TYPICAL_SHAPE.items()]))
        curve[_TYPICAL_RUN_DEG] = curve[last_deg] * float(run / last)
        last_deg = _TYPICAL_RUN_DEG
    kept = 1 - _VMG_LOST_PER_DEG * (180 - last_deg)
    curve[180.0] = curve[last_deg] * share_made_good(last_deg) * kept

    # She must be on one gybe or the other, so she never runs quite dead downwind.
    angle_deg = min(_best_deg(curve) or 180.0, _RUN_ANGLES_DEG[1])
    known = np.transpose(sorted(curve.items()))
    speeds_kn = np.interp(np.linspace(beat.angle_deg, 180, len(beat.shares)), *known)
    shares = tuple((speeds_kn / beat.speed_kn).tolist())
    return Run(angle_deg, float(np.interp(angle_deg, *known)), shares, tuple(warnings))


def _best_deg(curve: Curve) -> float | None:
    downwind = [angle for angle in curve if angle >= _RUN_ANGLES_DEG[0]]
    return max(downwind, key=lambda angle: curve[angle] * share_made_good(angle), default=None)
