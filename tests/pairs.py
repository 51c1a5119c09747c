"""A tournament's races, without the seconds that its worker processes take to start."""

import numpy as np

from racesim.engine.policy import SkipperFactory
from racesim.engine.runner import sail_races
from racesim.skippers.finding import find_skipper


def margins_m(ours, theirs, scenario, pairs):
    """Our margins, from seat A and then from seat B."""
    rivals = [it if isinstance(it, SkipperFactory) else find_skipper(it) for it in (ours, theirs)]
    as_a, as_b = (sail_races(rivals[::order], scenario, range(pairs)) for order in (1, -1))
    return np.array([each.margin_m for each in as_a] + [-each.margin_m for each in as_b])
