"""The slow motion near a cross, which gives a person time to decide."""

import math

from racesim.physics.state import Boats

_CROSS_LENGTHS = 4.0
_PACE_IN_A_CROSS = 0.35
_EASING_S = 0.3
_SLOWED_SPEEDS = range(3, 9)  # anything faster is a wish to skip ahead


class Pace:
    def __init__(self, boat_length_m: float) -> None:
        self._near_m = _CROSS_LENGTHS * boat_length_m
        self._share = 1.0

    def race_time_s(self, elapsed_s: float, speed: int, pair: Boats) -> float:
        """How much of the race passes in `elapsed_s` of real time."""
        wanted = _PACE_IN_A_CROSS if speed in _SLOWED_SPEEDS and self._is_a_cross(pair) else 1.0
        self._share += (wanted - self._share) * -math.expm1(-elapsed_s / _EASING_S)
        return elapsed_s * speed * self._share

    def _is_a_cross(self, pair: Boats) -> bool:
        a, b = pair
        near = math.hypot(a["x_m"] - b["x_m"], a["y_m"] - b["y_m"]) < self._near_m
        closing = (a["x_m"] - b["x_m"]) * (a["heading_deg"] - b["heading_deg"]) < 0
        return bool(near and closing and a["tack"] != b["tack"])
