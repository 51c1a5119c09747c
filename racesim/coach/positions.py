"""What a tactician would notice at a moment of a race, from one boat."""

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from racesim.angles import wrapped_deg
from racesim.engine.course import Course, Line
from racesim.engine.observation import BatchObservation, Observation, race_by_race
from racesim.engine.state import RaceState
from racesim.physics.races import Orders
from racesim.physics.terms import GYBES_FROM_DEG, Action, Rule, Seat, Tack
from racesim.scenario.settings import Scenario
from racesim.toolbox import Laylines, TimeToGo

LOOKS_AHEAD_S, NEAR_MARK_LENGTHS = 12.0, 6.0
_ONE_WAY_DEG = 45.0


class Position(NamedTuple):
    """The own boat is the one that sees. Bad air is the share of a boat's speed that it takes."""

    seen: Observation
    header_deg: float
    """On a run, a lift: whichever shift makes the other tack the better."""
    to_layline_s: float
    fetches: bool
    bad_air: float
    other_bad_air: float
    is_ahead: bool
    same_tack: bool

    # Known only in a race of one beat.
    on_long_tack: bool = False
    tack_saves_s: float = 0.0
    """Of the time to the finish, if sailing alone. Mostly negative."""
    converging: bool = False
    to_contact_s: float = math.inf
    gives_way_by: Rule = Rule.NONE
    tack_would_foul: bool = False

    # Known only in a race with legs.
    leg_kind: str | None = None
    would_gybe: bool = False
    """The order to tack would turn the boat away from the wind."""
    go_one_way: bool = False
    to_burn_s: float = 0.0
    more_wind: float = 0.0
    """On the side that the boat is sailing away from, as a share of the mean."""
    to_mark_lengths: float = math.inf
    """Infinite if the leg ends at a line."""
    apart_lengths: float = math.inf
    other_ahead_lengths: float = 0.0
    other_to_leeward_lengths: float = 0.0
    other_to_starboard_lengths: float = 0.0

    @property
    def is_a_run(self) -> bool:
        return self.leg_kind == "run"


class PositionReader:
    def __init__(self, scenario: Scenario, course: Course) -> None:
        self._scenario, self._course, self._laylines = scenario, course, Laylines(scenario)

    @cached_property
    def time_to_go(self) -> TimeToGo:
        return TimeToGo(self._scenario)

    def read(self, state: RaceState, seat: Seat) -> list[Position]:
        """One for each race of `state`, which must be awaiting its orders."""
        views = state.observe(seat)
        if self._course.has_legs:
            return [self._on_a_leg(seen) for seen in race_by_race(views)]
        return list(self._on_the_beat(state, views))

    def _on_the_beat(self, state: RaceState, views: BatchObservation) -> Iterator[Position]:
        seat, races = views.seat, np.arange(len(views.racing))
        orders = (Orders.of(np.full(len(races), Action.TACK * (it == seat))) for it in Seat)
        (tacked := state.copy()).take_orders(*orders)
        holding_s, tacking_s = self.time_to_go.mine_s(views)
        bad_air, other_bad_air = state.bad_air(seat).tolist(), state.bad_air(1 - seat).tolist()
        for race, seen in enumerate(race_by_race(views)):
            side = _side(seen)
            this_tack_m, other_tack_m = self._laylines.distances_m(seen)
            other_m = _offset_m(seen, (seen.opponent.x_m, seen.opponent.y_m), seen.wind_deg)
            yield Position(
                seen,
                header_deg=side * seen.wind_deg,
                to_layline_s=this_tack_m / self._scenario.boat[seat].speed_mps,
                fetches=other_tack_m < self._course.marks[0].ring_m < this_tack_m,
                bad_air=bad_air[race],
                other_bad_air=other_bad_air[race],
                is_ahead=state.margin_m(race) * (1 - 2 * seat) > 0,
                same_tack=seen.me.tack == seen.opponent.tack,
                on_long_tack=this_tack_m > other_tack_m,
                tack_saves_s=holding_s[race] - tacking_s[race],
                converging=side * other_m.imag > 0,
                to_contact_s=state.kind.time_to_contact_s(state, race, LOOKS_AHEAD_S),
                gives_way_by=Rule(state.boats["rule"][race, seat]),
                tack_would_foul=bool(tacked.boats["refusal"][race, seat]),
            )

    def _on_a_leg(self, seen: Observation) -> Position:
        own, other, boat = seen.me, seen.opponent, self._scenario.boat[seen.seat]
        kind, end = self._course.legs[own.leg]
        side, upwind = _side(seen), -1 if kind == "run" else 1
        end_m = _offset_m(seen, end.middle_m, seen.wind_deg)
        this_tack_m, other_tack_m = self._laylines.distances_m(seen)
        other_lead_m = upwind * _offset_m(seen, (other.x_m, other.y_m), seen.wind_deg).real
        other_lengths = _offset_m(seen, (other.x_m, other.y_m), own.heading_deg) / boat.length_m
        left_mps, _, right_mps = seen.upwind_mps[:2].mean(axis=0)
        return Position(
            seen,
            header_deg=upwind * side * seen.wind_deg,
            to_layline_s=this_tack_m / max(own.speed_mps, 0.5 * boat.speed_mps),
            fetches=other_tack_m < boat.length_m < this_tack_m,
            bad_air=own.bad_air,
            other_bad_air=other.bad_air,
            is_ahead=(own.leg, 0) > (other.leg, other_lead_m),
            same_tack=own.tack == other.tack,
            leg_kind=kind,
            would_gybe=abs(wrapped_deg(own.heading_deg - seen.wind_deg)) >= GYBES_FROM_DEG,
            go_one_way=abs(wrapped_deg(own.heading_deg - other.heading_deg)) < _ONE_WAY_DEG,
            to_burn_s=seen.to_gun_s - own.to_line_s,
            more_wind=side * (left_mps - right_mps) / self._scenario.wind.speed_mps,
            to_mark_lengths=math.inf if isinstance(end, Line) else abs(end_m) / boat.length_m,
            apart_lengths=abs(other_lengths),
            other_ahead_lengths=other_lengths.real,
            other_to_leeward_lengths=side * other_lengths.imag,
            other_to_starboard_lengths=other_lengths.imag,
        )


def _side(seen: Observation) -> int:
    return 1 if seen.me.tack == Tack.PORT else -1


def _offset_m(seen: Observation, to_m: tuple[float, float], facing_deg: float) -> complex:
    """From the own boat: the real part along that bearing, and the imaginary to its right."""
    offset_m = complex(to_m[1] - seen.me.y_m, to_m[0] - seen.me.x_m)
    return offset_m * cmath.rect(1, -math.radians(facing_deg))
