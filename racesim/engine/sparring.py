"""A skipper in one seat of a batch whose races end and begin again, as they do for a learner."""

from collections.abc import Sequence

from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation, race_by_race
from racesim.engine.policy import Policy, SkipperFactory, checked_orders
from racesim.engine.seeds import skippers_stream
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat


class SparringPartner:
    def __init__(
        self, skipper: SkipperFactory, seat: Seat, kind: RaceKind, seeds: Sequence[int]
    ) -> None:
        self.name, self.seat = skipper.name, seat
        self._skipper, self._scenario = skipper, kind.scenario.without_log
        self._is_shared = skipper.decides_for_a_batch
        self._policies = list(map(self._started, seeds[:1] if self._is_shared else seeds))
        self._fallback = kind.fallback_for(self._policies[0])

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        for race, seed in () if self._is_shared else zip(races, seeds, strict=True):
            self._policies[race] = self._started(seed)

    def orders(self, seen: BatchObservation) -> Orders:
        if not self._fallback:
            return self._ask(seen)
        return Orders.of(self._fallback.orders(seen, lambda its: self._ask(its).action))

    def _started(self, seed: int) -> Policy:
        policy = self._skipper.new_policy()
        policy.start(self._scenario, skippers_stream(seed, self.seat))
        return policy

    def _ask(self, seen: BatchObservation) -> Orders:
        if self._is_shared:
            return checked_orders(self._policies[0].decide_batch(seen), len(seen.racing))
        races = zip(self._policies, seen.racing, race_by_race(seen), strict=True)
        orders = [policy.decide(one) if racing else Action.HOLD for policy, racing, one in races]
        return checked_orders(orders, len(orders))
