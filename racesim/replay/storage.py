"""The replay file: one JSON object, described in docs/replays.md.

To change the format, add a migration from the version before, and a file to tests/stored.
"""

import math
import os
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Generic, TypeVar

import msgspec
import numpy as np
from msgspec import Meta, Struct

from racesim import files, version
from racesim.engine.conduct import Remark
from racesim.engine.events import Event
from racesim.engine.kind import kind_named, kind_of
from racesim.engine.race import Race, Track
from racesim.engine.result import Result
from racesim.errors import InputError, newer_format
from racesim.physics.gusts import WAVES_SHAPE
from racesim.physics.state import Boats
from racesim.physics.terms import TACK_NAMES, Action, HelmState, Phase, Rule, TackName
from racesim.replay.wording import gun_s, shown_names
from racesim.scenario import KINDS
from racesim.scenario.settings import PerBoat, Scenario

FORMAT = "racesim-replay"
TIME_IN_NAME = "%Y-%m-%d-%H%M%S"
_LIMIT_MB = 100

_Angle = Annotated[float, Meta(ge=-180, le=180)]
_Number = Annotated[float, Meta(ge=-1e9, le=1e9)]
_Seconds = Annotated[float, Meta(ge=0, le=1e6)]
_Speed = Annotated[float, Meta(ge=0, le=1000)]
_Share = Annotated[float, Meta(ge=0, le=1)]
_Count = Annotated[int, Meta(ge=0, le=1_000_000)]
_NetCount = Annotated[int, Meta(ge=-1_000_000, le=1_000_000)]
_WaveTerm = Annotated[float, Meta(ge=-100, le=100)]

# A boat's columns, by what they may hold. They belong to the format, and not to the live state.
_COLUMNS = {
    _Number: ("x_m", "y_m"),
    _Angle: ("heading_deg",),
    Annotated[float, Meta(ge=-1000, le=1000)]: ("speed_mps",),
    _Seconds: ("tack_left_s", "penalty_left_s", "room_s", "answerable_s", "excused_s"),
    _Share: ("eased",),
    _Count: ("tacks", "penalties"),
    TackName: ("tack",),
    HelmState: ("helm",),
    Rule: ("rule", "refusal", "foul", "room_rule"),
    bool: ("gives_way", "tacking", "touching"),
}
_FULL_RACE_COLUMNS = {
    _Angle: ("wind_deg", "trim_deg", "turn_to_deg"),
    _Speed: ("wind_speed_mps",),
    Annotated[float, Meta(ge=-1000, le=1000)]: ("current_x_mps", "current_y_mps"),
    _Seconds: ("to_line_s", "leg_began_s", "left_alone_s", "incident_s"),
    _Share: ("bad_air",),
    _Count: ("gybes", "penalties_owed"),
    _NetCount: ("windward_roundings", "leeward_roundings", "finish_crossings"),
    Annotated[int, Meta(ge=0, le=20)]: ("leg", "mark_room_leg"),
    Annotated[float, Meta(ge=-1, le=1)]: ("turn_way",),
    Action: ("last_order",),
    bool: (
        *("has_entered", "is_entering", "over_early", "was_recalled", "has_finished"),
        *("has_mark_room", "was_in_zone", "is_wide", "touching_mark"),
    ),
}


def _from_version_1(stored: dict[str, Any]) -> None:
    """Version 2 names the kind of race. Until then, a race with a course was a beat."""
    scenario = stored["scenario"]
    scenario.setdefault("kind", "beat" if scenario.get("course") else "paper")


def _from_version_2(stored: dict[str, Any]) -> None:
    """Version 3 names the revision of the rules, and has columns for the current and new calls."""
    stored["revision"] = 2 if stored["scenario"].get("kind") in ("paper", "beat") else 1
    states = stored.get("states")
    for boat in (states.get("a"), states.get("b")) if isinstance(states, dict) else ():
        if isinstance(boat, dict) and isinstance(legs := boat.get("leg"), list):
            zeros = ("current_x_mps", "current_y_mps", "left_alone_s", "incident_s")
            boat |= {name: [0] * len(legs) for name in zeros}
            boat |= {"is_entering": [False] * len(legs), "mark_room_leg": legs}


