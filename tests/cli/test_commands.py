import sys

import numpy as np
import pytest

from racesim import load_replay, run_race, run_tournament

NOISY = """
    import os
    from racesim import Action, Policy

    print("importing")

    class Noisy(Policy):
        def decide(self, seen):
            print("thinking")
            os.write(1, b"aloud")
            return Action.HOLD
"""


def test_race_prints_only_json_whatever_a_skipper_prints(racesim, write):
    write("noisy.py", NOISY)
    answer = racesim("race optimal noisy.py --seed 7 --json --record race.json").json
    race = run_race("optimal", "noisy.py", seed=7)
    assert (answer["winner"], answer["margin_m"]) == (race.winner, race.margin_m)
    assert (answer["seed"], answer["duration_s"]) == (7, race.duration_s)
    assert (answer["tacks"], answer["penalties"]) == (list(race.tacks), [0, 0])
    assert load_replay("race.json") == race


def test_a_recording_never_overwrites_another(racesim, write):
    write("race.json", "precious")
    assert "race-2.json" in racesim("race random random --record race.json").err
    assert load_replay("race-2.json").skippers == ("random", "random")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a screen cannot be taken away")
def test_with_no_screen_the_race_is_sailed_and_saved(racesim, tmp_path):
    ran = racesim("")
    assert ran.status == 0
    assert "no screen" in ran.err
    assert "wins by" in ran.out
    assert sorted(path.suffix for path in tmp_path.glob("replays/*")) == [".json", ".png"]


@pytest.mark.usefixtures("no_workers")
def test_a_tournament_prints_what_python_returns(racesim):
    summary = run_tournament(["optimal", "random"], "paper", pairs=5)
    command = "tournament optimal random --scenario paper --pairs 5"
    assert racesim(f"{command} --json").json == summary
    score = summary["pairings"][0]["a_score"]
    assert f"{score:.1%}" in racesim(command).out


@pytest.mark.slow
def test_solve_saves_the_values_with_their_axes(racesim):
    answer = racesim("solve --scenario paper-asymmetric --set solver.nodes=21 -o v.npz --json").json
    assert answer["theta_star_rad"] == pytest.approx([0.0857223, 0.1201006])
    assert answer["residual_m"] < 2e-4
    with np.load("v.npz") as saved:
        assert saved["value_m"].shape == (2, 2, 21, 21, 21)
        assert (saved["x1_m"][0], saved["x2_m"][-1]) == (-1000, 1000)
        assert saved["theta_rad"][-1] == pytest.approx(np.pi / 4)
        assert saved["value_m"][0, 1, 0, 0, -1] > 0  # a veer lifts starboard


@pytest.mark.slow
def test_ctrl_c_ends_a_solve_quietly_and_stores_nothing(spawn, ctrl_c, tmp_path):
    process = spawn("solve --scenario paper-port --set solver.nodes=341")
    next(line for line in process.stderr if "Solving" in line)
    ctrl_c(process)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert not list(tmp_path.glob("tables/*"))


def test_check_exits_1_for_a_skipper_that_breaks_the_contract(racesim, write):
    write("mute.py", NOISY.replace("return Action.HOLD", "pass"))
    ran = racesim("check mute.py")
    assert ran.status == 1
    assert "returned None" in ran.out


def test_skippers_are_listed_with_their_settings(racesim):
    listed = {each["name"]: each for each in racesim("skippers --json").json["skippers"]}
    assert listed["hysteresis"]["settings"] == ["threshold_deg"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("race optiml random", "'optimal'"),
        ("race human random", "racesim play"),
        ("race random random --set wind.sigma_deg=nan", "wind.sigma_deg"),
        ("race random random --set wind", "KEY=VALUE"),
        ("race random random --seed -1", "seed"),
        ("race optimal random --scenario paper --set solver.nodes=9000", "memory"),
        ("watch --scenario absent.toml", "absent.toml"),
        ("replay absent.json", "absent.json"),
        ("tournament random random --pairs -3", "pairs"),
        ("tournament random random --workers 0", "workers"),
        ("tournament random random --timeout nan", "timeout"),
        ("tournament random random --sprt 5", "two Elo"),
        ("tournament random random --sprt 5,0", "below"),
        ("tournament random random random --sprt 0,5", "exactly two"),
        ("tournament random random --sweep wind.sigma=1,2", "'wind.sigma_deg'"),
        ("tournament random random --sweep wind.sigma_deg=1,99", "not 99"),
        ("replay .", "--race"),
        ("export . -o races.csv", "no tournament"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(racesim, command, cause):
    ran = racesim(command)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert cause in ran.err
