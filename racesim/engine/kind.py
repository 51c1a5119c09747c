"""What a kind of race must say of itself. docs/development.md has the recipe for a new one."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self, cast

import numpy as np
from msgspec.structs import replace

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.course import Course, table_of
from racesim.engine.evaluator import Evaluator, FeatureEncoder
from racesim.engine.events import Change, Event, changes_in_any_race, events_from
from racesim.engine.fallback import FallbackSkipper
from racesim.engine.observation import BatchObservation, Boat, Sight, read_only
from racesim.engine.policy import Policy
from racesim.engine.result import Ending, Faults, Result, result_of
from racesim.engine.seeds import key_of, opening_of, stream
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.physics import sailing, wind
from racesim.physics.conditions import CONDITIONS, Conditions
from racesim.physics.races import Orders, Races, roll_dice
from racesim.physics.sailing import performances_of
from racesim.physics.state import Boats, dtype_of
from racesim.physics.terms import SEAT_NAMES, TACK_NAMES, Action, Seat
from racesim.scenario import KINDS
from racesim.scenario.settings import Opening, Scenario


class RaceKind(ABC):
    """One scenario's race, as its kind sails it. It never changes: a `RaceState` does."""

    revision: int
    """Of its rules. Raise it when the same seeds and orders would give other results."""
    orders: tuple[Action, ...]
    """Those that have an effect."""
    state: type
    """A boat's fields: `BoatState`, or a protocol that extends it."""
    shown_fields: tuple[str, ...] = ()
    """Those of them that a skipper is shown, beyond the ones that it sees in any race."""
    recorded_fields: tuple[str, ...] = ("x_m", "y_m")
    """Those that no order changes, and so that a record gives as they were before the orders."""
    scoresheet: np.dtype[Any] = np.dtype(np.int8)
    waves = 0
    """How many make up its gusts and patches."""
    takes_turns = False
    """Whether B sees A's order carried out before deciding."""
    scenario_type: type[Scenario] = Scenario
    preset = ""
    kernels: tuple[Callable[..., Any], ...] = ()
    """Those that a race of `preset` with `optimal` calls, for compiling ahead and for its bar."""
    widest_batch = 1
    """Times the usual. Where a step takes much Python, it pays to sail more races at once."""
    constants: Any
    """Of the scenario, as the kind's kernels take them."""
    course = Course()
    gun_s = 0.0
    likely_duration_s: float
    has_forecast = False
    """Whether its evaluator knows the chance to win, which the coach needs."""
    knows_the_start_line = knows_the_line = knows_wind_speed = True
    """GPS tracks tell none of these, so a real race shows no time to burn and no gusts."""
    can_be_sailed_again = True
    tacks_are_instant = False
    penalty_lengths = 0.0
    boat_colour_names = ("red", "black")
    boat_colours = ("#de2c2c", "#14161a")
    """For lines and words on white."""
    # Its words: for the menu, for a person's first race, and for a race that runs out of time.
    summary: str
    hints: tuple[str, ...] = ()
    at_the_time_limit = ""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.dtype = scenario, dtype_of(self.state)
        self.further_fields = tuple(it for it in self.dtype.names or () if it not in Boat._fields)
        self.step_s, self.last_step = float(scenario.race.step_s), scenario.race.steps
        self.shifts = wind.shifts_of(scenario)
        self._counts_touches = "touches" in (self.scoresheet.names or ())

    @cached_property
    def without_log(self) -> Self:
        """For whatever a skipper can reach, since a log holds the wind to come."""
        return type(self)(self.scenario.without_log) if self.scenario.wind.log_deg else self

    # Making races.

    def course_for(self, seed: int) -> Course:
        """A kind whose seeds each lay their own course says so here. All have as many legs."""
        return self.course

    def conditions_for(self, seed: int) -> Conditions:
        """The current and the pattern of the shifts, in a kind that has them."""
        return cast(Conditions, np.zeros(1, CONDITIONS).view(np.recarray)[0])

    def batch(self, seeds: Sequence[int]) -> RaceState:
        """A race for each seed, at its start."""
        state = self.drawn(seeds)
        if not self.launch(state):
            raise InputError(f"{self.scenario.name}: the boats start with their hulls overlapping")
        return state

    def drawn(self, seeds: Sequence[int]) -> RaceState:
        """All that each seed decides. The boats have only a place and a tack, until `launch`."""
        winds_deg = np.array([wind.wind_deg(self.scenario, stream(it, "wind")) for it in seeds])
        state = self.resume(np.zeros((len(seeds), 2), self.dtype), winds_deg[:, 0])
        state = state._replace(winds_deg=winds_deg)
        state.dice_keys[:] = [[key_of(it, f"dice {name}") for name in SEAT_NAMES] for it in seeds]
        for race, course in enumerate(map(self.course_for, seeds)):
            if course is not self.course:
                state.legs[race] = table_of(course)
        self.open(state, seeds, [opening_of(self.scenario, seed) for seed in seeds])
        return state

    def open(self, state: RaceState, seeds: Sequence[int], openings: list[Opening]) -> None:
        starts = [(opening.a, opening.b) for opening in openings]
        state.boats["x_m"] = [[it.x_m for it in pair] for pair in starts]
        state.boats["y_m"] = [[it.y_m for it in pair] for pair in starts]
        state.boats["tack"] = [[TACK_NAMES.index(it.tack) for it in pair] for pair in starts]

    def resume(self, boats: Boats, wind_deg: Floats, steps_sailed: Integers | int = 0) -> RaceState:
        """Races of a copy of `boats`: on the usual course, in an even wind and still water."""
        races = len(boats)
        steps = np.zeros(races, np.int64) + steps_sailed
        arrays = Races(
            boats=boats.take(np.arange(races), axis=0),  # much quicker than `copy`, for records
            racing=np.ones(races, bool),
            steps_sailed=steps,
            time_s=steps * self.step_s,
            wind_deg=np.array(wind_deg, float),
            winds_deg=np.zeros((races, 0)),
            wind_keys=np.zeros(races, np.uint64),
            wind_waves=np.zeros((races, self.waves, 4)),
            conditions=np.zeros(races, CONDITIONS),
            dice_keys=np.zeros((races, 2), np.uint64),
            legs=table_of(self.course)[np.newaxis].repeat(races, axis=0),
            scoresheets=np.zeros(races, self.scoresheet),
        )
        return RaceState.of(self, arrays)

    def place(self, state: RaceState, boats: Boats, before: Boats) -> None:
        """Put a lone race's boats as a record has them. `before` is the record's row before."""
        state.boats[0] = boats
        if self._counts_touches:
            at_marks = boats["touching_mark"] if self.course.has_legs else (False, False)
            are_touching = np.array([boats["touching"][Seat.A], *at_marks])
            state.scoresheets["touches"] += are_touching > state.scoresheets["was_touching"]
            state.scoresheets["was_touching"] = are_touching

    # Sailing them.

    @abstractmethod
    def launch(self, state: RaceState) -> bool:
        """Get under way boats that have only a place and a tack. Returns whether all are clear."""

    @abstractmethod
    def take_orders(self, state: RaceState, a: Orders, b: Orders) -> None:
        """The first half of a step."""

    @abstractmethod
    def sail(self, state: RaceState, next_deg: Floats) -> Integers:
        """The second, which ends in that wind and with `run_clocks`. Returns each race's `End`."""

    def rule_broken_by(self, state: RaceState, orders: Orders, seat: Seat) -> Integers:
        """For the assist, in a kind that can tell: the `Rule` that each order would break."""
        return np.zeros_like(orders.action)

    def fallback_for(self, policy: Policy) -> FallbackSkipper | None:
        """For a policy that has been started, if it does not sail all of this race."""
        return None

    # Reading them.

    def observe(self, state: RaceState, seat: Seat, sight: Sight) -> BatchObservation:
        dice = roll_dice(state.dice_keys, int(seat), state.steps_sailed)
        return sight.observation(seat, read_only(state.wind_deg), self.scenario.mark, dice, {})

    @abstractmethod
    def margin_m(self, state: RaceState, race: int) -> float:
        """A's lead as the race is scored."""

    def result(self, state: RaceState, race: int, ending: Ending, faults: Faults) -> Result:
        time_s, lead_m = float(state.time_s[race]), self.margin_m(state, race)
        result = result_of(ending, state.boats[race], time_s, lead_m, faults)
        if not self._counts_touches:
            return result
        contacts, of_a, of_b = state.scoresheets["touches"][race].tolist()
        return replace(result, contacts=contacts, mark_touches=(of_a, of_b))

    def to_go_m(self, state: RaceState, races: slice) -> Floats | None:
        """Each boat's distance to the finish, if there is one, as `[race, seat]`."""
        return None

    def bad_air(self, state: RaceState, seat: int) -> Floats:
        """The share of that boat's speed that the other's wind shadow takes."""
        shadow = performances_of(self.scenario)[seat].shadow
        return 1 - sailing.wind_shares(state.boats, int(seat), state.wind_deg, shadow)

    def time_to_contact_s(self, state: RaceState, race: int, horizon_s: float) -> float:
        """If both carry on as they are. Infinite if not within `horizon_s`, or if they cannot."""
        return np.inf

    def events_in(self, before: Boats, now: Boats, time_s: Floats, course: Course) -> list[Event]:
        """In some rows of a track. `before` has the row before each."""
        return events_from(self.changes(before, now, course), now, time_s)

    def changes(self, before: Boats, now: Boats, course: Course) -> Iterator[Change]:
        return changes_in_any_race(before, now, "tack refused")

    # Judging them, and learning to.

    @abstractmethod
    def evaluator(self) -> Evaluator:
        """Solved now, if it is stored nowhere."""

    @abstractmethod
    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        """Store all that the evaluator needs. Returns what `racesim solve --json` prints."""

    def precompile_evaluator(self) -> None:  # noqa: B027
        """Call the evaluator's kernels but not the physics, so that two cores can compile both."""

    def encoder(self, name: str = "") -> FeatureEncoder:
        """With this and `random_start`, a skipper can be trained. The latest, unless named."""
        raise InputError(f"no skipper can be trained for {self.scenario.name}'s kind of race")

    def random_start(self, state: RaceState, rng: np.random.Generator) -> None:
        """Move races that have just begun to some later moment, for a learner to practise."""
        raise NotImplementedError

    def perturb(self, state: RaceState, chosen: Bools, rng: np.random.Generator) -> None:  # noqa: B027
        """Move the boats of these races a little, if a learner would fall into a rut there."""


def kind_of(scenario: Scenario, name: str | None = None) -> RaceKind:
    """With a `name`, the scenario's boats and wind in that other kind of race."""
    return kind_named(name or scenario.kind)(scenario)


def kind_named(name: str) -> type[RaceKind]:
    kind: type[RaceKind] = pkgutil.resolve_name(KINDS[name])
    return kind
