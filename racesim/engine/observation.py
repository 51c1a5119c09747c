"""What a skipper sees: copies of the present, which lead back to nothing in the engine."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.columns import Columns, records_from
from racesim.engine.conduct import LONGEST_NOTE, MOST_NOTES, Remark
from racesim.errors import InputError, escaped
from racesim.physics.full.state import FULL_BOAT_STATE, fill_in
from racesim.physics.legs import Legs
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES, Seat, Tack

if TYPE_CHECKING:
    from racesim.engine.state import RaceState
    from racesim.engine.trials import Snapshot, Trials

Real = TypeVar("Real")
Count = TypeVar("Count")
Flag = TypeVar("Flag")
Side = TypeVar("Side")
T = TypeVar("T")


Point = tuple[float, float]


class _Extended:
    """A named tuple with more attributes in some kinds of race. It unpacks the same in all."""

    def _replace(self, **changes: Any) -> Self:
        extras = {name: changes.pop(name, value) for name, value in vars(self).items()}
        replaced: Self = super()._replace(**changes)  # type: ignore[misc]
        return _with(replaced, extras)

    def _asdict(self) -> dict[str, Any]:
        extras = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return {**super()._asdict(), **extras}  # type: ignore[misc]

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
        return f"{type(self).__name__}({fields})"


class _Origin(NamedTuple):
    snapshot: "Snapshot"
    dice: Floats


class _Seen(_Extended):
    _origin: _Origin
    """The batch that it was taken of, and this seat's dice in each race."""
    _race: int | Integers
    """Which of that batch it shows."""
    _is_one_beat = False
    """Whether it is of the full race, for a skipper that sails only its beats."""
    _notes: dict[int, list[Remark]]
    """Where this seat's go, by race. Only a race that is being sailed for real has any."""

    def trials(self, copies: int) -> "Trials":
        """That many copies of each race that is racing, to sail on from this moment."""
        if "_origin" not in vars(self):
            raise InputError("only an observation that a race gave can make trials")
        snapshot, dice = self._origin
        races = np.atleast_1d(self._race)[np.atleast_1d(getattr(self, "racing", True))]
        return snapshot.trials(races, dice, copies)

    def note(self: Any, text: object, at: Point | None = None, race: int | None = None) -> None:
        """A remark for the replay to keep and show: at a place `(x_m, y_m)`, or else by her boat.

        In a batch it is for one `race`, or else for each that is racing. In a trial it is dropped.
        """
        at_m, races = None if at is None else _place(at), range(np.size(self.time_s))
        if race is not None and race not in races:
            raise InputError(f"a note's race must be from 0 to {races[-1]}, not {race!r:.30}")
        if "_notes" not in vars(self):
            return
        words = escaped(str(text)[:LONGEST_NOTE], one_line=True)[:LONGEST_NOTE]
        numbers, times_s = np.atleast_1d(self._race, self.time_s)
        racing = np.atleast_1d(getattr(self, "racing", True))
        for each in races if race is None else [int(race)]:
            notes = self._notes.setdefault(int(numbers[each]), [])
            if racing[each] and len(notes) < MOST_NOTES:
                notes.append(Remark(float(times_s[each]), SEAT_NAMES[self.seat], words, at_m))


def _place(at: Any) -> Point:
    with suppress(TypeError, ValueError, OverflowError):
        x_m, y_m = map(float, at)
        if abs(x_m) <= 1e9 and abs(y_m) <= 1e9:
            return x_m, y_m
    raise InputError(f"a note's place must be (x_m, y_m), not {at!r:.60}")


class _BoatFields(NamedTuple, Generic[Real, Count, Flag, Side]):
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


class Boat(_Extended, _BoatFields[Real, Count, Flag, Side]):
    """The fields of a `BoatState` that a skipper is shown: numbers, or in a batch, arrays."""

    # Only in the full race.
    leg: Count
    gybes: Count
    has_entered: Flag
    over_early: Flag
    to_line_s: Real
    penalties_owed: Count
    has_mark_room: Flag
    bad_air: Real
    last_order: Count


OneBoat = Boat[float, int, bool, Tack]
BatchBoat = Boat[Floats, Integers, Bools, Integers]


class _ObservationFields(NamedTuple):
    time_s: float
    wind_deg: float
    me: OneBoat
    opponent: OneBoat
    mark: tuple[float, float] | None
    seat: Seat
    """Which boat is mine: `scenario.boat[seen.seat]` holds her settings."""


class Observation(_Seen, _ObservationFields):
    """One race, now."""

    # Only in the full race.
    to_gun_s: float
    line: tuple[Point, Point]
    leg_kind: str
    """One of "start", "beat", "reach" or "run"."""
    wind_speed_mps: float
    current_mps: Point
    """At her boat. `wind_deg` and `wind_speed_mps` are of the wind that she sails in."""
    current_gradient_mps: Point
    """How that changes for each 100 m to the right."""
    upwind_mps: Floats
    """The wind to windward of her, as `[near to far, left to right]`."""
    upwind_deg: Floats
    dice: float
    """From 0 to 1: a new draw for her at each step, which the seed repeats."""


class _BatchObservationFields(NamedTuple):
    time_s: Floats
    wind_deg: Floats
    me: BatchBoat
    opponent: BatchBoat
    mark: tuple[float, float] | None
    seat: Seat
    racing: Bools
    """False once a race has ended. It keeps its place, and orders for it are ignored."""


