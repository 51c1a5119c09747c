"""Tacks and gybes. At each, a boat stops going one way across the wind and goes the other."""

from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from racesim.arrays import Bools, Floats
from racesim.tracks.trails import Trail

_BOARD_S = 0.8  # at her usual speed: how far across the wind she must come, and go back
_BOARD_NOISES = 1.2
_LEAST_DEG, _MEASURED_OVER_S = 24.0, 10


class Turn(NamedTuple):
    row: int
    is_a_gybe: bool
    side: int
    """That she turns onto: 1 for port, and −1 for starboard."""


def turns_of(trail: Trail, wind_deg: Floats) -> list[Turn]:
    trail = trail.sharpened()
    by_the_wind = np.exp(-1j * np.radians(wind_deg))
    across_m = np.cumsum((trail.velocity_mps * by_the_wind).imag)
    usual_mps = np.median(trail.speed_mps[trail.is_sailing].tolist() or [1.0])
    left_m = trail.noise_m * min(np.sqrt(trail.interval_s / (3.5 * trail.smoothing_s)), 1)
    least_m = max(_BOARD_S * usual_mps, _BOARD_NOISES * left_m)
    before = trail.mean_velocity_mps(-_MEASURED_OVER_S, -1) * by_the_wind
    after = trail.mean_velocity_mps(1, _MEASURED_OVER_S) * by_the_wind
    is_sharp = np.abs(np.angle(after * before.conj(), deg=True)) > _LEAST_DEG
    is_downwind = (trail.mean_velocity_mps(-2, 2) * by_the_wind).real < 0

    turns: list[Turn] = []
    peaks = [
        (row, side)
        for side in (1, -1)
        for row in find_peaks(-side * across_m, prominence=least_m)[0]
    ]
    for row, side in sorted(peaks):
        is_a_wiggle = is_downwind[row] and not is_sharp[row]
        if not (is_a_wiggle or (turns and turns[-1].side == side)):
            turns.append(Turn(int(row), bool(is_downwind[row]), side))
    return turns


def is_near(turns: list[Turn], rows: int, before_s: float, after_s: float) -> Bools:
    near = np.zeros(rows, bool)
    for turn in turns:
        near[max(round(turn.row - before_s), 0) : round(turn.row + after_s) + 1] = True
    return near
