"""The replay file: one JSON object, described in docs/replays.md."""

import math
import os
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Generic, TypeVar, get_args, get_type_hints

import msgspec
import numpy as np
from msgspec import Meta, Struct

from racesim import files
from racesim.engine.events import Event
from racesim.engine.kind import RaceKind, kind_named, kind_of
from racesim.engine.race import Race, Track
from racesim.engine.result import Result
from racesim.errors import InputError, newer_format
from racesim.physics.gusts import WAVES_SHAPE
from racesim.physics.state import Angle, Boats, Metres, Seconds
from racesim.physics.terms import TACK_NAMES
from racesim.replay.names import shown_names
from racesim.scenario import KINDS
from racesim.scenario.settings import PerBoat, Scenario

FORMAT = "racesim-replay"
VERSION = 2
TIME_IN_NAME = "%Y-%m-%d-%H%M%S"
_LIMIT_MB = 100

Columns = TypeVar("Columns", bound=Struct)
Settings = TypeVar("Settings", bound=Scenario)
_WaveTerm = Annotated[float, Meta(ge=-100, le=100)]


class _Header(Struct):
    format: str
    version: Annotated[int, Meta(ge=1)]


class _States(Struct, Generic[Columns]):
    time_s: list[Seconds]
    wind_deg: list[Angle]
    margin_m: list[Metres]
    a: Columns
    b: Columns

    def __post_init__(self) -> None:
        boat_columns = (*msgspec.structs.astuple(self.a), *msgspec.structs.astuple(self.b))
        lengths = {len(each) for each in (self.time_s, self.wind_deg, self.margin_m, *boat_columns)}
        if len(lengths) > 1:
            raise ValueError("the columns differ in length")
        if self.time_s[:1] != [0] or np.any(np.diff(self.time_s) <= 0):
            raise ValueError("time_s must start at 0 and rise")


class _Kind(Struct):
    kind: str = "paper"


class _Preface(Struct):
    """Read first, since a kind of race may have settings of its own."""

    scenario: _Kind = msgspec.field(default_factory=_Kind)


class _Summary(_Header, Generic[Settings]):
    """Read next, since the scenario says which columns a boat has."""

    seed: Annotated[int, Meta(ge=0)]
    skippers: PerBoat[str]
    result: Result
    scenario: Settings


class _Replay(_Summary[Settings], Generic[Settings, Columns]):
    events: tuple[Event, ...]
    states: _States[Columns]
    wind_beyond_deg: tuple[Angle, ...]
    wind_waves: tuple[tuple[_WaveTerm, _WaveTerm, _WaveTerm, _WaveTerm], ...] = ()

    def __post_init__(self) -> None:
        if len(self.wind_waves) not in (0, WAVES_SHAPE[0]):
            raise ValueError(f"wind_waves must have {WAVES_SHAPE[0]} rows, or none")


def save_replay(race: Race, path: str | os.PathLike[str]) -> Path:
    """Write to `path` or, if that is taken, to `name-2`, `name-3`, … Returns the one used."""
    return files.write_new(Path(path), encoded(race))


def encoded(race: Race) -> bytes:
    track, columns = race.track, _columns_for(kind_of(race.scenario).state)
    a, b = (columns(**_by_field(boats)) for boats in track.boats.T)
    states = _States(track.time_s.tolist(), track.wind_deg.tolist(), track.margin_m.tolist(), a, b)
    summary = (FORMAT, VERSION, race.seed, PerBoat(*race.skippers), race.result, race.scenario)
    wind = (race.wind_beyond_deg, race.wind_waves)
    return msgspec.json.encode(_Replay(*summary, race.events, states, *wind)) + b"\n"


def record(race: Race) -> Path:
    """Save the race in the folder of replays, named for the time and the skippers."""
    names = shown_names(race.skippers)
    a, b = (re.sub(r"[^A-Za-z0-9]+", "-", name)[-30:].strip("-") for name in names)
    name = f"{datetime.now():{TIME_IN_NAME}}-{a}-vs-{b}.json"
    return save_replay(race, files.replays_folder() / name)


