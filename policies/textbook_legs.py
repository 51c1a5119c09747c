"""When to tack on a beat, and when to gybe on a run. A run is a beat turned upside down."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim import Action, BatchObservation, Scenario, Tack

Floats = NDArray[np.float64]


class _Weights(NamedTuple):
    """Each reason to turn, as so many degrees of header. She turns when they pass `cost`."""

    cost: float
    long_tack: float
    """For each degree that the mark lies to the other side."""
    pressure: float
    """For each percent more wind on the other side."""
    bad_air: float
    """For each percent of speed that it takes."""
    covering: float
    attacking: float
    shortest_lengths: float
    """She turns for a reason only if she can then sail this far."""
    short_of_layline: float
    """As a share of the way left, so that a lift is not wasted."""
    corner: float
    """For being at a layline, where no shift can help her; less as she is further from it."""


# Tuned by racing small changes against each other in short-match.
_ON_A_BEAT = _Weights(11.0, 0.22, 0.08, 0.15, 2.9, 0.8, 11.0, 0.1, 1.9)
_ON_A_RUN = _Weights(7.4, 0.47, 0.32, 0.0, 2.7, 8.0, 7.8, 0.05, 3.2)

_BERTH_LENGTHS = 0.8  # at a mark, and at the ends of the line
_TURNS_AHEAD_LENGTHS = 0.7  # of a layline, for the ground that the turn itself covers
_LEFT_TO_THE_HELM_LENGTHS = 3.0  # of a mark
_BROAD = -0.4  # the cosine of a broad reach
_ATTACKS_WITHIN_LENGTHS = 7.0
_SAFE_LEAD_LENGTHS = 4.0  # for a penalty turn in place of a tack


def orders_on_a_leg(seen: BatchObservation, scenario: Scenario) -> NDArray[np.int64]:
    assert seen.mark
    assert scenario.course
    me, her, boat = seen.me, seen.opponent, scenario.boat[seen.seat]
    is_a_run, is_last = seen.leg_kind == "run", me.leg == 2 * scenario.course.laps
    weights = _weights(is_a_run)
    way = np.where(is_a_run, -1.0, 1.0)
    side = way * np.where(me.tack == Tack.PORT, 1.0, -1.0)  # 1 if she heads right, as she looks
    wind_rad = np.radians(seen.wind_deg)
    sine, cosine = way * np.sin(wind_rad) / boat.length_m, way * np.cos(wind_rad) / boat.length_m

    def ahead_and_right(x_m: Floats | float, y_m: Floats | float) -> tuple[Floats, Floats]:
        """In lengths from her, looking along the leg."""
        x_m, y_m = x_m - me.x_m, y_m - me.y_m
        return x_m * sine + y_m * cosine, x_m * cosine - y_m * sine

    run_rad, beat_rad = np.radians([180 - boat.run_deg, boat.beat_deg])
    along = np.where(is_a_run, np.cos(run_rad), np.cos(beat_rad))
    across = np.where(is_a_run, np.sin(run_rad), np.sin(beat_rad))
    ahead, right = ahead_and_right(*seen.mark)
    # She lays a point to the left of a mark, or any part of the line.
    right = right - np.where(is_last, 0.0, _BERTH_LENGTHS / along)
    leeway = is_last * max(seen.line[1][0] / boat.length_m - 2 * _BERTH_LENGTHS, 0.0)
    on_this_tack = (ahead / along + (side * right + leeway) / across) / 2
    on_the_other = (ahead / along - (side * right - leeway) / across) / 2
    is_on_the_layline = (
        on_this_tack < _TURNS_AHEAD_LENGTHS + weights.short_of_layline * on_the_other
    ) & (on_the_other > on_this_tack + 2)
    is_on_the_layline &= ahead > _LEFT_TO_THE_HELM_LENGTHS

    her_ahead, her_right = ahead_and_right(her.x_m, her.y_m)
    is_with_her, is_leading = me.leg == her.leg, her_ahead < 0
    is_leaving_her = (me.tack != her.tack) & (side * her_right < 0)
    staying_with_her = np.where(is_leaving_her, 1.0, np.where(me.tack == her.tack, -1.0, 0.0))
    can_attack = ~is_leading & (np.hypot(her_ahead, her_right) < _ATTACKS_WITHIN_LENGTHS)
    left_mps, _, right_mps = seen.upwind_mps[:, :2].mean(axis=1).T
    reasons = (
        side * (seen.wind_deg + seen.upwind_deg[:, 0, 1]) / 2
        - weights.long_tack * side * np.degrees(np.arctan2(right, ahead))
        - weights.pressure * side * way * 100 * (right_mps - left_mps) / scenario.wind.speed_mps
        + weights.corner * np.maximum(1 - 4 * on_this_tack / np.maximum(on_the_other, 1), 0)
        + weights.bad_air * 100 * (me.bad_air - her.bad_air)
        + is_with_her
        * staying_with_her
        * (weights.covering * is_leading + weights.attacking * can_attack)
    )
    is_up_to_speed = me.speed_mps > 0.8 * _full_speed_mps(seen, scenario, is_a_run)
    is_free = (
        is_up_to_speed
        & (on_the_other > weights.shortest_lengths)
        & (ahead > weights.shortest_lengths)
    )
    turns = (is_on_the_layline | (is_free & (reasons > weights.cost))) & ~me.tacking

    # Until she has rounded, the order would be a tack where a gybe is meant, or the reverse.
    turns &= is_a_run == (np.cos(np.radians(me.heading_deg) - wind_rad) < _BROAD)

    is_well_ahead = (me.leg > her.leg) | (is_with_her & (-her_ahead > _SAFE_LEAD_LENGTHS))
    pays = (me.penalties_owed > 0) & is_well_ahead & (ahead > _SAFE_LEAD_LENGTHS)
    return np.where(
        turns, np.where(pays, Action.PENALTY.value, Action.TACK.value), Action.HOLD.value
    )


def _weights(is_a_run: NDArray[np.bool_]) -> _Weights:
    """With an entry for each race."""
    return _Weights(*np.where(is_a_run, *np.array([_ON_A_RUN, _ON_A_BEAT])[..., np.newaxis]))


def _full_speed_mps(
    seen: BatchObservation, scenario: Scenario, is_a_run: NDArray[np.bool_]
) -> Floats:
    """Roughly, in the air that she has."""
    boat = scenario.boat[seen.seat]
    strength = np.sqrt(seen.wind_speed_mps / boat.rated_wind_mps) * (1 - seen.me.bad_air)
    return np.asarray(boat.speed_mps * np.where(is_a_run, boat.run_share, 1.0) * strength)
