"""A beat's evaluator: a look ahead on the duel's table, and the odds fitted to it."""

from functools import cached_property

import numpy as np

from racesim.arrays import Floats
from racesim.engine.evaluator import Evaluator
from racesim.engine.observation import BatchObservation, boats_of
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Action
from racesim.scenario.settings import Scenario
from racesim.solver.beat.duel import outcome, solved_duel
from racesim.solver.beat.odds import Odds, odds_for

_HOLD, _TACK = Action.HOLD, Action.TACK


class DuelEvaluator(Evaluator):
    orders = (_HOLD, _TACK)

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._solved = scenario, solved_duel(scenario)

    @cached_property
    def _odds(self) -> Odds:
        """Only on first use, since they can take a minute to fit and racing needs none."""
        return odds_for(self._scenario)

    def order_values(self, seen: BatchObservation) -> Floats:
        """A tack is worth the worse of its outcomes: made alone, or answered by the other boat."""
        values, value_after = np.zeros((2, len(seen.racing))), self._solved.value_after
        if not seen.racing.any():
            return values
        boats, wind_deg = boats_of(seen, BOAT_STATE), seen.wind_deg[seen.racing]
        sign, alone = ((1, (_TACK, _HOLD)), (-1, (_HOLD, _TACK)))[seen.seat]
        holding = sign * value_after(boats, (_HOLD, _HOLD), wind_deg)
        tacking = sign * value_after(boats, alone, wind_deg)
        if (gains := tacking > holding).any():
            answered = sign * value_after(boats[gains], (_TACK, _TACK), wind_deg[gains])
            tacking[gains] = np.minimum(tacking[gains], answered)
        values[:, seen.racing] = holding, tacking
        return values

    def order_chances(self, seen: BatchObservation) -> Floats:
        (boats, wind_deg), sign = _every_race(seen), 1 - 2 * seen.seat
        values = np.array(self._solved.choices(boats, wind_deg).for_seat(seen.seat))
        of_a = self._odds.chance(sign * values, boats, wind_deg)
        tacking, both_holding, holding = 1 - of_a if seen.seat else of_a
        # A tack gains only if it beats both boats holding, and costs only if it is worse than
        # holding against the other's best answer. In between, neither order is a mistake.
        return np.array([np.maximum(holding, np.minimum(tacking, both_holding)), tacking])

    def hold_s(self, seen: BatchObservation) -> Floats:
        boats, wind_deg = _every_race(seen)
        return outcome(boats, (_HOLD, _HOLD), wind_deg, self._solved.packed_beat)[1]


def _every_race(seen: BatchObservation) -> tuple[Boats, Floats]:
    """The wind is a copy, since for a read-only array every kernel would be compiled again."""
    boats = boats_of(seen._replace(racing=np.ones_like(seen.racing)), BOAT_STATE)
    return boats, seen.wind_deg.copy()
