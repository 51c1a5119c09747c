"""A skipper may sail only some phases of the full race. Another relieves it for the rest."""

from collections.abc import Callable, Collection

import numpy as np

from racesim.arrays import Bools, Integers
from racesim.engine.observation import BatchObservation, Point, read_only
from racesim.engine.policy import Policy
from racesim.errors import InputError
from racesim.physics.terms import PHASES, Phase

_ROUNDS_FROM_ZONES = 2.0


class Relief:
    def __init__(
        self, phases: Collection[Phase], stand_in: Policy, windward_mark_m: Point, zone_m: float
    ) -> None:
        self._is_its_own = np.array([phase in phases for phase in PHASES])
        self._stand_in = stand_in
        self._knows_only_beats = set(phases) == {"beat"}
        self._mark_m, self._rounds_from_m = windward_mark_m, _ROUNDS_FROM_ZONES * zone_m

    def orders(
        self, seen: BatchObservation, ask: Callable[[BatchObservation], Integers]
    ) -> Integers:
        """To the skipper, a race in another phase looks like one that has ended."""
        is_its_own = self._is_its_own[np.where(seen.me.leg == 0, 0, 2 - seen.me.leg % 2)]
        own_mark = seen.mark
        if self._knows_only_beats:
            # It expects the whole batch to race to one mark, and to finish there.
            own_mark = self._mark_m
            is_its_own &= ~self._is_rounding(seen)
        relieved = self._stand_in.decide_batch(seen._replace(racing=seen.racing & ~is_its_own))
        if not self._is_its_own.any():
            return np.asarray(relieved, np.int64)
        its = ask(seen._replace(racing=read_only(seen.racing & is_its_own), mark=own_mark))
        return np.where(is_its_own, its, relieved)

    def _is_rounding(self, seen: BatchObservation) -> Bools:
        x_m, y_m = self._mark_m
        is_near = np.hypot(seen.me.x_m - x_m, seen.me.y_m - y_m) < self._rounds_from_m
        return np.asarray(is_near | (seen.me.y_m > y_m))


def phases_of(policy: Policy) -> set[Phase]:
    phases: object = policy.phases
    if not (
        isinstance(phases, list | tuple | set | frozenset) and all(it in PHASES for it in phases)
    ):
        raise InputError(f"phases must be a tuple of some of {PHASES}, not {phases!r:.60}")
    return set(phases)
