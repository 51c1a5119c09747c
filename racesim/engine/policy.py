"""The class that every skipper extends."""

import math
import os
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Floats
from racesim.engine.observation import BatchObservation, Observation, batch_of_one, race_by_race
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.physics.races import ANGLE_DECIMALS, Orders
from racesim.physics.terms import Action, Phase, Tack
from racesim.scenario.settings import Scenario

_ACTIONS = len(Action)

Answer = Action | tuple[Action, float]
"""An order; or `Action.STEER` and an angle to the wind."""
BatchAnswer = ArrayLike | tuple[ArrayLike, ArrayLike]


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

    def decide(self, seen: Observation) -> Answer:
        """The order for the next step."""
        if type(self).decide_batch is Policy.decide_batch:
            raise NotImplementedError(f"{type(self).__name__} needs decide or decide_batch")
        (action,), (angle_deg,) = checked_orders(self.decide_batch(batch_of_one(seen)), 1)
        return Action(action) if np.isnan(angle_deg) else (Action(action), float(angle_deg))

    def decide_batch(self, seen: BatchObservation) -> BatchAnswer:
        """An order for each race of a batch, each decided from that race alone."""
        return [self.decide(one) for one in race_by_race(seen)]


class Relay(Policy):
    """It passes a race on to a skipper outside Python, which is also told how the race ended."""

    def finish(self, result: Result) -> None:
        raise NotImplementedError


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
    budget_s: float = math.inf
    """Its thinking time for a whole race."""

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


class BadOrderError(InputError):
    """A skipper's answer is no order. The message quotes it, and says why."""


def checked_order(answer: Any) -> tuple[int, float]:
    """Of `decide`: the action, and its angle or NaN."""
    is_a_pair = isinstance(answer, tuple) and len(answer) == 2
    if not _are_actions(action := answer[0] if is_a_pair else answer, (), _ACTIONS):
        raise BadOrderError(f"{answer!r:.60}, which is not an Action")
    return action, float(_checked_angles_deg(action, answer[1])) if is_a_pair else np.nan


def checked_orders(answer: Any, races: int, count: int = _ACTIONS) -> Orders:
    """Of `decide_batch`: an action for each race, with or without angles; or `decide`'s answers."""
    if isinstance(answer, tuple) and len(answer) == 2 and _are_actions(answer[0], (races,), count):
        orders = Orders.of(answer[0])
        return orders._replace(angle_deg=_checked_angles_deg(orders.action, answer[1]))
    if _are_actions(answer, (races,), count):
        return Orders.of(answer)
    is_race_by_race = isinstance(answer, list) and tuple in map(type, answer)
    if is_race_by_race and count == _ACTIONS and len(answer) == races:
        actions, angles_deg = zip(*map(checked_order, answer), strict=True)
        return Orders(np.array(actions, np.int64), np.array(angles_deg))
    wanted = f"an Action for each race: expected {races} actions from 0 to {count - 1}"
    raise BadOrderError(f"{answer!r:.60}, not {wanted}")


def _are_actions(answer: object, shape: tuple[int, ...], count: int) -> bool:
    """Whether it is an array of that shape, of the first `count` actions."""
    try:
        actions = np.asarray(answer)
    except (Exception, SystemExit):
        return False
    if actions.shape != shape or actions.dtype.kind not in "iu" or isinstance(answer, Tack):
        return False
    return not np.count_nonzero(actions.astype(np.uint64) >= count)  # one below 0 becomes huge


def _checked_angles_deg(actions: Any, given: Any) -> Floats:
    """NaN but where a boat is steered. They are rounded, so that a log holds them exactly."""
    steers = np.equal(actions, Action.STEER)
    with suppress(Exception):
        angles_deg = np.broadcast_to(given, steers.shape)
        if angles_deg.dtype.kind in "iuf" and np.all(np.abs(angles_deg[steers] - 90.0) <= 90):
            return np.where(steers, angles_deg.astype(float).round(ANGLE_DECIMALS), np.nan)
    raise BadOrderError(f"the angle {given!r:.60}, which is not a number from 0 to 180")
