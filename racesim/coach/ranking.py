"""Any moment of a race, judged."""

from typing import NamedTuple

import numpy as np

from racesim.coach.analysis import analysis_of
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import Action, Seat


class RankedOrder(NamedTuple):
    order: Action
    chance: float
    """Hers to win, if she gives it and both boats then sail their best."""


def rank_orders(race: Race, time_s: float, seat: Seat = Seat.A) -> list[RankedOrder]:
    """The orders that were open to that boat then, best first."""
    if not 0 <= time_s < race.duration_s:
        raise InputError(f"time_s must be from 0 to under {race.duration_s:g}, not {time_s:g}")
    row, analysis = int(race.track.time_s.searchsorted(time_s, "right")) - 1, analysis_of(race)
    analysis.catch_up(race.track, row + 1)
    if not analysis.can_advise(row):
        raise InputError("a real race has no advice before its gun, near a mark, or at its end")
    seen = analysis.before_orders(np.array([row])).observe(Seat(seat), in_full=True)
    evaluator = analysis.evaluator
    values, chances = evaluator.order_values(seen)[:, 0], evaluator.order_chances(seen)[:, 0]
    # A chance is less sure than the choice of the best, so it may not lift another above that.
    best, open_to_her = values.argmax(), np.flatnonzero(np.isfinite(values))
    chances = np.minimum(chances, chances[best])
    places = sorted(open_to_her, key=lambda place: (place != best, -chances[place]))
    return [RankedOrder(evaluator.orders[place], float(chances[place])) for place in places]
