"""The lesson's opponent, and the easiest that the menu has for a race round a course."""

from racesim.engine.observation import Observation
from racesim.engine.policy import Policy, SkipperFactory
from racesim.physics.terms import PHASES, Action
from racesim.skippers.finding import find_skipper


class _LeavesItToTheHelm(Policy):
    """Its one order is to gybe away from the other boat after the entry."""

    phases = PHASES

    def decide(self, seen: Observation) -> Action:
        me = seen.me
        is_first_turn = me.has_entered and not (me.leg or me.tacks or me.gybes)
        return Action.TACK if is_first_turn else Action.HOLD


THE_HELM = SkipperFactory("the helm", _LeavesItToTheHelm)


def skipper_named(name: str) -> SkipperFactory:
    """Only the window knows this one."""
    return THE_HELM if name == THE_HELM.name else find_skipper(name)
