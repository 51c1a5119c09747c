"""What a kind of race must say of itself. docs/development.md has the recipe for a new one."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.batch import Batch
from racesim.engine.course import Course, Line, Mark
from racesim.engine.evaluator import Evaluator
from racesim.engine.events import Event, events_between
from racesim.engine.observation import Boat
from racesim.engine.policy import Policy
from racesim.engine.relief import Relief
from racesim.engine.senses import Senses
from racesim.errors import InputError
from racesim.physics.state import Boats, dtype_of
from racesim.physics.terms import Action, SeatName
from racesim.scenario import KINDS
from racesim.scenario.real import LegKind
from racesim.scenario.settings import Scenario

__all__ = ["Course", "Line", "Mark", "RaceKind", "kind_named", "kind_of"]


class RaceKind(ABC):
    """One scenario's race, as its kind sails it."""

    revision: int
    """Of its behaviour. Raise it when the same seeds would give other results."""
    orders: tuple[Action, ...]
    """Those that have an effect."""
    state: type
    """A boat's fields: `BoatState`, or a protocol that extends it."""
    shown_fields: tuple[str, ...] = ()
    """Those of them that a skipper is shown, beyond the ones that it sees in any race."""
    batch_type: type[Batch]
    scenario_type: type[Scenario] = Scenario
    preset = ""
    kernels: tuple[Callable[..., Any], ...] = ()
    """Those that a race of `preset` with `optimal` calls, for compiling ahead and for its bar."""
    widest_batch = 1
    """Times the usual. Where a step takes much Python, it pays to sail more races at once."""
    course = Course()
    leg_ends: tuple[Mark | Line, ...] = ()
    """What a boat sails for, by her `leg`. A race that has any has a `FullBoatState`."""
    leg_kinds: tuple[LegKind, ...] = ()
    gun_s = 0.0
    likely_duration_s: float
    has_forecast = False
    """Whether its evaluator knows the chance to win, which the coach needs."""
    knows_the_line = knows_wind_speed = True
    """GPS tracks tell neither, so a real race shows no time to burn and no gusts."""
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
        self.further_fields = [name for name in self.dtype.names or () if name not in Boat._fields]

    def course_for(self, seed: int) -> Course:
        """A kind whose seeds each lay their own course says so here."""
        return self.course

    def batch(self, seeds: Sequence[int]) -> Batch:
        """A race for each seed, at its start."""
        winds_deg = np.zeros((len(seeds), self.scenario.race.steps + 1), order="F")
        batch = self.batch_type(self, np.zeros((len(seeds), 2), self.dtype), winds_deg)
        batch.start(range(len(seeds)), seeds)
        return batch

    def resume(self, boats: Boats, wind_deg: Floats, steps_sailed: Integers | int = 0) -> Batch:
        """Races that go on from a copy of `boats`, in a wind that holds unless told otherwise."""
        shape = (len(boats), self.scenario.race.steps + 1)
        winds_deg = np.broadcast_to(wind_deg[:, np.newaxis], shape)
        return self.batch_type(self, boats.copy(), winds_deg, steps_sailed)

    def events_between(
        self, before: np.void, now: np.void, time_s: float, boat: SeatName
    ) -> Iterator[Event]:
        """From one boat's state in two rows running."""
        return events_between(before, now, time_s, boat)

    def relief_for(self, policy: Policy) -> Relief | None:
        """For a policy that has been started, if it does not sail all of this race."""
        return None

    def senses(self) -> Senses:
        """With these, and a batch that can `scatter`, a skipper can be trained for it."""
        raise InputError(f"no skipper can be trained for {self.scenario.name}'s kind of race")

    def rehearse_judging(self) -> None:  # noqa: B027
        """Call the evaluator's kernels but not the physics, so that two cores can compile both."""

    @abstractmethod
    def evaluator(self) -> Evaluator:
        """Solved now, if it is stored nowhere."""

    @abstractmethod
    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        """Store all that the evaluator needs. Returns what `racesim solve --json` prints."""


def kind_of(scenario: Scenario, name: str | None = None) -> RaceKind:
    """With a `name`, the scenario's boats and wind in that other kind of race."""
    return kind_named(name or scenario.kind)(scenario)


def kind_named(name: str) -> type[RaceKind]:
    kind: type[RaceKind] = pkgutil.resolve_name(KINDS[name])
    return kind
