"""Getting a skipper's slow first steps done ahead of a race: compiling, solving, loading."""

from racesim.engine.kind import kind_of
from racesim.engine.policy import SkipperFactory
from racesim.engine.race import Recording
from racesim.engine.runner import RaceRunner, Watch, unwatched
from racesim.physics.races import Orders
from racesim.scenario.settings import Scenario


def warm_up(skipper: SkipperFactory, scenario: Scenario, watch: Watch = unwatched) -> None:
    """It sails one step from each seat. Nothing that it does wrong here is held against it."""
    state = kind_of(scenario).batch([0])  # the engine's own part, in case the skipper fails
    recording = Recording(state, 0, 0, (skipper.name, skipper.name))
    state.advance(Orders.holding(1), Orders.holding(1))
    recording.record_orders()
    RaceRunner((skipper, skipper), scenario, [0], watch).step()
