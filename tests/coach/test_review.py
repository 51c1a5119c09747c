import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from racesim.policies.optimal import Optimal

from benchmarks.coach import forecasts, logistic_brier, races
from racesim import Action, Seat, load_scenario, run_race, save_replay
from racesim.coach.advice import Coach
from racesim.coach.review import review
from racesim.coach.tables import drill_score
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.scenario.loading import PRESETS
from racesim.skippers.finding import find_skipper
from racesim.toolbox import evaluator_for
from tests.crew import Holds, TacksAt, Weaves, starts

DRILLS = [name for name in PRESETS if (it := load_scenario(name)).drill and it.kind == "beat"]


class Blunders(Optimal):
    def __init__(self, action, from_s, until_s):
        self.action, self.from_s, self.until_s = action, from_s, until_s

    def decide_batch(self, seen):
        sound = super().decide_batch(seen)
        return [self.action] if self.from_s <= seen.time_s[0] < self.until_s else sound


def start(a, b, seconds=900):
    return load_scenario("match", {"start": starts(a, b), "race.time_limit_s": seconds})


@pytest.mark.slow
def test_the_forecast_comes_true_and_beats_a_logistic_fit():
    chance, lead_m, to_go_m, won = forecasts(500)
    for low, high in ((0, 0.2), (0.2, 0.5), (0.5, 0.8), (0.8, 1)):
        here = (low <= chance) & (chance <= high)
        assert won[here].mean() == pytest.approx(chance[here].mean(), abs=0.06)
    assert np.mean((chance - won) ** 2) < logistic_brier(lead_m, to_go_m, won)


@pytest.mark.slow
def test_luck_averages_zero_though_one_skipper_gives_much_away():
    sailed = races("level-1", "optimal", 200, load_scenario("drill-last-cross"))
    luck, own, optimals = np.transpose([(it.wind, it.a, it.b) for it, _ in map(review, sailed)])
    error = 1.96 * luck.std() / np.sqrt(len(luck))
    assert abs(luck.mean()) < error
    assert own.mean() < -5 * error  # so mistakes that went uncharged would show as luck
    assert 0 <= optimals.mean() < 0.01


def test_a_reviews_curve_runs_from_its_start_to_the_result():
    race = run_race("random", "optimal", seed=0)
    found, chance = review(race)
    assert (chance[0], chance[-1], found.result) == (found.start, *[race.winner == "a"] * 2)
    assert found.a <= 0 <= found.b < 0.03


@pytest.mark.parametrize("at_s", [20, 45])
@pytest.mark.parametrize(
    ("action", "for_s", "kind"), [(Action.TACK, 0.5, "tack made"), (Action.LUFF, 6, "steering")]
)
def test_a_planted_blunder_is_found(at_s, action, for_s, kind):
    scenario = start((-100, 0, "starboard"), (100, 0, "port"), seconds=120)
    race = run_race(Blunders(action, at_s, at_s + for_s), "optimal", scenario, 2)
    worst = review(race)[0].mistakes[0]
    assert (worst.boat, worst.kind, worst.time_s) == ("a", kind, pytest.approx(at_s, abs=2))


def test_in_a_wind_that_held_steady_a_wrong_tack_is_charged_what_the_chance_fell():
    split = ((-100, 0, "starboard"), (100, 0, "port"))
    steady = load_scenario("match", {"start": starts(*split), "wind.sigma_deg": 0})
    race = replace(run_race(TacksAt(45), Holds, steady), scenario=start(*split))
    found, chance = review(race)
    (charged,) = (each.loss for each in found.mistakes if each.kind == "tack made")
    tacking = np.flatnonzero(race.track.boats["tacking"][:, 0])
    assert charged == pytest.approx(chance[tacking[0]] - chance[tacking[-1] + 1], abs=0.01)


def test_a_missed_layline_is_found_and_its_metres_are_counted():
    scenario = load_scenario("drill-call-the-layline")
    on_time_s = next(
        e.time_s for e in run_race("optimal", "optimal", scenario, 1).events if e.boat == "a"
    )
    found, _ = review(run_race(Blunders(Action.HOLD, 0, on_time_s + 25), "optimal", scenario, 1))
    assert (found.mistakes[0].kind, found.mistakes[0].time_s) == (
        "tack missed",
        pytest.approx(on_time_s, abs=6),
    )
    assert found.metres.a.overstanding_m > 30


