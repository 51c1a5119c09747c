"""Two devices under one name, known by values that keep jumping from one's to the other's."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from racesim.angles import wrapped_deg
from racesim.formats.logs.instruments.gauges import ANGLES, WIND_SPEED_FOR, Gauge, Source
from racesim.formats.logs.wind_log import Values

Mask = NDArray[np.bool_]

_LEAST_JUMP = {
    **dict.fromkeys((*WIND_SPEED_FOR, Gauge.HEADING), 12.0),
    Gauge.CLOCK: 30.0,
    Gauge.BOAT_SPEED: 1.5,
}
_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS = 10, 0.05
_FEWEST_VALUES = 9  # a vane with only 16 positions jumps about too


def told_apart(source: Source) -> list[Source]:
    """Itself, or the two that it is made of."""
    if source.feed.gauge not in _LEAST_JUMP:
        return [source]
    jumps = _jumps(source)
    if np.count_nonzero(jumps) < max(_FEWEST_JUMPS, _LEAST_SHARE_OF_JUMPS * len(jumps)):
        return [source]
    for is_one in (_at_a_stuck_value(source.values, jumps != 0), _on_the_high_side(jumps)):
        is_first = is_one == is_one[0]
        if _are_two_devices(source, is_first):
            return [
                replace(source.only(is_first), twin=" (the first of two by that name)"),
                replace(source.only(~is_first), twin=" (the second of two by that name)"),
            ]
    return [source]


def _jumps(source: Source) -> Values:
    """The step from each value to the next, or 0 if that is small."""
    gauge, values = source.feed.gauge, source.values
    steps = wrapped_deg(np.diff(values)) if gauge in ANGLES else np.diff(values)
    steps[~(np.abs(steps) > _LEAST_JUMP[gauge])] = 0
    return steps


def _at_a_stuck_value(values: Values, is_a_jump: Mask) -> Mask:
    """If one device is stuck, nearly every jump is to or from its value."""
    ends, counts = np.unique([values[:-1][is_a_jump], values[1:][is_a_jump]], return_counts=True)
    return np.asarray(values == ends[counts.argmax()])


def _on_the_high_side(jumps: Values) -> Mask:
    """If one device reads higher, the values jump up to its readings and down from them."""
    is_up = jumps[jumps != 0] > 0
    began_up, ends_up = np.append(~is_up[0], is_up), np.append(is_up, ~is_up[-1])
    # Two jumps the same way, as in a tack, tell nothing. There the devices take turns.
    runs = np.arange(len(began_up))
    last_sure = np.maximum.accumulate(np.where(began_up != ends_up, runs, 0))
    is_high = began_up[last_sure] ^ ((runs - last_sure) % 2 == 1)
    return np.asarray(is_high[np.append(0, np.cumsum(jumps != 0))])


def _are_two_devices(source: Source, is_first: Mask) -> bool:
    """Noise would leave jumps in each half. Tacks would not, but come minutes apart."""
    jumps, first_jumps, second_jumps = (
        np.count_nonzero(_jumps(each))
        for each in (source, source.only(is_first), source.only(~is_first))
    )
    changes = np.flatnonzero(np.diff(is_first))
    return bool(
        first_jumps + second_jumps < 0.1 * jumps
        and np.count_nonzero(np.diff(changes) == 1) > 0.4 * len(changes)
        and len(np.unique(source.values)) >= _FEWEST_VALUES
    )
