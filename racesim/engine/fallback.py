"""A skipper may sail only some phases of the full race. A fallback sails the rest."""

from collections.abc import Callable, Collection

import numpy as np

from racesim.arrays import Bools
from racesim.engine.observation import BatchObservation, Point, read_only
from racesim.engine.policy import Policy, checked_orders
from racesim.errors import InputError
from racesim.physics.races import Orders
from racesim.physics.terms import PHASES, LegKindName, Phase

_ROUNDS_FROM_ZONES = 2.0
_LEGS_IN: dict[Phase, tuple[LegKindName, ...]] = {
    "prestart": ("start",),
    "beat": ("beat",),
    "run": ("reach", "run"),
}


class FallbackSkipper:
    def __init__(
        self,
        phases: Collection[Phase],
        policy: Policy,
        windward_mark_m: Point | None,
        zone_m: float,
    ) -> None:
        """There is no `windward_mark_m` if the beats end at more than one."""
        self.phases = tuple(phase for phase in PHASES if phase in phases)
        self._own_legs = [kind for phase in phases for kind in _LEGS_IN[phase]]
        self._policy = policy
        self._knows_only_beats = set(phases) == {"beat"}
        self._mark_m, self._rounds_from_m = windward_mark_m, _ROUNDS_FROM_ZONES * zone_m

    def orders(self, seen: BatchObservation, ask: Callable[[BatchObservation], Orders]) -> Orders:
        """To the skipper, a race in another phase looks like one that has ended."""
        is_its_own = self.leaves_to_the_skipper(seen)
        answer = self._policy.decide_batch(seen._replace(racing=seen.racing & ~is_its_own))
        fallbacks = checked_orders(answer, len(is_its_own))
        if not self._own_legs:
            return fallbacks
        shown = seen._replace(racing=read_only(seen.racing & is_its_own))
        if self._knows_only_beats:
            # It expects the whole batch to race to one mark, and to finish there.
            shown = shown._replace(mark=self._mark_m or seen.mark)
            shown._is_one_beat = True
        its = ask(shown)
        return Orders(*(np.where(is_its_own, *both) for both in zip(its, fallbacks, strict=True)))

    def leaves_to_the_skipper(self, seen: BatchObservation) -> Bools:
        is_its_own = np.zeros_like(seen.racing)
        for kind in self._own_legs:
            is_its_own |= seen.leg_kind == kind
        return is_its_own & ~self._is_rounding(seen) if self._knows_only_beats else is_its_own

    def _is_rounding(self, seen: BatchObservation) -> Bools:
        assert seen.mark
        x_m, y_m = seen.mark
        is_near = np.hypot(seen.me.x_m - x_m, seen.me.y_m - y_m) < self._rounds_from_m
        return np.asarray(is_near | (seen.me.y_m > y_m))


def phases_of(policy: Policy) -> set[Phase]:
    phases: object = policy.phases
    if not (
        isinstance(phases, list | tuple | set | frozenset) and all(it in PHASES for it in phases)
    ):
        raise InputError(f"phases must be a tuple of some of {PHASES}, not {phases!r:.60}")
    return set(phases)