def test_a_foul_is_the_foulers_doing():
    found, _ = review(
        run_race(Weaves, "optimal", start((-35, 0, "port"), (35, 0, "starboard"), 60), 1)
    )
    assert "rule 10" in next(each.better for each in found.mistakes if each.kind == "foul")


def test_the_metres_account_for_the_margin_in_a_steady_wind():
    scenario = load_scenario("paper", {"wind.sigma_deg": 0, "start.a.y_m": 30})
    race = run_race(TacksAt(30), Holds, scenario)
    found, chance = review(race)
    a, b = (each.tacks_m + each.bad_air_m for each in (found.metres.a, found.metres.b))
    assert (chance, found.start, race.margin_m) == (None, None, pytest.approx(30 - a + b))


@pytest.mark.parametrize(
    ("a", "b", "should_tack", "why", "warned"),
    [
        ((510, 1000, "port"), (-480, 990, "port"), True, "layline", "Past the layline"),
        ((-400, 1095, "port"), (400, 1000, "starboard"), False, "fetching", None),
        ((-10, 540, "port"), (0, 500, "port"), False, "B is in your bad air", None),
        ((30, 545, "port"), (0, 500, "starboard"), True, "cover B", None),
        ((-300, 500, "port"), (300, 500, "starboard"), False, "wait for the cross", None),
        ((300, 500, "starboard"), (-300, 500, "port"), False, "meet B on starboard", None),
        ((-35, 500, "port"), (35, 500, "starboard"), None, "", "Foul in"),
    ],
)
def test_the_coach_reads_the_position(a, b, should_tack, why, warned):
    coach = Coach(run_race(Holds, Holds, start(a, b, seconds=1), seed=1))
    advice, warning = coach.advice(0, Seat.A), coach.warning(0, Seat.A)
    assert should_tack in (None, advice.order == Action.TACK)
    assert why in advice.why
    assert (warning or "").startswith(warned) if warned else warning is None


def test_the_command_gives_text_json_and_a_page(racesim):
    save_replay(run_race("level-1", "optimal", seed=1), "race.json")
    answer = json.loads(racesim("review race.json --json -o review.html").out)
    assert {"boat", "time_s", "loss"} <= answer["mistakes"][0].keys()
    assert answer["mistakes"][0]["better"] in racesim("review race.json").out
    assert answer["mistakes"][0]["better"] in Path("review.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("drill", DRILLS)
def test_a_drill_is_open_and_rewards_skill(drill):
    def given_away(skipper):
        opening = load_scenario(drill, {"race.time_limit_s": 40})
        reviews = [review(run_race(skipper, "optimal", opening, seed))[0] for seed in range(2)]
        assert 0.03 < reviews[0].start < 0.97
        return -sum(each.a for each in reviews)

    assert given_away(TacksAt(1, 10, 19)) > given_away("optimal") + 0.02


@pytest.mark.parametrize("drill", DRILLS)
def test_a_drill_is_as_hard_as_its_forecast_says(drill):
    optimal = find_skipper("optimal")
    results = sail_races((optimal, optimal), scenario := load_scenario(drill), range(80))
    (forecast,) = evaluator_for(scenario).chance(kind_of(scenario).batch([0]).observe(Seat.A))
    assert np.mean([each.winner == "a" for each in results]) == pytest.approx(forecast, abs=0.15)


def test_a_drill_is_scored_in_words():
    def score(skipper):
        race = run_race(skipper, "optimal", "drill-defend-a-lead", 1)
        return drill_score(race, review(race)[0])

    assert score("optimal").endswith("faultless")
    assert score(Holds).endswith("try again")
    assert score("level-1").endswith("safe, but 37 s slower than need be")


def test_overstanding_counts_though_the_race_ends_first():
    race = run_race(Holds, Holds, start((600, 1400, "port"), (-100, 1400, "port")), 1)
    assert review(race)[0].metres.a.overstanding_m > 300
