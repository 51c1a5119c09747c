"""A skipper may sail only some phases of the full race. Another relieves it for the rest."""

from collections.abc import Callable, Collection

import numpy as np

from racesim.arrays import Integers
from racesim.engine.observation import BatchObservation, Point, read_only
from racesim.engine.policy import Policy
from racesim.errors import InputError
from racesim.physics.terms import PHASES, Phase


class Relief:
    def __init__(self, phases: Collection[Phase], stand_in: Policy, windward_mark_m: Point) -> None:
        self._is_its_own = np.array([phase in phases for phase in PHASES])
        self._stand_in = stand_in
        # A skipper written for one beat expects the whole batch to have one mark.
        self._shared_mark = {"mark": windward_mark_m} if set(phases) == {"beat"} else {}

    def orders(
        self, seen: BatchObservation, ask: Callable[[BatchObservation], Integers]
    ) -> Integers:
        """To the skipper, a race in another phase looks like one that has ended."""
        is_its_own = self._is_its_own[np.where(seen.me.leg == 0, 0, 2 - seen.me.leg % 2)]
        relieved = self._stand_in.decide_batch(seen._replace(racing=seen.racing & ~is_its_own))
        if not self._is_its_own.any():
            return np.asarray(relieved, np.int64)
        its = ask(seen._replace(racing=read_only(seen.racing & is_its_own), **self._shared_mark))
        return np.where(is_its_own, its, relieved)


def phases_of(policy: Policy) -> set[Phase]:
    phases: object = policy.phases
    if not (
        isinstance(phases, list | tuple | set | frozenset) and all(it in PHASES for it in phases)
    ):
        raise InputError(f"phases must be a tuple of some of {PHASES}, not {phases!r:.60}")
    return set(phases)
