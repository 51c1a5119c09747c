"""What the releases, commits c924e6b and 9bcab3a, did, today's code must do."""

import json
import runpy
import shutil
from pathlib import Path

import msgspec
import numpy as np
import pytest

from racesim import load_replay
from racesim.viewer.preferences import load_preferences
from tests.golden.races import (
    CORRECTED,
    FOLDER,
    OF_THE_FULL_RACE,
    RACES,
    recorded,
    sailed,
    states_of,
    story_of,
)
from tests.stored import STORED, unpacked

RECORDED = recorded()
ROUNDING = 1e-6  # another processor may round otherwise


def differences(now, then, where=""):
    """Where JSON no longer holds what it did. It may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            yield from differences(now.get(key, "missing"), value, f"{where}/{key}")
    elif where.startswith("/commands/skippers/"):  # and a skipper may have gained settings
        yield from (f"{where} has lost {setting}" for setting in set(then) - set(now))
    elif isinstance(then, list) and len(now) == len(then):
        for place, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, f"{where}/{place}")
    elif now != (pytest.approx(then, abs=ROUNDING) if isinstance(then, float) else then):
        yield f"{where} was {then!r}, and is {now!r}"


@pytest.mark.parametrize("name", [name for name in RACES if name not in OF_THE_FULL_RACE])
def test_a_golden_race_is_sailed_as_it_was(name):
    states, story = RECORDED[name]
    race = sailed(name)
    assert list(differences(story_of(race) | {"fields": story["fields"]}, story)) == []
    np.testing.assert_allclose(states_of(race, story["fields"]), states, rtol=0, atol=ROUNDING)


@pytest.mark.parametrize("name", OF_THE_FULL_RACE)
def test_a_full_race_of_revision_1_is_sailed_as_it_was_until_a_correction(name):
    """The boats are compared, and not the umpire's notes, such as who has mark-room."""
    (states, story), race = RECORDED[name], sailed(name)
    sailing = np.isin(np.repeat(story["fields"], 2), ("x_m", "y_m", "heading_deg", "penalties"))
    then, now = (it[:, 3:][:, sailing] for it in (states, states_of(race, story["fields"])))
    until_s, correction = CORRECTED.get(name, (np.inf, None))
    rows = np.count_nonzero(states[:, 0] <= until_s)
    np.testing.assert_allclose(now[:rows], then[:rows], rtol=0, atol=ROUNDING)
    assert any(differences(story_of(race)["result"], story["result"])) == bool(correction)


@pytest.mark.parametrize("script", ["users_script", "users_second_script"])
def test_a_users_script_gives_what_it_gave(capfd, script):
    runpy.run_path(str(FOLDER / f"{script}.py"), run_name="__main__")
    then = json.loads((FOLDER / f"{script}.json").read_text())
    changed = differences(json.loads(capfd.readouterr().out), then)
    # With so few pairs, the released interval of a rating contradicted that of its score.
    assert [it for it in changed if "/elo_ci95/" not in it] == []


@pytest.mark.usefixtures("no_workers")
def test_a_part_run_tournament_resumes_to_end_as_the_unbroken_one_did(racesim, tmp_path, no_report):
    (tmp_path / "out").mkdir()
    shutil.copy(FOLDER / "part-run.sqlite", "out/results.sqlite")
    shutil.copy(FOLDER / "users_skipper.py", tmp_path)
    ran = racesim(
        "tournament users_skipper.py optimal level-3 --pairs 60 --seed 5 --out out --json"
    )
    assert list(differences(ran.json, json.loads((FOLDER / "part-run.json").read_text()))) == []


@pytest.mark.usefixtures("no_workers")
def test_a_stored_tournament_of_full_races_exports_as_it_did(racesim):
    unpacked("results-v2-network.sqlite", "out/results.sqlite")
    assert racesim("export out -o races.csv").status == 0
    assert Path("races.csv").read_bytes() == (STORED / "results-v2-network.csv").read_bytes()


@pytest.mark.slow
def test_a_half_finished_training_resumes(racesim):
    pytest.importorskip("pytorch_optimizer")
    unpacked("weights-v1-full.npz", "first.npz")
    with np.load(unpacked("checkpoint-v1.npz", "half.training/checkpoint.npz")) as checkpoint:
        done, before = json.loads(checkpoint["progress"].tobytes()), checkpoint["weights_0"]
    ran = racesim(
        "train -o half.npz --scenario short-match --against textbook --from first.npz --threads 1"
        f" --minutes {done['seconds'] / 60 + 0.0001} --json"
    )
    assert "Resuming" in ran.err
    assert ran.json["decisions"] > done["decisions"]
    with np.load("half.npz") as after:
        assert 0 < np.abs(after["weights_0"] - before).max() < 0.01


def test_the_window_remembers_what_it_did():
    stored = json.loads(unpacked("window-v1.json", "config/window.json").read_text())
    del stored["version"]
    assert list(differences(msgspec.to_builtins(load_preferences()), stored)) == []


@pytest.mark.parametrize("name", sorted(path.stem for path in STORED.glob("reviews/*.xz")))
def test_a_replay_kept_for_its_review_opens_whole(name):
    path = unpacked(f"reviews/{name}")
    race, stored = load_replay(path), json.loads(path.read_text())
    assert list(differences(story_of(race), {it: stored[it] for it in ("result", "events")})) == []
    for seat, boat in enumerate("ab"):
        assert race.track.boats["x_m"][:, seat].tolist() == stored["states"][boat]["x_m"]
