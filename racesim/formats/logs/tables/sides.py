"""A column of wind angles may leave out which side the wind is on."""

import numpy as np

from racesim.angles import wrapped_deg
from racesim.errors import InputError
from racesim.formats.logs.instruments.gauges import Gauge
from racesim.formats.logs.instruments.true_wind import Wind

_SWING_OF_A_TACK_DEG = 55.0


def check_sides(wind: Wind, path: str) -> None:
    """If it does, the wind seems to swing right round whenever she tacks."""
    angles_deg = wind.vane.values
    if wind.gauge is Gauge.WIND_DIRECTION or angles_deg.min() < 0 or angles_deg.max() > 180:
        return
    swings_deg = wrapped_deg(wind.directions_deg - wind.directions_deg[0])
    if np.ptp(np.percentile(swings_deg, [5, 95])) > _SWING_OF_A_TACK_DEG:
        raise InputError(
            f"{path}: {wind.vane.name!r} is never negative, though she seems to tack; make it"
            " negative where the wind is on her port side, or add a column 'TWD'"
        )
    wind.workings.notes.assumed.add(
        f"{wind.vane.name!r} is never negative, so the wind is taken to be on her starboard side"
    )
