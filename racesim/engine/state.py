"""A batch of races as one value, and its passage through time. It knows nothing of skippers."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Floats, Integers
from racesim.engine.columns import columns_of
from racesim.engine.observation import BatchObservation, Boat, Sight, read_only
from racesim.engine.result import ENDINGS, Ending, Faults, Result
from racesim.engine.trials import Snapshot
from racesim.physics.races import Keys, Orders, Races, keys_from
from racesim.physics.terms import Seat
from racesim.physics.wind import coming_winds_deg
from racesim.scenario.settings import Scenario

if TYPE_CHECKING:
    from racesim.engine.kind import RaceKind

Helm = Orders | Callable[[BatchObservation], Orders]
"""A seat's orders, or who to ask for them."""


class RaceState(Races):
    """The arrays that compiled code sails, with the kind of race that says how."""

    kind: "RaceKind"

    @classmethod
    def of(cls, kind: "RaceKind", arrays: Iterable[Any]) -> Self:
        state = cls._make(arrays)
        state.kind = kind
        return state

    def _replace(self, **arrays: Any) -> Self:
        """It shares the other arrays."""
        return self.of(self.kind, super()._replace(**arrays))

    @property
    def scenario(self) -> Scenario:
        return self.kind.scenario

    @cached_property
    def settled_bytes(self) -> tuple[bytes, bytes, bytes]:
        """For each `Snapshot` to share, since they change only as a race begins."""
        return self.wind_waves.tobytes(), self.conditions.tobytes(), self.legs.tobytes()

    def copy(self, races: ArrayLike | None = None, copies: int = 1) -> Self:
        """So many of each of those races, one race's after another's. Each sails on as it would."""
        chosen = np.arange(len(self.racing)) if races is None else np.asarray(races, np.int64)
        chosen = chosen.repeat(copies)
        return self.of(self.kind, (each.take(chosen, axis=0) for each in self))

    def reroll(self, seeds: Keys) -> Self:
        """A copy with other shifts to come and other dice, which follow from a seed for each."""
        keys = keys_from(seeds, 3)
        dice_keys, wind_keys = keys[:, :2].copy(), keys[:, 2] | 1
        return self.in_steady_wind()._replace(dice_keys=dice_keys, wind_keys=wind_keys)

    def in_steady_wind(self) -> Self:
        """A copy in which the whole course's wind shifts no more. The gusts go on."""
        unknown = np.zeros((len(self.racing), 0))
        return self._replace(winds_deg=unknown, wind_keys=np.zeros_like(self.wind_keys)).copy()

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        """Begin new races in these places, whatever the others are doing."""
        self.put(races, self.kind.batch(seeds))

    def put(self, races: Sequence[int] | Integers, others: Races) -> None:
        vars(self).pop("settled_bytes", None)
        for mine, theirs in zip(self, others, strict=True):
            # As bytes, since NumPy would copy a record field by field.
            mine.view(f"V{mine.itemsize}")[races] = theirs.view(f"V{mine.itemsize}")

    def skip_to(self, time_s: Floats) -> None:
        """Set the clocks on, to a whole number of seconds for any skipper that keeps time."""
        race, stride = self.scenario.race, 4  # steps: it may decide on every second or fourth
        strides = np.minimum(time_s, race.time_limit_s / 2) // (stride * race.step_s)
        self.steps_sailed[:] = stride * strides
        self.time_s[:] = self.steps_sailed * race.step_s
        self.wind_deg[:] = self.winds_deg[np.arange(len(time_s)), self.steps_sailed]

    def observe(self, seat: Seat, in_full: bool = False) -> BatchObservation:
        """`in_full` is for the coach, and adds the fields that a skipper is not shown."""
        return self.kind.observe(self, seat, self.sight(in_full))

    def sight(self, in_full: bool = False, most_steps: float = math.inf) -> Sight:
        """`most_steps` limits the trials that a skipper makes from it."""
        snapshot, usual = Snapshot.of(self, most_steps), len(Boat._fields)
        more = self.kind.further_fields if in_full else self.kind.shown_fields
        by_seat = columns_of(snapshot.boats, self.kind.dtype, Boat._fields + more)
        boats = [(it[:usual], dict(zip(more, it[usual:], strict=True))) for it in by_seat]
        time_s, racing = read_only(self.time_s), read_only(self.racing)
        return Sight(boats, time_s, racing, np.arange(len(racing)), snapshot)

    def advance(self, a: Helm, b: Helm) -> dict[int, Ending]:
        """One step. Returns the races that it ends."""
        self.take_orders(a, b)
        return self.sail()

    def take_orders(self, a: Helm, b: Helm, *, sight: Sight | None = None) -> None:
        """The first half of a step. Both decide at once, unless the kind has them take turns.

        A `sight` of this moment spares taking another.
        """
        if self.kind.takes_turns and callable(b):
            holding = Orders.holding(len(self.racing))
            self.take_orders(a, holding, sight=sight)
            a, sight = holding, None
        if callable(a) or callable(b):
            sight = sight or self.sight()
            a = a(self.kind.observe(self, Seat.A, sight)) if callable(a) else a
            b = b(self.kind.observe(self, Seat.B, sight)) if callable(b) else b
        self.kind.take_orders(self, a, b)

    def sail(self, to_deg: Floats | None = None) -> dict[int, Ending]:
        """The second half. `to_deg` replaces the wind that was to come."""
        if to_deg is None:
            to_deg = coming_winds_deg(self, *self.kind.shifts, self.kind.step_s)
        ends = self.kind.sail(self, np.array(to_deg))
        return {race: ENDINGS[ends[race]] for race in ends.nonzero()[0].tolist()}

    def result(self, race: int, ending: Ending, faults: Faults = (None, None)) -> Result:
        return self.kind.result(self, race, ending, faults)

    def margin_m(self, race: int) -> float:
        return self.kind.margin_m(self, race)

    def to_go_m(self) -> Floats | None:
        return self.kind.to_go_m(self, slice(None))

    def bad_air(self, seat: int) -> Floats:
        return self.kind.bad_air(self, seat)
