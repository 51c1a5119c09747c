"""What a skipper sees: copies of the present, which lead back to nothing in the engine."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Seat, Tack


class Boat(NamedTuple):
    x_m: float
    y_m: float
    heading_deg: float
    speed_mps: float
    tack: Tack
    tacks: int
    """How many she has made."""
    tacking: bool
    tack_left_s: float
    penalty_left_s: float
    penalties: int
    gives_way: bool


class Observation(NamedTuple):
    """One race, now."""

    time_s: float
    wind_deg: float
    me: Boat
    opponent: Boat
    mark: tuple[float, float] | None
    seat: Seat
    """Which boat is mine: `scenario.boat[seen.seat]` holds her settings."""


class BatchBoat(NamedTuple):
    x_m: Floats
    y_m: Floats
    heading_deg: Floats
    speed_mps: Floats
    tack: Integers
    tacks: Integers
    tacking: Bools
    tack_left_s: Floats
    penalty_left_s: Floats
    penalties: Integers
    gives_way: Bools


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
    mark: tuple[float, float] | None,
    racing: Bools,
) -> BatchObservation:
    return BatchObservation(
        time_s=_read_only(time_s),
        wind_deg=_read_only(wind_deg),
        me=observe_boat(boats[:, seat]),
        opponent=observe_boat(boats[:, 1 - seat]),
        mark=mark,
        seat=seat,
        racing=_read_only(racing),
    )


def race_by_race(seen: BatchObservation) -> Iterator[Observation]:
    columns = seen.time_s.tolist(), seen.wind_deg.tolist(), _each(seen.me), _each(seen.opponent)
    for time_s, wind_deg, me, opponent in zip(*columns, strict=True):
        yield Observation(time_s, wind_deg, me, opponent, seen.mark, seen.seat)


def batch_of_one(seen: Observation) -> BatchObservation:
    def batched(boat: Boat) -> BatchBoat:
        return BatchBoat._make(_read_only([value]) for value in boat)

    time_s, wind_deg = _read_only([seen.time_s]), _read_only([seen.wind_deg])
    me, opponent = batched(seen.me), batched(seen.opponent)
    return BatchObservation(
        time_s, wind_deg, me, opponent, seen.mark, seen.seat, _read_only([True])
    )


def boats_of(seen: BatchObservation, chosen: Bools) -> Boats:
    """The chosen races as far as a skipper can know them, to sail on from in her own mind."""
    races = np.flatnonzero(chosen)
    boats = np.zeros((len(races), 2), BOAT_STATE)
    for seat, boat in ((seen.seat, seen.me), (1 - seen.seat, seen.opponent)):
        for field, values in zip(boat._fields, boat, strict=True):
            boats[field][:, seat] = values[races]
    return boats


def observe_boat(boats: Boats) -> BatchBoat:
    return BatchBoat._make([_read_only(boats[field]) for field in BatchBoat._fields])


def _each(boats: BatchBoat) -> Iterator[Boat]:
    columns = {field: values.tolist() for field, values in boats._asdict().items()}
    columns["tack"] = map(tuple(Tack).__getitem__, columns["tack"])
    return map(Boat._make, zip(*columns.values(), strict=True))


def _read_only(values: Any) -> NDArray[Any]:
    copy = np.array(values)
    copy.setflags(write=False)
    return copy
