"""The full match race: prestart, start, beat, rounding, run and finish."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.batch import AskSkipper, Batch
from racesim.engine.course import Course, Leg, Line, Mark
from racesim.engine.evaluator import Evaluator
from racesim.engine.events import Event
from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation, Boat, read_only
from racesim.engine.policy import Policy
from racesim.engine.relief import Relief, phases_of
from racesim.engine.result import Ending, Faults, Result
from racesim.engine.seeds import dice, dice_keys, stream
from racesim.engine.senses import Senses
from racesim.errors import InputError
from racesim.kinds.full_events import full_events_between
from racesim.kinds.full_scatter import jogged, scattered
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.full_features import describe
from racesim.network.full_senses import FullSenses
from racesim.network.weights import shipped
from racesim.physics import gusts
from racesim.physics.full import batch
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.constants import PENALTY_LENGTHS, ZONE_LENGTHS
from racesim.physics.full.navigation import BERTH_LENGTHS
from racesim.physics.full.state import FullBoatState, count_roundings
from racesim.physics.kernel import packed
from racesim.physics.state import Boats
from racesim.physics.terms import PHASES, SEAT_NAMES, Action, Rule, Seat, SeatName
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY
from racesim.scenario.settings import Opening, Scenario
from racesim.skippers.finding import installed_class

_STAND_IN = "textbook"
# The assist tries an order, and then sees whether the helm can keep her out of trouble.
_TRIES_S, _THEN_HOLDS_S = 1.0, 5.0


class FullBatch(Batch):
    kind: "Full"

    def __init__(self, *states: Any) -> None:
        super().__init__(*states)
        races, legs = len(self.boats), int(self.kind.layout.last_leg) + 1
        self.wind_waves = np.zeros((races, *gusts.WAVES_SHAPE))
        self._dice_keys = np.zeros((races, 2), np.uint64)
        self._legs_began_s = np.zeros((races, 2, legs))

    def _prepare(
        self, races: Sequence[int], seeds: Sequence[int], boats: Boats, openings: list[Opening]
    ) -> None:
        waves = [gusts.draw_waves(self.scenario.wind, stream(seed, "gusts")) for seed in seeds]
        self.wind_waves[races] = self._waves_to_launch_in = np.array(waves)
        self._dice_keys[races] = np.array([dice_keys(seed) for seed in seeds], np.uint64)
        race = self.scenario.race
        if race.prestart_s and race.has_entry:
            return
        starts = [(opening.a, opening.b) for opening in openings]
        boats["has_entered"] = True
        boats["leg"] = [[0 if race.prestart_s else it.leg for it in pair] for pair in starts]
        boats["trim_deg"] = [[it.angle_deg for it in pair] for pair in starts]
        boats["penalties_owed"] = [[it.penalties_owed for it in pair] for pair in starts]
        count_roundings(boats)

    def scatter(self, races: Integers, rng: np.random.Generator) -> None:
        boats, time_s = scattered(self.boats[races], self.kind.specs[0], self.kind.layout, rng)
        self._skip_to(races, time_s)
        self._put(races, boats)

    def jog(self, chosen: Bools, rng: np.random.Generator) -> None:
        races = np.flatnonzero(chosen & (self.time_s < self.kind.gun_s))
        in_reach_m = (self.kind.gun_s - self.time_s[races]) * self.kind.specs[0].beat_mps
        self._put(races, jogged(self.boats[races], in_reach_m, self.kind.layout, rng))

    def _put(self, races: Integers, boats: Boats) -> None:
        wind = (self.wind_waves[races], self.time_s[races], self.wind_deg[races])
        batch.settle(boats, *wind, self.kind.constants)
        self.boats[races] = boats

    def place(self, race: int, boats: Boats, before: Boats) -> None:
        super().place(race, boats, before)
        for seat in np.flatnonzero(boats["leg"] > before["leg"]):
            self._legs_began_s[race, seat, boats["leg"][seat]] = boats["leg_began_s"][seat]

    def launch(self, boats: Boats, wind_deg: Floats) -> bool:
        return batch.launch(boats, self._waves_to_launch_in, wind_deg, self.kind.constants)

    def observe(self, seat: Seat, in_full: bool = False) -> BatchObservation:
        """The wind is that at her boat, and the mark is her next."""
        boats, kind = self.boats[:, seat], self.kind
        mark = (read_only(np.zeros(len(boats))), read_only(kind.leg_ends_m[boats["leg"]]))
        seen = (
            super()
            .observe(seat, in_full)
            ._replace(wind_deg=read_only(boats["wind_deg"]), mark=mark)
        )
        seen.to_gun_s, seen.line = (
            read_only(kind.layout.gun_s - self.time_s),
            kind.course.lines[0].ends_m,
        )
        seen.leg_kind = read_only(kind.course.kinds_of(boats["leg"]))
        seen.wind_speed_mps = read_only(boats["wind_speed_mps"])
        wind = (self.wind_waves, self.time_s, self.wind_deg, self.scenario.wind.speed_mps)
        upwind = batch.wind_to_windward(self.boats, int(seat), self.racing, *wind)
        seen.upwind_mps, seen.upwind_deg = map(read_only, upwind)
        seen.dice = read_only(dice(self._dice_keys[:, seat], self.steps_sailed))
        return seen

    def take_orders(self, ask: AskSkipper) -> None:
        """Both decide at once."""
        orders = np.array([ask(Seat.A), ask(Seat.B)])
        refusals = {seat: self.rule_broken_by(orders[seat], seat) for seat in self.assisted}
        for seat, rules in refusals.items():
            orders[seat, rules != Rule.NONE] = Action.HOLD
        batch.take_orders(self.boats, self.racing, orders, self.time_s, self.kind.constants)
        for seat, rules in refusals.items():
            self.boats["refusal"][rules != Rule.NONE, seat] = rules[rules != Rule.NONE]

    def rule_broken_by(self, orders: Integers, seat: Seat) -> Integers:
        """If she were steered so for a moment, with the other boat left to her helm."""
        trial = FullBatch(self.kind, self.boats.copy(), self.winds_deg, self.steps_sailed)
        trial.wind_waves, rules = self.wind_waves, np.zeros(len(orders), np.int64)
        trial.racing = self.racing & np.isin(orders, (Action.LUFF, Action.BEAR_AWAY))
        holding, step_s = np.zeros_like(orders), self.scenario.race.step_s
        for sailed_s in np.arange(0, _TRIES_S + _THEN_HOLDS_S, step_s):
            if not trial.racing.any():
                break
            trial.take_orders(
                {seat: orders if sailed_s < _TRIES_S else holding, 1 - seat: holding}.__getitem__
            )
            fouls = trial.boats["foul"][:, seat]
            is_called = trial.racing & (fouls > Rule.ENTERING)
            rules[is_called], trial.racing[is_called] = fouls[is_called], False
            trial.sail(self.wind_deg)  # she cannot know the shifts to come
        return rules

    def bad_air(self, seat: int) -> Floats:
        return np.array(self.boats["bad_air"][:, seat])

    def to_go_m(self, races: slice = slice(None)) -> Floats:
        return batch.distances_to_go_m(self.boats[races], self.wind_deg[races], self.kind.constants)

    def margin_m(self, race: int) -> float:
        """Nobody leads before the gun."""
        to_go_m = self.to_go_m(slice(race, race + 1))
        is_racing = self.time_s[race] >= self.kind.layout.gun_s or self.boats["leg"][race].any()
        return float(to_go_m[0, Seat.B] - to_go_m[0, Seat.A]) if is_racing else 0.0

    def result(self, race: int, ending: Ending, faults: Faults = (None, None)) -> Result:
        result, pair = super().result(race, ending, faults), self.boats[race]
        legs, began_s = pair["leg"].tolist(), self._legs_began_s[race].tolist()
        if ending == "disqualification":
            result = replace(result, winner=SEAT_NAMES[int(pair["penalties_owed"].argmin())])
        margin_s = None
        if result.margin_m is not None:
            behind = Seat.B if result.margin_m > 0 else Seat.A
            margin_s = result.margin_m / self.kind.vmg_mps(behind, legs[behind])
        return replace(
            result,
            margin_s=margin_s,
            starts_s=tuple(began_s[seat][1] if legs[seat] else None for seat in Seat),
            roundings_s=tuple(tuple(began_s[seat][2 : legs[seat] + 1]) for seat in Seat),
            over_early=tuple(pair["was_recalled"].tolist()),
            gybes=tuple(pair["gybes"].tolist()),
        )

    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        was_racing, wind = self.racing.copy(), (self.wind_waves, then_s, self.wind_deg)
        sailed_s = batch.sail(
            self.boats, self.racing, *wind, self._legs_began_s, self.kind.constants
        )
        ended: dict[int, Ending] = {}
        for race in np.flatnonzero(was_racing & ~self.racing).tolist():
            self.time_s[race] = then_s[race] + max(sailed_s[race], 1e-9)
            is_out = self.boats["penalties_owed"][race].max() >= PENALTIES_TO_DISQUALIFY
            ended[race] = "disqualification" if is_out else "finish"
        return ended


class Full(RaceKind):
    revision = 1
    orders = tuple(Action)
    state = FullBoatState
    shown_fields = tuple(Boat.__annotations__)
    batch_type = FullBatch
    preset = "short-match"
    kernels = (batch.launch, batch.take_orders, batch.sail, batch.wind_to_windward, describe)
    widest_batch = 4
    has_forecast = True
    penalty_lengths = PENALTY_LENGTHS
    boat_colour_names = ("blue", "yellow")
    boat_colours = ("#1848c8", "#b07c00")
    hints = (
        "You are the {colour} boat. The arrows steer, and {tack} tacks or gybes.",
        "Hold {ease} to ease the sails and slow down.",
        "Be just behind the line, at full speed, when the clock reaches 0:00.",
        "Leave the marks to starboard. Let go, and the helm sails the course.",
    )
    at_the_time_limit = "the boat with less to sail wins"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        race = constants_of(scenario.without_log)
        self.constants, self.layout, self.specs = packed(race), race.layout, (race.a, race.b)
        half_line_m, windward_m, leeward_m, last_leg, length_m, _, gun_s = self.layout
        sizes_m, laps = (ZONE_LENGTHS * length_m, BERTH_LENGTHS * length_m), int(last_leg) // 2
        marks = [Mark("windward mark", (0.0, windward_m), *sizes_m)]
        marks += [Mark("leeward mark", (0.0, leeward_m), *sizes_m)] * (laps > 1)
        line = Line("line", ((-half_line_m, 0.0), (half_line_m, 0.0)))
        self.leg_ends, self.gun_s = (line, *(marks * laps)[: 2 * laps - 1], line), gun_s
        self.leg_kinds = ("start", *(("beat", "run") * laps))
        self.course = Course.of(list(map(Leg, self.leg_kinds, self.leg_ends)))
        self.leg_ends_m = np.array([0.0, *([windward_m, leeward_m] * laps)[:-1], 0.0])
        """The y of the mark or the line that ends each leg."""

        lap_s = sum(windward_m / self.vmg_mps(Seat.A, leg) for leg in (1, 2))
        self.likely_duration_s = gun_s + 1.1 * laps * lap_s
        prestart = f"A {gun_s / 60:g}-minute prestart, then" if gun_s else "No prestart, and"
        self.summary = f"{prestart} {laps} lap{'s' * (laps > 1)} of {windward_m:,.0f} m each way."

    def vmg_mps(self, seat: Seat, leg: int) -> float:
        """Her speed straight up or down the wind, on that leg."""
        spec, is_a_run = self.specs[seat], leg > 0 and leg % 2 == 0
        speed_mps, angle_deg = (
            (spec.run_mps, spec.run_deg) if is_a_run else (spec.beat_mps, spec.beat_deg)
        )
        return speed_mps * abs(math.cos(math.radians(angle_deg)))

    def events_between(
        self, before: np.void, now: np.void, time_s: float, boat: SeatName
    ) -> Iterator[Event]:
        return full_events_between(before, now, time_s, boat)

    def relief_for(self, policy: Policy) -> Relief | None:
        if (phases := phases_of(policy)) == set(PHASES):
            return None
        stand_in = _stand_in_class()()
        stand_in.start(self.scenario.without_log, stream(0, "relief"))  # it draws no chance
        windward = self.course.marks[0]
        return Relief(phases, stand_in, windward.position_m, windward.ring_m)

    def senses(self) -> Senses:
        return FullSenses(self.scenario)

    def rehearse_judging(self) -> None:
        anywhere = self.resume(np.zeros((1, 2), self.dtype), np.zeros(1))
        self.evaluator().best_orders(anywhere.observe(Seat.A))
        anywhere.to_go_m()

    def evaluator(self) -> Evaluator:
        return NetworkEvaluator(shipped(), self, "optimal")

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        raise InputError(f"{self.scenario.name} is the full race, which needs no solving")


@cache
def _stand_in_class() -> type[Policy]:
    return installed_class(_STAND_IN)