def load_replay(path: str | os.PathLike[str]) -> Race:
    """Read a race back exactly as it was saved. Raises `InputError` if the file is not whole."""
    return decoded(files.read_text(Path(path), _LIMIT_MB), Path(path))


def decoded(text: str, path: Path) -> Race:
    """`path` is where the text came from, for messages."""
    replay = _decode(text, path)
    states, kind = replay.states, kind_of(replay.scenario)
    boats = np.zeros((len(states.time_s), 2), kind.dtype)
    for seat, columns in enumerate((states.a, states.b)):
        for name, values in msgspec.structs.asdict(columns).items():
            boats[name][:, seat] = list(map(TACK_NAMES.index, values)) if name == "tack" else values
    times_s, winds_deg, margins_m = np.array([states.time_s, states.wind_deg, states.margin_m])
    track, skippers = Track(times_s, winds_deg, margins_m, boats), replay.skippers
    rest = (replay.wind_beyond_deg, replay.events, replay.result, replay.wind_waves)
    race = Race(replay.scenario, replay.seed, (skippers.a, skippers.b), track, *rest)
    if kind.leg_ends and (gap := next(_gaps_in_a_full_race(race, kind), None)):
        raise InputError(f"{path} is damaged: {gap}")
    return race


def _gaps_in_a_full_race(race: Race, kind: RaceKind) -> Iterator[str]:
    """The types cannot ask for these, since other kinds of race do without them."""
    result, legs = race.result, race.track.boats["leg"]
    if not race.wind_waves:
        yield "it has no wind_waves"
    if len(legs) > race.scenario.race.steps + 1:
        yield "it runs past its time limit"
    if legs.max() >= len(kind.leg_ends) or not (kind.gun_s or legs.all()):
        yield "a boat is on a leg that the course does not have"
    if not (result.starts_s and result.roundings_s and result.over_early and result.gybes):
        yield "its result lacks starts_s, roundings_s, over_early or gybes"
        return
    passed = zip(result.starts_s, result.roundings_s, strict=True)
    if [(start_s is not None) + len(marks_s) for start_s, marks_s in passed] != legs[-1].tolist():
        yield "the starts and roundings in its result do not match the boats' last legs"
    if not math.isclose(result.duration_s, race.track.time_s[-1], abs_tol=1e-3):
        yield "its result's duration_s is not the last time_s"


def _decode(text: str, path: Path) -> _Replay[Any, Any]:
    if not text.strip():
        raise InputError(f"{path} is empty")
    if f'"{FORMAT}"' not in text:
        cut_off = f'{{"format":"{FORMAT}"'.startswith(text)
        raise InputError(f"{path} is {'cut off' if cut_off else 'not a racesim replay'}")
    try:
        version = msgspec.json.decode(text, type=_Header).version
        if version <= VERSION:
            name = msgspec.json.decode(text, type=_Preface).scenario.kind
            settings = kind_named(name).scenario_type if name in KINDS else Scenario
            summary = msgspec.json.decode(text, type=_Summary[settings])  # type: ignore[valid-type]
            columns = _columns_for(kind_of(summary.scenario).state)
            return msgspec.json.decode(text, type=_Replay[settings, columns])  # type: ignore[valid-type]
    except (msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is cut off or damaged: {error}") from None
    raise newer_format(path, "replay format version", version, VERSION)


@cache
def _columns_for(state: type) -> Any:
    """A struct with a list for each field of a boat's state, of what that field may hold."""
    columns = []
    for name, field in get_type_hints(state, include_extras=True).items():
        _, *stored = get_args(field) or [field]
        item: Any = stored[0] if stored and not isinstance(stored[0], Meta) else field
        columns.append((name, list[item]))
    return msgspec.defstruct("Columns", columns)


def _by_field(boats: Boats) -> dict[str, list[Any]]:
    columns = {name: boats[name].tolist() for name in boats.dtype.names or ()}
    return columns | {"tack": [TACK_NAMES[tack] for tack in columns["tack"]]}
