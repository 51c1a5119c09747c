"""Skippers that the full race must not reward."""

import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy
from racesim.physics.terms import PHASES
from racesim.skippers.finding import installed_class


class LeftToTheHelm(Policy):
    phases = PHASES

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return np.full(len(seen.racing), Action.HOLD.value)


class Hunter(Policy):
    """Near the other boat, it steers to cut her off. Elsewhere it leaves the race to the helm."""

    phases = PHASES

    def __init__(self, only_with_right_of_way: bool = False) -> None:
        self._is_choosy = only_with_right_of_way

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        me, her = seen.me, seen.opponent
        # As complex numbers, with the real part up the course and the imaginary to the right.
        her_mps = her.speed_mps * np.exp(1j * np.radians(her.heading_deg))
        apart_m = (her.y_m - me.y_m) + 1j * (her.x_m - me.x_m)
        meeting_m = apart_m + her_mps * np.abs(apart_m) / 6
        to_the_right_deg = np.angle(meeting_m * np.exp(-1j * np.radians(me.heading_deg)), deg=True)
        lower_deg = (2 * me.tack - 1) * to_the_right_deg
        steering = np.where(lower_deg > 0, Action.BEAR_AWAY.value, Action.LUFF.value)
        hunts = (np.abs(apart_m) < 32) & (np.abs(lower_deg) < 100) & me.has_entered
        return np.where(hunts & ~(self._is_choosy & me.gives_way), steering, Action.HOLD.value)


class NoStrategy(installed_class("textbook")):  # type: ignore[misc]
    """Chooses no end or side by the bias, the skew or the current. Its laylines are still true."""

    _has_a_strategy = False
