"""A batch of races as compiled code sees it, with the clock and the dice that every kind shares."""

from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs
from racesim.physics.state import Boats
from racesim.physics.steering import Order

Keys = NDArray[np.uint64]
ANGLE_DECIMALS = 2
TOUCHES = np.dtype([("touches", np.int32, 3), ("was_touching", np.int32, 3)])
"""In a scoresheet: of the boats with each other, of A with marks, and of B with marks."""


class Races(NamedTuple):
    """Everything that decides what happens next. The first axis of each array is the race."""

    boats: Boats
    racing: Bools
    steps_sailed: Integers
    time_s: Floats
    wind_deg: Floats
    """The whole course's, now."""
    winds_deg: Floats
    """The same by step, as far as it is settled."""
    wind_keys: Keys
    """Beyond that, its shifts are drawn from this key. With 0, it holds."""
    wind_waves: Floats
    """The gusts and patches, in a kind of race that has them."""
    conditions: NDArray[Any]
    """Of the type `Conditions`."""
    dice_keys: Keys
    """As `[race, seat]`."""
    legs: Legs
    """The course, as `[race, leg]`."""
    scoresheets: NDArray[Any]
    """What a kind of race notes down for the result. No boat is affected by it."""


class Orders(NamedTuple):
    """What is asked of one seat's boat, in each race."""

    action: Integers
    angle_deg: Floats
    """Off the wind, to `ANGLE_DECIMALS` places, if she is steered for one; else NaN."""

    @classmethod
    def of(cls, actions: ArrayLike) -> Self:
        action = np.array(actions, np.int64)
        return cls(action, _no_angles(len(action)).copy())

    @classmethod
    def holding(cls, races: int) -> Self:
        return cls.of(np.zeros(races, np.int64))


@lru_cache(maxsize=8)
def _no_angles(races: int) -> Floats:
    return np.full(races, np.nan)


@inlined_kernel
def order_in(orders: Orders, race: int) -> Order:
    return Order(orders.action[race], orders.angle_deg[race])


@inlined_kernel
def count_touches(scoresheet: Any, are_touching: tuple[bool, bool, bool]) -> None:
    """One that goes on from the step before is not counted again."""
    for n, is_touching in enumerate(are_touching):
        scoresheet.touches[n] += is_touching and not scoresheet.was_touching[n]
        scoresheet.was_touching[n] = is_touching


class End(IntEnum):
    """What a step has done to a race."""

    NONE = 0
    FINISH = 1
    DISQUALIFICATION = 2
    TIME_LIMIT = 3


@kernel
def run_clocks(
    races: Races, next_deg: Floats, sailed_s: Floats, ends: Integers, step_s: float, last_step: int
) -> None:
    """Close a step. A race that it `ends` has sailed only for `sailed_s` of it."""
    racing, steps, time_s, wind_deg = races.racing, races.steps_sailed, races.time_s, races.wind_deg
    for n in range(len(racing)):
        if not racing[n]:
            continue
        steps[n], wind_deg[n] = steps[n] + 1, next_deg[n]
        time_s[n] = time_s[n] + max(sailed_s[n], 1e-9) if ends[n] else steps[n] * step_s
        if not ends[n] and steps[n] >= last_step:
            ends[n] = End.TIME_LIMIT.value
        racing[n] = not ends[n]


@kernel
def roll_dice(keys: Keys, seat: int, steps: Integers) -> Floats:
    dice = np.empty(len(steps))
    for n in range(len(steps)):
        dice[n] = uniform(keys[n, seat], steps[n])
    return dice


@kernel
def keys_from(seeds: Keys, count: int) -> Keys:
    """So many for each seed, none of which tells anything of another."""
    keys = np.empty((len(seeds), count), np.uint64)
    for n, seed in enumerate(seeds):
        for number in range(count):
            keys[n, number] = splitmix64(seed, number + 1)
    return keys


@kernel
def uniform(key: np.uint64, number: int) -> float:
    """That key's draw of that number, from 0 to 1."""
    return float(splitmix64(key, number) >> np.uint64(11)) / 2.0**53


@kernel
def splitmix64(key: np.uint64, number: int) -> np.uint64:
    """A hash in place of a generator, so that there is no state to keep or copy."""
    mixed = key + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