_MIGRATIONS = (_from_version_1, _from_version_2)
VERSION = len(_MIGRATIONS) + 1

Columns = TypeVar("Columns", bound=Struct)
Settings = TypeVar("Settings")


class _Header(Struct):
    format: str
    version: Annotated[int, Meta(ge=1)]


class _Summary(_Header, Generic[Settings]):
    """Read before the rest, since the scenario says which columns a boat has."""

    seed: Annotated[int, Meta(ge=0)]
    skippers: PerBoat[str]
    result: Result
    scenario: Settings


class _States(Struct, Generic[Columns]):
    time_s: list[_Seconds]
    wind_deg: list[_Angle]
    margin_m: list[_Number]
    a: Columns
    b: Columns

    def __post_init__(self) -> None:
        boat_columns = (*msgspec.structs.astuple(self.a), *msgspec.structs.astuple(self.b))
        columns = (self.time_s, self.wind_deg, self.margin_m, *boat_columns)
        if len({len(each) for each in columns if each is not None}) > 1:
            raise ValueError("the columns differ in length")
        if self.time_s[:1] != [0] or np.any(np.diff(self.time_s) <= 0):
            raise ValueError("time_s must start at 0 and rise")


class _Replay(_Summary[Settings], Generic[Settings, Columns]):
    revision: Annotated[int, Meta(ge=1)]
    events: tuple[Event, ...]
    states: _States[Columns]
    wind_beyond_deg: tuple[_Angle, ...]
    wind_waves: tuple[tuple[_WaveTerm, _WaveTerm, _WaveTerm, _WaveTerm], ...] = ()
    notes: tuple[Remark, ...] = ()
    orders: tuple[tuple[Action, ...], ...] = ()
    phases: tuple[tuple[Phase, ...], ...] = ()
    reviewed_from_s: _Seconds = 0.0
    racesim: str = ""
    """The version that wrote it."""

    def __post_init__(self) -> None:
        if len(self.wind_waves) not in (0, WAVES_SHAPE[0]):
            raise ValueError(f"wind_waves must have {WAVES_SHAPE[0]} rows, or none")
        if {len(self.orders), len(self.phases)} - {0, 2}:
            raise ValueError("orders and phases must each be for both boats, or for neither")
        if any(len(own) >= len(self.states.time_s) for own in self.orders):
            raise ValueError("it has more orders than steps")


def save_replay(race: Race, path: str | os.PathLike[str]) -> Path:
    """Write to `path` or, if that is taken, to `name-2`, `name-3`, … Returns the one used."""
    return files.write_new(Path(path), encoded(race))


def record(race: Race, ending: str = "") -> Path:
    """Save the race in the folder of replays, named for the time and the skippers."""
    names = shown_names(race.skippers)
    a, b = (re.sub(r"[^A-Za-z0-9]+", "-", name)[-30:].strip("-") for name in names)
    name = f"{datetime.now():{TIME_IN_NAME}}-{a}-vs-{b}{ending}.json"
    return save_replay(race, files.replays_folder() / name)


def load_replay(path: str | os.PathLike[str]) -> Race:
    """Read a race back exactly as it was saved. Raises `InputError` if the file is not whole."""
    return decoded(files.read_text(Path(path), _LIMIT_MB), Path(path))


def encoded(race: Race) -> bytes:
    track = race.track
    columns = _columns_type(track.boats.dtype, race.course.has_legs)
    a, b = (columns(**by_field(boats)) for boats in track.boats.T)
    states = _States(track.time_s.tolist(), track.wind_deg.tolist(), track.margin_m.tolist(), a, b)
    summary = (FORMAT, VERSION, race.seed, PerBoat(*race.skippers), race.result, race.scenario)
    wind = (race.wind_beyond_deg, race.wind_waves)
    rest: tuple[Any, ...] = (race.notes, race.orders, race.phases, race.reviewed_from_s)
    replay = _Replay(*summary, race.revision, race.events, states, *wind, *rest)
    replay.racesim = version.VERSION
    return msgspec.json.encode(replay) + b"\n"


