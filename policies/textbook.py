import math

import numpy as np
from numpy.typing import ArrayLike

from racesim import BatchObservation, Policy, Scenario
from racesim.arrays import Floats, Integers
from racesim.engine.course import table_of
from racesim.engine.kind import kind_of
from racesim.engine.observation import full_states_of
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.constants import SailingSpec
from racesim.physics.kernel import kernel, packed
from racesim.physics.legs import Legs, row_of
from racesim.physics.state import Boats

from .cover import Cover
from .textbook_legs import order_on_a_leg
from .textbook_prestart import order_in_the_prestart
from .textbook_strategy import NO_STRATEGY, strategy_for

_THINKS_EVERY_S = 1.0  # once she has started


class Textbook(Policy):
    """Sails the full race by rules of thumb: a timed start, shifts, gusts, laylines and covering.

    It remembers nothing, so it can take over a race at any moment. Elsewhere it sails as `cover`.
    """

    phases = ("prestart", "beat", "run")
    _has_a_strategy = True
    """Whether it heeds the line's bias, the skew and the current."""

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario = scenario
        self._on_one_beat = None if scenario.kind == "full" else Cover()
        if self._on_one_beat:
            self._on_one_beat.start(scenario, rng)
        else:
            self._specs = [packed(spec) for spec in constants_of(scenario)[:2]]
            self._legs = table_of(kind_of(scenario).course)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if self._on_one_beat:
            return self._on_one_beat.decide_batch(seen)
        is_time = seen.time_s % _THINKS_EVERY_S < self._scenario.race.step_s
        is_due = seen.racing & (is_time | (seen.me.leg == 0))
        orders, races = np.zeros(len(is_due), np.int64), is_due.nonzero()[0]
        if len(races):
            boat, spec = self._scenario.boat[seen.seat], self._specs[seen.seat]
            beat_mps = boat.speed_mps / math.sqrt(boat.rated_wind_mps)
            boats, courses = full_states_of(seen, races, self._legs)
            shown = (seen.to_gun_s, seen.upwind_mps, seen.upwind_deg, seen.current_gradient_mps[1])
            rated_mps = (beat_mps, beat_mps * boat.run_share)
            own = (int(seen.seat), spec, rated_mps, self._has_a_strategy)
            orders[races] = _orders(boats, courses, races, shown, own)
        return orders


@kernel
def _orders(
    boats: Boats,
    courses: Legs,
    races: Integers,
    shown: tuple[Floats, Floats, Floats, Floats],
    settings: tuple[int, SailingSpec, tuple[float, float], bool],
) -> Integers:
    orders = np.empty(len(races), np.int64)
    to_gun_s, upwind_mps, upwind_deg, gradient_mps = shown
    seat, spec, rated_mps, has_a_strategy = settings
    for n, race in enumerate(races):
        own, other = boats[n, seat], boats[n, 1 - seat]
        leg, strategy = row_of(own.leg, courses[n]), NO_STRATEGY
        if has_a_strategy:
            strategy = strategy_for(own, courses[n], gradient_mps[race], spec)
        else:
            own.current_x_mps = own.current_y_mps = 0.0
        if own.leg == 0:
            order = order_in_the_prestart(own, other, to_gun_s[race], leg, strategy.end, spec)
        else:
            upwind = (upwind_mps[race], upwind_deg[race])
            order = order_on_a_leg(own, other, upwind, leg, strategy, spec, rated_mps)
        orders[n] = order.value
    return orders
