"""Copies of a race for a skipper to try things in, which tell nothing of the luck to come."""

from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.observation import BatchObservation, read_only
from racesim.engine.policy import BatchAnswer, checked_orders
from racesim.engine.result import SCORE_OF_A
from racesim.errors import InputError
from racesim.physics.conditions import CONDITIONS
from racesim.physics.gusts import LOOKS_AHEAD_S
from racesim.physics.legs import LEG_ROW, Legs
from racesim.physics.races import Keys, keys_from
from racesim.physics.terms import Seat

if TYPE_CHECKING:
    from racesim.engine.kind import RaceKind
    from racesim.engine.state import RaceState

HORIZON_S = max(LOOKS_AHEAD_S)
"""As far ahead as a skipper can see gusts, so as far as its trials may go."""
MOST_COPIES = 100_000


class Trials:
    """Copies of some races, one race's after another's, to be sailed on a step at a time.

    Each has both boats whole, and all the gusts. The shifts to come and the dice are drawn anew.
    """

    def __init__(self, races: "RaceState", seeds: Keys, copies: int, steps: float) -> None:
        """Copy k of a race has the same draws whenever that race has the same one of `seeds`."""
        if not isinstance(copies, Integral) or not 1 <= copies <= MOST_COPIES:
            raise InputError(
                f"copies must be a whole number from 1 to {MOST_COPIES:,}, not {copies!r:.30}"
            )
        copied = races.in_steady_wind().copy(copies=copies)
        self._state: RaceState = copied.reroll(keys_from(seeds, int(copies)).ravel())
        self._steps_left: float = steps
        self._scores: Floats = np.full(len(copied.racing), np.nan)

    @property
    def racing(self) -> Bools:
        return read_only(self._state.racing)

    @property
    def score_of_a(self) -> Floats:
        """NaN until that copy ends; then 1 if A won, ½ for a draw, and 0 if B won."""
        return read_only(self._scores)

    def seen(self, seat: Seat) -> BatchObservation:
        """What that seat's skipper would be shown now."""
        if seat not in (Seat.A, Seat.B):
            raise InputError(f"seat must be Seat.A or Seat.B, not {seat!r:.30}")
        sight = self._state.sight(most_steps=self._steps_left)
        return self._state.kind.observe(self._state, Seat(seat), sight)

    def step(self, a_orders: BatchAnswer, b_orders: BatchAnswer) -> None:
        """Each boat's orders are what `decide_batch` may return."""
        if self._steps_left < 1:
            raise InputError(f"a skipper's trials go at most {HORIZON_S:g} s ahead")
        state, copies = self._state, len(self._scores)
        ended = state.advance(checked_orders(a_orders, copies), checked_orders(b_orders, copies))
        self._steps_left -= 1
        for copy, ending in ended.items():
            self._scores[copy] = SCORE_OF_A[state.result(copy, ending).winner]


class Snapshot(NamedTuple):
    """A batch's present, with none of its future, which an observation keeps for its trials.

    It is taken at every step and seldom used, so the arrays are kept as bytes, which are quickest.
    """

    kind: "RaceKind"
    boats: bytes
    steps_sailed: bytes
    wind_deg: bytes
    wind_waves: bytes
    conditions: bytes
    legs: bytes
    most_steps: float
    """In a trial, those that it has left."""

    @classmethod
    def of(cls, state: "RaceState", most_steps: float) -> Self:
        boats, steps = state.boats.tobytes(), state.steps_sailed.tobytes()
        wind = state.wind_deg.tobytes()
        return cls(state.kind.without_log, boats, steps, wind, *state.settled_bytes, most_steps)

    def courses(self) -> Legs:
        return np.frombuffer(self.legs, LEG_ROW).reshape(-1, len(self.kind.course.legs))

    def state(self, races: Integers) -> "RaceState":
        """Of those races, in a wind that shifts no more."""
        boats = np.frombuffer(self.boats, self.kind.dtype).reshape(-1, 2)
        steps_sailed = np.frombuffer(self.steps_sailed, np.int64)
        state = self.kind.resume(boats, np.frombuffer(self.wind_deg), steps_sailed)
        return state._replace(
            wind_waves=np.frombuffer(self.wind_waves).reshape(state.wind_waves.shape),
            conditions=np.frombuffer(self.conditions, CONDITIONS),
            legs=np.frombuffer(self.legs, LEG_ROW).reshape(state.legs.shape),
        ).copy(races)

    def trials(self, races: Integers, dice: Floats, copies: int) -> Trials:
        """The skipper's own `dice` seed them, since those are new at each step and no secret."""
        steps = min(int(HORIZON_S / self.kind.step_s + 1e-9), self.most_steps)
        return Trials(self.state(races), dice[races].view(np.uint64), copies, steps)
