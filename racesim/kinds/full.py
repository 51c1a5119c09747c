"""The full match race: prestart, start, beat, rounding, run and finish."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.course import Course, laid
from racesim.engine.evaluator import Evaluator
from racesim.engine.events import Change, changes_round_a_course
from racesim.engine.fallback import FallbackSkipper, phases_of
from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation, Boat, Sight, read_only
from racesim.engine.policy import Policy
from racesim.engine.result import Ending, Faults, Result
from racesim.engine.seeds import share_of, stream
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.kinds import full_practice
from racesim.network.course_encoder import CourseEncoder, put_more_features
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.full_encoder import FullEncoder, put_features, share_the_view
from racesim.network.weights import shipped
from racesim.physics import gusts
from racesim.physics.conditions import Conditions, add_patterns
from racesim.physics.full import batch
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.constants import PENALTY_LENGTHS
from racesim.physics.full.state import SCORESHEET, FullBoatState, count_roundings
from racesim.physics.geometry import direction
from racesim.physics.kernel import packed
from racesim.physics.races import Orders
from racesim.physics.state import Boats
from racesim.physics.terms import LEG_KIND_NAMES, PHASES, SEAT_NAMES, Action, Rule, Seat
from racesim.scenario.conflicts import DRAWN_KEYS, ends_of
from racesim.scenario.settings import Opening, Scenario
from racesim.skippers.finding import installed_class

_FALLBACK = "textbook"
_CONDITIONS = ("water.current_mps", "wind.swing_deg", "wind.trend_deg_per_min")
_LEG_KIND_NAMES = np.array(LEG_KIND_NAMES)
# The assist tries an order, and then sees whether the helm can keep her out of trouble.
_TRIES_S, _THEN_HOLDS_S = 1.0, 5.0
_TURNS_BY_HAND = np.isin([*Action], (Action.LUFF, Action.BEAR_AWAY, Action.STEER))


class Full(RaceKind):
    revision = 2
    orders = tuple(Action)
    state = FullBoatState
    shown_fields = tuple(Boat.__annotations__)
    recorded_fields = ("x_m", "y_m", "speed_mps", "wind_deg", "wind_speed_mps", "bad_air", "leg")
    scoresheet = SCORESHEET
    waves = gusts.WAVES_SHAPE[0]
    preset = "short-match"
    kernels = (
        batch.launch,
        batch.take_orders,
        batch.sail,
        batch.look_around,
        put_features,
        put_more_features,
        share_the_view,
    )
    widest_batch = 4
    has_forecast = True
    penalty_lengths = PENALTY_LENGTHS
    boat_colour_names = ("blue", "yellow")
    boat_colours = ("#1848c8", "#b07c00")
    hints = (
        "You are the {colour} boat. The arrows steer, and {tack} tacks or gybes.",
        "Hold {ease} to ease the sails and slow down.",
        "Be just behind the line, at full speed, when the clock reaches 0:00.",
        "She keeps your angle to the wind, until {helm} gives her back to the helm.",
    )
    at_the_time_limit = "the boat with less to sail wins"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        race = constants_of(scenario.without_log)
        self.constants, self.specs = packed(race), (race.a, race.b)
        assert scenario.course
        self.gun_s, length_m = race.committee.gun_s, race.committee.boat_length_m
        self._ranges = {key: ends_of(scenario, key) for key in DRAWN_KEYS}
        middles = {key: sum(ends) / 2 for key, ends in self._ranges.items()}
        self.course = laid(scenario.course, middles, length_m)
        self._drawn = {key for key, (low, high) in self._ranges.items() if low < high}

        places_m = [leg.ends_at.middle_m for leg in self.course.legs]
        legs_m = list(map(math.dist, places_m, places_m[1:]))
        sailing_s = sum(it / self.vmg_mps(Seat.A, leg) for leg, it in enumerate(legs_m, 1))
        self.likely_duration_s = self.gun_s + 1.1 * sailing_s
        laps, leg_m = scenario.course.laps, scenario.course.length_m
        route = f"{laps} lap{'s' * (laps > 1)} of {leg_m:,.0f} m each way"
        route = f"{len(legs_m)} legs, of {sum(legs_m):,.0f} m" if scenario.course.marks else route
        prestart = f"A {self.gun_s / 60:g}-minute prestart, then"
        tide = ", in a current" if self._ranges["water.current_mps"][1] else ""
        self.summary = f"{prestart if self.gun_s else 'No prestart, and'} {route}{tide}."

    def course_for(self, seed: int) -> Course:
        assert self.scenario.course
        if not any(key.startswith("course.") for key in self._drawn):
            return self.course
        length_m = float(self.constants.committee.boat_length_m)
        return laid(self.scenario.course, self._draws(seed), length_m)

    def conditions_for(self, seed: int) -> Conditions:
        drawn, conditions = self._draws(seed), super().conditions_for(seed)
        toward = direction(drawn["water.toward_deg"])
        conditions.current_x_mps = round(drawn["water.current_mps"] * toward.x, 9) + 0.0
        conditions.current_y_mps = round(drawn["water.current_mps"] * toward.y, 9) + 0.0
        across_m = [leg.ends_at.middle_m[0] for leg in self.course_for(seed).legs]
        conditions.middle_x_m = (min(across_m) + max(across_m)) / 2
        conditions.gradient_per_m = drawn["water.gradient"] / 100
        conditions.swing_deg = drawn["wind.swing_deg"]
        conditions.swings_per_s = 1 / drawn["wind.swing_s"]
        conditions.swings_before = share_of(seed, "swing")
        conditions.trend_deg_per_s = drawn["wind.trend_deg_per_min"] / 60
        conditions.trend_from_s = self.gun_s
        return conditions

    def _draws(self, seed: int) -> dict[str, float]:
        """Each from a stream of its own, so that changing one range leaves the other draws."""
        return {
            key: low + (high - low) * share_of(seed, key) if key in self._drawn else low
            for key, (low, high) in self._ranges.items()
        }

    def vmg_mps(self, seat: Seat, leg: int) -> float:
        """That boat's speed straight up or down the wind, on that leg."""
        spec, is_downwind = self.specs[seat], self.course.legs[leg].kind in ("reach", "run")
        speed_mps, angle_deg = (
            (spec.run_mps, spec.run_deg) if is_downwind else (spec.beat_mps, spec.beat_deg)
        )
        return speed_mps * abs(math.cos(math.radians(angle_deg)))

    def open(self, state: RaceState, seeds: Sequence[int], openings: list[Opening]) -> None:
        super().open(state, seeds, openings)
        wind, race, boats = self.scenario.wind, self.scenario.race, state.boats
        state.wind_waves[:] = gusts.draw_waves(wind, (stream(seed, "gusts") for seed in seeds))
        if any(self._ranges[key] != (0, 0) for key in _CONDITIONS):
            state.conditions[:] = [self.conditions_for(seed) for seed in seeds]
            add_patterns(state.winds_deg, state.conditions, self.step_s)
            state.wind_deg[:] = state.winds_deg[:, 0]
        if race.prestart_s and race.has_entry:
            return
        starts = [(opening.a, opening.b) for opening in openings]
        boats["has_entered"] = True
        boats["leg"] = [[0 if race.prestart_s else it.leg for it in pair] for pair in starts]
        boats["trim_deg"] = [[it.angle_deg for it in pair] for pair in starts]
        boats["penalties_owed"] = [[it.penalties_owed for it in pair] for pair in starts]
        count_roundings(boats, state.legs)

    def place(self, state: RaceState, boats: Boats, before: Boats) -> None:
        super().place(state, boats, before)
        began_s = state.scoresheets["legs_began_s"][0]
        for seat in np.flatnonzero(boats["leg"] > before["leg"]):
            began_s[seat, boats["leg"][seat]] = boats["leg_began_s"][seat]

    def launch(self, state: RaceState) -> bool:
        batch.launch(state, self.constants)
        return bool(np.all(batch.gaps_m(state.boats, self.constants) >= 0))

    def take_orders(self, state: RaceState, a: Orders, b: Orders) -> None:
        batch.take_orders(state, a, b, self.constants)

    def sail(self, state: RaceState, next_deg: Floats) -> Integers:
        return batch.sail(state, next_deg, self.constants, self.last_step)

    def rule_broken_by(self, state: RaceState, orders: Orders, seat: Seat) -> Integers:
        """If that boat were steered so for a moment, with the other left to her helm."""
        rules, holding = np.zeros_like(orders.action), Orders.holding(len(state.racing))
        steers = (orders.action == Action.EASE) & ~np.isnan(orders.angle_deg)
        steers |= _TURNS_BY_HAND[orders.action]
        if not steers.any():
            return rules
        trial = state.in_steady_wind()  # nobody can know the shifts to come
        trial.racing[:] &= steers
        fouls = trial.boats["foul"][:, seat]
        for sailed_s in np.arange(0, _TRIES_S + _THEN_HOLDS_S, self.step_s).tolist():
            own = orders if sailed_s < _TRIES_S else holding
            self.take_orders(trial, *((holding, own) if seat else (own, holding)))
            if np.count_nonzero(fouls):
                is_called = trial.racing & (fouls > Rule.ENTERING)
                rules[is_called], trial.racing[is_called] = fouls[is_called], False
            trial.sail()
        return rules

    def fallback_for(self, policy: Policy) -> FallbackSkipper | None:
        if (phases := phases_of(policy)) == set(PHASES):
            return None
        fallback = _fallback_class()()
        fallback.start(self.scenario.without_log, stream(0, "fallback"))  # it draws no chance
        beats = {leg.ends_at.middle_m for leg in self.course.legs if leg.kind == "beat"}
        is_shared = len(beats) == 1 and "course.skew_deg" not in self._drawn
        zone_m = self.course.marks[0].ring_m
        return FallbackSkipper(phases, fallback, beats.pop() if is_shared else None, zone_m)

    def observe(self, state: RaceState, seat: Seat, sight: Sight) -> BatchObservation:
        """The wind is that at this seat's boat, and the mark is her next."""
        rows, leg_kinds, upwind = batch.look_around(state, int(seat), self.constants)
        leg_kind = _LEG_KIND_NAMES.take(leg_kinds)
        for each in (rows, leg_kind, upwind):
            each.setflags(write=False)
        wind_deg, wind_speed_mps, to_gun_s, dice, mark_x_m, mark_y_m, *water = rows
        extras = {
            "to_gun_s": to_gun_s,
            "line": self._line_in(state),
            "current_mps": (water[0], water[1]),
            "current_gradient_mps": (water[2], water[3]),
            "leg_kind": leg_kind,
            "wind_speed_mps": wind_speed_mps,
            "upwind_mps": upwind[0],
            "upwind_deg": upwind[1],
            "dice": dice,
        }
        return sight.observation(seat, wind_deg, (mark_x_m, mark_y_m), dice, extras)

    def _line_in(self, state: RaceState) -> Any:
        if "course.line_bias_deg" not in self._drawn:
            return self.course.lines[0].ends_m
        line = state.legs[:, 0]
        x_m, y_m = line["half_line_m"] * line["axis_y"], line["half_line_m"] * -line["axis_x"]
        return (read_only(-x_m), read_only(-y_m)), (read_only(x_m), read_only(y_m))

    def to_go_m(self, state: RaceState, races: slice) -> Floats:
        first, last, _ = races.indices(len(state.racing))
        return batch.distances_to_go_m(state, first, last, self.constants)

    def margin_m(self, state: RaceState, race: int) -> float:
        """Nobody leads before the gun."""
        if state.time_s[race] < self.gun_s and not np.count_nonzero(state.boats["leg"][race]):
            return 0.0
        ((of_a, of_b),) = self.to_go_m(state, slice(race, race + 1)).tolist()
        return float(of_b - of_a)

    def result(self, state: RaceState, race: int, ending: Ending, faults: Faults) -> Result:
        result, pair = super().result(state, race, ending, faults), state.boats[race]
        legs, began_s = pair["leg"].tolist(), state.scoresheets["legs_began_s"][race].tolist()
        if ending == "disqualification":
            result = replace(result, winner=SEAT_NAMES[int(pair["penalties_owed"].argmin())])
        margin_s = None
        if result.margin_m is not None:
            behind = Seat.B if result.margin_m > 0 else Seat.A
            margin_s = result.margin_m / self.vmg_mps(behind, legs[behind])
        return replace(
            result,
            margin_s=margin_s,
            starts_s=tuple(began_s[seat][1] if legs[seat] else None for seat in Seat),
            roundings_s=tuple(tuple(began_s[seat][2 : legs[seat] + 1]) for seat in Seat),
            over_early=tuple(pair["was_recalled"].tolist()),
            gybes=tuple(pair["gybes"].tolist()),
        )

    def bad_air(self, state: RaceState, seat: int) -> Floats:
        return np.array(state.boats["bad_air"][:, seat])

    def changes(self, before: Boats, now: Boats, course: Course) -> Iterator[Change]:
        return changes_round_a_course(before, now, course)

    def encoder(self, name: str = "") -> FullEncoder:
        return (FullEncoder if name == FullEncoder.name else CourseEncoder)(
            self.scenario, self.course
        )

    def random_start(self, state: RaceState, rng: np.random.Generator) -> None:
        full_practice.random_start(state, self.specs[0], self.constants.committee, rng)
        batch.settle(state, self.constants)

    def perturb(self, state: RaceState, chosen: Bools, rng: np.random.Generator) -> None:
        moved = state.copy(races := np.flatnonzero(chosen & (state.time_s < self.gun_s)))
        full_practice.perturb(moved, self.specs[0], self.constants.committee, rng)
        batch.settle(moved, self.constants)
        state.put(races, moved)

    def precompile_evaluator(self) -> None:
        anywhere = self.resume(np.zeros((1, 2), self.dtype), np.zeros(1))
        self.evaluator().best_orders(anywhere.observe(Seat.A))
        self.encoder().encode_state(anywhere, 0, np.arange(1))
        anywhere.to_go_m()

    def evaluator(self) -> Evaluator:
        return NetworkEvaluator(shipped(), self, "optimal")

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        raise InputError(f"{self.scenario.name} is the full race, which needs no solving")


@cache
def _fallback_class() -> type[Policy]:
    return installed_class(_FALLBACK)
