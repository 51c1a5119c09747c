"""Getting the slow first steps done ahead of a tournament: compiling, solving, loading tables."""

from collections.abc import Iterable

from racesim.engine.batch import Batch
from racesim.engine.policy import Policy, SkipperFactory, deciding_method
from racesim.engine.runner import RaceRunner
from racesim.physics.terms import Action
from racesim.scenario.settings import Scenario


def warm_up(skippers: Iterable[SkipperFactory], scenario: Scenario) -> None:
    """Only our own skippers take part. A user's might hang, or remember it."""
    batch = Batch.of(scenario, [0])
    batch.take_orders(lambda seen: Action.HOLD * seen.me.tack)
    batch.sail()
    batch.margin_m(0)
    for skipper in skippers:
        if is_ours(skipper.new_policy()):
            RaceRunner((skipper, skipper), scenario, [0]).step()


def is_ours(policy: Policy) -> bool:
    return type(policy).__module__.startswith("racesim.")


def decides_for_a_batch(skipper: SkipperFactory) -> bool:
    return deciding_method(type(skipper.new_policy())) == "decide_batch"
