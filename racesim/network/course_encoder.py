"""The full race's features, with those for a current, any course, and a boat that stalls.

They follow the first network's, so that its weights are a start for these.
"""

import math

from racesim.arrays import Singles
from racesim.engine.course import Course
from racesim.network.full_encoder import FullEncoder, View
from racesim.network.network import put, squashed
from racesim.physics.conditions import sailing_wind
from racesim.physics.full.constants import FullConstants, SailingSpec
from racesim.physics.full.handling import plan_of
from racesim.physics.full.marks import nearest_obstacle, past_the_line_m
from racesim.physics.full.navigation import seen_from_the_line, slope_of_track
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    between,
    direction,
    length,
    scaled,
    seen_from,
)
from racesim.physics.kernel import kernel
from racesim.physics.legs import LegRow, Legs, end_of, is_a_gate, nearer_mark, row_of
from racesim.physics.steering import side_of
from racesim.physics.terms import Action, LegKind, Seat
from racesim.scenario.conflicts import ends_of
from racesim.scenario.settings import Scenario

_COUNT = 45
_SWING = ("swing_deg", "swing_s")


class CourseEncoder(FullEncoder):
    name = "full 2"

    def __init__(self, scenario: Scenario, course: Course) -> None:
        self._scenario = scenario
        super().__init__(scenario, course)
        self.size += _COUNT

    def _scaled(self, seat: Seat) -> dict[str, tuple[float, float, float]]:
        boat = self._scenario.boat[seat]
        swing_deg, swing_s = (sum(ends_of(self._scenario, f"wind.{it}")) / 2 for it in _SWING)
        trend = max(map(abs, ends_of(self._scenario, "wind.trend_deg_per_min")))
        return super()._scaled(seat) | {
            "settling": (boat.settling_s, 0, 1.5),
            "sternway": (boat.sternway_mps / boat.speed_mps, 0, 0.25),
            "turning when stopped": (boat.stopped_turn_deg_per_s, 7, 3.5),
            "ease of pinching": (float(boat.smooth_pinch), 0, 1),
            "swing": (swing_deg, 0, 7),
            "swing a minute": (60 * swing_deg / swing_s, 0, 1.5),
            "trend": (trend, 0, 1),
        }

    def _encoded(self, view: View) -> Singles:
        rows = super()._encoded(view)
        put_more_features(rows, view, self._packed)
        return rows


@kernel
def put_more_features(rows: Singles, view: View, race: FullConstants) -> None:
    """At the end of each row."""
    seat = view.seat
    spec, other_spec = (race.a, race.b) if seat == 0 else (race.b, race.a)
    for n in range(len(rows)):
        own, other, legs, row = (
            view.boats[n, seat],
            view.boats[n, 1 - seat],
            view.courses[n],
            rows[n],
        )
        at, to_gun_s = len(row) - _COUNT, max(race.committee.gun_s - view.time_s[n], 0.0)
        for boat, its_spec in ((own, spec), (other, other_spec)):
            at = put(row, at, _among_the_marks(boat, its_spec, legs, race.committee.boat_length_m))
            at = put(row, at, _set_at_the_line(boat, its_spec, legs[0], to_gun_s))
        gradient_mps = Vector(view.gradient_mps[0][n], view.gradient_mps[1][n])
        at = put(row, at, _conditions(own, gradient_mps, spec, legs))
        assert at == len(row)


@kernel
def _among_the_marks(
    boat: FullBoatState, spec: SailingSpec, legs: Legs, boat_length_m: float
) -> tuple[float, ...]:
    leg, place_m, side = row_of(boat.leg, legs), position_of(boat), side_of(boat.tack)
    obstacle = nearest_obstacle(place_m, legs, boat_length_m)
    offset = scaled(between(place_m, obstacle.position_m), 1.0 / spec.length_m)
    abeam, ahead = seen_from(offset, direction(boat.heading_deg))
    nearness, to_port = 2.0 - squashed(length(offset), 1.5), nearer_mark(leg, place_m).side < 0.0
    return (
        1.0 * (leg.ends_at_a_mark and to_port),
        side * (leg.ends_at_a_mark and to_port),
        1.0 * is_a_gate(leg),
        1.0 * (leg.kind == LegKind.REACH),
        nearness,
        nearness * squashed(ahead, 1.0),
        nearness * squashed(side * abeam, 0.5),
        nearness * obstacle.is_the_committee_boat,
        1.0 * (boat.last_order == Action.STEER),
        squashed(boat.speed_mps / spec.beat_mps, 0.2) - 1.6,
    )


@kernel
def _set_at_the_line(
    boat: FullBoatState, spec: SailingSpec, line: LegRow, to_gun_s: float
) -> tuple[float, ...]:
    """Where the current will have her cross it. All 0 once she has started."""
    if boat.leg > 0:
        return (0.0, 0.0, 0.0, 0.0, 0.0)
    plan = seen_from_the_line(plan_of(boat, spec), line)
    climb_mps = plan.speed_mps * direction(plan.wind_deg + plan.angle_deg).y + plan.current_mps.y
    over_m = past_the_line_m(boat, line, 1.0, spec) + climb_mps * to_gun_s
    crossing_m = plan.position_m.x - plan.position_m.y * slope_of_track(spec.beat_deg, plan, spec)
    return (
        squashed(plan.position_m.x / line.half_line_m, 1.0),
        squashed(over_m / spec.length_m, 1.0),
        squashed((crossing_m + line.half_line_m) / spec.length_m, 2.0),
        squashed((crossing_m - line.half_line_m) / spec.length_m, 2.0),
        squashed(plan.current_mps.y * to_gun_s / spec.length_m, 2.0),
    )


@kernel
def _conditions(
    own: FullBoatState, gradient_mps: Vector, spec: SailingSpec, legs: Legs
) -> tuple[float, ...]:
    side, current = side_of(own.tack), scaled(current_at(own), 6.0 / spec.beat_mps)
    gradient = scaled(gradient_mps, 20.0 / spec.beat_mps)
    mean_deg, mean_mps = sailing_wind(0.0, spec.mean_wind_mps, current_at(own))
    number = max(own.leg, 1)
    leg_m = between(end_of(row_of(number - 1, legs)), end_of(row_of(number, legs)))
    skew = squashed(math.sin(math.radians(bearing_deg(leg_m) - mean_deg)), 0.2)
    bias = squashed(own.wind_deg - legs[0].axis_deg, 8.0) * (own.leg == 0)
    shift = squashed(own.wind_deg - mean_deg, 6.0)
    return (
        current.x,
        side * current.x,
        current.y,
        gradient.x,
        side * gradient.x,
        gradient.y,
        side * gradient.y,
        gradient.y * squashed(own.x_m / spec.length_m, 10.0),
        bias,
        side * bias,
        skew,
        side * skew,
        shift,
        side * shift,
        6.0 * (own.wind_speed_mps / mean_mps - 1.0),
    )