class BatchObservation(_Seen, _BatchObservationFields):
    """Many races, now: read-only arrays with an entry a race. All share a seat.

    They share a line too, unless the seeds draw it; and a mark, if every race has the same next.
    """

    # Only in the full race.
    to_gun_s: Floats
    line: tuple[Point, Point]
    leg_kind: NDArray[np.str_]
    wind_speed_mps: Floats
    current_mps: tuple[Floats, Floats]
    current_gradient_mps: tuple[Floats, Floats]
    upwind_mps: Floats
    upwind_deg: Floats
    dice: Floats


class Sight(NamedTuple):
    """What both seats are shown of a batch at one moment, so that it is copied only once."""

    boats: list[tuple[Columns, dict[str, Any]]]
    """By seat: the fields of any race, and those of this kind."""
    time_s: Floats
    racing: Bools
    races: Integers
    snapshot: "Snapshot"

    def observation(
        self, seat: Seat, wind_deg: Floats, mark: Any, dice: Floats, extras: dict[str, Any]
    ) -> BatchObservation:
        a, b = (_with(tuple.__new__(Boat, usual), more) for usual, more in self.boats)
        me, opponent = (b, a) if seat else (a, b)
        fields = (self.time_s, wind_deg, me, opponent, mark, seat, self.racing)
        seen = _with(tuple.__new__(BatchObservation, fields), extras)
        seen._origin, seen._race = _Origin(self.snapshot, dice), self.races
        return seen


def race_by_race(seen: BatchObservation) -> Iterator[Observation]:
    races = len(seen.racing)
    columns = seen.time_s.tolist(), seen.wind_deg.tolist(), _each(seen.me), _each(seen.opponent)
    rows = zip(*columns, _entries(seen.mark, races), [seen.seat] * races, strict=True)
    return _extended_as(seen, map(Observation._make, rows), races)


def batch_of_one(seen: Observation) -> BatchObservation:
    def arrays(extras: dict[str, Any]) -> dict[str, Any]:
        return {key: array(key, value) for key, value in extras.items()}

    def array(key: str, value: Any) -> Any:
        if key.startswith("current_"):
            return tuple(read_only([each]) for each in value)
        return value if isinstance(value, tuple) else read_only([value])

    def of_one(boat: OneBoat) -> BatchBoat:
        return _with(Boat._make([read_only([one]) for one in boat]), arrays(vars(boat)))

    me, opponent = of_one(seen.me), of_one(seen.opponent)
    time_s, wind_deg, racing = (read_only([each]) for each in (seen.time_s, seen.wind_deg, True))
    batch = BatchObservation(time_s, wind_deg, me, opponent, seen.mark, seen.seat, racing)
    notes = {"_notes": seen._notes} if "_notes" in vars(seen) else {}
    return _with(batch, arrays(vars(seen)) | notes)


def boats_of(seen: BatchObservation, races: Integers, dtype: np.dtype[Any]) -> Boats:
    """The states in those races, as far as `seen` shows them, to sail on from."""
    a, b = (seen.opponent, seen.me) if seen.seat else (seen.me, seen.opponent)
    columns = [*a, *vars(a).values(), *b, *vars(b).values()]
    return records_from(columns, (*Boat._fields, *vars(a)), races, dtype)


def whole_state_of(seen: BatchObservation, races: Integers) -> "RaceState | None":
    """Of those races, unless the observation was made by hand."""
    return seen._origin[0].state(np.asarray(seen._race)[races]) if "_origin" in vars(seen) else None


def ground_wind_deg(seen: BatchObservation, races: Integers) -> Floats:
    """The wind at her boat in those races, as a moored boat would feel it."""
    if not np.any(getattr(seen, "current_mps", 0.0)):
        return seen.wind_deg[races]
    from_mps = seen.wind_speed_mps * np.exp(1j * np.radians(seen.wind_deg))
    return np.angle(from_mps - seen.current_mps[1] - 1j * seen.current_mps[0], deg=True)[races]


def full_states_of(seen: BatchObservation, races: Integers, usual: Legs) -> tuple[Boats, Legs]:
    """Those races' boats, both in this seat's wind and current; and their courses.

    An observation that was made by hand has the `usual` course.
    """
    if "_origin" in vars(seen):
        courses = seen._origin[0].courses().take(np.asarray(seen._race)[races], axis=0)
    else:
        courses = usual[np.newaxis].repeat(len(races), axis=0)
    boats = boats_of(seen, races, FULL_BOAT_STATE)
    fill_in(boats, courses, races, seen.wind_deg, seen.wind_speed_mps, seen.current_mps)
    return boats, courses


def _each(boats: BatchBoat) -> Iterator[OneBoat]:
    columns = {field: values.tolist() for field, values in zip(Boat._fields, boats, strict=True)}
    columns["tack"] = map(tuple(Tack).__getitem__, columns["tack"])
    each: Iterator[OneBoat] = map(Boat._make, zip(*columns.values(), strict=True))
    return _extended_as(boats, each, len(boats.tack))


def _extended_as(batch: _Extended, each: Iterator[T], races: int) -> Iterator[T]:
    """With their own entries of whatever more the batch shows."""
    if not (extras := vars(batch)):
        return each
    rows = zip(*(_entries(value, races) for value in extras.values()), strict=True)
    return map(_with, each, (dict(zip(extras, row, strict=True)) for row in rows))


def _entries(value: Any, races: int) -> Any:
    """One for each race, of an array or of something that they share."""
    if type(value) is tuple:  # a point, or a line
        return zip(*(_entries(each, races) for each in value), strict=True)
    if not isinstance(value, np.ndarray):
        return [value] * races
    return value.tolist() if value.ndim == 1 else value


def _with(shown: T, extras: dict[str, Any]) -> T:
    vars(shown).update(extras)
    return shown


def read_only(values: Any) -> NDArray[Any]:
    copy = np.array(values)
    copy.setflags(write=False)
    return copy
