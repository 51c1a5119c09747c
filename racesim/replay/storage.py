"""The replay file: one JSON object, described in docs/replays.md."""

import os
import re
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta, Struct

from racesim import files
from racesim.engine.events import Event
from racesim.engine.race import Race, Track
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import TACK_NAMES, HelmState, Rule, Seat, TackName
from racesim.scenario.settings import PerBoat, Scenario

FORMAT = "racesim-replay"
VERSION = 1
TIME_IN_NAME = "%Y-%m-%d-%H%M%S"
_LIMIT_MB = 100

_Angle = Annotated[float, Meta(ge=-180, le=180)]
_Metres = Annotated[float, Meta(ge=-1e9, le=1e9)]
_Seconds = Annotated[float, Meta(ge=0, le=1e6)]
_Count = Annotated[int, Meta(ge=0, le=1_000_000)]


class _Header(Struct):
    format: str
    version: Annotated[int, Meta(ge=1)]


class _BoatColumns(Struct):
    x_m: list[_Metres]
    y_m: list[_Metres]
    heading_deg: list[_Angle]
    speed_mps: list[Annotated[float, Meta(ge=0, le=1000)]]
    tack: list[TackName]
    tacks: list[_Count]
    gives_way: list[bool]
    tacking: list[bool]
    tack_left_s: list[_Seconds]
    penalty_left_s: list[_Seconds]
    penalties: list[_Count]
    helm: list[HelmState]
    eased: list[Annotated[float, Meta(ge=0, le=1)]]
    touching: list[bool]
    rule: list[Rule]
    refusal: list[Rule]
    foul: list[Rule]
    room_s: list[_Seconds]
    room_rule: list[Rule]
    answerable_s: list[_Seconds]
    excused_s: list[_Seconds]


class _States(Struct):
    time_s: list[_Seconds]
    wind_deg: list[_Angle]
    margin_m: list[_Metres]
    a: _BoatColumns
    b: _BoatColumns

    def __post_init__(self) -> None:
        boat_columns = (*msgspec.structs.astuple(self.a), *msgspec.structs.astuple(self.b))
        lengths = {len(each) for each in (self.time_s, self.wind_deg, self.margin_m, *boat_columns)}
        if len(lengths) > 1:
            raise ValueError("the columns differ in length")
        if self.time_s[:1] != [0] or np.any(np.diff(self.time_s) <= 0):
            raise ValueError("time_s must start at 0 and rise")


class _Replay(_Header):
    seed: Annotated[int, Meta(ge=0)]
    skippers: PerBoat[str]
    result: Result
    scenario: Scenario
    events: tuple[Event, ...]
    states: _States
    wind_beyond_deg: tuple[_Angle, ...]


def save_replay(race: Race, path: str | os.PathLike[str]) -> Path:
    """Write to `path` or, if that is taken, to `name-2`, `name-3`, … Returns the one used."""
    return files.write_new(Path(path), encoded(race))


def encoded(race: Race) -> bytes:
    track = race.track
    states = _States(
        track.time_s.tolist(),
        track.wind_deg.tolist(),
        track.margin_m.tolist(),
        *(_columns_of(track.boats[:, seat]) for seat in Seat),
    )
    replay = _Replay(
        format=FORMAT,
        version=VERSION,
        seed=race.seed,
        skippers=PerBoat(*race.skippers),
        result=race.result,
        scenario=race.scenario,
        events=race.events,
        states=states,
        wind_beyond_deg=race.wind_beyond_deg,
    )
    return msgspec.json.encode(replay) + b"\n"


def record(race: Race) -> Path:
    """Save the race in the folder of replays, named for the time and the skippers."""
    a, b = (re.sub(r"[^A-Za-z0-9]+", "-", name)[-30:].strip("-") for name in race.skippers)
    name = f"{datetime.now():{TIME_IN_NAME}}-{a}-vs-{b}.json"
    return save_replay(race, files.replays_folder() / name)


def load_replay(path: str | os.PathLike[str]) -> Race:
    """Read a race back exactly as it was saved. Raises `InputError` if the file is not whole."""
    return decoded(files.read_text(Path(path), _LIMIT_MB), Path(path))


def decoded(text: str, path: Path) -> Race:
    """`path` is where the text came from, for messages."""
    replay = _decode(text, path)
    states = replay.states
    track = Track(
        np.array(states.time_s),
        np.array(states.wind_deg),
        np.array(states.margin_m),
        np.stack([_boats_of(states.a), _boats_of(states.b)], axis=1).astype(BOAT_STATE),
    )
    return Race(
        scenario=replay.scenario,
        seed=replay.seed,
        skippers=(replay.skippers.a, replay.skippers.b),
        track=track,
        wind_beyond_deg=replay.wind_beyond_deg,
        events=replay.events,
        result=replay.result,
    )


def _decode(text: str, path: Path) -> _Replay:
    if not text.strip():
        raise InputError(f"{path} is empty")
    if f'"{FORMAT}"' not in text:
        cut_off = f'{{"format":"{FORMAT}"'.startswith(text)
        raise InputError(f"{path} is {'cut off' if cut_off else 'not a racesim replay'}")
    try:
        version = msgspec.json.decode(text, type=_Header).version
        if version <= VERSION:
            return msgspec.json.decode(text, type=_Replay)
    except (msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is cut off or damaged: {error}") from None
    raise InputError(
        f"{path} is in replay format version {version}, newer than this racesim reads"
        f" ({VERSION}); upgrade racesim"
    )


def _columns_of(boats: Boats) -> _BoatColumns:
    columns: dict[str, Any] = {
        name: boats[name].tolist() for name in _BoatColumns.__struct_fields__
    }
    columns["tack"] = [TACK_NAMES[tack] for tack in columns["tack"]]
    return _BoatColumns(**columns)


def _boats_of(columns: _BoatColumns) -> Boats:
    boats = np.zeros(len(columns.tack), BOAT_STATE)
    for name, values in msgspec.structs.asdict(columns).items():
        boats[name] = [TACK_NAMES.index(tack) for tack in values] if name == "tack" else values
    return boats
