from functools import partial
from pathlib import Path

import numpy as np
import pytest

from racesim import InputError, Policy, load_scenario, run_race, run_tournament
from racesim.tournament.heats import SEED_STRIDE


@pytest.mark.usefixtures("no_workers")
def test_a_pair_is_one_wind_sailed_from_both_seats(paper):
    (pairing,) = run_tournament(["optimal", "random"], paper, pairs=3, seed=7)["pairings"]
    seeds = [7 + pair * SEED_STRIDE for pair in range(3)]
    margins_m = [run_race("optimal", "random", paper, seed).margin_m for seed in seeds]
    margins_m += [-run_race("random", "optimal", paper, seed).margin_m for seed in seeds]
    assert pairing["races"] == 6
    assert pairing["mean_margin_m"] == pytest.approx(np.mean(margins_m))
    assert pairing["a_score"] == pytest.approx(np.mean(np.array(margins_m) > 0))


@pytest.mark.usefixtures("no_workers")
def test_pairings_come_in_the_order_named_and_standings_by_merit(paper):
    summary = run_tournament(["random", "hysteresis", "optimal"], paper, 60, workers=1)
    assert [(each["a"], each["b"]) for each in summary["pairings"]] == [
        ("random", "hysteresis"),
        ("random", "optimal"),
        ("hysteresis", "optimal"),
    ]
    assert [each["skipper"] for each in summary["standings"]] == ["optimal", "hysteresis", "random"]


@pytest.mark.usefixtures("no_workers")
def test_forfeits_are_counted_and_have_no_margin(paper):
    class Sinks(Policy):
        def decide(self, seen):
            raise RuntimeError("glug")

    (pairing,) = (summary := run_tournament(["hysteresis", Sinks], paper, pairs=2))["pairings"]
    assert (pairing["a_score"], pairing["forfeits"], pairing["mean_margin_m"]) == (1, [0, 4], None)
    assert "glug" in summary["forfeits"][0]["reason"]


@pytest.mark.parametrize(("skippers", "pairs"), [(["random"], 5), (["random", "optimal"], 0)])
def test_a_tournament_needs_two_skippers_and_a_pair(paper, skippers, pairs):
    with pytest.raises(InputError):
        run_tournament(skippers, paper, pairs)


def test_two_skippers_each_get_their_own_helper(
    skipper_file, write, stored_races, paper, no_report
):
    for folder, order in (("old", 0), ("new", 1)):
        Path(folder, "parts").mkdir(parents=True)
        write(f"{folder}/helper.py", "from parts.orders import ORDER")
        write(f"{folder}/parts/orders.py", f"ORDER = {order}")
        body = "import helper as late; return helper.ORDER * late.ORDER * (seen.time_s == 0)"
        skipper_file(f"{folder}/mine.py", body, imports="helper")
    run_tournament(["old/mine.py", "new/mine.py"], paper, pairs=1, out="out")
    assert [row[12:14] for row in stored_races("out")] == [(0, 1), (1, 0)]
    assert run_race("new/mine.py", "old/mine.py", paper).result.tacks == (1, 0)


def test_results_are_the_same_for_any_number_of_workers():
    short = load_scenario("paper", {"race.time_limit_s": 40})
    one, two = (run_tournament(["random", "optimal"], short, 250, workers=n) for n in (1, 2))
    assert one == two


@pytest.mark.usefixtures("no_workers")
def test_a_test_stops_once_the_answer_is_clear_and_stays_stopped(paper, no_report):
    run = partial(run_tournament, ["optimal", "hysteresis"], paper, 600, sprt=(0, 30), out="out")
    first = run()
    assert first["sprt"]["accepted"] == "H1"
    assert first["pairs"] == first["sprt"]["pairs"] < 500
    assert run() == first


@pytest.mark.parametrize("sweep", ["hysteresis.threshold_deg=0,5", "boat.tack_loss_m=10,20"])
@pytest.mark.usefixtures("no_workers")
def test_a_sweep_runs_the_tournament_of_each_value(racesim, tmp_path, sweep, no_report):
    command = "tournament hysteresis random --scenario paper --pairs 20 --json"
    command += " --set race.time_limit_s=80"
    first, last = racesim(f"{command} --sweep {sweep} --out out").json["points"]
    alone = racesim(
        command.replace("hysteresis", "hysteresis,threshold_deg=5") if "thr" in sweep else command
    ).json
    value = int(sweep.split(",")[1])
    assert last == alone | {"value": value, "values": {sweep.partition("=")[0]: value}}
    assert first["pairings"] != last["pairings"]
    assert (tmp_path / "out" / "sweep.png").exists()
