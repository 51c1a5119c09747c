"""The class that every skipper extends."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from racesim.engine.observation import BatchObservation, Observation, batch_of_one, race_by_race
from racesim.errors import InputError
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Phase, Tack
from racesim.scenario.settings import Scenario

_ACTIONS = len(Action)


class Policy:
    """A way of sailing. Write either `decide` or, for speed in tournaments, `decide_batch`."""

    data_files: Sequence[str | os.PathLike[str]] = ()
    """Files that it reads with `racesim.toolbox.open_data_file`, such as weights.

    A tournament sends them to its workers, and will not resume if they have changed.
    """

    phases: Sequence[Phase] = ("beat",)
    """Which it sails of the full race's "prestart", "beat" and "run". `textbook` sails the rest."""

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        """Get ready for a race. Draw any chance from `rng`, so that a seed repeats the race."""

    def decide(self, seen: Observation) -> Action:
        """The order for the next step."""
        if type(self).decide_batch is Policy.decide_batch:
            raise NotImplementedError(f"{type(self).__name__} needs decide or decide_batch")
        return Action(np.asarray(self.decide_batch(batch_of_one(seen)))[0])

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        """An order for each race of a batch, each decided from that race alone."""
        return [self.decide(one) for one in race_by_race(seen)]


@runtime_checkable
class Steered(Protocol):
    """A policy that a person steers: the window adds an order for each key pressed."""

    key_presses: deque[Action]
    key_held: Action


@dataclass(frozen=True)
class SkipperFactory:
    """A named source of policies, so that each race can have a clean one."""

    name: str
    new_policy: Callable[[], Policy]
    is_steered: bool = False
    """Whether a person must be at the keyboard."""

    @property
    def decides_for_a_batch(self) -> bool:
        return deciding_method(type(self.new_policy())) == "decide_batch"


Rivals = tuple[SkipperFactory, SkipperFactory]
"""The skippers of A and B."""


def deciding_method(policy_class: type[Policy]) -> str | None:
    """`"decide"` or `"decide_batch"`: whichever the class, or else its nearest base, wrote."""
    for ancestor in policy_class.__mro__:
        for method in ("decide_batch", "decide"):
            if ancestor is not Policy and method in vars(ancestor):
                return method
    return None


def are_actions(answer: object, shape: tuple[int, ...], count: int = _ACTIONS) -> bool:
    """Whether it is an array of that shape, of the first `count` actions."""
    try:
        actions = np.asarray(answer)
    except (Exception, SystemExit):
        return False
    if actions.shape != shape or actions.dtype.kind not in "iu" or isinstance(answer, Tack):
        return False
    return not np.count_nonzero(actions.astype(np.uint64) >= count)  # one below 0 becomes huge


def checked_orders(answer: ArrayLike, races: int, count: int = _ACTIONS) -> Orders:
    if not are_actions(answer, (races,), count):
        raise InputError(f"expected {races} actions from 0 to {count - 1}, not {answer!r:.60}")
    return Orders.of(answer)
