"""Sailing without a window: one race, or one step to get a skipper's slow start done."""

import os

from racesim.engine.kind import kind_of
from racesim.engine.policy import Policy, SkipperFactory
from racesim.engine.race import LiveRace, Race, Recording
from racesim.engine.runner import RaceRunner, Watch, unwatched
from racesim.engine.seeds import checked_seed
from racesim.physics.races import Orders
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike, find_unattended


def run_race(
    a: SkipperLike,
    b: SkipperLike,
    scenario: Scenario | str | os.PathLike[str] = DEFAULT_SCENARIO,
    seed: int | None = None,
) -> Race:
    """Sail one race. Without a seed, one is chosen and kept in the result.

    A skipper is named as on the command line, or is a `Policy` class or instance. One that raises
    or returns nonsense forfeits, with the reason in `race.result.faults`.
    """
    scenario, seed = as_scenario(scenario), checked_seed(seed)
    skippers = (_itself(a), find_unattended(b) if b is a else _itself(b))
    return LiveRace(skippers, scenario, seed).finish()


def _itself(wanted: SkipperLike) -> SkipperFactory:
    """An instance sails a single race uncopied, so that its owner can look into it afterwards."""
    skipper = find_unattended(wanted)
    return SkipperFactory(skipper.name, lambda: wanted) if isinstance(wanted, Policy) else skipper


def warm_up(skipper: SkipperFactory, scenario: Scenario, watch: Watch = unwatched) -> None:
    """It sails one step from each seat. Nothing that it does wrong here is held against it."""
    state = kind_of(scenario).batch([0])  # the engine's own part, in case the skipper fails
    recording = Recording(state, 0, 0, (skipper.name, skipper.name))
    state.advance(Orders.holding(1), Orders.holding(1))
    recording.record_orders()
    runner = RaceRunner((skipper, skipper), scenario, [0], watch)
    runner.step()
    runner.abandon()
