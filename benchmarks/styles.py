"""Skippers of other styles, which played no part in making `optimal`."""

import numpy as np
from numpy.typing import ArrayLike

from racesim import BatchObservation, Policy, Scenario
from racesim.arrays import Bools, Floats
from racesim.toolbox import Laylines


class _ByEye(Policy):
    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._laylines = Laylines(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return self._laylines.should_tack(seen, self.wishes(seen)).astype(int)

    def wishes(self, seen: BatchObservation) -> Bools:
        raise NotImplementedError


class CornerBanger(_ByEye):
    """Saves her tacks: one long board to the layline."""

    def wishes(self, seen: BatchObservation) -> Bools:
        return np.zeros(len(seen.wind_deg), bool)


class MiddleSailor(_ByEye):
    """Keeps within 20° of the wind's line through the mark, so that no shift strands her."""

    def wishes(self, seen: BatchObservation) -> Bools:
        assert seen.mark
        bearing_deg = np.degrees(np.arctan2(seen.mark[0] - seen.me.x_m, seen.mark[1] - seen.me.y_m))
        return np.asarray(_side(seen) * (bearing_deg - seen.wind_deg) < -20)


class WindThief(_ByEye):
    """Tacks on the opponent's wind whenever she crosses ahead, and otherwise on headers."""

    def wishes(self, seen: BatchObservation) -> Bools:
        outward_m, ahead_m = _from_opponent_m(seen)
        crossing = (seen.me.tack != seen.opponent.tack) & (outward_m > -15) & (outward_m < 60)
        return np.where(ahead_m > 20, crossing, _side(seen) * seen.wind_deg > 6)


class ClearAirSeeker(_ByEye):
    """Tacks out of bad air, and otherwise on headers."""

    def wishes(self, seen: BatchObservation) -> Bools:
        outward_m, ahead_m = _from_opponent_m(seen)
        pinned = (seen.me.tack == seen.opponent.tack) & (ahead_m < -15)
        near = np.hypot(outward_m, ahead_m) < 95
        return np.where(near, pinned, _side(seen) * seen.wind_deg > 6)


def _side(seen: BatchObservation) -> Floats:
    return 2.0 * seen.me.tack - 1


def _from_opponent_m(seen: BatchObservation) -> tuple[Floats, Floats]:
    """How far she is past the opponent on her present tack, and how far to windward."""
    offset_m = (seen.me.x_m - seen.opponent.x_m) + 1j * (seen.me.y_m - seen.opponent.y_m)
    turned_m = offset_m * np.exp(1j * np.radians(seen.wind_deg))
    return _side(seen) * turned_m.real, turned_m.imag


STYLES = (CornerBanger, MiddleSailor, WindThief, ClearAirSeeker)
