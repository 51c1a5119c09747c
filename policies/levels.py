"""Four opponents on the way up to `optimal`. They err as people do, in the same boat as anyone."""

from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario

_FORGETS_AFTER_S = 5.0


class _Late(Policy):
    """Sails as `mind` would, but tacks only once it has wanted to for `delay_s`."""

    mind: str
    delay_s: float

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        is_unsolved = scenario.kind == "full" and self.mind == "optimal"
        mind = "textbook" if is_unsolved else self.mind
        self._mind: Policy = entry_points(group="racesim.policies")[mind].load()()
        self._mind.start(scenario, rng)
        self._first_wish_s = self._last_wish_s = np.array(-np.inf)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        wishes = (np.asarray(self._mind.decide_batch(seen)) == Action.TACK) & ~seen.me.tacking
        is_new = wishes & (np.abs(seen.time_s - self._last_wish_s) > _FORGETS_AFTER_S)
        self._first_wish_s = np.where(is_new, seen.time_s, self._first_wish_s)
        self._last_wish_s = np.where(wishes, seen.time_s, self._last_wish_s)
        acts = wishes & (seen.time_s - self._first_wish_s >= self.delay_s)
        return np.where(acts, Action.TACK, Action.HOLD)


class Beginner(_Late):
    """Never looks at the other boat, and tacks a minute late."""

    mind, delay_s = "router", 60.0


class Weekender(_Late):
    """Never looks at the other boat, and tacks fifteen seconds late."""

    mind, delay_s = "router", 15.0


class ClubRacer(_Late):
    """Covers when ahead, but sixteen seconds late."""

    mind, delay_s = "cover", 16.0


class Champion(_Late):
    """Sees all that `optimal` does, seven seconds late."""

    mind, delay_s = "optimal", 7.0
