"""What a network is told in the full race. Distances are in her lengths, and times in her `tick`s.

A tick is the time that she takes to sail a length, close-hauled. Whatever is multiplied by `side`
reads the same on either tack.
"""

import math
from typing import NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.engine.columns import mask_of
from racesim.engine.course import Course, table_of
from racesim.engine.evaluator import IS_STEERING, FeatureEncoder
from racesim.engine.observation import BatchObservation, Boat, boats_of, full_states_of
from racesim.engine.state import RaceState
from racesim.network.network import put, squashed
from racesim.physics import geometry
from racesim.physics.conditions import gradient_of
from racesim.physics.full.batch import wind_to_windward
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.constants import FullConstants, SailingSpec
from racesim.physics.full.handling import plan_of, polar_mps
from racesim.physics.full.marks import past_the_line_m
from racesim.physics.full.navigation import proper_course
from racesim.physics.full.progress import best_angle_deg, to_go_m
from racesim.physics.full.state import (
    FULL_BOAT_STATE,
    FullBoatState,
    count_roundings,
    current_at,
    position_of,
)
from racesim.physics.full.tide import through_the_water_m
from racesim.physics.geometry import Vector, clamped, direction, dot, length, scaled, seen_from
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import kernel, packed
from racesim.physics.legs import LegRow, Legs, end_of, in_frame_of, is_the_last, row_of
from racesim.physics.races import Races
from racesim.physics.sailing import cone_depth
from racesim.physics.state import Boats
from racesim.physics.steering import side_of
from racesim.physics.terms import Action, LegKind, Seat
from racesim.physics.umpire import is_clear_astern
from racesim.scenario.settings import Scenario

_PENALTY = Action.PENALTY.value
_SHOWN_BYTES = mask_of(FULL_BOAT_STATE, (*Boat._fields, *Boat.__annotations__))

COUNT = 151
"""Before the parameters."""


_Features = tuple[float, ...]
_Specs = tuple[SailingSpec, SailingSpec]
"""Her own, and the other boat's."""


class View(NamedTuple):
    """Some races, as one seat is shown them."""

    boats: Boats
    courses: Legs
    seat: int
    time_s: Floats
    upwind: tuple[Floats, Floats]
    """The wind's speed, and its direction."""
    gradient_mps: tuple[Floats, Floats]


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
        self.size = COUNT + len(values)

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
        races = seen.racing.nonzero()[0] if races is None else races
        upwind = (seen.upwind_mps.take(races, axis=0), seen.upwind_deg.take(races, axis=0))
        gradient_mps = (seen.current_gradient_mps[0][races], seen.current_gradient_mps[1][races])
        boats, courses = full_states_of(seen, races, self._legs)
        view = View(boats, courses, int(seen.seat), seen.time_s[races], upwind, gradient_mps)
        return self._encoded(view)

    def encode_state(self, state: RaceState, seat: int, races: Integers) -> Singles:
        """The same as `encode` gives, without the cost of making an observation."""
        boats, courses = state.boats.take(races, axis=0), state.legs.take(races, axis=0)
        boats.view(np.uint8).reshape(-1, len(_SHOWN_BYTES))[:] &= _SHOWN_BYTES
        count_roundings(boats, courses)
        air = share_the_view(state, boats, seat, races, self._race.a.mean_wind_mps)
        return self._encoded(View(boats, courses, seat, state.time_s[races], *air))

    def _encoded(self, view: View) -> Singles:
        rows = np.empty((len(view.boats), self.size), np.float32)
        put_features(rows, view, self._parameters[view.seat], self._packed)
        return rows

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


@kernel
def share_the_view(
    state: Races, shown: Boats, seat: int, races: Integers, mean_mps: float
) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """Give both `shown` boats that seat's wind and current. Returns the last fields of a `View`.

    It returns no records, since numba would make their type anew at each call.
    """
    gradient_mps = np.empty((2, len(races)))
    for n, race in enumerate(races):
        own, water = state.boats[race, seat], state.conditions[race]
        for boat in (shown[n, 0], shown[n, 1]):
            boat.wind_deg, boat.wind_speed_mps = own.wind_deg, own.wind_speed_mps
            boat.current_x_mps, boat.current_y_mps = current_at(own)
        gradient_mps[0, n], gradient_mps[1, n] = gradient_of(water)
    upwind = wind_to_windward(state, seat, races, mean_mps)
    return (upwind[0], upwind[1]), (gradient_mps[0], gradient_mps[1])


