import json
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np
import pytest

from racesim import InputError, Policy, load_replay, load_scenario, run_race, save_replay
from racesim.engine.kind import kind_named, kind_of
from racesim.engine.race import LiveRace
from racesim.replay.storage import VERSION, listed_columns
from racesim.skippers.finding import find_skipper
from tests.crew import Hunts
from tests.stored import STORED

ROOT = Path(__file__).parents[2]
VERSION_1 = STORED / "replay-v1.json"


class Gives(Policy):
    def decide(self, seen):
        raise RuntimeError("up")


@pytest.mark.parametrize("skipper", ["optimal", Gives, Hunts])
@pytest.mark.parametrize("preset", ["paper", "match"])
def test_a_recorded_race_reloads_exactly(preset, skipper):
    race = run_race(skipper, "random", preset, seed=5)
    assert load_replay(save_replay(race, "race.json")) == race


def test_an_abandoned_race_keeps_the_wind_to_the_time_limit(paper):
    live = LiveRace((find_skipper("random"), find_skipper("random")), paper, 5)
    live.step()
    race = load_replay(save_replay(live.stop(), "race.json"))
    whole = run_race("random", "random", paper, 5)
    assert race.result.ending == "abandoned"
    assert [*race.track.wind_deg, *race.wind_beyond_deg] == whole.track.wind_deg.tolist()


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_replay_of_every_version_opens_whole(version):
    race = load_replay(path := VERSION_1.with_stem(f"replay-v{version}"))
    stored = json.loads(path.read_text())
    assert (stored["version"], race.scenario.kind) == (version, "beat")
    assert (race.seed, race.skippers) == (stored["seed"], ("optimal", "hysteresis"))
    assert race.margin_m == stored["result"]["margin_m"]
    assert race.track.boats["x_m"][:, 1].tolist() == stored["states"]["b"]["x_m"]
    assert len(race.events) == len(stored["events"]) > 0


@pytest.mark.parametrize(
    ("name", "revision"), [("v1", 2), ("v2", 2), ("v2-full", 1), ("v2-real", 1), ("v3", 2)]
)
def test_a_replay_keeps_its_revision_once_the_rules_are_corrected(monkeypatch, name, revision):
    path = STORED / f"replay-{name}.json"
    monkeypatch.setattr(kind_named(load_replay(path).scenario.kind), "revision", 9)
    race = load_replay(path)
    assert race.revision == load_replay(save_replay(race, "again.json")).revision == revision
    assert load_replay(save_replay(replace(race, revision=9), "new.json")).revision == 9


@pytest.mark.parametrize("name", ["v1", "v2-full", "v2-real", "v3"])
def test_a_new_field_of_a_boat_breaks_no_stored_race(monkeypatch, name):
    before = load_replay(path := STORED / f"replay-{name}.json")
    kind = kind_named(before.scenario.kind)

    class Heeling(kind.state, Protocol):
        heel_deg: float

    monkeypatch.setattr(kind, "state", Heeling)
    boats = (race := load_replay(path)).track.boats
    assert not boats["heel_deg"].any()
    for field in before.track.boats.dtype.names:
        assert np.array_equal(boats[field], before.track.boats[field])
    boats["heel_deg"] = 12.5
    assert load_replay(save_replay(race, "heeled.json")) == race


@pytest.mark.parametrize("preset", ["paper", "match", "short-match"])
def test_the_format_lists_every_field_of_a_boat(preset):
    """List a new one in storage.py, with its range, and a migration that gives it to old races."""
    kind = kind_of(load_scenario(preset))
    assert set(listed_columns(kind.course.has_legs)) == set(kind.dtype.names)


def test_the_samples_open():
    samples = [load_replay(path) for path in (ROOT / "replays").glob("sample-*.json")]
    assert len(samples) >= 2
    assert all(race.winner for race in samples)
    # Or else a review of one would have to solve its tables first.
    assert all(race.scenario == load_scenario(race.scenario.name) for race in samples)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text[:9], "cut off"),
        (lambda text: "", "empty"),
        (lambda text: "[1, 2]", "not a racesim replay"),
        (lambda text: text.replace('"version":1', '"version":99'), "upgrade racesim"),
        (lambda text: text.replace('"x_m":[', '"x_m":[0,'), "differ in length"),
        (lambda text: text.replace('"name":', '"kind":"slalom","name":', 1), "unknown kind"),
        (lambda text: text.replace('"helm":[0', '"helm":[9'), "states.a.helm"),
        (lambda text: text.replace('"seed"', '"sead"'), "seed"),
        (lambda text: text.replace('"foul"', '"fowl"'), "missing required field `foul`"),
        (lambda text: text.replace('"scenario":', '"scenario":3,"other":'), "damaged.*scenario"),
        (lambda text: '["racesim-replay"]', "damaged"),
    ],
)
def test_a_bad_replay_is_refused_with_the_cause(write, spoil, message):
    with pytest.raises(InputError, match=message):
        load_replay(write("bad.json", spoil(VERSION_1.read_text())))
