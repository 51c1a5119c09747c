"""A review as a page that plays the race, from the controller's frames."""

import base64
import gzip
from pathlib import Path

import msgspec
import numpy as np

from racesim import files
from racesim.arrays import Floats
from racesim.coach.page import contents_of
from racesim.coach.review import Review, review
from racesim.controller.moment import Moment
from racesim.controller.race import Overlays, RaceController
from racesim.engine.race import Race
from racesim.pages import rendered
from racesim.physics.terms import SEAT_NAMES
from racesim.web import wire

_FRAMES_APART_S, _MOST_FRAMES = 1.0, 2400
_FRAMES_TO_AN_AIR = 2


Findings = tuple[Review, Floats | None]
"""What `review` returns."""


def write_player(
    race: Race, path: Path, with_coordinates: bool, findings: Findings | None = None
) -> None:
    page = player_page(race, with_coordinates, findings=findings)
    with files.replacing(path, kind="player.html") as file:
        file.write(page)


def player_page(
    race: Race, with_coordinates: bool = False, kept_as: str = "", findings: Findings | None = None
) -> bytes:
    """A race that a server keeps has a name there, by which it can be tried again."""
    reviewed, chance = findings or review(race)
    packed = gzip.compress(msgspec.json.encode(record_of(race, reviewed, chance)), 6, mtime=0)
    return rendered(
        "player.html",
        **contents_of(race, reviewed, chance),
        record=base64.b64encode(packed).decode(),
        chart=getattr(race.scenario, "chart", None) if with_coordinates else None,
        kept_as=kept_as,
    )


def record_of(race: Race, reviewed: Review, chance: Floats | None) -> wire.Plain:
    """In metres from the start, which say nothing of where that was."""
    shown, track, frames = RaceController(race, Overlays()), race.track, []
    stride = max(round(_FRAMES_APART_S / race.scenario.race.step_s), 1 + len(track) // _MOST_FRAMES)
    rows = [*range(0, len(track) - 1, stride), len(track) - 1]
    for row in rows:
        shown.time_s = float(track.time_s[row])
        frames.append(wire.plain(frame := shown.frame()) | {"result": None})
    airs = [wire.air_of(Moment(race, it)) for it in track.time_s[rows[::_FRAMES_TO_AN_AIR]]]
    if chance is not None:
        curve = "A's chance to win", "%", 100 * chance
    elif len(frame.shown_boats) > 1:
        curve = "A's lead", f" {frame.units.distance_name}", track.margin_m / frame.units.distance_m
    else:
        speeds = track.boats["speed_mps"][:, 0] / frame.units.speed_mps
        curve = "Her speed", f" {frame.units.speed_name}", speeds
    legs = track.boats["leg"].max(axis=1) if race.course.has_legs else [0]
    return {
        "setting": wire.setting_of(shown.moment),
        "frames": frames,
        "airs": airs,
        "curve": {"name": curve[0], "unit": curve[1], "values": curve[2][rows].round(1).tolist()},
        "new_legs_s": track.time_s[1 + np.flatnonzero(np.diff(legs) > 0)].tolist(),
        "moments": [
            {"seat": SEAT_NAMES.index(it.boat), "better_m": it.better_m}
            | {"time_s": it.time_s, "until_s": it.until_s}
            for it in reviewed.mistakes
        ],
    }