class _Frame(NamedTuple):
    length_m: float
    tick_s: float
    time_s: float
    entry_by_s: float
    gun_s: float
    windward: Vector


@kernel
def put_features(rows: Singles, view: View, parameters: Singles, race: FullConstants) -> None:
    """As `[race, feature]`. Both boats are taken to have her wind, which is all that she knows."""
    boats, courses, seat, time_s, upwind, _ = view
    spec, other_spec = specs = (race.a, race.b) if seat == 0 else (race.b, race.a)
    entry_by_s, gun_s = race.committee.entry_by_s, race.committee.gun_s
    for n in range(len(boats)):
        me, other, row, legs = boats[n, seat], boats[n, 1 - seat], rows[n], courses[n]
        tick_s = spec.length_m / spec.beat_mps
        windward = direction(me.wind_deg)
        frame = _Frame(spec.length_m, tick_s, time_s[n], entry_by_s, gun_s, windward)
        at = 0
        for boat, its_spec in ((me, spec), (other, other_spec)):
            leg = row_of(boat.leg, legs)
            at = put(row, at, _sailing(boat, frame, its_spec, legs))
            at = put(row, at, _standing(boat, leg))
            at = put(row, at, _to_the_mark(boat, frame, its_spec, leg))
            at = put(row, at, _at_the_line(boat, frame, its_spec, leg))
        at = put(row, at, _placed(me, other, frame))
        at = put(row, at, _meeting(me, other, frame, specs))
        at = put(row, at, _score(me, other, frame, specs, legs))
        at = _put_the_wind(row, at, me, (upwind[0][n], upwind[1][n]), spec)
        assert at == COUNT
        for place, value in enumerate(parameters):
            row[at + place] = value


@kernel
def _sailing(boat: FullBoatState, frame: _Frame, spec: SailingSpec, legs: Legs) -> _Features:
    plan, side = plan_of(boat, spec), side_of(boat.tack)
    proper = proper_course(boat, plan, legs, frame.time_s, frame.gun_s, spec)
    right, up = seen_from(direction(boat.heading_deg), frame.windward)
    steady_mps = polar_mps(abs(plan.angle_deg), spec) * plan.power
    return (
        side,
        up,
        right,
        side * right,
        squashed(abs(plan.angle_deg) - spec.beat_deg, 20.0),
        squashed(abs(plan.angle_deg) - proper.angle_deg, 20.0),
        abs(proper.turn.way),
        2.0 * (boat.speed_mps / spec.beat_mps - 1.0),
        squashed((boat.speed_mps - steady_mps) / spec.beat_mps, 0.2),
        8.0 * boat.bad_air,
        squashed(boat.tack_left_s / frame.tick_s, 1.0),
        squashed(boat.penalty_left_s / frame.tick_s, 2.0),
    )


@kernel
def _standing(boat: FullBoatState, leg: LegRow) -> _Features:
    return (
        1.0 * (leg.kind == LegKind.START),
        1.0 * (leg.kind == LegKind.BEAT),
        1.0 * (not boat.has_entered),
        1.0 * boat.over_early,
        1.0 * boat.has_mark_room,
        1.0 * (boat.penalties_owed > 0),
        1.0 * (boat.penalties_owed > 1),
        1.0 * (boat.last_order == Action.LUFF),
        1.0 * (boat.last_order == Action.BEAR_AWAY),
        1.0 * (boat.last_order == Action.EASE),
    )


