"""Slow motion where a race is decided, which gives a person time to decide."""

import math
from collections.abc import Sequence

import numpy as np

from racesim.controller.moment import Moment, distance_m
from racesim.physics.state import Boats
from racesim.physics.terms import HelmState, Seat

_EASING_S = 0.3
_FASTEST_SLOWED = 8  # anything faster is a wish to skip ahead

# On one beat.
_SLOWEST_SLOWED = 3
_CROSS_LENGTHS = 4.0
_PACE_IN_A_CROSS = 0.35

# Round a course.
_PACE_WHEN_BUSY = 0.35
_CLOSE_LENGTHS = 2.5
_NEAR_THE_COURSE_LENGTHS = 4.5


class Pace:
    def __init__(self, first: Moment, steered: Sequence[Seat]) -> None:
        self._leg_ends = {leg.ends_at for leg in first.course.legs}
        self._gun_s, self._length_m = first.kind.gun_s, first.race.scenario.boat.a.length_m
        self._steered = steered
        self._share: float | None = None
        self._wanted_share = 1.0

    def race_time_s(self, elapsed_s: float, speed: int, time_s: float, pair: Boats) -> float:
        """How much of the race passes in `elapsed_s` of real time."""
        wanted = self._wanted_share = self._share_for(speed, time_s, pair)
        share = wanted if self._share is None else self._share
        self._share = share + (wanted - share) * -math.expm1(-elapsed_s / _EASING_S)
        return elapsed_s * speed * self._share

    @property
    def is_slowed(self) -> bool:
        return self._wanted_share < 1

    def _share_for(self, speed: int, time_s: float, pair: Boats) -> float:
        if speed > _FASTEST_SLOWED:
            return 1.0
        if self._leg_ends:  # never slower than life
            return max(_PACE_WHEN_BUSY, 1 / speed) if self._is_busy(time_s, pair) else 1.0
        return _PACE_IN_A_CROSS if speed >= _SLOWEST_SLOWED and self._is_a_cross(pair) else 1.0

    def _is_busy(self, time_s: float, pair: Boats) -> bool:
        """With a person aboard, the other boat's roundings are not waited for."""
        return (
            time_s < self._gun_s
            or self._lengths_apart(pair) < _CLOSE_LENGTHS
            or self._is_a_cross(pair)
            or any(self._is_near_the_course(pair[seat]) for seat in self._steered or Seat)
            or any(_is_in_hand(pair[seat]) for seat in self._steered)
        )

    def _is_near_the_course(self, boat: np.void) -> bool:
        """Near a mark or a line."""
        nearest_m = min(distance_m(end, (boat["x_m"], boat["y_m"])) for end in self._leg_ends)
        return nearest_m < _NEAR_THE_COURSE_LENGTHS * self._length_m

    def _is_a_cross(self, pair: Boats) -> bool:
        a, b = pair
        a_rad, b_rad = np.radians(pair["heading_deg"])
        closing = (a["x_m"] - b["x_m"]) * (math.sin(a_rad) - math.sin(b_rad)) < 0
        near = self._lengths_apart(pair) < _CROSS_LENGTHS
        return bool(near and closing and a["tack"] != b["tack"])

    def _lengths_apart(self, pair: Boats) -> float:
        a, b = pair
        return math.hypot(a["x_m"] - b["x_m"], a["y_m"] - b["y_m"]) / self._length_m


def _is_in_hand(boat: np.void) -> bool:
    """At full pace the boat would turn faster than a finger can follow."""
    return bool(boat["helm"] == HelmState.BY_HAND or boat["penalty_left_s"])
