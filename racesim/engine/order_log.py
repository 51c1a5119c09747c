"""A race's orders as a few hundred bytes, from which it can be sailed again with no skipper.

A log begins with its version, and where each boat ended. Then come A's orders and B's, for as many
steps each. They are run-length encoded: a byte holds an `Action` in its top three bits, and in the
other five the number of steps for which it was given, less one. The code 7 is reserved, to say
that an angle follows.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Integers
from racesim.engine.observation import BatchObservation
from racesim.engine.result import Result
from racesim.physics.state import Boats
from racesim.physics.terms import Action

VERSION = 1
_HEADER = struct.Struct("<B4f")
_LONGEST_RUN = 32
_SAME_PLACE_M = 0.01

Actions = NDArray[np.uint8]


class LoggedRace(NamedTuple):
    result: Result
    log: bytes = b""
    """Empty for a race that was forfeited with nothing sailed, or with its process lost."""


def encode(actions: Actions, steps: Integers, boats: Boats) -> list[bytes]:
    """A log for each race of a batch.

    `actions` is `[race, seat, step]`, `steps` how many of them each race took, and `boats` its end.
    """
    step = np.arange(actions.shape[-1])
    begins_a_run = np.empty(actions.shape, bool)
    begins_a_run[..., 1:] = actions[..., 1:] != actions[..., :-1]
    begins_a_run[..., ::_LONGEST_RUN] = True
    begins_a_run &= step < steps[:, np.newaxis, np.newaxis]
    firsts = np.flatnonzero(begins_a_run)
    races, steps_before = firsts // actions[0].size, firsts % len(step)
    lengths = np.minimum(np.diff(firsts, append=actions.size), steps[races] - steps_before)
    runs = (actions.flat[firsts] * _LONGEST_RUN + lengths - 1).astype(np.uint8).tobytes()
    bounds = races.searchsorted(np.arange(len(steps) + 1)).tolist()
    return [
        _HEADER.pack(VERSION, *ends_m) + runs[bounds[race] : bounds[race + 1]]
        for race, ends_m in enumerate(_places_m(boats).tolist())
    ]


def decode(log: bytes) -> Actions:
    """As `[seat, step]`. Raises `ValueError` if it is not a whole log."""
    if not log:
        return np.full((2, 1), Action.HOLD, np.uint8)
    if log[0] != VERSION:
        raise ValueError(f"its orders are in format {log[0]}, and this racesim reads {VERSION}")
    actions, lengths = np.divmod(np.frombuffer(log[_HEADER.size :], np.uint8), _LONGEST_RUN)
    by_step = np.repeat(actions, lengths + 1)
    if not len(by_step) or len(by_step) % 2 or actions.max() >= len(Action):
        raise ValueError("its orders are not whole")
    return by_step.reshape(2, -1)


def ends_as_logged(log: bytes, boats: Boats) -> bool:
    """Whether a pair of boats is where the logged race left it."""
    return np.allclose(_HEADER.unpack_from(log)[1:], _places_m(boats), 1e-6, _SAME_PLACE_M)


class Playback:
    """Gives one boat's logged orders in a skipper's place, and forfeits when that skipper did."""

    def __init__(self, name: str, actions: Sequence[int], fault: str | None) -> None:
        self.name, self._fault = name, fault
        self._to_come = list(reversed(actions))
        self.faults: dict[int, str] = {}

    def orders(self, seen: BatchObservation) -> Integers:
        """Under other rules a race may outlast its log."""
        action = self._to_come.pop() if self._to_come else Action.HOLD
        if self._fault and not self._to_come:
            self.faults[0] = self._fault
        return np.array([action], np.int64)


def _places_m(boats: Boats) -> Floats:
    """A's x and B's, then their y."""
    return np.concatenate([boats["x_m"], boats["y_m"]], axis=-1)