@kernel
def _to_the_mark(boat: FullBoatState, frame: _Frame, spec: SailingSpec, leg: LegRow) -> _Features:
    """Or to the middle of the line. `left` and `right` are her distances inside the laylines."""
    to_goal = scaled(geometry.between(position_of(boat), end_of(leg)), 1.0 / frame.length_m)
    to_goal = through_the_water_m(to_goal, boat.wind_deg, current_at(boat), spec)
    across, up = seen_from(to_goal, frame.windward)
    best = direction(best_angle_deg(leg, spec))
    along, leeway = up / best.y, leg.half_line_m / frame.length_m
    right, left = (along + (leeway + across) / best.x) / 2, (along + (leeway - across) / best.x) / 2
    this_tack, other_tack = (right, left) if side_of(boat.tack) > 0.0 else (left, right)
    return (
        1.0 * leg.ends_at_a_mark,
        squashed(up, 2.0),
        squashed(up, 20.0),
        squashed(across, 2.0),
        squashed(across, 12.0),
        squashed(length(to_goal), 4.0),
        squashed(this_tack, 1.5),
        squashed(this_tack, 15.0),
        squashed(other_tack, 1.5),
        squashed(other_tack, 15.0),
    )


@kernel
def _at_the_line(boat: FullBoatState, frame: _Frame, spec: SailingSpec, leg: LegRow) -> _Features:
    """All 0 once she has started."""
    if boat.leg > 0:
        return (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    over = past_the_line_m(boat, leg, 1.0, spec) / frame.length_m
    to_gun_s = frame.gun_s - frame.time_s
    to_burn = (to_gun_s - boat.to_line_s) / frame.tick_s
    climb_mps = boat.speed_mps * math.cos(math.radians(boat.heading_deg - leg.axis_deg))
    over_at_the_gun = over + climb_mps * max(to_gun_s, 0.0) / frame.length_m
    # Where she would cross it, close-hauled on each tack.
    place_m, wind_deg = in_frame_of(leg, position_of(boat)), boat.wind_deg - leg.axis_deg
    on_starboard_m = _crossing_m(place_m, wind_deg - spec.beat_deg)
    on_port_m = _crossing_m(place_m, wind_deg + spec.beat_deg)
    end_m = leg.half_line_m
    return (
        squashed(over, 0.7),
        squashed(over, 6.0),
        squashed(over_at_the_gun, 1.0),
        squashed(to_burn, 0.6),
        squashed(to_burn, 5.0),
        squashed(boat.to_line_s / frame.tick_s, 6.0),
        squashed((on_starboard_m + end_m) / frame.length_m, 2.0),
        squashed((on_starboard_m - end_m) / frame.length_m, 2.0),
        squashed(on_port_m / end_m, 1.0),
        squashed(length(Vector(place_m.x + end_m, place_m.y)) / frame.length_m, 2.0) - 2.0,
        squashed(length(Vector(place_m.x - end_m, place_m.y)) / frame.length_m, 2.0) - 2.0,
    )


@kernel
def _crossing_m(place_m: Vector, heading_deg: float) -> float:
    return place_m.x - place_m.y * math.tan(math.radians(clamped(heading_deg, -75.0, 75.0)))


@kernel
def _placed(me: FullBoatState, other: FullBoatState, frame: _Frame) -> _Features:
    """Where the other boat is: by the wind, from my deck, and where I am from hers."""
    offset = scaled(offset_of(other, me), 1.0 / frame.length_m)
    mine, others = direction(me.heading_deg), direction(other.heading_deg)
    side, other_side = side_of(me.tack), side_of(other.tack)
    right, up = seen_from(offset, frame.windward)
    abeam, ahead = seen_from(offset, mine)
    other_abeam, other_ahead = seen_from(offset, others)
    return (
        squashed(up, 1.0),
        squashed(up, 6.0),
        squashed(right, 1.0),
        squashed(right, 6.0),
        squashed(side * right, 3.0),
        squashed(ahead, 1.0),
        squashed(ahead, 5.0),
        squashed(side * abeam, 0.7),
        squashed(side * abeam, 4.0),
        squashed(other_ahead, 1.0),
        squashed(other_ahead, 5.0),
        squashed(other_side * other_abeam, 0.7),
        squashed(other_side * other_abeam, 4.0),
        squashed(length(offset), 8.0) - 1.0,
        dot(mine, others),
        side * geometry.cross(others, mine),
        side * other_side,
    )


@kernel
def _meeting(me: FullBoatState, other: FullBoatState, frame: _Frame, specs: _Specs) -> _Features:
    """How they stand under the rules, and how they would pass if both sailed straight on."""
    mine, others = hull_of(me.heading_deg, specs[0]), hull_of(other.heading_deg, specs[1])
    offset_m = offset_of(other, me)
    drift_mps = geometry.moved(scaled(others.ahead, other.speed_mps), mine.ahead, -me.speed_mps)
    soon_s = -dot(offset_m, drift_mps) / (dot(drift_mps, drift_mps) + 1e-6)
    soon_s = clamped(soon_s, 0.0, 8.0 * frame.tick_s)
    passing = scaled(geometry.moved(offset_m, drift_mps, soon_s), 1.0 / frame.length_m)
    nearness = 2.0 - squashed(length(passing), 1.0)
    return (
        1.0 if me.gives_way else -1.0,
        1.0 * is_clear_astern(mine, others, offset_of(me, other)),
        1.0 * is_clear_astern(others, mine, offset_m),
        2.0 - squashed(gap_m(mine, others, offset_m) / frame.length_m, 0.5),
        nearness,
        nearness * (2.0 - squashed(soon_s / frame.tick_s, 1.5)),
        squashed(dot(passing, mine.ahead), 1.0),
        squashed(dot(offset_m, drift_mps) / (length(offset_m) * specs[0].beat_mps), 0.5),
    )


@kernel
def _score(
    me: FullBoatState, other: FullBoatState, frame: _Frame, specs: _Specs, legs: Legs
) -> _Features:
    to_go = to_go_m(me, me.wind_deg, current_at(me), specs[0], legs) / frame.length_m
    lead = to_go_m(other, me.wind_deg, current_at(me), specs[1], legs) / frame.length_m - to_go
    to_gun = (frame.gun_s - frame.time_s) / frame.tick_s
    is_on = 1.0 if to_gun <= 0.0 else 0.0
    to_enter = max(frame.entry_by_s - frame.time_s, 0.0) / frame.tick_s
    return (
        is_on,
        is_on * squashed(lead, 0.5),
        is_on * squashed(lead, 3.0),
        is_on * squashed(lead, 15.0),
        is_on * squashed(lead / math.sqrt(to_go + 1.0), 0.2),
        1.0 * (me.leg - other.leg),
        1.0 * is_the_last(me.leg, legs),
        squashed(to_go, 10.0) - 1.0,
        squashed(to_go, 100.0) - 1.0,
        squashed(max(to_gun, 0.0), 1.5),
        squashed(max(to_gun, 0.0), 8.0),
        min(max(to_gun, 0.0) / 30.0, 3.0),
        0.0 if me.has_entered else squashed(to_enter, 6.0),
    )


@kernel
def _put_the_wind(
    row: Singles, at: int, me: FullBoatState, upwind: tuple[Floats, Floats], spec: SailingSpec
) -> int:
    """At her boat, and then to windward, with the side that she is heading for last."""
    (upwind_mps, upwind_deg), side = upwind, side_of(me.tack)
    gust = 6.0 * (me.wind_speed_mps / spec.mean_wind_mps - 1.0)
    at = put(row, at, (gust, squashed(me.wind_deg, 10.0), squashed(side * me.wind_deg, 10.0)))
    for far in range(3):
        for look in range(3):
            aside = look if side > 0.0 else 2 - look
            gust = 6.0 * (upwind_mps[far, aside] / spec.mean_wind_mps - 1.0)
            at = put(row, at, (gust, squashed(side * upwind_deg[far, aside], 10.0)))
    coming_deg = upwind_deg[:, 1]
    turning = (coming_deg[0] - me.wind_deg, coming_deg[1] - me.wind_deg)
    at = put(row, at, (turning[0] / 5.0, turning[1] / 5.0, side * turning[0] / 5.0))
    # More wind to the right of the course than to the left, at each distance.
    for far in range(3):
        row[at + far] = 4.0 * (upwind_mps[far, 2] - upwind_mps[far, 0]) / spec.mean_wind_mps
    return at + 3
