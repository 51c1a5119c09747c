"""Slow motion where a race is decided, which gives a person time to decide."""

import math
from collections.abc import Sequence

import numpy as np

from racesim.controller.moment import Moment, distance_m
from racesim.physics.terms import HelmState, Seat

_FASTEST_SLOWED = 8  # anything faster is a wish to skip ahead
_SHARE_WHEN_BUSY = 0.35
_CROSS_LENGTHS = 4.0
_CLOSE_LENGTHS = 2.5
_NEAR_THE_COURSE_LENGTHS = 4.5


def share_of_speed(speed: int, moment: Moment, steered: Sequence[Seat]) -> float:
    """The race is never slower than life."""
    is_slowed = speed <= _FASTEST_SLOWED and _is_busy(moment, steered)
    return max(_SHARE_WHEN_BUSY, 1 / speed) if is_slowed else 1.0


def _is_busy(moment: Moment, steered: Sequence[Seat]) -> bool:
    """With a person aboard, the other boat's roundings are not waited for."""
    if not moment.course.has_legs:
        return _is_a_cross(moment)
    near_m = _NEAR_THE_COURSE_LENGTHS * moment.boat_length_m
    places_m = [moment.positions_m[seat] for seat in steered or Seat]
    sailed = moment.boats[list(steered)]
    return (
        moment.to_gun_s > 0
        or moment.lengths_apart < _CLOSE_LENGTHS
        or _is_a_cross(moment)
        or any(distance_m(leg.ends_at, it) < near_m for leg in moment.legs for it in places_m)
        # At full pace a boat would turn faster than a finger can follow.
        or any(boat["helm"] == HelmState.BY_HAND or boat["penalty_left_s"] for boat in sailed)
    )


def _is_a_cross(moment: Moment) -> bool:
    (a, b), (a_rad, b_rad) = moment.boats, np.radians(moment.headings_deg)
    closing = (a["x_m"] - b["x_m"]) * (math.sin(a_rad) - math.sin(b_rad)) < 0
    return bool(moment.lengths_apart < _CROSS_LENGTHS and closing and a["tack"] != b["tack"])
