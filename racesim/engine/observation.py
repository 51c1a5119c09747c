"""What a skipper sees: copies of the present, which lead back to nothing in the engine."""

from collections import namedtuple
from collections.abc import Iterator
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.state import Boats
from racesim.physics.terms import Seat, Tack

Real = TypeVar("Real")
Count = TypeVar("Count")
Flag = TypeVar("Flag")
Side = TypeVar("Side")


class Boat(NamedTuple, Generic[Real, Count, Flag, Side]):
    """The fields of a `BoatState` that a skipper is shown: numbers, or in a batch, arrays."""

    x_m: Real
    y_m: Real
    heading_deg: Real
    speed_mps: Real
    tack: Side
    tacks: Count
    """How many she has made."""
    tacking: Flag
    tack_left_s: Real
    penalty_left_s: Real
    penalties: Count
    gives_way: Flag


OneBoat = Boat[float, int, bool, Tack]
BatchBoat = Boat[Floats, Integers, Bools, Integers]


class Observation(NamedTuple):
    """One race, now."""

    time_s: float
    wind_deg: float
    me: OneBoat
    opponent: OneBoat
    mark: tuple[float, float] | None
    seat: Seat
    """Which boat is mine: `scenario.boat[seen.seat]` holds her settings."""


class BatchObservation(NamedTuple):
    """Many races, now: read-only arrays with an entry a race. All share a mark and a seat."""

    time_s: Floats
    wind_deg: Floats
    me: BatchBoat
    opponent: BatchBoat
    mark: tuple[float, float] | None
    seat: Seat
    racing: Bools
    """False once a race has ended. It keeps its place, and orders for it are ignored."""


def observe(
    boats: Boats,
    seat: Seat,
    time_s: Floats,
    wind_deg: Floats,
    racing: Bools,
    mark: tuple[float, float] | None,
    in_full: bool = False,
) -> BatchObservation:
    shown: Any = _boat_with(boats.dtype.names) if in_full else Boat
    me, opponent = (
        shown._make([_read_only(boat[field]) for field in shown._fields])
        for boat in (boats[:, seat], boats[:, 1 - seat])
    )
    time_s, wind_deg, racing = _read_only(time_s), _read_only(wind_deg), _read_only(racing)
    return BatchObservation(time_s, wind_deg, me, opponent, mark, seat, racing)


def race_by_race(seen: BatchObservation) -> Iterator[Observation]:
    columns = seen.time_s.tolist(), seen.wind_deg.tolist(), _each(seen.me), _each(seen.opponent)
    for time_s, wind_deg, me, opponent in zip(*columns, strict=True):
        yield Observation(time_s, wind_deg, me, opponent, seen.mark, seen.seat)


def batch_of_one(seen: Observation) -> BatchObservation:
    me, opponent = (Boat(*(_read_only([one]) for one in boat)) for boat in (seen.me, seen.opponent))
    time_s, wind_deg, racing = (_read_only([each]) for each in (seen.time_s, seen.wind_deg, True))
    return BatchObservation(time_s, wind_deg, me, opponent, seen.mark, seen.seat, racing)


def boats_of(seen: BatchObservation, dtype: np.dtype[Any]) -> Boats:
    """The states of the races under way, as far as `seen` shows them, to sail on from."""
    races = np.flatnonzero(seen.racing)
    boats = np.zeros((len(races), 2), dtype)
    for seat, boat in ((seen.seat, seen.me), (1 - seen.seat, seen.opponent)):
        for field, values in zip(boat._fields, boat, strict=True):
            boats[field][:, seat] = values[races]
    return boats


@cache
def _boat_with(fields: tuple[str, ...]) -> Any:
    return namedtuple("Boat", fields)


def _each(boats: BatchBoat) -> Iterator[OneBoat]:
    columns = {field: values.tolist() for field, values in boats._asdict().items()}
    columns["tack"] = map(tuple(Tack).__getitem__, columns["tack"])
    return map(Boat._make, zip(*columns.values(), strict=True))


def _read_only(values: Any) -> NDArray[Any]:
    copy = np.array(values)
    copy.setflags(write=False)
    return copy
