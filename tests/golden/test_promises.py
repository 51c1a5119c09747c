"""What commit c924e6b did, today's code must do."""

import json
import runpy
import shutil

import numpy as np
import pytest

from tests.golden.races import FOLDER, RACES, recorded, sailed, states_of, story_of

RECORDED = recorded()
ROUNDING = 1e-6  # another processor may round otherwise


def differences(now, then, where=""):
    """Where JSON no longer holds what it did. It may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            yield from differences(now.get(key, "missing"), value, f"{where}/{key}")
    elif isinstance(then, list) and len(now) == len(then):
        for place, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, f"{where}/{place}")
    elif now != (pytest.approx(then, abs=ROUNDING) if isinstance(then, float) else then):
        yield f"{where} was {then!r}, and is {now!r}"


@pytest.mark.parametrize("name", RACES)
def test_a_golden_race_is_sailed_as_it_was(name):
    states, story = RECORDED[name]
    race = sailed(name)
    assert list(differences(story_of(race) | {"fields": story["fields"]}, story)) == []
    np.testing.assert_allclose(states_of(race, story["fields"]), states, rtol=0, atol=ROUNDING)


def test_a_users_script_gives_what_it_gave(capfd):
    runpy.run_path(str(FOLDER / "users_script.py"), run_name="__main__")
    then = json.loads((FOLDER / "users_script.json").read_text())
    assert list(differences(json.loads(capfd.readouterr().out), then)) == []


@pytest.mark.usefixtures("no_workers")
def test_a_part_run_tournament_resumes_to_end_as_the_unbroken_one_did(racesim, tmp_path, no_report):
    (tmp_path / "out").mkdir()
    shutil.copy(FOLDER / "part-run.sqlite", "out/results.sqlite")
    shutil.copy(FOLDER / "users_skipper.py", tmp_path)
    ran = racesim(
        "tournament users_skipper.py optimal level-3 --pairs 60 --seed 5 --out out --json"
    )
    assert list(differences(ran.json, json.loads((FOLDER / "part-run.json").read_text()))) == []
