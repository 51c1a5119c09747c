"""A file of weights is a skipper wherever one is named, and a bad one is only an error."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from racesim import InputError, load_scenario, run_race
from racesim.network.weights import SHIPPED, as_array, read_arrays
from racesim.skippers.finding import find_skipper

STORED = Path(__file__).parents[1] / "stored" / "weights-v1.npz"
BRIEF = "--scenario short-match --set race.time_limit_s=40"


def arrays():
    with STORED.open("rb") as file:
        return read_arrays(file, "stored")


def about(**changes):
    return as_array(json.loads(arrays()["about"].tobytes()) | changes)


def test_a_stored_file_of_version_1_still_sails():
    """Its one layer says to luff on port tack."""
    race = run_race(STORED, "textbook", load_scenario("short-match", {"race.time_limit_s": 9}), 1)
    assert set(race.track.boats["last_order"][:-1, 0]) == {2}


def test_the_shipped_weights_as_a_file_sail_as_optimal_does(racesim):
    shutil.copy(SHIPPED, "mine.npz")
    scenario = load_scenario("short-match", {"race.time_limit_s": 40})
    mine, optimal = (
        run_race(it, "textbook", scenario, 1) for it in ("mine.npz,think=1", "optimal")
    )
    assert mine.track == optimal.track
    assert SHIPPED.stat().st_size < 2e6


def test_it_enters_a_tournament_which_will_not_resume_once_the_weights_change(racesim, no_report):
    shutil.copy(STORED, "mine.npz")
    command = f"tournament mine.npz textbook {BRIEF} --workers 1 --out out --json --pairs"
    assert racesim(f"{command} 2").json["pairings"][0]["forfeits"] == [0, 0]
    shutil.copy(SHIPPED, "mine.npz")
    assert "mine.npz" in racesim(f"{command} 3").err
    assert racesim("review out --race 1").status == 0  # by its orders, which need no weights


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"about": None}, "not a trained skipper"),
        ({"about": as_array({"format": "other", "version": 1})}, "not a trained skipper"),
        ({"about": np.zeros(3)}, "damaged"),
        ({"about": about(version=2)}, "upgrade racesim"),
        ({"weights_0": None}, "no layers"),
        ({"biases_0": None}, "lacks 'biases_0'"),
        ({"biases_0": np.zeros(3, np.float32)}, "wrong shape"),
        ({"biases_0": np.full(8, np.nan, np.float32)}, "not finite"),
        ({"biases_0": np.zeros(8)}, "32-bit"),
        ({"padding": np.zeros(7_000_000)}, "too big"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused_with_its_cause(changes, cause):
    np.savez_compressed(
        "bad.npz", **{k: v for k, v in (arrays() | changes).items() if v is not None}
    )
    with pytest.raises(InputError, match=f"bad.npz.*{cause}"):
        find_skipper("bad.npz")


def test_a_file_that_is_cut_or_altered_anywhere_is_refused_or_unharmed():
    whole, (layer,) = STORED.read_bytes(), find_skipper(STORED).new_policy().weights.network.layers
    for place in range(0, len(whole), 7):
        for content in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :],
        ):
            Path("bad.npz").write_bytes(content)
            try:
                layers = find_skipper("bad.npz").new_policy().weights.network.layers
            except InputError:
                continue
            assert np.array_equal(layers[0].weights, layer.weights)


def test_a_pickle_in_it_is_never_run():
    class Touches:
        def __reduce__(self):
            return Path.touch, (Path("ran"),)

    np.savez("bad.npz", **arrays() | {"weights_0": np.array([Touches()])})
    with pytest.raises(InputError, match="damaged"):
        find_skipper("bad.npz")
    assert not Path("ran").exists()


def test_weights_for_another_race_or_other_features_are_an_error_and_no_forfeit(racesim):
    shutil.copy(STORED, "mine.npz")
    assert "trained for the kind of race 'full'" in racesim("race mine.npz cover").err
    assert "kind of race 'full'" in racesim("tournament mine.npz cover --pairs 1 --workers 1").err
    np.savez("old.npz", **arrays() | {"about": about(senses="full 0")})
    assert "features that this racesim does not have" in racesim(f"race old.npz cover {BRIEF}").err


@pytest.mark.parametrize(
    ("change", "warns"), [("wind.gust_share=0.1", False), ("course.line_m=400", True)]
)
def test_optimal_says_when_it_is_beyond_its_training(racesim, change, warns):
    ran = racesim(f"race optimal textbook {BRIEF} --set {change}")
    assert (ran.status, "not trained for this" in ran.err) == (0, warns)
    assert ("line's length 50" in ran.err) == warns


def test_racing_needs_no_training_library():
    race = "run_race('optimal', 'optimal', load_scenario('short-match', {'race.time_limit_s': 2}))"
    code = f"import sys; from racesim import *; {race}; print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
