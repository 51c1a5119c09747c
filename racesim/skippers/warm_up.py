"""Getting a skipper's slow first steps done ahead of a race: compiling, solving, loading."""

import numpy as np

from racesim.engine.kind import kind_of
from racesim.engine.policy import SkipperFactory
from racesim.engine.runner import RaceRunner, Watch, unwatched
from racesim.scenario.settings import Scenario


def warm_up(skipper: SkipperFactory, scenario: Scenario, watch: Watch = unwatched) -> None:
    """It sails one step from each seat. Nothing that it does wrong here is held against it."""
    batch = kind_of(scenario).batch([0])  # the engine's own part, in case the skipper fails
    batch.take_orders(lambda _: np.zeros(1, np.int64))
    batch.sail()
    batch.margin_m(0)
    RaceRunner((skipper, skipper), scenario, [0], watch).step()
