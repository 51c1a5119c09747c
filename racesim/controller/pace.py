"""Slow motion where a race is decided, which gives a person time to decide."""

import math
from collections.abc import Sequence

import numpy as np

from racesim.controller.moment import Moment, distance_m
from racesim.physics.terms import HelmState, Seat

_EASING_S = 0.3
_FASTEST_SLOWED = 8  # anything faster is a wish to skip ahead
_SHARE_WHEN_BUSY = 0.35
_CROSS_LENGTHS = 4.0
_CLOSE_LENGTHS = 2.5
_NEAR_THE_COURSE_LENGTHS = 4.5


class Pace:
    def __init__(self, steered: Sequence[Seat]) -> None:
        self._steered, self.is_slowed = steered, False
        self._share: float | None = None

    def race_time_s(self, elapsed_s: float, speed: int, moment: Moment) -> float:
        """How much of the race passes in `elapsed_s` of real time. It is never slower than life."""
        self.is_slowed = 1 < speed <= _FASTEST_SLOWED and self._is_busy(moment)
        wanted = max(_SHARE_WHEN_BUSY, 1 / speed) if self.is_slowed else 1.0
        share = self._share or wanted
        self._share = share + (wanted - share) * -math.expm1(-elapsed_s / _EASING_S)
        return elapsed_s * speed * self._share

    def _is_busy(self, moment: Moment) -> bool:
        """With a person aboard, the other boat's roundings are not waited for."""
        if not moment.course.has_legs:
            return _is_a_cross(moment)
        near_m = _NEAR_THE_COURSE_LENGTHS * moment.boat_length_m
        places_m = [moment.positions_m[seat] for seat in self._steered or Seat]
        return (
            moment.to_gun_s > 0
            or moment.lengths_apart < _CLOSE_LENGTHS
            or _is_a_cross(moment)
            or any(distance_m(leg.ends_at, it) < near_m for leg in moment.legs for it in places_m)
            or any(_is_in_hand(moment.boats[seat]) for seat in self._steered)
        )


def _is_a_cross(moment: Moment) -> bool:
    (a, b), (a_rad, b_rad) = moment.boats, np.radians(moment.headings_deg)
    closing = (a["x_m"] - b["x_m"]) * (math.sin(a_rad) - math.sin(b_rad)) < 0
    return bool(moment.lengths_apart < _CROSS_LENGTHS and closing and a["tack"] != b["tack"])


def _is_in_hand(boat: np.void) -> bool:
    """At full pace the boat would turn faster than a finger can follow."""
    return bool(boat["helm"] == HelmState.BY_HAND or boat["penalty_left_s"])
