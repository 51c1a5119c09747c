"""What a network is told in the full race."""

import math

import numpy as np

from racesim.arrays import Bools, Integers, Singles
from racesim.engine.course import Course, table_of
from racesim.engine.encoder import IS_STEERING, FeatureEncoder
from racesim.engine.observation import BatchObservation, boats_of, full_states_of
from racesim.network import full_features
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.state import FULL_BOAT_STATE
from racesim.physics.kernel import packed
from racesim.physics.sailing import cone_depth
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

_PENALTY = Action.PENALTY.value


class FullEncoder(FeatureEncoder):
    name = "full 1"
    orders = (Action.HOLD, Action.TACK, Action.LUFF, Action.BEAR_AWAY, Action.EASE, Action.PENALTY)
    teacher = "textbook"

    def __init__(self, scenario: Scenario, course: Course) -> None:
        self._wind, self._race = scenario.wind, constants_of(scenario.without_log)
        self._packed, self._legs = packed(self._race), table_of(course)
        self.steps_a_decision = scenario.race.steps_a_second
        values, usual, units = np.array([[*self._scaled(seat).values()] for seat in Seat]).T
        self._parameters = np.clip((values - usual) / units, -4, 4).T.astype(np.float32, "C")
        self.size = full_features.COUNT + len(values)

    def parameters(self, seat: Seat) -> dict[str, float]:
        return {name: value for name, (value, _, _) in self._scaled(seat).items()}

    def _scaled(self, seat: Seat) -> dict[str, tuple[float, float, float]]:
        """Each parameter, its usual value and a unit. A feature is its distance from the usual."""
        specs, wind, (start, beat) = (self._race.a, self._race.b), self._wind, self._legs[:2]
        spec, others = specs[seat], specs[1 - seat]
        tick_s = spec.length_m / spec.beat_mps
        pull = -math.expm1(-60 / wind.memory_s) if wind.memory_s else 0.0
        on_a_beat = _vmg(others.beat_mps, others.beat_deg) / _vmg(spec.beat_mps, spec.beat_deg)
        on_a_run = _vmg(others.run_mps, others.run_deg) / _vmg(spec.run_mps, spec.run_deg)
        return {
            "seconds a length": (tick_s, 2.7, 1.5),
            "momentum": (spec.momentum_s / tick_s, 3.4, 1.5),
            "drag in a turn": (spec.drag_per_rad, 0.1, 0.1),
            "beam": (spec.beam_m / spec.length_m, 0.31, 0.05),
            "beat angle": (spec.beat_deg, 39, 5),
            "run angle": (spec.run_deg, 153, 12),
            "speed on a run": (spec.run_mps / spec.beat_mps, 1.12, 0.25),
            "speed on a reach": (spec.speeds_mps[100] / spec.beat_mps, 1.25, 0.25),
            "gain on a beat": (spec.beat_gain, 0.4, 0.3),
            "gain on a run": (spec.run_gain, 0.6, 0.3),
            "wind speed": (spec.mean_wind_mps / spec.beat_mps, 2, 0.8),
            "gusts": (wind.gust_share, 0.12, 0.08),
            "patches": (wind.patch_deg, 3.5, 3),
            "shifts": (wind.sigma_deg, 0.6, 0.5),
            "pull of the mean wind": (pull, 0.3, 0.3),
            "shadow's depth": (cone_depth(spec.shadow), 0.26, 0.1),
            "shadow's length": (spec.shadow.cone_m / others.length_m, 8, 2.5),
            "line's length": (2 * float(start["half_line_m"]) / spec.length_m, 9.4, 3),
            "course's length": (float(beat["y_m"] - start["y_m"]) / spec.length_m, 50, 25),
            "rival's length": (others.length_m / spec.length_m, 1, 0.3),
            "rival's speed on a beat": (on_a_beat, 1, 0.04),
            "rival's speed on a run": (on_a_run, 1, 0.04),
            "rival's beat angle": (others.beat_deg - spec.beat_deg, 0, 3),
        }

    def encode(self, seen: BatchObservation, races: Integers | None = None) -> Singles:
        races, seat = seen.racing.nonzero()[0] if races is None else races, int(seen.seat)
        upwind = (seen.upwind_mps.take(races, axis=0), seen.upwind_deg.take(races, axis=0))
        boats, courses = full_states_of(seen, races, self._legs)
        settings = (self._parameters[seat], self._packed)
        return full_features.encode(boats, courses, seat, seen.time_s[races], upwind, *settings)

    def states(self, seen: BatchObservation) -> Boats:
        races = seen.racing.nonzero()[0]
        if hasattr(seen.me, "turn_way"):
            return boats_of(seen, races, FULL_BOAT_STATE)
        boats, _ = full_states_of(seen, races, self._legs)
        boats["tacking"], boats["penalty_left_s"] = False, 0.0  # it cannot tell which way they turn
        return boats

    def allowed(self, seen: BatchObservation) -> Bools:
        me = seen.me
        is_free = ~(me.tacking | (me.penalty_left_s > 0))
        allowed = is_free.repeat(len(self.orders)).reshape(-1, len(self.orders))
        allowed[:, 0] = True
        allowed[:, _PENALTY] = is_free & (me.penalties_owed * me.leg > 0)
        return allowed

    def between_decisions(self, seen: BatchObservation) -> Integers:
        """It goes on steering or easing."""
        return np.asarray(seen.me.last_order * IS_STEERING[seen.me.last_order])


def _vmg(speed_mps: float, angle_deg: float) -> float:
    return speed_mps * math.cos(math.radians(angle_deg))
