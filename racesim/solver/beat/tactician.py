"""Sailing by a solved duel: when to look ahead, and what gain is worth a tack."""

import numpy as np

from racesim.arrays import Bools, Floats
from racesim.engine.observation import BatchObservation, boats_of
from racesim.physics.beat.constants import BeatConstants
from racesim.solver.beat.duel import SolvedDuel

_THINKS_EVERY_S = 2.0  # looking ahead is costly, and most steps change little
_ENDGAME_LENGTHS = 4.0
# Holding keeps the choice to tack in a moment, so a timely tack gains very little on it.
WORTH_A_TACK = 1e-7
_WORTH_HASTE = 0.02  # a point of the chance to win


class Tactician:
    """Serves one batch of races."""

    def __init__(self, solved: SolvedDuel) -> None:
        self._solved = solved
        self._last_tacking_s: Floats | float = -np.inf

    def says_tack(self, seen: BatchObservation) -> Bools:
        self._last_tacking_s = np.where(seen.me.tacking, seen.time_s, self._last_tacking_s)
        tacks = is_time_to_think(seen, self._solved.duel.beat)
        if tacks.any():
            boats = boats_of(seen, tacks)
            wind_deg = seen.wind_deg[tacks]
            least_gain = np.where(self._would_be_hasty(seen), _WORTH_HASTE, WORTH_A_TACK)[tacks]
            tacks[tacks] = self._solved.tack_gains(boats, seen.seat, wind_deg, least_gain)
        return tacks

    def _would_be_hasty(self, seen: BatchObservation) -> Bools:
        """Whether she is behind, and would tack again so soon only to shake off a cover.

        A boat pinned in bad air loses a little less while both are tacking, so the table would
        have her tack on the spot. Instead she rests, and for longer after each tack.
        """
        rest_s = self._solved.duel.beat.specs[seen.seat].tack_s * np.minimum(seen.me.tacks, 6)
        hasty: Bools = (seen.time_s - self._last_tacking_s < rest_s) & (seen.me.tacks > 0)
        if hasty.any():
            routes = self._solved.grid.routes
            holding_s, tacking_s = routes[seen.seat].times_s(seen.me, seen.wind_deg)
            her_s = routes[1 - seen.seat].times_s(seen.opponent, seen.wind_deg).min(axis=0)
            hasty &= (her_s < holding_s) & (holding_s < tacking_s)
        return hasty


def is_time_to_think(seen: BatchObservation, beat: BeatConstants) -> Bools:
    """Now and then; at once when the other boat tacks; and at every step near the finish."""
    (specs, finish, step_s), me = beat, seen.me
    due = np.rint(seen.time_s / step_s) % max(round(_THINKS_EVERY_S / step_s), 1) == 0
    due |= seen.opponent.tack_left_s > max(specs[1 - seen.seat].tack_s - 1.5 * step_s, 0)
    endgame_m = finish.ring_m + _ENDGAME_LENGTHS * specs[seen.seat].length_m
    due |= (me.x_m - finish.mark_m.x) ** 2 + (me.y_m - finish.mark_m.y) ** 2 < endgame_m**2
    free: Bools = due & seen.racing & ~me.tacking
    return free
