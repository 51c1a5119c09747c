"""Two devices under one name, known by values that keep jumping from one's to the other's."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Gauge, Source
from racesim.formats.logs.wind_log import Values

_LEAST_JUMP = {
    **dict.fromkeys((*WIND_SPEED_FOR, Gauge.HEADING), 12.0),
    Gauge.CLOCK: 30.0,
    Gauge.BOAT_SPEED: 1.5,
}
_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS = 10, 0.05
_FEWEST_VALUES = 9  # a vane with only 16 positions jumps about too


def told_apart(source: Source) -> list[Source]:
    """Itself, or the two that it is made of."""
    if (least_jump := _LEAST_JUMP.get(source.feed.gauge)) is None:
        return [source]
    circle = np.inf if source.feed.gauge in (Gauge.CLOCK, Gauge.BOAT_SPEED) else 360.0

    def jumps_in(values: Values) -> NDArray[np.bool_]:
        steps = np.abs(np.diff(values))
        return (steps > least_jump) & (steps < circle - least_jump)

    values, jumps = source.values, jumps_in(source.values)
    if jumps.sum() < max(_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS * len(values)):
        return [source]
    is_first = _by_a_stuck_value(values, jumps)
    if is_first is None:
        is_first = _by_nearness(values, circle, least_jump)
    if not _explains(jumps_in, values, is_first):
        return [source]
    return [
        replace(source.only(is_first), twin=" (the first of two by that name)"),
        replace(source.only(~is_first), twin=" (the second of two by that name)", missing=0),
    ]


def _by_a_stuck_value(values: Values, jumps: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """If one device is stuck, nearly every jump is to or from its value."""
    ends, counts = np.unique([values[:-1][jumps], values[1:][jumps]], return_counts=True)
    if counts.max() < 0.9 * jumps.sum():
        return None
    is_stuck = values == ends[counts.argmax()]
    return np.asarray(is_stuck == is_stuck[0])


def _by_nearness(values: Values, circle: float, least_jump: float) -> NDArray[np.bool_]:
    """Each value goes to the device whose last value was nearer."""

    def distance(one: float, other: float) -> float:
        return min(step := abs(one - other) % circle, circle - step)

    is_first = np.ones(len(values), bool)
    first, second = float(values[0]), None
    for place, value in enumerate(map(float, values)):
        if distance(value, first) <= (least_jump if second is None else distance(value, second)):
            first = value
        else:
            second, is_first[place] = value, False
    return is_first


def _explains(
    jumps_in: Callable[[Values], NDArray[np.bool_]], values: Values, is_first: NDArray[np.bool_]
) -> bool:
    """Whether the jumps are the changes of device, and no more than that: noise would not do."""
    jumps, changes = jumps_in(values), np.diff(is_first)
    jumps_left = jumps_in(values[is_first]).sum() + jumps_in(values[~is_first]).sum()
    return bool(
        (jumps & changes).sum() > 0.8 * changes.sum()
        and jumps_left < 0.1 * jumps.sum()
        and len(np.unique(values)) >= _FEWEST_VALUES
    )
