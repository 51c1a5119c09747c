"""The golden races: which they are, and how they are kept.

`python -m tests.golden.races` records those that races.npz lacks, and never changes one that it
has. The first were recorded at commit c924e6b, and those of the full race at 9bcab3a. Only public
names are used, so any release can run this.
"""

import json
from pathlib import Path

import msgspec
import numpy as np

from racesim import load_scenario, run_race
from tests.crew import Hunts, Weaves, starts

FOLDER = Path(__file__).parent
FILE = FOLDER / "races.npz"
EVERY_NTH_ROW = 20
WEIGHTS = str(FOLDER.parent / "stored" / "weights-v1-full.npz")

PRESETS = [
    "match",
    "shifty",
    "paper",
    "paper-asymmetric",
    "paper-port",
    "drill-call-the-layline",
    "drill-defend-a-lead",
    "drill-escape-a-cover",
    "drill-hold-your-lane",
    "drill-last-cross",
    "drill-port-starboard",
]
SKIPPERS = [
    "optimal",
    "cover",
    "router",
    "switching-map",
    "hysteresis",
    "random",
    "level-1",
    "level-2",
    "level-3",
    "level-4",
    "level-5",
    "hysteresis,threshold_deg=8",
]


def _every_skipper_in_every_preset():
    for turn, preset in enumerate(PRESETS):
        # The circle method, so that rivals and seats change from one preset to the next.
        circle = [SKIPPERS[0], *np.roll(SKIPPERS[1:], turn).tolist()][:: (-1) ** turn]
        for table in range(len(circle) // 2):
            a, b, seed = circle[table], circle[-1 - table], 10 * turn + table
            yield f"{preset}: {a} v {b}", (a, b, {"source": preset}, seed)


def _the_full_race():
    """Without the network, whose weights a release may better."""
    rivals = {"short-match": ("textbook", "hysteresis", "random"), "full-match": ("textbook",)}
    drills = ("timed-start", "port-entry", "escape-a-hook", "get-the-inside", "attack-on-the-run")
    rivals |= {f"drill-{drill}": ("textbook",) for drill in (*drills, "carry-a-penalty")}
    for seed, (preset, names) in enumerate(rivals.items()):
        for name in names:
            yield f"{preset}: {name} v textbook", (name, "textbook", {"source": preset}, seed)


def _the_first_network():
    """At 9bcab3a it was called `optimal`, and the levels were made of it."""
    for a, b, preset, seed in (
        ("network-1", "network-1", "short-match", 0),
        ("network-1", "network-1", "short-match", 17),
        ("network-1", "textbook", "short-match", 1),
        ("hysteresis", "network-1", "short-match", 2),
        ("level-2", "network-1", "short-match", 5),
        ("network-1", "network-1", "full-match", 3),
        ("textbook", "network-1", "drill-get-the-inside", 4),
    ):
        yield f"{preset}: {a} v {b}, seed {seed}", (a, b, {"source": preset}, seed)


_CROSSING = {"changes": {"start": starts((-35, 0, "port"), (35, 0, "starboard"))}}
_OWN_FILES = {"polars": [FOLDER / "boat.pol"], "wind_log": FOLDER / "wind.csv"}
RACES = {
    **dict(_every_skipper_in_every_preset()),
    **dict(_the_full_race()),
    **dict(_the_first_network()),
    "weights of version 1": (WEIGHTS, "textbook", {"source": "short-match"}, 6),
    "a tacking duel": ("optimal", "optimal", {}, 22),
    "hand steering and a foul": (Weaves, "optimal", _CROSSING, 1),
    "hunting and contact": (Hunts, Hunts, _CROSSING, 2),
    "a polar and a log": ("hysteresis", "random", _OWN_FILES, 3),
    "the paper's game given a course": (
        "hysteresis",
        "random",
        {"source": "paper", "changes": {"course.length_m": 600}},
        4,
    ),
}
OF_THE_FULL_RACE = [*dict(_the_full_race()), *dict(_the_first_network()), "weights of version 1"]
"""As sailed under revision 1 of its rules. Each is recorded again under revision 2."""
CORRECTED = {
    "short-match: hysteresis v textbook": (440, "mark-room at the finish"),
    "short-match: network-1 v network-1, seed 17": (100, "a foul for contact"),
    "short-match: level-2 v network-1, seed 5": (0, "the levels have a new network"),
    "weights of version 1": (70, "the helm before the gun"),
}
"""Those that revision 2 sails otherwise: the time until which it does not, and the correction."""
RACES |= {f"{name}, revision 2": RACES[name] for name in OF_THE_FULL_RACE if "level" not in name}
RACES |= {
    f"club-match: {a} v textbook": (a, "textbook", {"source": "club-match", "changes": how}, 7)
    for a, how in (("textbook", {}), ("network-1", {"course.laps": 2, "course.gate_m": 40}))
}


def sailed(name):
    a, b, conditions, seed = RACES[name]
    return run_race(a, b, load_scenario(**conditions), seed)


def states_of(race, fields):
    """Some rows of the track, the last among them, as `[row, number]`."""
    track = race.track
    rows = [*range(0, len(track) - 1, EVERY_NTH_ROW), -1]
    boats = [track.boats[field][:, seat] for field in fields for seat in (0, 1)]
    return np.column_stack([track.time_s, track.wind_deg, track.margin_m, *boats])[rows]


def story_of(race):
    return json.loads(msgspec.json.encode({"result": race.result, "events": race.events}))


def recorded():
    """By name, each race's states, and its story with the fields that those states hold."""
    with np.load(FILE) as kept:
        stories = json.loads(kept["stories"].tobytes())
        return {name: (kept[f"{n}"], story) for n, (name, story) in enumerate(stories.items())}


def record_the_missing():
    kept = recorded() if FILE.exists() else {}
    for name in [name for name in RACES if name not in kept]:
        race = sailed(name)
        fields = race.track.boats.dtype.names
        kept[name] = states_of(race, fields), story_of(race) | {"fields": fields}
        print(name, race.result)
    stories = json.dumps({name: story for name, (_, story) in kept.items()}).encode()
    states = {f"{n}": states for n, (states, _) in enumerate(kept.values())}
    np.savez_compressed(FILE, stories=np.frombuffer(stories, np.uint8), **states)


if __name__ == "__main__":
    record_the_missing()
