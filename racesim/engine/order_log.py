"""A race's orders as a few hundred bytes, from which it can be sailed again with no skipper.

A log begins with its version, and where each boat ended. Then come A's orders and B's, for as many
steps each. They are run-length encoded: a byte holds an `Action` in its top three bits, and in the
other five the number of steps for which it was given, less one. If a boat was steered, the code 7
follows, and then the angle of each such step in hundredths of a degree, compressed by zlib.
"""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Integers
from racesim.engine.conduct import Conduct, Remark
from racesim.engine.observation import BatchObservation
from racesim.engine.result import Result
from racesim.physics.races import ANGLE_DECIMALS, Orders
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat

VERSION = 1
_HEADER = struct.Struct("<B4f")
_LONGEST_RUN = 32
_SAME_PLACE_M = 0.01
_ANGLES_FOLLOW, _NO_ANGLE = b"\xe0", 0xFFFF

Actions = NDArray[np.uint8]


class LoggedRace(NamedTuple):
    result: Result
    log: bytes = b""
    """Empty for a race that was forfeited with nothing sailed, or with its process lost."""
    think_s: tuple[float, float] = (0.0, 0.0)
    notes: tuple[Remark, ...] = ()
    said: tuple[str, str] = ("", "")
    """What each skipper printed, and then the account of any fault."""


def encode(
    actions: Actions, angles_deg: Sequence[Sequence[Floats]], steps: Integers, boats: Boats
) -> list[bytes]:
    """A log for each race of a batch.

    `actions` is `[race, seat, step]`, `steps` how many of them each race took, and `boats` its end.
    `angles_deg` has, for each seat, the angles of each step at which any race's boat is steered.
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
    logs = [
        _HEADER.pack(VERSION, *ends_m) + runs[bounds[race] : bounds[race + 1]]
        for race, ends_m in enumerate(_places_m(boats).tolist())
    ]
    if any(angles_deg):
        steers = actions == Action.STEER
        is_kept = steers.any(axis=0)
        is_logged = (steers & (step < steps[:, np.newaxis, np.newaxis]))[:, is_kept]
        hundredths = np.rint(np.concatenate([it for it in angles_deg if it]).T * 10**ANGLE_DECIMALS)
        codes = np.nan_to_num(hundredths, nan=_NO_ANGLE).astype("<u2")
        for race in np.flatnonzero(is_logged.any(axis=1)):
            logs[race] += _ANGLES_FOLLOW + zlib.compress(codes[race, is_logged[race]].tobytes())
    return logs


def decode(log: bytes) -> tuple[Orders, Orders]:
    """A's and B's, with an entry for each step. Raises `ValueError` if it is not a whole log."""
    if not log:
        return Orders.holding(1), Orders.holding(1)
    if log[0] != VERSION:
        raise ValueError(f"its orders are in format {log[0]}, and this racesim reads {VERSION}")
    runs, _, compressed = log[_HEADER.size :].partition(_ANGLES_FOLLOW)
    actions, lengths = np.divmod(np.frombuffer(runs, np.uint8), _LONGEST_RUN)
    both = Orders.of(np.repeat(actions, lengths + 1))
    steers = both.action == Action.STEER
    try:
        codes = np.frombuffer(zlib.decompressobj().decompress(compressed, 2 * len(steers)), "<u2")
    except (zlib.error, ValueError):
        codes = np.zeros(0, "<u2")
    if not runs or len(steers) % 2 or actions.max() >= len(Action) or len(codes) != steers.sum():
        raise ValueError("its orders are not whole")
    both.angle_deg[steers] = np.where(codes == _NO_ANGLE, np.nan, codes / 10**ANGLE_DECIMALS)
    a, b = map(Orders, *(np.split(each, 2) for each in both))
    return a, b


def ends_as_logged(log: bytes, boats: Boats) -> bool:
    """Whether a pair of boats is where the logged race left it."""
    return np.allclose(_HEADER.unpack_from(log)[1:], _places_m(boats), 1e-6, _SAME_PLACE_M)


class Playback:
    """Gives one boat's logged orders in a skipper's place, and forfeits when that skipper did."""

    def __init__(self, name: str, by_step: Orders, fault: str | None) -> None:
        self.name, self._fault = name, fault
        self._to_come = list(zip(*by_step, strict=True))[::-1]
        self.faults: dict[int, str] = {}

    def caller(self, state: object, seat: Seat, seeds: Sequence[int], conduct: Conduct) -> Self:
        return self

    def orders(self, seen: BatchObservation) -> Orders:
        """Under other rules a race may outlast its log."""
        action, angle_deg = self._to_come.pop() if self._to_come else (Action.HOLD, np.nan)
        if self._fault and not self._to_come:
            self.faults[0] = self._fault
        return Orders(np.array([action], np.int64), np.array([angle_deg]))


def _places_m(boats: Boats) -> Floats:
    """A's x and B's, then their y."""
    return np.concatenate([boats["x_m"], boats["y_m"]], axis=-1)