def decoded(text: str, path: Path) -> Race:
    """`path` is where the text came from, for messages."""
    replay = _parsed(text, path)
    states = replay.states
    boats = np.zeros((len(states.time_s), 2), kind_of(replay.scenario).dtype)
    for seat, columns in enumerate((states.a, states.b)):
        columns.tack = list(map(TACK_NAMES.index, columns.tack))
        for name in boats.dtype.names or ():
            boats[name][:, seat] = getattr(columns, name) or 0
    times_s, winds_deg, margins_m = np.array([states.time_s, states.wind_deg, states.margin_m])
    track, skippers = Track(times_s, winds_deg, margins_m, boats), replay.skippers
    rest = (replay.wind_beyond_deg, replay.events, replay.result, replay.wind_waves)
    names = (skippers.a, skippers.b)
    new = (replay.revision, replay.notes, replay.orders, replay.phases, replay.reviewed_from_s)
    race = Race(replay.scenario, replay.seed, names, track, *(*rest, *new))
    if race.course.has_legs and (gap := next(_gaps_in_a_full_race(race), None)):
        raise InputError(f"{path} is damaged: {gap}")
    return race


def listed_columns(has_legs: bool) -> dict[str, Any]:
    """By name, what each of a boat's columns may hold."""
    tables = (_COLUMNS, _FULL_RACE_COLUMNS) if has_legs else (_COLUMNS,)
    return {name: item for table in tables for item, names in table.items() for name in names}


def _gaps_in_a_full_race(race: Race) -> Iterator[str]:
    """What the types cannot require, since other kinds of race do without it."""
    result, legs = race.result, race.track.boats["leg"]
    if not race.wind_waves:
        yield "it has no wind_waves"
    if len(legs) > race.scenario.race.steps + 1:
        yield "it runs past its time limit"
    if legs.max() >= len(race.course.legs) or not (gun_s(race.scenario) or legs.all()):
        yield "a boat is on a leg that the course does not have"
    if not (result.starts_s and result.roundings_s and result.over_early and result.gybes):
        yield "its result lacks starts_s, roundings_s, over_early or gybes"
        return
    passed = zip(result.starts_s, result.roundings_s, strict=True)
    if [(start_s is not None) + len(marks_s) for start_s, marks_s in passed] != legs[-1].tolist():
        yield "the starts and roundings in its result do not match the boats' last legs"
    if not math.isclose(result.duration_s, race.track.time_s[-1], abs_tol=1e-3):
        yield "its result's duration_s is not the last time_s"


def _parsed(text: str, path: Path) -> _Replay[Any, Any]:
    """Brought up to today's version."""
    if f'"{FORMAT}"' not in text:
        cut_off = f'{{"format":"{FORMAT}"'.startswith(text)
        raise InputError(f"{path} is {'cut off' if cut_off else 'not a racesim replay'}")
    try:
        stored = msgspec.json.decode(text)
        if (version := msgspec.convert(stored, _Header).version) > VERSION:
            raise newer_format(path, "replay format version", version, VERSION)
        msgspec.convert(stored, _Summary[dict[str, Any]])  # a migration reads the scenario
        for migrate in _MIGRATIONS[version - 1 :]:
            migrate(stored)
        name = str(stored["scenario"].get("kind"))
        settings = kind_named(name).scenario_type if name in KINDS else Scenario
        kind = kind_of(msgspec.convert(stored, _Summary[settings]).scenario)  # type: ignore[valid-type]
        columns = _columns_type(kind.dtype, kind.course.has_legs)
        return msgspec.convert(stored, _Replay[settings, columns])  # type: ignore[valid-type]
    except (msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is cut off or damaged: {error}") from None


@cache
def _columns_type(state: np.dtype[Any], has_legs: bool) -> Any:
    """The listed columns must be there. Any other field of the live state may be, or is zero."""
    listed = listed_columns(has_legs)
    required = [(name, list[item]) for name, item in listed.items()]  # type: ignore[valid-type]
    unlisted = [name for name in state.names or () if name not in listed]
    optional = [(name, list[bool | _Number] | None, None) for name in unlisted]
    return msgspec.defstruct("Columns", [*required, *optional])


def by_field(boats: Boats) -> dict[str, list[Any]]:
    columns = {name: boats[name].tolist() for name in boats.dtype.names or ()}
    return columns | {"tack": [TACK_NAMES[tack] for tack in columns["tack"]]}
