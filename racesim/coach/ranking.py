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
    seen = analysis.before_orders(np.array([row])).observe(Seat(seat), in_full=True)
    values, chances = analysis.evaluator.order_values(seen), analysis.evaluator.order_chances(seen)
    places = [it for it in np.argsort(-values[:, 0], kind="stable") if np.isfinite(values[it, 0])]
    # A trial is noisier than the ranking, so it may not lift an order above a better one.
    ranked = np.minimum.accumulate(chances[places, 0]).tolist()
    return [
        RankedOrder(analysis.evaluator.orders[it], chance)
        for it, chance in zip(places, ranked, strict=True)
    ]
