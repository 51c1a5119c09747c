import json

import pytest

from racesim import load_scenario, run_race
from racesim.study.claims import Estimate, measure_races, refine, verdict_on


@pytest.mark.slow
def test_the_value_foretells_the_payoff_as_closely_as_the_manual_says():
    gaps_m = [abs(row.value_m - row.payoff_m.mean) for row in refine([51, 201], races=2000)]
    # On each grid from Test 3's start, then from the other. Sampling may add up to 0.4 m.
    assert gaps_m == pytest.approx([14.1, 1.4, 5.6, 1.6], abs=0.4)


def test_trials_measure_the_same_races_as_the_engine_sails():
    found = measure_races("hysteresis", "optimal", paper := load_scenario("paper"), races=3)
    race = run_race("hysteresis", "optimal", paper, seed=2)
    assert (found.margin_m[2], found.early_margin_m[2]) == (race.margin_m, race.track.margin_m[50])
    assert (found.tacks_when_headed[0] == found.tacks[0]).all()
    assert found.share_as_if_alone[0] == pytest.approx(1)
    assert found.tacks[:, 2].tolist() == list(race.tacks)


@pytest.mark.parametrize(
    ("low", "high", "verdict"), [(1, 3, "holds"), (-1, 3, "unclear"), (-3, -1, "does not hold")]
)
def test_a_verdict_rests_on_the_whole_interval(low, high, verdict):
    assert verdict_on(Estimate((low + high) / 2, low, high), 0) == verdict


@pytest.mark.slow
def test_the_paper_command_writes_the_page_its_figures_and_its_numbers(racesim, tmp_path):
    numbers = racesim("paper -o out --races 100 --nodes 41 --json").json
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "out" / "results.json").read_bytes()) == numbers
    assert page.count("<img") == len(list(tmp_path.glob("out/*.png"))) == 7
    assert f"{numbers['tests'][1]['a_wins']['mean']:.1%}" in page
    shown = numbers["tests"][0]["shown"][0]
    scenario = load_scenario("paper", {"solver.nodes": 41})
    assert run_race("optimal", "optimal", scenario, shown["seed"]).winner == "b"
