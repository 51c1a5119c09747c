"""The coach at one moment of a race: the best order, why, and what is about to go wrong."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from racesim.coach import words
from racesim.coach.reasons import danger_in, why
from racesim.coach.values import values_of
from racesim.engine.race import Race, RaceRecord
from racesim.errors import InputError
from racesim.physics.terms import Action, Seat


class Advice(NamedTuple):
    order: Action
    name: str
    """Of the order, as a sailor would give it here."""
    cost: str
    """Of waiting to give it; or for `HOLD`, of a tack or a gybe."""
    why: str


class RankedOrder(NamedTuple):
    order: Action
    chance: float
    """The boat's own chance to win, if she gives it and both boats then sail their best."""


class Coach:
    """For a race that is under way, or is played back. Making one may solve the game."""

    def __init__(self, race: RaceRecord) -> None:
        self._race, self._values = race, values_of(race)
        self.chance, self.can_advise = self._values.chance, self._values.can_advise
        self.catch_up = self._values.catch_up
        # The network takes some milliseconds to try each order, so it looks only once a second.
        self._rows_a_look = race.scenario.race.steps_a_second if race.course.has_legs else 1
        self._position = lru_cache(2)(lambda row, seat: self._values.positions([row], seat)[0])
        self._advice = lru_cache(2)(self._advise)
        self.catch_up(len(race.track))
        self._advice(0, Seat.A)  # so that all is compiled before a frame waits for it

    def advice(self, row: int, seat: Seat) -> Advice | None:
        """None during a turn."""
        return None if self._is_turning(row, seat) else self._advice(self._look(row), seat)

    def warning(self, row: int, seat: Seat) -> str | None:
        if self._is_turning(row, seat):
            return None
        danger = danger_in(self._position(self._look(row), seat))
        return danger and words.reason(danger).capitalize()

    def _look(self, row: int) -> int:
        return row - row % self._rows_a_look

    def _is_turning(self, row: int, seat: Seat) -> bool:
        boat = self._race.track.boats[row, seat]
        return bool(boat["tacking"] or (self._race.course.has_legs and boat["penalty_left_s"]))

    def _advise(self, row: int, seat: Seat) -> Advice:
        evaluator, position = self._values.evaluator, self._position(row, seat)
        seen = self._values.before_orders([row]).observe(seat, in_full=True)
        chances = evaluator.order_chances(seen)[:, 0]
        # The network's choice is surer than its trials. A beat's chances come from its solution.
        ranking = evaluator.order_values(seen)[:, 0] if position.leg_kind else chances
        best = evaluator.orders[ranking.argmax()]
        if best is Action.HOLD:
            loss = chances[best] - chances[Action.TACK]
            cost = words.cost_of_turning(loss, position, self.chance[row])
        else:
            loss = chances[best] - chances[Action.HOLD]
            cost = words.cost_of_waiting(loss, position, evaluator.hold_s(seen)[0])
        name = words.order_name(best, position.would_gybe)
        return Advice(best, name, cost, words.reason(why(best, position)))


def rank_orders(race: Race, time_s: float, seat: Seat = Seat.A) -> list[RankedOrder]:
    """The orders that were open to that boat then, best first."""
    if not 0 <= time_s < race.duration_s:
        raise InputError(f"time_s must be from 0 to under {race.duration_s:g}, not {time_s:g}")
    row, values = int(race.track.time_s.searchsorted(time_s, "right")) - 1, values_of(race)
    if not values.can_advise(row):
        raise InputError("a real race has no advice before its gun, near a mark, or at its end")
    seen, evaluator = values.before_orders([row]).observe(Seat(seat), True), values.evaluator
    ranking, chances = evaluator.order_values(seen)[:, 0], evaluator.order_chances(seen)[:, 0]
    # A chance is less sure than the choice of the best, so it may not lift another above that.
    best, allowed = ranking.argmax(), np.flatnonzero(np.isfinite(ranking))
    chances = np.minimum(chances, chances[best])
    places = sorted(allowed, key=lambda place: (place != best, -chances[place]))
    return [RankedOrder(evaluator.orders[place], float(chances[place])) for place in places]
